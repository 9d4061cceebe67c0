//! The field arrays that keep a frame's box and the texts of its labels. VTK has no place of its own for either.

use codec_runtime::format::{StoredFrame, StoredTable};
use codec_runtime::{Column, DType, Result, SimulationBox};

use super::read::Points;

/// The key of the box in a frame's metadata.
pub const BOX_KEY: &str = "box";

const ORIGIN: &str = "box_origin";
const EDGES: &str = "box_edges";
const PERIODIC: &str = "box_periodic";
/// The strings `element_labels` are the texts of the codes in the point array `element`.
const LABELS: &str = "_labels";

/// The arrays of a frame that has been fitted. One of strings is a column of labels.
pub fn arrays_of(frame: &StoredFrame, table: &StoredTable) -> Result<Vec<Column>> {
    let mut arrays = Vec::new();
    if let Some(cell) = frame.meta.get::<SimulationBox>(BOX_KEY)? {
        arrays.push(Column::new(ORIGIN, vec![cell.origin]));
        arrays.push(Column::new(EDGES, cell.edges.to_vec()));
        arrays.push(Column::new(PERIODIC, vec![cell.periodic.map(u8::from)]));
    }
    for column in &table.info().columns {
        if let Some(texts @ [_, ..]) = column.labels() {
            let codes: Vec<u32> = (0..texts.len().try_into()?).collect();
            arrays.push(Column::new(format!("{}{LABELS}", column.name), codes).with_labels(texts)?);
        }
    }
    Ok(arrays)
}

/// Whether a field array may be one of these, and is thus worth reading.
pub fn is_known(name: &str, has_strings: bool, values: usize) -> bool {
    if has_strings { name.ends_with(LABELS) } else { [ORIGIN, EDGES, PERIODIC].contains(&name) && values <= 9 }
}

/// What a frame says of a field array that it has no place for.
pub fn left_out(name: &str) -> String {
    format!("the field array `{name}`")
}

impl Points {
    /// Takes the box and the labels from these arrays. Any that is of no use is left out.
    pub fn take_fields(&mut self, mut arrays: Vec<Column>) {
        if let Some(cell) = box_in(&arrays) {
            self.cell = Some(cell);
            arrays.retain(|array| ![ORIGIN, EDGES, PERIODIC].contains(&array.name()));
        }
        for array in arrays {
            let owner = array.name().strip_suffix(LABELS);
            let codes = self.columns.iter_mut().find(|column| Some(&*column.name) == owner);
            match (codes, array.texts()) {
                (Some(codes), Some(texts)) if (codes.dtype, codes.width, codes.labels()) == (DType::U32, 1, None) => {
                    *codes = codes.clone().with_labels(texts);
                }
                _ => self.omitted.push(left_out(array.name())),
            }
        }
    }
}

fn box_in(arrays: &[Column]) -> Option<SimulationBox> {
    let vectors = |name| {
        let array = arrays.iter().find(|array| array.name() == name && array.width() == 3)?;
        array.cast(DType::F64).ok()?.into_values().into_vec::<[f64; 3]>()
    };
    let [origin] = vectors(ORIGIN)?[..] else { return None };
    let [periodic] = vectors(PERIODIC)?[..] else { return None };
    let edges = vectors(EDGES)?.try_into().ok()?;
    Some(SimulationBox { origin, edges, periodic: periodic.map(|flag| flag != 0.0) })
}
