"""VTK reads what partcodec writes, and partcodec reads what VTK writes."""

import itertools
import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import vtk
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtk.util.vtkAlgorithm import VTKPythonAlgorithmBase

# Several compressed blocks for each array. The last is full for 4 and 8 bytes a row, and partial for fewer.
ROWS = 8192
TIME = 0.1 + 0.2
COMPRESSORS = {"none": "None", "zlib": "ZLib", "lz4": "LZ4", "lzma": "LZMA"}
HEADERS = {"uint32": "UInt32", "uint64": "UInt64"}
ORDERS = {"little": "LittleEndian", "big": "BigEndian"}
STORAGES = [
    ("ascii", "none", "uint32", "little"),
    *itertools.product(["raw", "base64", "inline"], COMPRESSORS, HEADERS, ORDERS),
]
KINDS = {
    "vtp": (vtk.vtkPolyData, vtk.vtkXMLPolyDataReader, vtk.vtkXMLPolyDataWriter),
    "vtu": (vtk.vtkUnstructuredGrid, vtk.vtkXMLUnstructuredGridReader, vtk.vtkXMLUnstructuredGridWriter),
}


def seeded_columns(rows):
    random = np.random.default_rng(7)
    columns = {"position": random.normal(size=(rows, 3)).astype("f4"), "stress": random.normal(size=(rows, 6))}
    for code in ("i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"):
        columns[code] = random.integers(np.iinfo(code).min, np.iinfo(code).max, rows, code, endpoint=True)
    # VTK reads an ascii -inf as inf, so there is none.
    columns["special"] = np.resize(np.array([np.nan, np.inf, -0.0, 1e-45, 3.4028235e38], "f4"), rows)
    return columns


COLUMNS = seeded_columns(ROWS)


def vtk_array(name, values):
    if isinstance(values, list):
        array = vtk.vtkStringArray()
        for text in values:
            array.InsertNextValue(text)
    else:
        array = numpy_to_vtk(values, deep=True)
    array.SetName(name)
    return array


def fill(grid, columns):
    grid.SetPoints(vtk.vtkPoints())
    grid.GetPoints().SetData(vtk_array("Points", columns["position"]))
    for name, values in columns.items():
        if name != "position":
            grid.GetPointData().AddArray(vtk_array(name, values))
    grid.GetPointData().SetActiveScalars("special")
    return grid


def vtk_write(path, columns, storage=("raw", "none", "uint64", "little")):
    encoding, compressor, header, order = storage
    grid_type, _, writer_type = KINDS[path.suffix[1:]]
    grid, writer = fill(grid_type(), columns), writer_type()
    grid.GetFieldData().AddArray(vtk_array("TimeValue", np.array([TIME])))
    writer.SetInputData(grid)
    writer.SetFileName(path)
    writer.SetDataMode({"ascii": writer.Ascii, "inline": writer.Binary}.get(encoding, writer.Appended))
    writer.SetEncodeAppendedData(encoding == "base64")
    getattr(writer, f"SetCompressorTypeTo{COMPRESSORS[compressor]}")()
    getattr(writer, f"SetHeaderTypeTo{HEADERS[header]}")()
    getattr(writer, f"SetByteOrderTo{ORDERS[order]}")()
    assert writer.Write()
    return path


def vtk_read(path):
    complaints = vtk.vtkStringOutputWindow()
    vtk.vtkOutputWindow.SetInstance(complaints)
    reader = KINDS[path.suffix[1:]][1]()
    reader.SetFileName(path)
    reader.Update()
    assert complaints.GetOutput() == ""
    return reader.GetOutput()


def columns_of(grid):
    data = grid.GetPointData()
    arrays = {data.GetArrayName(index): data.GetArray(index) for index in range(data.GetNumberOfArrays())}
    return {name: vtk_to_numpy(array) for name, array in {"position": grid.GetPoints().GetData(), **arrays}.items()}


def assert_same(found, expected):
    assert list(found) == list(expected)
    for name, values in expected.items():
        assert (found[name].dtype, found[name].shape) == (values.dtype, values.shape), name
        assert found[name].tobytes() == values.tobytes(), name


def assert_one_vertex_each(grid):
    cells = grid.GetVerts() if isinstance(grid, vtk.vtkPolyData) else grid.GetCells()
    np.testing.assert_array_equal(vtk_to_numpy(cells.GetConnectivityArray()), np.arange(ROWS))
    np.testing.assert_array_equal(vtk_to_numpy(cells.GetOffsetsArray()), np.arange(ROWS + 1))
    assert grid.GetCellType(ROWS - 1) == vtk.VTK_VERTEX


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    return vtk_write(tmp_path_factory.mktemp("vtk") / "source.vtp", COLUMNS)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("storage", STORAGES, ids="-".join)
def test_vtk_reads_ours(partcodec, source, tmp_path, storage, kind):
    keys = ("encoding", "compression", "header-type", "byte-order")
    options = [f"-o{key}={value}" for key, value in zip(keys, storage, strict=True)]
    partcodec("convert", "--strict", source, tmp_path / f"ours.{kind}", *options)
    grid = vtk_read(tmp_path / f"ours.{kind}")
    assert_same(columns_of(grid), COLUMNS)
    assert grid.GetFieldData().GetArray("TimeValue").GetValue(0) == TIME
    assert grid.GetPointData().GetScalars().GetName() == "special"
    if storage[0] != "ascii":
        assert_one_vertex_each(grid)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("storage", STORAGES, ids="-".join)
def test_we_read_vtks(dump, tmp_path, storage, kind):
    [frame] = dump(vtk_write(tmp_path / f"theirs.{kind}", COLUMNS, storage))
    assert_same(frame["columns"], COLUMNS)
    assert frame["time"] == TIME


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("encoding", ["ascii", "raw"])
def test_vtk_joins_our_pieces(partcodec, source, tmp_path, encoding, kind):
    partcodec("convert", source, tmp_path / f"ours.{kind}", "-opieces=3", "-ocells=true", f"-oencoding={encoding}")
    grid = vtk_read(tmp_path / f"ours.{kind}")
    assert_same(columns_of(grid), COLUMNS)
    assert_one_vertex_each(grid)


class Pieces(VTKPythonAlgorithmBase):
    """Gives a writer the share of the points that it asks for."""

    def __init__(self, grid_type):
        super().__init__(nInputPorts=0, outputType=grid_type.__name__)
        self.grid_type = grid_type

    def RequestInformation(self, request, inputs, outputs):
        outputs.GetInformationObject(0).Set(self.CAN_HANDLE_PIECE_REQUEST(), 1)
        return 1

    def RequestData(self, request, inputs, outputs):
        wanted, pipeline = outputs.GetInformationObject(0), vtk.vtkStreamingDemandDrivenPipeline
        piece, count = wanted.Get(pipeline.UPDATE_PIECE_NUMBER()), wanted.Get(pipeline.UPDATE_NUMBER_OF_PIECES())
        share = {name: np.array_split(values, count)[piece] for name, values in COLUMNS.items()}
        fill(self.grid_type.GetData(outputs), share)
        return 1


@pytest.mark.parametrize(
    ("name", "grid_type", "writer_type"),
    [
        ("pieces.vtp", vtk.vtkPolyData, vtk.vtkXMLPolyDataWriter),
        ("pieces.pvtp", vtk.vtkPolyData, vtk.vtkXMLPPolyDataWriter),
        ("pieces.pvtu", vtk.vtkUnstructuredGrid, vtk.vtkXMLPUnstructuredGridWriter),
    ],
)
def test_we_join_vtks_pieces(dump, tmp_path, name, grid_type, writer_type):
    pieces, writer = Pieces(grid_type), writer_type()
    writer.SetInputConnection(pieces.GetOutputPort())
    writer.SetFileName(tmp_path / name)
    writer.SetNumberOfPieces(3)
    if name != "pieces.vtp":
        writer.SetEndPiece(2)
    assert writer.Write()
    assert_same(dump(tmp_path / name)[0]["columns"], COLUMNS)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("option", ["encoding=ascii", "encoding=raw", "encoding=inline", "compression=zlib"])
def test_vtk_reads_a_frame_without_points(partcodec, source, tmp_path, option, kind):
    partcodec("convert", source, tmp_path / f"empty.{kind}", "--rows", "0..0", "-o", option)
    assert vtk_read(tmp_path / f"empty.{kind}").GetNumberOfPoints() == 0


@pytest.mark.parametrize("encoding", ["ascii", "inline", "raw"])
def test_vtk_reads_awkward_names(partcodec, source, tmp_path, encoding):
    name = "\"a\" <b> & 'c'\tρ\n温度"
    partcodec("convert", source, tmp_path / "named.vtp", "--map", f"{name}=u1", f"-oencoding={encoding}")
    np.testing.assert_array_equal(columns_of(vtk_read(tmp_path / "named.vtp"))[name], COLUMNS["u1"])


def test_a_collection_lists_frames_that_vtk_reads(partcodec, source, tmp_path):
    short = seeded_columns(5)
    partcodec("convert", source, vtk_write(source.with_name("then.vtu"), short), tmp_path / "R&D run.pvd")
    listed = ElementTree.parse(tmp_path / "R&D run.pvd").findall("Collection/DataSet")
    # The two times are equal, and ParaView would overlay the frames if they were listed so.
    assert [float(entry.get("timestep")) for entry in listed] == [0, 1]
    for entry, expected in zip(listed, [COLUMNS, short], strict=True):
        grid = vtk_read(tmp_path / entry.get("file"))
        assert grid.GetFieldData().GetArray("TimeValue").GetValue(0) == TIME
        assert_same(columns_of(grid), expected)


@pytest.mark.parametrize("storage", STORAGES[:1] + STORAGES[1::7], ids="-".join)
def test_we_read_vtks_strings_as_labels(partcodec, tmp_path, storage):
    phases = [["gas", "", "glacé", "two words"][row % 4] for row in range(ROWS)]
    path = vtk_write(tmp_path / "theirs.vtp", {"position": COLUMNS["position"], "phase": phases}, storage)
    _, column = json.loads(partcodec("dump", "--json", path).stdout)["columns"]
    assert [column["labels"][code] for code in column["values"]] == phases


def test_vtk_finds_the_principal_values_of_opensphs_tensors(partcodec, dump, tmp_path):
    source = Path(__file__).parents[1] / "samples" / "opensph" / "three-materials.ssf"
    xx, yy, zz, xy, xz, yz = dump(source)[0]["columns"]["velocity_gradient"].T
    expected = np.linalg.eigvalsh(np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]).transpose(2, 0, 1))

    partcodec("convert", source, tmp_path / "ours.vtp")
    grid = vtk_read(tmp_path / "ours.vtp")
    tensors = grid.GetPointData().GetArray("velocity_gradient")
    assert [tensors.GetComponentName(index) for index in range(6)] == ["xx", "yy", "zz", "xy", "yz", "xz"]
    invariants = vtk.vtkTensorPrincipalInvariants()
    invariants.SetInputData(grid)
    invariants.GetPointDataArraySelection().EnableArray("velocity_gradient")
    invariants.Update()
    results = columns_of(invariants.GetOutput())
    found = np.stack([results[f"velocity_gradient - Sigma {rank}"] for rank in (3, 2, 1)], axis=1)
    np.testing.assert_allclose(found, expected, atol=1e-9 * np.abs(expected).max())
