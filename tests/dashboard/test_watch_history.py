"""Watch on its history: Undo gives back the earlier picture, a refusal changes nothing, and a reload loses nothing."""

import asyncio
import copy
import json
import random
import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pflp
from pflp.course.markdown import our_course
from pflp.dashboard.watch.work import WatchWork
from pflp.dashboard.widgets.stored import refusing_damage
from pflp.files import benchmark
from pflp.replay import saved_runs
from pflp.replay.player import Player
from tests.support.playing import CROWD, METHODS, do, junk
from tests.support.watching import Watcher, on_a_loop

TABLE = ("name,code,x,y,z\n" + "".join(f"Town {k},T{k},{k % 5},{k // 5},{k * k % 7}\n" for k in range(30))).encode()
REFUSED = {
    "empty.csv": b"name,x,y\n",
    "none.dat": b"0 4\n",
    "bad.dat": b"2 2\n1 9\n",
    "run.json": b'{"format": "pflp-run"',
}


def saved_run(old=b"", new=b""):
    player = Player(CROWD, METHODS[0])
    do(player, "go", 9)
    return saved_runs.save(player).replace(old, new), player.shown.positions.tolist()


def a_move(watcher, rng):
    """Something that is no step of Undo."""
    commands = [
        {"do": "step", "count": rng.randint(1, 4)},
        {"do": "go", "step": rng.randrange(30)},
        {"do": rng.choice(["next", "finish", "compare"])},
        {"do": "options", "by": rng.choice(["sub-problem", "part", "move"]), "skip": rng.random() < 0.5},
        {"do": "panel", "name": rng.choice(["code", "inspector", "matrix"])},
    ]
    return watcher.ask(**rng.choice(commands))


def an_action(watcher, rng):
    """Something that is one step of Undo."""
    shown, controls = watcher.player.shown, watcher.controls
    point = rng.randrange(shown.instance.n)
    xy = rng.uniform(0, 90), rng.uniform(0, 70)

    def other(name, *values):
        return watcher.choose, name, rng.choice([value for value in values if value != controls[name]])

    actions = [
        (watcher.edit, "label", point, (int(shown.positions[point]) + 1) % shown.instance.p),
        (watcher.edit, "add", *xy),
        (watcher.edit, "drag", point, *xy),
        (watcher.upload, "table.csv", TABLE),
        (watcher.upload, "crowd.dat", benchmark.encode(CROWD)),
        (watcher.upload, "run.json", saved_run()[0]),
        (lambda: watcher.ask(do="reset"),),
        (lambda: watcher.ask(do="lesson", number=rng.choice([2, 4, 7])),),
        other("example", "Eight villages", "Towns of Switzerland"),
        other("kind", "POPMUSIC", "Tabu alone", "Whole map", "Auto"),
        other("work_limit", None, 4000, 9000),
    ]
    if "objective" in controls:
        actions += [other("objective", "f", "hidden")] * 3
    if shown.instance.n > 3:
        actions.append((watcher.edit, "delete", point))
    if shown.method.kind == "popmusic":
        actions += [other("r", 3, 5, 8), (watcher.edit, "seed", point)] * (not shown.replayed.edit)
    if "p" in controls:
        actions += [other("p", "2", "4", "8")] * 2
    if "font_size" in controls:
        actions += [other("font_size", 8, 14), other("y", "y", "z"), other("text", "name", "code")] * 2
    if watcher.facts["lesson"]:
        actions += [(lambda: watcher.ask(do="lesson", number=None),), (lambda: watcher.ask(do="answer", choice=1),)] * 2
    if watcher.player.at_last_edit:
        actions += [(lambda: watcher.ask(do="back"),)] * 3
    function, *args = rng.choice(actions)
    return function(*args)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
@on_a_loop
async def test_any_action_can_be_undone_any_refusal_changes_nothing_and_any_state_comes_back(seed):
    rng = random.Random(seed)
    watcher = await Watcher(instance=CROWD if seed % 3 == 0 else None).open()
    history, trail = watcher.tab.history, []
    for _ in range(12):
        for _ in range(rng.randrange(3)):
            await a_move(watcher, rng)
        before = watcher.picture()
        await watcher.upload(*rng.choice(list(REFUSED.items())))
        assert watcher.error and watcher.picture() == before

        await an_action(watcher, rng)
        after = watcher.picture()
        await watcher.undo()
        assert watcher.picture() == before
        await watcher.do(history.redo)
        assert watcher.picture() == after
        trail.append(before)

        reloaded = await Watcher(instance=CROWD).open(history.now.stored())
        assert reloaded.picture() == after
        assert reloaded.tab.history.now.stored() == history.now.stored()
    for expected in reversed(trail):
        await watcher.undo()
        assert watcher.picture() == expected
        await watcher.ask(do="finish")  # the runs that an earlier picture shares with this one must not show it
    assert not history.to_undo


@pytest.mark.parametrize("method", METHODS, ids=repr)
@on_a_loop
async def test_a_run_goes_on_after_undo_as_if_nothing_had_happened(method):
    watcher = await Watcher().open()
    await watcher.do(watcher.tab.open, CROWD, method)
    await watcher.ask(do="go", step=2)
    await watcher.edit("seed" if method.kind != "tabu" else "delete", 7)
    await watcher.ask(do="finish")
    await watcher.undo()
    await watcher.ask(do="finish")
    assert watcher.player.shown.positions.tolist() == pflp.solve(CROWD, method).positions.tolist()


@on_a_loop
async def test_a_command_for_the_picture_from_before_undo_is_not_obeyed():
    watcher = await Watcher().open()
    before = watcher.picture()
    await watcher.choose("example", "Eight villages")
    late = {"do": "edit", "kind": "delete", "values": [0], "seen": watcher.facts["loaded"]}
    await watcher.undo()
    await watcher.do(watcher.tab._handle_msg, late)
    assert watcher.picture() == before


@on_a_loop
async def test_undo_wins_over_a_step_that_is_under_way():
    has_begun, may_end = threading.Event(), threading.Event()

    def slow(sub):
        has_begun.set()
        may_end.wait()

    watcher = await Watcher().open()
    before = watcher.picture()
    await watcher.do(watcher.tab.open, CROWD, pflp.Popmusic(optimiser=slow))
    watcher.tab._handle_msg({"do": "step"})
    await asyncio.to_thread(has_begun.wait)
    watcher.tab.history.undo()
    await watcher.do(may_end.set)
    assert watcher.picture() == before


@on_a_loop
async def test_a_saved_solution_survives_a_replay_that_differs():
    data, positions = saved_run(b'"r": 5', b'"r": 2')
    watcher = await Watcher().open()
    await watcher.upload("run.json", data)
    assert "do not replay" in watcher.error and watcher.player.shown.positions.tolist() == positions


@on_a_loop
async def test_a_saved_run_with_a_wrong_edit_opens_without_it():
    data, _ = saved_run(b'"edits": []', b'"edits": [[4, "delete", 999]]')
    watcher = await Watcher().open()
    await watcher.upload("run.json", data)
    assert "edits after sub-problem 3 are dropped" in watcher.error
    await watcher.ask(do="finish")
    assert watcher.player.shown.positions.tolist() == pflp.solve(CROWD, METHODS[0]).positions.tolist()


@pytest.fixture(scope="module")
def stored():
    async def work():
        watcher = await Watcher().open()
        await watcher.upload("table.csv", TABLE)
        await watcher.ask(do="step", count=3)
        await watcher.edit("label", 3, 3)
        await watcher.choose("r", 7)
        await watcher.ask(do="compare")
        return json.loads(json.dumps(watcher.tab.history.now.stored()))

    return asyncio.run(work())


def paths_in(node, path=()):
    for key, child in node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ():
        yield (*path, key)
        yield from paths_in(child, (*path, key))


@given(data=st.data())
def test_damaged_work_is_refused_or_can_be_shown(stored, data):
    damaged = node = copy.deepcopy(stored)
    *parents, last = data.draw(st.sampled_from(list(paths_in(stored))))
    for key in parents:
        node = node[key]
    node[last] = data.draw(junk)

    async def reload():
        watcher = Watcher()
        try:
            await watcher.open(damaged)
        except pflp.InputError:
            assert watcher.tab.history.now == WatchWork()
        else:
            assert watcher.facts["status"].startswith("Sub-problem")

    asyncio.run(reload())


def test_work_of_a_later_version_is_refused(stored):
    with pytest.raises(pflp.InputError, match="version 3"), refusing_damage():
        WatchWork.from_stored(stored | {"version": 3}, None, our_course(), lambda _: None)
