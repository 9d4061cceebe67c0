//! The `partcodec` command, for a binary with formats of its own.
//!
//! ```no_run
//! # use codec_runtime::Registry;
//! fn main() -> std::process::ExitCode {
//!     // Usually `codec_schemas::registry().with::<Snapshot>()`.
//!     codec_cli::run(Registry::new())
//! }
//! ```

#![forbid(unsafe_code)]

mod arguments;
mod commands;
mod json;
mod plot;
mod reading;
mod signals;
mod terminal;

use std::io;
use std::process::ExitCode;

use clap::FromArgMatches;
use codec_runtime::{Error, ErrorKind, Registry, Result};

use crate::arguments::Arguments;

/// Runs the command that the process's arguments give, with these formats and those of the user's plugins.
///
/// The status is 0 for success, 1 for bad data or a failed read or write, and 2 for bad usage.
pub fn run(mut registry: Registry) -> ExitCode {
    let parsed = arguments::command().try_get_matches().and_then(|matches| Arguments::from_arg_matches(&matches));
    let arguments = match parsed {
        Ok(arguments) => arguments,
        Err(error) => {
            // There is nobody to tell if this fails.
            let _ = error.print();
            return ExitCode::from(if error.use_stderr() { 2 } else { 0 });
        }
    };
    registry.load_plugins().iter().for_each(terminal::warning);
    match use_threads(arguments.threads).and_then(|()| commands::run(arguments.command, &registry)) {
        Ok(status) => status,
        Err(error) if error.kind() == ErrorKind::Io(io::ErrorKind::BrokenPipe) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::error(&error);
            ExitCode::from(if error.kind() == ErrorKind::Usage { 2 } else { 1 })
        }
    }
}

fn use_threads(threads: Option<u16>) -> Result<()> {
    let Some(threads) = threads else { return Ok(()) };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
    pool.map_err(|error| Error::new(ErrorKind::Limit, format_args!("cannot start {threads} threads: {error}")))
}
