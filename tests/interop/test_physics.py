"""One run goes from each format to each other. The target's usual reader finds its physics, or the report names the loss."""

import json
import os
import re
import subprocess
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import ase.io
import gsd.hoomd
import MDAnalysis
import numpy as np
import ovito.io
import pandas as pd
import plyfile
import pyarrow.feather
import pyarrow.parquet
import pytest
import vtk
from conftest import ROOT
from numpy.testing import assert_allclose, assert_array_equal
from vtkmodules.util.numpy_support import vtk_to_numpy

Run = Callable[..., subprocess.CompletedProcess[str]]
# Quantities by their usual names. A rotation has w first, and a type is the first row that has it.
Physics = dict[str, Any]

BINARY = Path(os.environ.get("PARTCODEC", ROOT / "target" / "release" / "partcodec")).resolve()
RANDOM = np.random.default_rng(7)
COUNT = 6
ORIGIN = np.array([1.0, -2.0, 3.0])
EDGES = np.array([[8.0, 0, 0], [2, 16, 0], [1, -4, 32]])


def eighths(*shape: int) -> Any:
    """Numbers that single precision holds exactly."""
    return RANDOM.integers(1, 8, (COUNT, *shape)) / 8


RUN: Physics = {
    "position": ORIGIN + eighths(3) @ EDGES,
    "image": RANDOM.integers(-3, 4, (COUNT, 3)),
    "velocity": eighths(3),
    "force": eighths(3),
    "angular_velocity": eighths(3),
    "torque": eighths(3),
    "orientation": np.array([RANDOM.permutation([0.1, 0.3, 0.3, 0.9]) for _ in range(COUNT)]),
    "radius": eighths(),
    "mass": eighths(),
    "charge": eighths(),
    "type": np.array([0, 1, 1, 0, 0, 1]),
    "species": np.array(["Kr", "Ar", "Ar", "Kr", "Kr", "Ar"]),
    "box": EDGES,
}

# The lines of a report that say that a quantity will not be found. OpenSPH makes a smoothing length of a radius.
LOSSES = "loss: dropped|warning: passed over|note: numbered the components|note: renamed `radius` to `h`"
# The words by which a line of the report can name a quantity.
WORDS = {
    "image": "image|`ix",
    "velocity": "`velo|`vx",
    "force": "`force|`fx",
    "angular_velocity": "`angular_velocity|`omega",
    "torque": "`torque|`tqx",
    "orientation": "`orientation|`quatw",
    "radius": "`radius|`diameter",
    "charge": "`charge|`q`",
    "type": "`type|particle_type|`species|`element",
    "species": "`typeid|`species|`element|names of the types",
}


def writable_formats() -> dict[str, str]:
    """The extension of each format that the registry can write."""
    listed = subprocess.run([BINARY, "formats"], capture_output=True, encoding="utf-8", check=True).stdout
    return dict(re.findall(r"^([\w-]+) \(\.(\w+).*\n.*read and written", listed, re.MULTILINE))


FORMATS = writable_formats()


def grouping(types: Any) -> Any:
    return np.array([list(types).index(kind) for kind in types])


def by_names(columns: dict[str, Any], components: dict[str, list[str]] | None = None) -> Physics:
    """What a person finds in a table that no program has a convention for."""
    found = {name: columns[name] for name in ("radius", "mass") if name in columns}
    for name in ("position", "image", "velocity", "force", "angular_velocity", "torque"):
        if name in columns:
            found[name] = np.stack(columns[name])
        elif f"{name}_x" in columns:
            found[name] = np.column_stack([columns[f"{name}_{axis}"] for axis in "xyz"])
    if "orientation_w" in columns:
        found["orientation"] = np.column_stack([columns[f"orientation_{axis}"] for axis in "wxyz"])
    elif order := (components or {}).get("orientation"):
        found["orientation"] = np.stack(columns["orientation"])[:, [order.index(axis) for axis in "wxyz"]]
    if "diameter" in columns:
        found["radius"] = columns["diameter"] / 2
    for name, values in columns.items():
        if name in ("q", "charge"):
            found["charge"] = values
        elif name in ("type", "typeid", "element", "species"):
            found["type"] = grouping(values)
            if isinstance(values[0], str):
                found["species"] = values
    return found


def read_gsd(path: Path) -> Physics:
    with gsd.hoomd.open(path) as trajectory:
        frame = trajectory[0]
    particles = frame.particles
    x, y, z, xy, xz, yz = frame.configuration.box
    found = {
        name: getattr(particles, name) for name in ("position", "image", "velocity", "orientation", "mass", "charge")
    }
    logged = {name.removeprefix("particles/"): values for name, values in frame.log.items()}
    return found | {
        **{name: logged[name] for name in ("force", "angular_velocity", "torque") if name in logged},
        "radius": particles.diameter / 2,
        "type": grouping(particles.typeid),
        "species": np.array(particles.types)[particles.typeid],
        "box": [[x, 0, 0], [xy * y, y, 0], [xz * z, yz * z, z]],
    }


def read_ovito(path: Path) -> Physics:
    data = ovito.io.import_file(str(path)).compute()
    particles = data.particles
    titles = {name.replace("_", " ").title(): name for name in RUN} | {"Periodic Image": "image", "image": "image"}
    found = {name: np.array(particles[title]) for title, name in titles.items() if title in particles}
    if "orientation" in found:
        found["orientation"] = np.roll(found["orientation"], 1, axis=1)
    types = particles.particle_types
    found["type"] = grouping(types[...])
    found["species"] = np.array([types.type_by_id(number).name for number in types[...]])
    return found | ({} if data.cell is None else {"box": np.array(data.cell)[:, :3].T})


def read_dcd(path: Path) -> Physics:
    with MDAnalysis.coordinates.DCD.DCDReader(str(path)) as reader:
        return {"position": reader.ts.positions.copy(), "box": reader.ts.triclinic_dimensions}


def read_vtk(path: Path) -> Physics:
    if path.suffix == ".pvd":
        path = path.with_name(f"{path.stem}_0000.vtp")
    reader = vtk.vtkPolyDataReader() if path.suffix == ".vtk" else vtk.vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(path))
    reader.Update()
    data = reader.GetOutput()
    fields, arrays = data.GetFieldData(), data.GetPointData()
    columns, components = {"position": vtk_to_numpy(data.GetPoints().GetData())}, {}
    for array in map(arrays.GetArray, range(arrays.GetNumberOfArrays())):
        name = array.GetName()
        columns[name] = vtk_to_numpy(array)
        if texts := fields.GetAbstractArray(f"{name}_labels"):
            columns[name] = np.array([texts.GetValue(code) for code in columns[name]])
        if array.HasAComponentName():
            components[name] = [array.GetComponentName(index) for index in range(array.GetNumberOfComponents())]
    edges = fields.GetArray("box_edges")
    return by_names(columns, components) | ({"box": vtk_to_numpy(edges)} if edges else {})


def read_ply(path: Path) -> Physics:
    vertices = plyfile.PlyData.read(str(path))["vertex"].data
    return by_names({f"position_{name}" if name in "xyz" else name: vertices[name] for name in vertices.dtype.names})


def read_ourselves(path: Path) -> Physics:
    """For a format that no other program here reads, and for the box in a table's metadata."""

    def ask(command: str) -> Any:
        return json.loads(subprocess.run([BINARY, command, "--json", path], capture_output=True, check=True).stdout)

    columns, components = {}, {}
    for column in ask("dump")["columns"]:
        values = np.array(column["values"]).reshape(COUNT, -1).squeeze()
        columns[column["name"]] = np.array(column["labels"])[values] if "labels" in column else values
        components[column["name"]] = column.get("component_names")
    box = ask("info")["frames"][0]["meta"].get("box")
    return by_names(columns, components) | ({"box": box["edges"]} if box else {})


def read_table(table: pd.DataFrame) -> Physics:
    return by_names({name: table[name].to_numpy() for name in table})


READERS: dict[str, Callable[[Path], Physics]] = {
    "gsd": read_gsd,
    "dcd": read_dcd,
    "ply": read_ply,
    "csv": lambda path: read_table(pd.read_csv(path)),
    "parquet": lambda path: read_ourselves(path) | read_table(pyarrow.parquet.read_table(path).to_pandas()),
    "arrow": lambda path: read_ourselves(path) | read_table(pyarrow.feather.read_feather(path)),
    **dict.fromkeys(["lammps", "lammps-binary", "xyz"], read_ovito),
    **dict.fromkeys(["vtp", "vtu", "pvd", "vtk-legacy"], read_vtk),
}


def read(name: str, path: Path) -> Physics:
    with warnings.catch_warnings(action="ignore"):
        return READERS.get(name, read_ourselves)(path)


def is_same(quantity: str, found: Physics, expected: Physics) -> bool:
    if quantity not in found or np.shape(found[quantity]) != np.shape(expected[quantity]):
        return False
    if quantity == "species":
        return list(found[quantity]) == list(expected[quantity])
    return bool(np.allclose(found[quantity], expected[quantity], rtol=0, atol=1e-5))


def write_dump(path: Path, columns: dict[str, Any], frames: int = 1) -> Path:
    """The run's box, with the bounds that enclose its tilts. An entry has a row for each particle of each frame."""
    bounds = "ITEM: BOX BOUNDS xy xz yz pp pp pp\n1 12 2\n-6 14 1\n3 35 -4\n"
    rows = np.column_stack([np.asarray(values).astype(str) for values in columns.values()])
    with path.open("w") as file:
        for step, frame in enumerate(np.split(rows, frames)):
            file.write(f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{len(frame)}\n{bounds}")
            file.write(f"ITEM: ATOMS {' '.join(columns)}\n" + "".join(" ".join(row) + "\n" for row in frame))
    return path


def write_whole_dump(path: Path) -> Path:
    names = {
        "element": "species",
        "x y z": "position",
        "ix iy iz": "image",
        "vx vy vz": "velocity",
        "fx fy fz": "force",
        "omegax omegay omegaz": "angular_velocity",
        "tqx tqy tqz": "torque",
        "quatw quati quatj quatk": "orientation",
        "radius": "radius",
        "mass": "mass",
        "q": "charge",
    }
    identity = {"id": np.arange(COUNT) + 1, "type": RUN["type"] + 1}
    return write_dump(path, identity | {columns: RUN[quantity] for columns, quantity in names.items()})


def write_gsd(path: Path, types: list[str]) -> Path:
    frame = gsd.hoomd.Frame()
    frame.configuration.box = [8, 16, 32, 2 / 16, 1 / 32, -4 / 32]
    particles = frame.particles
    particles.N, particles.types, particles.typeid = COUNT, types, RUN["type"]
    particles.position, particles.diameter = centred(RUN["position"]), 2 * RUN["radius"]
    for name in ("image", "velocity", "orientation", "mass", "charge"):
        setattr(particles, name, RUN[name])
    frame.log = {f"particles/{name}": RUN[name] for name in ("force", "angular_velocity", "torque")}
    with gsd.hoomd.open(path, "w") as trajectory:
        trajectory.append(frame)
    return path


def write_xyz(path: Path, dump: Path) -> Path:
    titles = ["Particle Type", "Radius", "Mass", "Charge", *(f"Orientation.{axis}" for axis in "XYZW")]
    titles += [f"{vector}.{axis}" for vector in ("Position", "Velocity", "Force") for axis in "XYZ"]
    ovito.io.export_file(ovito.io.import_file(str(dump)), str(path), "xyz", columns=titles)
    return path


def centred(position: Any) -> Any:
    return position - ORIGIN - EDGES.sum(axis=0) / 2


def check_arrival(sent: Physics, found: Physics, report: str) -> None:
    losses = "\n".join(line for line in report.splitlines() if re.match(LOSSES, line))
    if "moved the positions" in report:
        paths = [run["position"] + run.get("image", np.zeros((COUNT, 3))) @ EDGES for run in (sent, found)]
        assert_allclose(np.diff(paths[0], axis=0), np.diff(paths[1], axis=0), atol=1e-4)
        assert np.abs(found["position"] @ np.linalg.inv(EDGES)).max() <= 0.5 + 1e-6
        sent = {quantity: sent[quantity] for quantity in sent.keys() - {"position", "image"}}
    for quantity in sent:
        is_named = re.search(WORDS.get(quantity, quantity), losses)
        assert is_same(quantity, found, sent) or is_named, f"{quantity}: {found.get(quantity)}\n{report}"


@pytest.fixture(scope="module")
def sources(partcodec: Run, tmp_path_factory: pytest.TempPathFactory) -> dict[str, tuple[Path, Physics]]:
    """A file of each format, with what it holds of the run. Other programs write those that have conventions."""
    folder = tmp_path_factory.mktemp("sources")
    dump = write_whole_dump(folder / "run.dump")
    paths = {
        "lammps": dump,
        "gsd": write_gsd(folder / "run.gsd", ["Kr", "Ar"]),
        "xyz": write_xyz(folder / "run.xyz", dump),
    }
    for name in FORMATS.keys() - paths.keys():
        paths[name] = folder / f"{name}.{FORMATS[name]}"
        partcodec("convert", dump, paths[name], "--to", name, "--vectors")
    held = {}
    for name, path in paths.items():
        found = read(name, path)
        held[name] = path, {key: found[key] for key in RUN if key == "position" or is_same(key, found, RUN)}
    return held


def test_the_formats_with_conventions_hold_the_whole_run(sources: dict[str, tuple[Path, Physics]]) -> None:
    for name in ("lammps", "gsd", "vtp", "vtk-legacy", "pvd", "parquet"):
        assert sources[name][1].keys() == RUN.keys(), name
    assert RUN.keys() - sources["xyz"][1].keys() == {"image", "angular_velocity", "torque"}


@pytest.mark.parametrize("target", FORMATS)
@pytest.mark.parametrize("source", FORMATS)
def test_the_physics_arrives(
    source: str, target: str, sources: dict[str, tuple[Path, Physics]], partcodec: Run, tmp_path: Path
) -> None:
    path, sent = sources[source]
    output = tmp_path / f"out.{FORMATS[target]}"
    report = partcodec("convert", path, output, "--to", target, "--vectors").stderr
    check_arrival(sent, read(target, output), report)


@pytest.mark.parametrize("source", ["lammps", "gsd", "xyz", "csv", "parquet", "vtp"])
@pytest.mark.parametrize("target", ["lammps", "lammps-binary", "gsd", "xyz"])
def test_rotations_and_types_need_no_flag(
    source: str, target: str, sources: dict[str, tuple[Path, Physics]], partcodec: Run, tmp_path: Path
) -> None:
    output = tmp_path / f"out.{FORMATS[target]}"
    partcodec("convert", sources[source][0], output)
    found = read(target, output)
    assert is_same("orientation", found, RUN)
    assert is_same("type", found, RUN)


def test_ase_finds_the_species_and_the_forces(partcodec: Run, tmp_path: Path) -> None:
    partcodec("convert", write_gsd(tmp_path / "run.gsd", ["Kr", "Ar"]), tmp_path / "run.xyz", "--vectors")
    atoms: Any = ase.io.read(tmp_path / "run.xyz")
    assert atoms.get_chemical_symbols() == list(RUN["species"])
    assert_array_equal(atoms.get_forces(), RUN["force"])


def test_types_that_are_no_elements(partcodec: Run, tmp_path: Path) -> None:
    source = write_gsd(tmp_path / "run.gsd", ["sand", "clay"])
    partcodec("convert", source, tmp_path / "run.dump")
    assert list(read_ovito(tmp_path / "run.dump")["species"]) == [["sand", "clay"][kind] for kind in RUN["type"]]

    partcodec("convert", source, tmp_path / "run.xyz")
    assert len(ase.io.read(tmp_path / "run.xyz")) == COUNT
    partcodec("convert", tmp_path / "run.xyz", tmp_path / "again.dump")
    assert is_same("type", read_ovito(tmp_path / "again.dump"), RUN)


@pytest.mark.parametrize("by_way_of", ["dump", "parquet", "xyz"])
@pytest.mark.parametrize("columns", ["xu yu zu", "xu yu zu ix iy iz", "x y z ix iy iz"])
def test_gsd_has_its_particles_inside_and_keeps_their_paths(
    columns: str, by_way_of: str, partcodec: Run, tmp_path: Path
) -> None:
    # The particles start inside, leave the box, and come back.
    images = np.concatenate([0 * RUN["image"], RUN["image"], 0 * RUN["image"]])
    inside = np.tile(RUN["position"], (3, 1))
    paths = inside + images @ EDGES
    stored = np.column_stack([paths if "xu" in columns else inside, images])[:, : len(columns.split())]
    dump = write_dump(tmp_path / "run.dump", dict(zip(columns.split(), stored.T, strict=True)), frames=3)
    partcodec("convert", dump, tmp_path / f"between.{by_way_of}")
    report = partcodec("convert", tmp_path / f"between.{by_way_of}", tmp_path / "run.gsd").stderr

    with gsd.hoomd.open(tmp_path / "run.gsd") as trajectory:
        assert_allclose(np.concatenate([frame.particles.position for frame in trajectory]), centred(inside))
        assert_array_equal(np.concatenate([frame.particles.image for frame in trajectory]), images)
    assert "moved the positions" in report
