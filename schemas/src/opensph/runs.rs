//! Which values OpenSPH can read back from a run-length array.
//!
//! Its writer starts a run where the bytes of two neighbours are equal. Its reader expects one where their values
//! are, and does not look at a vector's `h`. Where the two disagree, it takes a value for a count, or a count for a value.

use codec_runtime::Table;

/// The vectors of a data file, each with its fourth component.
const VECTORS: [(&str, &str); 2] = [("position", "h"), ("velocity", "h_dt")];

/// A column on whose runs the writer and the reader disagree.
pub(super) fn misread_column(table: &Table) -> Option<&str> {
    let floats = |name: &str| table.column(name)?.as_slice::<f32>();
    for column in table.columns() {
        let name = column.name();
        if VECTORS.iter().any(|(_, fourth)| *fourth == name) {
            continue;
        }
        let fourth = VECTORS.iter().find(|(vector, _)| *vector == name).and_then(|(_, fourth)| floats(fourth));
        if floats(name).is_some_and(|values| has_disagreement(values, column.width(), fourth)) {
            return Some(name);
        }
    }
    None
}

fn has_disagreement(values: &[f32], width: usize, fourth: Option<&[f32]>) -> bool {
    let same_bytes = |one: &[f32], other: &[f32]| one.iter().zip(other).all(|(a, b)| a.to_bits() == b.to_bits());
    let rows = values.chunks_exact(width);
    rows.clone().zip(rows.skip(1)).enumerate().any(|(row, (one, next))| {
        let has_same_fourth = fourth.is_none_or(|fourth| fourth[row].to_bits() == fourth[row + 1].to_bits());
        let is_written_as_run = same_bytes(one, next) && has_same_fourth;
        let is_read_as_run = one == next;
        is_written_as_run != is_read_as_run
    })
}
