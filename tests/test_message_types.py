"""`make lint` notices a misspelt field of a command or a frame, on either side."""

import shutil
import subprocess
import sys

import pytest

from tests.support.data import ROOT

WATCH = "pflp/dashboard/watch"
TSC = ROOT / "node_modules" / ".bin" / "tsc"
# The file, what it says, the same with a mistake, and the word that must be reported.
IN_SCRIPTS = [
    ("player.js", "after, frames,", "after, farmes: frames,", "farmes"),
    ("controls.js", '{ do: "finish" }', '{ do: "finsih" }', "finsih"),
    ("pointer.js", "label: wanted", "lable: wanted", "lable"),
    ("facts.js", "    sentence: (", "    sentense: (", "sentense"),
    ("lesson.js", "lesson.answer", "lesson.anwser", "anwser"),
    ("page.js", "message.note)", "message.noet)", "noet"),
    ("stage.js", "kind, view:", "kind, veiw:", "veiw"),
    ("offline/recorded_reel.js", "facts.stops", "facts.stpos", "stpos"),
]
IN_PYTHON = [
    ("commands.py", 'command["count"]', 'command["cuont"]', "cuont"),
    ("commands.py", '"finish":', '"finsih":', "finsih"),
    ("race_view.py", '"sentence":', '"sentense":', "sentense"),
    ("stage.py", '"failed":', '"fialed":', "fialed"),
    ("exports.py", 'command["view"]', 'command["veiw"]', "veiw"),
]


def misspell(folder, mistakes):
    shutil.copytree(ROOT / "pflp", folder / "pflp", ignore=shutil.ignore_patterns("__pycache__", "data"))
    for name, right, wrong, _ in mistakes:
        file = folder / WATCH / name
        text = file.read_text(encoding="utf-8")
        assert right in text
        file.write_text(text.replace(right, wrong), encoding="utf-8")


def unnoticed(command, folder, mistakes):
    faults = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False).stdout
    return [word for *_, word in mistakes if word not in faults]


@pytest.mark.slow
@pytest.mark.skipif(not TSC.exists(), reason="`make lint` installs TypeScript")
def test_in_a_script(tmp_path):
    misspell(tmp_path, IN_SCRIPTS)
    shutil.copy(ROOT / "tsconfig.json", tmp_path)
    declare = [sys.executable, ROOT / "tools" / "declare_messages.py", tmp_path / "build" / "messages.d.ts"]
    subprocess.run(declare, check=True)
    assert unnoticed([TSC], tmp_path, IN_SCRIPTS) == []


@pytest.mark.slow
def test_in_python(tmp_path):
    """Only Watch's own modules are read, which is enough for this and far quicker."""
    misspell(tmp_path, IN_PYTHON)
    mypy = [sys.executable, "-m", "mypy", "--follow-imports=skip", "--no-site-packages", WATCH]
    assert unnoticed(mypy, tmp_path, IN_PYTHON) == []
