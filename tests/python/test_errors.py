"""Each failure is a `partcodec.Error` and the built-in that is expected, with advice in Python's words."""

import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import partcodec
import pyarrow as pa
import pytest
from support import SAMPLES


def write(data: object, **settings: Any) -> Callable[[Any], object]:
    return lambda run: partcodec.write("new.parquet", data, **settings)


def endless_list() -> list[object]:
    items: list[object] = []
    items.append(items)
    return items


CASES: list[tuple[Callable[[Any], object], type[Exception], str]] = [
    (lambda run: partcodec.open("absent.vtp"), FileNotFoundError, "absent.vtp"),
    (lambda run: partcodec.open("absent*.vtp"), FileNotFoundError, "absent"),
    (lambda run: partcodec.open([]), ValueError, ""),
    (lambda run: partcodec.open(run[0].index), TypeError, "expected a path, not int"),
    (lambda run: partcodec.open("run.pvd", format="pdv"), ValueError, "did you mean `pvd`"),
    (lambda run: partcodec.open("run.pvd", options={"a": 1}), ValueError, "`a`"),
    (lambda run: partcodec.open("run.pvd", options=run[0].table), TypeError, "options has to be a dict, not str"),
    (lambda run: partcodec.open("run.pvd", limits=run[0].columns), TypeError, "limits has to be a dict"),
    (lambda run: run.read(0, map="position=a,b,c"), TypeError, "map has to be a dict"),
    (lambda run: partcodec.open("run.pvd", limits={"frame_byte": 1}), ValueError, "did you mean `frame_bytes`"),
    (lambda run: partcodec.open("run.pvd", limits={"frame_bytes": 1}).read(), ValueError, 'limits={"frame_bytes": N}'),
    (lambda run: run[5], IndexError, "there is no frame 5"),
    (lambda run: run[-6], IndexError, "there is no frame -6"),
    (lambda run: run[2**70], IndexError, "there is no frame"),
    (lambda run: run[1:3][2], IndexError, "there are 2"),
    (lambda run: run.batches(5), IndexError, "there is no frame 5"),
    (lambda run: run.batches(0, rows=0), ValueError, "at least one row"),
    (lambda run: run["mass"], TypeError, "has to be an integer, not str"),
    (lambda run: run[0][0], TypeError, "by a column's name"),
    (lambda run: run[0]["mas"], KeyError, "did you mean `mass`"),
    (lambda run: run[0].texts("mass"), ValueError, "no labels"),
    (lambda run: run.batches(0, columns="mas"), KeyError, "did you mean `mass`"),
    (lambda run: run.read(0, table="gas"), KeyError, "there is no table `gas`"),
    (lambda run: run.read(0, rows=slice(0, 4, 2)), ValueError, "cannot have a step"),
    (lambda run: run.read(0, rows=3), TypeError, "has to be a slice"),
    (lambda run: partcodec.convert(run, "new.vtp", frames=5), IndexError, "there is no frame 5"),
    (lambda run: partcodec.convert(run, "new.vtp", frames=0, columns="a"), KeyError, "no column `a`"),
    (lambda run: partcodec.convert(run[::-1], "new.pvd"), ValueError, "backwards"),
    (lambda run: partcodec.write("run_0000.vtp", run[1]), FileExistsError, "force=True"),
    (lambda run: partcodec.write("new.unknown", run[1]), ValueError, "format=NAME"),
    (write([1, 2]), TypeError, "expected a dict of arrays"),
    (write({1: [1]}), TypeError, "named by a str"),
    (write({"a": [1], "b": [1, 2]}), ValueError, "2 rows, but the table has 1"),
    (write({"a": 1}), ValueError, "a value for each row"),
    (write({"a": [[1], [1, 2]]}), ValueError, "`a` is no array"),
    (write({"a": np.zeros((2, 0))}), ValueError, "rows of 0"),
    (write({"a": [1j]}), TypeError, "complex128"),
    (write({"a": [2**70]}), TypeError, "1180591620717411303424"),
    (write({"a": [1, None]}), TypeError, "`a`"),
    (write({"a": np.ma.masked_array([1], [True])}), ValueError, "masked"),
    (write(pa.table({"a": [1, None]})), ValueError, "null"),
    (write(pa.chunked_array([[1]])), ValueError, "no table"),
    (write({"a": [1]}, meta={"a": {1, 2}}), ValueError, "cannot hold this set"),
    (write({"a": [1]}, meta={"a": endless_list()}), ValueError, "nested too deeply"),
]


@pytest.mark.parametrize(("fail", "built_in", "message"), CASES)
def test_errors(
    series: Path,
    monkeypatch: pytest.MonkeyPatch,
    fail: Callable[[Any], object],
    built_in: type[Exception],
    message: str,
) -> None:
    monkeypatch.chdir(series.parent)
    with pytest.raises(partcodec.Error) as caught:
        fail(partcodec.open(series))
    assert isinstance(caught.value, built_in)
    assert message in str(caught.value)
    assert not list(series.parent.glob("*new*"))
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy), copy.path) == (type(caught.value), str(caught.value), caught.value.path)


def test_an_error_names_its_place(tmp_path: Path) -> None:
    path = tmp_path / "a.csv"
    path.write_text("x,y\n1,2\n3,4,5\n6,7\n")
    with pytest.raises(partcodec.DataError) as caught:
        partcodec.open(path).read()
    assert (caught.value.path, caught.value.line) == (path, 3)


def test_a_cut_off_file_is_an_error_or_salvaged_with_a_warning(tmp_path: Path) -> None:
    path = tmp_path / "a.chpf"
    partcodec.write(path, {"id": np.arange(1000)})
    path.write_bytes(path.read_bytes()[:-4003])
    with pytest.raises(EOFError, match=r"open\(\.\.\., salvage=True\)"):
        partcodec.open(path).read()
    with pytest.warns(partcodec.PartcodecWarning, match="a.chpf") as warnings:
        rows = partcodec.open(path, salvage=True).read()["id"]
    assert warnings[0].filename == __file__
    assert 0 < len(rows) < 1000 and rows.tolist() == list(range(len(rows)))


def test_what_is_not_read_is_a_warning() -> None:
    with pytest.warns(partcodec.PartcodecWarning, match="not read"):
        partcodec.open(SAMPLES / "vtk" / "mesh.vtp")[0]
