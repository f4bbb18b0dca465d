"""Each tab of `panel serve app.py` does its main job in Firefox, and a reload keeps the work."""

import base64
import io

import numpy as np
import pandas as pd
from marionette_driver import Wait
from PIL import Image

import pflp
from tests.support.benchmark_files import as_dat
from tests.support.data import ROOT
from tests.support.firefox import SECONDS_TO_WAIT


def coloured_pixels(element):
    picture = Image.open(io.BytesIO(base64.b64decode(element.marionette.screenshot(element)))).convert("RGB")
    return (np.ptp(np.asarray(picture), axis=2) > 40).sum()


def test_a_visitor_steps_a_benchmark_file_tunes_labels_and_reloads(server, firefox, tmp_path):
    instance = pflp.generate(60, 1, density=2)
    file = tmp_path / "mine.dat"
    file.write_bytes(as_dat(instance))
    waiting = Wait(firefox.driver, SECONDS_TO_WAIT)

    firefox.driver.navigate(server)
    firefox.find("p#status", "Sub-problem 0")
    firefox.upload(file)
    firefox.find("#caption", "mine: 60 points")
    firefox.press("Step")
    step = next(step for step in pflp.steps(instance, pflp.Popmusic(r=6)) if step.moves)
    status = f"Sub-problem {step.number} · f(S) = {step.f} "
    firefox.find("p#status", status)
    waiting.until(lambda _: coloured_pixels(firefox.find("#map")) > 1000, message="the map is not painted")

    firefox.press("Tune")
    firefox.find("#left-figures", f"f = {pflp.solve(instance, pflp.Popmusic()).f},")

    firefox.press("Label")
    firefox.find("text[data-row]", "London")
    firefox.upload(ROOT / "assets" / "towns.csv")
    firefox.find("text[data-row]", "Kreuzlingen")
    firefox.press("CSV")
    labels = tmp_path / "towns labels.csv"
    waiting.until(lambda _: labels.exists() and labels.stat().st_size, message="nothing was downloaded")
    assert len(pd.read_csv(labels)) == 95

    firefox.driver.refresh()
    firefox.find("text[data-row]", "Kreuzlingen")
    firefox.press("Watch")
    firefox.find("p#status", status)
    assert firefox.script_errors() == []

    firefox.driver.navigate("data:text/html,<script type=module>throw new Error('on purpose')</script>")
    Wait(firefox.driver, 30).until(lambda _: firefox.script_errors(), message="a script's error would go unnoticed")
