"""Questions on f, c and Δ."""

from dataclasses import replace

import numpy as np

from pflp.course.lessons import Choice, Lesson, Picture, Spot
from pflp.course.practice.maps import Dice, Moments, N, P, candidate_name, random_picture
from pflp.model.cost import OVERLAP, TENTHS, weights
from pflp.model.names import point_name, position_names
from pflp.replay.narration.wording import listed
from pflp.replay.overlaps import clashes, delta_sum
from pflp.replay.shown import ShownState

_CHOICES = 4
_UNCOLOURED = "The boxes with names are the labels of a solution S. All are blue for now, even those in conflict."
_BY_MOVE = {"method": "tabu", "by": "move"}


def count_f(dice: Dice) -> Lesson | None:
    picture, shown, pairs = _crowded_map(dice)
    if not pairs:
        return None
    f, n = shown.score.f, shown.instance.n
    mistakes = {
        len(pairs): "That is the number of overlaps. f counts labels, and an overlap has two.",
        2 * len(pairs): "That counts a label again for each further overlap, as c does. f counts it once.",
        n - f: "That is the number of free labels. f counts the others.",
        f - 1: "You missed a label. Even a small overlap puts both its labels in conflict.",
        f + 1: "That is one too many. The faint boxes are only candidates, and do not count.",
    }
    names = [point_name(shown.instance, point) for point in np.flatnonzero(shown.score.in_conflict).tolist()]
    return Lesson(
        picture,
        f"<p>{_UNCOLOURED}</p>",
        "<p>What is f(S)?</p>",
        _numbers(dice, f, mistakes, replace(picture, hides=("tabu",))),
        f"<p>{listed(names)} each overlap another label, so f(S) = {f}.</p>",
    )


def count_c(dice: Dice) -> Lesson | None:
    picture, shown, pairs = _crowded_map(dice)
    if not pairs:
        return None
    c = round(shown.score.c)
    mistakes = {
        len(pairs): "That counts each overlap once. c counts it from both sides.",
        shown.score.f: "That is f, the number of labels in conflict. c counts each of a label's overlaps.",
        c - 2: "You missed an overlap.",
        c + 2: "That is one overlap too many. The faint boxes are only candidates, and do not count.",
        c + 1: "Each overlap counts from both sides, so without weights c is even.",
    }
    return Lesson(
        picture,
        f"<p>{_UNCOLOURED} All weights are 0.</p>",
        "<p>What is c(S)?</p>",
        _numbers(dice, c, mistakes, replace(picture, hides=("tabu",))),
        f"<p>The overlaps are {listed(pairs)}. Each counts from both sides, so c(S) = 2 × {len(pairs)} = {c}.</p>",
    )


def work_out_delta(dice: Dice) -> Lesson | None:
    spot = Spot(dice.below(N), dice.below(P))
    picture = random_picture(dice, _BY_MOVE | {"preferences": "true"}, "map", hides="words tabu")
    shown = Moments(picture).at(0)
    assert spot.position is not None
    delta = delta_sum(shown, spot.point * P + spot.position, shown.positions)
    if shown.positions[spot.point] == spot.position or len(delta.overlaps) not in (1, 2):
        return None
    if _covers_a_dot(shown):
        return None
    plain = OVERLAP * len(delta.overlaps)
    mistakes = {
        delta.weight + plain: "That leaves out the weight of each label that it overlaps.",
        delta.total - delta.weight: "That leaves out the candidate's own weight.",
        delta.total - plain: "That adds up the weights, but each overlap adds 1 besides.",
        plain: "That counts only the overlaps, and no weights.",
        delta.total + OVERLAP: "That is one overlap too many. Only other points' chosen labels count.",
    }
    instance, places = shown.instance, position_names(shown.instance)
    table = listed([f"{place} {w / TENTHS:g}" for place, w in zip(places, weights(P, True), strict=True)])
    others = [f"{point_name(instance, other // P)}, which stands {places[other % P]}" for other in delta.overlaps]
    picture = replace(picture, mark=spot)
    return Lesson(
        picture,
        f"<p>The weights are {table}. A label stands north-east if it is above and to the right of its dot.</p>",
        f"<p>What is the Δ of the dashed candidate, {candidate_name(instance, spot.point, spot.position)}?</p>",
        _numbers(dice, delta.total, mistakes, replace(picture, shows=("map", "deltas")), unit=TENTHS),
        f"<p>It overlaps {', and '.join(others)}. Each overlap adds 1, plus that label's weight. So {delta}.</p>",
    )


def _covers_a_dot(shown: ShownState) -> bool:
    """Whether a label lies on a dot, which is then hard to tell from a letter."""
    geometry = shown.instance.geometry
    assert geometry
    boxes = geometry.boxes[np.arange(N) * P + shown.positions, None]
    return bool(((boxes[..., :2] < geometry.points) & (geometry.points < boxes[..., 2:])).all(axis=2).any())


def _crowded_map(dice: Dice) -> tuple[Picture, ShownState, list[str]]:
    """A map that does not give its counts away, and its overlaps in words: none, unless it is worth asking about."""
    picture = random_picture(dice, _BY_MOVE, "map", hides="words legend conflicts tabu")
    shown = Moments(picture).at(0)
    labels, others = clashes(shown.instance, np.arange(N), shown.positions)
    pairs = [
        f"{point_name(shown.instance, label // P)} with {point_name(shown.instance, other // P)}"
        for label, other in zip(labels, others, strict=True)
        if label < other
    ]
    is_worth_asking = 2 * len(pairs) != shown.score.f  # or f and c would be the same
    return picture, shown, pairs if is_worth_asking else []


def _numbers(dice: Dice, right: int, mistakes: dict[int, str], then: Picture, unit: int = 1) -> tuple[Choice, ...]:
    """The right number and some wrong ones, in rising order."""
    wrong = dice.shuffled([value for value in mistakes if value != right and value > 0])[: _CHOICES - 1]
    return tuple(
        Choice(f"{value / unit:g}", value == right, "" if value == right else mistakes[value], then)
        for value in sorted([right, *wrong])
    )
