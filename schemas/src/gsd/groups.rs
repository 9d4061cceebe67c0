//! The chunks of a group as the columns of a table, with the defaults that the schema has for them.

use codec_runtime::DType::{F32, F64};
use codec_runtime::format::{Slot, StoredFrame, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::{Column, Error, Result};

use super::WriteOptions;
use super::index::{chunk, value};
use super::layout::{GROUPS, Group, Index, Kind, TEXT, TYPES};

#[binrw::parser(reader, endian)]
pub(super) fn type_names(index: &Index, name: String) -> binrw::BinResult<Vec<String>> {
    // Where no frame names the types, their numbers may go beyond the default, and stay numbers.
    let default = (name == "particles/types" && index.names.contains_key(&name)).then(|| "A".into());
    let stored = chunk(reader, endian, (index.own_or_first(&name), &name))?;
    match stored {
        Some(block) => Ok(block.texts()?),
        None => Ok(Vec::from_iter(default)),
    }
}

/// A quantity that any frame stores is a column of every frame. What was logged for each row follows.
#[binrw::parser(reader, endian)]
pub(super) fn columns(index: &Index, group: &str, kinds: &[Kind]) -> binrw::BinResult<Vec<Block>> {
    let counted = index.own_or_first(&format!("{group}/N"));
    let count = value(counted, |count: Option<u32>| count.unwrap_or(0) as usize)(reader, endian, ())?;
    let has = |column: &str| index.names.contains_key(&format!("{group}/{column}"));
    let fitting =
        |name: &str| index.own_or_first(name).filter(|entry| entry.rows == count as u64 && entry.kind != TEXT);
    let mut blocks = Vec::new();
    for &(column, dtype, default) in kinds {
        let name = format!("{group}/{column}");
        let entry = index.own(&name).or(fitting(&name));
        if entry.is_some_and(|entry| entry.rows != count as u64 || entry.width as usize != default.len()) {
            return Err(Error::invalid(format_args!("`{name}` is not {count} rows of {}", default.len())).into());
        }
        blocks.extend(chunk(reader, endian, (entry, column))?);
        if entry.is_none() && (has(column) || column == "position" || (column == "typeid" && has("types"))) {
            let row = Column::from_values(column, default.len(), default.to_vec().into())?;
            blocks.push(Block::repeating(&row.cast(dtype)?, count)?);
        }
    }
    let prefix = format!("log/{group}/");
    for name in index.names.keys() {
        let Some((column, entry)) = name.strip_prefix(&prefix).zip(fitting(name)) else { continue };
        let is_taken = has(column) || chunk_name(group, column, entry.width as usize) != *name;
        blocks.extend(chunk(reader, endian, (Some(entry), if is_taken { name } else { column }))?);
    }
    Ok(blocks)
}

/// A column that the schema has no chunk for is logged.
fn chunk_name(group: &str, column: &str, width: usize) -> String {
    let fits = |(name, _, default): &Kind| *name == column && default.len() == width;
    if GROUPS.iter().any(|(name, kinds)| *name == group && kinds.iter().any(fits)) {
        return format!("{group}/{column}");
    }
    format!("log/{group}/{}", column.strip_prefix(&format!("log/{group}/")).unwrap_or(column))
}

impl Group {
    pub(super) fn chunks(&self, group: &str) -> Result<Vec<(String, Block)>> {
        let count = u32::try_from(self.columns.first().map_or(0, Block::len))?;
        let mut chunks = vec![(format!("{group}/N"), Block::of_column(Column::new("N", vec![count]))?)];
        if !self.types.is_empty() {
            chunks.push((format!("{group}/types"), Block::of_texts("types", &self.types)?));
        }
        for block in &self.columns {
            let names = block.layout().columns().map(|column| chunk_name(group, &column.name, column.width));
            chunks.extend(names.map(|name| (name, block.clone())));
        }
        Ok(chunks)
    }
}

pub(super) fn holds(options: &WriteOptions, _: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    let slot = |&(name, dtype, default): &Kind| {
        let slot = Slot::new(name, dtype, default.len());
        let slot = if dtype == F32 && !options.single { slot.or_types(&[F64]) } else { slot };
        match name {
            "position" => slot,
            "typeid" => slot.or_labels().optional(),
            _ => slot.optional(),
        }
    };
    let specs = GROUPS.map(|(name, kinds)| TableSpec::new(name).slots(kinds.iter().map(slot)));
    Ok(specs.map(|spec| spec.vectors(&TYPES[..10], u32::MAX as usize)).into())
}
