//! A `.pvd`: each frame goes to its own `.vtp` at once, and the index follows at the end.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::io::Write;

use codec_runtime::format::{FormatWriter, FrameFiles, Output, StoredFrame};
use codec_runtime::text::write_number;
use codec_runtime::{ChangeKind, Error, Result};

use super::{check_options, grid};
use crate::vtk::WriteOptions;
use crate::vtk::vocabulary::{FileType, NUMBERED_STEPS};
use crate::vtk::xml::quoted;

pub struct CollectionWriter {
    output: Output,
    files: FrameFiles,
    times: Vec<f64>,
    options: WriteOptions,
}

impl CollectionWriter {
    pub fn new(output: Output, options: &WriteOptions) -> Result<Self> {
        check_options(options)?;
        // Refused now, and not after all frames have been written.
        quoted_name(output.path().file_name().unwrap_or_default())?;
        Ok(Self { files: output.frame_files("vtp")?, output, times: Vec::new(), options: options.clone() })
    }
}

fn quoted_name(name: &OsStr) -> Result<String> {
    quoted(name.to_str().ok_or_else(|| Error::unsupported("a collection can only list files whose names are UTF-8"))?)
}

/// Whether ParaView would make a step of each. It overlays the frames that have one time.
fn are_distinct(times: &[f64]) -> bool {
    let mut seen = HashSet::new();
    // Adding 0 turns -0 into 0, which it equals.
    times.iter().all(|time| !time.is_nan() && seen.insert((time + 0.0).to_bits()))
}

impl FormatWriter for CollectionWriter {
    fn write_frame(&mut self, frame: &StoredFrame) -> Result<()> {
        if frame.time.is_none() {
            // ParaView would show frames without a time all at once.
            self.output.report(ChangeKind::Filled, "time", "the time with the frame numbers")?;
        }
        grid::write(frame, FileType::PolyData, &self.options, &self.output, &mut self.files.create()?)?;
        self.times.push(frame.time.unwrap_or(self.times.len() as f64));
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<()> {
        let has_distinct_times = are_distinct(&self.times);
        let mut mark = String::new();
        if !has_distinct_times {
            let detail = "the timesteps with the frame numbers, since ParaView overlays frames of equal time; \
                          each .vtp keeps its own time";
            self.output.report(ChangeKind::Filled, "timestep", detail)?;
            let (key, value) = NUMBERED_STEPS;
            mark = format!(" {key}=\"{value}\"");
        }
        let mut sink = self.output.create()?;
        writeln!(sink, "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">")?;
        writeln!(sink, "  <Collection{mark}>")?;
        for (number, (name, &time)) in self.files.names().zip(&self.times).enumerate() {
            let mut line = b"    <DataSet timestep=\"".to_vec();
            write_number(if has_distinct_times { time } else { number as f64 }, &mut line);
            writeln!(line, "\" part=\"0\" file={}/>", quoted_name(&name)?)?;
            sink.write_all(&line)?;
        }
        Ok(writeln!(sink, "  </Collection>\n</VTKFile>")?)
    }
}
