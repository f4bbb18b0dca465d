"""The whole course, recorded. Where the live page runs the search for an answer, this holds each answer's run."""

from collections.abc import Callable
from typing import Any

from pflp.dashboard.watch.offline.recording import record
from pflp.dashboard.watch.scene import Scene
from pflp.model.errors import InputError
from pflp.model.names import position_names
from pflp.replay.course import OpenLesson
from pflp.replay.lessons import LESSONS
from pflp.replay.links import OPENING, follow
from pflp.replay.timeline import LAST_STEP

_FREE_STEPS = 20  # of the run that is on show outside the lessons


def recorded_course(report: Callable[[float], object]) -> dict[str, Any]:
    """`tracks` are recorded runs. A lesson is a list of openings: the question's, and then each answer's."""
    tracks = [record(Scene(follow(OPENING, None, _fail)), 0, _FREE_STEPS)]
    lessons = []
    for number, lesson in enumerate(LESSONS):
        make = _task_openings if lesson.judge else _question_openings
        lessons.append(make(OpenLesson(number), tracks))
        report((number + 1) / len(LESSONS))
    return {"tracks": tracks, "lessons": lessons, "titles": [lesson.title for lesson in LESSONS]}


def _question_openings(asked: OpenLesson, tracks: list[Any]) -> list[dict[str, Any]]:
    answers = [asked.answered(choice) for choice in range(len(asked.lesson.choices))]
    scene = _scene_of(asked)
    cards = [lesson.card(scene.player.shown, is_live=False) for lesson in (asked, *answers)]
    question = _opening(scene, tracks)
    answer = _opening(_scene_of(answers[0]), tracks)  # the run is the same, whatever the answer
    return [(answer if card["answer"] is not None else question) | {"lesson": card} for card in cards]


def _task_openings(lesson: OpenLesson, tracks: list[Any]) -> list[dict[str, Any]]:
    """In place of a click on the map, the visitor chooses among the other candidates of the outlined point."""
    point = lesson.lesson.outlines
    start = _scene_of(lesson).player.shown
    positions = [position for position in range(start.instance.p) if position != start.positions[point]]
    choices = [position_names(start.instance)[position].capitalize() for position in positions]
    openings = []
    for answer, position in [(None, None), *enumerate(positions)]:
        scene = _scene_of(lesson)
        if position is not None:
            scene.player.edit("label", point, position)
        card = lesson.card(scene.player.shown, is_live=False) | {"choices": choices, "answer": answer}
        openings.append(_opening(scene, tracks) | {"lesson": card})
    return openings


def _opening(scene: Scene, tracks: list[Any]) -> dict[str, Any]:
    """Record the lesson's stretch as a new track, and say where on it the lesson opens."""
    assert scene.lesson
    played = scene.played
    place = played.place
    if played.at_end or "words" not in scene.lesson.shows:
        first, last = played.number, played.number
    elif not scene.player.shown.method.has_subproblems:
        first, last = 0, 1  # one step of it is fifty moves
    else:
        first, last = 0, LAST_STEP
    tracks.append(record(scene, first, last))
    return {"track": len(tracks) - 1, "place": list(place), "by": played.by}


def _scene_of(lesson: OpenLesson) -> Scene:
    played = lesson.played(_fail)
    played.work()
    return Scene(played, lesson, lesson.lesson.panel)


def _fail(complaint: str) -> None:
    raise InputError(complaint)
