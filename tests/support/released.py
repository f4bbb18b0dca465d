"""What the released commit gave and wrote."""

import json
from pathlib import Path

RELEASED = Path(__file__).parent.parent / "compatibility" / "released"


def records(name):
    return json.loads((RELEASED / name).read_text(encoding="utf-8"))


def digits(values):
    """Positions or flags as the records hold them: a digit for each point."""
    return "".join(str(int(value)) for value in values)
