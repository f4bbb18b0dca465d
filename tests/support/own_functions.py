"""Functions such as a user would give to Popmusic."""

import numpy as np

import pflp


def descend(sub):
    for part in sub.rng.permutation(sub.n):
        delta = sub.delta(part)
        if delta.min() < delta[sub.positions[part]]:
            sub.move(part, delta.argmin())


def wander(sub, moves=12):
    for _ in range(moves):
        sub.move(sub.rng.integers(sub.n), sub.rng.integers(sub.p))


def nearest(instance, seed, r):
    points = instance.geometry.points
    distances = np.linalg.norm(points - points[seed], axis=1)
    distances[seed] = -1
    return np.argsort(distances, kind="stable")[:r]


def divide_by_zero(sub):
    return sub.n / 0


def outside_solver(sub):
    """It makes no move, so its work is unknown."""
    return pflp.solve(sub.instance, pflp.Tabu(iterations_per_point=5)).positions
