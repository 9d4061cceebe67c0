//! Keeps the header and the blocks true to each other.

use codec_runtime::prelude::*;
use codec_runtime::{Error, Reading, Result, Writing};

use super::header::table_of;
use super::kinds::{ENTROPY, NEEDED, kinds, label_of, order};
use super::layout::{Array, Header, Label, Snapshot};
use super::{WriteOptions, columns};

impl Array {
    pub(super) fn column(&self) -> &str {
        let stored = self.shares.first().and_then(|share| share.layout().columns().next());
        stored.map_or(&self.shape.column, |column| &column.name)
    }

    pub(super) fn size(&self) -> usize {
        self.shares.iter().map(|share| share.len() * share.layout().size()).sum()
    }
}

impl Label {
    pub(super) fn new(name: &str, size: usize) -> Result<Record<Self>> {
        Ok(Self { name: format!("{name:4}").parse()?, size: (size + 8).try_into()? }.into())
    }
}

impl Snapshot {
    pub(super) fn apply_header(&self, reading: &mut Reading) -> Result<()> {
        let types = self.header.types(self.gadget4.as_deref());
        let mut needed = kinds(false).into_iter().take(NEEDED).filter(|kind| kind.has_rows(&types));
        if let Some(kind) = needed.find(|kind| !self.order.contains(&kind.column.into())) {
            // Only format 2 can leave a block out on purpose.
            if self.label.is_none() || kind.column == "position" {
                return Err(Error::truncated(format_args!("the file ends before the block `{}`", kind.label)));
            }
            reading.warn(format_args!("there is no block `{}`, so the file may be cut off", kind.label));
        }
        for warning in self.arrays.iter().filter_map(|array| array.shape.doubt.as_ref()) {
            reading.warn(warning);
        }
        // Initial conditions often leave the totals 0.
        let has_totals = types.iter().any(|own| own.total > 0);
        for (index, own) in types.iter().enumerate() {
            if own.mass != 0.0 {
                reading.fill(&table_of(index), "mass", own.mass);
            }
            if has_totals {
                reading.expect_rows(&table_of(index), own.total);
            }
        }
        Ok(())
    }

    pub(super) fn complete(&mut self, writing: &Writing<WriteOptions>) -> Result<()> {
        let frame = writing.frame();
        let mut types = columns::types(frame)?;
        let mut is_changed = self.header.files > 1;
        for (index, own) in types.iter_mut().enumerate() {
            let count = frame.table(&table_of(index)).map_or(0, |table| table.len()).try_into()?;
            is_changed |= count != std::mem::replace(&mut own.count, count);
        }
        if is_changed {
            for own in &mut types {
                own.total = own.count.into();
            }
            self.header.set_one_file();
        }
        self.header.set_types(&types);
        if let Some(masses) = self.arrays.iter_mut().find(|array| array.column() == "mass") {
            let own: Vec<String> = (0..types.len()).filter(|&index| types[index].mass == 0.0).map(table_of).collect();
            masses.shares.retain(|share| own.iter().any(|table| table == share.name()));
        }
        self.arrays.retain(|array| array.size() > 0);
        let is_labelled = columns::is_labelled(writing.options(), frame)?;
        self.order_blocks(is_labelled);
        let mut size = Header::LAYOUT.size();
        if let Some(gadget4) = &mut self.gadget4 {
            gadget4.follow(&self.header, &types);
            size = gadget4.size();
        }
        self.label = is_labelled.then(|| Label::new("HEAD", size)).transpose()?;
        Ok(())
    }

    /// Keeps the source's order where readers can follow it. Otherwise the order and the flags are the usual ones.
    fn order_blocks(&mut self, is_labelled: bool) {
        let has = |column: &str| self.arrays.iter().any(|array| array.column() == column);
        if self.order.contains(&ENTROPY.column.into()) {
            self.header.has_entropy = if has(ENTROPY.column) { self.header.has_entropy.max(1) } else { 0 };
        }
        let is_as_source = self.order.len() == self.arrays.len() && self.order.iter().all(|column| has(column));
        let keeps_order = is_labelled || (is_as_source && self.label.is_none());
        let is_cooled = has("NE") && has("NH") && self.gadget4.is_none();
        if !keeps_order {
            self.header.has_cooling = (has("NE") || has("NH")).into();
            self.header.has_star_formation = has("SFR").into();
            self.header.has_ages = has("AGE").into();
            self.header.has_metals = has("Z").into();
        }
        self.arrays.sort_by_key(|array| {
            let column = array.column();
            let in_source = self.order.iter().position(|own| own == column).unwrap_or(usize::MAX);
            let usual = order(is_cooled).iter().position(|label| *label == label_of(column)).unwrap_or(usize::MAX);
            if keeps_order { [in_source, usual] } else { [usual, in_source] }
        });
    }
}
