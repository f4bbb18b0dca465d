"""Saved runs."""

import json
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pflp
from pflp.dashboard.watch.scene import Scene
from pflp.reading import is_saved_run
from pflp.replay import saved_runs
from pflp.replay.player import Player
from tests.support.playing import CROWD, METHODS, do, junk, picture_of
from tests.support.released import FIRST_RELEASE


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_saved_run_holds_an_uploaded_instance_however_it_is_saved_again(encoding):
    player = Player(pflp.recover(replace(CROWD, geometry=None)), METHODS[0])
    do(player, "go", 7, 6)
    data = saved_runs.save(player).decode().replace("\n", "\r\n").encode(encoding)
    again = saved_runs.load(data, "run.json")
    assert is_saved_run(data) and picture_of(again) == picture_of(player)
    assert again.shown.instance.geometry.kind == "reconstructed"


@pytest.mark.slow
@given(st.data())
@settings(max_examples=400)
def test_a_damaged_saved_run_is_refused_or_opens(data):
    document = place = json.loads((FIRST_RELEASE / "run.json").read_bytes())
    while True:
        key = data.draw(st.sampled_from(list(place) if isinstance(place, dict) else range(len(place))))
        if not (place[key] and isinstance(place[key], dict | list) and data.draw(st.integers(0, 4))):
            break
        place = place[key]
    place[key] = data.draw(junk)
    with suppress(pflp.InputError):
        player = saved_runs.load(json.dumps(document).encode(), "run.json")
        assert Scene(player).contents()[0]["status"].startswith("Sub-problem")


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data[:900], "run.json, line .*cut short"),
        (lambda data: data.replace(b'"version": 1', b'"version": 4'), "upgrade pflp"),
        (lambda data: data.replace(b'"indptr"', b'"other"'), "'indptr' is missing"),
        (lambda data: data.replace(b'"r": 5', b'"r": 99999'), "r must be a whole number from 1 to 150"),
        (lambda data: b"[" * 200_000, "damaged"),
        (lambda data: b"[" + b"0," * 2_000_000, "limit"),
    ],
)
def test_a_damaged_saved_run_gets_its_cause(damage, cause):
    with pytest.raises(pflp.InputError, match=cause):
        saved_runs.load(damage(saved_runs.save(Player(CROWD, METHODS[0]))), "run.json")
