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
N, P = 6, 4  # points, and the positions of each
_NAMES = ("Ash", "Beech", "Cedar", "Elm", "Fir", "Holly", "Larch", "Maple", "Oak", "Pine", "Rowan", "Yew")
_HEIGHT, _LETTER, _PADDING, _GAP = 12, 6, 12, 1  # of a label
_PAGE = (100, 44)
_PLAIN = 3  # two candidates overlap by so much, or are so far apart
_APART = 14  # two points
_LEGIBLE = (12, 7)  # two labels that share more width and more height than this spoil each other's names
_TRIES = 40  # places for a point before some are taken back, and starts for a map before another is drawn


class Dice:
    """Python promises that `random()` gives the same numbers for a seed in every version, and promises no more."""

    def __init__(self, seed: str) -> None:
        self._random = random.Random(seed).random
        self.is_heads = self._random() < 0.5  # for a question with two cases: it holds, however many maps that takes

    def below(self, end: int) -> int:
        return int(self._random() * end)

    def shuffled(self, values: Sequence[T]) -> list[T]:
        return sorted(values, key=lambda _: self._random())


def random_picture(dice: Dice, query: dict[str, str], shows: str, hides: str = "") -> Picture:
    """A run on a new map, whose labels start anywhere that they can be read."""
    while True:
        instance = _random_map(dice)
        for _ in range(_TRIES):
            start = np.array([dice.below(P) for _ in range(N)])
            if are_legible(instance, start):
                return Picture(query, tuple(shows.split()), tuple(hides.split()), instance=instance, start=start)


def at(picture: Picture, step: int, tick: int | None = None) -> Picture:
    place = {"step": str(step)} if tick is None else {"step": str(step), "tick": str(tick)}
    return replace(picture, query={name: text for name, text in picture.query.items() if name != "tick"} | place)


class Moments:
    """Any moment of a picture's run, which is searched only once."""

    def __init__(self, picture: Picture) -> None:
        player = picture.played()
        assert isinstance(player, Player)
        self._player = player

    def at(self, step: int, tick: int | None = None) -> ShownState:
        self._player.go(step, tick)
        self._player.work()
        return self._player.shown


def are_legible(instance: Instance, positions: Array) -> bool:
    """Whether each name can be read."""
    assert instance.geometry
    boxes = instance.geometry.boxes[np.arange(instance.n) * P + positions]
    spoils = (_shared(boxes, boxes) > _LEGIBLE).all(axis=2)
    return int(spoils.sum()) == len(boxes)  # each with itself


def candidate_name(instance: Instance, point: int, position: int) -> str:
    return f"{point_name(instance, point)}'s {position_names(instance)[position]}"


def _random_map(dice: Dice) -> Instance:
    names = sorted(dice.shuffled(_NAMES)[:N])
    sizes = np.array([(_PADDING + _LETTER * len(name), _HEIGHT) for name in names])
    points = np.zeros((0, 2), int)
    while len(points) < N:
        places = np.array([(dice.below(_PAGE[0]), dice.below(_PAGE[1])) for _ in range(_TRIES)])
        fitting = places[_fit(places, points, sizes)] if len(points) else places
        points = np.vstack([points, fitting[0]]) if len(fitting) else points[: dice.below(len(points))]
    return Instance.from_points(points, sizes, P, gap=_GAP, name="practice", names=tuple(names))


def _fit(places: Array, points: Array, sizes: Array) -> Array:
    """At which places the next point is tied to the others, is not too near them, and has no doubtful overlap."""
    new, old = _candidates(places, sizes[len(points)]), _candidates(points, sizes[: len(points), None])
    depths = _shared(new, old).min(axis=2).reshape(len(places), -1)
    is_apart = ((places[:, None] - points) ** 2).sum(axis=2).min(axis=1) >= _APART**2
    return np.asarray(is_apart & (np.abs(depths) >= _PLAIN).all(axis=1) & (depths > 0).any(axis=1))


def _candidates(points: Array, sizes: Array) -> Array:
    corners = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)])
    near = points[:, None] + _GAP * corners
    far = near + corners * sizes
    return np.concatenate([np.minimum(near, far), np.maximum(near, far)], axis=2).reshape(-1, 4)


def _shared(boxes: Array, others: Array) -> Array:
    """The width and height that each box shares with each other. They are negative where there is a gap."""
    return np.minimum(boxes[:, None, 2:], others[:, 2:]) - np.maximum(boxes[:, None, :2], others[:, :2])
