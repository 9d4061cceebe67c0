"""DEMDF and CSV against Python's json, numpy, pandas and DuckDB, in both directions."""

import json
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest

SAMPLES = Path(__file__).resolve().parents[1] / "samples"
STATE = SAMPLES / "opensph" / "three-materials.ssf"
ROWS = 5000


def assert_same(found, expected):
    assert list(found) == list(expected)
    for name in expected:
        # As Python numbers, so that a u64 is not compared through a float.
        np.testing.assert_equal(np.asarray(found[name]).tolist(), np.asarray(expected[name]).tolist(), err_msg=name)


@pytest.fixture(scope="module")
def table():
    random = np.random.default_rng(3)
    odd = random.normal(size=ROWS)
    odd[:3] = np.nan, np.inf, -np.inf
    return pd.DataFrame(
        {
            "id": random.integers(0, 2**64, ROWS, dtype=np.uint64),
            "charge": random.integers(-5, 5, ROWS),
            "x": random.normal(size=ROWS) * 10.0 ** random.integers(-300, 300, ROWS),
            "Größe, µm": odd,
        }
    )


@pytest.mark.parametrize(
    "dialect",
    [
        {},
        {"sep": ";", "decimal": ",", "encoding": "cp1252", "lineterminator": "\r\n"},
        {"sep": "\t", "encoding": "utf-16"},
        {"encoding": "utf-8-sig", "quoting": 1, "na_rep": "NA"},
        {"sep": " ", "na_rep": "nan"},
    ],
)
def test_we_read_the_csv_of_pandas(dump, tmp_path, table, dialect):
    table.to_csv(tmp_path / "theirs.csv", index=False, **dialect)
    assert_same(dump(tmp_path / "theirs.csv")[0]["columns"], table)


def test_we_read_the_csv_of_duckdb(dump, tmp_path, table):
    duckdb.from_df(table).write_csv(str(tmp_path / "theirs.csv"))
    assert_same(dump(tmp_path / "theirs.csv")[0]["columns"], table)


def test_we_read_the_text_of_numpy(dump, tmp_path, table):
    floats = table[["charge", "x"]].astype(float)
    np.savetxt(tmp_path / "theirs.dat", floats, header="charge x")
    assert_same(dump(tmp_path / "theirs.dat")[0]["columns"], floats)


@pytest.mark.parametrize(("decimal", "dialect"), [("point", {}), ("comma", {"sep": ";", "decimal": ","})])
def test_pandas_reads_our_csv(partcodec, tmp_path, table, decimal, dialect):
    table.to_csv(tmp_path / "theirs.csv", index=False)
    partcodec("convert", tmp_path / "theirs.csv", tmp_path / "ours.csv", "-o", f"out.decimal={decimal}")
    assert_same(pd.read_csv(tmp_path / "ours.csv", **dialect), table)


def test_duckdb_reads_our_csv(partcodec, dump, tmp_path):
    partcodec("convert", STATE, tmp_path / "ours.csv")
    expected, found = dump(STATE)[0]["columns"], duckdb.read_csv(str(tmp_path / "ours.csv")).fetchnumpy()
    np.testing.assert_array_equal(np.column_stack([found[f"position_{axis}"] for axis in "xyz"]), expected["position"])
    scalars = {name: values for name, values in expected.items() if values.ndim == 1}
    assert_same({name: found[name] for name in scalars}, scalars)


@pytest.mark.parametrize("style", [{}, {"indent": 2, "sort_keys": True}, {"separators": (",", ":")}])
def test_we_read_the_demdf_of_json(dump, tmp_path, style):
    random = np.random.default_rng(4)
    numbers = random.normal(size=(ROWS, 6)) * 10.0 ** random.integers(-300, 300, (ROWS, 6))
    types = random.choice([4, 9], ROWS)
    state = {
        "objects": {"particles": [[*row, kind] for row, kind in zip(numbers.tolist(), types.tolist(), strict=True)]},
        "objectTypes": [{"id": kind, "type": "particle", "radius": kind / 7} for kind in (9, 4)],
        "fileFormat": "demdf",
        "time": 0.1,
    }
    (tmp_path / "theirs.json").write_text(json.dumps(state, **style))
    [frame] = dump(tmp_path / "theirs.json")
    assert frame["time"] == 0.1
    expected = {"position": numbers[:, :3], "velocity": numbers[:, 3:], "object_type": types, "radius": types / 7}
    assert_same(frame["columns"], expected)


def test_json_finds_a_rewritten_demdf_file_unchanged(partcodec, tmp_path):
    source = SAMPLES / "demdf" / "hopper.json"
    partcodec("convert", "--strict", source, tmp_path / "ours.json")
    assert json.loads((tmp_path / "ours.json").read_bytes()) == json.loads(source.read_bytes())


def test_json_reads_our_demdf(partcodec, dump, tmp_path):
    partcodec("convert", STATE, tmp_path / "ours.json")
    [frame], state = dump(STATE), json.loads((tmp_path / "ours.json").read_bytes())
    rows, types = np.array(state["objects"]["particles"]), {kind["id"]: kind for kind in state["objectTypes"]}
    assert (state["fileFormat"], state["dimensionality"], state["time"]) == ("demdf", 3, frame["time"])
    found = {"position": rows[:, :3], "velocity": rows[:, 3:6], "mass": [types[kind]["mass"] for kind in rows[:, 6]]}
    assert_same(found, {name: frame["columns"][name] for name in found})


LABELS = ["sand", "wet sand", 'a "fine", dry; one', "Löß", "Na"]


def test_labels_and_booleans_pass_through_csv(partcodec, tmp_path):
    random = np.random.default_rng(5)
    table = pd.DataFrame({"kind": random.choice(LABELS, ROWS), "x": random.normal(size=ROWS)})
    table["fixed"] = table["x"] > 0
    table.to_csv(tmp_path / "theirs.csv", index=False)
    expected = table.astype({"fixed": int})
    partcodec("convert", "--strict", tmp_path / "theirs.csv", tmp_path / "ours.parquet")
    assert_same(pd.read_parquet(tmp_path / "ours.parquet"), expected)
    partcodec("convert", tmp_path / "ours.parquet", tmp_path / "ours.csv")
    assert_same(pd.read_csv(tmp_path / "ours.csv"), expected)
    assert_same(duckdb.read_csv(str(tmp_path / "ours.csv")).fetchnumpy(), expected)
