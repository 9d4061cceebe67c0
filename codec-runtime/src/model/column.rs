//! A named column of numbers.

use std::ops::Range;
use std::sync::Arc;

use super::{Buffers, Cell, ColumnInfo, DType, Lane, Values, copy_lane};
use crate::{Error, Result};

/// A name, and the same count of numbers for every row. Clones share the numbers.
///
/// ```
/// use codec_runtime::{Column, DType};
///
/// let column = Column::new("position", vec![[0.0_f32, 1.0, 2.0], [3.0, 4.0, 5.0]]);
/// assert_eq!((column.dtype(), column.width(), column.len()), (DType::F32, 3, 2));
/// assert_eq!(column.as_slice::<[f32; 3]>().unwrap()[1], [3.0, 4.0, 5.0]);
/// ```
#[derive(Clone, Debug)]
pub struct Column {
    /// If it has labels, every number is an index into them.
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

    /// Makes a column of single `u32`s one of labels: each number is an index into these texts.
    ///
    /// ```
    /// let column = codec_runtime::Column::new("element", vec![1_u32, 0, 0]).with_labels(["H", "O"])?;
    /// assert!(column.texts().unwrap().eq(["O", "H", "H"]));
    /// # Ok::<(), codec_runtime::Error>(())
    /// ```
    pub fn with_labels(mut self, texts: impl IntoIterator<Item = impl Into<String>>) -> Result<Self> {
        self.info = self.info.with_labels(texts);
        self.info.check()?;
        self.check_codes(0)?;
        Ok(self)
    }

    /// Names the numbers of a row. There has to be a name for each, which may be empty.
    pub fn with_component_names(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Result<Self> {
        self.info = self.info.with_component_names(names);
        self.info.check()?;
        Ok(self)
    }

    /// Takes what the skeleton `info` knows, for rows from `first_row` on. Labels of its own go first.
    pub(crate) fn described_by(mut self, info: &ColumnInfo, first_row: usize) -> Result<Self> {
        info.check()?;
        self.info.component_names.clone_from(&info.component_names);
        self.info.quantities = info.quantities;
        self.info.is_unwrapped = info.is_unwrapped;
        if self.info.labels.is_none() || info.labels.is_none() {
            self.info.share_labels(info);
            self.check_codes(first_row)?;
        }
        Ok(self)
    }

    fn check_codes(&self, first_row: usize) -> Result<()> {
        let (Some(labels), Some(codes)) = (self.labels(), self.as_slice::<u32>()) else { return Ok(()) };
        let Some(row) = codes.iter().position(|&code| code as usize >= labels.len()) else { return Ok(()) };
        let message = format!("{} has no label: there are {}, counted from 0", codes[row], labels.len());
        Err(Error::invalid(message).in_field(format_args!("{}[{}]", self.name(), first_row + row)))
    }

    /// The texts that the numbers stand for, or `None` if they are plain numbers.
    ///
    /// Another batch or frame may have another list, and so other codes for the same texts.
    pub fn labels(&self) -> Option<&[String]> {
        self.info.labels()
    }

    /// The text of each row, if this is a column of labels.
    pub fn texts(&self) -> Option<impl ExactSizeIterator<Item = &str> + Clone> {
        let labels = self.labels()?;
        Some(self.as_slice::<u32>()?.iter().map(|&code| labels[code as usize].as_str()))
    }

    /// The name, type and width, with any component names and labels.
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
    ///
    /// A column of labels becomes one of plain numbers, since the new ones need not be codes.
    pub fn as_bytes_mut(&mut self) -> &mut [u8] {
        self.info.labels = None;
        Arc::make_mut(&mut self.values).as_bytes_mut()
    }

    /// The rows as `T`, such as `[f32; 3]`, or all numbers as `f32`. `None` for another type or width.
    pub fn as_slice<T: Cell>(&self) -> Option<&[T]> {
        if T::WIDTH == 1 || T::WIDTH == self.width() { self.values.as_slice() } else { None }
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
    ///
    /// Labels stay only with `u32`.
    pub fn cast(&self, dtype: DType) -> Result<Self> {
        if dtype == self.dtype() {
            return Ok(self.clone());
        }
        let mut values = Buffers::default().take(dtype, self.values.len())?;
        copy_lane(&self.values, Lane::WHOLE, &mut values, Lane::WHOLE).map_err(|(position, error)| {
            error.in_field(format_args!("{}[{}]", self.name(), position / self.width()))
        })?;
        let info = ColumnInfo { dtype, labels: None, ..self.info.clone() };
        Ok(Self { info, values: Arc::new(values) })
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
        Ok(Self { info: self.info.clone(), values: Arc::new(values) })
    }

    pub(crate) fn recycle(self, buffers: &mut Buffers) {
        if let Some(values) = Arc::into_inner(self.values) {
            buffers.put(values);
        }
    }
}

/// Columns of labels are equal if their rows have the same texts, whatever the codes are.
impl PartialEq for Column {
    fn eq(&self, other: &Self) -> bool {
        self.info == other.info
            && match (self.texts(), other.texts()) {
                (None, None) => self.values == other.values,
                (Some(texts), Some(others)) => texts.eq(others),
                _ => false,
            }
    }
}
