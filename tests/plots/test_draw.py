"""`pflp.draw`."""

from dataclasses import replace

import holoviews as hv
import numpy as np
import pytest

import pflp
from tests.support.reference import Problem


def layers_of(overlay):
    return {renderer.name: renderer.data_source.data for renderer in hv.render(overlay, backend="bokeh").renderers}


def test_the_solution_is_drawn_with_its_conflicts_and_marks():
    figure = pflp.example("figure1")
    layers = layers_of(pflp.draw(figure, [3, 1, 2], marked=[2]))
    assert layers["labels"]["left"].tolist() == figure.geometry.boxes[[3, 5, 10], 0].tolist()
    assert len(layers["conflicts"]["left"]) == pflp.evaluate(figure, [3, 1, 2])[0]
    assert layers["marked"]["left"].tolist() == [figure.geometry.boxes[10, 0]]


def boxes_in(layer):
    return np.column_stack([layer[side] for side in ("left", "bottom", "right", "top")])


def test_every_dot_box_and_name_is_where_the_instance_and_the_solution_put_it():
    towns = pflp.example("swiss-towns")
    positions = np.random.default_rng(0).integers(0, towns.p, towns.n)
    layers = layers_of(pflp.draw(towns, positions, marked=[5, -1]))
    chosen = towns.geometry.boxes.reshape(towns.n, towns.p, 4)[np.arange(towns.n), positions]
    solution = dict(enumerate(positions.tolist()))
    problem = Problem(towns)
    in_conflict = [point for point, position in solution.items() if problem.overlapped(solution, point, position)]
    assert 0 < len(in_conflict) < towns.n

    dots = np.column_stack([layers["points"]["x"], layers["points"]["y"]])
    np.testing.assert_allclose(dots, towns.geometry.points, atol=1e-3)
    np.testing.assert_allclose(boxes_in(layers["candidates"]), towns.geometry.boxes, atol=1e-3)
    np.testing.assert_allclose(boxes_in(layers["labels"]), chosen, atol=1e-3)
    np.testing.assert_allclose(boxes_in(layers["conflicts"]), chosen[in_conflict], atol=1e-3)
    np.testing.assert_allclose(boxes_in(layers["marked"]), chosen[[5, -1]], atol=1e-3)
    assert list(layers["labels"]["name"]) == list(towns.names)
    x, y = towns.geometry.points.T
    north_or_south = np.where(chosen[:, 1] + chosen[:, 3] > 2 * y, "north-", "south-")
    east_or_west = np.where(chosen[:, 0] + chosen[:, 2] > 2 * x, "east", "west")
    assert list(layers["labels"]["place"]) == np.char.add(north_or_south, east_or_west).tolist()


def test_the_view_holds_every_candidate_with_little_to_spare():
    instance = pflp.generate(50)
    figure = hv.render(pflp.draw(instance), backend="bokeh")
    low, high = instance.geometry.boxes[:, :2].min(axis=0), instance.geometry.boxes[:, 2:].max(axis=0)
    margins = [
        *(low - (figure.x_range.start, figure.y_range.start)),
        *((figure.x_range.end, figure.y_range.end) - high),
    ]
    assert all(0 < margin < 0.1 * (high - low).max() for margin in margins)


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


def drawn_points(picture, group):
    return getattr(picture, group).I["point"].tolist()


def test_a_step_has_its_seed_its_parts_its_moves_and_o():
    towns = pflp.example("swiss-towns")
    problem, in_o, positions = Problem(towns), set(), np.zeros(towns.n, int)
    boxes = towns.geometry.boxes.reshape(towns.n, towns.p, 4)
    steps = list(pflp.steps(towns, pflp.Popmusic(r=5)))[:12]
    for step in steps:
        in_o = in_o | {step.seed} if step.outcome is pflp.Outcome.UNCHANGED else in_o - set(step.parts)
        for point, _, target in step.changes:
            positions[point] = target
        solution = dict(enumerate(positions.tolist()))
        picture = pflp.draw(towns, step)
        np.testing.assert_allclose(boxes_in(picture.Labels.I), boxes[np.arange(towns.n), positions], atol=1e-3)
        assert drawn_points(picture, "Conflicts") == [
            x for x in solution if problem.overlapped(solution, x, solution[x])
        ]
        assert drawn_points(picture, "Seed") == [step.seed]
        assert drawn_points(picture, "Seed") + drawn_points(picture, "Parts") == list(step.parts)
        assert drawn_points(picture, "Marked") == [point for point, _, _ in step.changes]
        assert len(picture.Arrows.I) == 3 * len(step.changes)  # a shaft and two barbs
        assert drawn_points(picture, "In_o") == sorted(in_o)
        assert picture.Part_names.I["text"].tolist() == [towns.names[part] for part in step.parts]
    assert in_o and any(step.changes for step in steps)


def test_a_step_of_tabu_search_alone_has_moves_but_no_seed():
    villages = pflp.example("villages")
    step = next(pflp.steps(villages, pflp.Tabu()))
    picture = pflp.draw(villages, step, marked=[2])
    assert drawn_points(picture, "Marked") == [*(point for point, _, _ in step.changes), 2]
    assert not (len(picture.Seed.I) or len(picture.Veil.I) or len(picture.In_o.I))


@pytest.mark.parametrize("other", [pflp.generate(30, density=3), pflp.generate(31)], ids=["same size", "larger"])
def test_a_step_of_another_instance_is_refused(other):
    with pytest.raises(pflp.InputError, match="another instance"):
        pflp.draw(other, next(pflp.steps(pflp.generate(30), pflp.Popmusic(r=3))))


def test_an_instance_without_points_is_drawn_by_both_backends():
    nothing = pflp.draw(pflp.generate(0))
    assert len(layers_of(nothing)["labels"]["left"]) == 0
    hv.render(nothing, backend="matplotlib").draw_without_rendering()


def test_a_hidden_label_has_a_ring_and_no_box_or_name():
    towns = pflp.example("swiss-towns")
    step = next(pflp.steps(towns, pflp.Popmusic(r=6, objective="hidden")))
    is_hidden = step.positions == pflp.HIDDEN
    for drawn in (step, step.positions):
        picture = pflp.draw(towns, drawn)
        assert picture.Hidden.I["point"].tolist() == np.flatnonzero(is_hidden).tolist() != []
        assert picture.Labels.I["point"].tolist() == np.flatnonzero(~is_hidden).tolist()
        assert set(picture.Names.I["text"]) == set(np.array(towns.names)[~is_hidden])
