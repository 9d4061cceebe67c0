//! A frame as a CSV file, a batch of rows at a time.

use std::io::Write;

use ::csv::{QuoteStyle, WriterBuilder};
use codec_runtime::format::{Capabilities, FormatWriter, Output, StoredFrame, TableSpec};
use codec_runtime::text::{write_number, write_rows};
use codec_runtime::{ChangeKind, ColumnInfo, DType, Error, Result, Table, with_values};

use super::comments::OTHER_MARKS;
use super::{Decimal, Separator, WriteOptions, names};

pub(super) struct Writer {
    output: Output,
    separator: Separator,
    options: WriteOptions,
}

/// Text has no types, so these are the ones that a reader gives. An `f32` needs the digits of the `f64` that it equals.
pub(super) fn capabilities(options: &WriteOptions) -> Capabilities {
    let types = [DType::U32, DType::I32, DType::I64, DType::U64, DType::F32, DType::F64];
    let types: Vec<DType> = types.into_iter().filter(|&dtype| dtype != DType::F32 || options.short_floats).collect();
    Capabilities::new().table(TableSpec::new("particles").scalars(&types))
}

impl Writer {
    pub(super) fn new(output: Output, options: &WriteOptions) -> Result<Self> {
        let is_tsv = output.path().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("tsv"));
        let separator = match (options.separator, options.decimal) {
            (Some(Separator::Comma), Decimal::Comma) => {
                return Err(Error::usage("the comma cannot be both the separator and the decimal mark"));
            }
            (Some(separator), _) => separator,
            (None, _) if is_tsv => Separator::Tab,
            (None, Decimal::Comma) => Separator::Semicolon,
            (None, Decimal::Point) => Separator::Comma,
        };
        Ok(Self { output, separator, options: options.clone() })
    }

    fn header(&self, columns: &[ColumnInfo]) -> Result<Vec<u8>> {
        let fields: Vec<String> = columns.iter().map(|column| names::to_field(&column.name)).collect::<Result<_>>()?;
        // A reader that tries another separator must not find it in a name.
        let has_separator =
            |field: &String| Separator::ALL.iter().any(|other| field.as_bytes().contains(&other.byte()));
        let looks_commented = OTHER_MARKS.iter().any(|mark| fields[0].starts_with(mark));
        let style = if looks_commented || fields.iter().any(has_separator) {
            QuoteStyle::Always
        } else {
            QuoteStyle::Necessary
        };
        let mark = if self.options.bom { "\u{feff}" } else { "" };
        let mut writer =
            WriterBuilder::new().delimiter(self.separator.byte()).quote_style(style).from_writer(Vec::from(mark));
        writer.write_record(&fields).map_err(std::io::Error::from)?;
        Ok(writer.into_inner().map_err(|error| error.into_error())?)
    }

    fn print_row(&self, batch: &Table, row: usize, text: &mut Vec<u8>) {
        let start = text.len();
        for column in batch.columns() {
            with_values!(column.values(), numbers => write_number(numbers[row], text));
            text.push(self.separator.byte());
        }
        text.pop();
        text.push(b'\n');
        if self.options.decimal == Decimal::Comma {
            text[start..].iter_mut().filter(|byte| **byte == b'.').for_each(|byte| *byte = b',');
        }
    }
}

impl FormatWriter for Writer {
    fn write_frame(&mut self, frame: &StoredFrame) -> Result<()> {
        let table = frame.default_table()?;
        let columns = &table.info().columns;
        if columns.is_empty() {
            return Err(Error::unsupported("a CSV file needs a column, and the frame has none"));
        }
        for ColumnInfo { name, .. } in columns.iter().filter(|column| column.dtype == DType::F32) {
            self.output.report_column(ChangeKind::Rounded, name, "to the digits that f32 needs")?;
        }
        let header = self.header(columns)?;
        let mut sink = self.output.create()?;
        sink.write_all(&header)?;
        table.for_each_batch(|_, batch| {
            write_rows(&mut sink, batch.len(), columns.len(), |row, text| self.print_row(batch, row, text))
        })
    }
}
