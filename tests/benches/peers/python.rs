//! The Python peers, in one process that times them itself.

use std::cell::RefCell;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use crate::race::Lap;

pub struct Python(RefCell<(Child, BufReader<ChildStdout>)>);

impl Python {
    pub fn start() -> Self {
        let mut command = Command::new(std::env::var_os("PYTHON").unwrap_or_else(|| "python3".into()));
        command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers/worker.py"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("starting $PYTHON");
        let answers = BufReader::new(child.stdout.take().unwrap());
        Self(RefCell::new((child, answers)))
    }

    /// Calls a function of `worker.py`, given as its name and its arguments.
    pub fn call(&self, call: impl serde::Serialize) -> Lap {
        let ((child, answers), mut line) = (&mut *self.0.borrow_mut(), String::new());
        writeln!(child.stdin.as_ref().unwrap(), "{}", serde_json::to_string(&call).unwrap()).unwrap();
        answers.read_line(&mut line).unwrap();
        let (seconds, checksum) =
            serde_json::from_str(&line).expect("the Python peers need the packages in tests/interop/requirements.txt");
        Lap(seconds, checksum)
    }
}

impl Drop for Python {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        self.0.get_mut().0.wait().unwrap();
    }
}
