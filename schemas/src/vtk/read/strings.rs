//! A string array, as a column of labels.

use std::sync::Arc;

use codec_runtime::format::{Buffers, Codebook, Input, TableSource, zeroed};
use codec_runtime::{Column, Error, Result, Values};

use super::array::Array;
use super::document::Document;
use super::sources::DecodedWhole;
use crate::vtk::xml::Element;

/// The start of an array, by which it is judged whether its texts are labels.
const SAMPLE_BYTES: usize = 1 << 20;

/// Why an array with components is left out.
pub const SEVERAL_STRINGS: &str = "it has several strings for each point";
/// Why an array of identifiers or remarks is left out.
pub const TOO_VARIED: &str = "it has more different texts than the limit `header-bytes` has room for";

/// The code of a string. VTK does not say which encoding its strings have.
pub fn code_of(bytes: &[u8], codebook: &mut Codebook, input: &Input, array: &str) -> Result<u32> {
    if let Ok(text) = str::from_utf8(bytes) {
        return codebook.code(text);
    }
    let known = codebook.labels().len();
    let code = codebook.code(&bytes.iter().map(|&byte| char::from(byte)).collect::<String>())?;
    if codebook.labels().len() > known {
        input.warn(format_args!("the array `{array}` has text that is not UTF-8; reading that as Latin-1"));
    }
    Ok(code)
}

/// The bytes of the strings, each of which ends with a 0.
pub struct Strings {
    bytes: Array,
    rows: usize,
    input: Input,
}

impl Strings {
    /// An error says why the array cannot be a column.
    pub fn open(document: &Document, element: &Element, name: &str, rows: usize) -> Result<Self> {
        if element.number::<u32>("NumberOfComponents")?.is_some_and(|width| width > 1) {
            return Err(Error::unsupported(SEVERAL_STRINGS));
        }
        let bytes = Array::of_bytes(document, element, name)?;
        if bytes.len() < rows {
            return Err(Error::invalid(format_args!("{} bytes cannot hold {rows} strings", bytes.len())));
        }
        let strings = Self { bytes, rows, input: document.input.clone() };

        let sample = strings.read(SAMPLE_BYTES.min(strings.bytes.len()))?;
        let mut codebook = Codebook::new(strings.input.limits());
        let mut sampled = 0;
        for text in split(&sample).take(rows) {
            code_of(text, &mut codebook, &strings.input, name)?;
            sampled += 1;
        }
        if codebook.is_too_varied(sampled, rows) {
            return Err(Error::unsupported(TOO_VARIED));
        }
        Ok(strings)
    }

    /// The source of the column, under this name.
    pub fn into_source(self, name: String) -> Arc<dyn TableSource> {
        DecodedWhole::source(move || self.decode(&name).map_err(|error| self.bytes.locate(error)))
    }

    pub fn decode(&self, name: &str) -> Result<Column> {
        let bytes = self.read(self.bytes.len())?;
        let mut texts = split(&bytes);
        let mut codebook = Codebook::new(self.input.limits());
        let mut codes = zeroed::<u32>(self.rows)?;
        for (row, code) in codes.iter_mut().enumerate() {
            let too_few = || Error::invalid(format_args!("expected {} strings, found {row}", self.rows));
            *code = code_of(texts.next().ok_or_else(too_few)?, &mut codebook, &self.input, name)?;
        }
        if texts.next().is_some() {
            self.input.warn(format_args!("the array `{name}` has more strings than the {} that are due", self.rows));
        }
        Column::new(name, codes).with_labels(codebook.labels())
    }

    /// The first `len` bytes.
    fn read(&self, len: usize) -> Result<Vec<u8>> {
        self.input.limits().check_frame_bytes(len as u64)?;
        self.bytes.check()?;
        let mut values = Buffers::default().take(self.bytes.info.dtype, len)?;
        self.bytes.read(0, &mut values)?;
        match values {
            // In ascii a byte is printed with or without a sign, as the writer's `char` has it.
            Values::I16(numbers) => Ok(numbers.into_iter().map(|number| number as u8).collect()),
            bytes => Ok(bytes.into_vec().unwrap_or_default()),
        }
    }
}

/// The strings that are complete.
fn split(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| byte == 0).filter_map(|text| text.strip_suffix(&[0]))
}
