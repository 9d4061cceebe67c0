"""Others' readers open our DCD, Gadget, binary LAMMPS and LAS files, and we open theirs."""

import json
import struct
import warnings

import laspy
import MDAnalysis.coordinates.DCD as mda
import numpy as np
import ovito.io
import pyarrow as pa
import pyarrow.parquet as pq
import pynbody
import pytest
from conftest import EXAMPLES, ROOT
from MDAnalysis.lib.mdamath import triclinic_box

SAMPLES = ROOT / "tests" / "samples"


@pytest.fixture
def cloud(tmp_path):
    random = np.random.default_rng(5)
    columns = {name: random.uniform(-50, 50, 40) for name in ("x", "y", "z", "vx", "vy", "vz")}
    columns["mass"] = random.uniform(1, 2, 40)
    pq.write_table(pa.table(columns), tmp_path / "cloud.parquet")
    position, velocity = (np.column_stack([columns[prefix + axis] for axis in "xyz"]) for prefix in ("", "v"))
    return {"path": tmp_path / "cloud.parquet", "position": position, "velocity": velocity, "mass": columns["mass"]}


@pytest.fixture(scope="session")
def las():
    return EXAMPLES / "las"


@pytest.mark.parametrize("order", ["little", "big"])
def test_mdanalysis_reads_our_dcd(partcodec, dump, tmp_path, order):
    source = SAMPLES / "lammps-binary" / "triclinic.bin"
    partcodec("convert", source, tmp_path / "run.dcd", "-o", f"byte-order={order}")
    theirs = mda.DCDReader(str(tmp_path / "run.dcd"))
    box = theirs[0].triclinic_dimensions
    for step, ours in zip(theirs, dump(source, "--sort", "id"), strict=True):
        np.testing.assert_array_equal(step.positions, ours["columns"]["position"].astype("f4"))
    np.testing.assert_allclose(box, ovito.io.import_file(source).compute(0).cell[:, :3].T, atol=1e-5)


@pytest.mark.parametrize("version", [24, 36])
@pytest.mark.parametrize("cell", [[30, 60, 40, 80, 70, 50], [30, 0.5, 40, 0, 0, 50], [30, -5, 40, -6, -7, 50]])
def test_a_cell_of_dcd_means_what_it_means_to_mdanalysis(partcodec, tmp_path, version, cell):
    words = [1, 0, 1, *[0] * 7, 1, *[0] * 8, version]
    start = [b"CORD" + struct.pack("<20i", *words), struct.pack("<i80x", 1), struct.pack("<i", 1)]
    records = [*start, struct.pack("<6d", *cell), *[struct.pack("<f", 1)] * 3]
    path = tmp_path / "run.dcd"
    path.write_bytes(b"".join(struct.pack(f"<i{len(r)}si", len(r), r, len(r)) for r in records))
    edges = json.loads(partcodec("info", "--json", path).stdout)["frames"][0]["meta"]["box"]["edges"]
    np.testing.assert_allclose(triclinic_box(*edges), mda.DCDReader(str(path), dt=1)[0].dimensions, rtol=1e-5)


@pytest.mark.parametrize("options", [[], ["-o", "snap-format=1"], ["-o", "byte-order=big"]])
def test_pynbody_reads_our_gadget(partcodec, cloud, tmp_path, options):
    partcodec("convert", cloud["path"], tmp_path / "start", "--to", "gadget", *options)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It has to guess the units.
        theirs = pynbody.load(str(tmp_path / "start"))
        np.testing.assert_array_equal(theirs.dm["pos"], cloud["position"])
        np.testing.assert_array_equal(theirs.dm["vel"], cloud["velocity"])
        np.testing.assert_array_equal(theirs.dm["mass"], cloud["mass"])
        np.testing.assert_array_equal(theirs.dm["iord"], np.arange(1, 41))


def test_ovito_reads_our_binary_dump(partcodec, cloud, tmp_path):
    partcodec("convert", cloud["path"], tmp_path / "dump.bin", "--to", "lammps-binary")
    theirs = ovito.io.import_file(tmp_path / "dump.bin").compute(0)
    np.testing.assert_array_equal(theirs.particles.positions, cloud["position"])
    np.testing.assert_array_equal(theirs.particles.velocities, cloud["velocity"])
    np.testing.assert_array_equal(theirs.particles.identifiers, np.arange(1, 41))
    np.testing.assert_allclose(theirs.cell[:, 3], cloud["position"].min(axis=0))


def test_laspy_reads_our_las(partcodec, las, cloud, tmp_path):
    done = partcodec("convert", cloud["path"], tmp_path / "scan.las", program=las)
    assert "rounded `position`" in done.stderr
    theirs = laspy.read(tmp_path / "scan.las")
    np.testing.assert_allclose(theirs.xyz, cloud["position"], atol=1e-7, rtol=0)
    np.testing.assert_array_equal(theirs["mass"], cloud["mass"])
    np.testing.assert_allclose(theirs.header.mins, cloud["position"].min(axis=0))
    assert list(theirs.header.number_of_points_by_return[:2]) == [40, 0]


@pytest.mark.parametrize(("version", "point_format"), [("1.2", 2), ("1.3", 3), ("1.4", 1), ("1.4", 8)])
def test_we_read_and_rewrite_the_las_of_laspy(partcodec, dump, las, cloud, tmp_path, version, point_format):
    header = laspy.LasHeader(version=version, point_format=point_format)
    header.add_extra_dim(laspy.ExtraBytesParams("air temperature", "i2", scales=[0.01], offsets=[20.0]))
    scan = laspy.LasData(header)
    scan.x, scan.y, scan.z = cloud["position"].T
    scan["air temperature"] = 20 + cloud["mass"]
    scan.return_number = np.arange(40) % 5 + 1
    scan.withheld = np.arange(40) % 2
    scan.write(tmp_path / "scan.las")
    ours = dump(tmp_path / "scan.las", program=las)[0]["columns"]
    np.testing.assert_array_equal(ours["position"], scan.xyz)
    for name in list(scan.point_format.dimension_names)[3:]:
        np.testing.assert_array_equal(ours[name], scan[name], err_msg=name)
    partcodec("convert", tmp_path / "scan.las", tmp_path / "again.las", "--strict", program=las)
    assert (tmp_path / "again.las").read_bytes() == (tmp_path / "scan.las").read_bytes()
