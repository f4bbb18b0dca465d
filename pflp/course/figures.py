"""The figures of a run that a lesson's text can quote, as in {f}."""

import html
import re
from collections.abc import Callable

from pflp.model.names import point_name
from pflp.replay.narration.wording import rounded
from pflp.replay.player import Player
from pflp.replay.race import Race, runners_of

NAMES = ("f", "c", "best_f", "hidden", "n", "step", "moves", "work", "r", "in_o", "seed", "rival_f", "rival_work")
AFTER_THE_ANSWER = "then."  # before a name
_QUOTED = re.compile(r"<data>(.*?)</data>")


def quotation(name: str) -> str:
    """What stands for a figure in HTML until it is filled in. An author's text is escaped, so cannot hold this."""
    return f"<data>{name}</data>"


def filled(text: str, value_of: Callable[[str], str]) -> str:
    return _QUOTED.sub(lambda found: html.escape(value_of(found[1])), text)


def figures_of(played: Player | Race) -> dict[str, str]:
    """Those that this moment has. In a race they are the first runner's."""
    runner, *rivals = runners_of(played)
    shown = runner.shown
    numbers = {
        "f": shown.score.f,
        "c": shown.score.c,
        "best_f": shown.figures["best_f"],
        "hidden": shown.score.hidden,
        "n": shown.instance.n,
        "step": runner.number,
        "moves": len(shown.moves),
        "work": shown.figures["work"],
        "r": getattr(shown.method, "r", None),
        "in_o": shown.in_o.sum() if shown.method.has_subproblems else None,
        "rival_f": rivals[0].shown.score.f if rivals else None,
        "rival_work": rivals[0].shown.figures["work"] if rivals else None,
    }
    figures = {name: f"{rounded(float(value)):,.12g}" for name, value in numbers.items() if value is not None}
    if shown.growth:
        figures["seed"] = point_name(shown.instance, shown.step.seed)
    return figures
