//! Values as decimal text.

use codec_runtime::format::Sink;
use codec_runtime::text::{write_number, write_rows};
use codec_runtime::{Column, Element, Result, with_values};

const SCALARS_PER_LINE: usize = 6;

/// Writes whole lines: a row on each, or a few scalars.
pub fn write(column: &Column, sink: &mut Sink) -> Result<()> {
    let per_line = if column.width() == 1 { SCALARS_PER_LINE } else { column.width() };
    with_values!(column.values(), numbers => write_lines(numbers, per_line, sink))
}

fn write_lines<T: Element>(numbers: &[T], per_line: usize, sink: &mut Sink) -> Result<()> {
    write_rows(sink, numbers.len().div_ceil(per_line), per_line, |line, text| {
        for &number in numbers[line * per_line..].iter().take(per_line) {
            write_number(number, text);
            text.push(b' ');
        }
        text.pop();
        text.push(b'\n');
    })
}
