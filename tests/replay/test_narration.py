"""The sentences, the inspector and the marks on the maps tell what the search did, by the reference's count."""

import re

import numpy as np
import pytest

import pflp
from pflp.dashboard.watch import panels
from pflp.dashboard.watch.scene import Scene
from pflp.plots.stepping import Asked
from pflp.replay import narration
from pflp.replay.narration.pseudocode import listings
from pflp.replay.player import Player
from tests.support.playing import CROWD, METHODS, do
from tests.support.reference import Problem

SHORT_LIST = pflp.Popmusic(r=8, min_candidates=1, candidate_factor=0.3, iterations_per_point=3)


def walk(method, by, steps=25):
    """Each view that Step shows, with the working copy from before that press."""
    scene = Scene(Player(CROWD, method))
    scene.player.by = by
    while scene.player.place.step < steps and not scene.player.at_end:
        before = scene.player.shown.working_copy
        do(scene.player, "forward")
        yield scene, before


def chosen(positions, points):
    return {point: int(positions[point]) for point in points}


def test_a_move_is_told_as_it_was_made():
    problem = Problem(CROWD)
    told = set()
    for scene, before in walk(SHORT_LIST, "move"):
        shown = scene.player.shown
        text = narration.sentence(shown)
        assert ". " not in text
        assert any(listing.lit for listing in listings(shown))
        told |= {phrase for phrase in ("uphill", "aspiration", "list grew", "cannot see") if phrase in text}
        if shown.phase != "move":
            continue
        move, listed = shown.move, shown.candidate_list
        s, now = (chosen(each, shown.parts.tolist()) for each in (before, shown.working_copy))
        assert listed.deltas.tolist() == [[problem.delta(now, x, k) / 10 for k in range(4)] for x in listed.points]
        if following := shown.next_move:
            assert len(listed.points) == following.candidates
            assert (listed.tenures[listed.points == following.point] > 0).tolist() == [following.aspiration]
        assert text.startswith(f"point {move.point} moves")
        deltas = [problem.delta(s, move.point, k) / 10 for k in (move.source, move.target)]
        assert list(map(float, re.findall(r"\(Δ = ([\d.]+)\)", text))) == deltas
        assert ("aspiration" in text) == move.aspiration
        assert ("uphill" in text) == (move.c > problem.c(s) / 10)
    assert len(told) == 4


@pytest.mark.parametrize("method", [SHORT_LIST, pflp.Tabu(iterations_per_point=4)], ids=repr)
def test_a_tenure_has_one_value_on_the_map_and_in_the_table_and_ends_with_its_search(method):
    free_after = {}
    for scene, _ in walk(method, "move", steps=4):
        shown = scene.player.shown
        facts, plots = scene.contents()
        crosses = plots["zoom"].get("tabu", np.zeros((0, 3)))[:, 2].tolist()
        if shown.phase != "move":
            assert not crosses
            free_after = free_after if method.kind == "tabu" else {}
            continue
        move = shown.move
        free_after[move.point] = move.iteration + move.tenure
        rows = re.findall(r'point (\d+)</th>.*?<td class="tabu">(\w*)</td>', panels.inspector(shown))
        for point, cell in rows:
            left = free_after.get(int(point), 0) - move.iteration
            assert cell == (str(left) if left > 0 else "")
            assert (int(point) in crosses) == (left > 0)
        tags = {tuple(tag.box[:2]): tag.text for tag in facts["tags"] if tag.look == "tenure"}
        for point in crosses:
            tag = tags.get(tuple(CROWD.geometry.points[int(point)].astype("f4").tolist()))
            assert tag in (None, f"tabu {free_after[point] - move.iteration}")
        assert tags


def test_a_delta_shows_its_weight_and_each_overlap():
    problem = Problem(CROWD, preferences=True)
    for scene, _ in walk(pflp.Popmusic(r=6, preferences=True, iterations_per_point=1), "move", steps=5):
        shown = scene.player.shown
        if shown.phase != "move":
            continue
        s = chosen(shown.working_copy, shown.parts.tolist())
        point = int(shown.parts[-1])
        for position in range(4):
            scene.pointed_at = Asked(4 * point + position, "list")
            facts, plots = scene.contents()
            addends = [float(tag.text) for tag in facts["tags"] if tag.look == "addend"]
            assert len(addends) == len(plots["zoom"]["counted"]) == len(problem.overlapped(s, point, position))
            assert sum(addends) + problem.weights[position] / 10 == pytest.approx(
                problem.delta(s, point, position) / 10
            )
            assert facts["tags"][0].text.startswith(f"Δ = weight {problem.weights[position] / 10:g}")
            assert facts["tags"][0].text.endswith("no overlap within R") == (not addends)
            assert not addends or facts["tags"][0].text.endswith(f"= {problem.delta(s, point, position) / 10:g}")


def test_the_overlaps_of_a_joining_points_cost_are_marked():
    problem = Problem(CROWD)
    for scene, _ in walk(pflp.Popmusic(r=6), "part", steps=8):
        shown = scene.player.shown
        if shown.phase != "growth" or len(shown.parts) == 1:
            continue
        *earlier, joining = shown.parts.tolist()
        cost = sum(other in earlier for k in range(4) for other, _ in problem.conflicts[joining, k])
        assert len(scene.contents()[1]["zoom"]["counted"]) == cost
        assert re.search(rf": {cost} overlaps? between", narration.sentence(shown))


def test_an_outcome_names_only_those_that_leave_o_and_marks_the_overlaps_made_outside():
    problem = Problem(CROWD)
    seen = set()
    for scene, _ in walk(pflp.Popmusic(r=3), "sub-problem", steps=200):
        shown = scene.player.shown
        if shown.finished:
            break
        text = narration.sentence(shown)
        leaving = np.flatnonzero(shown.replayed.before.in_o & ~shown.in_o).tolist()
        said = re.search(r"so (.*) leaves? O", text)
        assert sorted(map(int, re.findall(r"\d+", said[1]) if said else ())) == leaving
        s = chosen(shown.positions, range(CROWD.n))
        outside = [y for x, _, k in shown.step.changes for y, _ in problem.overlapped(s, x, k) if y not in shown.parts]
        assert len(scene.contents()[1]["zoom"]["crossing"]) == len(outside)
        assert ("outside R" in text) == bool(outside)
        assert ("written back" in narration.close_up_caption(shown)[1]) == bool(shown.step.changes)
        seen |= {("leaving", bool(leaving)), ("outside", bool(outside))}
    assert len(seen) == 4


@pytest.mark.parametrize("method", [*METHODS, pflp.Popmusic(r=1), pflp.Popmusic(r=3, objective="c")], ids=repr)
@pytest.mark.parametrize("by", ["sub-problem", "move"])
def test_the_words_are_english(method, by):
    player = Player(CROWD, pflp.Popmusic(r=2))
    player.by = by
    do(player, "go", 2)
    do(player, "edit", "method", method)
    for _ in range(40):
        text = narration.sentence(player.shown) + narration.close_up_caption(player.shown)[1]
        assert not re.search(r"(?<!point )\b1 (parts|points|labels|overlaps|moves|iterations)|\(\)|_|True|np\.", text)
        do(player, "forward")
