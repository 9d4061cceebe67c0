//! A `DataArray` element: what it declares, and its values in whichever encoding.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use codec_runtime::binrw::Endian;
use codec_runtime::format::{Buffers, Input, Source};
use codec_runtime::{Block, BlockArgs, ColumnInfo, DType, Error, Limits, Result, RowLayout, Values, with_values};

use super::ascii::Ascii;
use super::binary::Binary;
use super::bytes::ArrayBytes;
use super::document::Document;
use crate::vtk::Encoding;
use crate::vtk::vocabulary::NUMBER_TYPES;
use crate::vtk::xml::{Element, line_at};

pub fn is_array(element: &Element) -> bool {
    element.is("DataArray") || element.is("Array")
}

/// The kind of an array that has no numbers.
pub fn kind_without_numbers(element: &Element) -> Option<&'static str> {
    element.choice("type", &[("String", "string"), ("Bit", "bit")]).ok().flatten()
}

/// The column that an array of numbers is, under this name.
pub fn column_of(element: &Element, name: &str) -> Result<ColumnInfo> {
    let dtype = element.choice("type", NUMBER_TYPES)?.ok_or_else(|| element.lacks("type"))?;
    let width = element.number::<u32>("NumberOfComponents")?.unwrap_or(1).max(1);
    Ok(ColumnInfo::new(name, dtype, width as usize))
}

/// The column with the names that the array gives to its components, if it gives any.
pub fn with_component_names(column: ColumnInfo, element: &Element, limits: &Limits) -> Result<ColumnInfo> {
    let mut stated = element.numbered_attributes("ComponentName");
    stated.retain(|(index, name)| *index < column.width && !name.is_empty());
    if stated.is_empty() {
        return Ok(column);
    }
    limits.check_columns(column.width as u64)?;
    let mut names = vec![String::new(); column.width];
    for (index, name) in stated {
        names[index] = name;
    }
    Ok(column.with_component_names(names))
}

pub struct Array {
    pub info: ColumnInfo,
    rows: usize,
    content: ArrayContent,
    place: ArrayPlace,
    is_checked: AtomicBool,
    /// The text with blanks put in, if only signs part its numbers.
    respaced: OnceLock<Ascii>,
}

enum ArrayContent {
    Ascii(Ascii),
    Binary(Binary, Endian),
}

/// What errors and warnings say of an array.
struct ArrayPlace {
    input: Input,
    text: Source,
    offset: u64,
    /// Data that is appended to the file as it is has no lines.
    has_lines: bool,
}

impl ArrayPlace {
    fn of(document: &Document, element: &Element) -> Self {
        let tree = document.tree;
        let mut place =
            Self { input: document.input.clone(), text: tree.source.clone(), offset: element.offset, has_lines: true };
        // An offset into transcoded text, or beyond the end, is no byte of the file.
        if let Ok(Some(offset)) = element.number("offset")
            && let Some(appended) = &document.appended
            && !tree.is_transcoded
            && appended.position_of(offset) <= tree.source.len()
        {
            place.offset = appended.position_of(offset);
            place.has_lines = false;
        }
        place
    }

    fn locate(&self, error: Error, name: &str) -> Error {
        let error = error.in_field(name).in_file(self.input.path());
        if !self.has_lines {
            error.at_offset(self.offset)
        } else if error.line().is_none() {
            error.at_line(line_at(&self.text, self.offset))
        } else {
            error
        }
    }
}

impl ArrayContent {
    fn open(document: &Document, element: &Element, needed_bytes: u64) -> Result<Self> {
        let binary = |bytes| Ok(Self::Binary(Binary::open(document, &bytes, needed_bytes)?, document.endian));
        if let Some(offset) = element.number("offset")? {
            let absent = || Error::invalid("the array has an offset, but the file has no AppendedData");
            return binary(document.appended.as_ref().ok_or_else(absent)?.array_at(offset)?);
        }
        if element.has_more_text {
            return Err(Error::invalid("a comment or an element interrupts the values"));
        }
        let formats = &[("ascii", Encoding::Ascii), ("binary", Encoding::Inline), ("appended", Encoding::Raw)];
        match element.choice("format", formats)?.unwrap_or(Encoding::Ascii) {
            Encoding::Ascii => {
                Ok(Self::Ascii(Ascii::new(&document.tree.source, element.text.clone(), document.input.limits())))
            }
            Encoding::Inline => binary(ArrayBytes::base64(&document.tree.source, element.text.clone())?),
            _ => Err(element.lacks("offset")),
        }
    }
}

/// How many numbers an array stores. Only text has to be read for that.
pub fn stored_count(document: &Document, element: &Element) -> Result<u64> {
    match ArrayContent::open(document, element, 0)? {
        ArrayContent::Ascii(ascii) => Ok(ascii.count()? as u64),
        ArrayContent::Binary(binary, _) => Ok(binary.len() / column_of(element, "")?.dtype.size() as u64),
    }
}

impl Array {
    /// Checks that the array can have this many rows, which is more than 0, without decoding them.
    pub fn open(document: &Document, element: &Element, info: ColumnInfo, rows: usize) -> Result<Self> {
        let place = ArrayPlace::of(document, element);
        let needed = (rows as u64).saturating_mul(info.row_bytes() as u64);
        let content = ArrayContent::open(document, element, needed).map_err(|error| place.locate(error, &info.name))?;
        let array = Self { info, rows, content, place, is_checked: AtomicBool::new(false), respaced: OnceLock::new() };
        match &array.content {
            // The text is too short. The check says so before memory is set aside for the rows.
            ArrayContent::Ascii(ascii) if ascii.capacity() < array.count() as u64 => array.check()?,
            ArrayContent::Binary(binary, _) if binary.len() > needed => {
                array.warn_of_surplus(binary.len(), needed, "bytes")
            }
            ArrayContent::Binary(binary, _) if !binary.fills_its_place() => {
                let name = &array.info.name;
                document.input.warn(format_args!("more bytes follow the array `{name}` than its header declares"));
            }
            _ => {}
        }
        Ok(array)
    }

    /// All the bytes of a string array, as an array of numbers.
    pub fn of_bytes(document: &Document, element: &Element, name: &str) -> Result<Self> {
        let (dtype, len) = match ArrayContent::open(document, element, 0)? {
            ArrayContent::Ascii(ascii) => (DType::I16, ascii.count()?),
            ArrayContent::Binary(binary, _) => (DType::U8, binary.len().try_into()?),
        };
        Self::open(document, element, ColumnInfo::new(name, dtype, 1), len)
    }

    pub fn len(&self) -> usize {
        self.rows
    }

    /// Adds the array's place to an error that has none.
    pub fn locate(&self, error: Error) -> Error {
        if error.field().is_some() { error } else { self.place.locate(error, &self.info.name) }
    }

    fn count(&self) -> usize {
        self.rows.saturating_mul(self.info.width)
    }

    fn warn_of_surplus(&self, found: u64, needed: u64, unit: &str) {
        let name = &self.info.name;
        self.place.input.warn(format_args!("the array `{name}` has {found} {unit}; reading the {needed} that are due"));
    }

    /// Checks what only reading can tell, before memory is set aside for the values.
    pub fn check(&self) -> Result<()> {
        let ArrayContent::Ascii(ascii) = &self.content else { return Ok(()) };
        if !self.is_checked.load(Ordering::Relaxed) {
            self.check_count(ascii).map_err(|error| self.place.locate(error, &self.info.name))?;
            self.is_checked.store(true, Ordering::Relaxed);
        }
        Ok(())
    }

    fn check_count(&self, ascii: &Ascii) -> Result<()> {
        let found = ascii.count()?;
        let needed = self.count();
        if found == needed {
            return Ok(());
        }
        if found < needed
            && let Some(respaced) = ascii.with_blanks_before_signs()?
            && respaced.count()? == needed
            && respaced.first_fault(self.info.dtype).is_ok()
        {
            self.respaced.get_or_init(|| respaced);
            return Ok(());
        }
        ascii.first_fault(self.info.dtype)?;
        if found < needed {
            let message = format!("expected {} x {} values, found {found}", self.rows, self.info.width);
            return Err(Error::invalid(message));
        }
        self.warn_of_surplus(found as u64, needed as u64, "values");
        Ok(())
    }

    /// The array as a block of the runtime, if its values lie in the file as they are.
    pub fn as_block(&self) -> Result<Option<Block>> {
        let ArrayContent::Binary(binary, endian) = &self.content else { return Ok(None) };
        let Some(offset) = binary.raw_offset() else { return Ok(None) };
        let layout = RowLayout::new().column(&self.info.name, self.info.dtype, self.info.width);
        let (block, _) = self.place.input.parse_at(offset, *endian, BlockArgs::new(self.rows, layout))?;
        Ok(Some(block))
    }

    pub fn loads_in_parts(&self) -> bool {
        match &self.content {
            ArrayContent::Ascii(_) => true,
            ArrayContent::Binary(binary, _) => binary.loads_in_parts(),
        }
    }

    /// Fills `values` from this row on, after a [`check`](Self::check).
    pub fn read(&self, first_row: usize, values: &mut Values) -> Result<()> {
        let read = match &self.content {
            _ if values.is_empty() => Ok(()),
            ArrayContent::Ascii(ascii) => {
                self.respaced.get().unwrap_or(ascii).read(first_row * self.info.width, values)
            }
            ArrayContent::Binary(binary, endian) => {
                let read = binary.read(first_row as u64 * self.info.row_bytes() as u64, values.as_bytes_mut());
                if *endian != Endian::NATIVE {
                    values.swap_bytes();
                }
                read
            }
        };
        read.map_err(|error| self.place.locate(error, &self.info.name))
    }

    /// The first number.
    pub fn first(&self) -> Result<f64> {
        self.check()?;
        let mut value = Buffers::default().take(self.info.dtype, 1)?;
        self.read(0, &mut value)?;
        Ok(with_values!(value, numbers => codec_runtime::Element::to_f64(numbers[0])))
    }
}
