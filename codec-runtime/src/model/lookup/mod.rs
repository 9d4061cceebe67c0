//! The one rule by which views, selections and writers find a column, and split a vector.
//!
//! It has two steps. The first takes a name literally: as it is, in any letter case, or with the components that we
//! write ourselves. The second understands how other programs spell it, and refuses to choose between two candidates.

mod advice;
mod quantities;
mod spelled;
mod spelling;
mod vocabulary;

use std::cell::OnceCell;
use std::collections::HashMap;

pub(crate) use self::quantities::ROTATION;
pub use self::quantities::{Convention, Quantities};
use self::spelled::Spelled;
use self::spelling::{Mark, Spelling};
pub use self::vocabulary::Quantity;
use self::vocabulary::Term;
pub(super) use self::vocabulary::{TYPE_FROM_ZERO, UNWRAPPED};
use super::{ColumnInfo, DType};
use crate::Result;

const AXES: [&str; 4] = ["x", "y", "z", "w"];

/// So few are searched faster than they are indexed, which counts in a run of many small frames.
const FEW_COLUMNS: usize = 16;

/// Vectors whose components have customary names of their own, by prefix: `x`, `vx`.
const CUSTOMARY: [(&str, &str); 2] = [("position", ""), ("velocity", "v")];

/// One number of each row of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Component {
    pub column: usize,
    pub index: usize,
}

/// The name that a flat format gives to a component of a vector.
pub(crate) fn component_name(column: &ColumnInfo, index: usize) -> String {
    let name = &column.name;
    // Programs differ in where they count w.
    if let Some(axes) = column.rotation_axes() {
        return format!("{name}_{}", axes[index]);
    }
    match column.width {
        2 | 3 => format!("{name}_{}", AXES[index]),
        _ => format!("{name}_{index}"),
    }
}

/// Which component of a rotation a scalar column is, if its format or its name says so.
pub(super) fn rotation_axis(column: &ColumnInfo) -> Option<&'static str> {
    let place = |names: &[&str]| names.iter().position(|name| *name == column.name);
    if let Some(convention) = column.convention().filter(|it| it.quantity == Quantity::Orientation) {
        return convention.axes().get(place(convention.names())?).copied();
    }
    if let Some(index) = Quantity::Orientation.term().scalars.iter().find_map(|names| place(names)) {
        return Some(ROTATION[index]);
    }
    let part = Spelling::of(&column.name).parts.into_iter().find(|part| part.mark == Mark::AxisLast)?;
    Some(AXES[part.index])
}

/// The narrowest type that holds all of these components.
pub(crate) fn common_dtype(columns: &[ColumnInfo], components: &[Component]) -> DType {
    let types: Vec<DType> = components.iter().map(|component| columns[component.column].dtype).collect();
    DType::holding(&types, DType::ALL).unwrap_or(DType::F64)
}

/// Finds names among the columns of one table. Keep it for all of them: it indexes the columns once.
pub(crate) struct Finder<'a> {
    columns: &'a [ColumnInfo],
    exact: OnceCell<HashMap<&'a str, usize>>,
    /// By the name in lower case. `None` where there is `Mass` beside `MASS`, since either could be meant.
    folded: OnceCell<HashMap<String, Option<usize>>>,
    spelled: OnceCell<Spelled>,
}

impl<'a> Finder<'a> {
    pub(crate) fn new(columns: &'a [ColumnInfo]) -> Self {
        Self { columns, exact: OnceCell::new(), folded: OnceCell::new(), spelled: OnceCell::new() }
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

    /// The numbers of a quantity, if they are whole columns that can hold it. The word of their format goes first.
    pub(crate) fn quantity(&self, quantity: Quantity) -> Result<Option<Vec<Component>>> {
        let term = quantity.term();
        let found = match self.by_convention(term) {
            Some(columns) => Some(self.components_of(&columns)),
            None => self.find(&[&[quantity.name()], term.aliases].concat())?,
        };
        let Some(found) = found.filter(|found| term.has_width(found.len())) else { return Ok(None) };
        let can_hold = |component: &Component| {
            let info = &self.columns[component.column];
            let is_kind = matches!(quantity, Quantity::Id | Quantity::Type | Quantity::Species);
            (info.width == 1 || info.width == found.len()) && (is_kind || info.labels().is_none())
        };
        Ok(found.iter().all(can_hold).then_some(found))
    }

    /// Whether the table has the quantity where the format that it was read from declares it.
    pub(crate) fn is_declared(&self, quantity: Quantity) -> bool {
        self.by_convention(quantity.term()).is_some()
    }

    /// The columns that hold a quantity by the table of the format that they were read from.
    fn by_convention(&self, term: &Term) -> Option<Vec<usize>> {
        let quantities = self.columns.iter().find_map(|column| column.quantities)?;
        let columns = self.exactly(quantities.get(term.quantity)?.names(), term)?;
        columns.iter().all(|&column| self.columns[column].quantities.is_some()).then_some(columns)
    }

    /// The columns of exactly these names, as far as they go, if they are as wide as the quantity.
    fn exactly(&self, names: &[&str], term: &Term) -> Option<Vec<usize>> {
        let columns: Vec<usize> = names.iter().map_while(|name| self.by_exact_name(name)).collect();
        term.has_width(columns.iter().map(|&column| self.columns[column].width).sum()).then_some(columns)
    }

    fn literally(&self, name: &str) -> Option<Vec<Component>> {
        if let Some(column) = self.by_name(name) {
            return Some(self.components_of(&[column]));
        }
        if let Some(columns) = self.by_component_names(name) {
            return Some(self.components_of(&columns));
        }
        let (vector, index, is_axis) = as_component(name)?;
        let columns = match self.by_name(vector) {
            Some(column) => vec![column],
            None => self.by_component_names(vector)?,
        };
        let component = if is_axis { self.axis_of(&columns, index) } else { self.component_of(&columns, index) };
        component.map(|component| vec![component])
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
            if let Some(component) = columns.and_then(|columns| self.axis_of(&columns, part.index)) {
                return Ok(Some(vec![component]));
            }
        }
        Ok(None)
    }

    fn only_candidate(&self, name: &str, key: &str) -> Result<Option<Vec<usize>>> {
        let term = vocabulary::by_name(key);
        if let Some(columns) = term.and_then(|term| self.by_convention(term)) {
            return Ok(Some(columns));
        }
        let mut candidates = self.spelled().candidates(key, self.columns);
        if let Some(term) = term.filter(|_| candidates.is_empty()) {
            candidates.extend(term.scalars.iter().filter_map(|names| self.exactly(names, term)));
        }
        if candidates.len() > 1 {
            return Err(self.ambiguity(name, &candidates));
        }
        Ok(candidates.pop())
    }

    fn spelled(&self) -> &Spelled {
        self.spelled.get_or_init(|| Spelled::new(self.columns))
    }

    fn by_exact_name(&self, name: &str) -> Option<usize> {
        if self.columns.len() <= FEW_COLUMNS {
            return self.columns.iter().rposition(|column| column.name == name);
        }
        let index = || self.columns.iter().map(|column| column.name.as_str()).zip(0..).collect();
        self.exact.get_or_init(index).get(name).copied()
    }

    fn by_name(&self, name: &str) -> Option<usize> {
        if let Some(column) = self.by_exact_name(name) {
            return Some(column);
        }
        if self.columns.len() <= FEW_COLUMNS {
            let mut alike = (0..self.columns.len()).filter(|&column| is_same_word(&self.columns[column].name, name));
            return alike.next().filter(|_| alike.next().is_none());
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

    /// The component of one of the [`AXES`]. In a rotation its name counts, and not its place.
    fn axis_of(&self, columns: &[usize], axis: usize) -> Option<Component> {
        let whole = ColumnInfo::gathered(self.columns, "", &self.components_of(columns));
        let place = whole.rotation_axes().and_then(|axes| axes.iter().position(|&own| own == AXES[axis]));
        self.component_of(columns, place.unwrap_or(axis))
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
    if name.is_ascii() { name.to_ascii_lowercase() } else { name.chars().flat_map(char::to_lowercase).collect() }
}

fn is_same_word(a: &str, b: &str) -> bool {
    if a.is_ascii() && b.is_ascii() { a.eq_ignore_ascii_case(b) } else { lower_case(a) == lower_case(b) }
}

/// The vector and the index that `position_y`, `stress_4` or `vx` names, and whether it names an axis.
fn as_component(name: &str) -> Option<(&str, usize, bool)> {
    let axis = |suffix: &str| AXES.iter().position(|axis| axis.eq_ignore_ascii_case(suffix));
    let Some((vector, suffix)) = name.rsplit_once('_') else {
        return CUSTOMARY.iter().find_map(|(vector, prefix)| Some((*vector, axis(name.strip_prefix(prefix)?)?, true)));
    };
    match axis(suffix) {
        Some(index) => Some((vector, index, true)),
        None => Some((vector, suffix.parse().ok()?, false)),
    }
}
