//! CSV, and other tables of numbers in text, as programs and spreadsheets save them.
//!
//! ```
//! use codec_runtime::{OpenOptions, Table};
//! use codec_schemas::csv::{Decimal, ReadOptions};
//!
//! let options = OpenOptions::new().format("csv").options(ReadOptions::default().decimal(Some(Decimal::Comma)));
//! let table: Table = codec_schemas::registry().open_bytes_with("id;mass\n7;1.250,5\n", &options)?.read(0)?;
//! assert_eq!(table.columns()[1].as_slice::<f64>(), Some(&[1250.5][..]));
//! # Ok::<(), codec_runtime::Error>(())
//! ```

mod cell;
mod columns;
mod comments;
mod heading;
mod names;
mod options;
mod reader;
mod records;
mod sample;
mod survey;
mod syntax;
mod writer;

use codec_runtime::Result;
use codec_runtime::format::{Capabilities, Description, Detection, Format, FormatReader, FormatWriter, Input, Output};
use codec_runtime::text::{Encoding, parse_number};
pub use options::{Decimal, Header, ReadOptions, Separator, WriteOptions};

/// The format `csv`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Csv;

impl Format for Csv {
    type ReadOptions = ReadOptions;
    type WriteOptions = WriteOptions;
    const DESCRIPTION: Description =
        Description::new("csv", "a table in text, with a line for each particle", &["csv", "tsv"]).row_salvage();

    fn detect(head: &[u8]) -> Detection {
        let text = Encoding::preview(head);
        let is_mostly_numbers = |line: &str| {
            let words = || line.split([',', ';', '|', '\t', ' ', '"']).filter(|word| !word.is_empty());
            2 * words().filter(|word| parse_number::<f64>(word.as_bytes()).is_some()).count() > words().count()
        };
        let is_other = text.contains('\0') || text.trim_start().starts_with(['{', '[', '<']);
        if !is_other && text.split(['\n', '\r']).any(is_mostly_numbers) { Detection::Possible } else { Detection::No }
    }

    fn open(input: &Input, options: &ReadOptions) -> Result<Box<dyn FormatReader>> {
        Ok(Box::new(reader::read(input, options)?))
    }

    fn capabilities(options: &WriteOptions) -> Option<Capabilities> {
        Some(writer::capabilities(options))
    }

    fn create(output: Output, options: &WriteOptions) -> Result<Box<dyn FormatWriter>> {
        Ok(Box::new(writer::CsvWriter::new(output, options)?))
    }
}
