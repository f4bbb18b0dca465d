"""The Label tab without a browser."""

import asyncio
import html
import io
import json
import random
import re
import threading

import numpy as np
import pandas as pd
import pytest

import pflp
from pflp.dashboard.label import actions
from pflp.dashboard.label import tab as label_tab
from pflp.dashboard.label.selecting import next_row_with
from pflp.dashboard.label.settings import DEFAULTS
from pflp.dashboard.widgets.background import HEAVY
from pflp.labelling.pins import CHOICES
from tests.support.data import MAPS, ROOT
from tests.support.released import FIRST_RELEASE, SECOND_RELEASE, read_json
from tests.support.table_files import workbook

TOWNS = ROOT / "assets" / "towns.csv"
BOX = ["x0", "y0", "x1", "y1"]
CYRILLIC = "имя,x,y\nМосква,1,2\nТверь,3,1\n".encode("cp1251")
MARKS = b"student,test1,test2\nAnn,1,2\nBob,3,5\nCy,4,1\n"
NO_MAPS = {
    "contacts.csv": b"name,email\nAnn,ann@example.org\nBob,bob@example.org\n",
    "Contacts - Sheet1.csv": b"name,email\nAnn,ann@example.org\n",
    "notes.txt": b"Buy milk\nThen label the map of the towns\n",
    "header.csv": b"name,x,y\n",
    "blank.csv": b"name,x,y\nA,,\nB,,\n",
    "picture.png": b"\x89PNG\r\n\x1a\n",
    "empty.csv": b"",
}


def notes_of(tab):
    return html.unescape(re.sub("<[^>]*>", "", tab._notes.markup))


class Visitor:
    """Uses a tab as the page does. Each method returns once the tab has done all that follows from it."""

    def __init__(self, runner):
        self.runner = runner
        self.tab = label_tab.LabelTab()
        self.downloads = []
        self.tab._sheet.download = lambda _name, data: self.downloads.append(data)

    def run(self, *calls):
        async def run_all():
            try:
                for call in calls:
                    if asyncio.iscoroutine(started := call()):
                        await started
            finally:
                while others := asyncio.all_tasks() - {asyncio.current_task()}:
                    await asyncio.wait(others)

        self.runner.run(run_all())
        return self

    def act(self, action, **details):
        return self.run(lambda: self.tab._act({"action": action, **details}))

    def drop(self, name, data):
        return self.run(lambda: self.tab._open_file(name, data))

    def set(self, name, value):
        return self.run(lambda: self.tab._set(name, value))

    def undo(self):
        return self.run(self.tab.history.undo)

    def restore(self, stored):
        return self.run(lambda: self.tab.restore(json.loads(json.dumps(stored))))

    def download(self):
        return self.act("download", format="csv").downloads[-1]

    def find(self, words):
        return self.act("find", words=words).work.selected

    @property
    def work(self):
        return self.tab.history.now

    @property
    def labels(self):
        return self.work.result.table

    @property
    def error(self):
        return self.tab._sheet.error

    def sees(self):
        sheet = self.tab._sheet
        assert not sheet.busy
        notes = sheet.advice + notes_of(self.tab)
        controls = self.tab._table_form.values | self.tab._page_form.values
        return {"svg": sheet.svg, "marks": sheet.marks, "status": sheet.status, "controls": controls, "notes": notes}


def spawn(function, *args):
    return asyncio.ensure_future(function(*args))


@pytest.fixture
def new_visitor(monkeypatch):
    monkeypatch.setattr(label_tab, "spawn", spawn)
    monkeypatch.setitem(DEFAULTS, "effort", "fast")
    with asyncio.Runner() as runner:
        yield lambda: Visitor(runner)


@pytest.fixture(scope="module")
def works():
    """The towns as they open; and with a pin of each kind, an area and other settings."""
    with pytest.MonkeyPatch.context() as patch, asyncio.Runner() as runner:
        patch.setattr(label_tab, "spawn", spawn)
        visitor = Visitor(runner).drop("towns.csv", TOWNS.read_bytes())
        opened = visitor.work
        visitor.set("effort", "fast").set("width", 700).set("font_size", 12.5)
        visitor.act("move", row=visitor.find("bern"), dx=-40, dy=25)
        for town, choice in {"Chur": "hidden", "Basel": "south", "Wil": "always shown"}.items():
            visitor.act("choose", row=visitor.find(town), choice=choice)
        return opened, visitor.act("keep clear", rectangle=[400, 380, 480, 420]).act("select", row=None).work


@pytest.fixture
def visitor(new_visitor, works):
    return new_visitor().restore(works[0].stored())


@pytest.fixture
def editor(new_visitor, works):
    return new_visitor().restore(works[1].stored())


@pytest.mark.slow
def test_the_tab_places_as_the_function_does(visitor):
    expected = pflp.label(TOWNS, priority="population", size=(1000, 620), font_size=11, marker=2)
    pd.testing.assert_frame_equal(visitor.labels, expected.table)


# The history

SETTINGS = {
    "width": [500, 800],
    "font_size": [9, 14],
    "leaders": [True, False],
    "thin": [None, False],
    "basemap": [True, False],
    "encoding": [None, "cp1250"],
    "decimal": [".", ","],
    "sheet": [0, 2],
    "coordinates": ["auto", "chart"],
    "priority": [None],
    "x": [None],
}


def act_at_random(visitor, rng):
    row = rng.randrange(len(visitor.labels))
    name = rng.choice(list(SETTINGS))
    x, y = rng.uniform(0, 400), rng.uniform(0, 500)
    files = {"towns.csv": TOWNS.read_bytes(), "cyrillic.csv": CYRILLIC, "contacts.csv": NO_MAPS["contacts.csv"]}
    files["marks.csv"] = MARKS
    moves = [
        lambda: visitor.act("move", row=row, dx=rng.uniform(-50, 50), dy=rng.uniform(-50, 50)),
        lambda: visitor.act("choose", row=row, choice=rng.choice(CHOICES)),
        lambda: visitor.set(name, rng.choice(SETTINGS[name])),
        lambda: visitor.act("keep clear", rectangle=[x, y, x + 90, y + 40]),
        lambda: visitor.act("release"),
        lambda: visitor.drop(*rng.choice(list(files.items()))),
        lambda: visitor.drop("labels.csv", visitor.download()),
    ]
    rng.choices(moves, weights=[4, 4, 5, 2, 1, 2, 1])[0]()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_any_action_is_undone_exactly_or_changes_nothing_and_a_reload_shows_the_same(visitor, new_visitor, seed):
    rng = random.Random(seed)
    visitor.set("effort", "fast")
    for _ in range(15):
        earlier, before = visitor.work, visitor.sees()
        stored = json.dumps(earlier.stored())
        act_at_random(visitor, rng)
        assert "went wrong" not in visitor.error
        if visitor.error:
            assert visitor.work is earlier and visitor.act("dismiss").sees() == before
            continue
        after = visitor.sees()
        assert visitor.undo().sees() == before and json.dumps(visitor.work.stored()) == stored
        assert visitor.run(visitor.tab.history.redo).sees() == after
        assert new_visitor().restore(visitor.work.stored()).sees() == after


def test_an_edit_moves_only_its_neighbours_and_undo_takes_back_just_the_last(new_visitor):
    visitor = new_visitor().drop("germany.csv", (MAPS / "germany_1400x1797.csv").read_bytes())
    before = visitor.labels
    berlin = visitor.find("Berlin")
    after = visitor.act("move", row=berlin, dx=25, dy=10).labels
    np.testing.assert_allclose((after[BOX] - before[BOX]).loc[berlin], [25, 10, 25, 10], atol=0.002)
    far = np.hypot(before.x - before.x[berlin], before.y - before.y[berlin]) > 250
    pd.testing.assert_frame_equal(after[far], before[far], check_exact=True)
    visitor.act("move", row=visitor.find("Munich"), dx=2, dy=0)
    assert not visitor.labels.equals(after) and visitor.undo().labels.equals(after)


@pytest.mark.slow
@pytest.mark.parametrize("name", NO_MAPS)
def test_a_file_that_is_no_map_is_refused_and_changes_nothing(editor, name):
    before, to_undo = editor.sees(), editor.tab.history.to_undo
    editor.drop(name, NO_MAPS[name])
    assert editor.error.startswith(name) and editor.sees() == before and editor.tab.history.to_undo == to_undo


@pytest.mark.parametrize(
    ("name", "value"),
    [("encoding", "cp1250"), ("decimal", "."), ("sheet", 1), ("coordinates", "degrees"), ("basemap", False)],
)
def test_a_setting_keeps_the_edits_and_moves_no_label_unless_it_changes_them(editor, name, value):
    before, choices = editor.labels, editor.work.edits.pins.choices()
    editor.set(name, value)
    assert not editor.error and editor.work.settings[name] == value
    assert (editor.work.edits.pins.choices() == choices).all() and len(editor.work.edits.areas) == 1
    assert editor.labels.equals(before) == (name != "encoding")


def test_a_setting_that_gives_no_picture_is_refused_in_the_page_s_words(editor):
    before = editor.sees()
    assert "Text size needs numbers" in editor.set("text_size", "name").error
    assert editor.sees() == before


def test_a_refused_file_waits_for_the_setting_that_mends_it(editor):
    before = editor.sees()
    assert "name one with Encoding" in editor.drop("города.csv", CYRILLIC).error
    assert editor.set("encoding", "cp1253").error and editor.sees()["svg"] == before["svg"]
    assert editor.set("encoding", "cp1251").labels["text"].tolist() == ["Москва", "Тверь"]
    assert not editor.error and editor.undo().sees() == before


def test_a_doubt_lasts_as_long_as_its_columns_are_chosen_and_through_a_reload(visitor, new_visitor):
    doubt = "x is 'test1' and y is 'test2'"
    assert doubt in visitor.drop("marks.csv", MARKS).set("width", 500).sees()["notes"]
    assert doubt in new_visitor().restore(visitor.work.stored()).sees()["notes"]
    assert visitor.set("x", "test2").sees()["notes"] == ""
    assert doubt in visitor.undo().set("width", 600).sees()["notes"]


def test_another_sheet_is_another_table_and_undo_brings_back_the_first_with_its_pins(visitor):
    first, second = [["name", "x", "y"], ["A", 1, 2], ["B", 3, 1]], [["town", "lon", "lat"], ["C", 7, 46], ["D", 8, 47]]
    before = visitor.drop("book.xlsx", workbook(first, second)).act("move", row=0, dx=5, dy=-5).sees()
    assert visitor.set("sheet", 3).labels["text"].tolist() == ["C", "D"]
    assert len(before["marks"]["pinned"]) == 1 and visitor.sees()["marks"]["pinned"] == []
    assert visitor.undo().sees() == before


def test_an_edit_that_waited_for_another_file_is_not_made_to_that_file(visitor):
    move = {"action": "move", "row": 0, "dx": 5, "dy": 5}
    visitor.run(lambda: visitor.tab._open_file("marks.csv", MARKS), lambda: visitor.tab._act(move))
    assert "The table changed before moving Zürich" in visitor.error
    assert len(visitor.labels) == 3 and visitor.sees()["marks"]["pinned"] == []


def test_choosing_the_other_axis_s_column_swaps_the_two(visitor):
    visitor.set("x", "latitude")
    assert (visitor.work.settings["x"], visitor.work.settings["y"]) == ("latitude", "longitude")


def test_a_download_waits_for_the_changes_before_it(visitor):
    tab = visitor.tab
    download = {"action": "download", "format": "svg"}
    visitor.run(lambda: tab._set("width", 640), lambda: tab._set("height", 480), lambda: tab._act(download))
    assert b'width="640" height="480"' in visitor.downloads[0]


def test_undo_ends_a_placing_that_holds_up_no_file_meanwhile(visitor, monkeypatch):
    has_begun = threading.Event()

    def endless(_draft, progress):
        has_begun.set()
        while not threading.Event().wait(0.01):
            progress(0)

    async def undo_once_begun():
        await asyncio.to_thread(has_begun.wait)
        places = 0
        while HEAVY.acquire(blocking=False):
            places += 1
        HEAVY.release(places)
        visitor.tab.history.undo()
        assert places == 8

    before = visitor.sees()
    monkeypatch.setattr(actions, "labelled", endless)
    assert visitor.run(lambda: visitor.tab._set("width", 640), undo_once_begun).sees() == before


@pytest.mark.slow
@pytest.mark.parametrize(
    "message",
    [
        None,
        {"action": "open"},
        {"action": "move", "row": 10**9, "dx": 1, "dy": 1},
        {"action": "move", "row": 0, "dx": float("nan"), "dy": 1},
        {"action": "move", "row": 0, "dx": 10**400, "dy": 1},
        {"action": "choose", "row": 0, "choice": "sideways"},
        {"action": "download", "format": ["svg"]},
        {"action": "select", "row": "0"},
        {"action": "keep clear", "rectangle": [1]},
    ],
)
def test_a_wrong_message_changes_nothing(new_visitor, message):
    visitor = new_visitor().act("room", width=200, height=200)
    before = visitor.work
    assert visitor.run(lambda: visitor.tab._act(message)).error and visitor.work is before


# What the browser stores


@pytest.mark.parametrize("visit", ["uploads", "examples"])
def test_what_the_release_stored_comes_back_and_can_be_stored_again(new_visitor, visit):
    parts = read_json(SECOND_RELEASE / f"browser-{visit}.json")["parts"]
    stored = {part["part"]: json.loads(part["text"]) for part in parts if part["tab"] == "label"}
    shown = read_json(SECOND_RELEASE / f"browser-{visit}-shown.json")["label"]
    visitor = new_visitor().restore(stored)
    expected = pd.DataFrame(shown["labels"])
    pd.testing.assert_frame_equal(visitor.labels[expected.columns], expected, check_dtype=False, atol=0.002)
    assert len(visitor.sees()["marks"]["pinned"]) == shown["pinned"]
    assert new_visitor().restore(visitor.work.stored()).sees() == visitor.sees()


def test_stored_settings_that_give_no_picture_wait_to_be_mended(editor, new_visitor):
    stored = editor.work.stored()
    visitor = new_visitor().restore(stored | {"settings": stored["settings"] | {"x": "name"}})
    assert "x needs numbers" in visitor.error and "European cities" in visitor.sees()["status"]
    assert visitor.set("x", "longitude").sees() == editor.sees()


@pytest.mark.slow
def test_damaged_work_is_refused_and_the_sample_is_shown(editor, new_visitor):
    stored = editor.work.stored()
    rng = random.Random(0)
    paths = [(part, key) for part in ("table", "settings", "edits", "placed") for key in stored[part]]
    for part, key in rng.sample(paths, 20):
        junk = rng.choice([None, -2, 10**20, float("nan"), "", "AAAA", [], [[1]], {"r": 1}])
        visitor = new_visitor()
        try:
            visitor.restore(stored | {part: stored[part] | {key: junk}})
        except pflp.InputError:
            assert "European cities" in visitor.sees()["status"]
        assert visitor.sees()["svg"] and "went wrong" not in visitor.error
    with pytest.raises(pflp.InputError, match="version 3"):
        new_visitor().restore(stored | {"version": 3})


# The labels' CSV


@pytest.mark.slow
def test_the_csv_brings_back_her_picture_settings_and_edits_in_another_window(editor, new_visitor):
    other = new_visitor().act("room", width=1500, height=900).drop("towns.csv", TOWNS.read_bytes())
    other.drop("labels.csv", editor.download())
    pd.testing.assert_frame_equal(other.labels, editor.labels, atol=0.002)
    assert other.sees()["controls"] == editor.sees()["controls"] and other.work.file.name == "towns.csv"
    assert len(other.sees()["marks"]["pinned"]) == 3 and other.sees()["marks"]["clear"] == [[400, 380, 480, 420]]
    assert other.set("width", 1400).set("height", 1240).labels["shown"].sum() > editor.labels["shown"].sum()
    assert other.sees()["marks"]["clear"] == [[800, 760, 960, 840]]


@pytest.mark.parametrize("file", [FIRST_RELEASE / "labels.csv", SECOND_RELEASE / "labels.csv"], ids=["v1", "v2"])
def test_a_released_csv_s_pins_follow_their_points_on_another_page(visitor, file):
    released = pd.read_csv(file)
    labels = visitor.drop("labels.csv", file.read_bytes()).labels
    np.testing.assert_allclose(labels.x0 - labels.x, released.x0 - released.x, atol=0.002)
    np.testing.assert_allclose(labels.y0 - labels.y, released.y0 - released.y, atol=0.002)
    assert (labels.x - released.x).abs().max() > 100


def test_a_csv_that_was_edited_by_hand_is_obeyed(visitor):
    edited = pd.read_csv(io.BytesIO(visitor.download()))
    edited.loc[edited.text == "Bern", "shown"] = False
    labels = visitor.drop("labels.csv", edited.to_csv(index=False).encode()).labels
    assert labels.text[labels.reason == "switched off"].tolist() == ["Bern"]


def test_the_csv_without_its_table_says_what_to_open_first(visitor, new_visitor):
    other = new_visitor().drop("labels.csv", visitor.download())
    assert "Open that first" in other.error and "European cities" in other.sees()["status"]


# Selecting and editing


def test_find_goes_round_the_labels_that_match_and_prefers_a_whole_name(visitor):
    texts = visitor.labels["text"]
    containing = [row for row, text in enumerate(texts) if "ll" in text]
    assert [visitor.find("LL") for _ in range(len(containing) + 1)] == [*containing, containing[0]]
    visitor.find("zurich")
    assert texts[visitor.find("zurich")] == "Zürich"


def test_find_ignores_accents_and_marks():
    typed = {"lodz": "Łódź", "tromso": "Tromsø", "giessen": "Gießen", "naestved": "Næstved", "dakovo": "Đakovo"}
    typed |= {"diyarbakir": "Diyarbak\u0131r", "hafnarfjordur": "Hafnarfjörður", "st denis": "St-Denis", "ŁÓD": "Łódź"}
    labels = pd.DataFrame({"text": list(typed.values())})
    assert {words: labels.text[next_row_with(labels, words, None)] for words in typed} == typed


@pytest.mark.slow
@pytest.mark.parametrize("choice", CHOICES)
def test_a_choice_holds_for_its_label(visitor, choice):
    row = visitor.find("bern")
    assert visitor.act("choose", row=row, choice=choice).labels["shown"][row] == (choice != "hidden")
    assert visitor.sees()["marks"]["selected"]["choice"] == choice


def test_a_pinned_label_keeps_its_side_as_the_font_grows_and_its_type_when_the_priority_changes(visitor):
    row = visitor.find("bern")
    before = visitor.act("move", row=row, dx=-60, dy=0).labels.loc[row]
    assert visitor.set("priority", "latitude").labels.loc[row, BOX].tolist() == before[BOX].tolist()
    after = visitor.set("font_size", 22).labels.loc[row]
    assert after.x0 - after.x == pytest.approx(2 * (before.x0 - before.x), abs=0.01)


@pytest.mark.parametrize("choice", ["pinned", "always shown", "south"])
def test_a_place_that_is_left_out_can_be_found_and_pinned(visitor, choice):
    before = visitor.labels
    row = int(before.index[~before["drawn"]][0])
    assert before["drawn"][visitor.act("pick", x=before.x[row], y=before.y[row], within=50).work.selected]
    assert visitor.find(before.text[row]) == row
    assert visitor.act("choose", row=row, choice=choice).labels.loc[row, ["shown", "drawn"]].all()


def test_messages_name_controls_by_their_labels(new_visitor):
    visitor = new_visitor().act("room", width=300, height=200)
    visitor.drop("plain.csv", ("what,a,b\n" + "".join(f"Town {i},{i % 7}.5,{i % 11}.5\n" for i in range(77))).encode())
    words = f"{notes_of(visitor.tab)} {visitor.tab._sheet.advice}"
    assert "Choose with x and y" in words and "try Thin, Leaders, a larger page or a smaller Font size" in words
    assert not re.search(r"--|\w=|_|option", words)


def test_an_extent_is_set_on_the_page_kept_and_dropped_with_its_table(visitor, new_visitor):
    assert "Extent must be" in visitor.set("extent", "7, 46").error
    assert "no usable points within this Extent" in visitor.set("extent", "100, 10, 110, 20").error
    seen = visitor.set("extent", "7, 46.5, 9, 48").sees()
    assert (visitor.labels.reason == "outside the frame").any()
    assert new_visitor().restore(visitor.work.stored()).sees()["svg"] == seen["svg"]
    labels, csv = visitor.labels, visitor.download()
    assert visitor.drop("towns.csv", TOWNS.read_bytes()).work.settings["extent"] == ""
    pd.testing.assert_frame_equal(visitor.drop("labels.csv", csv).labels, labels, atol=0.002)


def test_the_header_control_and_the_guess_of_a_priority(visitor):
    visitor.drop("t.csv", b"who,1,2,pop density,Einwohner\nA,1.5,2.5,3,40\nB,3.5,1.5,9,20\n")
    assert "say so with Header" in visitor.sees()["notes"]
    assert visitor.set("header", True).work.settings["priority"] == "Einwohner"
    assert visitor.labels.text.tolist() == ["A", "B"]
