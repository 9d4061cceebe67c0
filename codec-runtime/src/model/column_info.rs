//! What is known of a column before its values are.

use std::fmt::{self, Display};
use std::sync::Arc;

use super::lookup::{ROTATION, TYPE_FROM_ZERO, UNWRAPPED, rotation_axis};
use super::{Component, Convention, DType, Quantities, Quantity, common_dtype};
use crate::{Error, Result};

/// A column without its values.
///
/// Two are equal if their names, types and widths are. Component names and labels say what the
/// numbers mean, and not how they are stored, so they are not compared.
///
/// ```
/// use codec_runtime::{ColumnInfo, DType};
///
/// let spin = ColumnInfo::new("spin", DType::F32, 2).with_component_names(["up", "down"]);
/// assert_eq!(spin.component_names().unwrap()[1], "down");
///
/// let element = ColumnInfo::labelled("element").with_labels(["H", "O"]);
/// assert_eq!((element.dtype, element.labels().unwrap().len()), (DType::U32, 2));
/// ```
#[derive(Clone, Eq)]
#[non_exhaustive]
pub struct ColumnInfo {
    /// The name.
    pub name: String,
    /// The type of the numbers.
    pub dtype: DType,
    /// The numbers per row.
    pub width: usize,
    pub(super) component_names: Option<Arc<[String]>>,
    pub(super) labels: Option<Arc<[String]>>,
    /// The table of the format that it was read from, which says what its name means.
    pub(super) quantities: Option<Quantities>,
    /// For each axis of a position, whether it goes on beyond the box.
    pub(crate) is_unwrapped: [bool; 3],
}

impl ColumnInfo {
    /// Describes a column.
    pub fn new(name: impl Into<String>, dtype: DType, width: usize) -> Self {
        let name = name.into();
        Self { name, dtype, width, component_names: None, labels: None, quantities: None, is_unwrapped: [false; 3] }
    }

    /// Describes a column of labels whose texts are not known before its rows are loaded.
    pub fn labelled(name: impl Into<String>) -> Self {
        Self { labels: Some(Arc::default()), ..Self::new(name, DType::U32, 1) }
    }

    /// Says that the numbers, which have to be single `u32`s, are indices into these texts.
    #[must_use]
    pub fn with_labels(self, texts: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { labels: Some(texts.into_iter().map(Into::into).collect()), ..self }
    }

    /// Names the numbers of a row. There has to be a name for each, which may be empty.
    #[must_use]
    pub fn with_component_names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { component_names: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// The texts that the numbers stand for, or `None` if they are plain numbers.
    ///
    /// Before the rows are loaded the list is empty, unless the file states it ahead of them.
    pub fn labels(&self) -> Option<&[String]> {
        self.labels.as_deref()
    }

    /// A name for each number of a row, such as `xx` or `yz`, if they have any.
    pub fn component_names(&self) -> Option<&[String]> {
        self.component_names.as_deref()
    }

    /// The bytes of one row.
    pub fn row_bytes(&self) -> usize {
        self.dtype.size().saturating_mul(self.width)
    }

    /// The type as listings print it: `f32`, `f32 x 3`, `labels`.
    pub fn type_name(&self) -> String {
        match self.width {
            _ if self.labels.is_some() => "labels".into(),
            1 => self.dtype.to_string(),
            width => format!("{} x {width}", self.dtype),
        }
    }

    /// These components as a column named `name`, of a type that holds them all.
    pub(crate) fn gathered(columns: &[Self], name: &str, components: &[Component]) -> Self {
        let mut info = Self::new(name, common_dtype(columns, components), components.len());
        if let [only] = components {
            info.labels.clone_from(&columns[only.column].labels);
        }
        let name_of = |component: &Component| {
            let names = columns[component.column].component_names()?;
            names.get(component.index).cloned()
        };
        info.component_names = components.iter().map(name_of).collect();

        let scalar = |component: &Component| Some(&columns[component.column]).filter(|column| column.width == 1);
        if info.width == ROTATION.len() && info.component_names.is_none() {
            let axes = components.iter().map(|component| Some(rotation_axis(scalar(component)?)?.to_owned()));
            info.component_names = axes.collect();
            if info.rotation_axes().is_none() {
                info.component_names = None;
            }
        }
        for (is_unwrapped, component) in info.is_unwrapped.iter_mut().zip(components) {
            let source = &columns[component.column];
            *is_unwrapped =
                Self::is_unwrapped_axis(&source.name) || source.is_unwrapped.get(component.index) == Some(&true);
        }
        info
    }

    /// Whether a coordinate of this name goes on beyond the box.
    pub(crate) fn is_unwrapped_axis(name: &str) -> bool {
        UNWRAPPED.contains(&name)
    }

    /// Says that it comes from a format with this table, which may name its components.
    pub(crate) fn set_quantities(&mut self, quantities: Quantities) {
        self.quantities = Some(quantities);
        if self.width == ROTATION.len()
            && self.component_names.is_none()
            && let Some(rotation) =
                self.convention().filter(|it| it.quantity == Quantity::Orientation && !it.is_on_request)
        {
            self.component_names = Some(rotation.axes().map(String::from).into());
        }
    }

    /// Whether it comes from a format with this table.
    pub(crate) fn is_read_by(&self, quantities: &Quantities) -> bool {
        self.quantities.is_some_and(|own| own == *quantities)
    }

    /// Its line in the table of its format.
    pub(super) fn convention(&self) -> Option<&'static Convention> {
        self.quantities?.of_column(&self.name)
    }

    /// The number of the first type, if it is a column of types and that is known.
    pub(crate) fn first_type(&self) -> Option<u8> {
        let stated = self.convention().and_then(|convention| convention.first_number);
        stated.or((self.name == TYPE_FROM_ZERO).then_some(0))
    }

    /// The names of its components, if they are w, x, y and z in some order.
    pub(crate) fn rotation_axes(&self) -> Option<Vec<&'static str>> {
        let names = self.component_names().filter(|names| names.len() == ROTATION.len())?;
        let axis = |name: &String| ROTATION.into_iter().find(|axis| axis.eq_ignore_ascii_case(name));
        let axes: Vec<&str> = names.iter().map(axis).collect::<Option<_>>()?;
        ROTATION.iter().all(|axis| axes.contains(axis)).then_some(axes)
    }

    /// Takes over the labels of `other`, without copying the texts.
    pub(crate) fn share_labels(&mut self, other: &Self) {
        self.labels.clone_from(&other.labels);
    }

    /// Like `==`, but the component names and the labels count too.
    pub(crate) fn is_identical(&self, other: &Self) -> bool {
        self == other && self.component_names == other.component_names && self.labels == other.labels
    }

    /// Refuses labels or component names that do not go with the type and the width.
    pub(crate) fn check(&self) -> Result<()> {
        let Self { name, dtype, width, .. } = self;
        if self.labels.is_some() && (*dtype != DType::U32 || *width != 1) {
            let message = format!("labels need one u32 in each row, and not {width} {dtype}");
            return Err(Error::invalid(message).in_field(name));
        }
        if let Some(names) = self.component_names()
            && names.len() != *width
        {
            let message = format!("{} component names for {width} components", names.len());
            return Err(Error::invalid(message).in_field(name));
        }
        Ok(())
    }
}

impl PartialEq for ColumnInfo {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.dtype == other.dtype && self.width == other.width
    }
}

/// Without the table of its format, which is long, and the same for all columns.
impl fmt::Debug for ColumnInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ColumnInfo")
            .field("name", &self.name)
            .field("dtype", &self.dtype)
            .field("width", &self.width)
            .field("component_names", &self.component_names)
            .field("labels", &self.labels)
            .finish()
    }
}

impl Display for ColumnInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.name, self.type_name())
    }
}
