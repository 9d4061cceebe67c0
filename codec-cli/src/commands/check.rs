//! `check`: reads everything, and goes on after a fault.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use codec_runtime::format::StoredFrame;
use codec_runtime::text::count_of;
use codec_runtime::{Error, ErrorKind, Registry, Result, Table};

use crate::reading::{DatasetArguments, Opened};
use crate::terminal::{self, Bar, clean};

/// So many faulty frames in a row end a dataset's check: a header can claim four billion.
const MOST_FAULTS_IN_A_ROW: usize = 1000;

#[derive(Args)]
pub struct Check {
    /// Files or series, each checked on its own
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    reading: DatasetArguments,
}

#[derive(Default)]
struct CheckTally {
    frames: usize,
    rows: usize,
    faults: usize,
}

impl CheckTally {
    /// Bad usage is no fault of the file, and ends the command.
    fn fault(&mut self, error: Error) -> Result<()> {
        if error.kind() == ErrorKind::Usage {
            return Err(error);
        }
        terminal::error(error);
        self.faults += 1;
        Ok(())
    }
}

impl Check {
    pub fn run(self, registry: &Registry, out: &mut impl Write) -> Result<ExitCode> {
        let mut status = ExitCode::SUCCESS;
        for path in &self.paths {
            let mut tally = CheckTally::default();
            match self.reading.opening.open(registry, std::slice::from_ref(path)) {
                Ok(opened) => self.check_frames(&opened, &mut tally)?,
                Err(error) => tally.fault(error)?,
            }
            let verdict = if tally.faults == 0 { "ok".into() } else { count_of(tally.faults, "fault") };
            let frames = count_of(tally.frames, "sound frame");
            let rows = count_of(tally.rows, "row");
            let printed =
                writeln!(out, "{}: {verdict}; {frames}, {rows}", clean(path.display())).and_then(|()| out.flush());
            if tally.faults > 0 {
                status = ExitCode::FAILURE;
            }
            // The status matters more than a closed pipe.
            if status == ExitCode::SUCCESS {
                printed?;
            }
        }
        Ok(status)
    }

    fn check_frames(&self, opened: &Opened, tally: &mut CheckTally) -> Result<()> {
        let selecting = &self.reading.selecting;
        let select = selecting.select();
        let total = selecting.frame_count(&opened.dataset);
        let bar = Bar::new(true);
        let mut faults_in_a_row = 0;
        for (done, index) in selecting.frame_numbers().enumerate() {
            let Some(frame) = opened.dataset.frames_from(index).next() else {
                // The end is a fault only if `--frames` starts beyond it.
                if done == 0
                    && selecting.frames.is_some()
                    && let Err(error) = opened.dataset.frame(index)
                {
                    tally.fault(error)?;
                }
                return Ok(());
            };
            let before = tally.faults;
            match frame.and_then(|frame| select.apply(frame)) {
                Ok(frame) => check_values(&frame, tally, |part| bar.set(done as f64 + part, total))?,
                // Where the next frame starts is unknown.
                Err(error) if total.is_none() => return tally.fault(error),
                Err(error) => tally.fault(error)?,
            }
            opened.print_warnings();
            if tally.faults > before {
                faults_in_a_row += 1;
            } else {
                faults_in_a_row = 0;
                tally.frames += 1;
            }
            if faults_in_a_row == MOST_FAULTS_IN_A_ROW {
                terminal::note(format_args!(
                    "{faults_in_a_row} frames in a row are faulty; those after frame {index} were not checked"
                ));
                break;
            }
        }
        Ok(())
    }
}

fn check_values(frame: &StoredFrame, tally: &mut CheckTally, progress: impl Fn(f64)) -> Result<()> {
    for (index, table) in frame.tables.iter().enumerate() {
        let show_progress = |first: usize, _: &Table| {
            let tables_done = index as f64 + first as f64 / table.len() as f64;
            progress(tables_done / frame.tables.len() as f64);
            Ok(())
        };
        let read = if table.is_checked() { Ok(()) } else { table.for_each_batch(show_progress) };
        match read {
            Ok(()) => tally.rows = tally.rows.saturating_add(table.len()),
            Err(error) => tally.fault(error)?,
        }
    }
    Ok(())
}
