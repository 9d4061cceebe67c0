//! `partcodec._native`: the library, as the Python package in `../python` calls it.
//!
//! That package has the public classes, their documentation and their defaults. `_native.pyi`
//! describes this module.

#![cfg(feature = "extension")]

mod arrays;
mod arrow;
mod dataset;
mod errors;
mod frame;
mod meta;
mod registry;
mod running;
mod settings;
mod writing;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        arrays::Column,
        dataset::{Batches, Dataset},
        frame::{Frame, Table},
        registry::{formats, run_command},
        writing::{Writer, convert, write},
    };

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        // The first registry tells the library which process is the parent of later forks.
        drop(codec_schemas::registry());
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
