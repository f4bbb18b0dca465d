"""The peer for Play: the whole map's layers, redrawn the plain way through a HoloViews Pipe."""

import itertools

import holoviews as hv
import panel as pn

import pflp
from pflp.dashboard.watch.scene import Scene
from pflp.plots.layers import PlotLayers
from pflp.plots.styles import MAP
from pflp.replay.player import Player

hv.extension("bokeh")


def whole_maps() -> list[PlotLayers]:
    scene = Scene(Player(pflp.example("random"), pflp.Popmusic()))
    maps = []
    for _ in range(200):
        scene.player.forward()
        scene.player.work()
        maps.append(scene.contents()[1]["map"])
    return maps


def redraw(data: PlotLayers) -> hv.Overlay:
    boxes = [
        hv.Rectangles(data[role][:, :4]).opts(line_color=MAP[role].colour, fill_color=MAP[role].fill)
        for role in ("candidates", "labels", "conflicts", "window")
    ]
    marks = [
        hv.Points(data[role][:, :2]).opts(marker=MAP[role].marker, size=MAP[role].size, color=MAP[role].fill)
        for role in ("points", "in_o", "parts", "seed")
    ]
    marks[-1].opts(hooks=[lambda plot, _: plot.handles["glyph_renderer"].update(name="seed")])
    return hv.Overlay(boxes + marks).opts(width=660, height=490, xaxis=None, yaxis=None)


played = itertools.cycle(pn.state.as_cached("maps", whole_maps))  # computed ahead, so that only drawing is timed
pipe = hv.streams.Pipe(data=next(played))
play = pn.widgets.Button(name="Play")
play.on_click(lambda _: pn.state.add_periodic_callback(lambda: pipe.send(next(played)), period=20))
pn.Column(play, hv.DynamicMap(redraw, streams=[pipe])).servable()
