//! Runs partcodec and its peers in turn, checks that they agree, and prints the table of `docs/performance.md`.
//!
//! `cargo bench -p codec-tests --bench peers [PART...]`, where `PYTHON` names a Python that has the peers.

mod binpool;
mod commands;
mod dumps;
mod files;
mod frames;
mod memory;
mod package;
mod python;
mod race;
mod scaling;
mod text;

use std::path::Path;
use std::process::ExitCode;

use python::Python;

/// Runs some races, with a folder for their files.
type Part = fn(&Path, &Python);

/// A race that times a whole command starts this program again, with this variable set.
const AS_COMMAND: &str = "PARTCODEC_BENCH_AS_COMMAND";

const PARTS: &[(&str, Part)] = &[
    ("memory", memory::run),
    ("rows", files::rows),
    ("splats", files::splats),
    ("frames", frames::run),
    ("ssf", files::state),
    ("binpool", binpool::run),
    ("vtp", text::vtp),
    ("vtk-legacy", text::vtk_legacy),
    ("demdf", text::demdf),
    ("csv", text::csv),
    ("lammps", dumps::lammps),
    ("xyz", dumps::xyz),
    ("last-frame", dumps::last_frame),
    ("python", package::beside_rust),
    ("python-formats", package::formats),
    ("stats", commands::stats),
    ("parquet", commands::parquet),
    ("copies", commands::copies),
    ("zstd", commands::zstd),
    ("plot", commands::plot),
    ("scaling", scaling::run),
];

fn main() -> ExitCode {
    if std::env::var_os(AS_COMMAND).is_some() {
        return codec_cli::run(codec_schemas::registry());
    }
    let chosen: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let python = Python::start();
    println!("| Work | partcodec | Beside | Ratio | Target | Met |\n| --- | --- | --- | --- | --- | --- |");
    for (_, run) in PARTS.iter().filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|chosen| chosen == name)) {
        run(codec_tests::workload::scratch(env!("CARGO_TARGET_TMPDIR")).path(), &python);
    }
    ExitCode::SUCCESS
}
