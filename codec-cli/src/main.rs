//! The `partcodec` command, with the built-in formats.

#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    codec_cli::run(codec_schemas::registry())
}
