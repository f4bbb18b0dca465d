"""The page's JavaScript modules, delivered with no bundler, no static route and no other host.

Panel sends a component's script as text, which leaves `import "./dom.js"` nothing to be relative to. So each
relative import becomes a name, and an import map gives each name its module as a data URL.
"""

import base64
import re
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[2]
_RELATIVE_IMPORT = re.compile(r'(?<= from ")\.\.?/[\w./-]+\.js(?=")')


def with_imports(script: Path) -> tuple[str, dict[str, dict[str, str]]]:
    """A module's text, and the import map of all that it imports, however indirectly."""
    urls: dict[str, str] = {}
    return _linked(script, urls), {"imports": urls}


def _linked(script: Path, urls: dict[str, str]) -> str:
    def name_of(relative: re.Match[str]) -> str:
        imported = (script.parent / relative[0]).resolve()
        name = imported.relative_to(_PACKAGE.parent).as_posix()
        if name not in urls:
            urls[name] = ""  # modules may import each other
            urls[name] = "data:text/javascript;base64," + base64.b64encode(_linked(imported, urls).encode()).decode()
        return name

    return _RELATIVE_IMPORT.sub(name_of, script.read_text(encoding="utf-8"))
