"""The tabu inspector and the overlap matrix, as HTML."""

import numpy as np

from pflp.dashboard.widgets.markup import Html, joined, tag
from pflp.model.cost import OVERLAP, TENTHS, weights
from pflp.model.instance import conflict_pairs
from pflp.model.names import counted, point_name, position_names
from pflp.replay import inspection
from pflp.replay.narration.moves import own_name
from pflp.replay.narration.wording import rounded
from pflp.replay.shown import ShownState
from pflp.search.trace import unit_of

MATRIX_LABELS = 64
_MOST_ROWS = 100
_CURVE_WIDTH, _CURVE_HEIGHT, _CURVE_MARGIN = 150, 50, 3


def inspector(shown: ShownState) -> str:
    """The candidate list, beside the c that the optimiser has reached."""
    side = [_own_c(shown)] if len(shown.moves) else []
    listed = shown.candidate_list
    if listed:
        main = _candidate_table(shown, listed)
        side.append(tag("p", _table_key(shown)))
        if shown.next_move:
            side.append(tag("p", "Filled: the next move.", css="answer"))
    elif inspection.optimiser(shown.replayed) == "tabu":
        main = tag("p", "Tabu search is not at work here. Step by move to see what decides each move.")
    else:
        main = tag("p", "This optimiser has no candidate list and no tabu points.")
    return str(joined([main, tag("div", *side)]))


def matrix(shown: ShownState) -> str:
    """The paper's A, numbered from 1 as there. The cells that add up to c(S) are filled."""
    instance = shown.instance
    p = instance.p
    size = instance.n * p
    if size > MATRIX_LABELS:
        limit = f"Matrix A is shown for up to {MATRIX_LABELS} candidates, and here are {size:,}."
        return str(tag("p", f"{limit} Choose the paper's Figure 1, or the eight villages."))
    w = np.tile(weights(p, shown.method.preferences), instance.n)
    entries = np.diag(w)
    rows, columns = conflict_pairs(instance.indptr, instance.indices)
    entries[rows, columns] = OVERLAP + w[columns]
    is_chosen = np.arange(size) % p == np.repeat(shown.positions, p)
    places = position_names(instance)

    def header(label: int) -> Html:
        title = f"{point_name(instance, label // p)}, {places[label % p]}"
        return tag("th", label + 1, css="chosen" if is_chosen[label] else None, data_labels=label, title=title)

    def cell(row: int, column: int) -> Html:
        text = f"{entries[row, column] / TENTHS:g}" if entries[row, column] or row == column else ""
        is_counted = text and is_chosen[row] and is_chosen[column]
        return tag("td", text, css="counted" if is_counted else None, data_labels=f"{row} {column}")

    head = tag("thead", tag("tr", tag("th", "A"), *map(header, range(size))))
    body = (tag("tr", header(row), *(cell(row, column) for column in range(size))) for row in range(size))
    return str(tag("table", head, *body, css="matrix"))


def _table_key(shown: ShownState) -> str:
    key = "The candidate list for the next iteration. Underlined: where each label is."
    is_idle = not shown.next_move and shown.tick is not None and len(shown.moves) < len(shown.all_moves)
    return f"{key} No move is allowed, so that iteration passes." if is_idle else key


def _candidate_table(shown: ShownState, listed: inspection.CandidateList) -> Html:
    instance = shown.instance
    move = shown.next_move

    def row(point: int, position: int, deltas: list[float], tenure: int) -> Html:
        marks = {position % len(deltas): "chosen"}  # hiding is the last
        if move and move.point == point:
            marks[move.target % len(deltas)] = "winner"
        cells = [
            tag(
                "td",
                f"{rounded(delta):g}",
                css=marks.get(k),
                data_labels=point * instance.p + k if k < instance.p else None,
                tabindex=0 if k in marks else -1,
            )
            for k, delta in enumerate(deltas)
        ]
        name = tag("th", point_name(instance, point), css="name", scope="row")
        return tag("tr", name, *cells, tag("td", tenure or "", css="tabu"), css="barred" if tenure else None)

    corner = f"Δ in iteration {shown.move.iteration + 2 if shown.phase == 'move' else 1}"
    places = [tag("th", _abbreviation(name), title=name) for name in position_names(instance)]
    if shown.method.hides:
        places.append(tag("th", "hide"))
    head = tag("thead", tag("tr", tag("th", corner), *places, tag("th", "tabu", css="tabu")))
    rows = map(row, *(column[:_MOST_ROWS].tolist() for column in listed))
    return tag("table", head, *rows, css="list", aria_label=counted(len(listed.points), "listed point"))


def _abbreviation(position: str) -> str:
    """ "NE" for "north-east", and "3" for "position 3"."""
    if " " in position:
        return position.split()[1]
    return "".join(word[0] for word in position.upper().split("-"))


def _own_c(shown: ShownState) -> Html:
    """The optimiser's c over its iterations, bold as far as the move on show."""
    moves = shown.all_moves
    made = len(shown.moves)
    c = np.append(shown.step.local_before[1], moves["c"] / unit_of(shown.step))
    iterations = np.append(0, moves["iteration"] + 1 - moves["iteration"][0])
    across = iterations / iterations[-1]
    down = 1 - (c - c.min()) / max(np.ptp(c), 1e-9)
    room = np.array([_CURVE_WIDTH, _CURVE_HEIGHT]) - 2 * _CURVE_MARGIN
    xy = (_CURVE_MARGIN + np.column_stack([across, down]) * room).round(1)
    sample = np.union1d(np.arange(0, len(c), 1 + len(c) // _CURVE_WIDTH), [made, len(c) - 1])
    curve = tag(
        "svg",
        tag("polyline", points=" ".join(map(str, xy[sample].ravel()))),
        tag("polyline", css="past", points=" ".join(map(str, xy[sample[sample <= made]].ravel()))),
        tag("circle", cx=xy[made, 0], cy=xy[made, 1], r=3),
        viewBox=f"0 0 {_CURVE_WIDTH} {_CURVE_HEIGHT}",
        role="img",
        aria_label="c over the optimiser's iterations",
    )
    words = f"{own_name(shown, 'c')} = {rounded(c[made]):g}, lowest {rounded(c[: made + 1].min()):g}"
    return joined([tag("p", words), curve])
