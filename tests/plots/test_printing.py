"""What Watch's PNG and GIF show, read back from their pixels."""

import io

import numpy as np
import pytest
from PIL import Image, ImageFilter, ImageSequence

import pflp
from pflp.dashboard.watch import exports
from pflp.dashboard.watch.scene import Scene
from pflp.replay.player import Player
from tests.support.playing import do

VILLAGES = pflp.example("villages")
METHOD = pflp.Tabu()
WHOLE_MAP = (0.01, 0.17, 0.56, 0.92)  # left, top, right and bottom, as shares of the picture
PLOT_OF_F = (0.6, 0.67, 0.79, 0.88)


def pixels(image, region):
    return np.asarray(image.convert("RGB").crop(np.multiply(region, image.size * 2).round().tolist()), int)


def without_lines(mask):
    return np.asarray(Image.fromarray(mask.astype(np.uint8)).filter(ImageFilter.MinFilter(3)), bool)


def assert_shows(image, positions):
    """Each label is filled where it stands, orange if it overlaps another and blue if not, and nothing else is."""
    red, green, blue = pixels(image, WHOLE_MAP).transpose(2, 0, 1)
    is_orange = without_lines((red - green > 22) & (red > 220))  # the overlaps in a Δ are yellow
    is_blue = without_lines((blue - red > 11) & (red > 220))
    rows, columns = np.nonzero(is_orange | is_blue)
    boxes = VILLAGES.geometry.boxes[np.arange(VILLAGES.n) * VILLAGES.p + positions]
    low, high = boxes[:, :2], boxes[:, 2:]
    xs = np.interp(boxes[:, [0, 2]], [low[:, 0].min(), high[:, 0].max()], [columns.min(), columns.max()])
    ys = np.interp(boxes[:, [3, 1]], [low[:, 1].min(), high[:, 1].max()], [rows.max(), rows.min()])
    overlaps = ((low[:, None] < high) & (low < high[:, None])).all(axis=2).sum(axis=1) > 1
    is_elsewhere = np.ones_like(is_blue)
    for (left, right), (top, bottom), in_conflict in zip(xs.astype(int), ys.astype(int), overlaps, strict=True):
        box = np.s_[top:bottom, left:right]
        own, other = (is_orange, is_blue) if in_conflict else (is_blue, is_orange)
        assert own[box].mean() > 0.15 and other[box].mean() < 0.05
        is_elsewhere[box] = False
    assert (is_orange | is_blue)[is_elsewhere].mean() < 0.005


def solutions(count):
    """S at the start, and after each of tabu search's first moves."""
    positions = np.zeros(VILLAGES.n, int)
    yield positions.copy()
    for move in next(pflp.steps(VILLAGES, METHOD)).moves[:count]:
        positions[move.point] = move.target
        yield positions.copy()


def png(player):
    return Image.open(io.BytesIO(exports.export(Scene(player), {"kind": "png"})[1]))


def test_the_png_shows_each_label_where_it_is_and_f_as_it_falls():
    player = Player(VILLAGES, pflp.Popmusic(r=4))
    assert_shows(png(player), np.zeros(VILLAGES.n, int))
    do(player, "go", 1000)
    result = pflp.solve(VILLAGES, pflp.Popmusic(r=4))
    picture = png(player)
    assert_shows(picture, result.positions)
    with pytest.raises(AssertionError):
        assert_shows(picture, np.zeros(VILLAGES.n, int))

    red, _, blue = pixels(picture, PLOT_OF_F).transpose(2, 0, 1)
    rows, columns = np.nonzero((red < 40) & (blue > 150))
    f = np.array([*result.history["f"][:-1], result.f])
    at_steps = np.linspace(columns.min(), columns.max(), len(f))
    heights = [-rows[np.abs(columns - x) < 2].mean() for x in at_steps]
    assert np.corrcoef(heights, f)[0, 1] > 0.98


@pytest.mark.slow
def test_the_gif_shows_each_move_in_turn():
    player = Player(VILLAGES, METHOD)
    player.by = "move"
    gif = Image.open(io.BytesIO(exports.export(Scene(player), {"kind": "gif", "first": 0, "last": 1})[1]))
    moves = len(next(pflp.steps(VILLAGES, METHOD)).moves)
    assert gif.n_frames == 1 + moves + 1 > 4
    for frame, positions in zip(ImageSequence.Iterator(gif), solutions(moves), strict=False):
        assert_shows(frame, positions)
