"""Runs to walk through, and what they show."""

from typing import NamedTuple
from urllib.parse import parse_qsl

from hypothesis import strategies as st

import pflp
from pflp.dashboard.watch.scene import Scene
from pflp.replay.links import follow

CROWD = pflp.generate(40, 3, density=2.5)
METHODS = [
    pflp.Popmusic(r=5, iterations_per_point=3),
    pflp.Popmusic(r=5, iterations_per_point=1, optimiser="annealing", border="fixed", preferences=True),
    pflp.Tabu(iterations_per_point=8),
    pflp.Auto(effort="fast", preferences=True),
]


def do(player, action, *args):
    getattr(player, action)(*args)
    player.work()
    return player.shown


class Picture(NamedTuple):
    positions: list
    in_o: list
    status: str
    sentence: str
    maps: dict
    tags: list


def picture_of(player):
    facts, plots = Scene(player).contents()
    maps = {(plot, role): rows.tolist() for plot in ("map", "zoom") for role, rows in plots[plot].items()}
    positions, in_o = player.shown.positions.tolist(), player.shown.in_o.tolist()
    return Picture(positions, in_o, facts["status"], facts["sentence"], maps, facts["tags"])


def from_link(text):
    complaints = []
    player = follow(dict(parse_qsl(text)), None, complaints.append)
    player.work()
    return player, " ".join(complaints)


# Any JSON value, such as a damaged file or message might hold.
junk = st.recursive(
    st.none() | st.integers(-2, 10**20) | st.floats() | st.sampled_from(["", "AAAA", "seed", "method", "auto"]),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(["r", "name", "p"]), inner, max_size=2),
    max_leaves=5,
)
