"""VTK reads the legacy files that partcodec writes, and partcodec reads those that VTK writes."""

import itertools
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import vtk
from test_vtk import COLUMNS, TIME, assert_one_vertex_each, assert_same, columns_of, fill, vtk_array, vtk_write

Run = Callable[..., subprocess.CompletedProcess[str]]
Dump = Callable[..., list[dict[str, Any]]]

DATA_SETS = {"polydata": vtk.vtkPolyData, "unstructured-grid": vtk.vtkUnstructuredGrid}
ENCODINGS = {"ascii": vtk.VTK_ASCII, "binary": vtk.VTK_BINARY}
VERSIONS = ["2.0", "3.0", "4.2", "5.1"]
SAMPLES = Path(__file__).parents[1] / "samples" / "vtk"


def read(path: Path, tolerated: str | None = None) -> Any:
    complaints = vtk.vtkStringOutputWindow()
    vtk.vtkOutputWindow.SetInstance(complaints)
    reader = vtk.vtkDataSetReader()
    reader.SetFileName(path)
    reader.Update()
    said = complaints.GetOutput().strip()
    assert not said or (tolerated and said.endswith(tolerated) and "ERROR" not in said), said
    return reader.GetOutput()


@pytest.fixture(scope="module")
def source(tmp_path_factory: pytest.TempPathFactory) -> Path:
    path = tmp_path_factory.mktemp("vtk") / "source.vtp"
    vtk_write(path, COLUMNS)
    return path


@pytest.mark.parametrize("choice", list(itertools.product(DATA_SETS, ENCODINGS, VERSIONS)), ids="-".join)
def test_vtk_reads_ours(partcodec: Run, source: Path, tmp_path: Path, choice: tuple[str, ...]) -> None:
    options = [f"-o{key}={value}" for key, value in zip(["dataset", "encoding", "version"], choice, strict=True)]
    partcodec("convert", "--strict", source, tmp_path / "ours.vtk", *options)
    grid = read(tmp_path / "ours.vtk")
    assert isinstance(grid, DATA_SETS[choice[0]])
    assert_same(columns_of(grid), COLUMNS)
    assert grid.GetFieldData().GetArray("TimeValue").GetValue(0) == TIME
    assert grid.GetPointData().GetScalars().GetName() == "special"
    assert_one_vertex_each(grid)


@pytest.mark.parametrize("version", [42, 51])
@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("data_set", DATA_SETS)
def test_we_read_vtks(dump: Dump, tmp_path: Path, data_set: str, encoding: str, version: int) -> None:
    grid = fill(DATA_SETS[data_set](), COLUMNS)
    grid.GetFieldData().AddArray(vtk_array("TIME", np.array([0.25])))
    writer = vtk.vtkDataSetWriter()
    writer.SetInputData(grid)
    writer.SetFileName(tmp_path / "theirs.vtk")
    writer.SetFileType(ENCODINGS[encoding])
    writer.SetFileVersion(version)
    assert writer.Write()
    [frame] = dump(tmp_path / "theirs.vtk")
    # VTK rounds its ascii, so the values to agree on are those that it reads back itself.
    assert_same(frame["columns"], columns_of(read(tmp_path / "theirs.vtk")))
    assert frame["time"] == 0.25


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_vtk_finds_the_roles_and_the_names(partcodec: Run, tmp_path: Path, encoding: str) -> None:
    renamed = ["--map", "metadata 温度=id", "--map", "NULL_ARRAY=kind"]
    partcodec("convert", SAMPLES / "attributes-binary.vtk", tmp_path / "ours.vtk", f"-oencoding={encoding}", *renamed)
    data = read(tmp_path / "ours.vtk").GetPointData()
    roles = [data.GetScalars(), data.GetNormals(), data.GetTensors(), data.GetTCoords(), data.GetGlobalIds()]
    assert [array.GetName() for array in roles] == ["colour", "50% normal", "stress", "uv", "global"]
    assert [data.GetArray("spin").GetComponentName(index) for index in (0, 2)] == ["spin up", "down"]
    assert [data.GetArray(name).GetTuple1(2) for name in ["metadata 温度", "NULL_ARRAY", "last"]] == [1002, 2, 1]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("data_set", DATA_SETS)
def test_vtk_reads_a_frame_without_points(
    partcodec: Run, source: Path, tmp_path: Path, data_set: str, encoding: str
) -> None:
    options = [f"-oencoding={encoding}", f"-odataset={data_set}"]
    partcodec("convert", source, tmp_path / "empty.vtk", "--rows", "0..0", *options)
    # VTK says so of its own empty ascii files too.
    assert read(tmp_path / "empty.vtk", tolerated="No points read!").GetNumberOfPoints() == 0
