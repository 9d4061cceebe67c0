//! What a format can hold. The planner fits each frame to it.

use std::fmt::{self, Display};

use crate::model::Quantities;
use crate::model::{BOX, STEP};
use crate::{Cell, ColumnInfo, DType, Layout, RowLayout, Values};

/// What a file of some format can hold. It prints as a few lines of text.
///
/// ```
/// use codec_runtime::DType;
/// use codec_runtime::format::{Capabilities, Slot, TableSpec};
///
/// let particles = TableSpec::new("particles")
///     .slot(Slot::new("id", DType::U32, 1).or_row_numbers())
///     .slot(Slot::new("position", DType::F32, 3))
///     .scalars(&[DType::F32]);
/// let capabilities = Capabilities::new().optional_time(DType::F64).table(particles);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Capabilities {
    pub(crate) time: Option<DType>,
    pub(crate) needs_time: bool,
    pub(crate) tables: Vec<TableSpec>,
    pub(crate) other_tables: Option<TableSpec>,
    pub(crate) meta_keys: Vec<String>,
    pub(crate) holds_all_meta: bool,
    pub(crate) rows_are_particles: bool,
}

impl Capabilities {
    /// A file that holds nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stores a time of this type. A frame without one gets 0.
    #[must_use]
    pub fn time(self, dtype: DType) -> Self {
        Self { time: Some(dtype), needs_time: true, ..self }
    }

    /// Stores a time of this type, if the frame has one.
    #[must_use]
    pub fn optional_time(self, dtype: DType) -> Self {
        Self { time: Some(dtype), needs_time: false, ..self }
    }

    /// Stores this table. It takes the frame's table of its name, or else the frame's default table.
    #[must_use]
    pub fn table(mut self, table: TableSpec) -> Self {
        self.tables.push(table);
        self
    }

    /// Stores any further table under its own name, with the columns of `like`.
    #[must_use]
    pub fn other_tables(self, like: TableSpec) -> Self {
        Self { other_tables: Some(like), ..self }
    }

    /// Stores the metadata under this key, usually the format's name.
    #[must_use]
    pub fn meta(mut self, key: &str) -> Self {
        self.meta_keys.push(key.into());
        self
    }

    /// Stores the metadata of any format.
    #[must_use]
    pub fn all_meta(self) -> Self {
        Self { holds_all_meta: true, ..self }
    }

    /// Its readers take a row's place for the particle, so rows from another format are sorted by their `id`.
    ///
    /// This holds for the whole file: say it in [`Format::capabilities`](crate::format::Format::capabilities).
    #[must_use]
    pub fn rows_are_particles(self) -> Self {
        Self { rows_are_particles: true, ..self }
    }
}

/// The columns that one table of a file can hold.
#[derive(Clone, Debug)]
pub struct TableSpec {
    pub(crate) name: String,
    pub(crate) slots: Vec<Slot>,
    pub(crate) rest: Option<Rest>,
    /// Whether the columns that no slot takes can be labels.
    pub(crate) holds_labels: bool,
    /// Whether they then need the same codes in all frames, and their list ahead of the rows.
    pub(crate) lists_labels: bool,
    /// `None` if it stores no component names.
    pub(crate) component_order: Option<Vec<String>>,
    /// Those of its format, which the planner fills in.
    pub(crate) quantities: Quantities,
}

/// What becomes of the columns that no slot takes.
#[derive(Clone, Debug)]
pub(crate) struct Rest {
    pub dtypes: Vec<DType>,
    pub max_width: usize,
}

impl TableSpec {
    /// A table that holds no column.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            slots: Vec::new(),
            rest: None,
            holds_labels: false,
            lists_labels: false,
            component_order: None,
            quantities: Quantities::NONE,
        }
    }

    /// Holds this column. The writer gets the slots first, in order.
    #[must_use]
    pub fn slot(self, slot: Slot) -> Self {
        self.slots([slot])
    }

    /// Holds these columns.
    #[must_use]
    pub fn slots(mut self, slots: impl IntoIterator<Item = Slot>) -> Self {
        self.slots.extend(slots);
        self
    }

    /// Holds any other column, as scalars of these types. Vectors are split.
    #[must_use]
    pub fn scalars(self, dtypes: &[DType]) -> Self {
        self.vectors(dtypes, 1)
    }

    /// Holds any other column, with one of these types. Those wider than `max_width` are split.
    #[must_use]
    pub fn vectors(self, dtypes: &[DType], max_width: usize) -> Self {
        Self { rest: Some(Rest { dtypes: dtypes.to_vec(), max_width }), ..self }
    }

    /// Holds labels among the other columns. They stay `u32`, whichever types the others have.
    ///
    /// Otherwise the writer gets codes, which mean the same in all rows and frames of the output.
    #[must_use]
    pub fn labels(self) -> Self {
        Self { holds_labels: true, ..self }
    }

    /// Holds labels as codes beside a list of their texts, which the column's [`ColumnInfo`] has ahead of the rows.
    ///
    /// A code means the same in all rows and frames of the output.
    #[must_use]
    pub fn listed_labels(self) -> Self {
        Self { lists_labels: true, ..self.labels() }
    }

    /// Stores the names of components. A column that has just the names of `order` is put in that order.
    #[must_use]
    pub fn component_names(self, order: &[&str]) -> Self {
        Self { component_order: Some(order.iter().map(ToString::to_string).collect()), ..self }
    }
}

/// A column that a format has a place for. It is found by the shared rule, and has to exist unless told otherwise.
#[derive(Clone, Debug)]
pub struct Slot {
    pub(crate) name: String,
    pub(crate) dtypes: Vec<DType>,
    pub(crate) width: usize,
    pub(crate) aliases: Vec<String>,
    pub(crate) absent: Absent,
    /// The first slot of those that are left out together.
    pub(crate) group: Option<String>,
    /// The greatest value, for a bit field.
    pub(crate) largest: Option<u64>,
    pub(crate) holds_labels: bool,
    pub(crate) component_names: Option<Vec<String>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Absent {
    Error,
    Skip,
    /// One number for all components, or one row.
    Fill(Values),
    Label(String),
    RowNumbers(u64),
}

impl Slot {
    /// A column of this name, type and width. A 2D vector is padded to fill a width of 3.
    pub fn new(name: impl Into<String>, dtype: DType, width: usize) -> Self {
        Self {
            name: name.into(),
            dtypes: vec![dtype],
            width,
            aliases: Vec::new(),
            absent: Absent::Error,
            group: None,
            largest: None,
            holds_labels: false,
            component_names: None,
        }
    }

    /// The columns of a row struct, with their `#[codec(default)]`s.
    pub fn all_of(layout: Layout) -> Vec<Self> {
        let slot = |(info, default): (&ColumnInfo, Option<Values>)| Self {
            absent: default.map_or(Absent::Error, Absent::Fill),
            ..Self::new(&info.name, info.dtype, info.width)
        };
        RowLayout::from(layout).columns().zip(layout.defaults()).map(slot).collect()
    }

    /// Takes these types too. A column keeps its type, else gets the first that holds it exactly.
    #[must_use]
    pub fn or_types(mut self, dtypes: &[DType]) -> Self {
        self.dtypes.extend(dtypes);
        self
    }

    /// Takes a column of labels as it is. Otherwise it gets the codes.
    #[must_use]
    pub fn or_labels(self) -> Self {
        Self { holds_labels: true, ..self }
    }

    /// Says what its components are. A column that has these names in another order is reordered.
    #[must_use]
    pub fn component_names(self, names: &[&str]) -> Self {
        Self { component_names: Some(names.iter().map(ToString::to_string).collect()), ..self }
    }

    /// Takes a column of this name if there is none of its own.
    #[must_use]
    pub fn or_named(mut self, alias: impl Into<String>) -> Self {
        self.aliases.push(alias.into());
        self
    }

    /// Is left out if the column does not exist.
    #[must_use]
    pub fn optional(self) -> Self {
        Self { absent: Absent::Skip, ..self }
    }

    /// Is filled with this number, or this row, if the column does not exist.
    #[must_use]
    pub fn or_filled<T: Cell>(self, value: T) -> Self {
        Self { absent: Absent::Fill(vec![value].into()), ..self }
    }

    /// Takes a column of labels as it is, and is filled with this label if the column does not exist.
    #[must_use]
    pub fn or_labelled(self, label: impl Into<String>) -> Self {
        Self { absent: Absent::Label(label.into()), ..self.or_labels() }
    }

    /// Is filled with 0, 1, 2, ... if the column does not exist.
    #[must_use]
    pub fn or_row_numbers(self) -> Self {
        self.or_counting_from(0)
    }

    /// Is filled with `first`, `first + 1`, ... if the column does not exist.
    #[must_use]
    pub fn or_counting_from(self, first: u64) -> Self {
        Self { absent: Absent::RowNumbers(first), ..self }
    }

    /// Its name, and then its aliases.
    pub(crate) fn names(&self) -> Vec<&str> {
        [&self.name].into_iter().chain(&self.aliases).map(String::as_str).collect()
    }

    pub(crate) fn info(&self) -> ColumnInfo {
        ColumnInfo::new(&self.name, self.dtypes[0], self.width)
    }
}

fn type_list(dtypes: &[DType]) -> String {
    match DType::ALL.iter().filter(|dtype| !dtypes.contains(dtype)).collect::<Vec<_>>()[..] {
        [] => "any type".into(),
        [lacking] => format!("any type but {lacking}"),
        _ => dtypes.iter().map(|dtype| dtype.name()).collect::<Vec<_>>().join("|"),
    }
}

impl Display for TableSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let slot = |slot: &Slot| {
            let width = if slot.width == 1 { String::new() } else { format!(" x {}", slot.width) };
            let is_optional = slot.absent == Absent::Skip || slot.group.is_some();
            let labels = if slot.holds_labels { " or labels" } else { "" };
            format!("{}{} ({}{width}{labels})", slot.name, if is_optional { "?" } else { "" }, type_list(&slot.dtypes))
        };
        let rest = self.rest.iter().map(|rest| {
            let shape = if rest.max_width == 1 { "scalars" } else { "scalars and vectors" };
            let labels = if self.holds_labels { ", and labels" } else { "" };
            format!("{shape} of any name ({}){labels}", type_list(&rest.dtypes))
        });
        f.write_str(&self.slots.iter().map(slot).chain(rest).collect::<Vec<_>>().join(", "))
    }
}

impl Display for Capabilities {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "time: {}", self.time.map_or("none", DType::name))?;
        self.tables.iter().try_for_each(|table| write!(f, "\n{}: {table}", table.name))?;
        self.other_tables.iter().try_for_each(|table| write!(f, "\ntables of any name: {table}"))?;
        if self.holds_all_meta {
            return write!(f, "\nmetadata: of any format");
        }
        let shared = [(STEP, "the step"), (BOX, "the box")];
        let holds = |key: &str| self.meta_keys.iter().any(|held| held == key);
        let mut kinds: Vec<&str> = shared.iter().filter(|(key, _)| holds(key)).map(|(_, kind)| *kind).collect();
        if self.meta_keys.iter().any(|key| key != STEP && key != BOX) {
            kinds.push("its own");
        }
        if kinds.is_empty() { Ok(()) } else { write!(f, "\nmetadata: {}", kinds.join(", ")) }
    }
}
