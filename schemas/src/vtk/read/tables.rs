//! The tables of a frame whose parts are files, as a `.pvd` or a `.vtm` lists them.

use std::collections::HashSet;
use std::io;
use std::path::Path;

use codec_runtime::format::{Input, StoredFrame};
use codec_runtime::{Error, ErrorKind, Result};

use super::members::Members;
use super::parallel;
use super::points::{Points, into_frame};
use crate::vtk::vocabulary::TABLE;

/// The extensions of the files that an index can name and that are read.
const EXTENSIONS: [&str; 5] = ["vtp", "vtu", "pvtp", "pvtu", "vtm"];

pub fn has_extension(file: &str, extension: &str) -> bool {
    Path::new(file).extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// Whether a file failed because it is of another kind, such as image data or an STL mesh, and not from damage.
pub fn is_foreign(file: &str, error: &Error) -> bool {
    let is_damage = matches!(error.kind(), ErrorKind::Truncated | ErrorKind::Limit);
    !is_damage && !EXTENSIONS.iter().any(|extension| has_extension(file, extension))
}

/// What a table is called, before it is known which table is the first that can be read.
#[derive(Clone, Debug)]
pub enum Title {
    Named(String),
    /// The place of its first part in the index.
    Numbered(usize),
}

impl Title {
    pub fn text(&self) -> String {
        match self {
            Self::Named(name) => name.clone(),
            Self::Numbered(number) => format!("part_{number}"),
        }
    }
}

/// Collects the tables of one frame. The first is its default table, however few rows it has.
#[derive(Default)]
pub struct FrameTables {
    members: Members,
    tables: Vec<(Title, Points)>,
    time: Option<f64>,
    omitted: Vec<String>,
    /// Why the first part was left out, for a frame that has no other.
    first_fault: Option<Error>,
}

impl FrameTables {
    /// Adds the table whose pieces are these files of `index`. Without any file it is empty.
    pub fn add(&mut self, index: &Input, title: Title, files: &[&str]) -> Result<()> {
        let mut pieces = Vec::new();
        for file in files {
            match self.members.read(index, file, parallel::read_file) {
                Ok(points) => pieces.push(points),
                Err(error) if is_foreign(file, &error) => self.leave_out(index, file, error)?,
                // Without its first table the frame is skipped whole, so that no other takes that table's place.
                Err(error) if index.salvages() && is_lost(&error) && !self.tables.is_empty() => {
                    self.leave_out(index, file, error)?;
                }
                Err(error) => return Err(error),
            }
        }
        if files.is_empty() || !pieces.is_empty() {
            self.members.hold(index, &title.text())?;
            self.tables.push((title, Points::join(pieces)?));
        }
        Ok(())
    }

    /// Adds what the field data of a `.vtm` says.
    pub fn add_fields(&mut self, time: Option<f64>, omitted: &[String]) {
        self.time = self.time.or(time);
        self.omitted.extend_from_slice(omitted);
    }

    fn leave_out(&mut self, index: &Input, file: &str, error: Error) -> Result<()> {
        let what = format!("the part `{file}` ({})", error.message());
        self.members.hold(index, &what)?;
        self.omitted.push(what);
        self.first_fault.get_or_insert(error);
        Ok(())
    }

    pub fn into_frame(self) -> Result<StoredFrame> {
        let mut tables = self.tables;
        if tables.is_empty() {
            if let Some(error) = self.first_fault {
                return Err(error);
            }
            tables.push((Title::Numbered(0), Points::none()));
        }
        let is_taken = tables.iter().any(|(title, _)| title.text() == TABLE);
        if !is_taken && matches!(tables[0].0, Title::Numbered(_)) {
            tables[0].0 = Title::Named(TABLE.into());
        }

        let mut names = HashSet::new();
        let mut named = Vec::new();
        for (place, (title, points)) in tables.into_iter().enumerate() {
            let mut name = title.text();
            while !names.insert(name.clone()) {
                name = format!("{name}_{place}");
            }
            named.push((name, points));
        }
        // The table `particles` is the default wherever it stands, and the first table decides the active arrays.
        named.sort_by_key(|(name, _)| name != TABLE);
        let first = named[0].0.clone();
        let mut frame = into_frame(named)?;
        frame.time = self.time.or(frame.time);
        frame.omitted.extend(self.omitted);
        if first != TABLE {
            frame.set_default_table(&first)?;
        }
        Ok(frame)
    }
}

fn is_lost(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Truncated | ErrorKind::Io(io::ErrorKind::NotFound))
}
