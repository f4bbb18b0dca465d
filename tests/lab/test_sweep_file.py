import dataclasses
import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pflp

NAMES = ['=cmd|"x", Zürich', "007", "two\nlines"]
MAPS = [dataclasses.replace(pflp.generate(40, seed, density=2), name=name) for seed, name in enumerate(NAMES)]
VARY = {"r": [3, 8], "seed": [2**63 - 1]}


def rerun(path, instances=MAPS, **vary):
    """The rows, and how many of them the file held."""
    calls = []
    runs = pflp.sweep(instances, pflp.Popmusic(), out=path, progress=lambda done, _: calls.append(done), **VARY | vary)
    return runs, calls[0]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "runs.csv"
    runs, _ = rerun(path)
    return path, path.read_bytes(), runs


def test_the_file_is_plain_csv_and_names_stay_text(whole):
    stored = pd.read_csv(io.BytesIO(whole[1]))
    assert stored["instance"].unique().tolist() == ["'" + NAMES[0], "007", "two lines"]
    assert stored["f"].tolist() == whole[2]["f"].tolist() and set(stored["format"]) == {"pflp-sweep-2"}


def test_a_file_of_format_1_stays_readable(tmp_path):
    path = tmp_path / "runs.csv"
    path.write_text(
        "instance,n,p,method,effort,preferences,objective,seed,time_limit,threads,f,c,own_weights,bound,work,seconds,"
        "stopped,error,fingerprint,version,format\n"
        f"pair,2,1,auto,normal,False,f,0,,1,2,2.0,0.0,,5,123.5,,,h0855b4160d41439,{pflp.__version__},pflp-sweep-1\n"
    )
    runs = pflp.sweep(pflp.Instance(2, 1, [0, 1, 2], [1, 0], "pair"), out=path)
    assert runs["seconds"].tolist() == [123.5]


@pytest.mark.slow
@given(st.data())
def test_a_file_cut_at_any_byte_is_completed(whole, data):
    path, content, runs = whole
    kept = content[: data.draw(st.integers(content.index(b"\n"), len(content)))]
    path.write_bytes(kept + data.draw(st.sampled_from([b"", b"\0" * 9])) * (not kept.endswith((b"-2", b"format"))))
    again, held = rerun(path)
    assert held == kept.count(b"pflp-sweep-2")
    pd.testing.assert_frame_equal(again.drop(columns="seconds"), runs.drop(columns="seconds"))
    assert len(pd.read_csv(path)) == len(runs)


@given(st.data())
def test_a_damaged_file_is_completed_or_refused_untouched(whole, data):
    path, content, runs = whole
    start = data.draw(st.integers(0, len(content)))
    junk = data.draw(st.binary(max_size=4) | st.sampled_from([b'"', b",", b"\n", b"-", b"nan", b"1e999", b"9" * 30]))
    damaged = content[:start] + junk + content[start + data.draw(st.integers(0, 4)) :]
    path.write_bytes(damaged)
    try:
        assert len(rerun(path)[0]) == len(runs)
    except pflp.InputError as error:
        assert str(path) in str(error) and path.read_bytes() == damaged


@pytest.mark.parametrize(
    "save", [{"sep": ";", "decimal": ",", "encoding": "utf-8-sig"}, {"sep": "\t", "encoding": "utf-16"}]
)
def test_a_file_that_a_spreadsheet_sorted_and_saved_is_reused(whole, save):
    path, content, runs = whole
    pd.read_csv(io.BytesIO(content)).sort_values("f").to_csv(path, index=False, lineterminator="\r\n", **save)
    again, held = rerun(path)
    assert held == len(runs)
    pd.testing.assert_frame_equal(again, runs)


def test_a_name_as_macos_spells_it_is_the_same_name(whole):
    whole[0].write_bytes(whole[1].replace("ü".encode(), "u\u0308".encode()))
    assert rerun(whole[0])[1] == 6


def test_rows_of_another_version_are_reused_and_keep_it(whole):
    path, content, _ = whole
    path.write_bytes(content.replace(f",{pflp.__version__},".encode(), b",0.0.1,"))
    runs, held = rerun(path, r=[3, 8, 9])
    assert held == 6
    assert runs["version"].tolist() == pd.read_csv(path)["version"].tolist() == ["0.0.1", "0.0.1", pflp.__version__] * 3


def test_more_values_add_to_the_file(whole):
    whole[0].write_bytes(whole[1])
    runs, held = rerun(whole[0], r=[3, 5, 8])
    assert (len(runs), held) == (9, 6)


@pytest.mark.parametrize(
    ("edit", "options", "message"),
    [
        (None, {"r": [3]}, "line 3: this sweep has no run with r = 8"),
        (None, {"border": "fixed"}, "line 2: this sweep has no run with border = ignored"),
        (None, {"instances": MAPS[:1]}, "line 4: the instance '007' is not in this sweep"),
        (None, {"instances": [MAPS[0], dataclasses.replace(MAPS[2], name="007")]}, "had other conflicts"),
        (("sweep-2", "sweep-3"), {}, "line 2: its format is 'pflp-sweep-3'"),
        (("own_weights", "notes"), {}, "its columns differ"),
        (("fingerprint", "x"), {}, "is not a sweep's CSV file"),
    ],
)
def test_other_rows_are_never_mixed_in(whole, edit, options, message):
    path, content, _ = whole
    content = content.decode().replace(*edit).encode() if edit else content
    path.write_bytes(content)
    with pytest.raises(pflp.InputError, match=message):
        rerun(path, **options)
    assert path.read_bytes() == content


@pytest.mark.parametrize("content", [b"my notes", b"\nmy notes", b",,\nmy notes", b"\x89PNG\r\n\x1a\n\0\0"])
def test_another_file_is_never_written_over(content, tmp_path):
    (tmp_path / "runs.csv").write_bytes(content)
    with pytest.raises(pflp.InputError, match="is not a sweep's CSV file"):
        rerun(tmp_path / "runs.csv")
    assert (tmp_path / "runs.csv").read_bytes() == content


def test_two_sweeps_do_not_share_a_file(tmp_path):
    with pytest.raises(pflp.InputError, match="another sweep is writing"):
        pflp.sweep(MAPS, out=tmp_path / "runs.csv", progress=lambda *_: rerun(tmp_path / "runs.csv"))
