//! Rows as text, printed on all cores.

use std::io::Write;

use rayon::prelude::*;

use super::{is_control, write_number};
use crate::{Column, Result, Values, with_values};

/// A column as the printer sees it.
enum Printed<'a> {
    Numbers { values: &'a Values, width: usize },
    Labels { codes: &'a [u32], fields: Vec<String> },
}

/// Writes a line for each row of these columns, which have one length, with a field for each component.
///
/// `spell` makes the field for each different label of a column, and has to see to it that this is one field.
///
/// ```
/// use codec_runtime::Column;
/// use codec_runtime::text::{label_as_word, write_columns};
///
/// let kind = Column::new("kind", vec![0_u32]).with_labels(["wet sand"])?;
/// let position = Column::new("position", vec![[0.5, 2.0]]);
/// let mut text = Vec::new();
/// write_columns(&mut text, &[kind, position], b' ', b'.', |_column, label| Ok(label_as_word(label)))?;
/// assert_eq!(text, b"wet_sand 0.5 2.0\n");
/// # Ok::<(), codec_runtime::Error>(())
/// ```
pub fn write_columns(
    out: &mut impl Write,
    columns: &[Column],
    separator: u8,
    decimal_mark: u8,
    mut spell: impl FnMut(&str, &str) -> Result<String>,
) -> Result<()> {
    let mut printed = Vec::new();
    for column in columns {
        printed.push(match column.labels().zip(column.as_slice()) {
            Some((labels, codes)) => {
                let fields = labels.iter().map(|label| spell(column.name(), label));
                Printed::Labels { codes, fields: fields.collect::<Result<_>>()? }
            }
            None => Printed::Numbers { values: column.values(), width: column.width() },
        });
    }
    let rows = columns.iter().map(Column::len).min().unwrap_or(0);
    write_rows(out, rows, columns.iter().map(Column::width).sum(), |row, text| {
        printed.iter().for_each(|column| column.print(row, separator, decimal_mark, text));
        text.pop();
        text.push(b'\n');
    })
}

impl Printed<'_> {
    /// Appends the fields of this row, each with a separator after it.
    #[inline]
    fn print(&self, row: usize, separator: u8, decimal_mark: u8, text: &mut Vec<u8>) {
        match self {
            Self::Labels { codes, fields } => {
                text.extend_from_slice(fields[codes[row] as usize].as_bytes());
                text.push(separator);
            }
            Self::Numbers { values, width } => {
                let start = text.len();
                with_values!(values, numbers => for &number in &numbers[row * width..][..*width] {
                    write_number(number, text);
                    text.push(separator);
                });
                if decimal_mark != b'.' {
                    text[start..].iter_mut().filter(|byte| **byte == b'.').for_each(|byte| *byte = decimal_mark);
                }
            }
        }
    }
}

/// A label as one field between blanks: `_` stands for each blank or control character, and for an empty label.
///
/// If the result differs from the label, the writer has a loss to report.
pub fn label_as_word(label: &str) -> String {
    if label.is_empty() {
        "_".into()
    } else {
        label.replace(|letter: char| letter.is_whitespace() || is_control(letter), "_")
    }
}

/// Writes the text that `print` appends for each of `rows` rows of about `width` numbers, in order.
///
/// The rows are printed on all cores, and only a few megabytes are held at a time.
pub fn write_rows(
    out: &mut impl Write,
    rows: usize,
    width: usize,
    print: impl Fn(usize, &mut Vec<u8>) + Sync,
) -> Result<()> {
    const PIECE_NUMBERS: usize = 1 << 14;
    let piece_rows = (PIECE_NUMBERS / width.max(1)).max(1);
    let step = piece_rows * 4 * rayon::current_num_threads();
    // One set of pieces is written while the next is printed.
    let (mut ready, mut next): (Vec<Vec<u8>>, _) = (Vec::new(), Vec::new());
    for first in (0..rows).step_by(step) {
        next.resize((rows - first).min(step).div_ceil(piece_rows), Vec::new());
        let print_piece = |(index, room): (usize, &mut Vec<u8>)| {
            // The lengths of neighbouring pieces share a cache line, which threads would fight over.
            let start = first + index * piece_rows;
            let mut text = std::mem::take(room);
            text.clear();
            (start..rows.min(start + piece_rows)).for_each(|row| print(row, &mut text));
            *room = text;
        };
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| next.par_iter_mut().enumerate().for_each(print_piece));
            ready.iter().try_for_each(|text| out.write_all(text))
        })?;
        std::mem::swap(&mut ready, &mut next);
    }
    Ok(ready.iter().try_for_each(|text| out.write_all(text))?)
}
