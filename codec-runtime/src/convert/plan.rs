//! The planner: fits a frame to what a format can hold, and notes every difference.

use crate::model::STEP;
use std::collections::{HashMap, HashSet};

use crate::report::{ChangeKind, Notes};
use crate::table::{Capabilities, StoredFrame, StoredTable, bind_table, satisfies};
use crate::{Column, Element, Result, Table, with_values};

const NO_NAMES: [&str; 0] = [];

/// The frame as `format` holds it. Values are converted when they are loaded.
pub(super) fn fit(
    frame: &StoredFrame,
    capabilities: &Capabilities,
    format: &str,
    notes: &Notes,
) -> Result<StoredFrame> {
    let mut fitted = StoredFrame::new(fit_time(frame.time, capabilities, notes)?, Vec::new());
    let sources = assign_tables(frame, capabilities);
    for (spec, source) in capabilities.tables.iter().zip(&sources) {
        let table = match source {
            Some(index) => frame.tables[*index].clone(),
            None => Table::default().renamed(&spec.name).into(),
        };
        if table.name() != spec.name {
            let detail = format!("table `{}` to `{}`", table.name(), spec.name);
            notes.add(ChangeKind::TableRenamed, [table.name()], detail);
        }
        fitted.tables.push(bind_table(&table, spec, format, notes)?.renamed(&spec.name));
    }
    let assigned: HashSet<usize> = sources.into_iter().flatten().collect();
    for (index, table) in frame.tables.iter().enumerate() {
        if assigned.contains(&index) {
            continue;
        }
        match &capabilities.other_tables {
            Some(spec) => fitted.tables.push(bind_table(table, spec, format, notes)?),
            None if table.is_empty() => {}
            None => notes.add(ChangeKind::TableDropped, [table.name()], format_args!("table `{}`", table.name())),
        }
    }
    fitted.meta = frame.meta.clone();
    fitted.encoding = frame.encoding.clone();
    drop_foreign_meta(&mut fitted, capabilities, notes)?;
    for what in frame.omissions() {
        notes.advise(ChangeKind::Omitted, NO_NAMES, what);
    }
    notes.check()?;
    Ok(fitted)
}

fn drop_foreign_meta(frame: &mut StoredFrame, capabilities: &Capabilities, notes: &Notes) -> Result<()> {
    let is_held = |key: &str| capabilities.holds_all_meta || capabilities.meta_keys.iter().any(|held| held == key);
    let whole = frame.meta.clone();
    for (key, _) in whole.iter().filter(|(key, _)| !is_held(key)) {
        frame.meta.remove(key);
        let is_step = key == STEP || (whole.says_only_step(key) && whole.step().is_some());
        if !is_step {
            notes.add(ChangeKind::MetaDropped, [key], format_args!("the {key} metadata"));
        } else if !is_held(STEP) {
            notes.add(ChangeKind::MetaDropped, [key], "the step");
        }
    }
    // The step may have been in the section of another format.
    match whole.step() {
        Some(step) if is_held(STEP) && frame.meta.step().is_none() => frame.meta.insert(STEP, &step),
        _ => Ok(()),
    }
}

fn fit_time(time: Option<f64>, capabilities: &Capabilities, notes: &Notes) -> Result<Option<f64>> {
    let (time, dtype) = match (time, capabilities.time) {
        (Some(time), Some(dtype)) => (time, dtype),
        (Some(_), None) => {
            notes.add(ChangeKind::TimeDropped, NO_NAMES, "the time");
            return Ok(None);
        }
        (None, _) if capabilities.needs_time => {
            notes.add(ChangeKind::Filled, ["time"], "the time with 0");
            return Ok(Some(0.0));
        }
        (None, _) => return Ok(None),
    };
    let stored = Column::new("time", vec![if dtype.is_float() { time } else { time.round() }]).cast(dtype)?;
    let stored = with_values!(stored.values(), numbers => numbers[0].to_f64());
    if stored != time && !time.is_nan() {
        notes.add(ChangeKind::TimeRounded, NO_NAMES, format_args!("the time to {dtype}"));
    }
    Ok(Some(stored))
}

/// The frame's table for each of the format's: that of its name, and for the default table the first that it can fill.
fn assign_tables(frame: &StoredFrame, capabilities: &Capabilities) -> Vec<Option<usize>> {
    let specs = &capabilities.tables;
    let index_of: HashMap<&str, usize> =
        frame.tables.iter().enumerate().rev().map(|(index, table)| (table.name(), index)).collect();
    let mut sources: Vec<Option<usize>> = specs.iter().map(|spec| index_of.get(spec.name.as_str()).copied()).collect();
    let Some(default) = frame.default_index().filter(|default| !sources.contains(&Some(*default))) else {
        return sources;
    };
    let table: &StoredTable = &frame.tables[default];
    let free = || (0..specs.len()).filter(|&index| sources[index].is_none());
    let keeps_other_tables = capabilities.other_tables.is_some();
    let is_main = |&index: &usize| specs[index].name == crate::model::DEFAULT_TABLE;
    let chosen = if !keeps_other_tables && let Some(main) = free().find(is_main) {
        Some(main)
    } else if let Some(filled) = free().find(|&index| satisfies(table, &specs[index])) {
        Some(filled)
    } else if !keeps_other_tables && sources.iter().all(Option::is_none) {
        // Where nothing at all would be written, the first table's error says what is lacking.
        free().next()
    } else {
        None
    };
    if let Some(index) = chosen {
        sources[index] = Some(default);
    }
    sources
}
