//! The command line, with Tipsy added: `cargo run -p codec-tests --example tipsy -- info galaxy.tipsy`.
//!
//! The format is declared in `tests/plugins/tipsy`, which is also a plugin for the installed command.

use tipsy_plugin::Tipsy;

fn main() -> std::process::ExitCode {
    codec_cli::run(codec_schemas::registry().with::<Tipsy>())
}
