"""The sentences for whole steps: the start, an edit, a sub-problem's outcome and the end."""

import numpy as np

from pflp.model.cost import TENTHS
from pflp.model.names import counted, point_name, position_names
from pflp.replay import inspection
from pflp.replay.narration.wording import change, difference, named
from pflp.replay.overlaps import clashes, made_outside
from pflp.replay.shown import ShownState
from pflp.search.optimisers import optimiser_of
from pflp.search.trace import Outcome

_ENDINGS = {"popmusic": "Every part is in O", "tabu": "The iterations are used up", "auto": "The last pass is over"}
_EDITS = {"add": "added", "drag": "dragged", "delete": "deleted", "label": "moved the label of"}


def start_sentence(shown: ShownState) -> str:
    n, f = shown.instance.n, shown.score.f
    if shown.method.kind == "auto":
        run = inspection.auto_run(shown.replayed)
        return (
            f"Reductions drop {counted(run.dropped, 'dominated candidate')} and so settle {run.fixed.sum():,} of "
            f"{counted(n, 'point')} before any search, which leaves {counted(f, 'label')} in conflict."
        )
    place = "where it is drawn" if shown.positions.any() else "at its first position"
    return f"Every label starts {place}, which leaves {f:,} of the {n:,} in conflict."


def finish_sentence(shown: ShownState) -> str:
    n, score = shown.instance.n, shown.score
    left = score.f if shown.objective == "f" else score.c
    reason = _ENDINGS[shown.method.kind] if left else "Nothing is left to fix"
    return f"{reason}, so the run ends with its best solution: {score.f:,} of {counted(n, 'label')} in conflict."


def edit_sentence(shown: ShownState) -> str:
    replayed = shown.replayed
    assert replayed.edit
    kind, values = replayed.edit
    old = replayed.before.run
    if kind == "method":
        afresh = "" if shown.method.kind == "tabu" else ", and with O empty again"
        return f"The run goes on from this S with {difference(shown.method, old.method)}{afresh}."
    name = point_name(shown.instance, old.instance.n) if kind == "add" else point_name(old.instance, values[0])
    if kind == "seed":
        return f"You chose {name} as the next seed."
    place = f" to {position_names(old.instance)[values[1]]}" if kind == "label" else ""
    prefix = "best_" if replayed.from_best else ""
    f = change("f(S)", _figure(replayed.before.figures, f"{prefix}f"), shown.score.f)
    c = change("c(S)", _figure(replayed.before.figures, f"{prefix}c"), shown.score.c)
    return f"You {_EDITS[kind]} {name}{place}: {f}, and {c}."


def outcome_sentence(shown: ShownState) -> str:
    return {"popmusic": _popmusic_outcome, "tabu": _tabu_outcome, "auto": _auto_outcome}[shown.method.kind](shown)


def _figure(row: np.void, name: str) -> float:
    """A figure from the log, which holds c in tenths."""
    return row[name] / TENTHS if name.endswith("c") else row[name]


def _change_in_s(shown: ShownState, name: str) -> str:
    return change(f"{name}(S)", _figure(shown.replayed.before.figures, name), _figure(shown.figures, name))


def _subproblem(shown: ShownState) -> str:
    seed = point_name(shown.instance, shown.step.seed)
    return f"R, the {counted(len(shown.parts), 'part')} round the seed {seed}"


def _tabu_outcome(shown: ShownState) -> str:
    found = "a new best c" if shown.step.outcome == Outcome.NEW_BEST else "no better c than before"
    return f"In {counted(len(shown.moves), 'move')} {_change_in_s(shown, 'f')}, and the search finds {found}."


def _auto_outcome(shown: ShownState) -> str:
    step, replayed = shown.step, shown.replayed
    stage = f"In pass {inspection.stage(replayed) + 1} of at most {len(inspection.auto_run(replayed).passes)}"
    text = f"{stage}, annealing {_subproblem(shown)},"
    if step.outcome == Outcome.UNCHANGED:
        return f"{text} finds nothing better, so S stays as it is."
    text += f" moves {counted(len(step.changes), 'label')}"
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
