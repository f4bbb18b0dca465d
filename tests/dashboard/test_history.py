"""The history that every tab keeps its work in."""

import asyncio
from dataclasses import dataclass

import pytest

import pflp
from pflp.dashboard.widgets import history as histories
from pflp.dashboard.widgets.history import History


@dataclass(frozen=True)
class Text:
    letters: str
    nbytes: int = 1


def adding(history, letter, gate=None):
    async def make(job):
        if gate:
            await gate.wait()
        if letter == "!":
            raise pflp.InputError("refused")
        return Text(history.now.letters + letter)

    return make


async def begun(attempt):
    task = asyncio.ensure_future(attempt)
    await asyncio.sleep(0)
    return task


def test_undo_and_redo_walk_the_actions_and_skip_amendments():
    history = History(Text(""))
    history.do("typing a", Text("a"))
    history.amend(Text("A"))
    history.do("typing b", Text("Ab"))
    seen = []
    for move in (history.undo, history.undo, history.undo, history.redo, history.redo, history.redo):
        move()
        seen.append((history.now.letters, history.to_undo, history.to_redo))
    middle, first, last = ("A", "typing a", "typing b"), ("", "", "typing a"), ("Ab", "typing b", "")
    assert seen == [middle, first, first, middle, last, last]
    history.undo()
    history.do("typing c", Text("Ac"))
    assert not history.to_redo


def test_attempts_take_turns_and_one_that_fails_changes_nothing():
    async def use():
        history, gate = History(Text("")), asyncio.Event()
        slow = await begun(history.attempt("a", adding(history, "a", gate)))
        refused = await begun(history.attempt("!", adding(history, "!")))
        quick = await begun(history.attempt("b", adding(history, "b")))
        settled = await begun(history.settled())
        assert history.busy and history.now == Text("")
        gate.set()
        assert await slow and await quick
        with pytest.raises(pflp.InputError, match="refused"):
            await refused
        assert await settled == Text("ab") and not history.busy
        history.undo()
        assert (history.now, history.to_undo) == (Text("a"), "a")

    asyncio.run(use())


@pytest.mark.parametrize("how", ["undo", "overtake", "close"])
def test_a_dropped_attempt_changes_nothing_and_holds_up_no_other(how):
    async def use():
        history, never = History(Text("")), asyncio.Event()
        stuck = await begun(history.attempt("opening a", adding(history, "a", never)))
        if how != "overtake":
            getattr(history, how)()
        is_done = await history.attempt("opening b", adding(history, "b"), "opening" if how == "overtake" else None)
        assert not await stuck
        assert (is_done, history.now) == ((False, Text("")) if how == "close" else (True, Text("b")))

    asyncio.run(use())


@pytest.mark.parametrize(("nbytes", "undos"), [(1, 100), (histories.MOST_BYTES // 3, 3), (histories.MOST_BYTES * 2, 1)])
def test_the_past_is_limited_but_never_empty(nbytes, undos):
    history = History(Text("", nbytes))
    for length in range(1, 121):
        history.do("typing", Text("a" * length, nbytes))
    while history.to_undo:
        history.undo()
    assert len(history.now.letters) == 120 - undos
