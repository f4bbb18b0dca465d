"""`draw`: a map as a HoloViews object, for Bokeh and for Matplotlib."""

from typing import Any

import holoviews as hv
import numpy as np
from numpy.typing import ArrayLike

from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.recovery import recover
from pflp.plots import maps, paper
from pflp.plots.elements import map_elements
from pflp.plots.layers import LayerMaker
from pflp.plots.stepping import solution_layers, step_layers
from pflp.plots.styles import MAP, PICTURE
from pflp.search.trace import Step

_ON_SOME_MAPS = ("land", "lakes", "links", "clashes")


def draw(instance: Instance, positions: ArrayLike | Step | None = None, *, marked: ArrayLike = ()) -> hv.Overlay:
    """Draw a solution, or a step of a search.

    Parameters
    ----------
    instance
        The instance. One without coordinates gets a reconstructed map.
    positions
        Each point's position; by default 0 everywhere. Or a Step, for S after it with the seed, R, the moves and O.
    marked
        The numbers of the points whose labels are outlined.

    Returns
    -------
    holoviews.Overlay
        The map, for Bokeh and for Matplotlib. Each layer is an element with its data, in a group such as `Conflicts`.

    Raises
    ------
    InputError
        The positions or the step are not of this instance, or a marked point does not exist.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"expected an instance from read, example or generate, not {type(instance).__name__}")
    instance = recover(instance)
    maker = LayerMaker(instance)
    if isinstance(positions, Step):
        layers = step_layers(maker, positions)
    else:
        layers = solution_layers(maker, np.zeros(instance.n, int) if positions is None else np.asarray(positions))
    outlined = layers["labels"][_checked_points(marked, instance.n)]
    layers["marked"] = np.vstack([layers.get("marked", outlined[:0]), outlined])
    # All pictures of an instance have the same layers, some of them empty, so that they can be frames of one plot.
    for role in (role for role in layers if role in MAP and MAP[role].kind == "boxes" and role != "veil"):
        layers[role] = layers[role][layers[role][:, 0] < layers[role][:, 2]]  # a hidden label has no box
    elements = map_elements(layers, [role for role in PICTURE if role in layers or role not in _ON_SOME_MAPS], instance)
    maps.style_map(elements)
    paper.style_map(elements, layers["extent"][0], fig_size=250)
    return hv.Overlay(list(elements.values()))


def _checked_points(points: Any, n: int) -> list[int]:
    """Negative numbers count from the end, as in NumPy."""
    try:
        numbers = np.asarray(points, int).ravel()
    except (TypeError, ValueError, OverflowError):
        raise InputError("marked must be a list of points' numbers") from None
    return [limits.whole(point, "a marked point", -n, n - 1) for point in numbers]
