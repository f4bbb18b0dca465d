"""What the released commits gave and wrote."""

import json
from pathlib import Path

_FOLDER = Path(__file__).parent.parent / "compatibility" / "released"
FIRST_RELEASE = _FOLDER / "d78fb06"
SECOND_RELEASE = _FOLDER / "80fb6ca"


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def released_file(name):
    """The one file of this name, whichever release wrote it."""
    (path,) = _FOLDER.glob(f"*/{name}")
    return path


def records(name):
    """Those of every release that has a file of this name."""
    paths = sorted(_FOLDER.glob(f"*/{name}"))
    assert paths, f"no release has {name}"
    return [record for path in paths for record in read_json(path)]


def digits(values):
    """Positions or flags as the records hold them: a digit for each point."""
    return "".join(str(int(value)) for value in values)
