//! The one rule by which views, selections and writers find a column, and split a vector.
//!
//! It has two steps. The first takes a name literally: as it is, in any letter case, or with the components that we
//! write ourselves. The second understands how other programs spell it, and refuses to choose between two candidates.

mod advice;
mod spelled;
mod spelling;
mod vocabulary;

use std::cell::OnceCell;
use std::collections::HashMap;

use self::spelled::Spelled;
use self::spelling::Spelling;
use super::{ColumnInfo, DType};
use crate::Result;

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

/// The narrowest type that holds all of these components.
pub(crate) fn common_dtype(columns: &[ColumnInfo], components: &[Component]) -> DType {
    let types: Vec<DType> = components.iter().map(|component| columns[component.column].dtype).collect();
    DType::holding(&types, DType::ALL).unwrap_or(DType::F64)
}

/// Finds names among the columns of one table. Keep it for all of them: it indexes the columns once.
pub(crate) struct Finder<'a> {
    columns: &'a [ColumnInfo],
    exact: HashMap<&'a str, usize>,
    /// By the name in lower case. `None` where there is `Mass` beside `MASS`, since either could be meant.
    folded: OnceCell<HashMap<String, Option<usize>>>,
    spelled: OnceCell<Spelled>,
}

impl<'a> Finder<'a> {
    pub(crate) fn new(columns: &'a [ColumnInfo]) -> Self {
        let exact = columns.iter().map(|column| column.name.as_str()).zip(0..).collect();
        Self { columns, exact, folded: OnceCell::new(), spelled: OnceCell::new() }
    }

    pub(crate) fn columns(&self) -> &'a [ColumnInfo] {
        self.columns
    }

    /// The numbers that the first of these names stands for, else those of one of its aliases, which follow it.
    ///
    /// It is an error if two sets of columns are equally likely to be meant.
    pub(crate) fn find(&self, names: &[&str]) -> Result<Option<Vec<Component>>> {
        if let Some(components) = names.iter().find_map(|name| self.literally(name)) {
            return Ok(Some(components));
        }
        for name in names {
            if let Some(components) = self.as_others_spell(name)? {
                return Ok(Some(components));
            }
        }
        Ok(None)
    }

    fn literally(&self, name: &str) -> Option<Vec<Component>> {
        if let Some(column) = self.by_name(name) {
            return Some(self.components_of(&[column]));
        }
        if let Some(columns) = self.by_component_names(name) {
            return Some(self.components_of(&columns));
        }
        let (vector, index) = as_component(name)?;
        let columns = match self.by_name(vector) {
            Some(column) => vec![column],
            None => self.by_component_names(vector)?,
        };
        self.component_of(&columns, index).map(|component| vec![component])
    }

    fn as_others_spell(&self, name: &str) -> Result<Option<Vec<Component>>> {
        let spelling = Spelling::of(name);
        if let Some(columns) = self.only_candidate(name, &spelling.key)? {
            return Ok(Some(self.components_of(&columns)));
        }
        if let Some(&component) = self.spelled().named.get(&spelling.key) {
            return Ok(Some(vec![component]));
        }
        // The name may itself be a component, as `nx` is of `normal`. A number would not say where counting starts.
        for part in spelling.parts.iter().filter(|part| part.mark.is_axis()) {
            let vector = vocabulary::by_stem(&part.stem).map_or(part.stem.as_str(), |term| term.name);
            let columns = match self.by_name(vector) {
                Some(column) => Some(vec![column]),
                None => self.by_component_names(vector),
            };
            let columns = match columns {
                Some(columns) => Some(columns),
                None => self.only_candidate(vector, vector)?,
            };
            if let Some(component) = columns.and_then(|columns| self.component_of(&columns, part.index)) {
                return Ok(Some(vec![component]));
            }
        }
        Ok(None)
    }

    fn only_candidate(&self, name: &str, key: &str) -> Result<Option<Vec<usize>>> {
        let mut candidates = self.spelled().candidates(key, self.columns);
        if candidates.len() > 1 {
            return Err(self.ambiguity(name, &candidates));
        }
        Ok(candidates.pop())
    }

    fn spelled(&self) -> &Spelled {
        self.spelled.get_or_init(|| Spelled::new(self.columns))
    }

    fn by_name(&self, name: &str) -> Option<usize> {
        if let Some(&column) = self.exact.get(name) {
            return Some(column);
        }
        let folded = self.folded.get_or_init(|| {
            let mut folded = HashMap::new();
            for (column, info) in self.columns.iter().enumerate() {
                folded.entry(lower_case(&info.name)).and_modify(|found| *found = None).or_insert(Some(column));
            }
            folded
        });
        *folded.get(&lower_case(name))?
    }

    /// The scalars `name_x`, `name_y`, ..., or `name_0`, `name_1`, ..., or those of the customary names.
    fn by_component_names(&self, name: &str) -> Option<Vec<usize>> {
        let gather = |names: &mut dyn Iterator<Item = String>| {
            let scalar = |name: String| self.by_name(&name).filter(|&column| self.columns[column].width == 1);
            let columns: Vec<usize> = names.map_while(scalar).collect();
            (columns.len() > 1).then_some(columns)
        };
        gather(&mut AXES.iter().map(|axis| format!("{name}_{axis}")))
            .or_else(|| gather(&mut (0..).map(|index| format!("{name}_{index}"))))
            .or_else(|| {
                let (_, prefix) = CUSTOMARY.iter().find(|(vector, _)| vector.eq_ignore_ascii_case(name))?;
                gather(&mut AXES[..3].iter().map(|axis| format!("{prefix}{axis}")))
            })
    }

    fn components_of(&self, columns: &[usize]) -> Vec<Component> {
        let of_column = |&column: &usize| (0..self.columns[column].width).map(move |index| Component { column, index });
        columns.iter().flat_map(of_column).collect()
    }

    /// One number of a vector that is one wide column, or several scalars.
    fn component_of(&self, columns: &[usize], index: usize) -> Option<Component> {
        match *columns {
            [column] => {
                let width = self.columns[column].width;
                (width > 1 && index < width).then_some(Component { column, index })
            }
            _ => columns.get(index).map(|&column| Component { column, index: 0 }),
        }
    }
}

/// Unlike `str::to_lowercase`, it treats a letter the same wherever it stands.
fn lower_case(name: &str) -> String {
    name.chars().flat_map(char::to_lowercase).collect()
}

/// The vector and the index that `position_y`, `stress_4` or `vx` names.
fn as_component(name: &str) -> Option<(&str, usize)> {
    let axis = |suffix: &str| AXES.iter().position(|axis| axis.eq_ignore_ascii_case(suffix));
    match name.rsplit_once('_') {
        Some((vector, suffix)) => Some((vector, axis(suffix).or_else(|| suffix.parse().ok())?)),
        None => CUSTOMARY.iter().find_map(|(vector, prefix)| Some((*vector, axis(name.strip_prefix(prefix)?)?))),
    }
}
