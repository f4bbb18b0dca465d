"""Slow, plain versions of the definitions and of the paper's methods. They share no code with the package."""

import itertools

import numpy as np
from hypothesis import strategies as st

import pflp

WEIGHTS = (0, 4, 6, 9, 5, 7, 8, 9)


@st.composite
def instances(draw, most=12, ps=(2, 4, 8), least=1):
    """Labels of many sizes on a small page with whole coordinates, so that ties and touching boxes are common."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    n = draw(st.integers(least, most))
    side = draw(st.sampled_from([2, 3, 5])) * int(np.ceil(np.sqrt(n)))
    points, sizes = rng.integers(0, side, (n, 2)), rng.integers(2, 7, (n, 2))
    return pflp.Instance.from_points(points, sizes, draw(st.sampled_from(ps)))


class Problem:
    """A solution `s` is a dict from point to position, and may leave points out. Costs are in tenths.

    `x` and `y` are points, and `k` and `m` are positions.
    """

    def __init__(self, instance, preferences=False):
        self.n, self.p = instance.n, instance.p
        self.weights = [WEIGHTS[k] * preferences for k in range(self.p)]
        self.conflicts = {
            divmod(label, self.p): [divmod(other, self.p) for other in instance.indices[a:b].tolist()]
            for label, (a, b) in enumerate(itertools.pairwise(instance.indptr))
        }

    def overlapped(self, s, x, k):
        return [(y, m) for y, m in self.conflicts[x, k] if s.get(y) == m]

    def delta(self, s, x, k):
        return self.weights[k] + sum(10 + self.weights[m] for _, m in self.overlapped(s, x, k))

    def f(self, s, points=None):
        return sum(bool(self.overlapped(s, x, s[x])) for x in (s if points is None else points))

    def c(self, s, parts=None):
        """With `parts`, only what their labels cause: their own Δ, and their share in the others'."""
        if parts is None:
            return sum(self.delta(s, x, s[x]) for x in s)
        others = {x: k for x, k in s.items() if x not in parts}
        return self.c(s) - self.c(others)

    def every_cost(self):
        for positions in itertools.product(range(self.p), repeat=self.n):
            s = dict(enumerate(positions))
            yield self.f(s), self.c(s)

    def tabu(self, s, parts, iterations, method):
        """The best solution, and each move as (point, source, target, iteration, Δ, Δ, f, c, aspiration)."""
        s, order, tabu_until, factor, moves = dict(s), list(parts), {}, method.candidate_factor, []
        best = dict(s)
        for iteration in range(iterations):
            lowest = self.c(best, parts)
            if lowest == 0:
                break
            if iteration % method.m == 0:
                f = self.f(s, parts)
                tenure = int(method.min_tenure + method.tenure_factor * f)
            order.sort(key=lambda x: -self.delta(s, x, s[x]))
            allowed = [
                (x, m)
                for x in order[: int(min(len(parts), method.min_candidates + factor * f))]
                for m in range(self.p)
                if m != s[x] and (tabu_until.get(x, -1) < iteration or self.c(s | {x: m}, parts) < lowest)
            ]
            if not allowed:
                factor = min(1e300, factor * method.growing_factor)
                continue
            x, m = min(allowed, key=lambda move: self.delta(s, *move))
            move = (x, s[x], m, iteration, self.delta(s, x, s[x]) / 10, self.delta(s, x, m) / 10)
            s[x] = m
            moves.append((*move, self.f(s, parts), self.c(s, parts) / 10, tabu_until.get(x, -1) >= iteration))
            tabu_until[x], factor = iteration + tenure, max(method.candidate_factor, factor / method.reduction_factor)
            if self.c(s, parts) < lowest:
                best = dict(s)
        return best, moves

    def grow(self, seed, r):
        parts, waiting = [], {seed: 0}
        while waiting and len(parts) < r:
            parts.append(max(waiting, key=waiting.get))
            del waiting[parts[-1]]
            for k in range(self.p):
                for y, _ in self.conflicts[parts[-1], k]:
                    if y not in parts:
                        waiting[y] = waiting.get(y, 0) + 1
        return parts

    def popmusic(self, method):
        """The best solution, and each step as (parts, moves, outcome, f, c, best f)."""
        s = dict.fromkeys(range(self.n), 0)
        best, in_o, steps = dict(s), set(), []
        seeds = itertools.cycle(range(self.n) if method.order == "index" else range(self.n - 1, -1, -1))
        while len(in_o) < self.n and self.f(best):
            seed = next(x for x in seeds if x not in in_o)
            parts = self.grow(seed, method.r)
            seen = s if method.border == "fixed" else {x: s[x] for x in parts}
            found, moves = self.tabu(seen, parts, method.iterations_per_point * method.r, method)
            outcome = "UNCHANGED"
            if self.f(found, parts) < self.f(seen, parts):
                s, outcome = s | found, "WRITTEN"
            if self.f(s) < self.f(best):
                best, outcome, in_o = dict(s), "NEW_BEST", in_o - set(parts)
            else:
                in_o.add(seed)
            steps.append((tuple(parts), moves, outcome, self.f(s), self.c(s) / 10, self.f(best)))
        return best, steps
