//! Blocks that hold a header's values, in formats that store those like any other array.

use super::Block;
use crate::{Cell, Column, DType, Element, Error, Result, RowLayout, Table};

impl Block {
    /// The rows of one column, to write.
    pub fn of_column(column: Column) -> Result<Self> {
        let row = RowLayout::new().column(column.name(), column.dtype(), column.width());
        let rows = 0..column.len();
        Self::new(row, &Table::new("", vec![column])?.into(), rows)
    }

    /// A row of `u8` for each text, filled up with NULs to one more than the longest.
    pub fn of_texts(name: &str, texts: &[String]) -> Result<Self> {
        if let Some(text) = texts.iter().find(|text| text.contains('\0')) {
            return Err(Error::unsupported(format_args!("the text {text:?} holds a NUL")).in_field(name));
        }
        let width = 1 + texts.iter().map(String::len).max().unwrap_or(0);
        let bytes = texts.iter().flat_map(|text| text.bytes().chain(std::iter::repeat(0)).take(width));
        Self::of_column(Column::from_values(name, width, bytes.collect::<Vec<u8>>().into())?)
    }

    /// Loads a block of one column as one number or array, whichever type and shape it is stored in.
    ///
    /// ```
    /// use codec_runtime::{Block, Column};
    ///
    /// let block = Block::of_column(Column::new("size", vec![4_u8, 5, 6]))?;
    /// assert_eq!(block.value::<[f64; 3]>()?, [4.0, 5.0, 6.0]);
    /// assert!(block.value::<f64>().is_err());
    /// # Ok::<(), codec_runtime::Error>(())
    /// ```
    pub fn value<T: Cell>(&self) -> Result<T> {
        let count = self.layout().columns().map(|column| column.width).sum::<usize>().saturating_mul(self.len());
        if count != T::WIDTH {
            return Err(Error::invalid(format_args!("expected {} numbers, found {count}", T::WIDTH)));
        }
        let numbers = self.only_column()?.cast(T::Element::DTYPE)?;
        Ok(bytemuck::pod_read_unaligned(numbers.values().as_bytes()))
    }

    /// Loads a block of one column of bytes as a text for each row, which ends at its first NUL.
    ///
    /// ```
    /// let names = ["sand".to_owned(), "Ar".to_owned()];
    /// assert_eq!(codec_runtime::Block::of_texts("names", &names)?.texts()?, names);
    /// # Ok::<(), codec_runtime::Error>(())
    /// ```
    pub fn texts(&self) -> Result<Vec<String>> {
        let column = self.only_column()?;
        if !matches!(column.dtype(), DType::U8 | DType::I8) {
            return Err(Error::invalid(format_args!("expected the bytes of texts, found {}", column.dtype())));
        }
        let text = |row: &[u8]| {
            let bytes = row.split(|&byte| byte == 0).next().unwrap_or_default();
            String::from_utf8(bytes.to_vec())
                .map_err(|_| Error::invalid(format_args!("the text \"{}\" is not UTF-8", bytes.escape_ascii())))
        };
        column.values().as_bytes().chunks(column.width()).map(text).collect()
    }

    fn only_column(&self) -> Result<Column> {
        match <[Column; 1]>::try_from(self.load()?.into_columns()) {
            Ok([column]) => Ok(column),
            Err(columns) => Err(Error::invalid(format_args!("expected one column, found {}", columns.len()))),
        }
    }
}
