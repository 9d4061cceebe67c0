//! The engine: moves blocks of rows to columns and back.

pub(crate) mod direct;
mod engine;
mod kernel;
mod lists;
mod outlet;
mod plan;
mod run_length;
mod tiles;
mod vector;

pub(crate) use direct::Stretch;
pub(crate) use engine::{Bytes, decode, encode, read_now, split, whole_rows, write};
pub(crate) use lists::walk_lists;
pub(crate) use run_length::{RunWriter, expand_runs};
pub(crate) use vector::with_best_instructions;

/// With fewer rows, handing a table's blocks to other threads costs more than it saves.
pub(crate) const ROWS_WORTH_THREADS: usize = 1 << 15;
