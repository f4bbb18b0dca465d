"""The sentences for whole steps: the start, an edit, a sub-problem's outcome and the end."""

import numpy as np

from pflp.model.cost import HIDDEN, TENTHS
from pflp.model.names import counted, point_name, position_names
from pflp.replay import inspection
from pflp.replay.narration.wording import change, difference, listed, measure_name, named, optimiser_title
from pflp.replay.overlaps import clashes, made_outside
from pflp.replay.shown import ShownState
from pflp.search.optimisers import optimiser_of
from pflp.search.trace import Outcome

_ENDINGS = {"popmusic": "Every part is in O", "auto": "The last pass is over"}
_ENDINGS_ON_THE_WHOLE_MAP = {
    "tabu": "The iterations are used up",
    "annealing": "The last sweep is over",
    "greedy": "Every point has had its turn",
    "descent": "No single move helps any more",
}
_EDITS = {"add": "added", "drag": "dragged", "delete": "deleted", "label": "moved the label of"}


def start_sentence(shown: ShownState) -> str:
    n, f = shown.instance.n, shown.score.f
    hidden = _count_hidden(shown)
    if shown.method.kind == "auto":
        run = inspection.auto_run(shown.replayed)
        left = f"{counted(hidden, 'label')} hidden" if shown.method.hides else f"{counted(f, 'label')} in conflict"
        return (
            f"Reductions drop {counted(run.dropped, 'dominated candidate')} and so settle {run.fixed.sum():,} of "
            f"{counted(n, 'point')} before any search, which leaves {left}."
        )
    if shown.method.hides:
        rival = "an earlier one" if shown.instance.priority is None else "one of higher priority"
        return (
            f"No label may overlap, so any that would overlap {rival} starts hidden. S hides {hidden:,} of the {n:,}."
        )
    place = "where it is drawn" if shown.positions.any() else "at its first position"
    return f"Every label starts {place}, which leaves {f:,} of the {n:,} in conflict."


def finish_sentence(shown: ShownState) -> str:
    labels = counted(shown.instance.n, "label")
    result = f"{shown.score.f:,} of {labels} in conflict"
    if shown.method.hides:
        result = f"{_count_hidden(shown):,} of {labels} hidden, and no overlap"
    return f"{_why_it_ends(shown)}, so the run ends with its best solution: {result}."


def _why_it_ends(shown: ShownState) -> str:
    method = shown.method
    if shown.is_cut_short:
        return f"The work limit of {method.settings()['work_limit']:,} is reached"
    if not (_count_hidden(shown) if method.hides else getattr(shown.score, shown.objective)):
        return "Nothing is left to fix"
    if method.has_subproblems:
        return _ENDINGS[method.kind]
    optimiser = optimiser_of(method)
    return _ENDINGS_ON_THE_WHOLE_MAP.get(optimiser.name, f"{optimiser.title} has returned")


def _count_hidden(shown: ShownState) -> int:
    return int((shown.positions == HIDDEN).sum())


def edit_sentence(shown: ShownState) -> str:
    replayed = shown.replayed
    assert replayed.edit
    kind, values = replayed.edit
    old = replayed.before.run
    if kind == "method":
        afresh = ", and with O empty again" if shown.method.has_subproblems else ""
        text = f"The run goes on from this S with {difference(shown.method, old.method)}{afresh}."
        if shown.method.hides == old.method.hides:
            return text
        if shown.method.hides:
            return f"{text} So that none overlap, it first hides {counted(_count_hidden(shown), 'label')}."
        return f"{text} Any hidden label is back, at its first position."
    name = point_name(shown.instance, old.instance.n) if kind == "add" else point_name(old.instance, values[0])
    if kind == "seed":
        return f"You chose {name} as the next seed."
    place = f" to {[*position_names(old.instance), 'hiding'][values[1]]}" if kind == "label" else ""
    prefix = "best_" if replayed.from_best else ""
    if shown.method.hides:
        before = replayed.before.figures[f"{prefix}hidden"]
        return f"You {_EDITS[kind]} {name}{place}: {change(_title(shown, 'hidden'), before, shown.score.hidden)}."
    f = change("f(S)", _figure(replayed.before.figures, f"{prefix}f"), shown.score.f)
    c = change("c(S)", _figure(replayed.before.figures, f"{prefix}c"), shown.score.c)
    return f"You {_EDITS[kind]} {name}{place}: {f}, and {c}."


def outcome_sentence(shown: ShownState) -> str:
    if not shown.method.has_subproblems:
        return _whole_map_outcome(shown)
    if shown.method.kind == "auto":
        return _auto_outcome(shown)
    return _hiding_outcome(shown) if shown.method.hides else _popmusic_outcome(shown)


def _figure(row: np.void, name: str) -> float:
    """A figure from the log, which holds c in tenths."""
    return row[name] / TENTHS if name.endswith("c") else row[name]


def _change_in_s(shown: ShownState, name: str) -> str:
    return change(_title(shown, name), _figure(shown.replayed.before.figures, name), _figure(shown.figures, name))


def _title(shown: ShownState, name: str) -> str:
    return f"the {measure_name(shown.instance, True)}" if name == "hidden" else f"{name}(S)"


def _what_it_did(shown: ShownState) -> str:
    """As in "brings back Zug, hides Baar and moves 2 labels"."""
    changes = shown.step.changes
    back = [point for point, source, _ in changes if source == HIDDEN]
    hidden = [point for point, _, target in changes if target == HIDDEN]
    deeds = [
        f"{verb} {named(shown.instance, points)}"
        for verb, points in (("brings back", back), ("hides", hidden))
        if points
    ]
    if moved := len(changes) - len(back) - len(hidden):
        deeds.append(f"moves {counted(moved, 'label')}")
    return listed(deeds or ["moves no label"])


def _subproblem(shown: ShownState) -> str:
    seed = point_name(shown.instance, shown.step.seed)
    return f"R, the {counted(len(shown.parts), 'part')} round the seed {seed}"


def _whole_map_outcome(shown: ShownState) -> str:
    aim = "solution" if shown.method.hides else shown.objective
    found = f"a new best {aim}" if shown.step.outcome == Outcome.NEW_BEST else f"no better {aim} than before"
    effect = _change_in_s(shown, "hidden" if shown.method.hides else "f")
    if shown.method.hides and shown.score.f:
        effect += f", with {counted(shown.score.f, 'label')} in conflict for now"
    return f"In {counted(len(shown.moves), 'move')} {effect}, and the search finds {found}."


def _hiding_outcome(shown: ShownState) -> str:
    optimiser = optimiser_of(shown.method).title
    if shown.step.outcome == Outcome.UNCHANGED:
        has_hidden = (shown.positions[shown.parts] == HIDDEN).any()
        reason = f"{optimiser} finds no way to hide less within" if has_hidden else "No label is hidden within"
        return f"{reason} {_subproblem(shown)}, so S stays and the seed goes into O."
    deeds = f"{optimiser_title(shown.method)} {_what_it_did(shown)}"
    result = f"a new best{_leaving_o(shown)}" if shown.step.outcome == Outcome.NEW_BEST else "so the seed goes into O"
    return f"Within {_subproblem(shown)}, {deeds}; {_change_in_s(shown, 'hidden')}, {result}."


def _auto_outcome(shown: ShownState) -> str:
    step, replayed = shown.step, shown.replayed
    stage = f"In pass {inspection.stage(replayed) + 1} of at most {len(inspection.auto_run(replayed).passes)}"
    text = f"{stage}, annealing {_subproblem(shown)},"
    if step.outcome == Outcome.UNCHANGED:
        return f"{text} finds nothing better, so S stays as it is."
    text += f" {_what_it_did(shown)}"
    if shown.method.hides:
        return f"{text}: {_change_in_s(shown, 'hidden')}."
    if step.outcome == Outcome.WRITTEN:
        return f"{text}: {shown.objective} stays the same, but that may open a way for later sub-problems."
    return f"{text}: {_change_in_s(shown, 'f')}, and {_change_in_s(shown, 'c')}."


def _popmusic_outcome(shown: ShownState) -> str:
    step, name = shown.step, shown.objective
    optimiser = optimiser_of(shown.method).title
    before = dict(zip("fc", step.local_before, strict=True))[name]
    after = dict(zip("fc", step.local_after, strict=True))[name]
    if step.outcome == Outcome.UNCHANGED:
        reason = f"{optimiser} cannot lower {name} = {before:g} within" if before else "There is nothing to fix within"
        unseen = "" if before else _unseen_overlap(shown)
        return f"{reason} {_subproblem(shown)}{unseen}, so S stays and the seed goes into O."

    text = f"{optimiser} lowers {name} from {before:g} to {after:g} within {_subproblem(shown)}"
    _, outside = made_outside(shown)
    if len(outside):
        names = named(shown.instance, (outside // shown.instance.p).tolist())
        text += f", but makes overlaps with {names} outside R, which it cannot see"
    effect = _change_in_s(shown, name)
    if step.outcome == Outcome.NEW_BEST:
        return f"{text}; {effect}, a new best{_leaving_o(shown)}."
    earlier = shown.replayed.before.figures
    if _figure(shown.figures, name) < _figure(earlier, name):
        effect += f", no better than the best of {_figure(earlier, f'best_{name}'):.10g}"
    return f"{text}; {effect}, so the seed goes into O."


def _unseen_overlap(shown: ShownState) -> str:
    """Why a part can be in conflict although R has nothing to fix."""
    instance = shown.instance
    own, others = clashes(instance, shown.parts, shown.positions)
    if not len(own):
        return ""
    part, other = (point_name(instance, label // instance.p) for label in (own[0], others[0]))
    return f" ({part} overlaps {other}, but that is outside R)"


def _leaving_o(shown: ShownState) -> str:
    leaving = shown.parts[shown.replayed.before.in_o[shown.parts]].tolist()
    if not leaving:
        return ""
    return f", so {named(shown.instance, leaving)} {'leaves' if len(leaving) == 1 else 'leave'} O"
