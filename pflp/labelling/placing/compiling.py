"""How the placer's kernels are compiled. They allocate nothing, so they do without numba's reference counting.

Compiling is most of a first run. It is quickest when kernels take few arrays and are not forced inline, which is why
labels, tracks and obstacles are arrays of records.
"""

from pflp.model.jit import Function, kernel


def lean_kernel(function: Function) -> Function:
    return kernel(function, _nrt=False)
