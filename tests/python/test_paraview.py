"""The reader in pvpython, and a plugin's format in all three front ends."""

import json
import re
import struct
from pathlib import Path

import numpy as np
import partcodec
import pytest
from support import SCRIPTS, print_in_paraview, python_blocks, run, run_paraview, run_python


def test_time_steps_and_ticked_arrays(series: Path, tmp_path: Path) -> None:
    partcodec.convert(series, tmp_path / "run.pool")
    partcodec.convert(series, tmp_path / "step.arrow")
    code = """
import glob
reader = simple.OpenDataFile("run.pool")
result = dict(times=list(reader.TimestepValues), offered=sorted(reader.PointArrays.Available))
result["all"] = fetch(reader, 1.2)
reader.PointArrays = ["mass"]
result["ticked"] = fetch(reader, 1.2)
files = simple.OpenDataFile(sorted(glob.glob("step.arrow/*")))
result["files"] = fetch(files, 2.0)
algorithm = files.GetClientSideObject()
algorithm.UpdateTimeStep(2.0, 1, 2)
result["piece"] = vtk_to_numpy(algorithm.GetOutputDataObject(0).GetPointData().GetArray("id")).tolist()
"""
    result = run_paraview(code, tmp_path)
    assert (result["times"], result["offered"]) == ([0.0, 0.5, 1.0, 1.5, 2.0], ["id", "mass"])
    assert result["all"] == {
        "points": np.arange(36).reshape(12, 3).tolist(),
        "cells": list(range(12)),
        "arrays": {"mass": [2.0] * 12, "id": list(range(12))},
    }
    assert result["ticked"]["arrays"] == {"mass": [2.0] * 12}
    assert result["files"]["arrays"]["mass"] == [4.0] * 14
    assert result["piece"] == list(range(7, 14))


@pytest.mark.filterwarnings("ignore::partcodec.PartcodecWarning")
def test_paraview_opens_every_format(tmp_path: Path) -> None:
    position = [[0.5, 1, 2], [3, 4.5, 5]]
    # ParaView's own reader makes a table of CSV, and no points.
    formats = [format for format in partcodec.formats() if format.is_writable and format.name != "csv"]
    names = [f"a.{format.extensions[0]}" for format in formats] + ["a.dcd.gz"]
    for name in names:
        partcodec.write(tmp_path / name, {"position": position, "radius": [0.25, 0.25]})
    code = f"""
def open_file(name):
    # OpenDataFile would try ParaView's PLOT3D reader on it.
    return simple.PartcodecReader(FileNames=[name]) if name == "a.xyz" else simple.OpenDataFile(name)

result = dict(points=[fetch(open_file(name))["points"] for name in {names}])
factory = simple.servermanager.vtkSMProxyManager.GetProxyManager().GetReaderFactory()
result["offered"] = factory.GetSupportedFileTypes(simple.servermanager.ActiveConnection.Session)
"""
    result = run_paraview(code, tmp_path)
    assert dict(zip(names, result["points"], strict=True)) == dict.fromkeys(names, position)
    extensions = {extension for format in partcodec.formats() for extension in format.extensions}
    assert extensions <= set(re.findall(r"\*\.([\w.]+)", result["offered"]))


def test_position_and_velocity_in_another_letter_case(tmp_path: Path) -> None:
    partcodec.write(tmp_path / "a.arrow", {"Position": [[1.0, 2, 3]], "Velocity": [4.0]})
    result = run_paraview('result = fetch(simple.OpenDataFile("a.arrow"))', tmp_path)
    assert (result["points"], result["arrays"]) == ([[1, 2, 3]], {"Velocity": [4]})


def test_the_vectors_and_the_box_of_a_dump(tmp_path: Path) -> None:
    heading = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS pp pp ff\n0 4\n1 6\n2 8\n"
    (tmp_path / "a.dump").write_text(heading + "ITEM: ATOMS x y z fx fy fz omegax omegay omegaz\n1 2 3 4 5 6 7 8 9\n")
    code = """
reader = simple.OpenDataFile("a.dump")
result = fetch(reader)["arrays"]
fields = reader.GetClientSideObject().GetOutputDataObject(0).GetFieldData()
result["box"] = [vtk_to_numpy(fields.GetArray("box_" + name)).tolist() for name in ("origin", "edges", "periodic")]
"""
    result = run_paraview(code, tmp_path)
    assert (result["force"], result["angular_velocity"]) == ([4, 5, 6], [7, 8, 9])
    assert result["box"] == [[[0, 1, 2]], [[4, 0, 0], [0, 5, 0], [0, 0, 6]], [[1, 1, 0]]]


def test_settings_for_reading(tmp_path: Path) -> None:
    (tmp_path / "pile.log").write_text("x;y;z;id\n1;2;3;4\n")
    path = tmp_path / "cut.chpf"
    partcodec.write(path, {"position": np.ones((10, 3))})
    path.write_bytes(path.read_bytes()[:-30])
    code = """
import warnings
warnings.simplefilter("ignore")
text = simple.PartcodecReader(Format="csv", Options="floats=id separator=semicolon", FileNames=["pile.log"])
result = [fetch(text), fetch(simple.PartcodecReader(Salvage=True, FileNames=["cut.chpf"]))]
"""
    text, cut = run_paraview(code, tmp_path)
    assert (text["points"], repr(text["arrays"]["id"])) == ([[1, 2, 3]], "[4.0]")
    assert cut["points"] == [[1, 1, 1]] * 8


def test_odd_columns_and_one_that_is_not_read(tmp_path: Path) -> None:
    columns = {"a": [1, 2], "b": [3, 4], "kind": ["sand", "clay"], "half": np.array([0.5, 1.5], np.float16)}
    partcodec.write(tmp_path / "flat.parquet", columns)
    path = tmp_path / "broken.vtp"
    partcodec.write(path, {"position": np.ones((1, 3)), "bad": [123.25], "good": [7]}, options={"encoding": "ascii"})
    path.write_bytes(path.read_bytes().replace(b"123.25", b"broken"))
    code = """
flat = simple.OpenDataFile("flat.parquet")
flat.PositionColumns = "a, b"
broken = simple.PartcodecReader(FileNames=["broken.vtp"])
broken.PointArrays = ["good"]
result = [fetch(flat), fetch(broken)]
"""
    flat, broken = run_paraview(code, tmp_path)
    assert flat["points"] == [[1, 3, 0], [2, 4, 0]]
    assert flat["arrays"] == {"kind": ["sand", "clay"], "half": [0.5, 1.5]}
    assert broken["arrays"] == {"good": [7]}


def test_the_tutorials_plugin_is_read_everywhere(plugins: dict[str, str], tmp_path: Path) -> None:
    # A row starts with the mass and the position. Gas has 12 numbers in a row, dark matter 9, and stars 11.
    gas = np.arange(3 * 12, dtype=">f4").reshape(3, 12)
    stars = 100 + np.arange(2 * 11).reshape(2, 11)
    time_total_dimensions_counts = struct.pack(">d2I3I4x", 0.25, 5, 3, 3, 0, 2)
    (tmp_path / "galaxy.tipsy").write_bytes(
        time_total_dimensions_counts + gas.tobytes() + stars.astype(">f4").tobytes()
    )
    position = stars[:, 1:4]

    dumped = run(SCRIPTS / "partcodec", "dump", "--json", "galaxy.tipsy", "--table=stars", env=plugins, cwd=tmp_path)
    assert json.loads(dumped)["columns"][1]["values"] == position.ravel().tolist()

    in_python, in_paraview = python_blocks("docs/adding-a-format.md")
    assert run_python(in_python, plugins, tmp_path) == f"{position.mean(axis=0)}\n"
    assert print_in_paraview(in_paraview, tmp_path, plugins) == "(101.0, 112.0, 102.0, 113.0, 103.0, 114.0)\n"

    code = """
reader = simple.OpenDataFile("galaxy.tipsy")
result = dict(tables=list(reader.GetProperty("Table").Available), default=fetch(reader))
reader.Table = "stars"
result["stars"] = fetch(reader)
"""
    result = run_paraview(code, tmp_path, plugins)
    assert result["tables"] == ["gas", "dark", "stars"]
    assert result["default"]["points"] == gas[:, 1:4].tolist()
    assert result["stars"]["points"] == position.tolist()
    assert result["stars"]["arrays"]["formation_time"] == stars[:, 8].tolist()


def test_python_lists_plugins_and_warns_of_what_is_none(plugins: dict[str, str]) -> None:
    (Path(plugins["PARTCODEC_PLUGINS"]) / "junk.so").write_text("no library")
    code = """
import partcodec, warnings
with warnings.catch_warnings(record=True) as caught:
    print([format.name for format in partcodec.formats() if format.plugin])
print(["junk.so: not loaded" in str(warning.message) for warning in caught])
"""
    assert run_python(code, plugins) == "['tipsy']\n[True]\n"
