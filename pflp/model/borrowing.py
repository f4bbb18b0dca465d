"""Arrays whose references numba does not count.

numba counts them atomically at each call, for every array in a NamedTuple too. In annealing that takes twenty times as
long as the work itself.
"""

from typing import Any, TypeVar

import numba
from numba import types
from numba.extending import intrinsic, overload

T = TypeVar("T")


def borrowed(argument: T) -> T:
    """A kernel's argument, with each array in it replaced by a view that keeps nothing alive.

    The kernel's caller keeps the arrays alive, so this is safe for an argument, and only until the kernel returns.
    A NamedTuple that holds a record cannot be borrowed, since numba cannot return one.
    """
    return argument


@overload(borrowed, strict=False, jit_options={"forceinline": True})
def _borrowed(argument: Any) -> Any:
    if isinstance(argument, types.Array) and argument.layout == "C":
        return lambda argument: numba.carray(_pointer(argument.ctypes.data), argument.shape, argument.dtype)
    if isinstance(argument, types.NamedTuple | types.NamedUniTuple):
        # numba cannot loop over fields of several types, so the call is spelt out for each class.
        fields = ", ".join(f"borrowed(argument.{field})" for field in argument.fields)
        return eval(f"lambda argument: make({fields})", {"make": argument.instance_class, "borrowed": borrowed})
    return lambda argument: argument


@intrinsic
def _pointer(typing: Any, address: Any) -> Any:
    def convert(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(types.voidptr))

    return types.voidptr(address), convert
