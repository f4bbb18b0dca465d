"""Each claim of each lesson, against the run that the lesson shows. `says` ties the figures to its text."""

from urllib.parse import parse_qsl

import pytest
from reference import Problem

from pflp.dashboard.lessons import LESSONS
from pflp.dashboard.links import follow
from pflp.plots import tables
from pflp.search import trace


def opened(number):
    lesson = LESSONS[number - 1]
    watch = follow(dict(parse_qsl(lesson.query)), None, pytest.fail)
    watch.work()

    def says(*phrases):
        for phrase in phrases:
            assert phrase in f"{lesson.text} {lesson.task}"

    return watch, says


def step(watch):
    watch.forward()
    watch.work()
    return watch.situation


def finish_with(watch, **settings):
    watch.reset()
    watch.edit("method", watch.situation.method.replace(**settings))
    watch.go(10**9)
    watch.work()
    return watch.situation.counts[1], watch.situation.now[trace.WORK]


def test_f_and_c():
    watch, says = opened(1)
    situation = watch.situation
    problem, s = Problem(situation.instance, True), dict(enumerate(situation.positions.tolist()))
    says("B overlaps both " + " and ".join(situation.instance.names[y] for y, _ in problem.hit(s, 1, s[1])))
    says(f"f(S) = {problem.f(s)}.", f"c(S) = {problem.c(s) / 10:g} adds")
    filled = [cell.split(">")[1].split("<")[0] for cell in tables.matrix(situation).split('class="counted"')[1:]]
    assert sum(map(float, filled)) == pytest.approx(7)
    c, f = min(cost[::-1] for cost in problem.every_cost())
    says(f"until f(S) = {f}.", f"down to {c / 10:g}, the least")


def test_why_tabu_search_goes_uphill():
    watch, says = opened(2)
    situation = watch.situation
    problem, names = Problem(situation.instance, True), situation.instance.names
    s = {x: int(situation.trial[x]) for x in situation.parts.tolist()}
    assert len(situation.moves) == 1 and all(problem.c(s | {x: k}) >= problem.c(s) for x in s for k in range(4))
    up = step(watch).move
    assert up.point in watch.situation.tabu[0]
    down = step(watch).move
    assert down.c < problem.c(s) / 10 < up.c and (up.point, up.source) in problem.near[down.point, down.target]
    says(f"c = {problem.c(s) / 10:g},", f"{names[up.point]} raises c to {up.c:g},")
    says(f"room for {names[down.point]}, and c falls to {down.c:g}.")


def test_how_a_subproblem_grows():
    watch, says = opened(3)
    names, problem = watch.situation.instance.names, Problem(watch.situation.instance)

    def costs():
        parts, (points, shown) = watch.situation.parts.tolist(), watch.situation.waiting
        assert shown.tolist() == [sum(y in parts for k in range(4) for y, _ in problem.near[x, k]) for x in points]
        return {names[x]: cost for x, cost in zip(points, shown, strict=True)}

    says(f"{names[watch.situation.parts[0]]} is the seed")
    first = costs()
    older, newer = (name for name, cost in first.items() if cost == max(first.values()))
    says(f"{older} ties with {newer} at {first[older]},")
    assert names[step(watch).parts[-1]] == older
    second, third = costs(), names[step(watch).parts[-1]]
    says(f"{third} overlaps {older} too, so its cost rises from {first[third]} to {second[third]}.")


def test_what_r_buys_and_costs():
    watch, says = opened(4)
    assert watch.situation.finished and watch.situation.method.r == 10
    f10, work10 = watch.situation.counts[1], watch.situation.now[trace.WORK]
    (f30, work30), (f70, work70) = finish_with(watch, r=30), finish_with(watch, r=70)
    says(f"ends at f = {f10}.", f"r = 30 reaches {f30}, but weighs {round(work30 / work10)} times")
    says(f"gains only {f30 - f70} more for over {work70 // work10 // 10 * 10} times")


def test_why_the_border_matters():
    watch, says = opened(5)
    shown = watch.situation.moment.step
    before = watch.timeline.log[shown.number - 1, trace.F]
    assert watch.situation.method.border == "ignored" and shown.f > before
    says(f"within R from {shown.local_before[0]} to {shown.local_after[0]},", f"rises from {before} to {shown.f}.")
    says(f"ends at f = {finish_with(watch)[0]}.", f"Finish: f = {finish_with(watch, border='fixed')[0]}.")
