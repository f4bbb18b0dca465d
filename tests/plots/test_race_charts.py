"""The race's charts give each method its own numbers, under its own name."""

import numpy as np
import pytest

from pflp.plots import race_charts
from pflp.replay.race import Race, Runner


def runner(millions, f):
    return Runner(work=np.array(millions) * 1e6, f=np.array(f))


SMALL = Race(100, popmusic=runner([0, 2], [50, 5]), tabu=runner([0, 1], [50, 7]))
LARGE = Race(400, popmusic=runner([0, 8], [200, 20]), tabu=runner([0, 16], [200, 30]))


@pytest.fixture(autouse=True)
def curves_in_place_of_svg(monkeypatch):
    def curves(figure, _kind):
        return {line.get_label(): line.get_xydata().tolist() for line in figure.axes[0].lines}

    monkeypatch.setattr(race_charts, "figure_bytes", curves)


def test_the_descent_is_f_against_work():
    assert race_charts.descent_chart(LARGE) == {
        "POPMUSIC": [[0, 200], [8, 20]],
        "tabu search alone": [[0, 200], [16, 30]],
    }


def test_the_whole_work_is_drawn_against_n():
    assert race_charts.work_chart([SMALL, LARGE]) == {
        "POPMUSIC": [[100, 2], [400, 8]],
        "tabu search alone": [[100, 1], [400, 16]],
    }
