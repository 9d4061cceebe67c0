//! A frame that has everything a format can hold.

use crate::table::{Capabilities, TableSpec};
use crate::{Column, ColumnInfo, Frame, Table};

const ROWS: usize = 2;

pub(super) fn frame(capabilities: &Capabilities, index: usize) -> Frame {
    let specs =
        if capabilities.tables.is_empty() { capabilities.other_tables.as_slice() } else { &capabilities.tables };
    let time = capabilities.time.map(|dtype| index as f64 + if dtype.is_float() { 1.5 } else { 1.0 });
    Frame { time, tables: specs.iter().map(|spec| table(spec, index)).collect(), ..Frame::default() }
}

fn table(spec: &TableSpec, frame: usize) -> Table {
    let further = spec.rest.iter().flat_map(|rest| {
        let first = rest.dtypes[0];
        let last = rest.dtypes[rest.dtypes.len() - 1];
        [ColumnInfo::new("kind", first, 1), ColumnInfo::new("spin", last, rest.max_width.min(3))]
    });
    let in_slots = spec
        .slots
        .iter()
        .map(|slot| if slot.holds_labels { labels(&slot.name) } else { column(&slot.info(), slot.largest, frame) });
    let columns = in_slots.chain(further.map(|info| column(&info, None, frame)));
    Table::new(&spec.name, columns.collect()).expect("the columns of a format have different names")
}

/// A text format would read numbers in such a slot back as labels, so it gets labels from the start.
fn labels(name: &str) -> Column {
    let column = Column::new(name, Vec::from_iter(0..ROWS as u32));
    column.with_labels((0..ROWS).map(|code| format!("kind{code}"))).expect("each code has a label")
}

/// The values follow from the name, so that a field which moves takes them along. Every type holds them exactly.
fn column(info: &ColumnInfo, largest: Option<u64>, frame: usize) -> Column {
    let seed = seed_of(&info.name, frame);
    let fraction = if info.dtype.is_float() { 0.25 } else { 0.0 };
    let choices = largest.map_or(u64::MAX, |largest| largest.saturating_add(1));
    let number = |index: usize| ((1 + (seed + index) % 100) as u64 % choices) as f64 + fraction;
    let numbers: Vec<f64> = (0..ROWS * info.width).map(number).collect();
    let column = Column::from_values(&info.name, info.width, numbers.into()).and_then(|column| column.cast(info.dtype));
    column.expect("every type holds the numbers up to 100")
}

pub(super) fn seed_of(name: &str, frame: usize) -> usize {
    name.bytes().fold(frame, |seed, byte| (seed * 31 + usize::from(byte)) % 1009)
}
