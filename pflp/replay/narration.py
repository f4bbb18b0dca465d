"""A shown in words: the status line, one sentence of narration, and the lit lines of pseudo-code."""

import numpy as np

from pflp.model.names import point_name, position_names
from pflp.replay import inspection
from pflp.replay.shown import ShownState
from pflp.search import trace
from pflp.search.trace import Outcome

# A procedure's title, and its lines as (key, text). Leading spaces indent.
Listing = tuple[str, tuple[tuple[str, str], ...]]
LISTINGS: dict[str, Listing] = {
    "popmusic": ("POPMUSIC", (
        ("start", "empty the set O"),
        ("loop", "until O is full or nothing is left to fix:"),
        ("seed", "  seed ← the next part not in O"),
        ("grow", "  grow R from the seed to r parts"),
        ("optimise", "  optimise R"),
        ("write", "  if R is better, write it into S"),
        ("best", "  if S is a new best, take R out of O"),
        ("rest", "  otherwise put the seed in O"),
        ("end", "return the best S"),
    )),
    "auto": ("Auto", (
        ("start", "drop the dominated candidates"),
        ("loop", "in each pass, until O is full:"),
        ("seed", "  seed ← a part to fix, not in O"),
        ("grow", "  grow R outwards to r parts"),
        ("optimise", "  anneal R, its border fixed"),
        ("write", "  write R into S: it is never worse"),
        ("rest", "  put the core of R in O"),
        ("end", "return S"),
    )),
    "tabu": ("Tabu search", (
        ("each", "in each iteration, while c > 0:"),
        ("tenure", "  every m-th, set the tenure from f"),
        ("list", "  list the labels of highest Δ"),
        ("pick", "  pick the move to the lowest Δ"),
        ("aspire", "    (a tabu one only for a best c)"),
        ("widen", "  if there is none, lengthen the list"),
        ("move", "  else move; the point is now tabu"),
        ("return", "return the best solution seen"),
    )),
    "annealing": ("Annealing", (
        ("each", "in each sweep, a little colder:"),
        ("part", "  for each part:"),
        ("pick", "    draw another position"),
        ("move", "    move if that is no worse,"),
        ("luck", "    or by luck, more often when hot"),
        ("return", "return the best solution seen"),
    )),
    "exact": ("Exact", (
        ("each", "anneal R for a first solution"),
        ("pick", "ask CP-SAT for a better one,"),
        ("prove", "  until it proves that there is none"),
        ("move", "move the labels that differ"),
        ("return", "return the optimum"),
    )),
}  # fmt: skip
_OPTIMISERS = {"tabu": "Tabu search", "annealing": "Annealing", "exact": "The exact optimiser"}


def status(shown: ShownState, number: int) -> str:
    """`number` counts the sub-problems so far."""
    _, f, c = shown.counts
    words = [f"Sub-problem {number}" if shown.method.kind != "tabu" else f"Sub-problem 1 (the map), step {number}"]
    if shown.phase == "growth":
        words.append(f"part {len(shown.parts)} of {shown.growth}")
    elif shown.phase == "move":
        words.append(f"move {len(shown.moves)} of {len(shown.all_moves)}")
    words += [f"f(S) = {f}", f"c(S) = {c:.10g}", f"best f = {shown.now['best_f']}"]
    return " · ".join([*words, "finished"] if shown.finished else words)


def listings(shown: ShownState) -> list[tuple[str, list[tuple[str, bool]]]]:
    """Each procedure's title and lines, and whether each line is lit."""
    outer, inner = _lit(shown)
    procedures = [(LISTINGS[inspection.optimiser(shown.replayed)], inner)]
    if shown.method.kind != "tabu":
        procedures.insert(0, (LISTINGS[shown.method.kind], outer))
    return [(title, [(text, key in lit) for key, text in lines]) for (title, lines), lit in procedures]


def _lit(shown: ShownState) -> tuple[set[str], set[str]]:
    step, kind = shown.replayed.step, shown.method.kind
    if shown.finished:
        return {"end"}, {"return"} if kind == "tabu" else set()
    if not step:
        return {"start" if shown.phase == "start" else "loop"}, {"each"} if kind == "tabu" else set()
    if shown.phase == "growth":
        return {"seed" if len(shown.parts) == 1 else "grow"}, set()
    if shown.phase == "move":
        if inspection.optimiser(shown.replayed) == "annealing":
            return {"optimise"}, {"luck" if _rise(shown) > 0 else "move"}
        lit = {"move": True, "aspire": shown.move.aspiration, "widen": _idle(shown) > 0}
        return {"optimise"}, {key for key, on in lit.items() if on}
    lit = {"write": step.outcome != Outcome.UNCHANGED, "best": step.outcome == Outcome.NEW_BEST}
    lit["rest"] = kind == "auto" or not lit["best"]
    return {key for key, on in lit.items() if on}, {"each" if kind == "tabu" else "return"}


def sentence(shown: ShownState) -> str:
    if shown.finished and shown.phase != "edit":
        return _finish(shown)
    return {"start": _start, "edit": _edit, "growth": _growth, "move": _move, "outcome": _outcome}[shown.phase](shown)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _objective(shown: ShownState) -> str:
    return getattr(shown.method, "objective", "c")


def _start(shown: ShownState) -> str:
    n, f = shown.instance.n, shown.counts[1]
    if shown.method.kind == "auto":
        dropped, settled = inspection.reductions(shown.replayed)
        return (
            f"Reductions drop {_count(dropped, 'dominated candidate')} and so settle {settled:,} of "
            f"{n:,} points before any search, which leaves {_count(f, 'label')} in conflict."
        )
    place = "where it is drawn" if shown.positions.any() else "at its first position"
    return f"Every label starts {place}, and {f:,} of the {n:,} overlap another: press Step or Play."


def _finish(shown: ShownState) -> str:
    _, f, c = shown.counts
    kind, n = shown.method.kind, shown.instance.n
    reasons = {"popmusic": "Every part is in O", "tabu": "The iterations are used up", "auto": "The last pass is over"}
    reason = "Nothing is left to fix" if (f if _objective(shown) == "f" else c) == 0 else reasons[kind]
    return f"{reason}, so the run ends with its best solution, in which {n - f:,} of {n:,} labels are free."


def _edit(shown: ShownState) -> str:
    replayed = shown.replayed
    assert replayed.edit
    (kind, values), old = replayed.edit, replayed.before.run
    if kind == "method":
        was, now = old.method.settings(), shown.method.settings()
        changes = ", ".join(f"{name} = {value}" for name, value in now.items() if was.get(name) != value)
        change = changes if old.method.kind == shown.method.kind else str(shown.method)
        return f"The run goes on from this S with {change}, and with O empty again."
    name = point_name(shown.instance, old.instance.n) if kind == "add" else point_name(old.instance, values[0])
    if kind == "seed":
        return f"You chose {name} as the next seed: press Step to see its sub-problem."
    done = {"add": "added", "drag": "dragged", "delete": "deleted", "label": "moved the label of"}[kind]
    place = f" to {position_names(old.instance)[values[1]]}" if kind == "label" else ""
    before = replayed.before.figures
    f, c = before[["best_f", "best_c"] if replayed.from_best else ["f", "c"]].item()
    _, new_f, new_c = shown.counts
    return f"You {done} {name}{place}: f(S) goes from {f} to {new_f}, and c(S) from {c / 10:.10g} to {new_c:.10g}."


def _growth(shown: ShownState) -> str:
    replayed, parts, (waiting, _) = shown.replayed, shown.parts, shown.waiting
    assert replayed.step
    name, size = point_name(shown.instance, parts[-1]), len(parts)
    if size == 1:
        text = f"{name} is the seed"
    elif shown.method.kind == "auto":
        text = f"{name} joins as part {size} because it has waited longest"
    else:
        points, costs = inspection.waiting(replayed, int(parts[0]), size - 1)
        tie = ", and the longest wait among equals" if (costs == costs.max()).sum() > 1 else ""
        cost = _count(costs[points == parts[-1]][0], "overlap")
        text = f"{name} joins as part {size} with the highest cost{tie}: {cost} between its candidates and the parts'"
    if size < shown.growth:
        return f"{text}; {_count(len(waiting), 'point')} now wait{'s' if len(waiting) == 1 else ''}."
    reason = "R is complete" if len(waiting) else "no point waits, so R is complete"
    return f"{text}; {reason}, with {_count(size, 'part')} and its own f = {replayed.step.local_before[0]}."


def _local_before(shown: ShownState) -> tuple[int, float]:
    """The sub-problem's f and c before the latest move."""
    assert shown.replayed.step
    if len(shown.moves) == 1:
        return shown.replayed.step.local_before
    earlier = trace.as_move(shown.moves[-2].tolist())
    return earlier.f, earlier.c


def _rise(shown: ShownState) -> float:
    """By how much the latest move made the sub-problem worse: in the objective, or failing that in c."""
    f, c = _local_before(shown)
    return (shown.move.f - f if _objective(shown) == "f" else 0) or shown.move.c - c


def _idle(shown: ShownState) -> int:
    """The iterations without an allowed move just before the latest one."""
    moves = shown.moves
    return (
        int(moves[-1]["iteration"] - moves[-2]["iteration"] - 1)
        if len(moves) > 1 and inspection.optimiser(shown.replayed) == "tabu"
        else 0
    )


def _move(shown: ShownState) -> str:
    move, places, (f, c) = shown.move, position_names(shown.instance), _local_before(shown)
    text = (
        f"{point_name(shown.instance, move.point)} moves from {places[move.source]} to {places[move.target]}, "
        f"its Δ from {move.delta_before:g} to {move.delta_after:g}"
    )
    optimiser = inspection.optimiser(shown.replayed)
    if optimiser == "exact":
        return f"{text}, as one of the changes that make up CP-SAT's solution; the sub-problem's f is now {move.f}."
    if optimiser == "annealing":
        change = (
            f"f from {f} to {move.f}" if move.f != f and _objective(shown) == "f" else f"c from {c:g} to {move.c:g}"
        )
        if _rise(shown) > 0:
            return f"{text}: that raises {change}, but luck at temperature {move.temperature:.2f} lets it through."
        effect = f"lowers {change}" if _rise(shown) else "costs nothing"
        return f"{text}: it was drawn at random, and is accepted because it {effect}."

    listed = inspection.candidate_list(shown.replayed, move.iteration)
    others = listed.deltas[(np.arange(shown.instance.p) != listed.positions[:, None]) & (listed.tenures == 0)[:, None]]
    first = "the first found with " if (others == move.delta_after).sum() > (not move.aspiration) else ""
    text += f", {first}the lowest Δ allowed among the {_count(move.candidates, 'listed point')}"
    if idle := _idle(shown):
        grew = move.candidates > shown.moves[-2]["candidates"]
        effect = "the candidate list grew" if grew else "the search waited for a tenure to end"
        text = f"After {_count(idle, 'iteration')} with no allowed move {effect}, and now {text}"
    if move.aspiration:
        return f"{text}; it is tabu, but aspiration frees it because c = {move.c:g} is the best so far."
    if move.c > c:
        reason = "tabu search must move, even uphill: that is its way out of local optima"
        return f"{text}; c rises from {c:g} to {move.c:g}, but {reason}."
    return f"{text}; c {f'falls from {c:g} to' if move.c < c else 'stays at'} {move.c:g}."


def _outcome(shown: ShownState) -> str:
    replayed, step = shown.replayed, shown.replayed.step
    assert step
    if shown.method.kind == "tabu":
        ending = "reach a new best c" if step.outcome == Outcome.NEW_BEST else "find no better c than before"
        return f"{_count(len(shown.moves), 'move')} take f(S) from {step.local_before[0]} to {step.f}, and {ending}."
    seed, parts = point_name(shown.instance, step.seed), _count(len(step.parts), "part")
    name, who = _objective(shown), _OPTIMISERS[inspection.optimiser(replayed)]
    before = replayed.before.figures
    if shown.method.kind == "auto":
        start = f"In pass {inspection.stage(replayed) + 1} of at most {inspection.passes(replayed)}, annealing the {parts} round {seed}"
        if step.outcome == Outcome.UNCHANGED:
            return f"{start} finds nothing better, so S stays as it is."
        change = f"f(S) from {before['f']} to {step.f} and c(S) from {before['c'] / 10:.10g} to {step.c:.10g}"
        if step.outcome == Outcome.WRITTEN:
            change = f"S to another solution with the same {name}, which may open a way for later sub-problems"
        return f"{start} moves {_count(len(step.changes), 'label')}, and takes {change}."
    old, new = step.local_before[name == "c"], step.local_after[name == "c"]
    if step.outcome == Outcome.UNCHANGED:
        reason = f"{who} cannot lower {name} = {old:g} within" if old else "There is nothing to fix within"
        return f"{reason} the {parts} round {seed}, so S stays and the seed goes into O."
    text = f"{who} lowers {name} from {old:g} to {new:g} within the {parts} round {seed}"
    was, best, now = (
        (before["f"], step.best_f, step.f) if name == "f" else (before["c"] / 10, before["best_c"] / 10, step.c)
    )
    if step.outcome == Outcome.NEW_BEST:
        return f"{text}; {name}(S) = {now:.10g} is a new best, so all of them leave O."
    if now < was:
        return f"{text}, but {name}(S) = {now:.10g} does not beat the best, {best:.10g}, so the seed goes into O."
    effect = f"rises from {was:.10g} to {now:.10g}" if now > was else f"stays at {now:.10g}"
    return f"{text}, but the labels outside were not counted: {name}(S) {effect}, and the seed goes into O."
