//! Writes a frame front to back, so that it can go to a pipe.

use std::io::Write;

use codec_runtime::binrw::{self, BinWrite};
use codec_runtime::format::{Format, FormatWriter, Output, Sink, StoredFrame, StoredTable};
use codec_runtime::{Block, ChangeKind, Column, ColumnInfo, Error, Hint, Result, RowLayout, Setting, Table};

use super::vocabulary::{
    ArrayType, AttributeShape, DATA_SETS, ENCODINGS, LATER_ATTRIBUTES, SECTIONS, SIGNATURE, Section, VALUE_TYPES,
    VERSIONS, escaped,
};
use super::{DataSet, Encoding, LegacyHeading, Version, Vtk, WriteOptions};
use crate::vtk::fields;
use crate::vtk::vocabulary::{TABLE, TIME_ARRAYS, word_for};
use crate::vtk::write::{VERTEX, active_arrays, computed, loaded_if_small, report_lost_role, write_ascii};

/// VTK reads a title or a name into 256 bytes, with a NUL.
const LONGEST_TEXT: usize = 255;

pub struct LegacyWriter {
    pub output: Output,
    pub options: WriteOptions,
}

/// A column, and how the file introduces it.
struct PointArray {
    column: usize,
    name: String,
    /// `None` for an array of a `FIELD`.
    attribute: Option<(&'static str, AttributeShape)>,
}

impl FormatWriter for LegacyWriter {
    fn write_frame(&mut self, frame: &StoredFrame) -> Result<()> {
        let table = frame.default_table()?;
        let entries = self.entries(frame, table)?;
        self.report_lost_component_names(table)?;
        let table = loaded_if_small(table)?;

        let mut file = LegacyFile { sink: self.output.create()?, options: &self.options };
        file.write_heading(frame)?;
        let time = frame.time.map(|time| Column::new(TIME_ARRAYS[0], vec![time]));
        file.write_fields(time.into_iter().chain(fields::arrays_of(frame, &table)?).collect())?;
        writeln!(file.sink, "POINTS {} {}", table.len(), type_of(&table.info().columns[0]))?;
        file.write_values(&table, 0)?;
        if self.options.cells && !table.is_empty() {
            file.write_vertices(table.len())?;
        }
        file.write_point_data(&table, &entries)
    }
}

impl LegacyWriter {
    /// An entry for each column but the position, which is the first.
    fn entries(&self, frame: &StoredFrame, table: &StoredTable) -> Result<Vec<PointArray>> {
        let columns = &table.info().columns;
        let mut entries = Vec::new();
        for (column, info) in columns.iter().enumerate().skip(1) {
            entries.push(PointArray { column, name: word_of(&info.name)?, attribute: None });
        }
        for (role, name) in active_arrays(frame, table, self.options.scalars.as_deref())? {
            // A column that was not selected rightly takes its role along.
            let Some(entry) = entries.iter_mut().find(|entry| columns[entry.column].name == name) else { continue };
            match self.attribute_for(&role, columns[entry.column].width) {
                Some(attribute) if entry.attribute.is_none() => entry.attribute = Some(attribute),
                _ => report_lost_role(&role, &name, &self.output)?,
            }
        }
        Ok(entries)
    }

    /// The keyword that gives this role to an array of this width.
    fn attribute_for(&self, role: &str, width: usize) -> Option<(&'static str, AttributeShape)> {
        SECTIONS.iter().find_map(|&(keyword, section)| {
            let Section::Attribute(own_role, shape) = section else { return None };
            let fits = match shape {
                AttributeShape::Fixed { width: own } => width == own,
                AttributeShape::Scalars => width <= 4,
                AttributeShape::Coordinates => width <= 3,
                AttributeShape::Colours => false,
            };
            let is_known = is_recent(self.options.version) || !LATER_ATTRIBUTES.contains(&keyword);
            (own_role == role && fits && is_known).then_some((keyword, shape))
        })
    }

    fn report_lost_component_names(&self, table: &StoredTable) -> Result<()> {
        if is_recent(self.options.version) {
            return Ok(());
        }
        for column in &table.info().columns {
            if let Some(names) = column.component_names() {
                let detail = format!("the components of `{}`, which are {}", column.name, names.join(", "));
                self.output.report(ChangeKind::Numbered, &column.name, detail)?;
            }
        }
        Ok(())
    }
}

/// Whether readers of this version know `METADATA` and the [`LATER_ATTRIBUTES`].
fn is_recent(version: Version) -> bool {
    matches!(version, Version::V4_2 | Version::V5_1)
}

fn type_of(column: &ColumnInfo) -> &'static str {
    word_for(VALUE_TYPES, ArrayType::Number(column.dtype))
}

/// The name of an array as the file has it.
fn word_of(name: &str) -> Result<String> {
    let word = escaped(name);
    if word.is_empty() || word.len() > LONGEST_TEXT {
        let message =
            format!("the name of an array takes 1 to {LONGEST_TEXT} bytes, and {name:?} takes {}", word.len());
        return Err(Error::unsupported(message).suggest(Hint::new("rename it with {}", [Setting::any_map()])));
    }
    Ok(word)
}

#[derive(BinWrite)]
#[bw(big)]
struct BinaryValues {
    values: Block,
}

struct LegacyFile<'a> {
    sink: Sink,
    options: &'a WriteOptions,
}

impl LegacyFile<'_> {
    fn write_heading(&mut self, frame: &StoredFrame) -> Result<()> {
        let source = frame.encoding.get::<LegacyHeading>(Vtk::DESCRIPTION.name)?;
        let title = match source {
            Some(source) => source.title.replace(char::is_control, " "),
            None => "written by partcodec".into(),
        };
        writeln!(self.sink, "{SIGNATURE} {}", word_for(VERSIONS, self.options.version))?;
        writeln!(self.sink, "{}", &title[..title.floor_char_boundary(LONGEST_TEXT)])?;
        writeln!(self.sink, "{}", word_for(ENCODINGS, self.options.encoding))?;
        Ok(writeln!(self.sink, "DATASET {}", word_for(DATA_SETS, self.options.dataset))?)
    }

    /// The arrays of the data set as a whole.
    fn write_fields(&mut self, arrays: Vec<Column>) -> Result<()> {
        if !arrays.is_empty() {
            writeln!(self.sink, "FIELD FieldData {}", arrays.len())?;
        }
        for array in arrays {
            let value_type = if array.labels().is_some() { "string" } else { type_of(array.info()) };
            writeln!(self.sink, "{} {} {} {value_type}", word_of(array.name())?, array.width(), array.len())?;
            match array.labels() {
                Some(texts) => self.write_strings(texts)?,
                None => self.write_values(&Table::new(TABLE, vec![array])?.into(), 0)?,
            }
        }
        Ok(())
    }

    fn write_strings(&mut self, texts: &[String]) -> Result<()> {
        for text in texts {
            if self.options.encoding == Encoding::Ascii {
                writeln!(self.sink, "{}", escaped(text))?;
                continue;
            }
            // The top two bits say how many bytes the length has: 1 or 8 here.
            match u8::try_from(text.len()) {
                Ok(len @ ..64) => self.sink.write_all(&[0xc0 | len])?,
                _ => self.sink.write_all(&(text.len() as u64).to_be_bytes())?,
            }
            self.sink.write_all(text.as_bytes())?;
        }
        Ok(writeln!(self.sink)?)
    }

    /// Cell `i` is point `i`.
    fn write_vertices(&mut self, count: usize) -> Result<()> {
        let is_grid = self.options.dataset == DataSet::UnstructuredGrid;
        let keyword = if is_grid { "CELLS" } else { "VERTICES" };
        if self.options.version == Version::V5_1 {
            writeln!(self.sink, "{keyword} {} {count}", count + 1)?;
            for (name, len) in [("OFFSETS", count + 1), ("CONNECTIVITY", count)] {
                writeln!(self.sink, "{name} vtktypeint64")?;
                self.write_values(&computed(len, |index| index as i64)?, 0)?;
            }
        } else {
            if i32::try_from(2 * count).is_err() {
                let error = Error::unsupported(format_args!("this version cannot number {count} cells"));
                let settings = [Setting::option("version", "5.1"), Setting::option("cells", false)];
                return Err(error.suggest(Hint::new("write it with {}, or {}", settings)));
            }
            writeln!(self.sink, "{keyword} {count} {}", 2 * count)?;
            self.write_values(&computed(count, |index| [1, index as i32])?, 0)?;
        }
        if is_grid {
            writeln!(self.sink, "CELL_TYPES {count}")?;
            self.write_values(&computed(count, |_| i32::from(VERTEX))?, 0)?;
        }
        Ok(())
    }

    /// The columns keep their order, so each run of them between two attributes is a `FIELD`.
    fn write_point_data(&mut self, table: &StoredTable, entries: &[PointArray]) -> Result<()> {
        if !entries.is_empty() {
            writeln!(self.sink, "POINT_DATA {}", table.len())?;
        }
        for run in entries.chunk_by(|one, next| one.attribute.is_none() && next.attribute.is_none()) {
            if run[0].attribute.is_none() {
                writeln!(self.sink, "FIELD FieldData {}", run.len())?;
            }
            for PointArray { column, name, attribute } in run {
                let info = &table.info().columns[*column];
                let width = info.width;
                let value_type = type_of(info);
                let line = match attribute {
                    None => format!("{name} {width} {} {value_type}", table.len()),
                    Some((keyword, AttributeShape::Scalars)) => {
                        format!("{keyword} {name} {value_type} {width}\nLOOKUP_TABLE default")
                    }
                    Some((keyword, AttributeShape::Coordinates)) => format!("{keyword} {name} {width} {value_type}"),
                    Some((keyword, _)) => format!("{keyword} {name} {value_type}"),
                };
                writeln!(self.sink, "{line}")?;
                self.write_values(table, *column)?;
            }
        }
        Ok(())
    }

    /// The values of one column, and the names of its components.
    fn write_values(&mut self, table: &StoredTable, column: usize) -> Result<()> {
        let info = &table.info().columns[column];
        if self.options.encoding == Encoding::Ascii {
            table.only(&[column])?.for_each_batch(|_, batch| write_ascii(&batch.columns()[0], &mut self.sink))?;
        } else {
            let layout = RowLayout::new().column(&info.name, info.dtype, info.width);
            self.sink.write_value(&BinaryValues { values: Block::new(layout, table, 0..table.len())? })?;
            writeln!(self.sink)?;
        }
        if is_recent(self.options.version)
            && let Some(names) = info.component_names()
        {
            writeln!(self.sink, "METADATA\nCOMPONENT_NAMES")?;
            for name in names {
                writeln!(self.sink, "{}", escaped(name))?;
            }
            writeln!(self.sink)?;
        }
        Ok(())
    }
}
