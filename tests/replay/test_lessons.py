"""Each claim of each lesson, against the run that the lesson shows. `says` ties the figures to its text."""

from urllib.parse import parse_qsl

import pytest

from pflp.dashboard.watch import panels
from pflp.replay.lessons import LESSONS
from pflp.replay.links import follow
from tests.support.reference import Problem


def opened(number):
    lesson = LESSONS[number - 1]
    player = follow(dict(parse_qsl(lesson.query)), None, pytest.fail)
    player.work()

    def says(*phrases):
        for phrase in phrases:
            assert phrase in f"{lesson.text} {lesson.task}"

    return player, says


def step(player):
    player.forward()
    player.work()
    return player.shown


def finish_with(player, **settings):
    player.reset()
    player.edit("method", player.shown.method.replace(**settings))
    player.go(10**9)
    player.work()
    return player.shown.counts[1], player.shown.now["work"]


def test_f_and_c():
    player, says = opened(1)
    shown = player.shown
    problem, s = Problem(shown.instance, True), dict(enumerate(shown.positions.tolist()))
    says("B overlaps both " + " and ".join(shown.instance.names[y] for y, _ in problem.hit(s, 1, s[1])))
    says(f"f(S) = {problem.f(s)}.", f"c(S) = {problem.c(s) / 10:g} adds")
    filled = [cell.split(">")[1].split("<")[0] for cell in panels.matrix(shown).split('class="counted"')[1:]]
    assert sum(map(float, filled)) == pytest.approx(7)
    c, f = min(cost[::-1] for cost in problem.every_cost())
    says(f"until f(S) = {f}.", f"down to {c / 10:g}, the least")


def test_why_tabu_search_goes_uphill():
    player, says = opened(2)
    shown = player.shown
    problem, names = Problem(shown.instance, True), shown.instance.names
    s = {x: int(shown.trial[x]) for x in shown.parts.tolist()}
    assert len(shown.moves) == 1 and all(problem.c(s | {x: k}) >= problem.c(s) for x in s for k in range(4))
    up = step(player).move
    assert up.point in player.shown.tabu[0]
    down = step(player).move
    assert down.c < problem.c(s) / 10 < up.c and (up.point, up.source) in problem.near[down.point, down.target]
    says(f"c = {problem.c(s) / 10:g},", f"{names[up.point]} raises c to {up.c:g},")
    says(f"room for {names[down.point]}, and c falls to {down.c:g}.")


def test_how_a_subproblem_grows():
    player, says = opened(3)
    names, problem = player.shown.instance.names, Problem(player.shown.instance)

    def costs():
        parts, (points, figures) = player.shown.parts.tolist(), player.shown.waiting
        assert figures.tolist() == [sum(y in parts for k in range(4) for y, _ in problem.near[x, k]) for x in points]
        return {names[x]: cost for x, cost in zip(points, figures, strict=True)}

    says(f"{names[player.shown.parts[0]]} is the seed")
    first = costs()
    older, newer = (name for name, cost in first.items() if cost == max(first.values()))
    says(f"{older} ties with {newer} at {first[older]},")
    assert names[step(player).parts[-1]] == older
    second, third = costs(), names[step(player).parts[-1]]
    says(f"{third} overlaps {older} too, so its cost rises from {first[third]} to {second[third]}.")


def test_what_r_buys_and_costs():
    player, says = opened(4)
    assert player.shown.finished and player.shown.method.r == 10
    f10, work10 = player.shown.counts[1], player.shown.now["work"]
    (f30, work30), (f70, work70) = finish_with(player, r=30), finish_with(player, r=70)
    says(f"ends at f = {f10}.", f"r = 30 reaches {f30}, but weighs {round(work30 / work10)} times")
    says(f"gains only {f30 - f70} more for over {work70 // work10 // 10 * 10} times")


def test_why_the_border_matters():
    player, says = opened(5)
    figures = player.shown.replayed.step
    before = player.timeline.log[figures.number - 1]["f"]
    assert player.shown.method.border == "ignored" and figures.f > before
    says(
        f"within R from {figures.local_before[0]} to {figures.local_after[0]},", f"rises from {before} to {figures.f}."
    )
    says(f"ends at f = {finish_with(player)[0]}.", f"Finish: f = {finish_with(player, border='fixed')[0]}.")
