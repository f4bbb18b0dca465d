"""The tabu inspector and the overlap matrix, as HTML."""

from html import escape

import numpy as np

from pflp.model.cost import OVERLAP, weights
from pflp.model.instance import conflict_pairs
from pflp.model.names import point_name, position_names
from pflp.replay import inspection
from pflp.replay.shown import ShownState

MATRIX_LABELS = 64
_ROWS = 100


def inspector(shown: ShownState) -> str:
    if not len(shown.moves):
        return "<p>No move has been made here. Step by move to follow the optimiser's choices.</p>"
    side = _own_c(shown)
    if inspection.optimiser(shown.replayed) != "tabu":
        return f"<p>This optimiser has no candidate list and no tabu points.</p><div>{side}</div>"
    points, left = shown.tabu
    order = np.argsort(-left, kind="stable")[:_ROWS]
    tabu = ", ".join(f"{escape(point_name(shown.instance, points[i]))} <b>{left[i]}</b>" for i in order)
    return f"{_candidates(shown)}<div>{side}<h2>Tabu for</h2><p>{tabu or 'none'}</p></div>"


def _candidates(shown: ShownState) -> str:
    move, instance = shown.move, shown.instance
    listed = inspection.candidate_list(shown.replayed, move.iteration)
    head = "".join(f'<th title="{name}">{_short(name)}</th>' for name in position_names(instance))
    rows = []
    for point, position, deltas, tenure in zip(*(column[:_ROWS].tolist() for column in listed), strict=True):
        marks = {position: "chosen"} | ({move.target: "winner"} if point == move.point else {})
        cells = "".join(
            f'<td class="{marks.get(k, "")}" data-labels="{point * instance.p + k}">{delta:g}</td>'
            for k, delta in enumerate(deltas)
        )
        rows.append(
            f'<tr><th>{escape(point_name(instance, point))}</th>{cells}<td class="tabu">{tenure or ""}</td></tr>'
        )
    hint = "The candidate list before this move. Underlined: where the label was. Filled: the move that won."
    head = f"<thead><tr><th>Δ in iteration {move.iteration + 1}</th>{head}<th>tabu</th></tr></thead>"
    return f'<table class="list" title="{hint}">{head}{"".join(rows)}</table>'


def _short(position: str) -> str:
    return position.split()[1] if " " in position else "".join(word[0] for word in position.upper().split("-"))


def _own_c(shown: ShownState) -> str:
    """The sub-problem's c over the optimiser's iterations, bold as far as the move on show."""
    assert shown.replayed.step
    moves, made = shown.all_moves, len(shown.moves)
    c = np.append(shown.replayed.step.local_before[1], moves["c"] / 10)
    x = np.append(0, moves["iteration"] + 1 - moves["iteration"][0])
    xy = np.column_stack([3 + 144 * x / x[-1], 47 - 44 * (c - c.min()) / max(np.ptp(c), 1e-9)]).round(1)
    kept = np.union1d(np.arange(0, len(c), 1 + len(c) // 150), [made, len(c) - 1])
    lines = "".join(
        f'<polyline class="{kind}" points="{" ".join(map(str, xy[rows].ravel()))}"/>'
        for kind, rows in (("ahead", kept), ("past", kept[kept <= made]))
    )
    return (
        f'<h2>Own <i>c = {c[made]:g}</i>, best <i>{c[: made + 1].min():g}</i></h2><svg viewBox="0 0 150 50" role="img" '
        f'aria-label="The sub-problem\'s c over its iterations">{lines}'
        f'<circle cx="{xy[made, 0]}" cy="{xy[made, 1]}" r="3"/></svg>'
    )


def matrix(shown: ShownState) -> str:
    """The paper's A, numbered from 1 as there. The cells that add up to c(S) are filled."""
    instance = shown.instance
    p, size = instance.p, instance.n * instance.p
    if size > MATRIX_LABELS:
        return f"<p>A is kept for up to {MATRIX_LABELS} candidate labels, and here are {size:,}. Try Figure 1.</p>"
    w = np.tile(weights(p, shown.method.preferences), instance.n)
    entries = np.diag(w)
    a, b = conflict_pairs(instance.indptr, instance.indices)
    entries[a, b] = OVERLAP + w[b]
    chosen = np.arange(size) % p == np.repeat(shown.positions, p)

    def header(label: int) -> str:
        title = escape(f"{point_name(instance, label // p)}, {position_names(instance)[label % p]}")
        return f'<th class="{"chosen" * int(chosen[label])}" data-labels="{label}" title="{title}">{label + 1}</th>'

    def cell(i: int, j: int) -> str:
        text = f"{entries[i, j] / 10:g}" if entries[i, j] or i == j else ""
        return f'<td class="{"counted" * bool(text and chosen[i] and chosen[j])}" data-labels="{i} {j}">{text}</td>'

    rows = "".join(f"<tr>{header(i)}{''.join(cell(i, j) for j in range(size))}</tr>" for i in range(size))
    return f'<table class="matrix"><thead><tr><th>A</th>{"".join(map(header, range(size)))}</tr></thead>{rows}</table>'
