"""Writes the samples in this folder with VTK. `tests/tests/vtk/samples.rs` holds the same values."""

from pathlib import Path

import numpy as np
import vtk
from vtk.util.numpy_support import numpy_to_vtk

FOLDER = Path(__file__).parent
ROWS = 50
# Small, so that each array has several blocks, and the last is full in some and partial in others.
BLOCK_BYTES = 80


def named(name, values):
    array = numpy_to_vtk(values, deep=True)
    array.SetName(name)
    return array


def particles(grid, first=0, end=ROWS):
    row = np.arange(first, end)
    grid.SetPoints(vtk.vtkPoints())
    grid.GetPoints().SetData(named("Points", np.stack([row / 4, -row, row * row], axis=1).astype("f4")))
    grid.GetPointData().AddArray(named("id", (1000 + row).astype("i8")))
    grid.GetPointData().SetScalars(named("mass", row / 10))
    grid.GetPointData().AddArray(named("kind", (row % 3).astype("u1")))
    grid.GetFieldData().AddArray(named("TimeValue", np.array([0.25])))
    vertices = vtk.vtkCellArray()
    for point in range(len(row)):
        vertices.InsertNextCell(1, [point])
    if isinstance(grid, vtk.vtkPolyData):
        grid.SetVerts(vertices)
    else:
        grid.SetCells(vtk.VTK_VERTEX, vertices)
    return grid


def write(name, grid, encoding, compressor="None", header="UInt32", order="LittleEndian"):
    writer = vtk.vtkXMLPolyDataWriter() if name.endswith(".vtp") else vtk.vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetFileName(FOLDER / name)
    writer.SetDataMode({"ascii": writer.Ascii, "inline": writer.Binary}.get(encoding, writer.Appended))
    writer.SetEncodeAppendedData(encoding == "base64")
    writer.SetBlockSize(BLOCK_BYTES)
    for setter in (f"SetCompressorTypeTo{compressor}", f"SetHeaderTypeTo{header}", f"SetByteOrderTo{order}"):
        getattr(writer, setter)()
    assert writer.Write()


def mesh(grid):
    """Particles with things that no frame holds."""
    particles(grid, end=3)
    triangle = vtk.vtkCellArray()
    triangle.InsertNextCell(3, [0, 1, 2])
    grid.SetVerts(vtk.vtkCellArray())
    grid.SetPolys(triangle)
    grid.GetCellData().AddArray(named("area", np.array([0.5])))
    grid.GetFieldData().AddArray(named("gravity", np.array([9.81])))
    species = vtk.vtkStringArray()
    species.SetName("species")
    for name in ("H", "He", "Li"):
        species.InsertNextValue(name)
    grid.GetPointData().AddArray(species)
    return grid


def write_blocks():
    """A named block, then one with two pieces and image data inside it."""
    name = vtk.vtkCompositeDataSet.NAME()
    grains = vtk.vtkMultiPieceDataSet()
    grains.SetPiece(0, particles(vtk.vtkPolyData(), end=20))
    grains.SetPiece(1, particles(vtk.vtkPolyData(), first=20))
    image = vtk.vtkImageData()
    image.SetDimensions(2, 2, 2)
    solid = vtk.vtkMultiBlockDataSet()
    solid.SetBlock(0, grains)
    solid.GetMetaData(0).Set(name, "grains")
    solid.SetBlock(1, image)
    blocks = vtk.vtkMultiBlockDataSet()
    for index, (title, block) in enumerate([("fluid", particles(vtk.vtkPolyData(), end=5)), ("solid", solid)]):
        blocks.SetBlock(index, block)
        blocks.GetMetaData(index).Set(name, title)
    blocks.GetFieldData().AddArray(named("TimeValue", np.array([2.5])))
    writer = vtk.vtkXMLMultiBlockDataWriter()
    writer.SetFileName(FOLDER / "blocks.vtm")
    writer.SetInputData(blocks)
    assert writer.Write()


def write_legacy(name, grid, encoding, version):
    writer = vtk.vtkPolyDataWriter() if isinstance(grid, vtk.vtkPolyData) else vtk.vtkUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetFileName(FOLDER / name)
    writer.SetFileType(vtk.VTK_ASCII if encoding == "ascii" else vtk.VTK_BINARY)
    writer.SetFileVersion(version)
    assert writer.Write()


def filled(array, name, values):
    array.SetName(name)
    for value in values:
        array.InsertNextValue(value)
    return array


def attributes(grid):
    """A mesh with each kind of array that a legacy file introduces in a way of its own."""
    data = mesh(grid).GetPointData()
    counting = np.arange(18.0)
    data.SetScalars(named("colour", np.array([[0, 128, 255], [1, 2, 3], [10, 13, 32]], "u1")))
    data.SetNormals(named("50% normal", counting[:9].reshape(3, 3)))
    data.SetTensors(named("stress", counting.reshape(3, 6)))
    data.SetTCoords(named("uv", counting[:6].reshape(3, 2)))
    data.SetGlobalIds(filled(vtk.vtkIdTypeArray(), "global", [5, 6, 7]))
    data.SetPedigreeIds(filled(vtk.vtkStringArray(), "remark", ["", "glacé\n" + "x" * 70, ""]))
    data.AddArray(filled(vtk.vtkBitArray(), "flag", [1, 0, 1]))
    data.AddArray(filled(vtk.vtkVariantArray(), "anything", [1, "two words", 3.5]))
    spin = named("spin", counting[:9].reshape(3, 3))
    spin.SetComponentName(0, "spin up")
    spin.SetComponentName(2, "down")
    spin.GetInformation().Set(vtk.vtkDataArray.UNITS_LABEL(), "J s")
    data.AddArray(spin)
    data.AddArray(named("last", np.array([-1, 0, 1], "i1")))
    colours = vtk.vtkLookupTable()
    colours.SetNumberOfTableValues(2)
    colours.Build()
    grid.GetCellData().SetActiveScalars("area")
    grid.GetCellData().GetScalars().SetLookupTable(colours)
    return grid


def main():
    write_blocks()
    points = particles(vtk.vtkPolyData())
    write("ascii.vtp", points, "ascii")
    write("raw.vtp", points, "raw")
    write("raw-big-endian.vtp", points, "raw", header="UInt64", order="BigEndian")
    write("raw-lz4.vtp", points, "raw", "LZ4", "UInt64")
    write("raw-lzma.vtp", points, "raw", "LZMA")
    write("base64.vtp", points, "base64", header="UInt64")
    write("base64-zlib.vtp", points, "base64", "ZLib")
    write("inline.vtp", points, "inline")
    write("inline-zlib-big-endian.vtp", points, "inline", "ZLib", "UInt64", "BigEndian")
    write("base64-zlib.vtu", particles(vtk.vtkUnstructuredGrid()), "base64", "ZLib")
    write("mesh.vtp", mesh(vtk.vtkPolyData()), "base64", "ZLib")
    write("first-rows.vtp", particles(vtk.vtkPolyData(), end=20), "raw")
    write("last-rows.vtp", particles(vtk.vtkPolyData(), first=20), "base64", "ZLib")
    write_legacy("ascii-4.2.vtk", particles(vtk.vtkUnstructuredGrid()), "ascii", 42)
    write_legacy("ascii-5.1.vtk", points, "ascii", 51)
    write_legacy("binary-4.2.vtk", points, "binary", 42)
    write_legacy("binary-5.1.vtk", particles(vtk.vtkUnstructuredGrid()), "binary", 51)
    write_legacy("attributes-ascii.vtk", attributes(vtk.vtkPolyData()), "ascii", 51)
    write_legacy("attributes-binary.vtk", attributes(vtk.vtkPolyData()), "binary", 42)


if __name__ == "__main__":
    main()
