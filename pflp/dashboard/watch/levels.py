"""Optimum and Compare: another search on the instance on show, drawn as a line across the plot of f."""

import threading

from pflp.dashboard.watch.scene import Scene
from pflp.search.methods import Exact
from pflp.search.result import Result
from pflp.search.solving import solve

_SECONDS = 30


def solve_beside(scene: Scene, wants_proof: bool, cancel: threading.Event) -> Result:
    shown, timeline = scene.player.shown, scene.player.timeline
    method = Exact(preferences=shown.method.preferences) if wants_proof else shown.method
    start = timeline.start if shown.instance is timeline.instance else None
    return solve(shown.instance, method.replace(time_limit=_SECONDS), start=start, cancel=cancel)


def show_level(scene: Scene, result: Result) -> str:
    """Draw the result's f, and return a sentence on it; but nothing if the points have changed meanwhile."""
    shown = scene.player.shown
    if shown.instance is not result.instance:
        return ""
    if result.method.kind != "exact":
        scene.levels["rival"] = ("search", result.f)
        limit = f" in {_SECONDS} s" if result.stopped else ""
        return (
            f"You have f = {shown.score.f} and c = {shown.score.c:.10g}. "
            f"On its own, the search reaches f = {result.f} and c = {result.c:.10g}{limit}."
        )
    if result.optimal:
        scene.levels["bound"] = ("optimum", result.f)
        return f"The optimum is f = {result.f}, proven with CP-SAT."
    bound = int(result.bound or 0)
    scene.levels["bound"] = ("bound", bound)
    return f"After {_SECONDS} s, the optimum is known to lie between f = {bound} and {result.f}."
