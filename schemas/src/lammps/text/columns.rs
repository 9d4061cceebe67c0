//! The types of a text dump's columns. The file does not state them, so they follow from the names.

use codec_runtime::format::{Buffers, Slot, StoredFrame, StoredTable, TableSpec};
use codec_runtime::text::label_as_word;
use codec_runtime::{ColumnInfo, DType, Result, TextLayout};

use super::layout::Values;
use crate::header_words::{is_text, source_table};
use crate::lammps::names::{Names, is_coordinate, is_from_dump, usual};

const WHOLE: [&str; 7] = ["id", "type", "mol", "proc", "ix", "iy", "iz"];
const TEXT: [&str; 2] = ["element", "typelabel"];
const REAL: [&str; 9] = ["vx", "vy", "vz", "fx", "fy", "fz", "q", "mass", "radius"];
/// Those of computes, fixes and variables.
const REAL_PREFIXES: [&str; 3] = ["c_", "f_", "v_"];

/// It goes for `type_2` too, which is what a second `type` is called.
fn is_whole(name: &str) -> bool {
    let repeated = name.rsplit_once('_').filter(|(_, number)| number.parse::<usize>().is_ok_and(|number| number > 1));
    WHOLE.contains(&repeated.map_or(name, |(first_name, _)| first_name))
}

/// Whether a column is labels, given its field in the first row. Where LAMMPS writes numbers only, a word is damage.
fn is_labels(name: &str, first_field: &str) -> bool {
    let is_always_number = (is_whole(name) && !name.starts_with("type"))
        || is_coordinate(name)
        || REAL.contains(&name)
        || REAL_PREFIXES.iter().any(|prefix| name.starts_with(prefix));
    TEXT.contains(&name) || (!is_always_number && is_text(first_field))
}

pub(super) fn row(names: &Names, first_row: Option<&Values<Vec<String>>>) -> TextLayout {
    let first_row = first_row.map_or(&[][..], |line| line);
    let names = if names.0.is_empty() { &Names::numbered(first_row.len()) } else { names };
    let add = |row: TextLayout, (index, name): (usize, &String)| {
        if is_labels(name, first_row.get(index).map_or("", String::as_str)) {
            return row.labels(name);
        }
        row.column(name, if is_whole(name) { DType::I64 } else { DType::F64 }, 1)
    };
    names.0.iter().enumerate().fold(TextLayout::new().skipping_comments(), add)
}

/// Each column gets the type that it will be read with.
pub(super) fn holds((): &(), frame: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    let source = source_table(frame);
    let infos = source.map_or(&[][..], |table| &table.info().columns);
    let keeps_labels = match source {
        Some(table) => labels_read_back(table)?,
        None => true,
    };
    let whole = |name: &str| {
        let slot = Slot::new(name, DType::I64, 1).optional();
        if keeps_labels || TEXT.contains(&name) { slot.or_labels() } else { slot }
    };

    let mut identity = vec![whole("id").or_counting_from(1)];
    let mut identity_names = vec!["id", "type"];
    if infos.iter().any(is_element) {
        // OVITO names each type after its element, so one type for all would make them all one element.
        identity.extend([whole("type"), whole("element")]);
        identity_names.push("element");
    } else {
        identity.push(whole("type").or_filled(1_u8));
    }
    if is_from_dump(frame) {
        identity_names.clear();
    }
    let names = infos.iter().map(|info| info.name.as_str()).filter(|name| !identity_names.contains(name));
    let other_wholes = names.filter(|name| is_whole(name) || TEXT.contains(name)).map(whole);

    let table = usual("lammps", frame, identity).slots(other_wholes).scalars(&[DType::F64]);
    Ok(vec![if keeps_labels { table.labels() } else { table }])
}

fn is_element(info: &ColumnInfo) -> bool {
    info.labels().is_some() && info.name == "element"
}

/// Whether a reader will know each column of labels by its name or by its first row. If not, they become codes.
fn labels_read_back(table: &StoredTable) -> Result<bool> {
    for (index, info) in table.info().columns.iter().enumerate() {
        if info.labels().is_none() || table.is_empty() {
            continue;
        }
        let first_row = table.load_part(0..1, &[index], &mut Buffers::default())?;
        let first_label = first_row.columns()[0].texts().and_then(|mut texts| texts.next());
        if !is_labels(&info.name, &label_as_word(first_label.unwrap_or_default())) {
            return Ok(false);
        }
    }
    Ok(true)
}
