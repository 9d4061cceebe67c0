//! One module for each command.

mod check;
mod convert;
mod dump;
mod formats;
mod info;
mod layout;
mod stats;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

pub use check::Check;
use codec_runtime::{Registry, Result};
pub use convert::Convert;
pub use dump::Dump;
pub use formats::Formats;
pub use info::Info;
pub use layout::Layout;
pub use stats::Stats;

use crate::arguments::{self, Command};

pub fn run(command: Command, registry: &Registry, program_name: &str) -> Result<ExitCode> {
    let out = &mut BufWriter::with_capacity(64 << 10, io::stdout());
    let mut status = ExitCode::SUCCESS;
    match command {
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
