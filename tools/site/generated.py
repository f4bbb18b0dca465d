"""The parts of the site that come from the code, each as MyST Markdown.

`<!-- site: api read write -->` on a line of a page becomes `api("read", "write")`.
"""

import contextlib
import inspect
import io
import json
import os
import pkgutil
import re
from pathlib import Path
from unittest import mock

import pflp.cli
from pflp.model.parameters import allowed
from pflp.search.methods import METHODS

GLOSSARY = Path(pflp.__file__).parent / "dashboard" / "widgets" / "glossary.js"
SECTIONS = {
    "Start here": ["introduction", "try", "guide-teaching", "guide-experiment", "guide-labelling"],
    "Learn and teach": ["watch", "courses", "notebooks", "serving"],
    "Research": ["algorithm", "tune", "extending", "table1"],
    "Label": ["label", "charts", "tables"],
    "Reference": ["glossary", "api", "commands", "formats", "upgrading"],
    "For maintainers": [
        "../CONTRIBUTING",
        "architecture",
        "stored-formats",
        "benchmarks",
        "benchmarks-experiments",
        "benchmarks-labelling",
        "../benchmarks/maps/README",
        "../benchmarks/reference/README",
        "../pflp/files/data/README",
    ],
}
# A class's docstring lists its attributes. These members have docstrings of their own to show.
MEMBERS = {
    "Instance": ["from_points", "with_priority"],
    "SubProblem": ["delta", "move"],
    "Labelling": ["save", "to_bytes"],
    "Stepper": ["export"],
}
BUILT_BY_USERS = {"Instance", "Geometry"}  # the arguments of the other classes are not public


def contents() -> str:
    """The sidebar. Sphinx refuses a page that is missing from it."""
    return "\n\n".join(
        "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", "", *(f"docs/{page}" for page in pages), "```"])
        for caption, pages in SECTIONS.items()
    )


def api(*names: str) -> str:
    """The docstrings of names in `pflp`. A class that is only ever returned is given by its module too."""
    lines = ["```{eval-rst}"]
    for name in names:
        path = f"pflp.{name}"
        if inspect.isclass(pkgutil.resolve_name(path)):
            lines += [f".. autoclass:: {path}{'' if name in BUILT_BY_USERS else '()'}", ""]
            lines += [f"   .. automethod:: {member}\n" for member in MEMBERS.get(name.split(".")[-1], [])]
        else:
            lines += [f".. autofunction:: {path}", ""]
    return "\n".join([*lines, "```"])


def methods() -> str:
    """Each method's docstring up to its parameters, which the table of `parameters` gives once for all."""
    lines = ["```{py:currentmodule} pflp", "```"]
    for method in METHODS.values():
        summary, _ = inspect.getdoc(method).split("Parameters\n")
        lines += [f"```{{py:class}} {method.__name__}(**parameters)", summary, "```"]
    return "\n".join(lines)


def parameters() -> str:
    """A row for each parameter, shared by the methods in which it has the same default and meaning."""
    owners: dict[tuple[str, str, str], list[str]] = {}
    for method in METHODS.values():
        for name in method.parameter_names():
            parameter = method.param[name]
            meaning = f"{parameter.doc} It takes {allowed(parameter)}."
            owners.setdefault((name, repr(parameter.default), meaning), []).append(method.__name__)
    rows = [
        f"| `{name}`<br>{', '.join(kinds)} | {meaning} The default is `{default}`. |"
        for (name, default, meaning), kinds in sorted(owners.items())
    ]
    return "\n".join(["| Parameter, and its methods | Meaning |", "| --- | --- |", *rows])


def commands() -> str:
    (names,) = set(re.findall(r"\{([\w,]+)\}", _help()))
    return "\n\n".join(f"## pflp {name}\n\n```text\n{_help(name)}```" for name in names.split(","))


def _help(*command: str) -> str:
    text = io.StringIO()
    with mock.patch.dict(os.environ, COLUMNS="88"), contextlib.redirect_stdout(text), contextlib.suppress(SystemExit):
        pflp.cli.main([*command, "--help"])
    return text.getvalue()


def glossary() -> str:
    _, entries = GLOSSARY.read_text(encoding="utf-8").split("export const GLOSSARY =")
    in_order = sorted(json.loads(entries), key=lambda entry: entry["term"].casefold())
    rows = [f"| **{entry['term']}** | {entry['meaning']} |" for entry in in_order]
    return "\n".join(["| Term | Meaning |", "| --- | --- |", *rows])


def played(name: str) -> str:
    """An exported web page, which `make docs` puts at the top of the site, inside a page of docs/."""
    return (
        f'<p><a href="../{name}.html">Open the {name} in the whole window</a>, or use it here.</p>\n'
        f'<iframe class="played" src="../{name}.html" title="The {name}" loading="lazy"></iframe>'
    )


def filled_in(page: str) -> str:
    parts = {part.__name__: part for part in (contents, api, methods, parameters, commands, glossary, played)}

    def fill(comment: re.Match[str]) -> str:
        name, *arguments = comment[1].split()
        return parts[name](*arguments)

    return re.sub(r"^<!-- site: (.+) -->$", fill, page, flags=re.M)
