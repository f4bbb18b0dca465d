"""Using the Tune tab without a browser."""

import asyncio
import base64
import html
import json
import re
from types import SimpleNamespace

import panel as pn

from pflp.dashboard.tune.axes import Axis
from pflp.dashboard.tune.methods import NOW
from pflp.dashboard.tune.planning import planned
from pflp.dashboard.tune.results import Results
from pflp.dashboard.tune.study import studied
from pflp.dashboard.tune.tab import TuneTab
from pflp.dashboard.tune.work import TuneWork
from pflp.dashboard.widgets.forms import Form
from pflp.dashboard.widgets.markup import Markup
from pflp.dashboard.widgets.own_optimisers import OfferedOptimisers
from pflp.model.errors import InputError


async def idle():
    """Wait until all that the tab has started is over."""
    await asyncio.sleep(0)
    while tasks := asyncio.all_tasks() - {asyncio.current_task()}:
        for outcome in await asyncio.gather(*tasks, return_exceptions=True):
            if isinstance(outcome, Exception) and not isinstance(outcome, InputError):  # the tab shows those
                raise outcome


def choose(form, name, value, gesture=None):
    form._handle_msg({"number": 1, "name": name, "value": value, "gesture": gesture})


async def press(view, name):
    view.run_controls._handle_msg({"name": name})
    await idle()


async def upload(view, name, data):
    view.upload._handle_msg({"name": name, "size": len(data), "offset": 0, "data": base64.b64encode(data).decode()})
    await idle()


async def until(condition):
    async with asyncio.timeout(120):
        while not condition():
            await asyncio.sleep(0.01)


def tab_on(instance, method=None, **callbacks):
    return TuneTab(lambda: instance, print, method, **callbacks)


def open_view(tab, name):
    tab.clicked("view", name)
    return tab.batch_views[name]


def stored(tab):
    """The tab's work as it comes back from a browser."""
    return json.loads(json.dumps(tab.history.now.stored(), allow_nan=False))


async def reloaded(entries, instance, method=None):
    tab = tab_on(instance, method)
    await tab.restore(entries)
    await idle()
    return tab


def said(tab):
    """The status and the error, as the sidebar has them."""
    return [html.unescape(text) for text in re.findall(">([^<]*)</p>", tab.notice.markup)]


def layers_of(figure):
    """The data of each renderer that draws something, by its name."""
    layers = {each.name: dict(each.data_source.data) for each in getattr(figure, "renderers", [])}
    return {name: data for name, data in layers.items() if any(map(len, data.values()))}


def picture(tab):
    """All the controls, text and plotted numbers that are on show."""

    def shown_in(part):
        if isinstance(part, Form):
            return [part.fields, part.values | {"_answered": None}]
        if isinstance(part, Markup):
            return [part.markup]
        if isinstance(part, pn.pane.Bokeh):
            return [repr(layers_of(part.object))]
        return [each for child in getattr(part, "objects", []) if child.visible for each in shown_in(child)]

    return shown_in(tab.__panel__())


def study_of(instances, method, axes, seeds=1, pins=None, measure="f", optimisers=None):
    """Plan and run a sweep as the page would. `axes` has the values as typed, by parameter."""
    sweep, outline = planned_on(instances, method, axes, seeds, pins, optimisers)
    sweep.run()
    return studied(Results(sweep.rows(), outline), measure, "")


def planned_on(instances, method, axes, seeds=1, pins=None, optimisers=None):
    first, second, *_ = [*(Axis(*axis) for axis in axes.items()), Axis()]
    work = TuneWork(instances[0], {NOW: method} | (pins or {}), axes=(first, second))
    work = work.with_batch("sweep", file=SimpleNamespace(instances=instances))
    return planned(work.with_choices("sweep", source="uploaded", seeds=seeds), optimisers or OfferedOptimisers())
