"""Each claim of each lesson, against the run that the lesson shows. `says` ties the figures to its text."""

import html
import itertools
import re

import numpy as np
import pytest

import pflp
from pflp.course.markdown import our_course
from pflp.course.opened import GAVE_UP, OpenLesson
from pflp.dashboard.watch.scene import Scene
from pflp.model.geometry import COMPASS
from pflp.replay import narration
from pflp.replay.race import runners_of
from tests.support.playing import do
from tests.support.reference import Problem

COURSE = our_course()
LESSONS = [page.content for page in COURSE.pages[:-1]]
VILLAGES = pflp.example("villages")
NAMES = VILLAGES.names
ALDER, BIRCH, CEDAR, DAMSON, ELM, FERN, GORSE, HAZEL = range(8)
NORTH_EAST, NORTH_WEST, SOUTH_WEST, SOUTH_EAST = range(4)
PLAIN, WEIGHTED = Problem(VILLAGES), Problem(VILLAGES, preferences=True)


def plain(markup):
    return " ".join(html.unescape(re.sub(r"</?\w+>", "", markup.replace("</p>", " "))).split())


class Taken:
    """A lesson's run at its question, and at its answer."""

    def __init__(self, key):
        self.open = OpenLesson.described_by(COURSE, {"lesson": key}, pytest.fail)
        self.lesson = self.open.lesson
        self.asked = self._played(self.open)
        self.s = dict(enumerate(runners_of(self.asked)[0].shown.working_copy.tolist()))
        self.right = self.lesson.right_choice.text
        self.answered = self._played(self.open.answered(GAVE_UP))

    @staticmethod
    def _played(lesson):
        played = lesson.played()
        played.work()
        return played

    def verdict(self, choice):
        return plain(self.open.answered(choice).card["verdict"].why)

    def says(self, *phrases):
        card = self.open.card
        verdicts = map(self.verdict, range(len(card["choices"])))
        text = " ".join([plain(card["text"] + card["task"]), *(text for text, _ in card["choices"]), *verdicts])
        for phrase in phrases:
            assert phrase in text


def overlapped(problem, s, point, position):
    return " and ".join(NAMES[other] for other, _ in problem.overlapped(s, point, position))


def test_the_course_can_be_read_in_a_quarter_of_an_hour():
    """At 180 words a minute, with a wrong answer first and twenty seconds to look and think in each lesson."""
    words = 0
    for lesson in LESSONS:
        words += len(plain(lesson.text + lesson.task + lesson.explanation).split())
        words += sum(len(choice.text.split()) + len(choice.reason.split()) / 2 for choice in lesson.choices)
    assert 10 <= words / 180 + len(LESSONS) / 3 <= 15


@pytest.mark.parametrize("number", range(len(LESSONS)))
def test_every_answer_is_judged_with_a_reason_and_giving_up_explains_too(number):
    lesson = OpenLesson(COURSE, number)
    verdicts = [lesson.answered(choice).card["verdict"] for choice in range(len(lesson.lesson.choices))]
    assert lesson.card["verdict"] is None
    assert 0 < sum(verdict.right for verdict in verdicts) < len(verdicts) == len({each.why for each in verdicts})
    given = lesson.answered(GAVE_UP).card["verdict"]
    explanation = next(each.why for each in verdicts if each.right).partition("\n")[2]
    assert not given.right and "The answer is" in given.why and given.why.endswith(explanation)


def test_overlaps():
    taken = Taken("overlaps")
    taken.says(f"Alder starts out overlapping {overlapped(PLAIN, taken.s, ALDER, NORTH_EAST)}.")
    taken.says(f"{VILLAGES.p**VILLAGES.n:,} solutions")
    assert [choice.spot for choice in taken.lesson.choices] == [(ALDER, 1), (ALDER, 2), (ALDER, 3)]
    for number, choice in enumerate(taken.lesson.choices):
        position = choice.spot.position
        others = overlapped(PLAIN, taken.s, ALDER, position)
        assert (choice.text.lower(), choice.is_right) == (COMPASS[position], not others)
        assert f"At the {COMPASS[position]}, Alder overlaps {others or 'nothing'}." in taken.verdict(number)
        assert choice.then.reached().shown.positions[ALDER] == position


def test_f_and_c():
    taken = Taken("f-and-c")
    point, position = taken.lesson.picture.mark
    before, after = taken.s, taken.s | {point: position}
    f, c = PLAIN.f(before), PLAIN.c(before) // 10
    assert taken.answered.shown.positions.tolist() == list(after.values())
    assert PLAIN.f(after) == f and PLAIN.overlapped(after, DAMSON, after[DAMSON])
    assert taken.right == "Only c"
    taken.says(f"conflict: {f} at the start", f"We start with {c // 2} overlaps, so c(S) = {c}.")
    taken.says(f"{NAMES[point]} overlaps {overlapped(PLAIN, before, point, before[point])}.")
    taken.says(f"only {overlapped(PLAIN, before, point, position)}.")
    taken.says(f"f(S) stays at {f}, and c(S) falls from {c} to {PLAIN.c(after) // 10}.")


def test_delta():
    taken = Taken("delta")
    point, position = taken.lesson.picture.mark
    delta = WEIGHTED.delta(taken.s, point, position) / 10
    assert taken.right == f"{delta:g}"
    assert set(taken.s.values()) == {NORTH_EAST}
    taken.says(*(f"{COMPASS[k]} {WEIGHTED.weights[k] / 10:g}" for k in range(4)))
    taken.says(
        f"{NAMES[point]}'s {COMPASS[position]} candidate overlaps {overlapped(PLAIN, taken.s, point, position)},"
    )
    taken.says(f"raise c(S) by {(WEIGHTED.c(taken.s | {point: position}) - WEIGHTED.c(taken.s)) / 10:g}.")
    drawn = Scene(taken.answered, taken.open.answered(0)).contents()[0]["tags"][0].text
    taken.says(drawn.replace("weight ", ""))


def test_a_move():
    taken = Taken("move")
    deltas = {(x, k): WEIGHTED.delta(taken.s, x, k) / 10 for x in range(8) for k in range(4)}
    moves = {(x, k): delta for (x, k), delta in deltas.items() if k != NORTH_EAST}
    move = taken.answered.shown.move
    assert taken.right == f"{NAMES[move.point]} to {COMPASS[move.target]}" and move.candidates >= VILLAGES.n
    assert [x for (x, _), delta in moves.items() if delta == min(moves.values())] == [ALDER, CEDAR, HAZEL]
    assert max(range(8), key=lambda x: deltas[x, NORTH_EAST]) == DAMSON
    assert max(moves, key=lambda each: deltas[each[0], NORTH_EAST] - moves[each]) == (BIRCH, SOUTH_WEST)
    assert min(moves[DAMSON, k] for k in (1, 2, 3)) == moves[DAMSON, NORTH_WEST]
    taken.says(f"has Δ = {min(moves.values()):g}, and no move is lower. Hazel and Cedar tie")
    taken.says(f"still has Δ = {moves[DAMSON, NORTH_WEST]:g}.", f"and {moves[BIRCH, SOUTH_WEST]:g} is beaten")


def test_going_uphill():
    taken = Taken("uphill")
    c = WEIGHTED.c(taken.s)
    made = taken.asked.shown.moves
    assert c == made["c"].min()
    assert all(WEIGHTED.c(taken.s | {x: k}) >= c for x in range(8) for k in range(4))
    assert overlapped(PLAIN, taken.s, BIRCH, taken.s[BIRCH]) == "Damson"
    move = taken.answered.shown.move
    assert move.c > c / 10
    taken.says(
        f"After {len(made)} moves, c(S) = {c / 10:g},", f"{NAMES[move.point]} moves, and c(S) rises to {move.c:g}"
    )


def test_tabu_and_tenure():
    taken = Taken("tabu")
    last, following = taken.asked.shown.move, taken.answered.shown.move
    back = WEIGHTED.delta(taken.s, last.point, last.source) / 10
    assert back < following.delta_after
    assert last.tenure < VILLAGES.n / 2  # so that most points are free to move
    assert taken.right == f"{NAMES[following.point]} to {COMPASS[following.target]}"
    taken.says(f"the tenure is {last.tenure}.")
    assert [choice.spot for choice in taken.lesson.choices] == [(last.point, last.source), following[:3:2]]
    opening = next(pflp.steps(pflp.example("swiss-towns"), pflp.Popmusic(r=6))).moves
    assert len({move.point for move in opening[:6]}) == 6 and opening[6].iteration > opening[0].tenure >= 9
    taken.says(f"{NAMES[last.point]} has just moved. Going back has Δ = {back:g},", f"Δ = {following.delta_after:g}.")


def test_aspiration():
    taken = Taken("aspiration")
    shown, move = taken.asked.shown, taken.answered.shown.move
    assert (move.point, move.target, move.aspiration, taken.right) == (CEDAR, NORTH_EAST, True, "Yes")
    assert taken.lesson.picture.mark == (move.point, move.target)
    drawn = Scene(taken.asked, taken.open).contents()[1]["map"]
    assert drawn["asked"][:, -2:].tolist() == [[CEDAR, NORTH_EAST]] and CEDAR in drawn["tabu"][:, -1]
    assert (shown.move.point, shown.move.source) in PLAIN.conflicts[CEDAR, NORTH_EAST]
    assert shown.move.point == FERN and not PLAIN.overlapped(taken.s, CEDAR, NORTH_EAST)
    optimum, first, second = shown.moves["c"][-3:]
    assert shown.moves["c"].min() == optimum < first < second
    taken.says(
        f"give c(S) = {WEIGHTED.c(taken.s | {CEDAR: NORTH_EAST}) / 10:g}, and the lowest so far is {optimum / 10:g}"
    )


def test_growth():
    taken = Taken("growth")

    def cost(point, parts):
        return sum(other in parts for k in range(4) for other, _ in PLAIN.conflicts[point, k])

    assert taken.asked.shown.parts.tolist() == [ALDER, BIRCH]
    taken.says(f"r = {taken.asked.shown.method.r}, and all weights are 0")
    assert not taken.asked.shown.method.preferences
    taken.says(*(f"{NAMES[x]}, with cost {cost(x, (ALDER, BIRCH))}" for x in taken.asked.shown.waiting[0]))
    assert taken.right.startswith(NAMES[taken.answered.shown.parts[-1]])
    assert cost(HAZEL, [ALDER]) > cost(DAMSON, [ALDER])
    shaded = Scene(taken.answered).contents()[1]["zoom"]["counted"]
    taken.says(f"Damson's {len(shaded)} overlaps are shaded")
    assert len(do(taken.answered, "forward").parts) == taken.asked.shown.method.r


def test_stopping():
    taken = Taken("stopping")
    step = taken.answered.shown.step
    others = "{}, {} and {}".format(*(NAMES[x] for x in step.parts[1:]))
    assert step.outcome == pflp.Outcome.NEW_BEST and taken.asked.shown.in_o[list(step.parts[1:])].all()
    assert taken.right == str(taken.answered.shown.in_o.sum())
    taken.says(f"{taken.asked.shown.in_o.sum()} of the 8 parts are in O. {NAMES[step.seed]} is the next seed.")
    taken.says(f"with {others},", f"{others} leave O")
    presses = next(count for count in itertools.count(1) if do(taken.answered, "forward").finished)
    assert taken.answered.shown.in_o.all()
    taken.says(f"Step {presses} times")
    assert np.flatnonzero(taken.answered.shown.score.in_conflict).tolist() == [ELM, GORSE]
    assert not any({ELM, GORSE} <= set(each.parts) for each in pflp.steps(VILLAGES, taken.asked.shown.method))
    assert "(Hazel overlaps Cedar, but that is outside R)" in narration.sentence(taken.asked.shown)


def test_the_border():
    taken = Taken("border")
    shown = taken.answered.shown
    after = dict(enumerate(shown.positions.tolist()))
    assert PLAIN.f(after) > PLAIN.f(taken.s) and taken.right == "It may even rise"
    taken.says(f"from {shown.step.local_before[0]} to {shown.step.local_after[0]},", f"f(S) = {PLAIN.f(taken.s)} also")
    assert overlapped(PLAIN, taken.s, DAMSON, taken.s[DAMSON]) == "Gorse" and GORSE not in shown.step.parts
    assert DAMSON in Scene(taken.asked, taken.open).contents()[1]["zoom"]["conflicts"][:, -2]
    taken.says(f"Hazel lands on {overlapped(PLAIN, after, HAZEL, after[HAZEL])}, and f(S) rises to {PLAIN.f(after)}.")
    fixed, ignored = (pflp.solve(VILLAGES, shown.method.replace(border=each)).f for each in ("fixed", "ignored"))
    taken.says(f"end at f = {fixed} instead of {ignored}.")


def work_of(result):
    return result.history["work"].iat[-1]


@pytest.mark.slow
def test_why_split():
    taken = Taken("split")
    sizes = (250, 1000, 2000, 8000)
    tabu, popmusic = ({n: pflp.solve(pflp.generate(n), each) for n in sizes} for each in (pflp.Tabu(), pflp.Popmusic()))
    ratio = {n: work_of(tabu[n]) / work_of(popmusic[n]) for n in sizes}
    assert ratio[250] < 0.5 < 0.75 < ratio[1000] < 1.25 < ratio[2000]
    assert taken.right == "Several times as much"
    taken.says(f"finished with f = {popmusic[8000].f}.", f"to {ratio[8000]:.0f} times", f"at f = {tabu[8000].f}.")
    # Four times the points take about sixteen times the work, and about four times.
    assert work_of(tabu[8000]) / work_of(tabu[2000]) == pytest.approx(16, rel=0.15)
    assert work_of(popmusic[8000]) / work_of(popmusic[2000]) == pytest.approx(4, rel=0.15)
    finished, going_on = taken.answered.runners
    assert finished.at_end and finished.shown.score.f == popmusic[8000].f and not going_on.at_end


def test_what_r_buys():
    taken = Taken("r")
    small = pflp.solve(pflp.example("random"), pflp.Popmusic(r=10))
    middle, large = taken.asked.shown, taken.answered.shown
    assert (middle.method.r, large.method.r, middle.finished, large.finished) == (30, 70, True, True)
    assert taken.answered.earlier_run.log["best_f"][-1] == middle.score.f
    assert 3.5 < large.figures["work"] / middle.figures["work"] < 4
    assert taken.right == f"Near f = {round(large.score.f, -1)}"
    times = middle.figures["work"] / small.history["work"].iat[-1]
    taken.says(f"r = 10 ends at f = {small.f}.", f"reaches f = {middle.score.f} for {times:.0f} times")
    taken.says(f"With r = 70 it ends at f = {large.score.f};")
    annealed = pflp.solve(pflp.example("random"), pflp.Popmusic(border="fixed", optimiser="annealing"))
    assert pflp.solve(pflp.example("random"), pflp.Exact()).bound == annealed.f
    assert round(middle.figures["work"] / annealed.work) == 6
    taken.says(f"ends at f = {annealed.f} for a sixth of its former work", f"has f below {annealed.f}.")
