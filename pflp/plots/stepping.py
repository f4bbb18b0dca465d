"""The two maps at one place of a run: the whole one, and the close-up of the sub-problem."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from pflp.model.cost import HIDDEN, TENTHS, count
from pflp.model.errors import InputError
from pflp.model.jit import Array
from pflp.model.names import point_name
from pflp.plots.layers import HIGH, LOW, LayerMaker, PlotLayers, as_boxes, extent_of
from pflp.replay import inspection
from pflp.replay.narration.growth import grows_by_cost
from pflp.replay.narration.wording import ordinal, rounded
from pflp.replay.overlaps import among, clashes, counted_in_cost, delta_sum, made_outside
from pflp.replay.shown import ShownState
from pflp.search.trace import Step, trail_of

_MOST_OVERLAPS = 2000  # labels in conflict, up to which the whole map shades each overlap
_SMALL_MAP = 20  # points, up to which the finished map still marks those in O
_MOST_OUTSIDE = 600  # grey labels in the close-up
_LONGEST_NAME = 20
_MOST_ARROWS = 10
_TINY_MAP = 8  # points, all of which the close-up shows
_MOST_TAGS = 12  # of one kind
_NARROWEST, _WIDEST = 1.2, 2.5  # the close-up's width over its height, on any page
_REACH = 0.65  # of the close-up's size: from its middle, a little past its edge
_HEAD_LENGTH = 0.6  # of an arrow's shaft, or of half its label's height if that is less
_HEAD_SPREAD = 0.55  # to each side, as a share of the head's length
_Changes = Sequence[tuple[int, int, int]]  # point, source and target
Look = Literal["sum", "addend", "cost", "tenure", "unnamed", "avoidable", "forced"]


class Tag(NamedTuple):
    """A few words by a box. It is shown on the first of `plots` that is on the page."""

    text: str
    box: list[float]
    look: Look
    plots: tuple[str, ...]


class Asked(NamedTuple):
    """A candidate that is pointed at: on the whole map, in the close-up, or in the candidate list."""

    label: int
    where: Literal["map", "zoom", "list"]
    with_sum: bool = True


class StepMaps:
    """`whole` and `close_up` are the layers, and `tags` the words on them.

    The layers of all n points are dear to send and paint, and `with_base=False` leaves them out.
    """

    def __init__(
        self, shown: ShownState, maker: LayerMaker, asked: Asked | None = None, with_base: bool = True
    ) -> None:
        self._shown = shown
        self._maker = maker
        self._has_subproblem = bool(shown.growth) and not shown.finished
        self._points = shown.parts if self._has_subproblem else self._neighbourhood()
        self._positions = shown.working_copy
        # Without a sub-problem there is no working copy, so both maps show the search's moves.
        self._search_plots = ("zoom",) if self._has_subproblem else ("zoom", "map")
        self.tags: list[Tag] = []
        self.whole = self._base() if with_base else {}
        self.close_up = self._close_up()
        if self._has_subproblem:
            self.whole |= _spotlight(maker, self._points, shown.positions, shown.score.in_conflict, shown.in_o)
            self.whole["window"] = as_boxes(self.close_up["extent"])
        elif (edit := shown.replayed.edit) and edit.kind == "seed":
            self._add(("zoom", "map"), seed=maker.all_marks[self._points[:1]])
        if asked:
            self._explain(asked)
        elif shown.phase == "growth":
            self._growth()
        elif shown.phase == "move":
            self._move()
        elif self._has_subproblem:
            self._outcome()
        if shown.phase == "move":
            self._tenures()
        if self._has_subproblem:
            self._name_the_hidden()

    def outline(self, labels: list[int]) -> None:
        """Make these candidates stand out, and no others."""
        self._add(("zoom", "map"), asked=self._maker.all_boxes[labels])

    def leave_out(self, names: list[str]) -> None:
        """Drop these layers, and the tags of these looks."""
        for name in names:
            self.whole.pop(name, None)
            self.close_up.pop(name, None)
        self.tags = [tag for tag in self.tags if tag.look not in names]

    def _add(self, plots: tuple[str, ...], **layers: Array) -> None:
        for plot in plots:
            (self.whole if plot == "map" else self.close_up).update(layers)

    def _tag(self, text: str, box: Array, look: Look, plots: tuple[str, ...]) -> None:
        self.tags.append(Tag(text, [*box[LOW].tolist(), *box[HIGH].tolist()], look, plots))

    def _tag_point(self, text: str, point: int, look: Look) -> None:
        self._tag(text, np.tile(self._maker.all_marks[point, LOW], 2), look, self._search_plots)

    def _neighbourhood(self) -> Array:
        """The points round the last move, the edit, or the first conflict."""
        shown = self._shown
        edit = shown.replayed.edit
        if not shown.instance.n:
            return np.zeros(0, np.int64)
        if len(shown.moves) and not shown.finished:
            centre = shown.move.point
        elif edit and edit.kind == "add":
            centre = shown.instance.n - 1
        elif edit and edit.kind in ("seed", "label", "drag"):
            centre = edit.values[0]
        else:
            centre = int(shown.score.in_conflict.argmax())
        return inspection.neighbourhood(shown.replayed, centre)

    def _base(self) -> PlotLayers:
        shown, maker = self._shown, self._maker
        layers = _whole_map(maker, shown.positions, shown.score.in_conflict)
        if not shown.finished or shown.instance.n <= _SMALL_MAP:
            layers["in_o"] = maker.all_marks[shown.in_o]
        return layers

    def _close_up(self) -> PlotLayers:
        shown, maker, positions, points = self._shown, self._maker, self._positions, self._points
        extent = self._close_up_extent()
        around = self._around(extent)
        if not self._has_subproblem:  # nothing is outside
            points = np.append(points, around)
            around = around[:0]
        is_s = shown.phase != "move"  # then both maps colour a label alike
        labels, partners = clashes(shown.instance, points, positions if is_s else shown.as_seen(positions))
        layers = {
            "extent": extent,
            "candidates": maker.candidates(self._points),
            "outside": maker.boxes(around, positions[around]),
            "labels": maker.boxes(points, positions[points]),
            "conflicts": maker.all_boxes[np.unique(labels)],
            "overlaps": _overlaps(maker, labels, partners),
            "points": maker.all_marks[points],
            "hidden": maker.all_marks[points[positions[points] == HIDDEN]],
        }
        if maker.is_graph:
            layers["clashes"] = maker.lines(labels, partners)
        if self._has_subproblem:
            layers["seed"] = maker.all_marks[points[:1]]
            layers["parts"] = maker.all_marks[points[1:]]
        return layers

    def _close_up_extent(self) -> Array:
        """Just what the step needs. It stays the same throughout the growth, and throughout the moves."""
        shown, maker = self._shown, self._maker
        if not self._has_subproblem:
            return extent_of(maker.candidates(self._points), margin=0.02)
        parts = np.array(shown.step.parts)
        if shown.instance.n <= _TINY_MAP:
            labels = maker.boxes(np.arange(shown.instance.n), shown.replayed.before.positions)
            return extent_of(np.vstack([maker.candidates(parts), labels]), margin=0.01)
        if shown.phase == "outcome":
            states = (shown.replayed.before, shown.replayed.after)
            _, overlapped = made_outside(shown)
            old_and_new = [maker.boxes(parts, state.positions[parts]) for state in states]
            return extent_of(np.vstack([*old_and_new, maker.all_boxes[overlapped]]), margin=0.03)
        boxes = maker.candidates(parts)
        if shown.phase == "growth":
            waiting, _ = inspection.waiting(shown.replayed, int(parts[0]), len(parts))
            boxes = np.vstack([boxes, as_boxes(np.tile(maker.all_marks[waiting, LOW], 2))])
        return extent_of(boxes, margin=0.03)

    def _around(self, extent: Array) -> Array:
        """The other points that the close-up may have in view, whatever its shape, the nearest first."""
        low, high = extent[0, LOW], extent[0, HIGH]
        width, height = high - low
        reach = _REACH * np.array([max(width, _WIDEST * height), max(height, width / _NARROWEST)])
        offsets = np.abs(self._maker.all_marks[:, LOW] - (low + high) / 2) / reach
        distances = np.maximum(*offsets.T)
        distances[self._points] = np.inf
        near = np.flatnonzero(distances < 1)
        return near[np.argsort(distances[near], kind="stable")[:_MOST_OUTSIDE]]

    def _growth(self) -> None:
        shown, maker, parts = self._shown, self._maker, self._points
        waiting, costs = shown.waiting
        self.close_up["waiting"] = maker.all_marks[waiting]
        self.close_up["joining"] = maker.candidates(parts[-1:])
        if len(waiting) <= _MOST_TAGS:
            self.close_up["candidates"] = maker.candidates(np.append(parts, waiting))
        if not grows_by_cost(shown):
            return
        labels, partners = counted_in_cost(shown.instance, int(parts[-1]), parts[:-1])
        self.close_up["counted"] = maker.shared_areas(labels, partners)
        if len(parts) < shown.growth:
            for rank in np.argsort(-costs, kind="stable")[:_MOST_TAGS]:
                name = point_name(shown.instance, waiting[rank])[:_LONGEST_NAME]
                is_tied = (costs == costs[rank]).sum() > 1
                order = f", {ordinal(rank + 1)} in the queue" if is_tied else ""
                self._tag_point(f"{name}: cost {costs[rank]}{order}", waiting[rank], "cost")

    def _move(self) -> None:
        shown, plots = self._shown, self._search_plots
        move = shown.move
        self._moved([(move.point, move.source, move.target)])
        seen = shown.as_seen(self._positions)
        first = move.point * shown.instance.p
        ends = {"": (move.target, move.delta_after), "was ": (move.source, move.delta_before)}
        self._show_sums({prefix: first + k for prefix, (k, _) in ends.items() if k != HIDDEN}, seen, plots)
        for prefix, (position, delta) in ends.items():
            if position == HIDDEN:
                name = point_name(shown.instance, move.point)[:_LONGEST_NAME]
                self._tag_point(f"{name} {prefix}hidden: Δ = {rounded(delta):g}", move.point, "sum")

    def _tenures(self) -> None:
        shown = self._shown
        self._add(self._search_plots, tabu=self._maker.all_marks[list(shown.tabu)])
        for point in sorted(shown.tabu, key=shown.tabu.__getitem__, reverse=True)[:_MOST_TAGS]:
            self._tag_point(f"tabu {shown.tabu[point]}", point, "tenure")

    def _name_the_hidden(self) -> None:
        """They have no label to say who they are. One that has just moved has its Δ for that."""
        shown = self._shown
        hidden = self._points[self._positions[self._points] == HIDDEN]
        for point in hidden if len(hidden) <= _MOST_TAGS else ():
            if shown.phase != "move" or point != shown.move.point:
                self._tag_point(point_name(shown.instance, point)[:_LONGEST_NAME], point, "unnamed")

    def _outcome(self) -> None:
        self._moved(self._shown.step.changes)
        self.close_up.pop("left", None)  # with several moves at once, the arrows are all that the eye can take

    def _moved(self, changes: _Changes) -> None:
        """Mark the moves, and the overlaps that the optimiser made without seeing them."""
        self._add(self._search_plots, **move_layers(self._maker, changes))
        self.close_up["crossing"] = self._maker.shared_areas(*made_outside(self._shown))

    def _explain(self, asked: Asked) -> None:
        plots = self._search_plots if asked.where == "list" else (asked.where,)
        box = self._maker.all_boxes[asked.label]
        self._add(plots, asked=box[None])
        if not asked.with_sum:
            self._tag("this candidate", box, "sum", plots)
        elif asked.where == "map":
            self._show_sums({"": asked.label}, self._shown.positions, plots)
        else:
            self._show_sums({"": asked.label}, self._shown.as_seen(self._positions), plots)

    def _show_sums(self, labels: dict[str, int], positions: Array, plots: tuple[str, ...]) -> None:
        """Each label's Δ, after the words that are its key, with each overlap in it shaded and priced."""
        maker = self._maker
        areas = [maker.all_boxes[:0]]
        for prefix, label in labels.items():
            delta = delta_sum(self._shown, label, positions)
            is_blind = not delta.overlaps and positions is not self._shown.positions and self._shown.ignores_outside
            self._tag(f"{prefix}{delta}{' within R' if is_blind else ''}", maker.all_boxes[label], "sum", plots)
            for partner, tenths in delta.overlaps.items():
                areas.append(maker.shared_areas(np.array([label]), np.array([partner])))
                if len(areas[-1]) and len(delta.overlaps) <= _MOST_TAGS:
                    self._tag(f"+{tenths / TENTHS:g}", areas[-1][0], "addend", plots)
        self._add(plots, counted=np.vstack(areas))


def solution_layers(maker: LayerMaker, positions: Array) -> PlotLayers:
    hits, _, _ = count(maker.instance, positions)
    return _whole_map(maker, positions, hits > 0)


def step_layers(maker: LayerMaker, step: Step) -> PlotLayers:
    """The whole map after a step from `steps`, with the moves that Watch shows in its close-up."""
    trail = trail_of(step)
    positions, in_o = trail.after(step.number)
    if len(positions) != maker.instance.n:
        raise InputError(f"step {step.number} is of another instance, with {len(positions):,} points")
    hits, f, _ = count(maker.instance, positions)
    if f != step.f:
        raise InputError(f"step {step.number} is of another instance: its f is {step.f}, but {f} on this one")
    layers = _whole_map(maker, positions, hits > 0) | move_layers(maker, step.changes)
    if trail.has_subproblems:
        layers["in_o"] = maker.all_marks[in_o]
        layers |= _spotlight(maker, np.array(step.parts), positions, hits > 0, in_o)
    return layers


def _whole_map(maker: LayerMaker, positions: Array, in_conflict: Array) -> PlotLayers:
    points = np.flatnonzero(in_conflict)
    shaded = points if len(points) <= _MOST_OVERLAPS else points[:0]
    overlaps = _overlaps(maker, *clashes(maker.instance, shaded, positions))
    return maker.solution(positions, in_conflict) | {"overlaps": overlaps}


def _spotlight(maker: LayerMaker, parts: Array, positions: Array, in_conflict: Array, in_o: Array) -> PlotLayers:
    """R as it is in S, in front of the dimmed rest."""
    labels = maker.boxes(parts, positions[parts])
    return {
        "part_overlaps": _overlaps(maker, *clashes(maker.instance, parts, positions)),
        "veil": as_boxes(extent_of(maker.extent, margin=2)),
        "part_labels": labels,
        "part_conflicts": labels[in_conflict[parts]],
        "parts_in_o": maker.all_marks[parts[in_o[parts]]],
        "parts": maker.all_marks[parts[1:]],
        "seed": maker.all_marks[parts[:1]],
    }


def _overlaps(maker: LayerMaker, labels: Array, partners: Array) -> Array:
    """The areas that these pairs share. A pair that is listed from both sides counts once."""
    once = (labels < partners) | ~among(partners, labels)
    return maker.shared_areas(labels[once], partners[once])


def move_layers(maker: LayerMaker, changes: _Changes, most_arrows: int = _MOST_ARROWS) -> PlotLayers:
    """Where labels have moved to and, if they are few, from."""
    points, sources, targets = np.array(changes, np.int64).reshape(-1, 3).T
    left, marked = maker.boxes(points, sources), maker.boxes(points, targets)
    traced = slice(None if len(changes) <= most_arrows else 0)
    return {"marked": marked, "left": left[traced], "arrows": _arrows(left[traced], marked[traced])}


def _arrows(old: Array, new: Array) -> Array:
    """From the middle of each old box to the edge of the new one, so that no arrow strikes through its name."""
    tails = (old[:, LOW] + old[:, HIGH]) / 2
    middles = (new[:, LOW] + new[:, HIGH]) / 2
    halves = (new[:, HIGH] - new[:, LOW]) / 2
    way = middles - tails
    share_inside = np.min(halves / np.maximum(np.abs(way), 1e-9), axis=1, keepdims=True)
    shafts = way * np.maximum(0, 1 - share_inside)
    tips = tails + shafts
    lengths = np.maximum(np.linalg.norm(shafts, axis=1, keepdims=True), 1e-9)
    half_heights = np.maximum(halves, (old[:, HIGH] - old[:, LOW]) / 2)[:, 1:]
    back = -shafts * _HEAD_LENGTH * np.minimum(1, half_heights / lengths)
    across = back[:, ::-1] * [_HEAD_SPREAD, -_HEAD_SPREAD]
    return np.vstack([np.hstack([start, tips]) for start in (tails, tips + back + across, tips + back - across)])
