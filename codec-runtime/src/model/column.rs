//! A named column of numbers.

use std::fmt::{self, Display};
use std::ops::Range;
use std::sync::Arc;

use super::{Buffers, Cell, DType, Lane, Values, copy_lane};
use crate::{Error, Result};

/// A column without its values.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ColumnInfo {
    /// The name.
    pub name: String,
    /// The type of the numbers.
    pub dtype: DType,
    /// The numbers per row.
    pub width: usize,
}

impl ColumnInfo {
    /// Describes a column.
    pub fn new(name: impl Into<String>, dtype: DType, width: usize) -> Self {
        Self { name: name.into(), dtype, width }
    }

    /// The bytes of one row.
    pub fn row_bytes(&self) -> usize {
        self.dtype.size().saturating_mul(self.width)
    }

    /// The type as listings print it: `f32`, `f32 x 3`.
    pub fn type_name(&self) -> String {
        match self.width {
            1 => self.dtype.to_string(),
            width => format!("{} x {width}", self.dtype),
        }
    }
}

impl Display for ColumnInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.name, self.type_name())
    }
}

/// A name, and the same count of numbers for every row. Clones share the numbers.
///
/// ```
/// use codec_runtime::{Column, DType};
///
/// let column = Column::new("position", vec![[0.0_f32, 1.0, 2.0], [3.0, 4.0, 5.0]]);
/// assert_eq!((column.dtype(), column.width(), column.len()), (DType::F32, 3, 2));
/// assert_eq!(column.as_slice::<[f32; 3]>().unwrap()[1], [3.0, 4.0, 5.0]);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    info: ColumnInfo,
    values: Arc<Values>,
}

impl Column {
    /// A column of these rows, without copying them.
    pub fn new<T: Cell>(name: impl Into<String>, rows: Vec<T>) -> Self {
        let values = Values::from(rows);
        Self { info: ColumnInfo::new(name, values.dtype(), T::WIDTH), values: Arc::new(values) }
    }

    /// A column whose type and width are known only at run time. The values have to make whole rows.
    pub fn from_values(name: impl Into<String>, width: usize, values: Values) -> Result<Self> {
        let info = ColumnInfo::new(name, values.dtype(), width);
        if width == 0 || !values.len().is_multiple_of(width) {
            return Err(Error::invalid(format_args!("{} numbers do not make rows of {width}", values.len()))
                .in_field(info.name));
        }
        Ok(Self { info, values: Arc::new(values) })
    }

    /// The name, type and width.
    pub fn info(&self) -> &ColumnInfo {
        &self.info
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.info.name
    }

    /// The type of the numbers.
    pub fn dtype(&self) -> DType {
        self.info.dtype
    }

    /// The numbers per row.
    pub fn width(&self) -> usize {
        self.info.width
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.values.len() / self.info.width
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The numbers, row after row.
    pub fn values(&self) -> &Values {
        &self.values
    }

    /// The numbers as bytes to change. They are copied first if a clone shares them.
    pub fn as_bytes_mut(&mut self) -> &mut [u8] {
        Arc::make_mut(&mut self.values).as_bytes_mut()
    }

    /// The rows as `T`, such as `[f32; 3]`, or all numbers as `f32`. `None` for another type or width.
    pub fn as_slice<T: Cell>(&self) -> Option<&[T]> {
        (T::WIDTH == 1 || T::WIDTH == self.width()).then(|| self.values.as_slice())?
    }

    /// Gives up the numbers. They are copied only if a clone shares them.
    pub fn into_values(self) -> Values {
        Arc::unwrap_or_clone(self.values)
    }

    /// The same numbers under another name.
    #[must_use]
    pub fn renamed(mut self, name: impl Into<String>) -> Self {
        self.info.name = name.into();
        self
    }

    /// The nearest numbers of another type. A value that would change its meaning is an error.
    pub fn cast(&self, dtype: DType) -> Result<Self> {
        if dtype == self.dtype() {
            return Ok(self.clone());
        }
        let mut values = Buffers::default().take(dtype, self.values.len())?;
        copy_lane(&self.values, Lane::WHOLE, &mut values, Lane::WHOLE).map_err(|(position, error)| {
            error.in_field(format_args!("{}[{}]", self.name(), position / self.width()))
        })?;
        Self::from_values(self.name(), self.width(), values)
    }

    #[cfg(feature = "arrow")]
    pub(crate) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.values) > 1
    }

    pub(crate) fn slice(&self, rows: Range<usize>, buffers: &mut Buffers) -> Result<Self> {
        if rows.len() == self.len() {
            return Ok(self.clone());
        }
        let values = self.values.copy_range(rows.start * self.width()..rows.end * self.width(), buffers)?;
        Self::from_values(self.name(), self.width(), values)
    }

    pub(crate) fn recycle(self, buffers: &mut Buffers) {
        Arc::into_inner(self.values).into_iter().for_each(|values| buffers.put(values));
    }
}
