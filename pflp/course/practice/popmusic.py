"""Questions on POPMUSIC: the next part to join, and what happens to O."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pflp.course.lessons import Choice, Lesson, Picture, Spot
from pflp.course.practice.maps import Dice, Moments, are_legible, at, random_picture
from pflp.model.names import point_name
from pflp.replay.narration.wording import listed
from pflp.replay.shown import ShownState
from pflp.search.trace import Outcome

_LEAST_WAITING = 3
_STEPS = 10  # the question on O is about one of the first so many


def next_part(dice: Dice) -> Lesson | None:
    picture = at(random_picture(dice, {"r": "5", "by": "part"}, "zoom"), 1, dice.below(3))
    shown = Moments(picture).at(*picture.place)
    if shown.tick is None or len(shown.waiting[0]) < _LEAST_WAITING:
        return None
    costs = dict(zip(*(column.tolist() for column in shown.waiting), strict=True))
    joins = shown.step.parts[len(shown.parts)]
    then = at(picture, 1, shown.tick + 1)
    choices = []
    for point in sorted(costs):
        is_right = costs[point] == costs[joins]
        reason = f"Its cost is only {costs[point]}. A cost is no penalty: it says how closely a point is tied to R."
        choices.append(Choice(_names(shown, [point]), is_right, "" if is_right else reason, then, Spot(point)))
    tie = " Among equals, it was first in the queue." if sum(choice.is_right for choice in choices) > 1 else ""
    return Lesson(
        picture,
        f"<p>A sub-problem R is growing. So far it holds {_names(shown, shown.parts)}.</p>",
        "<p>Which point joins next?</p>",
        tuple(choices),
        f"<p>{_names(shown, [joins])} joins, with the highest cost, {costs[joins]}.{tie}</p>",
    )


def what_happens_to_o(dice: Dice) -> Lesson | None:
    picture = random_picture(dice, {"r": "3", "skip": "false"}, "map o", hides="spotlight parts words")
    moments = Moments(picture)
    states = [moments.at(step) for step in range(_STEPS + 1)]
    for step in dice.shuffled(range(1, _STEPS)):
        before, after = states[step : step + 2]
        if before.finished or after.finished or (after.step.outcome == Outcome.NEW_BEST) != dice.is_heads:
            continue
        in_o, parts = _in_o(before), set(after.step.parts)
        if in_o & parts and in_o - parts and are_legible(before.instance, before.positions):
            return _question_on_o(dice, at(picture, step), before, after)
    return None


def _question_on_o(dice: Dice, picture: Picture, before: ShownState, after: ShownState) -> Lesson:
    in_o, parts, seed = _in_o(before), set(after.step.parts), after.step.seed
    leaving = sorted(in_o & parts)
    f, best_f = after.score.f, before.figures["best_f"]
    fates = [
        (f"Only {_names(before, [seed])} enters O", in_o | {seed}, "A seed enters O only if it brings no new best."),
        ("All the parts of R are then in O", in_o | parts, "The other parts have not been tried as the seed."),
        (f"O loses {_names(before, leaving)}", in_o - parts, "Parts leave O only after a new best."),
        ("O is emptied", set(), "Points outside R never leave O, since nothing has changed round them."),
    ]
    if in_o | parts == in_o | {seed}:  # the second would be the first again
        del fates[1]
    then = replace(at(picture, picture.place.step + 1), hides=("spotlight",))
    found = _in_o(after)
    choices = [Choice(text, fate == found, "" if fate == found else why, then) for text, fate, why in fates]
    if after.step.outcome == Outcome.NEW_BEST:
        explanation = f"f(S) = {f} is below {best_f}, so it is a new best, and the parts of R leave O for another try."
    else:
        explanation = f"f(S) = {f} is not below {best_f}, so it is no new best, and the seed alone enters O."
    return Lesson(
        picture,
        f"<p>O holds {_names(before, sorted(in_o))}. The best f so far is {best_f}.</p>"
        f"<p>The next seed is {_names(before, [seed])}, and its R is {_names(before, after.step.parts)}. "
        f"After that sub-problem, f(S) will be {f}.</p>",
        "<p>What happens to O?</p>",
        tuple(dice.shuffled(choices)),
        f"<p>{explanation}</p>",
    )


def _in_o(shown: ShownState) -> set[int]:
    return set(np.flatnonzero(shown.in_o).tolist())


def _names(shown: ShownState, points: Iterable[int]) -> str:
    return listed([point_name(shown.instance, point) for point in points])
