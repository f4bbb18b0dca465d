"""What the tabs share, without a browser."""

import asyncio
import base64
import io
import math
import re
import threading
import zipfile

import pytest

import pflp
from pflp.dashboard.widgets import scripts
from pflp.dashboard.widgets.background import HEAVY, LatestJob, ends_within, in_thread
from pflp.dashboard.widgets.forms import Form, choice, text_box
from pflp.dashboard.widgets.markup import tag
from pflp.dashboard.widgets.upload import Upload
from pflp.labelling.options import Options


def test_imports_become_names_for_the_modules_however_indirect_or_circular(tmp_path, monkeypatch):
    modules = {
        "tab/main.js": 'import { a } from "../shared/a.js"\nimport { x } from "library"\nconst path = "./text.js"',
        "shared/a.js": 'import {\n  b,\n} from "./b.js"\nexport const a = "é"',
        "shared/b.js": 'export { a as b } from "./a.js"',
    }
    package = tmp_path.resolve() / "pack"
    for name, text in modules.items():
        (package / name).parent.mkdir(parents=True, exist_ok=True)
        (package / name).write_text(text, encoding="utf-8")
    monkeypatch.setattr(scripts, "_PACKAGE", package)

    text, import_map = scripts.with_imports(package / "tab/main.js")
    assert text == modules["tab/main.js"].replace("../shared", "pack/shared")
    delivered = {
        name: base64.b64decode(url.removeprefix("data:text/javascript;base64,")).decode()
        for name, url in import_map["imports"].items()
    }
    assert delivered == {
        "pack/shared/a.js": modules["shared/a.js"].replace("./b.js", "pack/shared/b.js"),
        "pack/shared/b.js": modules["shared/b.js"].replace("./a.js", "pack/shared/a.js"),
    }


def test_work_in_a_thread_leaves_the_loop_free_and_hands_back_its_result_or_error():
    async def use():
        gate = threading.Event()
        work = in_thread(gate.wait)
        assert not await ends_within(work, 0)
        gate.set()
        assert await work is True
        assert await ends_within(work, 0)
        with pytest.raises(ZeroDivisionError):
            await in_thread(divmod, 1, 0)

    asyncio.run(use())


def test_heavy_jobs_take_turns_and_never_hold_up_light_ones():
    gate = threading.Event()
    started = threading.Semaphore(0)

    def job():
        started.release()
        gate.wait()

    async def use():
        jobs = [in_thread(job, queue=HEAVY) for _ in range(20)]
        try:
            for _ in range(8):
                await in_thread(started.acquire)
            assert not started.acquire(blocking=False)
        finally:
            gate.set()
        await asyncio.gather(*jobs)

    asyncio.run(use())


def test_only_the_latest_request_is_wanted_and_none_after_closing():
    requests = LatestJob()
    first, second = requests.begin(), requests.begin()
    assert first.dropped.is_set() and second.wanted
    second.check(0.5)
    with pytest.raises(pflp.InputError, match="overtaken"):
        first.check(0.5)
    requests.close()
    assert not second.wanted and not requests.begin().wanted


def form_of_three(on_change):
    form = Form(on_change)
    parameters = [choice("map", "Map", {1: "Alps", 2: "Alps"}), text_box("note", "Note"), Options.param.font_size]
    form.show(parameters, {"map": 1, "note": "", "font_size": 12})
    return form, parameters


def enter(form, name, value, gesture=None):
    form._handle_msg({"name": name, "value": value, "number": form.values["_answered"] + 1, "gesture": gesture})


def test_a_form_checks_each_change_and_answers_it():
    changes = []
    form, _ = form_of_three(lambda *change: changes.append(change))
    for name, value in [("map", "Alps (2)"), ("note", "hello"), ("font_size", 1e6), ("map", "Andes"), ("gone", 1)]:
        enter(form, name, value)
    assert changes == [("map", 2), ("note", "hello")]
    assert form.refused["map"] == {"reason": "Map must be one of Alps, Alps (2)."}
    assert form.values == {"map": "Alps (2)", "note": "hello", "font_size": 12, "_answered": 5}


@pytest.mark.parametrize("wrong", [-1, math.nan, "big"])
def test_a_refusal_is_in_the_fields_words_and_lasts_until_the_value_is_replaced(wrong):
    changes = []
    form, parameters = form_of_three(lambda *change: changes.append(change))
    enter(form, "font_size", wrong)
    enter(form, "note", "another field")
    form.show(parameters, {"map": 2, "note": "", "font_size": 12})
    assert re.fullmatch(r"Font size must be a number from \d+ to \d+\.", form.refusal)
    enter(form, "font_size", 12)
    assert not form.refused and changes == [("note", "another field")]

    enter(form, "font_size", wrong)
    form.show(parameters, {"map": 2, "note": "", "font_size": 14})
    assert not form.refused


def test_a_tab_can_refuse_a_value():
    def on_change(name, value):
        if value == "rude":
            raise pflp.InputError("Be kind.")

    form, _ = form_of_three(on_change)
    enter(form, "note", "rude")
    assert form.refused == {"note": {"reason": "Be kind.", "typed": "rude"}} and form.values["note"] == ""


def test_the_values_of_one_gesture_continue_its_first():
    changes = []
    form, _ = form_of_three(lambda _, value: changes.append((value, form.continues)))
    for value, gesture in [(13, 0), (14, 0), (14, 0), (-1, 1), (15, 1), (16, 1), (17, None), (18, None)]:
        enter(form, "font_size", value, gesture)
    assert changes == [(13, False), (14, True), (15, False), (16, True), (17, False), (18, False)]


def test_several_files_arrive_as_a_zip_or_are_refused():
    files, errors = [], []
    chunk = {"name": "2 files", "size": 5, "members": [["a", 2], ["b", 3]], "offset": 0}
    for several in (False, True):
        upload = Upload(lambda *file: files.append(file), errors.append, several=several)
        upload._handle_msg(chunk | {"data": base64.b64encode(b"12345")})
    [(name, data)], [error] = files, errors
    archive = zipfile.ZipFile(io.BytesIO(data))
    assert (name, archive.read("a"), archive.read("b")) == ("2 files", b"12", b"345")
    assert "2 files. Open one at a time" in error


def test_an_upload_arrives_whole_or_not_at_all():
    files, errors = [], []
    upload = Upload(lambda *file: files.append(file), errors.append)
    for offset, data in [(0, b"ab"), (3, b"d"), (0, b"ab"), (2, b"cde"), (0, b"ab"), (2, b"cd")]:
        upload._handle_msg({"name": "a.csv", "size": 4, "offset": offset, "data": base64.b64encode(data)})
    assert files == [("a.csv", b"abcd")]
    assert len(errors) == 2


def test_text_in_markup_stays_text():
    markup = tag("p", "<i>", tag("b", "&"), title='"', tabindex=0, hidden=False)
    assert markup == '<p title="&quot;" tabindex="0">&lt;i&gt;<b>&amp;</b></p>'
