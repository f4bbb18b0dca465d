import gzip
import os
import stat
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pflp
from pflp.files.benchmark import encode
from pflp.files.output import check_output, write_whole
from pflp.model import limits
from pflp.reading import parse_all
from tests.support.benchmark_files import SMALL, as_dat
from tests.support.reference import Problem, instances
from tests.support.table_files import zipped


def parse(data, name="x.dat"):
    return next(parse_all(data, name))


@given(instances())
def test_a_file_reads_back(instance):
    read = parse(as_dat(instance))
    assert Problem(read).conflicts == Problem(instance).conflicts and read.geometry is None


@given(instances())
def test_an_encoded_instance_has_the_numbers_of_lorenas_format(instance):
    assert encode(instance).split() == as_dat(instance).split()


@pytest.mark.parametrize("name", ["towns.dat", "towns.txt", "towns.dat.gz"])
def test_a_written_instance_reads_back_to_the_same_conflicts(tmp_path, name):
    instance = pflp.example("swiss-towns", p=8)
    pflp.write(instance, tmp_path / name)
    assert Problem(pflp.read(tmp_path / name)).conflicts == Problem(instance).conflicts
    assert os.listdir(tmp_path) == [name]
    with pytest.raises(pflp.InputError, match="does not exist"):
        pflp.write(instance, tmp_path / "nowhere" / name)


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("x.txt", SMALL.encode("utf-8-sig")),
        ("x.TXT", SMALL.replace("\n", "\r\n").encode("utf-16")),
        ("x.dat", SMALL.encode("utf-16-be")),
        ("x.dat", SMALL.replace("\n", "\r").encode() + b"\x1a"),
        ("x.txt", SMALL.replace("\n", "\t").encode()),
        ("x.dat", SMALL.replace(" ", "\xa0").encode()),
        ("x.dat.gz", gzip.compress(SMALL.encode())),
        ("x", SMALL.encode()),
        ("y.zip", zipped({"a/x.dat": SMALL, "__MACOSX/a/._x.dat": "junk", "README.txt": "Hello", "a/runs.csv": "f"})),
        ("y.zip", zipped({"x.dat.gz": gzip.compress(SMALL.encode())})),
        ("x.dat", b"2 2  1 3  0  0  0"),  # on one side only
        ("x.dat", b"2 2  3 3 3 2  0  1 1  0"),  # twice, and unsorted
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, name, data):
    (tmp_path / name).write_bytes(data)
    instance = pflp.read(tmp_path / name)
    assert (instance.name, instance.indptr.tolist(), instance.indices.tolist()) == ("x", [0, 1, 1, 2, 2], [2, 0])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "line 1: expected the number of points n, but the file ends"),
        (b"hello", "line 1: expected the number of points n, but found 'hello'"),
        (b"1000000000\n4\n", "line 2: the number of points n must be a whole number from 0 to 2,000,000"),
        (b"2000000 64", "128,000,000 candidate labels"),
        (b"5 0", "the number of positions p"),
        (b"2000000 4\n0", "line 2: the file ends at label 2 of 8000000"),
        (SMALL[:-6].encode(), "line 8: the file ends at label 3 of 4"),
        (SMALL.replace("1 4", "1 5").encode(), "line 8: label 3 overlaps label '5', but labels run from 1 to 4"),
        (SMALL.replace("1 4", "0 4").replace("\n", "\r\n").encode(), "line 8: label 3 overlaps label '0'"),
        (SMALL.replace("2 3", "2 -3").encode(), "line 4: expected a whole number for label 1, but found '-3'"),
        (SMALL.replace("2 3", "2 " + "9" * 30).encode(), "line 4: the number .* is too large"),
        (b"2 2\n\n999999999 1", "line 3: label 1 claims '999999999' overlaps"),
        ((SMALL + "7").encode(), "line 11: '7' follows the last of the 4 labels"),
        (gzip.compress(SMALL.encode(), mtime=0)[:-9], "gzip file is damaged"),
        (zipped({"x.dat": SMALL})[:-30], "zip file is damaged"),
        (zipped({"x.dat": SMALL}, zipfile.ZIP_BZIP2), "not packed with Deflate"),
        (zipped({"notes.pdf": "x"}), "holds no instance file"),
        (zipped({"in/y.dat": "1 x"}), "in/y.dat, line 1"),
    ],
    ids=range(18),
)
def test_a_bad_file_gets_its_line_and_cause(data, message):
    with pytest.raises(pflp.InputError, match=f"^x.dat.*{message}"):
        parse(data)


def test_folders_and_zips_hold_several_instances(tmp_path):
    files = {"b.dat": SMALL.encode(), "sub/c.txt": SMALL.encode(), "a.dat.gz": gzip.compress(SMALL.encode())}
    (tmp_path / "sub").mkdir()
    for name, data in (files | {"all.zip": zipped(files), ".DS_Store": b"\0"}).items():
        (tmp_path / name).write_bytes(data)
    for path in (tmp_path, tmp_path / "all.zip"):
        assert [instance.name for instance in pflp.read_all(path)] == ["a", "b", "c"]
        with pytest.raises(pflp.InputError, match="several instances"):
            pflp.read(path)
    with pytest.raises(pflp.InputError, match=r"gone\.dat: cannot read it: No such file"):
        pflp.read(tmp_path / "gone.dat")


@pytest.mark.parametrize(("name", "separator"), [("towns.csv", ","), ("towns.txt", "\t"), ("towns.csv.gz", ";")])
def test_a_table_is_an_instance_too(name, separator):
    data = "name,x,y\nBern,0,0\nThun,3,1\n".replace(",", separator).encode()
    instance = parse(gzip.compress(data) if name.endswith("gz") else data, name)
    assert (instance.name, list(instance.names), instance.geometry.kind) == ("towns", ["Bern", "Thun"], "map")


def test_sizes_are_limited(tmp_path):
    blank = b" " * 2000
    nested = zipped({f"{k}.dat.gz": gzip.compress(SMALL.encode() + blank[:600]) for k in range(2)})
    for data in (gzip.compress(blank), zipped({"x.dat": blank}), nested):
        with pytest.raises(pflp.InputError, match="limit"):
            list(parse_all(data, "x.dat", unpacked=1000))
    with (tmp_path / "huge.dat").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(pflp.InputError, match="400,000,001 bytes"):
        pflp.read(tmp_path / "huge.dat")


@pytest.mark.slow
@given(
    st.sampled_from([SMALL.encode(), gzip.compress(SMALL.encode(), mtime=0), zipped({"x.dat": SMALL})]),
    st.lists(
        st.tuples(st.integers(0, 200), st.integers(0, 3), st.binary(max_size=3) | st.sampled_from([b"0", b"4", b" 99"]))
    ),
)
@settings(max_examples=500)
def test_a_damaged_file_is_refused_or_solves(data, damage):
    for at, cut, insert in damage:
        at %= len(data) + 1
        data = data[:at] + insert + data[at + cut :]
    with suppress(pflp.InputError):
        instance = parse(data)
        result = pflp.solve(instance, pflp.Popmusic(r=3))
        assert result.f == Problem(instance).f(dict(enumerate(result.positions.tolist())))


def test_every_benchmark_file_reads(data):
    assert len(pflp.read_all(data / "lorena")) == 133
    assert [each.n for each in pflp.read_all(data / "swiss")] == [13_206] * 4


def test_output_is_whole_or_not_at_all_and_never_the_input(tmp_path, monkeypatch):
    target = tmp_path / "out.csv"
    write_whole(target, b"old")
    (tmp_path / "alias").symlink_to(target)
    with pytest.raises(pflp.InputError, match="input file"):
        check_output(tmp_path / "alias", [target])

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(pflp.InputError, match="No space left"):
        write_whole(target, b"new")
    assert target.read_bytes() == b"old" and sorted(os.listdir(tmp_path)) == ["alias", "out.csv"]


def test_a_file_that_is_written_again_keeps_its_permissions(tmp_path):
    target = tmp_path / "private.csv"
    target.touch(mode=0o600)
    write_whole(target, b"new")
    assert (target.read_bytes(), stat.S_IMODE(target.stat().st_mode)) == (b"new", 0o600)


def test_a_zip_may_unpack_to_the_limit_and_not_a_byte_more():
    data = zipped({"x.dat": SMALL})
    assert [instance.n for instance in parse_all(data, "x.zip", unpacked=len(SMALL))] == [2]
    with pytest.raises(pflp.InputError, match="limit"):
        list(parse_all(data, "x.zip", unpacked=len(SMALL) - 1))


def test_a_zip_with_a_password_says_so():
    data = bytearray(zipped({"x.dat": SMALL}))
    flags = data.index(b"PK\x01\x02") + 8  # in the member's entry of the central directory
    data[flags] |= 1
    with pytest.raises(pflp.InputError, match=r"x\.dat is protected by a password"):
        parse(bytes(data), "x.zip")
