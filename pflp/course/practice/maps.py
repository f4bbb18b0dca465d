"""Small random maps on which every overlap is plain to see."""

import random
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from pflp.course.lessons import Picture
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.model.names import point_name, position_names
from pflp.replay.player import Player
from pflp.replay.shown import ShownState

T = TypeVar("T")
P = 4
_NAMES = ("Ash", "Beech", "Cedar", "Elm", "Fir", "Holly", "Larch", "Maple", "Oak", "Pine", "Rowan", "Yew")
_HEIGHT, _LETTER, _PADDING, _GAP = 12, 6, 12, 1  # of a label
_PAGE = (100, 44)
_PLAIN = 3  # two candidates overlap by so much, or are so far apart
_APART = 14  # two points
_LEGIBLE = (12, 7)  # two labels that share more width and more height than this spoil each other's names
_TRIES = 200  # for one point, before the map is begun again


class Dice:
    """Python promises that `random()` gives the same numbers for a seed in every version, and promises no more."""

    def __init__(self, seed: str) -> None:
        self._random = random.Random(seed).random
        self.is_heads = self._random() < 0.5  # for a question with two cases: it holds, however many maps that takes

    def below(self, end: int) -> int:
        return int(self._random() * end)

    def shuffled(self, values: Sequence[T]) -> list[T]:
        return sorted(values, key=lambda _: self._random())


def random_picture(dice: Dice, n: int, query: dict[str, str], shows: str, hides: str = "") -> Picture:
    """A run on a new map of n points, whose labels start anywhere."""
    instance = _random_map(dice, n)
    start = np.array([dice.below(P) for _ in range(n)])
    return Picture(query, tuple(shows.split()), tuple(hides.split()), instance=instance, start=start)


def at(picture: Picture, step: int, tick: int | None = None) -> Picture:
    place = {"step": str(step)} if tick is None else {"step": str(step), "tick": str(tick)}
    return replace(picture, query={name: text for name, text in picture.query.items() if name != "tick"} | place)


def shown_by(picture: Picture) -> ShownState:
    player = picture.reached()
    assert isinstance(player, Player)
    return player.shown


def are_legible(shown: ShownState) -> bool:
    """Whether each name can be read."""
    assert shown.instance.geometry
    boxes = shown.instance.geometry.boxes[np.arange(shown.instance.n) * P + shown.positions]
    spoils = (_shared(boxes, boxes) > _LEGIBLE).all(axis=2)
    return int(spoils.sum()) == len(boxes)  # each with itself


def candidate_name(instance: Instance, point: int, position: int) -> str:
    return f"{point_name(instance, point)}'s {position_names(instance)[position]}"


def _random_map(dice: Dice, n: int) -> Instance:
    while True:
        names = sorted(dice.shuffled(_NAMES)[:n])
        sizes = [(_PADDING + _LETTER * len(name), _HEIGHT) for name in names]
        points: list[tuple[int, int]] = []
        for _ in range(_TRIES):
            point = (dice.below(_PAGE[0]), dice.below(_PAGE[1]))
            if _fits([*points, point], sizes):
                points.append(point)
            if len(points) == n:
                return Instance.from_points(points, sizes, P, gap=_GAP, name="practice", names=tuple(names))


def _fits(points: list[tuple[int, int]], sizes: list[tuple[int, int]]) -> bool:
    """Whether the last point is tied to the others, is not too near them, and has no doubtful overlap."""
    if len(points) == 1:
        return True
    places = np.array(points)
    if np.linalg.norm(places[:-1] - places[-1], axis=1).min() < _APART:
        return False
    corners = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)])
    near = places[:, None] + _GAP * corners
    far = near + corners * np.array(sizes[: len(points)])[:, None]
    boxes = np.concatenate([np.minimum(near, far), np.maximum(near, far)], axis=2).reshape(-1, 4)
    depths = _shared(boxes[-P:], boxes[:-P]).min(axis=2)
    return bool((np.abs(depths) >= _PLAIN).all() and (depths > 0).any())


def _shared(boxes: Array, others: Array) -> Array:
    """The width and height that each box shares with each other. They are negative where there is a gap."""
    return np.minimum(boxes[:, None, 2:], others[:, 2:]) - np.maximum(boxes[:, None, :2], others[:, :2])
