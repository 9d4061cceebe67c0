//! The commands and their help.

use std::ffi::OsString;
use std::path::Path;

use clap::{CommandFactory, Parser, Subcommand, value_parser};
use clap_complete::Shell;

use crate::commands::{Check, Convert, Dump, Formats, Info, Layout, Stats};
#[cfg(feature = "plot")]
use crate::plot::Plot;

const EXAMPLES: &str = "\
Examples:
  {name} info impact.ssf
  {name} convert impact.ssf impact.vtp
  {name} convert 'run/*.chpf' run.pvd{plot}

A PATH is a file, a folder, a quoted glob pattern, or - for standard input.
Exit status: 0 success, 1 bad data or a failed read or write, 2 bad usage.";

const PLOT_EXAMPLE: &str =
    if cfg!(feature = "plot") { "\n  {name} plot impact.ssf impact.png --color density" } else { "" };

/// Inspects and converts particle-simulation data
#[derive(Parser)]
#[command(version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..), help_heading = "Reading")]
    pub threads: Option<u16>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Lists what each format can hold, and its options
    #[command(after_help = "Examples:\n  {name} formats\n  {name} formats vtp")]
    Formats(Formats),
    /// Shows frames, tables, columns and metadata
    #[command(after_help = "Examples:\n  {name} info impact.ssf\n  {name} info run.pvd --frames 10..12 --json")]
    Info(Info),
    /// Prints values
    #[command(
        after_help = "Examples:\n  {name} dump impact.ssf --columns position,mass --rows ..10\n  {name} dump run.pool --json"
    )]
    Dump(Dump),
    /// Converts to another format, and reports what that changes
    #[command(after_help = "Examples:
  {name} convert impact.ssf impact.vtp
  {name} convert pile.chpf pile.vtp --map position=c0,c1,c2 -o encoding=ascii
  {name} convert run.pool.gz run.pvd --every 10
  {name} convert run.ptfx run.parquet --frames 0..500 --resume
  simulate | {name} convert - run.pvd --from binpool")]
    Convert(Convert),
    /// Reads everything, and reports every fault
    #[command(after_help = "Examples:\n  {name} check run.ptfx dumps/*.chpf")]
    Check(Check),
    /// Shows a format's byte layouts, or where a file's blocks lie
    #[command(after_help = "Examples:\n  {name} layout ssf\n  {name} layout impact.ssf")]
    Layout(Layout),
    /// Shows each column's minimum, maximum, mean and count of non-finite values
    #[command(
        after_help = "Examples:\n  {name} stats impact.ssf\n  {name} stats run.pvd --frames 99 --columns velocity --json"
    )]
    Stats(Stats),
    /// Draws the particles of one frame as a PNG
    #[cfg(feature = "plot")]
    #[command(
        after_help = "Examples:\n  {name} plot impact.ssf impact.png --color velocity\n  {name} plot run.pvd last.png --frames 99 --projection xz"
    )]
    Plot(Plot),
    /// Prints a script that completes this command in a shell
    #[command(after_help = "Examples:\n  {name} completions bash > ~/.local/share/bash-completion/completions/{name}")]
    Completions {
        /// The shell
        shell: Shell,
    },
}

/// The name of the running binary, which need not be `partcodec`.
pub fn program_name(program: Option<&OsString>) -> String {
    let stem = program.and_then(|program| Path::new(program).file_stem());
    stem.map_or("partcodec".into(), |name| name.to_string_lossy().into_owned())
}

pub fn command(name: &str) -> clap::Command {
    let with_name = |command: clap::Command| {
        let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        command.after_help(examples.replace("{plot}", PLOT_EXAMPLE).replace("{name}", name))
    };
    let with_usage = |command: clap::Command| {
        let paths = match command.get_name() {
            "convert" => "convert [OPTIONS] <IN>... <OUT>",
            "plot" => "plot [OPTIONS] <PATH>... <OUT.png>",
            _ => return command,
        };
        command.override_usage(format!("{name} {paths}"))
    };
    with_name(Arguments::command()).display_name(name).mut_subcommands(with_name).mut_subcommands(with_usage)
}
