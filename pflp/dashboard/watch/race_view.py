"""What the page shows of a race: a map for each runner, and both curves in one plot."""

from pflp.dashboard.watch.messages import Frame
from pflp.plots.curves import race_curve_layers, work_unit
from pflp.plots.layers import LayerMaker, PlotLayers
from pflp.plots.stepping import StepMaps
from pflp.plots.styles import RACING
from pflp.replay.narration import racing
from pflp.replay.player import Player
from pflp.replay.race import Race


def contents(race: Race, maker: LayerMaker) -> tuple[Frame, dict[str, PlotLayers]]:
    unit, title = work_unit(race)
    first_name, second_name = racing.names(race)
    first_caption, second_caption = racing.captions(race)
    facts: Frame = {
        "status": racing.status(race),
        "sentence": racing.sentence(race),
        "caption": first_caption,
        "race": {"second_caption": second_caption, "steps_in_a_unit": unit / race.work_in_a_step},
        "in_o": None,
        "tags": [],
        "titles": (title, racing.measure(race), ""),
        "levels": {"f": first_name, "second_f": second_name},
    }
    first, second = (_map_of(runner, maker) for runner in race.runners)
    return facts, {"map": first, "second": second, "f": race_curve_layers(race)}


def _map_of(runner: Player, maker: LayerMaker) -> PlotLayers:
    layers = StepMaps(runner.shown, maker).whole
    return {role: rows for role, rows in layers.items() if role in (*RACING, "extent")}
