"""LAMMPS shuffles its rows, and other programs still find its own mean squared displacement in what we convert."""

import os
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import ase.io
import gsd.hoomd
import MDAnalysis
import numpy as np
import pytest
from numpy.testing import assert_allclose

Run = Callable[..., subprocess.CompletedProcess[str]]

ATOMS = 500
SCRIPT = """
units lj
atom_modify sort 10 1.0
lattice fcc 0.8
region cell block 0 5 0 5 0 5
create_box 1 cell
create_atoms 1 box
mass 1 1.0
velocity all create 3.0 4711
pair_style lj/cut 2.5
pair_coeff 1 1 1.0 1.0
fix motion all nve
compute displacement all msd
fix record all print 250 "$(c_displacement[4])" file msd.txt screen no
dump whole all custom 250 whole.dump id type xu yu zu
dump processes all custom 250 process.%.dump id type xu yu zu
dump steps all custom 250 step.*.%.dump id type xu yu zu
thermo_style custom step c_displacement[4]
thermo 250
run 1000
"""


@pytest.fixture(scope="module", params=[1, 2], ids=["one rank", "two ranks"])
def run(request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory) -> Path:
    command = ["lmp"] if request.param == 1 else ["mpirun", "-np", str(request.param), "lmp"]
    if shutil.which("lmp") is None or shutil.which(command[0]) is None:
        pytest.skip(f"{' '.join(command)} is not installed")
    folder = tmp_path_factory.mktemp("lammps")
    (folder / "melt.in").write_text(SCRIPT)
    # CI runs in a container, as its root and perhaps on one core.
    open_mpi = {
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
    }
    subprocess.run([*command, "-in", "melt.in"], cwd=folder, env=os.environ | open_mpi, capture_output=True, check=True)
    return folder


def positions_in_dcd(path: Path) -> Any:
    universe = MDAnalysis.Universe.empty(ATOMS).load_new(str(path))
    return [step.positions.copy() for step in universe.trajectory]


def positions_in_gsd(path: Path) -> Any:
    """MDAnalysis leaves the images aside, so these come from the gsd package."""
    universe = MDAnalysis.Universe(str(path))
    with gsd.hoomd.open(path) as frames:
        shifts = [frame.particles.image * frame.configuration.box[:3] for frame in frames]
    return [step.positions + shift for step, shift in zip(universe.trajectory, shifts, strict=True)]


def positions_in_xyz(path: Path) -> Any:
    return [atoms.positions for atoms in ase.io.iread(path)]


READERS = {"dcd": positions_in_dcd, "gsd": positions_in_gsd, "xyz": positions_in_xyz}


def displacements(path: Path) -> Any:
    positions = np.array(READERS[path.suffix[1:]](path), dtype=float)
    return ((positions - positions[0]) ** 2).sum(axis=2).mean(axis=1)


@pytest.mark.parametrize("source", ["whole.dump", "process.*.dump", "step.*.dump"])
@pytest.mark.parametrize("extension", READERS)
def test_the_displacement_is_that_of_lammps(
    partcodec: Run, run: Path, tmp_path: Path, source: str, extension: str
) -> None:
    path = tmp_path / f"ours.{extension}"
    report = partcodec("convert", run / source, path).stderr
    assert "note: sorted" in report
    assert "warning" not in report
    # A dump has six digits.
    assert_allclose(displacements(path), np.loadtxt(run / "msd.txt"), rtol=1e-4, atol=1e-9)


def test_the_order_of_the_dump_gives_another_displacement(partcodec: Run, run: Path, tmp_path: Path) -> None:
    report = partcodec("convert", run / "whole.dump", tmp_path / "ours.dcd", "--keep-order").stderr
    assert "loss: dropped which particle a row is" in report
    assert displacements(tmp_path / "ours.dcd")[-1] > 2 * np.loadtxt(run / "msd.txt")[-1]
