"""What the tabs share, without a browser."""

import asyncio
import base64
import threading

import pytest

import pflp
from pflp.dashboard.widgets import scripts
from pflp.dashboard.widgets.background import HEAVY, LatestJob, ends_within, in_thread
from pflp.dashboard.widgets.forms import Form, choice, text_box
from pflp.dashboard.widgets.markup import tag
from pflp.dashboard.widgets.upload import Upload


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


def test_a_form_checks_each_change_and_answers_it():
    changes, errors = [], []
    form = Form(lambda *change: changes.append(change), errors.append)
    parameters = [choice("map", "Map", {1: "Alps", 2: "Alps"}), text_box("note", "Note"), pflp.Popmusic.param.r]
    form.show(parameters, {"map": 1, "note": "", "r": 30})
    messages = [("map", "Alps (2)"), ("note", "hello"), ("r", 151), ("map", "Andes"), ("gone", 1)]
    for number, (name, value) in enumerate(messages, start=1):
        form._handle_msg({"name": name, "value": value, "number": number})
    assert changes == [("map", 2), ("note", "hello")]
    assert [error.split(" must")[0] for error in errors] == ["r", "map"]
    assert form.values == {"map": "Alps (2)", "note": "hello", "r": 30, "_answered": 5}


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
