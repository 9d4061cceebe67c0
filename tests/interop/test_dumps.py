"""OVITO, ASE and chemfiles read the dumps that partcodec writes, and real runs convert for VTK."""

import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import ase.io
import chemfiles
import numpy as np
import ovito.io
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import vtk
from numpy.testing import assert_allclose, assert_array_equal
from test_vtk import columns_of

Run = Callable[..., subprocess.CompletedProcess[str]]

SAMPLES = Path(__file__).parents[1] / "samples"
MELT = SAMPLES / "lammps" / "melt.lammpstrj"
EXTENSIONS = ["lammpstrj", "xyz"]
POSITION = np.random.default_rng(1).normal(size=(50, 3))
HEAT = np.random.default_rng(2).random(50) * 1e-20
# OVITO and chemfiles do not round a number of 17 digits exactly.
LAST_DIGIT = 1e-14


def ovito_frames(path: Path) -> list[Any]:
    pipeline = ovito.io.import_file(str(path))
    return [pipeline.compute(index) for index in range(pipeline.num_frames)]


def ase_frames(path: Path) -> Any:
    return ase.io.read(path, ":", format="extxyz" if path.suffix == ".xyz" else "lammps-dump-text")


@pytest.fixture(params=EXTENSIONS)
def from_parquet(request: pytest.FixtureRequest, partcodec: Run, tmp_path: Path) -> Path:
    """Written from a table that has no ids, no types and no box."""
    columns = {"heat": HEAT, **dict(zip("xyz", POSITION.T, strict=True))}
    pq.write_table(pa.table(columns), tmp_path / "source.parquet")
    path = tmp_path / f"ours.{request.param}"
    partcodec("convert", "--strict", tmp_path / "source.parquet", path)
    return path


def test_ovito_reads_ours(from_parquet: Path) -> None:
    [data] = ovito_frames(from_parquet)
    assert_allclose(data.particles.positions, POSITION, rtol=LAST_DIGIT)
    assert_allclose(data.particles["heat"], HEAT, rtol=LAST_DIGIT)


def test_ase_reads_ours(from_parquet: Path) -> None:
    [atoms] = ase_frames(from_parquet)
    assert_array_equal(atoms.positions, POSITION)


def test_chemfiles_reads_ours(from_parquet: Path) -> None:
    with chemfiles.Trajectory(str(from_parquet)) as trajectory:
        frame = trajectory.read()
    assert_allclose(frame.positions, POSITION, rtol=LAST_DIGIT)


def test_the_box_and_the_elements_pass_through_xyz_and_back(partcodec: Run, tmp_path: Path) -> None:
    partcodec("convert", MELT, tmp_path / "ours.xyz")
    partcodec("convert", tmp_path / "ours.xyz", tmp_path / "ours.lammpstrj")
    for extension in EXTENSIONS:
        path = tmp_path / f"ours.{extension}"
        for ours, theirs in zip(ovito_frames(path), ovito_frames(MELT), strict=True):
            assert_array_equal(ours.particles.positions, theirs.particles.positions)
            assert_allclose(ours.cell[...], theirs.cell[...], atol=1e-14)
            assert ours.cell.pbc == theirs.cell.pbc
        for ours, theirs in zip(ase_frames(path), ase_frames(MELT), strict=True):
            assert ours.get_chemical_symbols() == theirs.get_chemical_symbols()
            assert_allclose(ours.cell[:], theirs.cell[:], atol=1e-14)


@pytest.mark.parametrize(
    ("program", "script", "output"), [("lmp", "melt.in", "melt.lammpstrj"), ("liggghts", "pour.in", "pour.liggghts")]
)
def test_a_real_run_converts_for_vtk(partcodec: Run, tmp_path: Path, program: str, script: str, output: str) -> None:
    if shutil.which(program) is None:
        pytest.skip(f"{program} is not installed")
    subprocess.run([program, "-in", SAMPLES / "lammps" / script], cwd=tmp_path, capture_output=True, check=True)
    partcodec("convert", tmp_path / output, tmp_path / "run.pvd")

    entries = ElementTree.parse(tmp_path / "run.pvd").findall(".//DataSet")
    assert len(entries) == 3
    for entry, theirs in zip(entries, ovito_frames(tmp_path / output), strict=True):
        reader = vtk.vtkXMLPolyDataReader()
        reader.SetFileName(tmp_path / entry.attrib["file"])
        reader.Update()
        assert float(entry.attrib["timestep"]) == theirs.attributes.get("Time", theirs.attributes["Timestep"])
        assert reader.GetOutput().GetNumberOfPoints() == theirs.particles.count
        if theirs.particles.count > 0:
            columns = columns_of(reader.GetOutput())
            assert_array_equal(columns["position"], theirs.particles.positions)
            assert_array_equal(columns["id"], theirs.particles.identifiers)
