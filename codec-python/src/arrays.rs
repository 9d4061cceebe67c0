//! Columns as numpy arrays in the same memory, and columns from the bytes of arrays.

use codec_runtime::format::Buffers;
use codec_runtime::half::f16;
use codec_runtime::{DType, Error};
use numpy::ndarray::{ArrayViewD, IxDyn};
use numpy::{Element, PyArrayDyn, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

use crate::errors::exception;

/// A column in memory. It is the `base` of the arrays that show it.
#[pyclass(frozen, module = "partcodec._native")]
pub struct Column(pub codec_runtime::Column);

#[pymethods]
impl Column {
    /// Copies numbers that are in this machine's byte order, row after row.
    #[new]
    fn new(
        name: &str,
        dtype: &str,
        width: usize,
        bytes: PyReadonlyArray1<'_, u8>,
        labels: Option<Vec<String>>,
    ) -> PyResult<Self> {
        let column = from_bytes(name, dtype, width, bytes.as_slice()?).and_then(|column| match labels {
            Some(labels) => column.with_labels(labels),
            None => Ok(column),
        });
        column.map(Self).map_err(|error| exception(bytes.py(), error.in_field(name)))
    }

    #[getter]
    fn labels(&self) -> Option<&[String]> {
        self.0.labels()
    }

    /// The numbers, read-only, since the frame and Arrow arrays may share them.
    fn view<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        let start = this.get().0.values().as_bytes().as_ptr();
        to_array(this, Memory::Shared(start))
    }
}

fn from_bytes(name: &str, dtype: &str, width: usize, bytes: &[u8]) -> codec_runtime::Result<codec_runtime::Column> {
    let known = DType::ALL.iter().find(|known| known.name() == dtype);
    let Some(&dtype) = known.filter(|known| bytes.len().is_multiple_of(known.size())) else {
        return Err(Error::unsupported(format_args!("no column holds these numbers as {dtype}")));
    };
    let mut values = Buffers::default().take(dtype, bytes.len() / dtype.size())?;
    values.as_bytes_mut().copy_from_slice(bytes);
    codec_runtime::Column::from_values(name, width, values)
}

/// An array that its user may change. The numbers are copied only if something else shares them.
pub fn into_writable_array(py: Python<'_>, mut column: codec_runtime::Column) -> PyResult<Bound<'_, PyAny>> {
    let start = column.as_bytes_mut().as_mut_ptr();
    to_array(&Bound::new(py, Column(column))?, Memory::Exclusive(start))
}

/// The first byte of a column's numbers.
#[derive(Clone, Copy)]
enum Memory {
    Shared(*const u8),
    /// No other column shares the numbers, and this one serves only to free them.
    Exclusive(*mut u8),
}

fn to_array<'py>(owner: &Bound<'py, Column>, memory: Memory) -> PyResult<Bound<'py, PyAny>> {
    // rust-numpy panics where this raises.
    static HAS_NUMPY: PyOnceLock<()> = PyOnceLock::new();
    HAS_NUMPY.get_or_try_init(owner.py(), || owner.py().import("numpy").map(drop))?;
    match owner.get().0.dtype() {
        DType::I8 => to_array_of::<i8>(owner, memory),
        DType::U8 => to_array_of::<u8>(owner, memory),
        DType::I16 => to_array_of::<i16>(owner, memory),
        DType::U16 => to_array_of::<u16>(owner, memory),
        DType::I32 => to_array_of::<i32>(owner, memory),
        DType::U32 => to_array_of::<u32>(owner, memory),
        DType::I64 => to_array_of::<i64>(owner, memory),
        DType::U64 => to_array_of::<u64>(owner, memory),
        DType::F16 => to_array_of::<f16>(owner, memory),
        DType::F32 => to_array_of::<f32>(owner, memory),
        DType::F64 => to_array_of::<f64>(owner, memory),
    }
}

#[allow(unsafe_code)]
fn to_array_of<'py, T: Element>(owner: &Bound<'py, Column>, memory: Memory) -> PyResult<Bound<'py, PyAny>> {
    let column = &owner.get().0;
    let shape = if column.width() == 1 { IxDyn(&[column.len()]) } else { IxDyn(&[column.len(), column.width()]) };
    let start = match memory {
        Memory::Shared(start) => start,
        Memory::Exclusive(start) => start.cast_const(),
    };
    // SAFETY: both callers of `to_array` take `start` from the `Vec` of this column, which holds
    // `len * width` numbers. `to_array` chose `T` by their type, and `Half` is a transparent `f16`,
    // so size and alignment agree.
    let view = unsafe { ArrayViewD::from_shape_ptr(shape, start.cast::<T>()) };
    // SAFETY: the array keeps `owner` alive, and the class is frozen, so the `Vec` is neither freed
    // nor moved. The library copies shared numbers before it changes them. Python writes only to
    // exclusive ones, which Rust does not read again: shared ones are made read-only below, and
    // numpy refuses to undo that for a foreign base.
    let array = unsafe { PyArrayDyn::borrow_from_array(&view, owner.clone().into_any()) };
    if let Memory::Shared(_) = memory {
        array.try_readwrite()?.make_nonwriteable();
    }
    Ok(array.into_any())
}
