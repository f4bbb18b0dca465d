"""A whole course, recorded. Where the live page runs the search for an answer, this holds each answer's run."""

from collections.abc import Callable
from typing import Any

from pflp.course.lessons import Course, Lesson, Picture, Practice, refuse
from pflp.course.markdown import our_course
from pflp.course.opened import GAVE_UP, OpenLesson
from pflp.dashboard.watch.offline.recording import record, record_around
from pflp.dashboard.watch.scene import Scene
from pflp.model.instance import Instance
from pflp.replay.links import OPENING, follow

_FREE_STEPS = 20
_QUESTIONS_OF_A_KIND = 3


def recorded_course(course: Course, report: Callable[[float], object]) -> dict[str, Any]:
    """`tracks` are recorded runs. A page has a list for each of its questions, of where each answer opens a track."""
    first = course.pages[0].content
    recorder = _Recorder(first.picture.instance if isinstance(first, Lesson) else None)
    pages = []
    for number, page in enumerate(course.pages):
        count = _QUESTIONS_OF_A_KIND * len(page.content.kinds) if isinstance(page.content, Practice) else 1
        pages.append([recorder.openings(OpenLesson(course, number, question=1 + each)) for each in range(count)])
        report((number + 1) / len(course.pages))
    opens_on = None if course is our_course() else 0  # ours opens on a run, as the live page does
    return {"tracks": recorder.tracks, "lessons": pages, "titles": course.titles, "first": opens_on}


class _Recorder:
    def __init__(self, instance: Instance | None) -> None:
        """The first track is the run that is on show outside the lessons."""
        self.tracks = [record(Scene(follow(OPENING, instance, refuse)), 0, _FREE_STEPS)]
        self._openings: dict[tuple[Picture, bool], dict[str, Any]] = {}

    def openings(self, asked: OpenLesson) -> list[dict[str, Any]]:
        answers = range(GAVE_UP, len(asked.lesson.choices)) if asked.lesson.choices else ()
        lessons = [asked, *map(asked.answered, answers)]
        return [self._opening(lesson) | {"lesson": lesson.card_for(is_live=False)} for lesson in lessons]

    def _opening(self, lesson: OpenLesson) -> dict[str, Any]:
        """Where the lesson's picture is. Answers that lead to the same one share its track."""
        key = (lesson.picture, lesson.is_asking)
        if key not in self._openings:
            scene = Scene.of(lesson)
            scene.played.work()
            self._openings[key] = {"track": len(self.tracks), "place": list(scene.played.place), "by": scene.played.by}
            self.tracks.append(record_around(scene))
        return self._openings[key]
