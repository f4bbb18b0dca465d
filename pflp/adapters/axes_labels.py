"""The artist that keeps labels placed on a Matplotlib Axes."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.text import Annotation

from pflp.adapters.anchors import Anchors
from pflp.adapters.axes_text import POINTS_PER_INCH, Ruler, StyledTexts
from pflp.adapters.axes_view import AxesView, read_view, with_twins
from pflp.adapters.chart import ALIGNMENTS, ChartLabeller
from pflp.labelling.boxes import centres, grown, holds, is_known, leanings, lower_left, upper_right
from pflp.labelling.pins import Pins
from pflp.labelling.placing.placer import SWITCHED_OFF, Placement
from pflp.labelling.placing.shapes import X
from pflp.model.jit import Array

_INTO_CORNER = 0.2  # ems that a leader goes on into the corner of a box, where there are no letters
_SHORT_OF_SIDE = 0.15  # ems by which it stops short of a side, where there are
_JUST_BELOW = 0.0005  # in zorder
_NEARLY_IN_VIEW = 1  # points beyond the Axes within which texts are measured


class AxesLabels(Artist):
    """Labels on an Axes.

    Attributes
    ----------
    texts : dict
        The Text artist of each row that is shown now. Edits to one last, and one that is moved stays where it is put.
    leaders : LineCollection
        The lines from points to labels.
    """

    def __init__(
        self,
        ax: Axes,
        labeller: ChartLabeller,
        anchors: Anchors,
        styled: StyledTexts,
        leaders: LineCollection,
        avoid: list[Artist] | None,
    ) -> None:
        super().__init__()
        self.texts: dict[int, Annotation] = {}
        self.leaders = leaders
        self._ax = ax
        self._labeller = labeller
        self._anchors = anchors
        self._styled = styled
        self._avoid = avoid
        self._ruler = Ruler(ax.figure.dpi)
        self._turn: int = 1 + max((call._turn for call in self._calls()), default=0)  # earlier calls get room first
        self._placed_for: AxesView | None = None
        self._offsets: dict[int, tuple[float, float]] = {}  # of each shown text's centre from its point
        self._moved: dict[int, tuple[float, ...]] = {}  # the same, for those that the user has moved
        self._removed: set[int] = set()  # by the user
        self._hidden_with_me: list[Artist] = []
        self._notes: list[str] = []
        self._said: set[str] = set()

        # Matplotlib must come to this artist first, then to the leaders, and then to the texts.
        self.set(zorder=styled.zorder - 2 * _JUST_BELOW, in_layout=False)
        leaders.set_zorder(styled.zorder - _JUST_BELOW)
        ax.apply_aspect()
        self._update()
        ax.add_artist(self)
        ax.add_collection(leaders, autolim=False)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each label, with the columns of `pflp.label`'s table, in the figure's pixels as it is now."""
        if self in self._ax.artists:
            self._update()
        reasons = self._placement.reasons.copy()
        reasons[[row for row, text in self.texts.items() if not text.get_visible()]] = SWITCHED_OFF
        xy = self._anchors.now()
        reasons[~np.isfinite(xy).all(axis=1)] = "missing coordinate"
        pixels = self._anchors.transform.transform(xy)
        boxes = self._from_points(self._placement.boxes) * self._ax.figure.dpi / POINTS_PER_INCH + np.tile(pixels, 2)
        leaders = self._placement.leaders.copy()
        boxes[reasons != ""] = leaders[reasons != ""] = np.nan
        return Placement(boxes, leaders, reasons, self._placement.drawn).table(self._labeller.points.texts, pixels)

    def new_notes(self) -> list[str]:
        """The warnings about the present placement that have not been given yet."""
        notes = [note for note in self._notes if note not in self._said]
        self._said.update(notes)
        return notes

    def draw(self, renderer: Any) -> None:
        """The Axes has listed its artists by now, so texts that are new must be drawn from here."""
        if self.get_visible():
            for text in self._update():
                text.draw(renderer)
            if self._ax.figure.canvas.is_saving():  # warnings at each step of a zoom would be a nuisance
                for note in self.new_notes():
                    warnings.warn(note, stacklevel=1)
        self.stale = False

    def set_visible(self, visible: bool) -> None:
        if not visible and self.get_visible():
            self._hidden_with_me = [artist for artist in (self.leaders, *self.texts.values()) if artist.get_visible()]
        if visible != self.get_visible():
            for artist in self._hidden_with_me:
                artist.set_visible(visible)
        super().set_visible(visible)

    def remove(self) -> None:
        """Take the labels off the Axes, unless clearing it has done so."""
        children = set(self._ax.get_children())
        for artist in children.intersection([self.leaders, *self.texts.values()]):
            artist.remove()
        self.texts = {}
        if self in children:
            super().remove()

    def __repr__(self) -> str:
        return f"AxesLabels({len(self.texts):,} of {len(self._anchors.xy):,} labels shown)"

    def _calls(self) -> list["AxesLabels"]:
        """All the labels on this Axes and its twins."""
        return [artist for layer in with_twins(self._ax) for artist in layer.artists if isinstance(artist, AxesLabels)]

    def _update(self) -> list[Annotation]:
        """Place the labels if anything has changed, and return the texts that are new on the Axes."""
        xy = self._anchors.now()
        view = self._view(xy)
        has_edits = self._take_edits() | self._styled.measure_edits()
        new_texts = []
        if has_edits or self._placed_for is None or not view.is_like(self._placed_for, self._styled.em):
            new_texts = self._place(view)
        for row, text in self.texts.items():
            text.xy = tuple(xy[row].tolist())
        rows = [row for row, text in self.texts.items() if text.get_visible()]
        lines = (self._from_points(_up_to_letters(self._placement, self._styled.em)) + np.tile(view.points, 2))[rows]
        self.leaders.set_segments(list(lines[is_known(lines)].reshape(-1, 2, 2) / view.size))
        return new_texts

    def _view(self, xy: Array) -> AxesView:
        for layer in with_twins(self._ax):
            layer.get_xlim()  # applies any autoscaling that is due
        own: set[Artist] = set()
        for call in {self, *self._calls()}:
            own.add(call)
            if call._turn >= self._turn:
                own.update([call.leaders, *call.texts.values()])
            elif call._ax is not self._ax and call.get_visible():  # its Axes may be drawn after this one
                call._update()
        pixels = self._anchors.transform.transform(xy)
        self._ruler.dpi = self._ax.figure.dpi
        return read_view(self._ax, pixels, self._labeller.options.marker, self._avoid, own, self._ruler)

    def _take_edits(self) -> bool:
        """Note the texts that the user has moved or removed, and say if there are any."""
        removed = [row for row, text in self.texts.items() if text.axes is None]
        for row in removed:
            del self.texts[row]
        self._removed.update(removed)
        moved = {row: tuple(text.xyann) for row, text in self.texts.items() if tuple(text.xyann) != self._offsets[row]}
        self._moved |= moved
        return bool(removed or moved)

    def _pins(self, sizes: Array) -> Pins:
        pins = self._labeller.points.pins.copy()
        for row, offset in self._moved.items():
            pins.release(row)
            pins.corners[row] = offset - sizes[row] / 2
        pins.off[list(self._removed)] = True
        return pins

    def _place(self, view: AxesView) -> list[Annotation]:
        frame = np.array([(0, 0, *view.size)])
        sizes = self._styled.sizes(in_view=holds(grown(frame, _NEARLY_IN_VIEW), view.points))
        pins = self._pins(sizes)
        self._placement: Placement = self._labeller.place(view.chart(self._styled.em), sizes, pins)
        self._placed_for = view
        self._notes = self._labeller.notes(self._placement, pins)

        boxes = self._placement.boxes
        rows = np.flatnonzero(is_known(boxes)).tolist()
        for row in set(self.texts) - set(rows):
            self.texts.pop(row).remove()
        coordinates = "data" if self._anchors.transform is self._ax.transData else self._anchors.transform
        new = {row: self._styled.annotation(row, coordinates) for row in rows if row not in self.texts}
        for text in new.values():
            self._ax.add_artist(text)
        self.texts.update(new)

        offsets = centres(self._from_points(boxes))
        sticks_out: Any = ((lower_left(boxes) < 0) | (upper_right(boxes) > view.size)).any(axis=1)
        self._offsets = {row: (x, y) for row, (x, y) in zip(rows, offsets[rows].tolist(), strict=True)}
        leaning = leanings(view.points, boxes)
        for row, text in self.texts.items():
            text.xyann = self._offsets[row]
            text.set_multialignment(self._styled.alignment or ALIGNMENTS[leaning[row]])
            text.set_in_layout(bool(sticks_out[row]))  # so that a tight save or a layout engine makes room for it
        return list(new.values())

    def _from_points(self, boxes: Array) -> Array:
        """Boxes or lines of the placement, as offsets from their points."""
        assert self._placed_for is not None
        return boxes - np.tile(self._placed_for.points, 2)


def _up_to_letters(placement: Placement, em: float) -> Array:
    """The leaders as they are drawn, so that each ends about as far from its label's letters."""
    starts, ends = np.hsplit(placement.leaders, 2)
    boxes = placement.boxes
    on_edge = np.isclose(ends, lower_left(boxes)) | np.isclose(ends, upper_right(boxes))
    further = np.select([on_edge.all(axis=1), on_edge[:, X]], [_INTO_CORNER * em, -_SHORT_OF_SIDE * em], 0)
    lengths = np.linalg.norm(ends - starts, axis=1)
    return np.hstack([starts, ends + (ends - starts) * (further / lengths)[:, None]])
