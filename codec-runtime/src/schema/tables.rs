//! The tables that the fields of a file struct fill.

use std::collections::BTreeMap;

use crate::bulk::BlockTable;
use crate::table::StoredTable;
use crate::{Block, Recoding, Result};

/// In order of their first blocks.
#[derive(Default)]
pub(crate) struct Tables {
    shares: Vec<(String, Vec<Share>)>,
    index_of: BTreeMap<String, usize>,
}

/// What one field adds to a table.
enum Share {
    Block(Block),
    #[cfg(feature = "text")]
    Text(crate::TextTable),
    Table(StoredTable),
}

impl Share {
    fn first_column_and_rows(&self) -> (Option<&str>, usize) {
        let (first, rows) = match self {
            Self::Block(block) => (block.layout().columns().next(), block.len()),
            #[cfg(feature = "text")]
            Self::Text(text) => (text.columns().first(), text.len()),
            Self::Table(table) => (table.info().columns.first(), table.len()),
        };
        (first.map(|column| column.name.as_str()), rows)
    }
}

impl Tables {
    fn shares_of(&mut self, name: &str) -> &mut Vec<Share> {
        let index = *self.index_of.entry(name.to_owned()).or_insert(self.shares.len());
        if index == self.shares.len() {
            self.shares.push((name.to_owned(), Vec::new()));
        }
        &mut self.shares[index].1
    }

    pub(crate) fn push_block(&mut self, name: &str, block: &Block) {
        self.shares_of(name).push(Share::Block(block.clone()));
    }

    #[cfg(feature = "text")]
    pub(super) fn push_text(&mut self, name: &str, text: &crate::TextTable) {
        self.shares_of(name).push(Share::Text(text.clone()));
    }

    pub(crate) fn push_table(&mut self, table: StoredTable) {
        let name = table.name().to_owned();
        self.shares_of(&name).push(Share::Table(table));
    }

    /// Adds the tables of one field, of which that named `recoded` is not as it is stored.
    pub(super) fn push_recoded(&mut self, field: Self, recoded: &str, recoding: &Recoding) -> Result<()> {
        for (name, mut shares) in field.shares {
            if name != recoded {
                self.shares_of(&name).append(&mut shares);
                continue;
            }
            // Scalars that lie side by side are a vector already, and then grouping them costs nothing.
            for (vector, scalars) in recoding.leading_groups() {
                let grouped = |share: &Share| match share {
                    Share::Block(block) => block.grouped(vector, scalars).map(Share::Block),
                    #[cfg(feature = "text")]
                    Share::Text(text) => text.grouped(vector, scalars).map(Share::Text),
                    Share::Table(_) => None,
                };
                if let Some(grouped) = shares.iter().map(grouped).collect() {
                    shares = grouped;
                }
            }
            self.push_table(recoding.decode(join(&name, &shares)?)?);
        }
        Ok(())
    }

    pub(super) fn append(&mut self, field: Self) {
        for (name, mut shares) in field.shares {
            self.shares_of(&name).append(&mut shares);
        }
    }

    /// The rows of all its tables, if it has any. Shares that lie side by side are counted once.
    pub(super) fn rows(&self) -> Option<usize> {
        let rows_of = |shares: &[Share]| -> usize {
            let leading = shares.first().map(|share| share.first_column_and_rows().0);
            let shapes = shares.iter().map(Share::first_column_and_rows);
            shapes.filter(|(column, _)| Some(*column) == leading).map(|(_, rows)| rows).sum()
        };
        self.shares.iter().map(|(_, shares)| rows_of(shares)).reduce(|sum, rows| sum + rows)
    }

    /// The shares that do not have this many rows, and those that do.
    pub(super) fn split_by_rows(self, rows_of: impl Fn(&str) -> Option<usize>) -> (Self, Self) {
        let (mut others, mut fitting) = (Self::default(), Self::default());
        for (name, shares) in self.shares {
            for share in shares {
                let fits = rows_of(&name) == Some(share.first_column_and_rows().1);
                if fits { &mut fitting } else { &mut others }.shares_of(&name).push(share);
            }
        }
        (others, fitting)
    }

    pub(super) fn finish(self) -> Result<Vec<StoredTable>> {
        self.shares.iter().map(|(name, shares)| join(name, shares)).collect()
    }
}

fn join(name: &str, shares: &[Share]) -> Result<StoredTable> {
    match shares {
        [Share::Table(only)] => return Ok(only.clone()),
        #[cfg(feature = "text")]
        [Share::Text(only)] => return Ok(only.table().clone().renamed(name)),
        _ => {}
    }
    let mut table = BlockTable::new(name);
    for share in shares {
        match share {
            Share::Block(block) => table.push(block)?,
            #[cfg(feature = "text")]
            Share::Text(text) => table.push_table(text.table())?,
            Share::Table(other) => table.push_table(other)?,
        }
    }
    table.finish()
}
