"""Reading a course from its Markdown file. docs/courses.md describes the format."""

import functools
import os
import re
import warnings
from collections.abc import Callable, Sequence
from importlib import resources
from pathlib import Path

from markdown_it import MarkdownIt
from markdown_it.token import Token
from markdown_it.tree import SyntaxTreeNode as Node

from pflp.course import figures
from pflp.course.blocks import (
    Block,
    Mistake,
    Pictures,
    Setting,
    at_line,
    block_of,
    changed,
    on_the_map_of,
    spot_in,
    unknown,
)
from pflp.course.lessons import Choice, Course, Lesson, Page, Picture, Practice
from pflp.course.practice import KINDS
from pflp.files.source import read_bytes
from pflp.model import limits
from pflp.model.errors import InputError, naming
from pflp.model.jit import without_waiting
from pflp.tables.text import decode

VERSION = 1
OUR_COURSE = resources.files("pflp.course") / "popmusic.md"
PRACTICE = Page("practice", "Practise", Practice(tuple(KINDS)))
_PARSER = MarkdownIt("commonmark", {"html": False}).enable("table")
_CHECKBOX = re.compile(r"\[([ xX]?)\](?:\s+|$)")
_FIGURE = re.compile(r"\{([A-Za-z][\w.]*)\}")
_HARD_SPACE = re.compile(r"(?<=[#*\]-])\N{NO-BREAK SPACE}")  # after a mark, where a Mac easily types one
_KEY = re.compile(r"[\w-]+")


@functools.cache
@without_waiting()
def our_course() -> Course:
    return _course(OUR_COURSE.read_text(encoding="utf-8"), "", Pictures(None, warnings.warn))


def read_course(path: str | os.PathLike[str], warn: Callable[[str], object] = warnings.warn) -> Course:
    """A teacher's course. Each of its runs is tried, so that a mistake shows now and not in class."""
    data = read_bytes(path)
    limits.check(len(data), limits.COURSE_BYTES, "bytes", str(path))
    notes: list[str] = []
    try:
        with naming({}):
            text = _HARD_SPACE.sub(" ", decode(data, str(path), None, notes))
    except InputError:
        raise InputError(f"{path}: this is not plain text in a known encoding; save it as text, in UTF-8") from None
    for note in notes:
        warn(note)
    try:
        return _course(text, Path(path).stem, Pictures(Path(path).parent, warn))
    except Mistake as mistake:
        raise InputError(f"{path}, {mistake}") from None


def _course(text: str, title: str, pictures: Pictures) -> Course:
    opening, *sections = _sections(Node(_PARSER.parse(text)).children)
    if opening and opening[0].tag == "h1":
        title = _plain(opening.pop(0))
    introduction = _without_the_version(opening)
    if not sections:
        raise Mistake(1, "there is no lesson; each begins with a heading such as '## My first lesson'")
    pages: list[Page] = []
    block: Block = {}
    for heading, *nodes in sections:
        reader = _LessonReader(pictures, block)
        for page in reader.pages(heading, [*introduction, *nodes]):
            if page.key in [each.key for each in (*pages, PRACTICE)]:
                raise Mistake(_line(heading), f"the key {page.key!r} is taken; give this lesson another with 'key:'")
            pages.append(page)
        if pictures.are_tried:
            reader.try_the_figures()
        introduction, block = [], reader.block
        with at_line(_line(heading)):
            limits.check(len(pages), limits.COURSE_LESSONS, "lessons")
    return Course(title, (*pages, PRACTICE))


def _sections(nodes: Sequence[Node]) -> list[list[Node]]:
    """What comes before the first lesson, and then each lesson from its heading on."""
    sections: list[list[Node]] = [[]]
    for node in nodes:
        if node.tag == "h1" and node is not nodes[0]:
            raise Mistake(_line(node), "only the course's title begins with '#'; a lesson's begins with '##'")
        if node.tag == "h2":
            sections.append([])
        sections[-1].append(node)
    return sections


def _without_the_version(nodes: list[Node]) -> list[Node]:
    block, others = _split(nodes)
    for name, (text, line) in block.items():
        if name != "version":
            raise Mistake(line, f"{name} must come after a lesson's heading, such as '## My first lesson'")
        if text != str(VERSION):
            raise Mistake(line, f"this is version {text[:20]} of the format, and this pflp reads version {VERSION}")
    return others


def _split(nodes: Sequence[Node]) -> tuple[Block, list[Node]]:
    """The one pflp block among these nodes, and the others."""
    fences = [node for node in nodes if node.type == "fence" and node.info.strip().lower() == "pflp"]
    if len(fences) > 1:
        raise Mistake(_line(fences[1]), "a lesson has one pflp block before its answers, and may have one after them")
    block = block_of(fences[0].content, _line(fences[0]) + 1) if fences else {}
    return block, [node for node in nodes if node not in fences]


def _line(node: Node) -> int:
    assert node.map
    return node.map[0] + 1


def _plain(heading: Node) -> str:
    return "".join(node.content for node in heading.walk() if node.type in ("text", "code_inline"))


def _checkbox(item: Node) -> re.Match[str] | None:
    is_text = item.children and item.children[0].type == "paragraph"
    return _CHECKBOX.match(item.children[0].children[0].content) if is_text else None


class _LessonReader:
    def __init__(self, pictures: Pictures, block_before: Block) -> None:
        self.block = block_before  # until it has read its own
        self._pictures = pictures
        self._quoted: list[Setting] = []  # the figures in the lesson's texts
        self._lesson: Lesson | None = None

    def pages(self, heading: Node, nodes: list[Node]) -> list[Page]:
        """The lesson, and its practice if it has any. One that only practises has no picture of its own."""
        lists = [node for node in nodes if node.type.endswith("_list") and any(map(_checkbox, node.children))]
        if len(lists) > 1:
            raise Mistake(_line(lists[1]), "a lesson has one question; begin another lesson with '##'")
        at = nodes.index(lists[0]) if lists else len(nodes)
        block, before = _split(nodes[:at])
        changes, after = _split(nodes[at + 1 :])
        title = _plain(heading)
        key = self._key(block.pop("key", None), title, _line(heading))
        practice = block.pop("practice", None) or changes.pop("practice", None)
        kinds = practice.words("kind of practice", [*KINDS]) or tuple(KINDS) if practice else ()
        if kinds and not (block or before or lists):
            return [Page(key, title, Practice(kinds))]
        if "hint" in block and not lists:
            raise Mistake(block["hint"].line, "a hint follows an answer, and this lesson has no question")
        self.block = on_the_map_of(self.block, block)
        self._lesson = lesson = self._read(self.block, before, lists[0] if lists else None, changes, after)
        practising = [Page(f"{key}-practice", f"{title}: practice", Practice(kinds))] if kinds else []
        return [Page(key, title, lesson), *practising]

    def try_the_figures(self) -> None:
        lesson = self._lesson
        for name, line in self._quoted:
            assert lesson
            own_name = name.removeprefix(figures.AFTER_THE_ANSWER)
            pictures = [lesson.picture] if name == own_name else [choice.then for choice in lesson.choices]
            if not pictures:
                raise Mistake(line, f"{{{name}}} is a figure after the answer, and this lesson has no question")
            if any(own_name not in picture.figures for picture in pictures):
                raise Mistake(line, f"the run has no {{{name}}} at that moment")

    @staticmethod
    def _key(given: Setting | None, title: str, line: int) -> str:
        if not title:
            raise Mistake(line, "a lesson needs a title after '##'")
        if given and not _KEY.fullmatch(given.text):
            raise Mistake(given.line, "a key has only letters, digits and hyphens, since it stands in links")
        return given.text.lower() if given else "-".join(_KEY.findall(title.lower())) or f"line-{line}"

    def _read(
        self, block: Block, before: list[Node], answers: Node | None, changes: Block, after: list[Node]
    ) -> Lesson:
        picture = self._pictures.of(block)
        if not answers:
            return Lesson(picture, self._html(before))
        if not before or before[-1].type != "paragraph":
            raise Mistake(_line(answers), "the question must stand in a paragraph just before its answers")
        with at_line(_line(answers)):
            limits.check(len(answers.children), limits.COURSE_CHOICES, "answers")
        choices = tuple(self._choice(item, picture, changed(block, changes)) for item in answers.children)
        if not any(choice.is_right for choice in choices):
            raise Mistake(_line(answers), "no answer is right; mark one with [x]")
        return Lesson(picture, self._html(before[:-1]), self._html(before[-1:]), choices, self._html(after))

    def _choice(self, item: Node, asked: Picture, block: Block) -> Choice:
        """The item's first line is the answer, and the rest its reason."""
        if not (checkbox := _checkbox(item)):
            raise Mistake(_line(item), "each answer begins with [ ], or with [x] if it is right")
        changes, paragraphs = _split(item.children)
        lines = "\n".join(node.content for each in paragraphs for node in each.walk() if node.type == "inline")
        text, _, reason = lines[checkbox.end() :].partition("\n")
        if not text:
            raise Mistake(_line(item), "this answer has no text")
        place = changes.pop("at", None) or changes.get("move")
        return Choice(
            text=self._rendered(_PARSER.parseInline(text.strip()), _line(item)),
            is_right=checkbox[1].lower() == "x",
            reason=self._rendered(_PARSER.parseInline(reason), _line(item) + 1),
            then=self._pictures.of(changed(block, changes)),
            spot=spot_in(asked, place) if place else None,
        )

    def _html(self, nodes: list[Node]) -> str:
        return "".join(self._rendered(node.to_tokens(), _line(node)) for node in nodes)

    def _rendered(self, tokens: list[Token], line: int) -> str:
        for token in tokens:
            if token.type == "fence" and token.info.strip().lower() == "pflp":
                raise Mistake(line, "a pflp block cannot stand inside a list or a quotation")
            if token.children:
                own_line = token.map[0] + 1 if token.map and token is not tokens[0] else line
                token.children = self._with_figures(token.children, own_line)
        return str(_PARSER.renderer.render(tokens, _PARSER.options, {}))

    def _with_figures(self, tokens: list[Token], line: int) -> list[Token]:
        made = []
        for token in tokens:
            line += token.type in ("softbreak", "hardbreak")
            if token.type == "image":
                raise Mistake(line, "a course cannot hold images; link to one instead, without the '!'")
            if token.type == "link_open":
                token.attrs |= {"target": "_blank", "rel": "noopener"}
            if token.type != "text":
                made.append(token)
                continue
            first, *others = _FIGURE.split(token.content)
            made.append(token.copy(content=first))
            for name, text in zip(others[::2], others[1::2], strict=True):
                made += [self._quotation(name, line), token.copy(content=text)]
        return made

    def _quotation(self, name: str, line: int) -> Token:
        own_name = name.removeprefix(figures.AFTER_THE_ANSWER)
        if own_name not in figures.NAMES:
            raise Mistake(line, f"{unknown('figure', own_name, figures.NAMES)} (braces in `backticks` stay text)")
        self._quoted.append(Setting(name, line))
        return Token("html_inline", "", 0, content=figures.quotation(name))
