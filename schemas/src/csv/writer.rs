//! A frame as a CSV file, a batch of rows at a time.

use std::io::Write;

use codec_runtime::format::{Capabilities, FormatWriter, Output, StoredFrame, TableSpec};
use codec_runtime::text::{is_control, write_columns};
use codec_runtime::{ChangeKind, ColumnInfo, DType, Error, Result};

use super::comments::OTHER_MARKS;
use super::{Decimal, Separator, WriteOptions, names};

pub(super) struct CsvWriter {
    output: Output,
    separator: Separator,
    options: WriteOptions,
}

/// Text has no types, so these are the ones that a reader gives. An `f32` needs the digits of the `f64` that it equals.
pub(super) fn capabilities(options: &WriteOptions) -> Capabilities {
    let types = [DType::U32, DType::I32, DType::I64, DType::U64, DType::F32, DType::F64];
    let types: Vec<DType> = types.into_iter().filter(|&dtype| dtype != DType::F32 || options.short_floats).collect();
    Capabilities::new().table(TableSpec::new("particles").scalars(&types).labels())
}

impl CsvWriter {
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

    fn header(&self, columns: &[ColumnInfo]) -> Result<String> {
        let fields: Vec<String> = columns.iter().map(|column| names::to_field(&column.name)).collect::<Result<_>>()?;
        // A reader that tries another separator must not find it in a name.
        let looks_commented = OTHER_MARKS.iter().any(|mark| fields[0].starts_with(mark));
        let quotes_all = looks_commented || fields.iter().any(|field| names::has_separator(field));
        let quote = |field: String| if quotes_all || field.contains('"') { names::quoted(&field) } else { field };
        let fields: Vec<String> = fields.into_iter().map(quote).collect();
        let mark = if self.options.bom { "\u{feff}" } else { "" };
        Ok(format!("{mark}{}\n", fields.join(&char::from(self.separator.byte()).to_string())))
    }

    /// A row is one line, and nothing in it acts on a terminal.
    fn label_field(&self, column: &str, label: &str) -> Result<String> {
        if label.contains(is_control) {
            let detail = format_args!("the line breaks and control characters in the labels of `{column}`, for spaces");
            self.output.report(ChangeKind::Omitted, column, detail)?;
        }
        Ok(names::label_field(&label.replace(is_control, " ")))
    }
}

impl FormatWriter for CsvWriter {
    fn write_frame(&mut self, frame: &StoredFrame) -> Result<()> {
        let table = frame.default_table()?;
        let columns = &table.info().columns;
        if columns.is_empty() {
            return Err(Error::unsupported("a CSV file needs a column, and the frame has none"));
        }
        // The reader tells the separator, and the rows from the header, by the numbers.
        if !table.is_empty() && columns.iter().all(|column| column.labels().is_some()) {
            return Err(Error::unsupported("a CSV file needs a column of numbers, and the frame has only labels"));
        }
        for ColumnInfo { name, .. } in columns.iter().filter(|column| column.dtype == DType::F32) {
            self.output.report_column(ChangeKind::Rounded, name, "to the digits that f32 needs")?;
        }
        let header = self.header(columns)?;
        let mut sink = self.output.create()?;
        sink.write_all(header.as_bytes())?;
        table.for_each_batch(|_, batch| {
            let spell = |column: &str, label: &str| self.label_field(column, label);
            write_columns(&mut sink, batch.columns(), self.separator.byte(), self.options.decimal.byte(), spell)
        })
    }
}
