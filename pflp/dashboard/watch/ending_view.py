"""What the page shows of a finished run, in place of the close-up and the pseudo-code."""

from pflp.dashboard.watch.messages import Frame
from pflp.dashboard.widgets.markup import Html, button, joined, tag
from pflp.model.names import counted
from pflp.plots.ending import group_marks, view_layers
from pflp.plots.layers import LayerMaker, PlotLayers, as_boxes
from pflp.replay.ending import Ending, View
from pflp.replay.narration import ending as words


def contents(ending: Ending, asked: View, maker: LayerMaker) -> tuple[Frame, dict[str, PlotLayers]]:
    """The facts that it changes, what it adds to the whole map, and the other map. A view shows once it is studied."""
    is_pending = ending.lacks(asked)
    view = "result" if is_pending else asked
    marks, tags = group_marks(ending, maker)
    other = view_layers(ending, view, maker)
    facts: Frame = {
        "result": {"card": str(_card(ending, asked)), "is_pending": is_pending, "is_aside": view != "result"},
        "caption": f"After: {words.state(ending, ending.shown.positions)}",
        "closeup": ("plain", _caption(ending, view)),
        "tags": tags if view == "result" else [],
    }
    if view != "result":
        facts["sentence"] = words.view_sentence(ending, view)
    elif asked != "result":
        facts["sentence"] = "Working that out…"
    if isinstance(view, int):
        marks["window"] = as_boxes(other["extent"])
    return facts, {"map": marks, "zoom": other}


def _caption(ending: Ending, view: View) -> str:
    diagnosis = ending.diagnosis
    if view == "result" or not diagnosis:
        return f"Before: {words.state(ending, ending.before)}"
    if isinstance(view, int):
        return f"Avoidable group {view + 1} of {diagnosis.avoidable:,}, mended: S itself has not changed"
    if view == "effort":
        return "How often each point was in R" if ending.shown.method.has_subproblems else "How often each label moved"
    return f"{'The optimum' if diagnosis.reference.is_optimal else 'Auto'}: {words.state(ending, diagnosis.best)}"


def _card(ending: Ending, view: View) -> Html:
    diagnosis = ending.diagnosis
    groups = diagnosis.avoidable if diagnosis else 0
    how = [_looking("Show how", 0)] if groups else []
    if isinstance(view, int):
        how = [_looking("Show the next", (view + 1) % groups)] if groups > 1 else []
    where = [_looking("Show where", "effort")] if ending.shown.replayed.index and view != "effort" else []
    lines = [tag("p", words.gap(ending), " ", *how), tag("p", words.effort(ending), " ", *where)]
    if view != "result":
        choices = [button("Return to the result", "look", "result", css="primary")]
    else:
        choices = _things_to_try(ending)
    return joined([_headline(ending), _bar(ending), *lines, tag("div", *choices, css="choices")])


def _looking(text: str, view: View) -> Html:
    return button(text, "look", view, css="link")


def _headline(ending: Ending) -> Html:
    shown, goal = ending.shown, ending.goal
    before = int(goal.is_lost(ending.before).sum())
    after = int(goal.is_lost(shown.positions).sum())
    if goal.hides:
        figures = f"{shown.instance.n - after:,} of {shown.instance.n:,}"
        return tag("p", tag("b", figures), " labels shown, with no overlap", css="headline")
    what = f" of {counted(shown.instance.n, 'label')} in conflict"
    return tag("p", tag("b", f"{before:,} → {after:,}"), what, css="headline")


def _bar(ending: Ending) -> Html:
    """What has become of the labels that were in conflict at the start."""
    goal, diagnosis = ending.goal, ending.diagnosis
    before, after = (int(goal.is_lost(each).sum()) for each in (ending.before, ending.shown.positions))
    least = min(after, int(goal.is_lost(diagnosis.best).sum())) if diagnosis else after
    rest = "forced" if diagnosis and diagnosis.reference.is_optimal else "left"
    counts = {"freed": before - after, "avoidable": after - least, rest: least}
    if goal.priority is not None:  # the optimum may hide more labels, of lower priority
        counts = {"freed": before - after, "hidden": after}
    parts = (tag("span", f"{n:,} {name}", css=name, style=f"flex-grow: {n}") for name, n in counts.items() if n > 0)
    return tag("div", *parts, css="shares")


def _things_to_try(ending: Ending) -> list[Html]:
    diagnosis, methods = ending.diagnosis, ending.next_methods
    choices = []
    if "larger" in methods:
        r = methods["larger"].settings()["r"]
        choices.append(button(f"Go on with r = {r}", "try", "larger", title="Search on from this S, to the end"))
    if diagnosis and diagnosis.avoidable:
        text = "Show the optimum" if diagnosis.reference.is_optimal else "Show Auto's best"
        choices.append(button(text, "look", "optimum"))
    if "hide" in methods:
        aim = "as few labels" if ending.goal.instance.priority is None else "as little priority"
        choices.append(button("Hide the fewest labels", "try", "hide", title=f"No overlap, and {aim} hidden as can be"))
    return choices
