//! The `partcodec` binary, as a shell runs it.

#[cfg(unix)]
mod faults;
mod output;
#[cfg(unix)]
mod plugins;
#[cfg(unix)]
mod policy;
mod usage;

use std::io::Write;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use codec_runtime::{Column, Frame, Table};

const BINARY: &str = env!("CARGO_BIN_EXE_partcodec");

/// A folder with `run.pool`: three frames of two particles.
struct Shell(tempfile::TempDir);

fn frame(step: u8) -> Frame {
    let columns = vec![
        Column::new("position", vec![[0.0, 1.5, f32::from(step)], [3.0, 4.0, f32::NAN]]),
        Column::new("id", vec![7, u64::from(step)]),
    ];
    Frame::from(Table::new("particles", columns).unwrap()).with_time(f64::from(step) / 2.0)
}

impl Shell {
    fn new() -> Self {
        let shell = Self(tempfile::tempdir().unwrap());
        shell.write("run.pool", &[frame(0), frame(1), frame(2)]);
        shell
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn write(&self, name: &str, frames: &[Frame]) {
        let mut writer = codec_schemas::registry().create(self.path().join(name)).unwrap();
        frames.iter().for_each(|frame| writer.write(frame).unwrap());
        writer.finish().unwrap();
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(line.split(' ')).current_dir(self.path()).env_remove("PARTCODEC_PLUGINS");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn pipe(&self, input: &[u8], line: &str) -> Output {
        let mut child = self.command(line).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        child.wait_with_output().unwrap()
    }

    /// Standard output and then standard error, of a command that has to end with this status.
    #[track_caller]
    fn run(&self, status: i32, line: &str) -> String {
        text_of(status, self.pipe(&[], line))
    }

    fn names(&self) -> Vec<String> {
        let entries = self.path().read_dir().unwrap();
        let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

#[track_caller]
fn text_of(status: i32, output: Output) -> String {
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(status), "{text}");
    text
}
