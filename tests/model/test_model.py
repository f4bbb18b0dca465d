import itertools
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pflp
from pflp.model import editing
from pflp.model.overlaps import find_overlaps
from tests.support.reference import Problem, instances


def listed(instance):
    return {
        (x * instance.p + k, y * instance.p + m)
        for (x, k), near in Problem(instance).conflicts.items()
        for y, m in near
    }


def overlapping(instance):
    """By comparing every pair of boxes."""
    a, b = instance.geometry.boxes[:, None], instance.geometry.boxes[None]
    meet = (np.minimum(a[..., 2:], b[..., 2:]) > np.maximum(a[..., :2], b[..., :2])).all(axis=2)
    return {(i, j) for i, j in np.argwhere(meet).tolist() if i // instance.p != j // instance.p}


def test_figure_1_of_the_paper():
    instance = pflp.example("figure1")
    assert pflp.evaluate(instance, [3, 1, 0], preferences=True) == (3, 7)
    assert {(3, 5), (5, 8)} <= listed(instance) and (3, 8) not in listed(instance)


@given(instances(40))
def test_the_grid_finds_exactly_the_overlapping_boxes(instance):
    assert listed(instance) == overlapping(instance)


def test_the_grid_copes_with_a_far_outlier_and_with_threads():
    assert pflp.Instance.from_points([(0, 0), (1, 1), (1e11, -1e11)], (4, 4)).conflicts == 9
    large = pflp.generate(60_000, 1)
    for point in range(0, 60_000, 2999):
        own, boxes = large.geometry.boxes[4 * point], large.geometry.boxes
        meet = np.flatnonzero(((boxes[:, :2] < own[2:]) & (own[:2] < boxes[:, 2:])).all(axis=1))
        assert (
            large.indices[large.indptr[4 * point] : large.indptr[4 * point + 1]].tolist()
            == meet[meet // 4 != point].tolist()
        )


@given(instances(), st.booleans(), st.randoms())
def test_f_and_c_follow_their_definitions(instance, preferences, random):
    s, problem = {x: random.randrange(instance.p) for x in range(instance.n)}, Problem(instance, preferences)
    assert pflp.evaluate(instance, list(s.values()), preferences) == (problem.f(s), problem.c(s) / 10)


def test_positions_lie_where_the_manual_says():
    boxes = pflp.Instance.from_points([(0, 0)], (4, 2), p=8).geometry.boxes
    assert ((boxes[:, :2] + boxes[:, 2:]) / 2).tolist() == [
        [2, 1],
        [-2, 1],
        [-2, -1],
        [2, -1],
        [2, 0],
        [0, 1],
        [-2, 0],
        [0, -1],
    ]


def test_generated_instances_have_lorenas_density_and_depend_on_the_seed():
    assert np.mean([pflp.generate(1000, seed).conflicts / 2000 for seed in range(20)]) == pytest.approx(4.85, rel=0.03)
    assert pflp.generate(20_000).conflicts / 40_000 == pytest.approx(4.85, rel=0.03)
    assert pflp.generate(1000, clustered=True).conflicts > 1.3 * pflp.generate(1000).conflicts
    assert listed(pflp.generate(200, 3)) == listed(pflp.generate(200, 3)) != listed(pflp.generate(200, 4))


def test_examples_have_their_names():
    assert (pflp.example("switzerland").n, pflp.example("germany").n, pflp.example("random").n) == (95, 1139, 1000)
    assert "Zürich" in pflp.example("swiss-towns", p=8).names and "Berlin" in pflp.example("Germany").names


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: pflp.Instance(2, 1, [0, 1, 2], [1, 7]), "does not exist"),
        (lambda: pflp.Instance(2, 1, [0, 1, 2], [1, -1]), "does not exist"),
        (lambda: pflp.Instance(2, 1, [0, 1, 1], [1]), "one side only"),
        (lambda: pflp.Instance(1, 2, [0, 1, 2], [1, 0]), "its own point"),
        (lambda: pflp.Instance(3, 1, [0, 2, 3, 4], [2, 1, 0, 0]), "rising order"),
        (lambda: pflp.Instance(2, 1, [0, 9, 2], [1, 0]), "indptr must rise"),
        (lambda: pflp.Instance(2, 1, [0.0, 1.0, 2.0], [1, 0]), "whole numbers"),
        (lambda: pflp.Instance.from_points([(0, np.nan)], (1, 1)), "finite"),
        (lambda: pflp.Instance.from_points([(0, 0)], (-1, 1)), "negative"),
        (lambda: pflp.Instance.from_points([(0, 0)], (1, 1), names=["x" * 1001]), "limit is 1,000"),
        (lambda: pflp.Instance.from_points(np.zeros((20_000, 2)), (1, 1)), "50,000,000 conflicts"),
        (lambda: find_overlaps(pflp.generate(100).geometry.boxes, 4, limit=10), "more than 10 conflicts"),
        (lambda: pflp.generate(10**9), "number of points"),
        (lambda: pflp.generate(10, p=3), "2, 4 or 8"),
        (lambda: pflp.generate(10, seed=-1), "seed"),
        (lambda: pflp.example("atlantis"), "switzerland"),
        (lambda: pflp.evaluate(pflp.generate(2), [0, 4]), "from 0 to 3"),
        (lambda: pflp.solve(pflp.generate(2), start=[0]), "2 whole numbers"),
        (lambda: pflp.solve("file.dat"), "expected an instance"),
        (lambda: pflp.steps(pflp.generate(2), pflp.Tabu), "expected a method"),
        (lambda: pflp.Popmusic(r=0), "r must be a whole number from 1"),
        (lambda: pflp.Popmusic(tenure_factor=float("nan")), "tenure_factor"),
        (lambda: pflp.Popmusic(effort="fast"), "no parameter 'effort'"),
        (lambda: pflp.Auto(effort="heroic"), "fast, normal, thorough"),
        (lambda: setattr(pflp.Auto(), "threads", True), "threads"),
        (lambda: pflp.generate(10, density="1"), "density must be a number"),
        (lambda: pflp.generate(np.array([5, 6])), "number of points"),
        (lambda: pflp.Instance.from_points([(0, 0)], (1, 1), gap="wide"), "gap must be a number"),
        (lambda: pflp.evaluate("file.dat", [0]), "expected an instance"),
        (lambda: pflp.recover("file.dat"), "expected an instance"),
    ],
)
def test_bad_input_is_refused_before_it_reaches_a_kernel(make, cause):
    with pytest.raises(pflp.InputError, match=cause):
        make()


@pytest.mark.slow
@pytest.mark.parametrize("whole", [np.uint8, np.int32, np.int64, np.uint64])
@pytest.mark.parametrize("real", [np.int64, np.float32, np.float64])
def test_numpy_numbers_do_what_pythons_do(whole, real):
    plain = pflp.generate(200, 3, p=8, clustered=True, density=2)
    other = pflp.generate(whole(200), whole(3), p=whole(8), clustered=np.True_, density=real(2))
    assert other.name == plain.name and listed(other) == listed(plain)
    rebuilt = pflp.Instance(whole(200), whole(8), plain.indptr, plain.indices)
    assert (type(rebuilt.n), type(rebuilt.p)) == (int, int)
    points = plain.geometry.points
    spaced = pflp.Instance.from_points(points, (real(30), real(5)), whole(4), gap=real(2))
    assert listed(spaced) == listed(pflp.Instance.from_points(points, (30, 5), 4, gap=2))
    assert type(replace(plain.geometry, missing=whole(1)).missing) is int
    assert pflp.evaluate(plain, [whole(1)] * 200, np.True_) == pflp.evaluate(plain, [1] * 200, True)
    assert pflp.example("swiss-towns", p=whole(8)).conflicts == pflp.example("swiss-towns", p=8).conflicts


def test_checked_arrays_cannot_be_changed_afterwards():
    indices = np.array([1, 0], np.int32)
    instance = pflp.Instance(2, 1, np.array([0, 1, 2]), indices)
    indices[0] = 99
    for copy in (instance, pickle.loads(pickle.dumps(instance))):
        assert copy.indices.tolist() == [1, 0] and not copy.indices.flags.writeable


def test_names_stay_text_in_a_notebook():
    instance = replace(pflp.generate(3), name="<b>&")
    assert "&lt;b&gt;&amp;" in instance._repr_html_() and "<b>" not in pflp.solve(instance)._repr_html_()


@given(instances(), st.lists(st.tuples(st.sampled_from("adx"), st.integers(0, 99), st.integers(0, 9)), max_size=5))
def test_edits_keep_the_conflicts_true_to_the_map(instance, edits):
    for kind, a, b in edits:
        if kind == "a" or not instance.n:
            instance = editing.add(instance, (a % 9, b))
        elif kind == "d":
            instance = editing.drag(instance, a % instance.n, (b, a % 7))
        else:
            instance = editing.delete(instance, a % instance.n)
        assert listed(instance) == overlapping(instance)


def wrong_share(instance):
    recovered = pflp.recover(replace(instance, geometry=None))
    given, drawn, geometry = listed(instance), overlapping(recovered), recovered.geometry
    assert geometry.kind == "reconstructed" and listed(recovered) == given
    assert (geometry.missing, geometry.extra) == (len(given - drawn) // 2, len(drawn - given) // 2)
    return len(given ^ drawn) / len(given)


@pytest.mark.slow
@pytest.mark.parametrize("size", [(30, 5), (12, 12), (4, 36), (75, 2)])
@pytest.mark.parametrize("whole", [False, True])
def test_a_map_is_recovered_whatever_the_labels_shape(size, whole):
    points = pflp.generate(400, 5).geometry.points
    assert wrong_share(pflp.Instance.from_points(points.round() if whole else points, size)) < 0.015


@pytest.mark.parametrize("order", list(itertools.permutations(range(4)))[1::7])
def test_a_map_is_recovered_whatever_the_order_of_the_corners(order):
    boxes = pflp.generate(300, 2).geometry.boxes.reshape(-1, 4, 4)[:, order].reshape(-1, 4)
    assert wrong_share(pflp.Instance(300, 4, *find_overlaps(boxes, 4))) < 0.015


def test_lorenas_maps_are_recovered(data):
    files = sorted((data / "lorena").glob("d1000_*"))
    recovered = [pflp.recover(pflp.read(file)) for file in files]
    assert len(files) == 25 and wrong_share(recovered[0]) < 0.015
    assert max((each.geometry.missing + each.geometry.extra) / each.conflicts for each in recovered) < 0.015


def test_what_fits_no_map_is_a_graph():
    from pflp.model.instance import adjacency

    scrambled = pflp.Instance(100, 4, *adjacency(*np.random.default_rng(0).integers(0, 400, (2, 3000)), 100, 4))
    for instance in (
        scrambled,
        replace(pflp.generate(100, p=8), geometry=None),
        pflp.Instance(2, 1, [0, 1, 2], [1, 0]),
    ):
        geometry = pflp.recover(instance).geometry
        assert geometry.kind == "graph" and len(np.unique(geometry.points, axis=0)) == instance.n


@pytest.mark.parametrize("n", [0, 1, 2])
def test_maps_without_conflicts_are_recovered(n):
    assert pflp.recover(pflp.Instance(n, 4, [0] * (4 * n + 1), [])).geometry.boxes.shape == (4 * n, 4)
