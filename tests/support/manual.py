"""What the manual's pages tell a reader to run, save and open."""

import re

from tests.support.data import ROOT

DOCS = ROOT / "docs"
TEACHING = DOCS / "guide-teaching.md"


def blocks(page, language):
    """The text of each fenced block in this language."""
    fenced = re.findall(r"^(`{3,})(\w*)\n(.*?)^\1$", page.read_text(encoding="utf-8"), re.S | re.M)
    return [text for _, its_language, text in fenced if its_language == language]


def demonstration():
    """The query of each link in the teaching guide, by the link's words."""
    return dict(re.findall(r"\[([^\]]+)\]\(http://localhost:5006/\?([^)]+)\)", TEACHING.read_text(encoding="utf-8")))


def save_the_lesson(folder):
    """The teaching guide's course and its table. Returns the course's file."""
    for name, language in (("ruhr.csv", "text"), ("ruhr.md", "markdown")):
        (text,) = blocks(TEACHING, language)
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "ruhr.md"
