"""Watch's stage as a part of a notebook or of someone's own app, where Python can read and set what it shows."""

import importlib.util
import os
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import panel as pn
import param

from pflp.dashboard.watch import exports
from pflp.dashboard.watch.scene import Scene
from pflp.dashboard.watch.stage import Stage
from pflp.dashboard.widgets import internals
from pflp.files.output import write_whole
from pflp.model import limits
from pflp.model.cost import checked_positions
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.replay.player import Player
from pflp.replay.race import raced
from pflp.replay.settings import for_page, page_method
from pflp.replay.timeline import LAST_STEP
from pflp.search.methods import Method, are_alike

_HEIGHT = 540
_EXPORTS = ("html", "gif", "svg", "png", "pdf", "json")
_USUAL_STRETCH = 20  # sub-problems
_NEEDS_BRIDGE = (
    "In {host} the dashboard stays blank without jupyter_bokeh. Run `%pip install jupyter_bokeh` and restart the "
    "kernel, or run `pflp serve` in a terminal."
)


class StageParameters(param.Parameterized):
    """Param parameters that follow a stage. Setting one changes the stage at once, or raises and changes nothing."""

    instance = param.ClassSelector(class_=Instance, instantiate=False, doc="The instance on show, with any edits.")
    method = param.ClassSelector(class_=Method, instantiate=False, doc="The method on show; in a race, the first.")
    rival = param.ClassSelector(class_=Method, instantiate=False, doc="The second method of a race, or None.")
    step = param.Integer(0, bounds=(0, None), doc="The sub-problem on show; in a race, the step of the clock.")
    positions = param.Array(doc="The solution S on show; in a race, the first method's.")

    _is_following = False  # whether it is the stage that sets the parameters

    def export(self, path: str | os.PathLike[str], first: int = 0, last: int | None = None) -> None:
        """Write a file, with no browser and no server.

        Parameters
        ----------
        path
            Its suffix chooses the kind. `.html` is a web page that plays the steps from `first` to `last`, and `.gif`
            is an animation of them. `.svg`, `.png` and `.pdf` are a picture of the step on show, and `.json` is a
            saved run.
        first, last
            By default the steps run from the start to the one on show. If that is no later than `first`, they are the
            next 20 sub-problems, or the rest of a race.

        Raises
        ------
        InputError
            If the suffix is another, the steps are too many for the kind, or the file cannot be written.
        """
        kind = Path(path).suffix.lower().removeprefix(".")
        if kind not in _EXPORTS:
            raise InputError(f"{path}: the name must end in one of .{', .'.join(_EXPORTS)}")
        first = limits.whole(first, "first", 0, LAST_STEP)
        if last is None:
            usual_last = LAST_STEP if self.rival else min(LAST_STEP, first + _USUAL_STRETCH)
            last = self.step if self.step > first else usual_last
        _, data = exports.export(self._stage.scene, {"kind": kind, "first": first, "last": last})
        write_whole(path, data)

    def _attach(self, stage: Stage, rival: Method | None, start: Any) -> None:
        self._stage = stage
        scene = stage.scene
        if rival:
            scene = self._with_rival(scene, rival)
        if start is not None:
            scene = scene.started_from(checked_positions(scene.player.shown.instance, start))
        stage.show(scene)
        stage.history.listen(self._follow_the_stage)
        self._follow_the_stage()

    def __setattr__(self, name: str, value: Any) -> None:
        changes = {
            "instance": (self._with_instance, "opening an instance"),
            "method": (self._with_method, "changing the method"),
            "rival": (self._with_rival, "changing the race"),
            "step": (self._at_step, ""),
            "positions": (self._with_positions, "setting the positions"),
        }
        if name not in changes or self._is_following:
            super().__setattr__(name, value)
            return
        change, action = changes[name]
        scene = change(self._stage.scene, value)
        if scene is not self._stage.scene:
            self._stage.show(scene, action)

    # Each of these gives a changed copy of the scene, or the scene itself if it is as wanted already.

    @staticmethod
    def _with_instance(scene: Scene, instance: Any) -> Scene:
        if not isinstance(instance, Instance):
            raise InputError(f"instance must come from read, example or generate, not be {type(instance).__name__}")
        if instance is scene.player.shown.instance:
            return scene
        return Scene(raced(Player(for_page(instance), scene.player.shown.method), scene.rival), panel=scene.panel)

    @staticmethod
    def _with_method(scene: Scene, method: Any) -> Scene:
        changed = scene.copy()
        return changed if changed.set_method(checked_method(method)) else scene

    @staticmethod
    def _with_rival(scene: Scene, rival: Any) -> Scene:
        changed = scene.copy()
        return changed if changed.set_rival(None if rival is None else checked_method(rival)) else scene

    @staticmethod
    def _at_step(scene: Scene, step: Any) -> Scene:
        number = limits.whole(step, "step", 0, sys.maxsize)
        if number == scene.played.number:
            return scene
        changed = scene.copy()
        changed.played.go(changed.played.step_of(number))
        return changed

    @staticmethod
    def _with_positions(scene: Scene, positions: Any) -> Scene:
        wanted = checked_positions(scene.player.shown.instance, positions)
        return scene if np.array_equal(wanted, scene.player.shown.positions) else scene.started_from(wanted)

    def _follow_the_stage(self) -> None:
        """Watchers hear only of the parameters that have changed."""
        scene = self._stage.scene
        shown = scene.player.shown
        changes: dict[str, Any] = {"step": scene.played.number}
        if shown.instance is not self.instance:
            changes["instance"] = shown.instance
        for name, method in (("method", shown.method), ("rival", scene.rival)):
            if not are_alike(method, getattr(self, name)):
                changes[name] = method and method.replace()
        if self.positions is None or not np.array_equal(shown.positions, self.positions):
            changes["positions"] = shown.positions.astype(np.int64)
        self._follow(**changes)

    def _follow(self, **values: Any) -> None:
        with param.edit_constant(self):
            self._is_following = True
            with param.parameterized.batch_call_watchers(self):
                self.param.update(values)
                self._is_following = False  # the user's own watchers may set parameters


class Stepper(pn.viewable.Viewer, StageParameters):
    """What `stepper` returns: a Panel object with Watch's maps, plots and controls."""

    def __init__(self, instance: Instance | None, methods: list[Method], start: Any, height: int) -> None:
        super().__init__()
        method, rival, *_ = [*methods, None, None]
        stage = Stage(instance, method, {}, sizing_mode="stretch_both", margin=0)
        self._attach(stage, rival, start)
        self._layout = pn.Column(stage, sizing_mode="stretch_width", height=height, styles={"background": "white"})
        internals.prepare_page(self._layout, stage.close)

    def __panel__(self) -> pn.Column:
        return self._layout


def stepper(
    instance: Instance | None = None,
    method: Method | list[Method] | None = None,
    start: Any = None,
    *,
    height: int = _HEIGHT,
) -> Stepper:
    """Watch's stage and controls alone, for a notebook's cell or a Panel app.

    Parameters
    ----------
    instance
        What it shows; by default the towns of Switzerland.
    method
        What it steps through; by default POPMUSIC with sub-problems small enough to read. A list of two is a race.
    start
        The positions to start from, as in `solve`.
    height
        In pixels. It takes the width that it is given.

    Returns
    -------
    Stepper
        A Panel object. Its Param parameters `step`, `positions`, `instance`, `method` and `rival` can be read, watched
        and set, with or without a browser. `export` writes a web page, an animation or a picture.

    Raises
    ------
    InputError
        If an argument is of another kind, the method cannot be stepped, or the instance is too large to draw.
    """
    methods = [checked_method(each) for each in methods_in(method)]
    if not isinstance(instance, Instance | None):
        raise InputError(f"instance must come from read, example or generate, not be {type(instance).__name__}")
    prepare_notebook()
    return Stepper(instance and for_page(instance), methods, start, limits.whole(height, "height", 200, 10_000))


def methods_in(given: Any) -> list[Any]:
    """The one method that was given, or the two of a race, or none."""
    if not isinstance(given, list | tuple):
        return [] if given is None else [given]
    if len(given) not in (1, 2):
        raise InputError(f"a race is of two methods, not of {len(given)}")
    return list(given)


def checked_method(method: Any) -> Method:
    if not isinstance(method, Method):
        raise InputError(f"method must be one such as pflp.Popmusic(), not {repr(method)[:40]}")
    return page_method(method.kind, method.settings())


def prepare_notebook() -> None:
    if host := _host_without_bridge():
        warnings.warn(_NEEDS_BRIDGE.format(host=host), stacklevel=3)
    internals.load_scripts_into_the_notebook()


def _host_without_bridge() -> str | None:
    """VS Code's and Colab's notebooks carry Panel's messages only through jupyter_bokeh."""
    if "ipykernel" not in sys.modules or importlib.util.find_spec("jupyter_bokeh"):
        return None
    if "google.colab" in sys.modules:
        return "Colab"
    return "VS Code" if {"VSCODE_PID", "VSCODE_CWD"} & os.environ.keys() else None
