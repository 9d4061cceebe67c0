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
#[cfg(feature = "plot")]
mod plot;
mod reading;
mod signals;
mod terminal;

use std::ffi::OsString;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::FromArgMatches;
use codec_runtime::{Error, ErrorKind, Registry, Result};

use crate::arguments::{Arguments, Command};

/// Runs the command that the process's arguments give, with these formats and those of the user's plugins.
///
/// The status is 0 for success, 1 for bad data or a failed read or write, and 2 for bad usage.
pub fn run(registry: Registry) -> ExitCode {
    ExitCode::from(run_with(registry, std::env::args_os().collect()))
}

/// Like [`run`], for a process whose arguments are not the command's, such as an interpreter.
///
/// The first word is the program's name. Call it once: it takes over the process's signals and thread pool.
pub fn run_with(mut registry: Registry, words: Vec<OsString>) -> u8 {
    let name = arguments::program_name(words.first());
    let matches = arguments::command(&name).try_get_matches_from(words);
    let arguments = match matches.and_then(|matches| Arguments::from_arg_matches(&matches)) {
        Ok(arguments) => arguments,
        Err(error) => {
            // There is nobody to tell if this fails.
            let _ = error.print();
            return if error.use_stderr() { 2 } else { 0 };
        }
    };
    for warning in registry.load_plugins() {
        terminal::warning(warning);
    }
    match execute(arguments, &registry, &name) {
        Ok(status) => u8::from(status != ExitCode::SUCCESS),
        // The reader has all that it wants, as `head` does.
        Err(error) if error.kind() == ErrorKind::Io(io::ErrorKind::BrokenPipe) => 0,
        Err(error) => {
            terminal::error(&error);
            if error.kind() == ErrorKind::Usage { 2 } else { 1 }
        }
    }
}

fn execute(arguments: Arguments, registry: &Registry, program_name: &str) -> Result<ExitCode> {
    use_threads(arguments.threads)?;
    let out = &mut BufWriter::with_capacity(64 << 10, io::stdout());
    let mut status = ExitCode::SUCCESS;
    match arguments.command {
        Command::Formats(formats) => formats.run(registry, out)?,
        Command::Info(info) => info.run(registry, out)?,
        Command::Dump(dump) => dump.run(registry, out)?,
        Command::Convert(convert) => convert.run(registry)?,
        Command::Check(check) => status = check.run(registry, out)?,
        Command::Layout(layout) => layout.run(registry, out)?,
        Command::Stats(stats) => stats.run(registry, out)?,
        #[cfg(feature = "plot")]
        Command::Plot(plot) => plot.run(registry)?,
        Command::Completions { shell } => {
            // Into memory, since the generator panics if a write fails.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut arguments::command(program_name), program_name, &mut script);
            out.write_all(&script)?;
        }
    }
    out.flush()?;
    Ok(status)
}

fn use_threads(threads: Option<u16>) -> Result<()> {
    // This thread is one of them. Beside a full pool, it would have to share a core just when it writes.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from)).use_current_thread();
    match (pool.build_global(), threads) {
        (Err(error), Some(threads)) => {
            Err(Error::new(ErrorKind::Limit, format_args!("cannot start {threads} threads: {error}")))
        }
        // A binary of one's own may have started the pool already.
        _ => Ok(()),
    }
}
