//! What the codes and names of the header mean.

use std::collections::HashSet;

use codec_runtime::binrw::NullString;
use codec_runtime::format::Compression;
use codec_runtime::view::Stores;
use codec_runtime::{ColumnInfo, DType, Error, Reading, Result};

use super::layout::{COMPRESSIONS, PREAMBLE_BYTES, TYPES, UNSTATED_COMPRESSION};
use super::{ColumnList, File};

impl Stores<Vec<ColumnInfo>> for ColumnList {
    /// A name that is no UTF-8 is read as Latin-1, and one that recurs gets its column's number.
    fn get(&self) -> Option<Vec<ColumnInfo>> {
        let text = |name: &NullString| {
            String::from_utf8(name.to_vec()).unwrap_or_else(|_| name.iter().map(|&byte| char::from(byte)).collect())
        };
        let mut taken = HashSet::new();
        let mut columns = Vec::new();
        for (column, &dtype) in self.types.iter().enumerate() {
            let mut name = self.names.get(column).map_or_else(|| default_name(column), text);
            while !taken.insert(name.clone()) {
                name = format!("{name}_{}", default_name(column));
            }
            columns.push(ColumnInfo::new(name, dtype, 1));
        }
        Some(columns)
    }

    fn set(&mut self, columns: Vec<ColumnInfo>) -> Result<()> {
        (self.types, self.names) = columns.into_iter().map(|column| (column.dtype, column.name.into())).unzip();
        Ok(())
    }
}

impl ColumnList {
    pub(super) fn stated_compression(&self) -> Option<Compression> {
        COMPRESSIONS.get(usize::from(self.compression.unwrap_or(0))).copied()
    }

    pub(super) fn needs_names(&self) -> bool {
        self.names.iter().enumerate().any(|(column, name)| name.as_slice() != default_name(column).as_bytes())
    }

    /// The offset at which the header's padding starts.
    pub(super) fn end(&self) -> u64 {
        let mut end = PREAMBLE_BYTES as usize + 2 * self.types.len();
        if self.compression.is_some() {
            end = (end + 2).next_multiple_of(4);
        }
        (end + self.names.iter().map(|name| name.len() + 1).sum::<usize>()) as u64
    }

    pub(super) fn overflow(&self, header_size: u32) -> Error {
        Error::invalid(format!("the header has {} bytes, but its size is given as {header_size}", self.end()))
    }
}

impl File {
    pub(super) fn check_names(&self, reading: &mut Reading) -> Result<()> {
        for (column, stored) in self.rows.layout().columns().zip(&self.columns.names) {
            if column.name.as_bytes() != stored.as_slice() {
                reading.warn(format_args!("a column's name recurs or is not UTF-8; reading it as `{}`", column.name));
            }
        }
        Ok(())
    }
}

fn default_name(column: usize) -> String {
    format!("c{column}")
}

pub(super) fn code_of<T: PartialEq>(by_code: &[T], value: &T) -> u16 {
    by_code.iter().take_while(|known| *known != value).count() as u16
}

pub(super) fn codes_of(types: &[DType]) -> Vec<u16> {
    types.iter().map(|dtype| code_of(&TYPES, dtype)).collect()
}

pub(super) fn types_of(codes: Vec<u16>) -> Result<Vec<DType>> {
    let mut types = Vec::with_capacity(codes.len());
    for (column, code) in codes.into_iter().enumerate() {
        let Some(&dtype) = TYPES.get(usize::from(code)) else {
            let message = format!("column {column} has the type code {code}, whose size is unknown");
            return Err(Error::unsupported(message).in_field("types"));
        };
        types.push(dtype);
    }
    Ok(types)
}

pub(super) fn known_compression(code: Option<u16>) -> Result<Option<u16>> {
    match code {
        Some(code) if code > 2 && code != UNSTATED_COMPRESSION => {
            Err(Error::unsupported(format!("expected 0, 1, 2 or 65535, found {code}")).in_field("compression"))
        }
        code => Ok(code),
    }
}
