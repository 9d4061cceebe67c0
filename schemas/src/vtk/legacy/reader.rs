//! Walks from keyword to keyword. The file has no index, so every array is passed over, and none is decoded.

use std::collections::HashSet;
use std::sync::Arc;

use codec_runtime::format::{Buffers, Format, Input, StoredFrame};
use codec_runtime::text::{self, excerpt};
use codec_runtime::{ColumnInfo, DType, Element, Error, Result, with_values};

use super::array::{ArrayDeclaration, PassedArray};
use super::cursor::WordCursor;
use super::vocabulary::{
    ArrayType, AttributeShape, CellKind, DATA_SETS, ENCODINGS, NO_ARRAY, SECTIONS, SIGNATURE, Section, VALUE_TYPES,
    version_in,
};
use super::{Encoding, LegacyHeading, Vtk, metadata};
use crate::vtk::fields::{is_known, left_out};
use crate::vtk::read::{Points, SideBySide, into_frame};
use crate::vtk::vocabulary::{POSITION, SYMMETRIC_TENSOR, TABLE, TIME_ARRAYS, meaning_of};

pub fn frame(input: &Input) -> Result<StoredFrame> {
    let mut cursor = start_of_text(input)?;
    let heading = read_heading(&mut cursor)?;
    let reader = match read_sections(cursor.clone()) {
        // Fortran also writes 1e-100 as `1.0-100`, so signs part numbers only in a file that is wrong otherwise.
        Err(error) if cursor.encoding == Encoding::Ascii => {
            cursor.signs_part_numbers = true;
            read_sections(cursor).map_err(|_| error)?
        }
        read => read?,
    };
    let mut frame = into_frame(vec![(TABLE.into(), reader.finish()?)])?;
    frame.encoding.insert(Vtk::DESCRIPTION.name, &heading)?;
    Ok(frame)
}

fn read_sections(cursor: WordCursor) -> Result<SectionReader> {
    let mut reader = SectionReader {
        cursor,
        owner: Owner::DataSet,
        points: Points::none(),
        position: None,
        point_arrays: Vec::new(),
        names: HashSet::new(),
        field_arrays: Vec::new(),
        last_array: None,
    };
    if let Err(error) = reader.read_sections() {
        // An ascii array with too few values takes the next keywords for its own. That is the fault to report.
        let cause = reader.last_array.as_ref().and_then(PassedArray::first_fault);
        return Err(cause.unwrap_or_else(|| reader.cursor.locate(error)));
    }
    Ok(reader)
}

/// A cursor after any byte-order mark. A file that was saved as UTF-16 or UTF-32 is decoded into memory.
fn start_of_text(input: &Input) -> Result<WordCursor> {
    let source = input.source()?;
    let (encoding, mark) = text::Encoding::of(&source.read_vec(0, source.len().min(4))?);
    let mark = mark as u64;
    if encoding == text::Encoding::Bytes {
        return WordCursor::new(input, mark);
    }
    input.limits().check_frame_bytes(source.len())?;
    let narrowed = encoding.narrow(source.read_vec(mark, source.len() - mark)?)?;
    WordCursor::new(&input.with_bytes(narrowed), 0)
}

fn read_heading(cursor: &mut WordCursor) -> Result<LegacyHeading> {
    cursor.skip_blanks()?;
    let first_line = cursor.line()?.unwrap_or_default();
    let first_text = String::from_utf8_lossy(&first_line);
    let version = version_in(&first_text).ok_or_else(|| cursor.unexpected(&format!("`{SIGNATURE}`"), &first_line))?;
    let title = String::from_utf8_lossy(&cursor.line()?.unwrap_or_default()).trim().to_owned();
    let encoding = cursor.choice("ASCII or BINARY", ENCODINGS)?;

    cursor.expect("DATASET")?;
    let kind = cursor.word("the kind of data set")?;
    if meaning_of(DATA_SETS, &String::from_utf8_lossy(&kind)).is_none() {
        let message = format!("the data set is {}, and only POLYDATA and UNSTRUCTURED_GRID are read", excerpt(&kind));
        return Err(if cursor.remaining() == 0 {
            cursor.error(message)
        } else {
            cursor.locate(Error::unsupported(message))
        });
    }
    cursor.encoding = encoding;
    Ok(LegacyHeading { version: version.into(), title })
}

/// Whose the arrays are that come next.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    DataSet,
    Points,
    Cells { count: usize },
}

struct SectionReader {
    cursor: WordCursor,
    owner: Owner,
    /// It gathers the roles and what is left out, and gets its columns at the end.
    points: Points,
    position: Option<PassedArray>,
    point_arrays: Vec<PassedArray>,
    names: HashSet<String>,
    field_arrays: Vec<PassedArray>,
    last_array: Option<PassedArray>,
}

impl SectionReader {
    fn read_sections(&mut self) -> Result<()> {
        while let Some(word) = self.cursor.next_word()? {
            let section = meaning_of(SECTIONS, &String::from_utf8_lossy(&word));
            match section.ok_or_else(|| self.no_keyword(&word))? {
                Section::Points => self.read_points()?,
                Section::Cells(kind) => self.read_cells(kind)?,
                Section::CellTypes => {
                    let count = self.cursor.count("the number of cells")?;
                    self.pass_indices("CELL_TYPES", ArrayType::Number(DType::I32), count)?;
                }
                Section::PointData => self.start_point_data()?,
                Section::CellData => self.owner = Owner::Cells { count: self.cursor.count("the number of cells")? },
                Section::Field => self.read_field()?,
                Section::LookupTable => self.read_lookup_table()?,
                Section::Attribute(role, shape) => self.read_attribute(role, shape)?,
            }
        }
        Ok(())
    }

    fn no_keyword(&self, word: &[u8]) -> Error {
        let error = self.cursor.unexpected("a keyword", word);
        match &self.last_array {
            Some(array) if !word[0].is_ascii_alphabetic() => {
                error.with_hint(format_args!("the array `{}` may not be as long as it declares", array.info.name))
            }
            _ => error.with_candidates(&String::from_utf8_lossy(word), SECTIONS.iter().map(|(keyword, _)| *keyword)),
        }
    }

    fn value_type(&mut self) -> Result<ArrayType> {
        self.cursor.choice("a type, such as float", VALUE_TYPES)
    }

    /// Passes over an array and its metadata. Returns it with the names of its information keys.
    fn pass(&mut self, declaration: ArrayDeclaration) -> Result<(PassedArray, Vec<String>)> {
        let in_array = |error: Error| error.in_field(&declaration.name);
        let mut array = PassedArray::pass(&mut self.cursor, &declaration).map_err(in_array)?;
        self.last_array = Some(array.clone());
        let metadata = metadata::read(&mut self.cursor, declaration.width).map_err(in_array)?;
        if let Some(names) = metadata.component_names {
            array.info = array.info.with_component_names(names);
        }
        Ok((array, metadata.keys))
    }

    fn pass_indices(&mut self, name: &str, value_type: ArrayType, rows: usize) -> Result<()> {
        self.pass(ArrayDeclaration { name: name.into(), value_type, rows, width: 1 }).map(drop)
    }

    fn read_points(&mut self) -> Result<()> {
        if self.position.is_some() {
            return Err(self.cursor.error("the file has POINTS twice"));
        }
        let rows = self.cursor.count("the number of points")?;
        let value_type = self.value_type()?;
        if !matches!(value_type, ArrayType::Number(_) | ArrayType::Long(..)) {
            return Err(self.cursor.error("points have to be numbers"));
        }
        let (array, keys) = self.pass(ArrayDeclaration { name: POSITION.into(), value_type, rows, width: 3 })?;
        self.points.omit_keys(keys, POSITION);
        self.points.rows = rows;
        self.position = Some(array);
        Ok(())
    }

    fn read_cells(&mut self, kind: CellKind) -> Result<()> {
        let count = self.cursor.count("the number of cells")?;
        let size = self.cursor.count("the size of the cells")?;
        let (cells, corners) = if self.cursor.takes("OFFSETS")? {
            let value_type = self.value_type()?;
            self.pass_indices("OFFSETS", value_type, count)?;
            self.cursor.expect("CONNECTIVITY")?;
            let value_type = self.value_type()?;
            self.pass_indices("CONNECTIVITY", value_type, size)?;
            // There is an offset for the end too.
            (count.saturating_sub(1), size)
        } else {
            self.pass_indices("cells", ArrayType::Number(DType::I32), size)?;
            // Each cell starts with the number of its corners.
            (count, size.saturating_sub(count))
        };
        // One vertex for each point is not worth a word: it is what a writer adds again.
        let has_one_point_each = cells == self.points.rows && corners == cells;
        let omitted = match kind {
            _ if cells == 0 => return Ok(()),
            CellKind::Vertices | CellKind::Any if has_one_point_each => return Ok(()),
            CellKind::Vertices => "the cells (vertices that are not one for each point)",
            CellKind::Lines => "the cells (lines)",
            CellKind::Polygons => "the cells (polygons)",
            CellKind::Strips => "the cells (strips)",
            CellKind::Any => "the cells",
        };
        self.points.omitted.push(omitted.into());
        Ok(())
    }

    fn start_point_data(&mut self) -> Result<()> {
        let count = self.cursor.count("the number of points")?;
        if count != self.points.rows {
            let message = format!("POINT_DATA is for {count} points, and there are {}", self.points.rows);
            return Err(self.cursor.error(message));
        }
        self.owner = Owner::Points;
        Ok(())
    }

    fn read_lookup_table(&mut self) -> Result<()> {
        let name = self.cursor.name()?;
        let rows = self.cursor.count("the number of colours")?;
        self.points.omitted.push(format!("the lookup table `{name}`"));
        self.pass(ArrayDeclaration { name, value_type: ArrayType::Colour, rows, width: 4 }).map(drop)
    }

    fn read_field(&mut self) -> Result<()> {
        self.cursor.name()?;
        for _ in 0..self.cursor.count("the number of arrays")? {
            let word = self.cursor.word("the name of an array")?;
            if word == NO_ARRAY.as_bytes() {
                continue;
            }
            let name = self.cursor.text_of(&word)?;
            let width = self.cursor.count("the number of components")?;
            let rows = self.cursor.count("the number of rows")?;
            let value_type = self.value_type()?;
            let (array, keys) = self.pass(ArrayDeclaration { name, value_type, rows, width })?;
            self.add(array, keys, None)?;
        }
        Ok(())
    }

    fn read_attribute(&mut self, role: &str, shape: AttributeShape) -> Result<()> {
        let rows = match self.owner {
            Owner::Points => self.points.rows,
            Owner::Cells { count } => count,
            Owner::DataSet => return Err(self.cursor.error("POINT_DATA or CELL_DATA has to come before this array")),
        };
        let name = self.cursor.name()?;
        let (width, value_type) = match shape {
            AttributeShape::Fixed { width } => (width, self.value_type()?),
            AttributeShape::Colours => (self.cursor.count("the number of components")?, ArrayType::Colour),
            AttributeShape::Coordinates => (self.cursor.count("the number of components")?, self.value_type()?),
            AttributeShape::Scalars => self.rest_of_scalars()?,
        };
        let (mut array, keys) = self.pass(ArrayDeclaration { name, value_type, rows, width })?;
        let is_symmetric_tensor = shape == AttributeShape::Fixed { width: SYMMETRIC_TENSOR.len() };
        if is_symmetric_tensor && array.info.component_names().is_none() {
            array.info = array.info.with_component_names(SYMMETRIC_TENSOR);
        }
        self.add(array, keys, Some(role))
    }

    fn rest_of_scalars(&mut self) -> Result<(usize, ArrayType)> {
        let value_type = self.value_type()?;
        let mut has_table = self.cursor.takes("LOOKUP_TABLE")?;
        let mut width = 1;
        if !has_table && !self.cursor.is_at_line_end()? {
            width = self.cursor.count("the number of components")?;
            has_table = self.cursor.takes("LOOKUP_TABLE")?;
        }
        if has_table {
            self.cursor.name()?;
        }
        Ok((width, value_type))
    }

    /// Keeps an array for its owner, or says why it is left out.
    fn add(&mut self, array: PassedArray, keys: Vec<String>, role: Option<&str>) -> Result<()> {
        let name = array.info.name.clone();
        let omitted = match (self.owner, array.unfitness()) {
            (Owner::DataSet, _) => {
                self.field_arrays.push(array);
                return Ok(());
            }
            (Owner::Cells { .. }, _) => format!("the cell array `{name}`"),
            (Owner::Points, Some(reason)) => format!("the array `{name}`: {reason}"),
            _ if array.rows != self.points.rows => format!("the array `{name}`: it does not have a row for each point"),
            _ if !self.names.insert(name.clone()) => format!("a second array named `{name}`"),
            _ => {
                self.points.omit_keys(keys, &name);
                if let Some(role) = role {
                    self.points.roles.entry(role.into()).or_insert(name);
                }
                self.point_arrays.push(array);
                return self.cursor.input.limits().check_columns(self.point_arrays.len() as u64);
            }
        };
        self.points.omitted.push(omitted);
        Ok(())
    }

    /// Takes the time out of the data set's own arrays.
    fn take_time(&mut self) -> Result<Option<f64>> {
        let is_number = |array: &PassedArray| array.unfitness().is_none() && array.info.labels().is_none();
        let is_time = |array: &PassedArray, name| {
            array.info.name == name && array.rows == 1 && array.info.width == 1 && is_number(array)
        };
        let place_of = |name| self.field_arrays.iter().position(|array| is_time(array, name));
        let Some(place) = TIME_ARRAYS.into_iter().find_map(place_of) else { return Ok(None) };
        let source = self.field_arrays.remove(place).source(&self.cursor)?;
        let time = source.load(0..1, &[0], &mut Buffers::default())?.remove(0);
        Ok(Some(with_values!(time.values(), numbers => numbers[0].to_f64())))
    }

    fn finish(mut self) -> Result<Points> {
        let position = self.position.take().ok_or_else(|| self.cursor.error("the file ends without POINTS"))?;
        let time = self.take_time()?;
        let mut arrays = [vec![position], self.point_arrays].concat();
        let columns = arrays.iter().map(|array| array.info.clone()).collect();
        let mut points = Points { time, columns, ..self.points };
        let mut known = Vec::new();
        for array in &self.field_arrays {
            let ColumnInfo { name, width, .. } = &array.info;
            let load = || array.source(&self.cursor)?.load(0..array.rows, &[0], &mut Buffers::default());
            let is_wanted = array.rows > 0 && is_known(name, array.info.labels().is_some(), array.rows * width);
            match is_wanted.then(load) {
                Some(Ok(columns)) => known.extend(columns),
                Some(Err(error)) => points.omitted.push(format!("{}: {}", left_out(name), error.message())),
                None => points.omitted.push(left_out(name)),
            }
        }
        points.rename_array_named_position(&self.cursor.input);

        let mut sources = Vec::new();
        for (array, column) in arrays.iter_mut().zip(&points.columns) {
            array.info.name.clone_from(&column.name);
            sources.push(array.source(&self.cursor)?);
        }
        points.source = Arc::new(SideBySide::of_singles(sources));
        points.take_fields(known);
        Ok(points)
    }
}
