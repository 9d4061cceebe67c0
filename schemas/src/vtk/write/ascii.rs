//! Values as decimal text.

use std::io::Write;

use codec_runtime::text::write_number;
use codec_runtime::{Column, Element, Result, with_values};
use rayon::prelude::*;

const SCALARS_PER_LINE: usize = 6;
/// About so many numbers are one thread's share at a time.
const CHUNK_NUMBERS: usize = 16 << 10;

/// Writes whole lines: a row on each, or a few scalars.
pub fn write(column: &Column, to: &mut (impl Write + Send)) -> Result<()> {
    let per_line = if column.width() == 1 { SCALARS_PER_LINE } else { column.width() };
    with_values!(column.values(), numbers => write_numbers(numbers, per_line, to))
}

fn write_numbers<T: Element>(numbers: &[T], per_line: usize, to: &mut (dyn Write + Send)) -> Result<()> {
    let (chunk, chunks_at_once) = (CHUNK_NUMBERS.next_multiple_of(per_line), 4 * rayon::current_num_threads());
    let mut write = |texts: &[Vec<u8>]| texts.iter().try_for_each(|text| to.write_all(text));
    // One set of texts is written while the next is spelled.
    let (mut ready, mut next) = (Vec::new(), Vec::new());
    for numbers in numbers.chunks(chunk * chunks_at_once) {
        next.resize(numbers.len().div_ceil(chunk), Vec::new());
        let spell_all =
            || numbers.par_chunks(chunk).zip(&mut next).for_each(|(numbers, text)| spell(numbers, per_line, text));
        rayon::join(|| write(&ready), spell_all).0?;
        std::mem::swap(&mut ready, &mut next);
    }
    Ok(write(&ready)?)
}

fn spell<T: Element>(numbers: &[T], per_line: usize, room: &mut Vec<u8>) {
    // The lengths of neighbouring texts share a cache line, which threads would fight over.
    let mut text = std::mem::take(room);
    text.clear();
    for line in numbers.chunks(per_line) {
        for &number in line {
            write_number(number, &mut text);
            text.push(b' ');
        }
        text.pop();
        text.push(b'\n');
    }
    *room = text;
}
