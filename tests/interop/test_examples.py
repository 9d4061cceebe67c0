"""The compiled examples: Tipsy against pynbody, a simulation's output against VTK, and a typed view against numpy."""

import re

import numpy as np
import pynbody
import pytest
from conftest import EXAMPLES, ROOT
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

pytestmark = pytest.mark.filterwarnings("ignore")

COMMON = {"mass": "mass", "position": "pos", "velocity": "vel", "potential": "phi"}
FAMILIES = {
    "gas": ("gas", {**COMMON, "density": "rho", "temperature": "temp", "h": "eps", "metals": "metals"}),
    "dark": ("dm", {**COMMON, "softening": "eps"}),
    "stars": ("star", {**COMMON, "metals": "metals", "formation_time": "tform", "softening": "eps"}),
}


@pytest.fixture
def example():
    return lambda name: EXAMPLES / name


@pytest.fixture
def galaxy(tmp_path):
    random = np.random.default_rng(1)
    snapshot = pynbody.new(gas=5, dm=7, star=3, order="gas,dm,star")
    snapshot.properties["a"] = 0.25
    expected = {}
    for table, (family, names) in FAMILIES.items():
        particles = getattr(snapshot, family)
        for ours, theirs in names.items():
            shape = (len(particles), 3) if theirs in ("pos", "vel") else len(particles)
            expected[table, ours] = random.random(shape, dtype=np.float32)
            particles[theirs] = expected[table, ours]
    snapshot.write(fmt=pynbody.snapshot.tipsy.TipsySnap, filename=str(tmp_path / "galaxy.tipsy"))
    return tmp_path / "galaxy.tipsy", expected


def test_we_read_pynbodys_tipsy(galaxy, dump, example):
    path, expected = galaxy
    for (table, name), values in expected.items():
        (frame,) = dump(path, "--table", table, program=example("tipsy"))
        assert frame["time"] == 0.25
        np.testing.assert_array_equal(frame["columns"][name], values)


def test_pynbody_reads_our_tipsy(galaxy, partcodec, example, tmp_path):
    path, expected = galaxy
    ours = tmp_path / "ours" / "copy.tipsy"
    ours.parent.mkdir()
    partcodec("convert", "--strict", path, tmp_path / "between.pool", program=example("tipsy"))
    partcodec("convert", "--strict", tmp_path / "between.pool", ours, program=example("tipsy"))
    snapshot = pynbody.load(str(ours))
    assert snapshot.properties["time"] == 0.25
    for (table, name), values in expected.items():
        family, names = FAMILIES[table]
        np.testing.assert_array_equal(np.asarray(getattr(snapshot, family)[names[name]]), values)


def test_energy_of_a_simulation_is_the_same_in_every_format(partcodec, example, tmp_path):
    partcodec(tmp_path / "orbits.pvd", program=example("simulation"))
    reader = vtkXMLPolyDataReader(file_name=str(tmp_path / "orbits_0004.vtp"))
    reader.Update()
    velocity, mass = (vtk_to_numpy(reader.GetOutput().GetPointData().GetArray(name)) for name in ("velocity", "mass"))
    expected = [0.5 * (mass * (velocity**2).sum(axis=1)).sum(), *(mass[:, None] * velocity).sum(axis=0)]
    for extension in ("vtp", "chpf", "ssf", "pool", "json", "parquet", "csv"):
        path = tmp_path / f"last.{extension}"
        partcodec("convert", tmp_path / "orbits.pvd", path, "--frames", 4)
        numbers = re.findall(r"-?[\d.]+e-?\d+", partcodec(path, program=example("energy")).stdout.split(":")[-1])
        np.testing.assert_allclose([float(number) for number in numbers], expected, rtol=1e-9)


def test_energy_widens_single_precision(partcodec, example, dump):
    path = ROOT / "tests" / "samples" / "opensph" / "rle.sdf"
    columns = {name: values.astype(float) for name, values in dump(path)[0]["columns"].items()}
    energy = float(re.search(r"energy (\S+),", partcodec(path, program=example("energy")).stdout)[1])
    assert energy == pytest.approx(0.5 * (columns["mass"] * (columns["velocity"] ** 2).sum(axis=1)).sum())
