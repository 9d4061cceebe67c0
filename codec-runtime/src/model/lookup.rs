//! The one rule by which views and writers find a column, and split a vector.

use super::{ColumnInfo, DType};

const AXES: [&str; 4] = ["x", "y", "z", "w"];

/// Vectors whose components have customary names of their own, by prefix: `x`, `vx`.
const CUSTOMARY: [(&str, &str); 2] = [("position", ""), ("velocity", "v")];

/// One number of each row of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Component {
    pub column: usize,
    pub index: usize,
}

/// The name that a flat format gives to a component of a vector.
pub(crate) fn component_name(name: &str, index: usize, width: usize) -> String {
    match width {
        2 | 3 => format!("{name}_{}", AXES[index]),
        _ => format!("{name}_{index}"),
    }
}

/// The numbers that `name` stands for among these columns.
pub(crate) fn find(columns: &[ColumnInfo], name: &str) -> Option<Vec<Component>> {
    by_name(columns, name)
        .map(|column| (0..columns[column].width).map(|index| Component { column, index }).collect())
        .or_else(|| from_components(columns, name))
        .or_else(|| inside_vector(columns, name).map(|component| vec![component]))
}

/// The narrowest type that holds all of these components.
pub(crate) fn common_dtype(columns: &[ColumnInfo], components: &[Component]) -> DType {
    let types: Vec<DType> = components.iter().map(|component| columns[component.column].dtype).collect();
    DType::holding(&types, DType::ALL).unwrap_or(DType::F64)
}

fn by_name(columns: &[ColumnInfo], name: &str) -> Option<usize> {
    fn folded(name: &str) -> impl Iterator<Item = char> {
        name.chars().flat_map(char::to_lowercase)
    }
    columns.iter().position(|column| column.name == name).or_else(|| {
        let mut matches = (0..columns.len()).filter(|&index| folded(&columns[index].name).eq(folded(name)));
        // `Mass` beside `MASS`: either could be meant, so neither is taken.
        matches.next().filter(|_| matches.next().is_none())
    })
}

fn from_components(columns: &[ColumnInfo], name: &str) -> Option<Vec<Component>> {
    let gather = |names: &mut dyn Iterator<Item = String>| {
        let scalars = names.map_while(|name| by_name(columns, &name).filter(|&column| columns[column].width == 1));
        let components: Vec<Component> = scalars.map(|column| Component { column, index: 0 }).collect();
        (components.len() > 1).then_some(components)
    };
    gather(&mut AXES.iter().map(|axis| format!("{name}_{axis}")))
        .or_else(|| gather(&mut (0..).map(|index| format!("{name}_{index}"))))
        .or_else(|| {
            let (_, prefix) = CUSTOMARY.iter().find(|(vector, _)| vector.eq_ignore_ascii_case(name))?;
            gather(&mut AXES[..3].iter().map(|axis| format!("{prefix}{axis}")))
        })
}

/// `position_y`, `stress_4` or `vx`, as a part of a wider column.
fn inside_vector(columns: &[ColumnInfo], name: &str) -> Option<Component> {
    let axis = |suffix: &str| AXES.iter().position(|axis| axis.eq_ignore_ascii_case(suffix));
    let (vector, index) = match name.rsplit_once('_') {
        Some((vector, suffix)) => (vector, axis(suffix).or_else(|| suffix.parse().ok())?),
        None => CUSTOMARY.iter().find_map(|(vector, prefix)| Some((*vector, axis(name.strip_prefix(prefix)?)?)))?,
    };
    let components = match by_name(columns, vector) {
        Some(column) => (0..columns[column].width).map(|index| Component { column, index }).collect(),
        None => from_components(columns, vector)?,
    };
    components.get(index).copied().filter(|_| components.len() > 1)
}
