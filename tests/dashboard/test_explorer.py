"""What `explore` gives, without a browser."""

import asyncio

import pytest

import pflp

CROWD = pflp.generate(60, seed=1, density=3)


def with_app(use):
    """Call `use(app, press)` on an event loop, as in a notebook."""

    async def main():
        app = pflp.explore(CROWD, pflp.Popmusic(r=7))

        async def press(**command):
            await app._watch._answer(command)

        try:
            await asyncio.wait_for(use(app, press), 300)
        finally:
            app.close()

    asyncio.run(main())


async def until(condition):
    while not condition():
        await asyncio.sleep(0.01)


async def finished(app, press):
    await press(do="finish")
    while app._watch._handler.scene.player.busy:
        await press(do="more")


def test_the_parameters_follow_the_page_and_tell_their_watchers():
    async def use(app, press):
        told = []
        app.param.watch(lambda event: told.append(event.new), "positions")
        assert app.instance is CROWD and not app.positions.any() and app.runs.empty
        await finished(app, press)
        expected = pflp.solve(CROWD, pflp.Popmusic(r=7)).positions.tolist()
        assert app.positions.tolist() == told[-1].tolist() == expected

        await press(do="edit", kind="delete", values=[0])
        assert app.instance.n == len(app.positions) == 59
        await press(do="edit", kind="method", values=["tabu", {"m": 9}])
        assert (type(app.method), app.method.m) == (pflp.Tabu, 9)

    with_app(use)


@pytest.mark.parametrize("is_shown", [False, True])
def test_setting_the_instance_and_then_the_method_updates_the_page(is_shown):
    async def use(app, press):
        if is_shown:
            await press(do="hello")
        other = pflp.generate(40, seed=2, density=3)
        app.instance = other
        app.method = pflp.Popmusic(r=4)
        await until(lambda: app._watch.instance() is other)
        await until(lambda: app._watch.history.now.scene.player.shown.method.r == 4)
        await finished(app, press)
        assert app.instance is other and app.method.r == 4
        assert app.positions.tolist() == pflp.solve(other, pflp.Popmusic(r=4)).positions.tolist()

    with_app(use)


def test_tunes_results_arrive_as_runs():
    async def use(app, press):
        app._header.tab = "tune"
        await until(lambda: len(app.runs))
        assert app.runs["f"].tolist() == [pflp.solve(CROWD, pflp.Popmusic()).f]

    with_app(use)


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("instance", "towns.csv", "read, example or generate"),
        ("method", "tabu", "Popmusic"),
        ("method", pflp.Exact(), "exact"),
        ("method", pflp.Popmusic(r=9999), "r "),
    ],
)
def test_what_the_page_cannot_show_is_refused_where_it_is_set(name, value, cause):
    app = pflp.explore(CROWD)
    before = getattr(app, name)
    with pytest.raises(pflp.InputError, match=cause):
        setattr(app, name, value)
    assert getattr(app, name) is before
