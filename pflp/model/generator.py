"""Random instances."""

import math

import numpy as np

from pflp.model import limits
from pflp.model.instance import Instance, check_size

LABEL_SIZE = (30.0, 5.0)
_PAGE = np.array([792.0, 612.0])  # with 1,000 labels of LABEL_SIZE, as crowded as Lorena's largest files
_CLUSTER = 100  # points
_SPREAD = 0.2  # of a cluster, as a share of the distance between clusters
_GATHERED = 0.7  # the share of the points that are in clusters


def generate(n: int = 1000, seed: int = 0, *, p: int = 4, clustered: bool = False, density: float = 1.0) -> Instance:
    """n random points on a page that grows with n.

    Parameters
    ----------
    n : int
        The number of points.
    seed : int
        The same seed gives the same points.
    p : 2, 4 or 8
        Candidate positions for each point.
    clustered : bool
        Whether to gather seven points in ten into round clusters.
    density : float, from 0.001 to 100
        At 1 a candidate has about 4.85 conflicts, as in Lorena's files of 1,000 points. The smaller files share that
        page, so their density is n / 1000.

    Returns
    -------
    Instance
        With its geometry, and named after the arguments.

    Raises
    ------
    InputError
        If an argument is out of range, or the instance would pass a limit on size.
    """
    n, p = check_size(n, p)
    seed = limits.whole(seed, "seed", 0, limits.SEED)
    density = limits.real(density, "density", 0.001, 100)
    rng = np.random.default_rng(seed)
    page = _PAGE * math.sqrt(max(n, 1) / 1000 / density)
    points = rng.random((n, 2)) * page
    if clustered:
        centres = rng.random((max(3, n // _CLUSTER), 2)) * page
        spread = _SPREAD * math.sqrt(page.prod() / len(centres))
        gathered = rng.random(n) < _GATHERED
        points[gathered] = (rng.choice(centres, n) + rng.normal(0, spread, (n, 2)))[gathered]
    name = f"{'clustered' if clustered else 'uniform'}-{n}-seed{seed}"
    if p != 4:
        name += f"-p{p}"
    if density != 1:
        name += f"-density{density:g}"
    return Instance.from_points(points, LABEL_SIZE, p, name=name)
