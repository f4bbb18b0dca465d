"""Questions on tabu search: its next move, and whether a tabu move is allowed."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pflp.course.lessons import Choice, Lesson, Picture, Spot
from pflp.course.practice.maps import Dice, Moments, N, P, are_legible, at, candidate_name, random_picture
from pflp.model.cost import TENTHS, count
from pflp.model.names import counted, point_name, position_names
from pflp.replay.shown import ShownState
from pflp.search.trace import Move

_MOVES = 12  # the question comes after one of the first so many
_MOST_TIED = 2
_CHOICES = 4
_QUERY = {"method": "tabu", "by": "move", "preferences": "true", "min_tenure": "3", "tenure_factor": "0"}


class _Option(NamedTuple):
    """A move that tabu search weighs."""

    point: int
    position: int
    delta: float
    gain: float  # the label's Δ now, less that
    c: float  # c(S) after it
    tenure: int  # the iterations for which the point is still tabu


class _Turn(NamedTuple):
    """A moment between two iterations, in the second of which a move is made."""

    picture: Picture
    then: Picture
    shown: ShownState
    options: list[_Option]
    lowest_c: float
    made: Move


def next_move(dice: Dice) -> Lesson | None:
    picture = replace(random_picture(dice, _QUERY, "map panels", hides="move"), panel="inspector")
    turn = _turn(picture, Moments(picture).at(1, dice.below(_MOVES)))
    if not turn or any(option.tenure and option.c < turn.lowest_c for option in turn.options):
        return None
    free = [option for option in turn.options if not option.tenure]
    tied = [option for option in free if option.delta == turn.made.delta_after]
    tempting = [
        min(turn.options, key=lambda option: (not option.tenure, option.delta)),
        max(free, key=lambda option: option.gain),
        *sorted(free, key=lambda option: option.delta),
    ]
    options = sorted(list(dict.fromkeys([*tied, *tempting]))[:_CHOICES])
    if len(tied) > _MOST_TIED or not _can_be_clicked(turn.shown, options):
        return None
    made = _move_name(turn.shown, turn.made.point, turn.made.target)
    tie = " Among equals, the search takes the one that comes first in the table." if len(tied) > 1 else ""
    return Lesson(
        turn.picture,
        "<p>The table has the Δ of every candidate, and underlines where each label is. No move of a tabu point would "
        "give a new lowest c(S). Tabu search goes on while c(S) is above 0.</p>",
        "<p>Which move does tabu search make next?</p>",
        tuple(_as_choice(turn, option, is_right=option in tied) for option in options),
        f"<p>It moves {made}, since Δ = {turn.made.delta_after:g} is the lowest that is allowed.{tie}</p>",
    )


def _as_choice(turn: _Turn, option: _Option, is_right: bool) -> Choice:
    reason = f"Its Δ is {option.delta:g}, and another move's is lower."
    if is_right:
        reason = ""
    elif option.tenure:
        name = point_name(turn.shown.instance, option.point)
        reason = f"{name} is tabu for {counted(option.tenure, 'more iteration')}, so it may not move."
    elif option.gain > turn.made.delta_before - turn.made.delta_after:
        reason = f"That label would gain more, but what counts is the new Δ, and {option.delta:g} is not the lowest."
    text = _move_name(turn.shown, option.point, option.position)
    return Choice(text, is_right, reason, turn.then, Spot(option.point, option.position))


def is_it_allowed(dice: Dice) -> Lesson | None:
    """The move asked about is one that the search then makes, or passes over for one of higher Δ."""
    picture = random_picture(dice, _QUERY, "map", hides="move")
    moments = Moments(picture)
    for tick in dice.shuffled(range(_MOVES)):
        shown = moments.at(1, tick)
        is_wanted = shown.next_move and shown.next_move.aspiration == dice.is_heads
        if not (is_wanted and (turn := _turn(picture, shown))):
            continue
        for option in turn.options:
            is_made = (option.point, option.position) == (turn.made.point, turn.made.target)
            is_passed_over = option.delta < turn.made.delta_after and option.c < turn.shown.score.c
            if option.tenure and (is_made if dice.is_heads else is_passed_over):
                return _question_on(turn, option)
    return None


def _question_on(turn: _Turn, option: _Option) -> Lesson:
    instance, is_allowed = turn.shown.instance, turn.made.aspiration
    name = point_name(instance, option.point)
    made = _move_name(turn.shown, turn.made.point, turn.made.target)
    if is_allowed:
        reason = "Tabu has one exception, and it applies here."
        explanation = f"{option.c:g} is lower than any c(S) so far, so aspiration frees {name}, and it moves."
    else:
        reason = "A c(S) that is lower than it is now is not enough."
        explanation = (
            f"Aspiration needs a c(S) below the lowest so far, and {option.c:g} is not below {turn.lowest_c:g}. "
            f"The search moves {made} instead."
        )
    return Lesson(
        replace(turn.picture, mark=Spot(option.point, option.position)),
        f"<p>{name} is tabu for {counted(option.tenure, 'more iteration')}. c(S) is now {turn.shown.score.c:g}, and "
        f"the lowest so far is {turn.lowest_c:g}. The dashed candidate, "
        f"{candidate_name(instance, option.point, option.position)}, would give c(S) = {option.c:g}.</p>",
        f"<p>May {name} move there?</p>",
        tuple(
            Choice(text, says_yes == is_allowed, "" if says_yes == is_allowed else reason, turn.then)
            for text, says_yes in (("Yes", True), ("No", False))
        ),
        f"<p>{explanation}</p>",
    )


def _turn(picture: Picture, shown: ShownState) -> _Turn | None:
    made, tick = shown.next_move, shown.tick
    if tick is None or not (made and are_legible(shown.instance, shown.positions) and shown.candidate_list):
        return None
    options = []
    for point, now, deltas, tenure in zip(*(column.tolist() for column in shown.candidate_list), strict=True):
        for position in set(range(P)) - {now}:
            moved = np.where(np.arange(N) == point, position, shown.positions)
            c = count(shown.instance, moved, preferences=True)[2] / TENTHS
            options.append(_Option(point, position, deltas[position], deltas[now] - deltas[position], c, tenure))
    lowest_c = min(shown.step.local_before[1], shown.moves["c"].min() / TENTHS)
    then = replace(at(picture, 1, tick + 1), hides=())
    return _Turn(at(picture, 1, tick), then, shown, sorted(options), lowest_c, made)


def _can_be_clicked(shown: ShownState, options: list[_Option]) -> bool:
    """Whether no two of these candidates overlap."""
    instance = shown.instance
    labels = [option.point * P + option.position for option in options]
    overlapped = [instance.indices[instance.indptr[label] : instance.indptr[label + 1]] for label in labels]
    return not np.isin(labels, np.concatenate(overlapped)).any()


def _move_name(shown: ShownState, point: int, position: int) -> str:
    return f"{point_name(shown.instance, point)} to {position_names(shown.instance)[position]}"
