"""When a map is thinned; and that a city's districts then do not share its dot."""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from pflp.labelling.options import Options
from pflp.labelling.placing.labels import make_labels
from pflp.labelling.placing.obstacles import index_obstacles, marker_shapes
from pflp.labelling.placing.placer import PlacementProblem
from pflp.labelling.placing.tracks import find_tracks, open_tracks
from pflp.model.jit import Array


def should_thin(problem: PlacementProblem, options: Options, is_map: bool) -> bool:
    """Unless the user says, a map is thinned if it has a priority, or if its dots alone shut out most labels."""
    if options.thin is not None or not is_map:  # on a chart each marker is a fact
        return bool(options.thin)
    if problem.priority is not None or options.keep_all:
        return problem.priority is not None
    labels = make_labels(problem.points, problem.sizes, problem.radii, options.gap, None)
    wanted = labels[np.isfinite(problem.sizes).all(axis=1) & ~problem.pins.off]
    tracks = find_tracks(wanted, np.array(problem.bounds, float), index_obstacles(marker_shapes(problem.markers)))
    return bool(open_tracks(tracks).any(axis=1).sum() < len(wanted) / 2)


def without_covered_places(problem: PlacementProblem) -> PlacementProblem:
    """The problem with no label for a place whose marker would touch that of a greater one, unless it is pinned.

    Its name would seem to be a second name of the greater place. Of equals, the earlier row is the greater.
    """
    pins = problem.pins
    rows = np.flatnonzero(np.isfinite(problem.sizes).all(axis=1) & ~pins.off)
    if problem.priority is None or not problem.radii[rows].any():
        return problem
    rows = rows[np.argsort(-problem.priority[rows], kind="stable")]  # greatest first, and NaN last
    points = problem.points[rows]
    radii = problem.radii[rows]
    is_pinned = (pins.on | pins.has_place)[rows]

    tree = cKDTree(points)
    reach = radii + radii.max()
    is_covered = np.zeros(len(rows), bool)
    for greater in np.flatnonzero(_distance_to_nearest(points) < reach):
        if not is_covered[greater]:
            near = np.array(tree.query_ball_point(points[greater], reach[greater]))
            touches = np.hypot(*(points[near] - points[greater]).T) < radii[near] + radii[greater]
            is_covered[near] |= touches & (near > greater) & ~is_pinned[near]
    sizes = problem.sizes.copy()
    sizes[rows[is_covered]] = np.nan
    return replace(problem, sizes=sizes)


def _distance_to_nearest(points: Array) -> Array:
    """A tree would compare every pair of points on one spot, so it is given each spot once."""
    spots, spot_of_point, counts = np.unique(points, axis=0, return_inverse=True, return_counts=True)
    distances, _ = cKDTree(spots).query(spots, k=[2])
    return np.where(counts > 1, 0, distances.ravel())[spot_of_point.ravel()]
