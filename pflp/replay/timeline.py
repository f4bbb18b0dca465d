"""A run that can be rewound and edited.

Runs are deterministic, so the past is kept as a log, the user's edits and occasional checkpoints. Going to a step
restores the checkpoint before it and replays from there. An edit takes a step of its own, so Back undoes it too.
"""

import math
import time
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pflp.model import editing, limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.search import trace
from pflp.search.methods import Method
from pflp.search.run import Run
from pflp.search.solving import begin
from pflp.search.trace import Step

_CHECKPOINT_BYTES = 40_000_000
_EDIT_BYTES = 400_000_000  # each edit keeps a run of its own, and an edit of the points an instance too
MOST_EDITS = 1000


class Edit(NamedTuple):
    """("method", method), ("seed", point), ("label", point, position), ("add", x, y), ("drag", point, x, y)
    or ("delete", point)."""

    kind: str
    values: tuple[Any, ...]


class Checkpoint(NamedTuple):
    run: Run
    arrays: list[Array]

    @classmethod
    def of(cls, run: Run) -> "Checkpoint":
        return cls(run, [array.copy() for array in run.arrays()])

    def restore(self) -> Run:
        for array, saved in zip(self.run.arrays(), self.arrays, strict=True):
            array[...] = saved
        return self.run

    @property
    def positions(self) -> Array:
        return self.saved(self.run.state.positions)

    @property
    def best(self) -> Array:
        return self.saved(self.run.best)

    @property
    def in_o(self) -> Array:
        return self.saved(self.run.in_o)

    @property
    def figures(self) -> np.void:
        """The row of the log: f, c, best_f, best_c, work and the rest."""
        return self.saved(self.run.now).view(trace.LOG_ROW)[0]

    def saved(self, array: Array) -> Array:
        """What one of the run's arrays held."""
        return next(saved for live, saved in zip(self.run.arrays(), self.arrays, strict=True) if live is array)


@dataclass(frozen=True)
class ReplayedStep:
    """A step of the timeline, with the state on both sides of it. The start has neither step nor edit."""

    index: int
    before: Checkpoint
    after: Checkpoint
    step: Step | None
    edit: Edit | None
    done: bool
    from_best: bool  # the run had ended, so its best S was on show


class Timeline:
    def __init__(
        self, instance: Instance, method: Method, start: Array | None = None, edits: dict[int, Edit] | None = None
    ) -> None:
        self.instance, self.method, self.start, self.edits = instance, method, start, dict(edits or {})
        self.stop = np.zeros(1, np.bool_)  # set it only to abandon the timeline: a step cut short would not replay
        self._run, self._at = begin(instance, method, start, self.stop), 0
        self._log, self.known = self._run.now[None].copy(), 0
        self.end: int | None = None  # the last step, once that is known
        self._checkpoints = {0: Checkpoint.of(self._run)}
        self._recent: dict[int, Checkpoint] = {}
        self._interval, self._unsaved = 0.01, 0.0  # seconds of replay between checkpoints, and since the last
        self._note_end()

    @property
    def log(self) -> Array:
        """A row for the start and for each step known so far."""
        return self._log[: self.known + 1].view(trace.LOG_ROW)[:, 0]

    def number(self, index: int) -> int:
        """How many sub-problems the first `index` steps hold."""
        return index - sum(at <= index for at in self.edits)

    def extend(self, index: float, seconds: float = math.inf) -> None:
        """Compute the log up to step `index` or the end, for about `seconds` at most."""
        if index > self.known and self.end is None:
            self._seek(self.known)
            self._seek(index, time.perf_counter() + seconds)

    def replayed(self, index: int) -> ReplayedStep:
        """Step `index`, which must be known, replayed with its moves."""
        self._seek(max(0, index - 1))
        before, step, from_best = Checkpoint.of(self._run), None, self._run.done
        if index in self.edits:
            self._seek(index)
        elif index:
            step, self._at = self._run.step(), index
        after = Checkpoint.of(self._run)
        self._recent = {max(0, index - 1): before, index: after}
        return ReplayedStep(index, before, after, step, self.edits.get(index), self._run.done, from_best)

    def edit(self, index: int, edit: Edit) -> None:
        """Make `edit` the step after `index`, in place of all that came after. A refused edit changes nothing."""
        self._seek(index)
        self._check_room(sum(at <= index for at in self.edits) + 1)
        run = self._edited(edit)
        self.edits = {at: old for at, old in self.edits.items() if at <= index} | {index + 1: edit}
        self._checkpoints = {at: saved for at, saved in self._checkpoints.items() if at <= index}
        self._recent, self.known, self.end = {}, index, None
        self._after_edit(run)

    def _seek(self, index: float, deadline: float = math.inf) -> None:
        saved = self._checkpoints | self._recent
        nearest = max(at for at in saved if at <= index)
        if not nearest <= self._at <= index:
            self._run, self._at, self._unsaved = saved[nearest].restore(), nearest, 0.0
        while self._at < index and self._at != self.end and (began := time.perf_counter()) < deadline:
            if self.stop[0]:
                raise InputError("this run was closed")
            if self._at + 1 in self.edits or self._run.done:
                self._replay_edit()
                continue
            next_edit = min((at for at in self.edits if at > self._at), default=math.inf)
            self._logged(self._run.advance(int(min(index - self._at, next_edit - 1 - self._at, 512))))
            self._unsaved += time.perf_counter() - began
            if self._unsaved > self._interval:
                self._save()

    def _replay_edit(self) -> None:
        """Edits from a link or a file may be wrong. Those from the first wrong one on are dropped, with an error."""
        try:
            if self._at + 1 not in self.edits:
                raise InputError("the run has ended")
            self._check_room(self._at + 1 - self.number(self._at + 1))
            self._after_edit(self._edited(self.edits[self._at + 1]))
        except InputError as error:
            self.edits = {at: edit for at, edit in self.edits.items() if at <= self._at}
            self._note_end()
            raise InputError(f"The edits after step {self._at} are dropped: {error}.") from None

    def _after_edit(self, run: Run) -> None:
        self._run = run
        row = run.now.copy()
        row[[trace.SEED, trace.OUTCOME, trace.QUIET]] = -1, trace.UNCHANGED, False
        self._logged(row[None])
        self._save()

    def _logged(self, rows: Array) -> None:
        end = self._at + len(rows)
        if end >= len(self._log):
            self._log = np.resize(self._log, (2 * end, trace.LOG_COLUMNS))
        self._log[self._at + 1 : end + 1] = rows
        self._at, self.known = end, max(self.known, end)
        self._note_end()

    def _note_end(self) -> None:
        if self._at >= max(self.edits, default=0) and self._run.done:
            self.end = self._at

    def _save(self) -> None:
        self._checkpoints[self._at], self._unsaved = Checkpoint.of(self._run), 0.0
        spare = sorted(self._checkpoints.keys() - self.edits.keys() - {0})
        if len(spare) * sum(array.nbytes for array in self._run.arrays()) > _CHECKPOINT_BYTES:
            self._interval *= 2
            for at in spare[::2]:
                del self._checkpoints[at]

    def _check_room(self, edits: int) -> None:
        instance = self._run.instance
        size = 100 * instance.n * instance.p + 16 * instance.conflicts + 1
        limits.check(edits, min(MOST_EDITS, max(2, _EDIT_BYTES // size)), "edits in one run (Reset keeps the points)")

    def _edited(self, edit: Edit) -> Run:
        """The run that goes on after an edit. Except for a seed, it starts afresh from the S on show, O empty."""
        old = self._run
        instance, method = old.instance, old.method
        positions = (old.best if old.done else old.state.positions).copy()
        if edit.kind in ("seed", "label", "drag", "delete"):
            point = limits.whole(edit.values[0], "the point", 0, instance.n - 1)
        if edit.kind == "method":
            method = edit.values[0]
        elif edit.kind == "label":
            positions[point] = limits.whole(edit.values[1], "the position", 0, instance.p - 1)
        elif edit.kind == "add":
            instance, positions = editing.add(instance, edit.values), np.append(positions, 0)
        elif edit.kind == "drag":
            instance = editing.drag(instance, point, edit.values[1:])
        elif edit.kind == "delete":
            instance, positions = editing.delete(instance, point), np.delete(positions, point)
        run = old
        if edit.kind != "seed" or (positions != old.state.positions).any():
            run = begin(instance, method, positions, self.stop)
            run.now[trace.WORK] = old.now[trace.WORK]
        if edit.kind == "seed":
            run.choose_seed(point)
        return run
