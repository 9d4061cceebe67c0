//! Frames that differ from the sample in one respect, since a writer can be right for a full frame alone.

use std::path::Path;

use super::round_trip::check_by_name;
use super::{Sample, SampleFiles};
use crate::model::BOX;
use crate::table::{Absent, Capabilities, Slot};
use crate::{ErrorKind, Frame, Registry, SimulationBox, Table};

#[track_caller]
pub(super) fn check(registry: &Registry, sample: &Sample) {
    let format = &registry.formats()[0];
    let name = Path::new("sample").with_extension(format.description().extensions.first().unwrap_or(&""));
    let check = |what: &str, vary: &dyn Fn(&mut Frame)| {
        let mut frames = sample.frames.clone();
        frames.iter_mut().for_each(vary);
        match SampleFiles::write(registry, &name, &frames, &sample.options) {
            Ok(files) => drop(check_by_name(registry, &frames, &files, what)),
            Err(refusal) if matches!(refusal.kind(), ErrorKind::Missing | ErrorKind::Unsupported) => {}
            Err(error) => panic!("writing {what}: {error}"),
        }
    };
    for (table, columns) in optional_blocks(&format.capabilities().unwrap_or_default()) {
        let what = format!("the sample without `{}`", columns.join("`, `"));
        check(&what, &|frame| remove_columns(frame, &table, &columns));
    }
    check("the sample with a further table", &add_table);
    check("the sample with a box", &add_box);
}

/// The columns that are absent together, with their table.
fn optional_blocks(capabilities: &Capabilities) -> Vec<(String, Vec<String>)> {
    let mut blocks = Vec::new();
    for table in &capabilities.tables {
        let is_one_block = |a: &Slot, b: &Slot| a.group.is_some() && a.group == b.group;
        for slots in table.slots.chunk_by(is_one_block) {
            if slots[0].group.is_some() || slots[0].absent == Absent::Skip {
                blocks.push((table.name.clone(), slots.iter().map(|slot| slot.name.clone()).collect()));
            }
        }
    }
    blocks
}

fn remove_columns(frame: &mut Frame, name: &str, absent: &[String]) {
    for table in frame.tables.iter_mut().filter(|table| table.name() == name) {
        let kept = table.columns().iter().filter(|column| !absent.iter().any(|name| name == column.name()));
        *table = Table::new(name, kept.cloned().collect()).expect("these columns were a table");
    }
}

/// It has the columns of the first, since a format that mixes tables up is likeliest to do it with those.
fn add_table(frame: &mut Frame) {
    let further = frame.tables.first().map(|table| table.clone().renamed("further"));
    frame.tables.extend(further);
}

/// A cube that every format with a box can hold in some way. It has room for the made-up positions.
fn add_box(frame: &mut Frame) {
    let cube = SimulationBox { periodic: [true; 3], ..SimulationBox::between([[0.0, 256.0]; 3]) };
    frame.meta.insert(BOX, &cube).expect("a box is metadata");
}
