"""A program written against the released names, arguments and flags keeps working."""

import inspect
import re

import pytest

import pflp
from pflp.cli import main
from tests.support.released import records


@pytest.mark.parametrize("record", records("names.json"), ids=lambda record: record["name"])
def test_a_released_name_keeps_its_arguments_and_attributes(record):
    public = getattr(pflp, record["name"])
    for attribute in record.get("attributes", ()):
        assert hasattr(public, attribute)
    if "settings" in record:
        assert record["settings"].items() <= public().settings().items()
    for place, (name, kind, default) in enumerate(record.get("parameters", ())):
        parameters = inspect.signature(public).parameters
        if kind == "positional_or_keyword":
            assert list(parameters)[place] == name
            assert parameters[name].kind == inspect.Parameter.POSITIONAL_OR_KEYWORD
        if default is not None:
            assert parameters[name].default is not inspect.Parameter.empty


@pytest.mark.parametrize("record", records("flags.json"), ids=lambda record: record["command"])
def test_a_released_command_keeps_its_flags(record, capsys):
    with pytest.raises(SystemExit):
        main([record["command"], "--help"])
    offered = re.findall(r"(?<![\w-])--?[a-z][\w-]*", capsys.readouterr().out)
    assert set(record["flags"]) <= set(offered)


def test_copies_of_app_py_find_visit():
    from pflp.dashboard.shell import visit

    assert callable(visit().servable)
