//! The values of one array: where they end, and how they become a column.

use std::ops::Range;
use std::sync::Arc;

use codec_runtime::binrw::Endian;
use codec_runtime::format::{BlockTable, Buffers, Codebook, TableSource, zeroed};
use codec_runtime::text::{BadField, TextBlock, TextColumn, excerpt};
use codec_runtime::{Block, BlockArgs, Column, ColumnInfo, DType, Error, Result, RowLayout};

use super::Encoding;
use super::cursor::WordCursor;
use super::vocabulary::{ArrayType, unescaped};
use crate::vtk::read::{DecodedWhole, SEVERAL_STRINGS, TOO_VARIED, code_of};
use crate::vtk::vocabulary::TABLE;

/// The strings by which it is judged whether those of an array are labels.
const SAMPLE_STRINGS: usize = 1 << 16;

/// What the line before an array says.
pub struct ArrayDeclaration {
    pub name: String,
    pub value_type: ArrayType,
    pub rows: usize,
    pub width: usize,
}

/// An array that has been passed over.
#[derive(Clone)]
pub struct PassedArray {
    pub info: ColumnInfo,
    pub rows: usize,
    values: ArrayValues,
}

#[derive(Clone)]
enum ArrayValues {
    /// Big-endian numbers from this offset on.
    Binary(u64),
    Ascii(TextBlock),
    AsciiColours(TextBlock),
    /// Strings from this offset on.
    Strings(u64),
    /// What no column can hold, and why.
    Unfit(&'static str),
}

impl PassedArray {
    /// Checks that the values are there, and moves the cursor past them. No number is parsed.
    pub fn pass(cursor: &mut WordCursor, declaration: &ArrayDeclaration) -> Result<Self> {
        let ArrayDeclaration { ref name, value_type, rows, width } = *declaration;
        if width == 0 {
            return Err(cursor.error("an array needs at least one component"));
        }
        cursor.input.limits().check_columns(width as u64)?;
        let count = rows.checked_mul(width).ok_or_else(|| cursor.error("the number of values overflows"))?;
        let is_ascii = cursor.encoding == Encoding::Ascii;
        if !is_ascii || matches!(value_type, ArrayType::String | ArrayType::Variant) {
            cursor.end_line()?;
        }

        let dtype = match value_type {
            ArrayType::Number(dtype) => dtype,
            ArrayType::Long(_, narrow) if !is_ascii && has_narrow_longs(cursor, count)? => narrow,
            ArrayType::Long(wide, _) => wide,
            ArrayType::Colour | ArrayType::Bit | ArrayType::Variant => DType::U8,
            ArrayType::String => DType::U32,
        };
        let mut info = ColumnInfo::new(name, dtype, width);
        let values = match value_type {
            ArrayType::String => {
                info = ColumnInfo::labelled(name);
                pass_strings(cursor, declaration)?
            }
            ArrayType::Variant => {
                for _ in 0..count {
                    string(cursor, Encoding::Ascii)?;
                }
                ArrayValues::Unfit("it holds variants")
            }
            ArrayType::Bit => {
                if is_ascii {
                    pass_words(cursor, rows, width)?;
                } else {
                    cursor.skip(count.div_ceil(8) as u64)?;
                }
                ArrayValues::Unfit("it holds bits")
            }
            ArrayType::Colour if is_ascii => ArrayValues::AsciiColours(pass_words(cursor, rows, width)?),
            _ if is_ascii => ArrayValues::Ascii(pass_words(cursor, rows, width)?),
            _ => {
                let start = cursor.offset;
                let (_, end) = block_at(cursor, start, &info, rows)?;
                cursor.offset = end;
                ArrayValues::Binary(start)
            }
        };
        Ok(Self { info, rows, values })
    }

    /// Why it cannot be a column, if it cannot.
    pub fn unfitness(&self) -> Option<&'static str> {
        if let ArrayValues::Unfit(reason) = self.values { Some(reason) } else { None }
    }

    /// The source of its column, under the name that it has by now. `cursor` is any in its file.
    pub fn source(&self, cursor: &WordCursor) -> Result<Arc<dyn TableSource>> {
        let Self { info, rows, values } = self.clone();
        Ok(match values {
            ArrayValues::Binary(offset) => {
                let (block, _) = block_at(cursor, offset, &info, rows)?;
                let mut table = BlockTable::new(TABLE);
                table.push(&block)?;
                Arc::new(table)
            }
            ArrayValues::Ascii(text) => Arc::new(Numbers::new(text, &info, info.dtype)),
            ArrayValues::AsciiColours(text) => {
                let fractions = Numbers::new(text, &info, DType::F32);
                DecodedWhole::source(move || colours(&fractions.load(0..rows, &[0], &mut Buffers::default())?[0]))
            }
            ArrayValues::Strings(offset) => {
                let input = cursor.input.clone();
                let encoding = cursor.encoding;
                DecodedWhole::source(move || labels(&mut WordCursor::new(&input, offset)?, encoding, &info.name, rows))
            }
            ArrayValues::Unfit(reason) => return Err(Error::unsupported(reason).in_field(&info.name)),
        })
    }

    /// The error for the first word of an ascii array that is no number.
    pub fn first_fault(&self) -> Option<Error> {
        let ArrayValues::Ascii(text) = &self.values else { return None };
        let column = TextColumn::numbers(&self.info.name, self.info.dtype, 0..self.info.width);
        text.table(TABLE, vec![column]).and_then(|table| table.for_each_batch(|_, _| Ok(()))).err()
    }
}

fn block_at(cursor: &WordCursor, offset: u64, info: &ColumnInfo, rows: usize) -> Result<(Block, u64)> {
    let layout = RowLayout::new().column(&info.name, info.dtype, info.width);
    cursor.input.parse_at(offset, Endian::Big, BlockArgs::new(rows, layout))
}

/// Nothing states the size of a `long`, but VTK ends the line after the values.
fn has_narrow_longs(cursor: &mut WordCursor, count: usize) -> Result<bool> {
    let end_for = |size: u64| cursor.offset.saturating_add(size.saturating_mul(count as u64));
    let narrow_end = end_for(4);
    let wide_end = end_for(8);
    let fits_wide = wide_end == cursor.offset + cursor.remaining() || cursor.byte_at(wide_end)? == Some(b'\n');
    // Here the end of the file does not count, or wide values that are cut off half way would pass.
    Ok(!fits_wide && cursor.byte_at(narrow_end)? == Some(b'\n'))
}

fn pass_words(cursor: &mut WordCursor, rows: usize, width: usize) -> Result<TextBlock> {
    let text = if cursor.signs_part_numbers {
        let numbers = cursor.numbers_with_blanks(rows * width)?;
        TextBlock::words(&cursor.input.with_bytes(numbers), 0, rows, width)?
    } else {
        TextBlock::words(&cursor.input, cursor.offset, rows, width).inspect(|text| cursor.offset = text.end())?
    };
    if text.check_ended().is_err() {
        cursor.input.warn("the last line has no end, so its last number may be cut off");
    }
    Ok(text.explaining(no_number))
}

fn no_number(word: BadField<'_>) -> Error {
    let ColumnInfo { name, dtype, .. } = word.column;
    let error = Error::invalid(format_args!("{} is not a number that {dtype} can hold", excerpt(word.text)));
    let error = error.in_field(format_args!("{name}[{}]", word.row));
    match word.text {
        [first, ..] if first.is_ascii_alphabetic() => {
            error.with_hint("the array may have fewer values than it declares")
        }
        text if text.contains(&b',') => error.with_hint("numbers have a decimal point, and only blanks separate them"),
        _ => error,
    }
}

/// An ascii array as a table of one column.
struct Numbers {
    text: TextBlock,
    column: TextColumn,
}

impl Numbers {
    fn new(text: TextBlock, info: &ColumnInfo, dtype: DType) -> Self {
        Self { text, column: TextColumn::numbers(&info.name, dtype, 0..info.width) }
    }
}

impl TableSource for Numbers {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        self.text.load(rows, &vec![&self.column; columns.len()], buffers)
    }
}

/// The bytes that fractions stand for, rounded as VTK does.
fn colours(fractions: &Column) -> Result<Column> {
    let byte = |(index, &fraction): (usize, &f32)| {
        if (0.0..=1.0).contains(&fraction) {
            return Ok((255.0 * f64::from(fraction)).round() as u8);
        }
        let error = Error::invalid(format_args!("a colour goes from 0 to 1, and this is {fraction}"));
        Err(error.in_field(format_args!("{}[{}]", fractions.name(), index / fractions.width())))
    };
    let bytes = fractions.as_slice::<f32>().unwrap_or_default().iter().enumerate().map(byte);
    Column::from_values(fractions.name(), fractions.width(), bytes.collect::<Result<Vec<u8>>>()?.into())
}

fn pass_strings(cursor: &mut WordCursor, declaration: &ArrayDeclaration) -> Result<ArrayValues> {
    let ArrayDeclaration { ref name, rows, width, .. } = *declaration;
    let start = cursor.offset;
    let mut codebook = Codebook::new(cursor.input.limits());
    for index in 0..rows * width {
        let bytes = string(cursor, cursor.encoding)?;
        if index < SAMPLE_STRINGS {
            code_of(&bytes, &mut codebook, &cursor.input, name)?;
        }
    }
    Ok(if width > 1 {
        ArrayValues::Unfit(SEVERAL_STRINGS)
    } else if codebook.is_too_varied(rows.min(SAMPLE_STRINGS), rows) {
        ArrayValues::Unfit(TOO_VARIED)
    } else {
        ArrayValues::Strings(start)
    })
}

fn labels(cursor: &mut WordCursor, encoding: Encoding, name: &str, rows: usize) -> Result<Column> {
    let mut codebook = Codebook::new(cursor.input.limits());
    let mut codes = zeroed::<u32>(rows)?;
    for code in &mut codes {
        *code = code_of(&string(cursor, encoding)?, &mut codebook, &cursor.input, name)?;
    }
    Column::new(name, codes).with_labels(codebook.labels())
}

fn string(cursor: &mut WordCursor, encoding: Encoding) -> Result<Vec<u8>> {
    if encoding == Encoding::Ascii {
        let line = cursor.line()?.ok_or_else(|| cursor.error("expected a string, and the file ends"))?;
        return Ok(unescaped(line.trim_ascii()));
    }
    // The top two bits say how many more bytes the length has.
    let first = cursor.bytes(1)?[0];
    let further = cursor.bytes([7, 3, 1, 0][usize::from(first >> 6)])?;
    let len = further.into_iter().fold(u64::from(first & 0x3f), |len, byte| len << 8 | u64::from(byte));
    cursor.bytes(len)
}
