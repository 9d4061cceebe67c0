"""The gsd package, plyfile and OVITO open our GSD and PLY files, and we open theirs."""

import gsd.hoomd
import numpy as np
import ovito.io
import plyfile
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from conftest import ROOT

DUMP = ROOT / "tests" / "samples" / "lammps-binary" / "triclinic.bin"


@pytest.fixture
def cloud(tmp_path):
    random = np.random.default_rng(5)
    columns = {name: random.uniform(-50, 50, 40) for name in ("x", "y", "z", "vx", "vy", "vz", "heat")}
    columns["id"] = np.arange(40) - 3
    columns["species"] = random.choice(["Ar", "Na", "Cl"], 40)
    pq.write_table(pa.table(columns), tmp_path / "cloud.parquet")
    position, velocity = (np.column_stack([columns[prefix + axis] for axis in "xyz"]) for prefix in ("", "v"))
    return {**columns, "path": tmp_path / "cloud.parquet", "position": position, "velocity": velocity}


@pytest.mark.parametrize(("single", "real"), [("false", "f8"), ("true", "f4")])
def test_gsd_and_ovito_read_our_gsd(partcodec, cloud, tmp_path, single, real):
    partcodec("convert", cloud["path"], tmp_path / "start.gsd", "-o", f"single={single}")
    with gsd.hoomd.open(tmp_path / "start.gsd") as file:
        frame = file[0]
    np.testing.assert_array_equal(frame.particles.position, cloud["position"].astype(real), strict=True)
    np.testing.assert_array_equal(frame.particles.velocity, cloud["velocity"].astype(real))
    np.testing.assert_array_equal(np.array(frame.particles.types)[frame.particles.typeid], cloud["species"])
    np.testing.assert_array_equal(frame.log["particles/heat"], cloud["heat"])
    assert (np.abs(frame.particles.position) < frame.configuration.box[:3] / 2).all()

    particles = ovito.io.import_file(tmp_path / "start.gsd").compute(0).particles
    np.testing.assert_array_equal(particles.positions, cloud["position"].astype(real))
    types = particles.particle_types
    assert [types.type_by_id(number).name for number in types] == list(cloud["species"])


def test_a_dump_keeps_its_steps_and_its_box_in_gsd(partcodec, dump, tmp_path):
    partcodec("convert", DUMP, tmp_path / "run.gsd")
    with gsd.hoomd.open(tmp_path / "run.gsd") as file:
        for theirs, ours in zip(file, dump(DUMP, "--sort", "id"), strict=True):
            assert theirs.configuration.step == ours["time"]
            x, y, z, xy, xz, yz = theirs.configuration.box
            cell = np.array([[x, 0, 0], [xy * y, y, 0], [xz * z, yz * z, z]])
            crossings = theirs.particles.image - np.column_stack([ours["columns"][name] for name in ("ix", "iy", "iz")])
            # The run starts as a lattice, some of whose atoms lie on the lower faces.
            assert theirs.configuration.step > 0 or not crossings.any()
            shift = theirs.particles.position + crossings @ cell - ours["columns"]["position"]
            np.testing.assert_allclose(np.ptp(shift, axis=0), 0, atol=1e-12)
    edges = [ovito.io.import_file(path).compute(0).cell[:, :3] for path in (DUMP, tmp_path / "run.gsd")]
    np.testing.assert_allclose(*edges, atol=1e-6)


def test_a_long_run_passes_both_ways_and_gsd_appends_to_ours(partcodec, dump, tmp_path):
    def frame_at(step):
        frame = gsd.hoomd.Frame()
        frame.configuration.step = step
        frame.particles.N = step % 5
        frame.particles.position = np.full((step % 5, 3), step)
        return frame

    with gsd.hoomd.open(tmp_path / "theirs.gsd", "w") as file:
        file.extend(map(frame_at, range(300)))
    partcodec("convert", tmp_path / "theirs.gsd", tmp_path / "ours.gsd", "--strict")
    with gsd.hoomd.open(tmp_path / "ours.gsd", "r+") as file:
        file.extend(map(frame_at, range(300, 900)))
    with gsd.hoomd.open(tmp_path / "ours.gsd") as file:
        for step, (theirs, ours) in enumerate(zip(file, dump(tmp_path / "ours.gsd"), strict=True)):
            assert theirs.configuration.step == ours["time"] == step
            np.testing.assert_array_equal(theirs.particles.position, frame_at(step).particles.position)
            np.testing.assert_array_equal(ours["columns"]["position"], theirs.particles.position)
    assert step == 899


@pytest.mark.parametrize("option", ["byte-order=little", "byte-order=big", "encoding=ascii"])
def test_plyfile_reads_our_ply(partcodec, cloud, tmp_path, option):
    partcodec("convert", cloud["path"], tmp_path / "cloud.ply", "-o", option)
    vertices = plyfile.PlyData.read(tmp_path / "cloud.ply")["vertex"]
    for name in ("x", "y", "z", "vx", "heat", "id"):
        np.testing.assert_array_equal(vertices[name], cloud[name], err_msg=name)
    assert vertices["id"].dtype.kind == "i"


def test_a_step_that_gsd_changes_overrules_our_logged_time(partcodec, dump, tmp_path):
    (tmp_path / "run.xyz").write_text("".join(f"1\nTime={time}\nAr 0 0 0\n" for time in [0, 0.5, 1, 1.5]))
    partcodec("convert", tmp_path / "run.xyz", tmp_path / "ours.gsd")
    with gsd.hoomd.open(tmp_path / "ours.gsd") as ours, gsd.hoomd.open(tmp_path / "theirs.gsd", "w") as theirs:
        kept, changed = ours[1], ours[3]
        changed.configuration.step = 5000
        theirs.extend([kept, changed])
    assert [frame["time"] for frame in dump(tmp_path / "theirs.gsd")] == [0.5, 5000]
