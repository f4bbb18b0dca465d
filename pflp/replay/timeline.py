"""A run that can be rewound and edited.

Runs are deterministic, so the past is kept as a log, the user's edits and occasional checkpoints. Going to a step
restores the checkpoint before it and replays from there. An edit takes a step of its own. So a step has an `index`,
which links and saved runs hold, and a `number`, which counts sub-problems alone and is all that the visitor sees.
"""

import contextlib
import copy
import hashlib
import math
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pflp.model import editing, limits
from pflp.model.cost import HIDDEN
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.jit import Array
from pflp.model.parameters import function_name
from pflp.model.records import Record, array_of
from pflp.replay.overlaps import clashes
from pflp.search import trace
from pflp.search.brake import Brake
from pflp.search.methods import Method
from pflp.search.run import MOST_STEPS, Run
from pflp.search.starting import begin
from pflp.search.trace import Step

_CHECKPOINT_BYTES = 40_000_000
_EDIT_BYTES = 400_000_000  # each edit keeps a run of its own, and an edit of the points an instance too
MOST_EDITS = 1000
LAST_STEP = 10**9  # that a link, a file or a browser may name
_LABEL_BYTES, _CONFLICT_BYTES = 100, 16  # roughly, in an instance and a run on it
_STRIDE_SECONDS = 0.05  # of search in one call of a kernel
_STRIDE_GROWTH = 4  # the most from one call to the next, since steps vary in cost
_NOWHERE = -1  # where the run is after a step that did not finish


class Edit(NamedTuple):
    """("method", method), ("seed", point), ("label", point, position), ("add", x, y), ("drag", point, x, y)
    or ("delete", point)."""

    kind: str
    values: tuple[Any, ...]

    @property
    def changes_points(self) -> bool:
        return self.kind in ("add", "drag", "delete")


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
        return self.saved(self.run.solution.positions)

    @property
    def best(self) -> Array:
        return self.saved(self.run.best)

    @property
    def in_o(self) -> Array:
        return self.saved(self.run.in_o)

    @property
    def figures(self) -> Record:
        """The row of the log: f, c, best_f, best_c, work and the rest."""
        return self.saved(array_of(self.run.now))[0]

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


class _SharedRuns:
    """A timeline's copies all work on the same runs, so they take turns."""

    def __init__(self) -> None:
        self.turn = threading.RLock()
        self.last_user: object = None


class Timeline:
    """One thread at a time may use it; any may use its `brake` or a copy of it."""

    def __init__(
        self, instance: Instance, method: Method, start: Array | None = None, edits: dict[int, Edit] | None = None
    ) -> None:
        self.instance = instance
        self.method = method
        self.start = start
        self.edits = dict(edits or {})
        self.known = 0  # the last step in the log
        self.end: int | None = None  # the last step of all, once that is known
        self.brake = Brake()  # an interrupted call drops its unfinished step. A user's function ends at its next move.
        self._run = begin(instance, method, start, self.brake.stop)
        self._shared = _SharedRuns()
        self._name = object()  # by which it knows itself as their last user
        self._at = 0  # the step after which the run stands
        self._log = array_of(self._run.now).copy()
        self._digests: dict[int, bytes] = {}  # of the steps that a user's function had a hand in
        self._finishes: set[int] = set()  # the steps after which the search had ended, though an edit may follow
        self._checkpoints = {0: Checkpoint.of(self._run)}
        self._recent: dict[int, Checkpoint] = {}  # on both sides of the step last replayed
        self._interval = 0.01  # seconds of replay between checkpoints
        self._unsaved = 0.0  # and since the last
        self._stride = 1  # the most steps to ask of the run at once
        self._note_end()

    @property
    def log(self) -> Array:
        """A row for the start and for each step known so far."""
        return self._log[: self.known + 1]

    @property
    def nbytes(self) -> int:
        return _bytes_of(self._run.instance) + len(self._checkpoints) * self._checkpoint_bytes

    @property
    def most_edits(self) -> int:
        return min(MOST_EDITS, max(2, _EDIT_BYTES // _bytes_of(self._run.instance)))

    def copy(self) -> "Timeline":
        """What one of the two does leaves the other as it is."""
        other = copy.copy(self)
        other._checkpoints = dict(self._checkpoints)
        other._name = object()
        return other

    def shown_log(self) -> Array:
        """A copy of the log with f and c of the S on show, which is the best S wherever the search has ended."""
        log = self.log.copy()
        finishes = list(self._finishes)
        for name in ("f", "c", "hidden"):
            log[name][finishes] = log[f"best_{name}"][finishes]
        return log

    def number(self, index: int) -> int:
        """How many sub-problems the first `index` steps hold."""
        return index - self._edits_until(index)

    def index(self, number: int) -> int:
        """The step that is this sub-problem, or the start for 0."""
        index = number
        for at in sorted(self.edits):
            if at <= index:
                index += 1
        return index

    def extend(self, index: float, seconds: float = math.inf) -> None:
        """Compute the log up to step `index` or the end, for about `seconds` at most."""
        if index > self.known and self.end is None:
            with self._working():
                self._seek(self.known)
                self._seek(index, time.perf_counter() + seconds)

    def replayed(self, index: int) -> ReplayedStep:
        """Step `index`, which must be known, replayed with its moves."""
        previous = max(0, index - 1)
        with self._working():
            self._seek(previous)
            before = Checkpoint.of(self._run)
            from_best = self._run.done
            step = None
            if index in self.edits:
                self._seek(index)
            elif index:
                step = self._recorded_step()
            after = Checkpoint.of(self._run)
            self._recent = {previous: before, index: after}
            return ReplayedStep(index, before, after, step, self.edits.get(index), self._run.done, from_best)

    def steps_after(self, index: int) -> Iterator[Step]:
        """Each later step of the search, to its end."""
        with self._working():
            self._seek(index)
            while self._at != self.end:
                if self._at + 1 in self.edits:
                    self._replay_edit()
                else:
                    yield self._recorded_step()

    def edit(self, index: int, edit: Edit, then: Sequence[Edit] = ()) -> None:
        """Put `edit` and `then` in place of all that came after step `index`. A refused edit changes nothing."""
        with self._working():
            self._seek(index)
            self._check_room(self._edits_until(index) + 1 + len(then))
            run = _edited(self._run, edit)
            self.brake.check()
            self.forget_after(index)
            self.edits |= dict(enumerate([edit, *then], start=index + 1))
            self.end = None
            self._at = index
            self._after_edit(run)

    def forget_after(self, index: int) -> None:
        """Drop the later steps and edits. All is replaced and nothing changed in place, since copies share it."""
        self.known = index
        self.edits = _until(self.edits, index)
        self._log = self.log.copy()
        self._checkpoints = _until(self._checkpoints, index)
        self._digests = _until(self._digests, index)
        self._finishes = {at for at in self._finishes if at <= index}
        self._recent = {}
        self.end = index if index in self._finishes else None
        self._at = _NOWHERE

    @contextlib.contextmanager
    def _working(self) -> Iterator[None]:
        """A copy may have moved the run, or an exception left it in mid-step. It then starts from a checkpoint."""
        with self._shared.turn, self.brake.armed():
            if self._shared.last_user is not self._name:
                self._at = _NOWHERE
            self._shared.last_user = None
            yield
            self._shared.last_user = self._name

    def _seek(self, index: float, deadline: float = math.inf) -> None:
        saved = self._checkpoints | self._recent
        nearest = max(at for at in saved if at <= index)
        if not nearest <= self._at <= index:
            self._run = saved[nearest].restore()
            self._at = nearest
            self._unsaved = 0.0
        while self._at < index and self._at != self.end and time.perf_counter() < deadline:
            self.brake.check()
            if self._at + 1 in self.edits or self._run.done:
                self._replay_edit()
            else:
                self._search_towards(index)

    def _search_towards(self, index: float) -> None:
        began = time.perf_counter()
        if self._run.method.functions():
            self._recorded_step()
        else:
            next_edit = min((at for at in self.edits if at > self._at), default=math.inf)
            steps = min(index, next_edit - 1) - self._at
            rows = self._run.advance(int(min(steps, self._stride)))
            self._set_stride(len(rows), time.perf_counter() - began)
            self.brake.check()
            self._logged(rows)
        self._unsaved += time.perf_counter() - began
        if self._unsaved > self._interval:
            self._save()

    def _set_stride(self, steps: int, seconds: float) -> None:
        """Kernels that still run as Python take hundreds of times as long, and a deadline must hold for them too."""
        affordable = steps * _STRIDE_SECONDS / max(seconds, 1e-6)
        self._stride = int(max(1, min(affordable, _STRIDE_GROWTH * self._stride, MOST_STEPS)))

    def _recorded_step(self) -> Step:
        step = self._run.step()
        self.brake.check()
        if self._run.method.functions():
            self._check_replay(step)
        self._logged(array_of(self._run.now))
        return step

    def _check_replay(self, step: Step) -> None:
        """Going back relies on a step giving the same again, and nothing makes a user's function do that."""
        facts = (array_of(self._run.now), np.array(step.parts), trace.move_table(step))
        digest = hashlib.blake2b(b"".join(array.tobytes() for array in facts), digest_size=16).digest()
        if self._digests.setdefault(self._at + 1, digest) != digest:
            names = " or ".join(map(function_name, self._run.method.functions().values()))
            raise InputError(
                f"{names} did something else when sub-problem {self.number(self._at + 1)} was run again, so it cannot "
                "be shown. A function must keep nothing between calls, and draw random numbers from sub.rng alone."
            )

    def _replay_edit(self) -> None:
        """Edits from a link or a file may be wrong. Those from the first wrong one on are dropped, with an error."""
        try:
            if self._at + 1 not in self.edits:
                raise InputError("the run has ended")
            self._check_room(self._edits_until(self._at + 1))
            run = _edited(self._run, self.edits[self._at + 1])
        except InputError as error:
            self.edits = _until(self.edits, self._at)
            self._note_end()
            raise InputError(f"The edits after sub-problem {self.number(self._at)} are dropped: {error}.") from None
        self.brake.check()
        self._after_edit(run)

    def _after_edit(self, run: Run) -> None:
        self._run = run
        rows = array_of(run.now).copy()
        rows["seed"] = trace.NO_SEED
        rows["outcome"] = trace.UNCHANGED
        rows["quiet"] = False
        self._logged(rows)
        self._save()

    def _logged(self, rows: Array) -> None:
        end = self._at + len(rows)
        if end >= len(self._log):
            longer = np.zeros(2 * end, trace.LOG_ROW)
            longer[: len(self._log)] = self._log
            self._log = longer
        self._log[self._at + 1 : end + 1] = rows
        self._at = end
        self.known = max(self.known, end)
        self._note_end()

    def _note_end(self) -> None:
        if self._run.done:
            self._finishes = self._finishes | {self._at}
            if self._at >= max(self.edits, default=0):
                self.end = self._at

    def _save(self) -> None:
        """Keep a checkpoint. When they take too much memory, every other one goes, and they come half as often."""
        self._checkpoints[self._at] = Checkpoint.of(self._run)
        self._unsaved = 0.0
        spare = sorted(self._checkpoints.keys() - self.edits.keys() - {0})
        if len(spare) * self._checkpoint_bytes > _CHECKPOINT_BYTES:
            self._interval *= 2
            for at in spare[::2]:
                del self._checkpoints[at]

    @property
    def _checkpoint_bytes(self) -> int:
        return sum(array.nbytes for array in self._run.arrays())

    def _edits_until(self, index: int) -> int:
        return sum(at <= index for at in self.edits)

    def _check_room(self, edits: int) -> None:
        limits.check(edits, self.most_edits, "edits in one run (Reset keeps the points)")


def _bytes_of(instance: Instance) -> int:
    return max(1, _LABEL_BYTES * instance.n * instance.p + _CONFLICT_BYTES * instance.conflicts)


def _until(by_step: dict[int, Any], index: int) -> dict[int, Any]:
    return {at: value for at, value in by_step.items() if at <= index}


def _edited(old: Run, edit: Edit) -> Run:
    """The run that goes on after an edit. Except for a seed, it starts afresh from the S on show, O empty."""
    instance, method = old.instance, old.method
    positions = (old.best if old.done else old.solution.positions).copy()
    if edit.kind in ("seed", "label", "drag", "delete"):
        point = limits.whole(edit.values[0], "the point", 0, instance.n - 1)
    match edit:
        case Edit("method", (new_method,)):
            method = new_method
        case Edit("label", (_, position)):
            if position == HIDDEN and not method.hides:
                raise InputError("a label can be hidden only if the Objective is hidden")
            positions[point] = limits.whole(position, "the position", HIDDEN, instance.p - 1)
            if method.hides:  # the visitor's label stays, whatever its priority
                positions[clashes(instance, np.array([point]), positions)[1] // instance.p] = HIDDEN
        case Edit("add", place):
            instance = editing.add(instance, place)
            positions = np.append(positions, 0)
        case Edit("drag", (_, *xy)):
            instance = editing.drag(instance, point, xy)
        case Edit("delete"):
            instance = editing.delete(instance, point)
            positions = np.delete(positions, point)
    run = old
    if edit.kind != "seed" or (positions != old.solution.positions).any():
        run = begin(instance, method, positions, old.stop)
        run.now.work = old.now.work
    if edit.kind == "seed":
        run.choose_seed(point)
    return run
