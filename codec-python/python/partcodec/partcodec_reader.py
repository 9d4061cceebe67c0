"""ParaView's reader for partcodec's formats and those of its plugins.

Load this file under Tools > Manage Plugins, or with `LoadPlugin`. The command `partcodec-paraview` prints its path.
"""

# ParaView's decorators and classes have no annotations.
# mypy: disable-error-code="import-not-found, import-untyped, misc, no-untyped-call, untyped-decorator"

import importlib.util
import itertools
import shlex
import sys
import weakref
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from paraview.util.vtkAlgorithm import VTKPythonAlgorithmBase, smdomain, smproperty, smproxy
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkCommand, vtkDataArraySelection, vtkPoints, vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkDataObject, vtkPolyData
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline


def import_own_package() -> None:
    """Imports the package that this file is in, and nothing else of its environment: ParaView has its own numpy."""
    spec = importlib.util.spec_from_file_location("partcodec", Path(__file__).resolve().with_name("__init__.py"))
    assert spec is not None and spec.loader is not None
    package = importlib.util.module_from_spec(spec)
    sys.modules["partcodec"] = package
    spec.loader.exec_module(package)


if "partcodec" not in sys.modules:
    import_own_package()

import partcodec

paraview_plugin_version = partcodec.__version__

# ParaView reads these itself, with their cells. Claiming them would make it ask each time which reader to use.
PARAVIEWS_OWN = {"csv", "tsv", "ply", "pvd", "pvtp", "pvtu", "vtk", "vtm", "vtp", "vtu"}
PLAIN = sorted({extension for format in partcodec.formats() for extension in format.extensions} - PARAVIEWS_OWN)
EXTENSIONS = [extension + wrapper for extension in PLAIN for wrapper in ("", ".gz", ".zst", ".bz2", ".xz")]

VECTORS = ["velocity", "force", "angular_velocity", "torque", "orientation"]

FILE_NAMES_XML = """
<StringVectorProperty name="FileNames" command="AddFileName" clean_command="RemoveFileNames" repeat_command="1"
                      number_of_elements="0" animateable="0" panel_visibility="never">
  <FileListDomain name="files" />
</StringVectorProperty>
"""
TABLE_LIST_XML = """
<StringListDomain name="list">
  <RequiredProperties><Property name="TableNames" function="ArrayList" /></RequiredProperties>
</StringListDomain>
"""


class Outline:
    """The times, tables and columns of all frames, found without reading their values."""

    def __init__(self, dataset: partcodec.Dataset) -> None:
        self.dataset = dataset
        times = []
        # These are sets that keep their order. The first table is the default one.
        self.tables: dict[str, None] = {}
        self.arrays: dict[str, None] = {}
        for frame in self.dataset:
            times.append(frame.time)
            for table in [frame.table, *frame.tables] if frame.table is not None else []:
                self.tables[table] = None
                self.arrays.update(dict.fromkeys(array_names(frame.select(table=table))))
        self.times = time_steps(times)

    def frame_at(self, time: float | None) -> partcodec.Frame:
        """The last frame that is not later than `time`, or else the first."""
        if time is None:
            return self.dataset[0]
        return self.dataset[max(int(np.searchsorted(self.times, time, side="right")) - 1, 0)]


def time_steps(times: list[float | None]) -> list[float]:
    """ParaView needs times that increase. Frames that have none such are counted instead."""
    if times == [None]:
        return []
    known = [time for time in times if time is not None and np.isfinite(time)]
    if len(known) == len(times) and all(earlier < later for earlier, later in itertools.pairwise(known)):
        return known
    return [float(index) for index in range(len(times))]


def found_name(table: partcodec.Frame, name: str) -> str | None:
    """What a quantity is called once it is selected. A whole column keeps its own letter case."""
    return table.select(columns=name).columns[0] if name in table else None


def array_names(table: partcodec.Frame) -> list[str]:
    """The columns, and the known vectors as one array each, even where the file has their components apart."""
    position = found_name(table, "position")
    names = [name for name in table.columns if name != position]
    vectors = (found_name(table, vector) for vector in VECTORS)
    return names + [vector for vector in vectors if vector is not None and vector not in names]


def to_vtk_numbers(values: NDArray[Any]) -> Any:
    """The VTK array uses the same memory, and keeps `values` alive."""
    return numpy_to_vtk(values.astype(np.float32) if values.dtype == np.float16 else values)


def to_vtk_array(name: str, values: NDArray[Any], info: partcodec.ColumnInfo) -> Any:
    if info.has_labels:
        array = vtkStringArray()
        for text in values:
            array.InsertNextValue(text)
    else:
        array = to_vtk_numbers(values)
    array.SetName(name)
    for place, component in enumerate(info.component_names or []):
        array.SetComponentName(place, component)
    return array


def to_points(position: NDArray[Any]) -> Any:
    if position.ndim == 1:
        position = position[:, np.newaxis]
    if position.shape[1] > 3:
        raise partcodec.DataError(f"a position has at most 3 components, and this has {position.shape[1]}")
    if position.shape[1] < 3:
        position = np.pad(position, ((0, 0), (0, 3 - position.shape[1])))
    points = vtkPoints()
    points.SetData(to_vtk_numbers(position if position.dtype.kind == "f" else position.astype(np.float64)))
    return points


def add_box(output: Any, box: dict[str, Any]) -> None:
    """As the field arrays that a converted `.vtp` has."""
    for name, dtype in [("origin", np.float64), ("edges", np.float64), ("periodic", np.uint8)]:
        array = to_vtk_numbers(np.array(box[name], dtype).reshape(-1, 3))
        array.SetName(f"box_{name}")
        output.GetFieldData().AddArray(array)


def vertices(count: int) -> Any:
    """A cell for each point, without which ParaView draws nothing."""
    cells = vtkCellArray()
    # The cell array takes over the memory but not the wrappers that would keep numpy's alive, so these are copies.
    offsets = numpy_to_vtk(np.arange(count + 1, dtype=np.int64), deep=True)
    cells.SetData(offsets, numpy_to_vtk(np.arange(count, dtype=np.int64), deep=True))
    return cells


@smproxy.reader(
    name="PartcodecReader",
    label="Partcodec Reader",
    extensions=" ".join(EXTENSIONS),
    file_description="Particle data (partcodec)",
    support_reload=False,
)
class PartcodecReader(VTKPythonAlgorithmBase):
    """Shows one table as points. Only the ticked arrays are read, and each process reads only its share of the rows."""

    def __init__(self) -> None:
        super().__init__(nInputPorts=0, nOutputPorts=1, outputType="vtkPolyData")
        self._paths: list[str] = []
        self._format = ""
        self._options = ""
        self._salvage = False
        self._outline: Outline | None = None
        self._table = ""
        self._position_columns = ""
        self._arrays = vtkDataArraySelection()
        self._arrays.AddObserver(vtkCommand.ModifiedEvent, modifier_of(self))

    @smproperty.xml(FILE_NAMES_XML)
    def AddFileName(self, path: str) -> None:
        self._paths.append(path)
        self._open_again()

    def RemoveFileNames(self) -> None:
        self._paths = []
        self._open_again()

    @smproperty.stringvector(name="Format", number_of_elements=1, default_values="", panel_visibility="advanced")
    def SetFormat(self, name: str | None) -> None:
        self._format = name or ""
        self._open_again()

    @smproperty.stringvector(name="Options", number_of_elements=1, default_values="", panel_visibility="advanced")
    def SetOptions(self, words: str | None) -> None:
        self._options = words or ""
        self._open_again()

    @smproperty.intvector(name="Salvage", number_of_elements=1, default_values=0, panel_visibility="advanced")
    @smdomain.xml('<BooleanDomain name="bool" />')
    def SetSalvage(self, salvage: int) -> None:
        self._salvage = bool(salvage)
        self._open_again()

    @smproperty.doublevector(name="TimestepValues", information_only="1", si_class="vtkSITimeStepsProperty")
    def GetTimestepValues(self) -> list[float]:
        return self._outlined().times if self._paths else []

    @smproperty.stringvector(name="TableNames", information_only="1")
    def GetTableNames(self) -> list[str]:
        return list(self._outlined().tables) if self._paths else []

    @smproperty.stringvector(name="Table", number_of_elements=1, default_values="")
    @smdomain.xml(TABLE_LIST_XML)
    def SetTable(self, name: str | None) -> None:
        self._table = name or ""
        self.Modified()

    @smproperty.stringvector(name="PositionColumns", number_of_elements=1, default_values="")
    def SetPositionColumns(self, names: str | None) -> None:
        self._position_columns = names or ""
        self.Modified()

    @smproperty.dataarrayselection(name="PointArrays")
    def GetArraySelection(self) -> Any:
        return self._arrays

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        information = outputs.GetInformationObject(0)
        information.Set(self.CAN_HANDLE_PIECE_REQUEST(), 1)
        information.Remove(Pipeline.TIME_STEPS())
        information.Remove(Pipeline.TIME_RANGE())
        times = self.GetTimestepValues()
        if times:
            information.Set(Pipeline.TIME_STEPS(), times, len(times))
            information.Set(Pipeline.TIME_RANGE(), [times[0], times[-1]], 2)
        return 1

    def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
        information = outputs.GetInformationObject(0)
        output = vtkPolyData.GetData(outputs, 0)
        outline = self._outlined()
        has_time = information.Has(Pipeline.UPDATE_TIME_STEP())
        frame = outline.frame_at(information.Get(Pipeline.UPDATE_TIME_STEP()) if has_time else None)
        if outline.times:
            output.GetInformation().Set(vtkDataObject.DATA_TIME_STEP(), outline.times[frame.index])
        if box := frame.meta.get("box"):
            add_box(output, box)
        name = self._table or frame.table
        # A table may be absent from some frames, as stars are before the first has formed.
        if name is None or (name in outline.tables and name not in frame.tables):
            return 1
        table = frame.select(table=name)
        piece = information.Get(Pipeline.UPDATE_PIECE_NUMBER())
        pieces = max(information.Get(Pipeline.UPDATE_NUMBER_OF_PIECES()), 1)
        self._fill(output, table.select(rows=slice(len(table) * piece // pieces, len(table) * (piece + 1) // pieces)))
        return 1

    def _open_again(self) -> None:
        self._outline = None
        self.Modified()

    def _outlined(self) -> Outline:
        if self._outline is None:
            pairs = (word.partition("=") for word in shlex.split(self._options))
            options = {key: value for key, _, value in pairs}
            dataset = partcodec.open(self._paths, format=self._format or None, options=options, salvage=self._salvage)
            self._outline = Outline(dataset)
            for name in self._outline.arrays:
                self._arrays.AddArray(name)
        return self._outline

    def _fill(self, output: Any, table: partcodec.Frame) -> None:
        if self._position_columns:
            table = table.select(map={"position": [name.strip() for name in self._position_columns.split(",")]})
        position = found_name(table, "position")
        if position is None:
            columns = ", ".join(table.columns)
            raise partcodec.MissingError(f"set Position Columns to the coordinates among {columns}, as in a,b,c")
        ticked = [name for name in array_names(table) if self._arrays.ArrayIsEnabled(name)]
        table = table.select(columns=[position, *ticked])
        schema = table.schema
        columns_by_name = table.to_dict()
        output.SetPoints(to_points(columns_by_name.pop(position)))
        output.SetVerts(vertices(len(table)))
        for name, values in columns_by_name.items():
            output.GetPointData().AddArray(to_vtk_array(name, values, schema[name]))


def modifier_of(reader: PartcodecReader) -> Any:
    """An observer that marks the reader as changed. A plain reference would keep it alive for ever."""
    reference = weakref.ref(reader)

    def modify(*_: object) -> None:
        if (alive := reference()) is not None:
            alive.Modified()

    return modify
