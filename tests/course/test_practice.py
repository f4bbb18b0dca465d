"""Each kind of question, answered again by the plain reference from what the page shows."""

import re

import pytest

import pflp
from pflp.course.markdown import our_course
from pflp.course.opened import OpenLesson
from pflp.course.practice import KINDS, drawn
from pflp.dashboard.watch.scene import Scene
from tests.support.reference import Problem

QUESTIONS = range(1, 13)
ANNAS_SET = [
    ("Only Holly enters O", 71, 7),
    ("Beech to north-west", 36, 41),
    ("Yes", 89, 21),
    ("1.6", 51, 23),
    ("Elm", 72, 34),
    ("6", 88, 14),
    ("5", 7, 28),
]  # each right answer, and where the first point lies


class Question:
    def __init__(self, kind, number):
        self.lesson = drawn((kind,), "tests", number)
        self.shown = self.lesson.picture.reached().shown
        self.names = self.shown.instance.names
        self.problem = Problem(self.shown.instance, self.shown.method.preferences)
        self.s = dict(enumerate(self.shown.positions.tolist()))
        self.right = [choice for choice in self.lesson.choices if choice.is_right]
        self.after = self.right[0].then.reached().shown
        wrong = [choice for choice in self.lesson.choices if not choice.is_right]
        assert wrong and all(choice.reason for choice in wrong)
        assert len({choice.text for choice in self.lesson.choices}) == len(self.lesson.choices)


def questions(kind):
    return [Question(kind, number) for number in QUESTIONS]


@pytest.mark.parametrize("kind", ["f", "c", "delta"])
def test_counts(kind):
    for each in questions(kind):
        problem, s = each.problem, each.s
        true = problem.delta(s, *each.lesson.picture.mark) / 10 if kind == "delta" else problem.c(s) / 10
        assert [float(choice.text) for choice in each.right] == [problem.f(s) if kind == "f" else true]
        assert "words" in each.lesson.picture.hides  # the status line has f and c


def test_every_allowed_move_to_the_lowest_delta_is_right():
    ties = []
    for each in questions("move"):
        moves = [(x, k) for x in each.s for k in range(4) if k != each.s[x]]
        deltas = {move: each.problem.delta(each.s, *move) for move in moves if move[0] not in each.shown.tabu}
        lowest = {move for move, delta in deltas.items() if delta == min(deltas.values())}
        assert {choice.spot for choice in each.right} == lowest
        assert (each.after.move.point, each.after.move.target) in lowest and not each.after.move.aspiration
        ties.append(len(lowest) > 1)
    assert set(ties) == {True, False}


def test_a_tabu_move_is_allowed_if_it_beats_the_lowest_c():
    answers = set()
    for each in questions("tabu"):
        point, position = each.lesson.picture.mark
        _, lowest, then = map(float, re.findall(r"(?:is now|so far is|=) (\d+(?:\.\d)?)", each.lesson.text))
        start = dict(enumerate(each.lesson.picture.start.tolist()))
        assert lowest == min(each.problem.c(start), *each.shown.moves["c"]) / 10
        assert then == each.problem.c(each.s | {point: position}) / 10 and point in each.shown.tabu
        assert (each.right[0].text == "Yes") == (then < lowest) == (each.after.positions[point] == position)
        answers.add(each.right[0].text)
    assert answers == {"Yes", "No"}


def test_every_point_of_highest_cost_is_right():
    for each in questions("join"):
        parts, conflicts = each.shown.parts.tolist(), each.problem.conflicts
        costs = {x: sum(y in parts for k in range(4) for y, _ in conflicts[x, k]) for x in each.s if x not in parts}
        highest = {x for x, cost in costs.items() if cost == max(costs.values())}
        assert {choice.spot.point for choice in each.right} == highest and each.after.parts[-1] in highest
        tags = [tag.text for tag in Scene(each.lesson.picture.reached()).contents()[0]["tags"]]
        assert all(any(tag.startswith(f"{each.names[x]}: cost {costs[x]}") for tag in tags) for x in highest)
        assert sum("in the queue" in tag for tag in tags) >= len(highest) or len(highest) == 1


def test_o_loses_the_parts_after_a_new_best_and_otherwise_gains_the_seed():
    outcomes = set()
    for each in questions("o"):
        best, f = map(int, re.findall(r"(?:so far is|will be) (\d+)", each.lesson.text))
        (right,) = each.right
        assert f == each.problem.f(dict(enumerate(each.after.positions.tolist())))
        assert right.text.startswith("O loses" if f < best else f"Only {each.names[each.after.step.seed]} enters")
        outcomes.add(each.after.step.outcome == pflp.Outcome.NEW_BEST)
    assert outcomes == {True, False}


def test_a_set_has_every_kind_in_each_round_and_differs_from_another():
    course, count = our_course(), len(KINDS)

    def tasks(name, first=1):
        numbers = range(first, first + count)
        return [OpenLesson.at(course, len(course.pages) - 1, name, number).lesson.task for number in numbers]

    assert len({task[:18] for task in tasks("anna", 1 + count)}) == count
    assert tasks(" Anna ") == tasks("anna") != tasks("ben")


def test_a_link_gives_the_questions_that_it_always_gave():
    lessons = [drawn(tuple(KINDS), "anna", number) for number in range(1, 1 + len(KINDS))]
    first_points = [lesson.picture.instance.geometry.points[0].tolist() for lesson in lessons]
    assert [
        (lesson.right_choice.text, *point) for lesson, point in zip(lessons, first_points, strict=True)
    ] == ANNAS_SET
