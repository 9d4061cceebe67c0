//! Metadata as Python's dicts, lists and scalars, and back.
//!
//! It passes through ciborium's tree, as in the library, since JSON's has no infinity or NaN.

use ciborium::Value;
use codec_runtime::{Error, Limits, Meta};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyList, PyTuple};

use crate::errors::exception;

pub fn to_dict<'py>(py: Python<'py>, meta: &Meta) -> PyResult<Bound<'py, PyDict>> {
    let dict = PyDict::new(py);
    for (key, _) in meta.iter() {
        let value = meta.get(key).map_err(|error| exception(py, error))?;
        dict.set_item(key, to_object(py, value.unwrap_or(Value::Null))?)?;
    }
    Ok(dict)
}

fn to_object(py: Python<'_>, value: Value) -> PyResult<Bound<'_, PyAny>> {
    match value {
        Value::Bool(truth) => truth.into_bound_py_any(py),
        Value::Integer(number) => i128::from(number).into_bound_py_any(py),
        Value::Float(number) => number.into_bound_py_any(py),
        Value::Text(text) => text.into_bound_py_any(py),
        Value::Array(items) => {
            let items: PyResult<Vec<_>> = items.into_iter().map(|item| to_object(py, item)).collect();
            items?.into_bound_py_any(py)
        }
        Value::Map(entries) => {
            let dict = PyDict::new(py);
            for (key, value) in entries {
                dict.set_item(to_object(py, key)?, to_object(py, value)?)?;
            }
            Ok(dict.into_any())
        }
        // Of the other kinds, metadata has only null.
        _ => Ok(py.None().into_bound(py)),
    }
}

pub fn from_dict(dict: &Bound<'_, PyDict>) -> PyResult<Meta> {
    let mut meta = Meta::default();
    for (key, value) in dict {
        let key: String = key.extract()?;
        meta.insert(&key, &from_object(&value, 1)?).map_err(|error| exception(dict.py(), error))?;
    }
    Ok(meta)
}

fn from_object(object: &Bound<'_, PyAny>, depth: u64) -> PyResult<Value> {
    let py = object.py();
    // A list may contain itself.
    if depth > Limits::default().nesting {
        return Err(exception(py, Error::usage("the metadata is nested too deeply")));
    }
    let inner = |item: &Bound<'_, PyAny>| from_object(item, depth + 1);
    if object.is_none() {
        Ok(Value::Null)
    } else if let Ok(truth) = object.cast::<PyBool>() {
        Ok(Value::Bool(truth.is_true()))
    } else if let Ok(number) = object.cast::<PyFloat>() {
        Ok(Value::Float(number.value()))
    } else if let Ok(text) = object.extract() {
        Ok(Value::Text(text))
    } else if let Ok(dict) = object.cast::<PyDict>() {
        let entries = dict.iter().map(|(key, value)| Ok((inner(&key)?, inner(&value)?)));
        entries.collect::<PyResult<_>>().map(Value::Map)
    } else if object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>() {
        object.try_iter()?.map(|item| inner(&item?)).collect::<PyResult<_>>().map(Value::Array)
    } else if object.hasattr("tolist")? {
        // This is how numpy's arrays and scalars become Python's.
        inner(&object.call_method0("tolist")?)
    } else if let Ok(number) = object.extract::<i128>() {
        Ok(number.into())
    } else {
        let name = object.get_type().name()?;
        Err(exception(py, Error::usage(format_args!("metadata cannot hold this {name}"))))
    }
}
