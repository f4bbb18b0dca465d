"""A teacher's file: what it can say, and what she is told when it is wrong."""

import math

import pytest

import pflp
from pflp.cli import main
from pflp.course.markdown import our_course, read_course
from pflp.course.opened import OpenLesson
from pflp.dashboard.watch.commands import CommandHandler
from pflp.dashboard.watch.work import WatchWork
from tests.support.courses import RUHR, write_ruhr

QUESTION = "\nWhich?\n\n- [x] This\n- [ ] That\n"


def card(folder, text, answer=None):
    return OpenLesson(read_course(write_ruhr(folder, text)), 0, answer).card


def lesson(*settings, text="Text."):
    return "## One\n\n```pflp\n" + "\n".join(settings) + f"\n```\n\n{text}\n"


def test_a_lesson_quotes_the_figures_of_its_own_run(tmp_path):
    course = read_course(write_ruhr(tmp_path))
    instance = course.pages[0].content.picture.instance
    second, third = list(pflp.steps(instance, pflp.Popmusic(r=3)))[1:3]
    asked = OpenLesson(course, 0)
    assert (course.title, course.titles) == (
        "Labels on the Ruhr",
        ["1. The second seed", "2. The second seed: practice", "Practise"],
    )
    assert asked.card["text"] == (
        f"<p>The seed is {instance.names[second.seed]}, and f(S) = {second.f}. <em>This</em> is stressed, and "
        "&lt;img src=x&gt; stays text.</p>\n"
    )
    assert asked.card["task"] == "<p>Can a sub-problem make the map worse?</p>\n"
    never, sometimes = (asked.answered(choice).card["verdict"] for choice in (0, 1))
    assert not never.right and "Tabu search cannot see the labels outside R." in never.why
    assert sometimes.right and sometimes.why.endswith(f"<p>Now f(S) = {third.f}.</p>\n")


@pytest.mark.parametrize(
    "data",
    [
        RUHR.replace("\n", "\r\n").encode("utf-8-sig"),
        RUHR.replace("\n", "\r").encode(),
        RUHR.encode("utf-16"),
        RUHR.replace("# ", "#\N{NO-BREAK SPACE}").replace("Never", "Never ").encode(),
        RUHR.replace("r: 3", 'R : "3"  # small').replace("- [", "* [").replace("[x]", "[X]").encode(),
        RUHR.replace("```", "~~~").replace("r: 3", "r:\N{NO-BREAK SPACE}3").encode(),
    ],
)
def test_however_it_was_saved_it_says_the_same(tmp_path, data):
    assert card(tmp_path, data, answer=1) == card(tmp_path, RUHR, answer=1)


def test_a_pasted_link_gives_the_picture_and_a_race_quotes_both_runners(tmp_path):
    link = "link: http://localhost:5006/?v=2&example=uniform&n=90&method=popmusic&r=5&rival=tabu&rival.m=7&work=0"
    text = card(tmp_path, lesson(link, "work: end", text="{f} against {rival_f}, for {rival_work}"))["text"]
    first, rival = (pflp.solve(pflp.generate(90), each) for each in (pflp.Popmusic(r=5), pflp.Tabu(m=7)))
    assert text == f"<p>{first.f} against {rival.f}, for {rival.work:,}</p>\n"


def test_a_lesson_stays_on_the_map_before_it_until_it_names_another(tmp_path):
    lessons = [lesson("points: ruhr.csv", "font size: 30", "r: 3"), "## Two\n", lesson("key: b", "example: villages")]
    first, second, third = (
        page.content.picture for page in read_course(write_ruhr(tmp_path, "".join(lessons))).pages[:3]
    )
    assert second.instance is first.instance and "r" not in second.query
    assert third.played().timeline.instance.name == "villages"


def test_no_markup_and_no_script_gets_through(tmp_path):
    text = "<script>a</script> <data>f</data> [b](javascript:alert(1)) `{f}` [c](https://example.org)\n"
    shown = card(tmp_path, lesson("hint: <b>", text=f"{text}{QUESTION}".replace("This", "<i>This")), answer=0)
    assert shown["text"] == (
        "<p>&lt;script&gt;a&lt;/script&gt; &lt;data&gt;f&lt;/data&gt; [b](javascript:alert(1)) <code>{f}</code> "
        '<a href="https://example.org" target="_blank" rel="noopener">c</a></p>\n'
    )
    assert shown["choices"][0][0] == "&lt;i&gt;This" and shown["verdict"].why.endswith("<p>&lt;b&gt;</p>")


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("# Title\n\nText.", 1, "there is no lesson"),
        ("```pflp\nversion: 2\n```\n## One", 2, "version 2 of the format"),
        ("```pflp\nr: 2\n```\n## One", 2, "r must come after a lesson's heading"),
        ("## One\n\n# Two", 3, "only the course's title"),
        ("## One\n\n## one", 3, "the key 'one' is taken"),
        ("##\n", 1, "needs a title"),
        (lesson("key: a b"), 4, "a key has only letters"),
        (lesson("r = 5"), 4, "lines such as 'r: 5', not 'r = 5'"),
        (lesson("r: 5", "r: 6"), 5, "r is set already, on line 4"),
        (lesson("stpe: 5"), 4, "did you mean 'step'"),
        (lesson("practise: f"), 4, "did you mean 'practice'"),
        (lesson("rival: tabu", "step: 3"), 5, "a race is placed by 'work:'"),
        (lesson("work: 3"), 4, "a single run by 'step:'"),
        (lesson("hint: Look."), 4, "this lesson has no question"),
        (lesson("r: five"), 4, "r must be a whole number"),
        (lesson("method: tabu", "r: 5"), 5, "no setting for tabu called 'r'"),
        (lesson("r: 5", "method: genetic"), 5, "method must be one of"),
        (lesson("related: os.system"), 4, "no setting for popmusic called 'related'"),
        (lesson("example: villages", "step: 99"), 5, "the run has only"),
        (lesson("example: villages", "step: 1", "tick: 9999"), 6, "step 1 has the ticks 0 to"),
        (lesson("edits: [[1,"), 4, "the edits cannot be read"),
        (lesson("r: 5", 'edits: [[1,"seed",999]]', "step: 2"), 5, "from 0 to"),
        (lesson("shows: mapp"), 4, "did you mean 'map'"),
        (lesson("practice: sums"), 4, "no kind of practice 'sums'"),
        (lesson("points: gone.csv"), 4, "gone.csv: cannot read it"),
        (lesson("points: ../ruhr.csv"), 4, "must lie in the course's folder"),
        (lesson("points: ruhr.csv", "x: east"), 4, "east"),
        (lesson("points: ruhr.csv", "font_size: 99"), 5, "font_size must be a number from 2 to 40"),
        (lesson("points: ruhr.csv", "example: villages"), 5, "not both"),
        (lesson("font_size: 9"), 4, "this lesson has no points"),
        (
            lesson("points: ruhr.csv", "mark: Esen north-east"),
            5,
            "on this lesson's map, ruhr, there is no point 'Esen'; did you mean 'Essen'",
        ),
        (lesson("points: ruhr.csv", "mark: Essen"), 5, "a position must follow"),
        (lesson("r: 5", text="One,\ntwo {ff}."), 8, "no figure 'ff'; did you mean 'f'"),
        (lesson("r: 5", text="{seed}"), 7, "the run has no {seed} at that moment"),
        (lesson("r: 5", text="{then.f}"), 7, "has no question"),
        (lesson("r: 5", text="![map](map.png)"), 7, "cannot hold images"),
        (lesson("r: 5", text="```pflp\nr: 6\n```"), 7, "one pflp block before its answers"),
        (lesson("r: 5", text="- [x] This"), 7, "the question must stand in a paragraph"),
        (lesson("r: 5", text=QUESTION.replace("[x]", "[ ]")), 10, "no answer is right"),
        (lesson("r: 5", text=f"{QUESTION}- Other"), 12, "each answer begins with [ ]"),
        (lesson("r: 5", text=QUESTION * 2), 15, "a lesson has one question"),
        (lesson("r: 5", text=QUESTION + "- [ ] More\n" * 11), 10, "13 answers, and the limit is 12"),
        ("".join(f"## Lesson {number}\n" for number in range(101)), 101, "101 lessons, and the limit is 100"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_mistake_gets_one_line_with_the_file_the_line_and_the_cause(tmp_path, capsys, text, line, cause):
    file = write_ruhr(tmp_path, text)
    assert main(["course", str(file), "-o", str(tmp_path / "out.html")]) == 2
    said = capsys.readouterr().err.splitlines()[-1]
    assert said.startswith(f"pflp: {file}, line {line}: ") and cause in said
    assert not (tmp_path / "out.html").exists()


@pytest.mark.slow
def test_a_teacher_can_copy_our_course_and_loses_no_changes_to_the_copy(tmp_path):
    copy = tmp_path / "mine.md"
    assert main(["course", "-o", str(copy)]) == 0
    assert [page.key for page in read_course(copy).pages] == [page.key for page in our_course().pages]
    copy.write_text("## Mine")
    assert main(["course", "-o", str(copy)]) == main(["course", str(copy), "-o", str(copy)]) == 2
    assert copy.read_text() == "## Mine"


def test_a_reload_follows_the_teachers_changes_and_keeps_the_visitors_own_run(tmp_path):
    handler = CommandHandler(None, None, {"example": "villages"}, read_course(write_ruhr(tmp_path)))
    for command in ({"do": "step"}, {"do": "lesson", "number": 0}):
        handler.answer(command, math.inf)

    def reloaded(text):
        course = read_course(write_ruhr(tmp_path, text))
        return WatchWork.from_stored(handler.work.stored(), None, course, lambda _: None)

    assert reloaded(RUHR).lesson.played.place.step == 2
    assert reloaded(RUHR.replace("step: 2", "step: 1")).lesson.played.place.step == 1
    renamed = reloaded(RUHR.replace("The second seed", "Another"))
    assert (renamed.lesson, renamed.own.played.place.step) == (None, 1)


@pytest.mark.slow
def test_the_page_can_be_printed(tmp_path, capsysbinary):
    assert main(["course", str(write_ruhr(tmp_path)), "-o", "-"]) == 0
    assert b"<title>Labels on the Ruhr</title>" in capsysbinary.readouterr().out
