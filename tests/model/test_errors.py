"""A message names a setting as its reader knows it."""

import asyncio

import pytest

import pflp
from pflp.cli import main
from pflp.dashboard.widgets.background import in_thread
from pflp.model.errors import advice, named, naming

AMBIGUOUS = 'name,x,y\n"{decimal} x=","1,234",2\n'


@pytest.fixture
def file(tmp_path):
    (tmp_path / "{x}.csv").write_text(AMBIGUOUS)
    return str(tmp_path / "{x}.csv")


def test_python_is_given_a_keyword(file):
    with pytest.raises(pflp.InputError, match=r"/\{x\}\.csv, line 2: .*; set decimal= to"):
        pflp.label(file)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["label", "-o", "-"], "; set --decimal to"),
        (["label", "-o", "-", "--font-size", "0"], "--font-size must be a number"),
        (["label", "-o", "-", "--leaders", "--keep-all"], "--leaders and --keep-all do not go together"),
        (["label", "-o", "-", "--x", "nothing"], "no column 'nothing' for --x;"),
        (["solve"], "; write the numbers with a decimal point alone"),
        (["solve", "--time-limit", "-1"], "--time-limit must be"),
    ],
)
def test_a_command_is_given_only_flags_that_it_has(file, words, message, capsys):
    assert main([*words, file]) == 2
    assert message in capsys.readouterr().err


def test_each_visitor_s_words_reach_her_own_threads():
    async def worded(names):
        with naming(names):
            await asyncio.sleep(0)
            return await in_thread(lambda: (named("font_size"), advice("lower {font_size}", "use less text")))

    async def both():
        return await asyncio.gather(worded({"font_size": "Font size"}), worded({}))

    assert asyncio.run(both()) == [("Font size", "lower Font size"), ("font_size", "use less text")]
