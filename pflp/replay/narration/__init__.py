"""What is on show, in words. One word stands for one thing, as in the page's glossary."""

from pflp.model.cost import HIDDEN
from pflp.model.names import counted
from pflp.replay.narration.growth import growth_sentence
from pflp.replay.narration.moves import move_sentence
from pflp.replay.narration.steps import edit_sentence, finish_sentence, outcome_sentence, start_sentence
from pflp.replay.narration.wording import figure
from pflp.replay.shown import ShownState
from pflp.search.trace import Outcome

_SENTENCES = {
    "start": start_sentence,
    "edit": edit_sentence,
    "growth": growth_sentence,
    "move": move_sentence,
    "outcome": outcome_sentence,
}


def sentence(shown: ShownState) -> str:
    if shown.finished and shown.phase != "edit":
        return finish_sentence(shown)
    return _SENTENCES[shown.phase](shown)


def status(shown: ShownState, number: int, is_lesson: bool = False) -> str:
    """`number` counts the sub-problems so far. A lesson may come before sub-problems are taught."""
    method = shown.method
    whole_map = "The whole map" if is_lesson else "Sub-problem 1 (the map)"
    words = [f"Sub-problem {number}" if method.has_subproblems else f"{whole_map}, step {number}"]
    if shown.phase == "growth":
        words.append(f"part {len(shown.parts)} of {shown.growth}")
    elif shown.phase == "move":
        words.append(f"move {len(shown.moves)} of {len(shown.all_moves)}")
    words += [f"f(S) = {shown.score.f}", f"c(S) = {shown.score.c:.10g}"]
    if method.hides:
        words.append(f"{(shown.positions == HIDDEN).sum():,} hidden")
        if shown.instance.priority is not None:
            words.append(f"hidden priority = {figure(shown.score.hidden)}")
    elif method.has_subproblems:  # the best of any other is known only at the end of a step
        words.append(f"best f = {shown.figures['best_f']}")
    if shown.finished:
        words.append("finished at the work limit" if shown.is_cut_short else "finished")
    return " · ".join(words)


def map_caption(shown: ShownState) -> str:
    instance = shown.instance
    geometry = instance.geometry
    assert geometry
    text = f"{instance.name}: {counted(instance.n, 'point')}"
    if geometry.kind == "graph":
        return f"{text}. No map fits the file's overlaps, so this is a graph"
    if geometry.kind == "reconstructed":
        share = 100 * (geometry.missing + geometry.extra) / max(1, instance.conflicts)
        return f"{text}. Not the real geography: reconstructed from the file's overlaps ({share:.2f} % drawn wrongly)"
    return text


def close_up_caption(shown: ShownState) -> tuple[str, str]:
    """What has become of the close-up's labels, as a key and in words."""
    if not shown.growth or shown.finished:
        return "plain", "Close-up of S"
    if shown.phase == "growth":
        return "plain", f"R grows: {counted(len(shown.parts), 'part')}"
    if shown.phase == "move":
        return "copy", "Working copy of R: S has not changed yet"
    if shown.step.outcome == Outcome.UNCHANGED:
        return "dropped", "Working copy thrown away: S stays"
    return "written", "Working copy written back into S"
