"""What users stored with a release opens whole: links, saved runs, a sweep's CSV and pins."""

from urllib.parse import parse_qsl

import pandas as pd
import pytest

import pflp
from pflp.replay import saved_runs
from pflp.replay.links import follow
from tests.support.playing import from_link, picture_of
from tests.support.released import FIRST_RELEASE, SECOND_RELEASE, digits, records, released_file


def on_show(player):
    player.work()
    shown = player.shown
    return {
        "place": list(player.place),
        "by": player.by,
        "skip": player.skip,
        "method": repr(shown.method),
        "f": shown.score.f,
        "c": shown.score.c,
        "parts": shown.parts.tolist(),
        "positions": digits(shown.positions),
        "working_copy": digits(shown.working_copy),
        "in_o": digits(shown.in_o),
    }


@pytest.mark.parametrize("record", records("links.json"), ids=lambda record: record["query"][:60])
def test_a_link_opens_the_released_view(record):
    player = follow(dict(parse_qsl(record["query"])), None, pytest.fail)
    assert {"query": record["query"], **on_show(player)} == record


@pytest.mark.parametrize("record", records("runs.json"), ids=lambda record: record["file"])
def test_a_saved_run_opens_the_released_view(record):
    player = saved_runs.load(released_file(record["file"]).read_bytes(), record["file"])
    assert {"file": record["file"], **on_show(player)} == record


def test_a_sweep_resumes_from_its_released_rows(tmp_path):
    lines = (FIRST_RELEASE / "sweep.csv").read_bytes().splitlines(keepends=True)
    file = tmp_path / "sweep.csv"
    file.write_bytes(b"".join(lines[:6]))
    instances = [pflp.generate(80, seed, density=1.5) for seed in (0, 1)]
    pflp.sweep(instances, pflp.Popmusic(), r=[5, 10], border=["ignored", "fixed"], out=file, workers=1)

    released = pd.read_csv(FIRST_RELEASE / "sweep.csv").drop(columns="format")  # it is written in the present one
    resumed = pd.read_csv(file)[released.columns]
    pd.testing.assert_frame_equal(resumed[:5], released[:5])  # the same seconds: these were not run again
    results = released.columns.drop(["seconds", "version"])
    pd.testing.assert_frame_equal(resumed[results], released[results])


@pytest.mark.parametrize("pins", [FIRST_RELEASE / "labels.csv", SECOND_RELEASE / "labels.csv"], ids=["v1", "v2"])
def test_released_labels_come_back_as_pins(pins):
    released = pd.read_csv(pins)
    table = pflp.label(
        FIRST_RELEASE / "towns.csv", priority="population", size=(700, 450), leaders=True, pins=pins
    ).table
    columns = ["text", "shown", "x0", "y0", "x1", "y1", "x", "y", "leader"]
    columns += [name for name in ("rank_class", "font_size", "bold") if name in released]
    pd.testing.assert_frame_equal(table[columns], released[columns], check_dtype=False, atol=0.002)


def test_a_link_with_an_edit_gives_the_released_status_line():
    player, complaints = from_link('v=1&example=swiss-towns&p=4&method=popmusic&r=5&step=21&edits=[[3,"label",0,2]]')
    assert picture_of(player).status == "Sub-problem 20 · f(S) = 37 · c(S) = 66 · best f = 37"
    assert not complaints
