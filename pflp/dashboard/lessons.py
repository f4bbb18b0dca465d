"""Five short lessons, each a link with a text. tests/test_lessons.py checks every claim against its run."""

from typing import NamedTuple


class Lesson(NamedTuple):
    title: str
    query: str
    text: str
    task: str
    panel: str = "code"


LESSONS = (Lesson("f and c", "example=figure1", "x", "y", "matrix"),)
