//! The bulk fields, as the tables of a frame.

use super::{Declaration, FilePart, FrameParts, Outline, Reading};
use crate::model::DEFAULT_TABLE;
use crate::table::{Slot, StoredTable, TableSpec};
use crate::{Block, Columnar, Layout, LongRows, Planar, PlanarRecords, Recoding, Result, RowLayout, Rows};

pub(super) fn declare_rows(layout: Layout, table: Option<&str>, declaration: &mut Declaration<'_>) -> Result<()> {
    let mut slots = Slot::all_of(layout);
    Recoding::of_bits(layout).recode_slots(&mut slots)?;
    declaration.add(TableSpec::new(table.unwrap_or(DEFAULT_TABLE)).slots(slots));
    Ok(())
}

fn give_rows(layout: Layout, blocks: &[Block], table: Option<&str>, reading: &mut Reading<'_>) -> Result<()> {
    reading.recoded(table, &Recoding::of_bits(layout), |reading| {
        blocks.iter().try_for_each(|block| block.give(table, reading))
    })
}

/// The table with the stored columns of a row struct, unless the frame has no rows for it.
pub(super) fn take_rows(
    layout: Layout,
    table: Option<&str>,
    parts: &mut FrameParts<'_>,
) -> Result<Option<StoredTable>> {
    parts.recoded(table, &Recoding::of_bits(layout), |parts| Ok(parts.claim(table, &layout.into())))
}

fn with_columns(row: RowLayout, table: &StoredTable, columns: Vec<usize>) -> RowLayout {
    let infos = columns.into_iter().map(|column| &table.info().columns[column]);
    infos.fold(row, |row, info| row.column(&info.name, info.dtype, info.width))
}

macro_rules! typed_rows {
    ($name:ident<T $(, $marker:ident)?>, $rows:ident => $blocks:expr) => {
        impl<T: Columnar $(, $marker)?> FilePart for $name<T $(, $marker)?> {
            const OUTLINE: Outline = Outline::Row(T::LAYOUT);

            fn layouts() -> Vec<Layout> {
                vec![T::LAYOUT]
            }

            fn declare(table: Option<&str>, declaration: &mut Declaration<'_>) -> Result<()> {
                declare_rows(T::LAYOUT, table, declaration)
            }

            fn give(&self, table: Option<&str>, reading: &mut Reading<'_>) -> Result<()> {
                let $rows = self;
                give_rows(T::LAYOUT, $blocks, table, reading)
            }

            fn take(table: Option<&str>, parts: &mut FrameParts<'_>) -> Result<Self> {
                match take_rows(T::LAYOUT, table, parts)? {
                    Some(table) => Self::from_table(&table),
                    None => Ok(Self::default()),
                }
            }
        }
    };
}

typed_rows!(Rows<T>, rows => std::slice::from_ref(rows.block()));
typed_rows!(Planar<T>, planar => planar.blocks());
typed_rows!(PlanarRecords<T, M>, planar => planar.blocks());

/// It is written with every column of its table that no other field takes.
impl FilePart for Block {
    const OUTLINE: Outline = Outline::Open;

    fn layouts() -> Vec<Layout> {
        Vec::new()
    }

    fn declare(_: Option<&str>, _: &mut Declaration<'_>) -> Result<()> {
        Ok(())
    }

    fn give(&self, table: Option<&str>, reading: &mut Reading<'_>) -> Result<()> {
        reading.tables.push_block(table.unwrap_or(DEFAULT_TABLE), self);
        Ok(())
    }

    fn take(table: Option<&str>, parts: &mut FrameParts<'_>) -> Result<Self> {
        let (table, columns) = parts.claim_rest(table);
        Self::new(with_columns(RowLayout::new(), &table, columns), &table, 0..table.len())
    }
}

impl<T: Columnar> FilePart for LongRows<T> {
    const OUTLINE: Outline = Outline::All(&[Outline::Row(T::LAYOUT), Outline::Open]);

    fn layouts() -> Vec<Layout> {
        vec![T::LAYOUT]
    }

    fn declare(table: Option<&str>, declaration: &mut Declaration<'_>) -> Result<()> {
        declare_rows(T::LAYOUT, table, declaration)
    }

    fn give(&self, table: Option<&str>, reading: &mut Reading<'_>) -> Result<()> {
        give_rows(T::LAYOUT, std::slice::from_ref(self.block()), table, reading)
    }

    fn take(table: Option<&str>, parts: &mut FrameParts<'_>) -> Result<Self> {
        parts.recoded(table, &Recoding::of_bits(T::LAYOUT), |parts| {
            parts.claim(table, &T::LAYOUT.into());
            let (table, more) = parts.claim_rest(table);
            Block::new(with_columns(T::LAYOUT.into(), &table, more), &table, 0..table.len()).map(Self::of)
        })
    }
}
