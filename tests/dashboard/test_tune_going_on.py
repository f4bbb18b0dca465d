"""A sweep on the page never makes a run twice, and says truly what Run will do."""

import asyncio
import contextlib
import io
import threading

import pandas as pd
import pytest

import pflp
from pflp.dashboard.tune.methods import NOW
from pflp.dashboard.widgets.background import HEAVY
from pflp.lab import running
from tests.support.benchmark_files import as_dat
from tests.support.table_files import zipped
from tests.support.tuning import (
    choose,
    idle,
    layers_of,
    open_view,
    press,
    reloaded,
    said,
    stored,
    tab_on,
    until,
    upload,
)

MAP = pflp.generate(60, density=2)
GENERATED = [pflp.generate(40, seed, clustered=True) for seed in range(3)]
GOES_ON = "Run goes on from them."


class Solver:
    """Counts the runs that a sweep makes. Those after the first `allowed` wait until they are let go or cancelled."""

    def __init__(self):
        self.made = []
        self.allowed = 10**6
        self._lock = threading.Lock()

    def __call__(self, instance, method, cancel):
        while not cancel.is_set():
            with self._lock:
                if len(self.made) < self.allowed:
                    self.made.append((instance.name, repr(method)))
                    break
            cancel.wait(0.01)
        return pflp.solve(instance, method, cancel=cancel)


@pytest.fixture
def solver(monkeypatch):
    solver = Solver()
    monkeypatch.setattr(running, "solve", solver)
    monkeypatch.setattr(running, "local_cores", lambda: 1)  # so that the runs are made in order
    return solver


async def sweep_stuck_after(runs, solver):
    """A sweep of 3 values of r on GENERATED, with a fixed border."""
    solver.allowed = runs
    tab = tab_on(MAP)
    view = open_view(tab, "sweep")
    choose(tab.sliders.form, "border", "fixed")
    choose(view.axis_forms[0], "values", "2:6:2")
    for name, value in {"source": "Clustered", "n": "40", "count": 3}.items():
        choose(view.run_on_form, name, value)
    view.clicked("run", "")
    await until(lambda: len(tab.runs()) == runs)
    return tab, view


async def finish(tab, solver):
    solver.allowed = 10**6
    await press(tab.batch_views["sweep"], "run")
    assert said(tab) == ["Done: 9 of 9 runs.", ""]
    assert len(solver.made) == len(set(solver.made)) == 9
    expected = [pflp.solve(each, pflp.Popmusic(r=r, border="fixed")).c for each in GENERATED for r in (2, 4, 6)]
    assert tab.runs()["c"].tolist() == expected


async def opened(data):
    tab = tab_on(MAP)
    await upload(open_view(tab, "sweep"), "runs.csv", data)
    return tab


@pytest.mark.slow
@pytest.mark.parametrize("done", [2, 4])
def test_a_cancelled_sweeps_file_sets_the_controls_and_only_the_missing_runs_are_made(solver, done):
    async def use():
        tab, view = await sweep_stuck_after(done, solver)
        await press(view, "cancel")
        assert said(tab)[0] == f"Cancelled: {done} of 9 runs. {GOES_ON}"
        saved = pd.read_csv(io.BytesIO(view.batch.results.csv))
        assert saved["format"].tolist() == ["pflp-sweep-2"] * done

        tab = await opened(saved[::-1].to_csv(index=False, sep=";").encode())  # as a spreadsheet may leave it
        tab = await reloaded(stored(tab), MAP)
        assert said(tab)[0] == f"runs.csv: {done} of 9 runs. {GOES_ON}"
        await finish(tab, solver)
        assert b"pflp_plan" not in tab.batch_views["sweep"].batch.results.csv

    asyncio.run(use())


def test_python_goes_on_from_the_pages_file(solver, tmp_path):
    async def use():
        _, view = await sweep_stuck_after(4, solver)
        await press(view, "cancel")
        (tmp_path / "runs.csv").write_bytes(view.batch.results.csv)

    asyncio.run(use())
    solver.allowed = 10**6
    pflp.sweep(GENERATED, pflp.Popmusic(border="fixed"), r=[2, 4, 6], out=tmp_path / "runs.csv")
    assert len(solver.made) == len(set(solver.made)) == 9


@pytest.mark.slow
@pytest.mark.parametrize("plan", [None, "{", '{"version": 2}', '{"version": 1, "planned": 9, "controls": 3}'])
def test_a_file_without_a_usable_plan_goes_on_as_its_rows_suggest(solver, plan):
    solver.allowed = 7
    cancel = threading.Event()
    with pytest.warns(UserWarning, match="stopped after 7"):
        stop_at_seven = lambda done, _: done == 7 and cancel.set()  # noqa: E731
        runs = pflp.sweep(GENERATED, pflp.Popmusic(border="fixed"), r=[2, 4, 6], cancel=cancel, progress=stop_at_seven)

    async def use():
        tab = await opened((runs.assign(pflp_plan=plan) if plan else runs).to_csv(index=False).encode())
        assert said(tab)[0] == f"runs.csv: 7 of 9 runs. {GOES_ON}"
        await finish(tab, solver)

    asyncio.run(use())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("instances", "method", "vary"),
    [
        (GENERATED, pflp.Popmusic(m=7), {"r": [2, 4], "preferences": [False, True]}),
        (GENERATED[:1], pflp.Auto(), {"effort": ["fast", "normal"], "seed": [0, 1, 2]}),
        (GENERATED, pflp.Tabu(tenure_factor=0.5), {}),
        (GENERATED, [pflp.Tabu(), pflp.Auto(effort="fast")], {"seed": [0, 1]}),
        (GENERATED, [pflp.Popmusic(r=2), pflp.Popmusic(r=4), pflp.Popmusic(r=4, border="fixed")], {}),
        ([MAP], pflp.Popmusic(), {"candidate_factor": [0.25, 1.0]}),
    ],
)
def test_run_after_opening_a_finished_sweep_gives_its_rows_and_makes_none(solver, instances, method, vary):
    runs = pflp.sweep(instances, method, **vary)

    async def use():
        tab = await opened(runs.to_csv(index=False).encode())
        assert said(tab) == [f"runs.csv: {len(runs)} runs.", ""]
        assert not tab.history.now.batches["sweep"].summary.findings.settings["mean"].isna().any()
        await press(tab.batch_views["sweep"], "run")
        assert sorted(tab.runs()["seconds"]) == sorted(runs["seconds"]) and len(solver.made) == len(runs)

    asyncio.run(use())


def test_a_file_that_the_controls_cannot_ask_for_opens_and_leaves_them():
    runs = pflp.sweep(GENERATED, r=[2, 500]).head(5)

    async def use():
        tab = await opened(runs.to_csv(index=False).encode())
        assert said(tab)[0] == "runs.csv: 5 of 6 runs. The controls ask for other runs, so Run starts a new sweep."
        assert tab.history.now.methods[NOW].r == 30 and len(tab.runs()) == 5

    asyncio.run(use())


@pytest.mark.slow
def test_a_file_goes_on_once_its_instances_are_opened(solver):
    files = {f"{name}.dat": as_dat(instance) for name, instance in zip("abc", GENERATED, strict=True)}

    async def use():
        tab = tab_on(MAP)
        view = open_view(tab, "sweep")
        await upload(view, "3 files", zipped(files))
        solver.allowed = 6
        view.clicked("run", "")
        await until(lambda: len(tab.runs()) == 6)
        await press(view, "cancel")
        data = view.batch.results.csv

        tab = await opened(data)
        view = tab.batch_views["sweep"]
        assert said(tab)[0].endswith("6 of 15 runs. To go on from them, choose or open their instances, such as a.")
        await upload(view, "2 files", zipped({"runs.csv": data, "more.csv": data}))
        assert said(tab)[1] == "2 files: open a sweep's CSV file by itself, in the Sweep view"
        await upload(view, "mine.zip", zipped(files | {"runs.csv": data}))
        assert said(tab)[0].endswith(GOES_ON)
        solver.allowed = 10**6
        await press(view, "run")
        assert len(solver.made) == len(tab.runs()) == 15

    asyncio.run(use())


@pytest.mark.slow
def test_a_sweep_that_a_reload_cut_off_goes_on_and_an_added_value_makes_only_its_runs(solver):
    async def use():
        tab, _ = await sweep_stuck_after(4, solver)
        entries = stored(tab)
        tab.close()
        await idle()
        tab = await reloaded(entries, MAP)
        assert said(tab)[0] == f"Cut off: 4 of 9 runs. {GOES_ON}"
        await finish(tab, solver)
        view = tab.batch_views["sweep"]
        choose(view.axis_forms[0], "values", "2:6:2, 9")
        await press(view, "run")
        assert len(tab.runs()) == 12 and solver.made[9:] == [
            (each.name, "Popmusic(r=9, border='fixed')") for each in GENERATED
        ]

    asyncio.run(use())


@pytest.mark.slow
def test_run_goes_on_exactly_when_the_page_says_so(solver):
    async def use():
        tab, view = await sweep_stuck_after(4, solver)
        await press(view, "cancel")
        solver.allowed = 10**6
        earlier = set(solver.made)
        changes = [
            (view.axis_forms[0], "values", "2, 4"),
            (view.axis_forms[0], "values", "6, 4, 2, 1"),
            (view.axis_forms[1], "parameter", "Border"),
            (tab.sliders.form, "border", "ignored"),
            (tab.sliders.form, "r", 9),
            (tab.sliders.form, "m", 9),
            *((view.run_on_form, *change) for change in [("count", 1), ("count", 2), ("n", "41"), ("seeds", 2)]),
            *((view.run_on_form, "source", source) for source in ["Uniform", "As in Live"]),
        ]
        promises = []
        for form, name, value in changes:
            choose(form, name, value)
            promises.append(GOES_ON in said(tab)[0])
            solver.made.clear()
            await press(view, "run")
            assert (len(tab.runs()) - len(solver.made) == 4) == promises[-1] and not earlier & set(solver.made)
            tab.history.undo()
            tab.history.undo()
        assert promises.count(True) == 5

    asyncio.run(use())


@pytest.mark.slow
def test_undo_stops_a_sweep_and_loses_no_run_that_came_after_another_change(solver):
    async def use():
        tab, view = await sweep_stuck_after(2, solver)
        tab.history.undo()
        await idle()
        assert tab.runs().empty and not view.running
        tab.history.redo()
        assert said(tab)[0] == f"Cancelled: 2 of 9 runs. {GOES_ON}"

        view.clicked("run", "")
        await until(lambda: said(tab)[0].startswith("Running"))
        choose(view.results_view.comparison_form, "measure", "work")
        solver.allowed = 10**6
        await idle()
        tab.history.undo()
        await idle()
        assert said(tab)[0] == "Done: 9 of 9 runs." and view.batch.summary.findings.measure == "f"

    asyncio.run(use())


def test_run_waits_while_a_box_holds_a_refused_value_and_a_refused_sweep_keeps_the_results(solver):
    async def use():
        tab, view = await sweep_stuck_after(2, solver)
        await press(view, "cancel")
        boxes = [(view.run_on_form, "count", 0), (view.axis_forms[0], "values", "0"), (tab.sliders.form, "m", 0)]
        for form, name, wrong in boxes:
            right = form.values[name]
            choose(form, name, wrong)
            await press(view, "run")
            assert "must be a whole number" in form.refusal and said(tab)[1].endswith(form.refusal)
            choose(form, name, right)
            assert said(tab) == [f"Cancelled: 2 of 9 runs. {GOES_ON}", ""]
        choose(view.run_on_form, "source", "Uploaded")
        await press(view, "run")
        assert said(tab)[1].startswith("Open a zip") and len(tab.runs()) == 2

    asyncio.run(use())


def test_a_sweep_needs_no_place_in_the_queue_of_uploads(solver):
    async def use():
        with contextlib.ExitStack() as places:
            while HEAVY.acquire(blocking=False):
                places.callback(HEAVY.release)
            tab, _ = await sweep_stuck_after(9, solver)
            await idle()
        assert said(tab)[0] == "Done: 9 of 9 runs."

    asyncio.run(use())


@pytest.mark.slow
def test_the_chart_on_show_is_that_of_the_last_sweep():
    async def use():
        tab = tab_on(MAP)
        view = open_view(tab, "sweep")
        choose(view.run_on_form, "source", "As in Live")
        steps = [(0, "Sub-problem size r"), (1, "Border"), (1, "Nothing else"), (0, "Border"), (1, "Preferences")]
        curve, cells = ["Area.Means", "Curve.Means", "Scatter.Means"], ["Rectangles.Cells", "Labels.Numbers"]
        dots = ["Segments.Means", "Scatter.Means"]
        for (axis, label), layers in zip(steps, [curve, cells, curve, dots, cells], strict=True):
            choose(view.axis_forms[axis], "parameter", label)
            await press(view, "run")
            figure = view.results_view.charts.figures["effect"].figure
            assert list(layers_of(figure)) == layers

    asyncio.run(use())
