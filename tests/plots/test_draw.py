"""`pflp.draw`."""

from dataclasses import replace

import holoviews as hv
import numpy as np
import pytest

import pflp


def layers_of(overlay):
    return {renderer.name: renderer.data_source.data for renderer in hv.render(overlay, backend="bokeh").renderers}


def test_the_solution_is_drawn_with_its_conflicts_and_marks():
    figure = pflp.example("figure1")
    layers = layers_of(pflp.draw(figure, [3, 1, 2], marked=[2]))
    assert layers["labels"]["left"].tolist() == figure.geometry.boxes[[3, 5, 10], 0].tolist()
    assert len(layers["conflicts"]["left"]) == pflp.evaluate(figure, [3, 1, 2])[0]
    assert layers["marked"]["left"].tolist() == [figure.geometry.boxes[10, 0]]


def test_an_example_has_its_country_and_a_namesake_has_none():
    assert "lakes" in layers_of(pflp.draw(pflp.example("swiss-towns")))
    assert "land" not in layers_of(pflp.draw(replace(pflp.generate(20), name="germany")))


def test_overlaps_that_fit_no_map_are_drawn_as_links():
    ring = pflp.Instance(3, 1, np.arange(0, 8, 2), np.array([1, 2, 0, 2, 0, 1]))
    assert len(layers_of(pflp.draw(ring))["links"]["x0"]) == 3


@pytest.mark.parametrize("marked", [[999], [-4], ["A"], [[0], [1, 2]]], ids=str)
def test_marking_what_is_no_point_is_refused(marked):
    with pytest.raises(pflp.InputError, match="marked"):
        pflp.draw(pflp.example("figure1"), marked=marked)
