//! What a conversion changed.

use std::collections::HashMap;
use std::fmt::{self, Display};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use crate::error::listing;
use crate::memory::locked;
use crate::model::{Codebooks, DEFAULT_TABLE};
use crate::{ColumnInfo, DType, Error, ErrorKind, Hint, Result, Setting};

/// What happened to a part of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ChangeKind {
    /// Some of a column's values were rounded. A loss.
    Rounded,
    /// A column was left behind. A loss.
    Dropped,
    /// A table was left behind. A loss.
    TableDropped,
    /// The time was rounded. A loss.
    TimeRounded,
    /// The time was left behind. A loss.
    TimeDropped,
    /// Metadata was left behind. A loss.
    MetaDropped,
    /// The source holds something that no frame can, such as cells. A loss.
    Omitted,
    /// A column has another type, and the same values.
    Retyped,
    /// A column has another name.
    Renamed,
    /// A table has another name.
    TableRenamed,
    /// A vector became scalars.
    Split,
    /// Scalars became a vector.
    Regrouped,
    /// A 2D vector got a third component of 0.
    Padded,
    /// The format needs something that the source lacks, and it was made up.
    Filled,
    /// A column has several types in the files of a folder that is queried as one table, or only some files have it.
    Mixed,
    /// The rest of an older series was removed. The change's `names` are all of its files.
    Replaced,
    /// A column of labels was written as its codes. A loss.
    LabelsDropped,
    /// The components of a column were put in the order that the format has for their names.
    Reordered,
    /// Named components are only counted in the format. The change says which is which.
    Numbered,
    /// Numbers were made up while columns that may hold the true ones went unused. Show it as a warning.
    PassedOver,
    /// The values are stored in another way than was asked for, such as without compression.
    Recoded,
    /// Files that are named like frames of the new series, and are none, were left as they are. See its `names`.
    Kept,
    /// The rows were put in the order of their ids, since the format's readers take the row for the particle.
    Sorted,
    /// Rows change their particles from frame to frame, and the format has no ids to say so. A loss.
    IdentityDropped,
    /// Several rows have one id, in a format whose readers take the row for the particle. Show it as a warning.
    IdsRepeated,
    /// A quantity is stated in the format's own way, such as a radius as a diameter.
    Converted,
    /// The positions were moved with the box, or into it.
    Moved,
    /// Nothing has changed, but [`vectors`](crate::CreateOptions::vectors) would help other programs find these columns.
    Offered,
}

impl ChangeKind {
    /// Whether information is lost, so that a strict conversion refuses.
    pub fn is_loss(self) -> bool {
        use ChangeKind::*;
        matches!(
            self,
            Rounded
                | Dropped
                | TableDropped
                | TimeRounded
                | TimeDropped
                | MetaDropped
                | Omitted
                | LabelsDropped
                | IdentityDropped
        )
    }

    fn verb(self) -> &'static str {
        match self {
            Self::Rounded | Self::TimeRounded => "rounded",
            Self::Dropped
            | Self::TableDropped
            | Self::TimeDropped
            | Self::MetaDropped
            | Self::Omitted
            | Self::IdentityDropped
            | Self::LabelsDropped => "dropped",
            Self::Retyped => "retyped",
            Self::Renamed | Self::TableRenamed => "renamed",
            Self::Split => "split",
            Self::Regrouped => "regrouped",
            Self::Padded => "padded",
            Self::Filled => "filled in",
            Self::Mixed => "mixed",
            Self::Replaced => "replaced",
            Self::Reordered => "reordered",
            Self::Numbered => "numbered",
            Self::PassedOver => "passed over",
            Self::Recoded => "stored",
            Self::Kept => "kept",
            Self::Sorted => "sorted",
            Self::Converted => "converted",
            Self::Moved => "moved",
            Self::IdsRepeated | Self::Offered => "found",
        }
    }
}

/// One line of a [`Report`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Change {
    /// What happened.
    pub kind: ChangeKind,
    /// The source's columns, table or metadata key that it happened to. For something filled in, its new name.
    pub names: Vec<String>,
    /// The source's table that these columns are in.
    pub table: Option<String>,
    /// The same in words, without the verb.
    pub detail: String,
    /// The detail, with its settings as data.
    wording: Hint,
}

impl Change {
    fn new(kind: ChangeKind, names: Vec<String>, table: Option<String>, wording: Hint) -> Self {
        Self { kind, names, table, detail: wording.to_string(), wording }
    }

    fn set_wording(&mut self, wording: Hint) {
        self.detail = wording.to_string();
        self.wording = wording;
    }

    /// The text that it prints, but with each setting as `spell` gives it. See [`Error::worded`].
    pub fn worded(&self, spell: &dyn Fn(&Setting) -> String) -> String {
        format!("{} {}", self.kind.verb(), self.wording.worded(spell))
    }
}

impl Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.kind.verb(), self.detail)
    }
}

/// How the frames that were written differ from their source. Each change is listed once. It prints a line for each.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The changes, in the order in which they first happened.
    pub changes: Vec<Change>,
    /// The frames that were written.
    pub frames: usize,
    /// The frames that a resumed conversion found finished.
    pub skipped: usize,
}

impl Report {
    /// Whether any information was lost.
    pub fn is_lossy(&self) -> bool {
        self.changes.iter().any(|change| change.kind.is_loss())
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.changes.iter().try_for_each(|change| writeln!(f, "{change}"))
    }
}

/// A change as it is stored.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Note {
    Line(Change),
    /// One of any number of columns that get a line together.
    Column(SharedChange, String),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct SharedChange {
    kind: ChangeKind,
    table: Option<String>,
    /// What follows the names of the columns.
    predicate: String,
}

/// Collects the changes of all frames, from any thread. Clones share them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    /// Each change with the frame and the turn at which it first happened.
    changes: Arc<Mutex<HashMap<Note, (usize, usize)>>>,
    turns: Arc<AtomicUsize>,
    frame: usize,
    table: Option<String>,
    pub is_strict: bool,
    /// The codes that stand in for labels, where the format has no room for these.
    pub codebooks: Codebooks,
}

impl Notes {
    pub(crate) fn new(is_strict: bool) -> Self {
        Self { is_strict, ..Self::default() }
    }

    /// Frames are converted in any order, and the report is not to depend on it.
    pub(crate) fn for_frame(&self, frame: usize) -> Self {
        Self { frame, ..self.clone() }
    }

    pub(crate) fn for_table(&self, table: &str) -> Self {
        Self { table: Some(table.to_owned()), ..self.clone() }
    }

    pub(crate) fn add(
        &self,
        kind: ChangeKind,
        names: impl IntoIterator<Item = impl Into<String>>,
        detail: impl Display,
    ) {
        self.advise(kind, names, Hint::new(detail, []));
    }

    /// Like [`add`](Self::add), for a detail that names a setting.
    pub(crate) fn advise(&self, kind: ChangeKind, names: impl IntoIterator<Item = impl Into<String>>, detail: Hint) {
        let names = names.into_iter().map(Into::into).collect();
        self.store(Note::Line(Change::new(kind, names, self.table.clone(), detail)));
    }

    pub(crate) fn add_for_column(&self, kind: ChangeKind, column: &str, predicate: impl Display) {
        let shared = SharedChange { kind, table: self.table.clone(), predicate: predicate.to_string() };
        self.store(Note::Column(shared, column.to_owned()));
    }

    fn store(&self, note: Note) {
        let now = (self.frame, self.turns.fetch_add(1, Ordering::Relaxed));
        locked(&self.changes).entry(note).and_modify(|first| *first = now.min(*first)).or_insert(now);
    }

    /// Refuses any loss so far, if the conversion is strict.
    pub(crate) fn check(&self) -> Result<()> {
        if !self.is_strict {
            return Ok(());
        }
        let mut losses = self.report(0).changes;
        losses.retain(|change| change.kind.is_loss());
        if losses.is_empty() {
            return Ok(());
        }
        let mut message = Hint::from("a strict conversion loses nothing, and this one would have");
        for (place, loss) in losses.iter().enumerate() {
            let comma = if place == 0 { "" } else { "," };
            message = message.followed_by(format!("{comma} {} ", loss.kind.verb())).followed_by(loss.wording.clone());
        }
        Err(Error::naming(ErrorKind::Lossy, message))
    }

    pub(crate) fn report(&self, frames: usize) -> Report {
        let stored = locked(&self.changes).clone();
        // Whether a new type rounds shows only in the values, after the change of type has been noted.
        let is_outdated = |note: &Note| match note {
            Note::Column(shared, column) if shared.kind == ChangeKind::Retyped => {
                let rounded = SharedChange { kind: ChangeKind::Rounded, ..shared.clone() };
                stored.contains_key(&Note::Column(rounded, column.clone()))
            }
            _ => false,
        };
        let mut notes: Vec<&Note> = stored.keys().filter(|note| !is_outdated(note)).collect();
        notes.sort_by_cached_key(|note| stored[*note]);
        let mut changes = into_lines(notes);
        for change in &mut changes {
            self.add_legend(change);
        }
        Report { changes, frames, skipped: 0 }
    }

    /// Says what the codes stand for, which is known only once all rows have been written.
    fn add_legend(&self, change: &mut Change) {
        if change.kind == ChangeKind::LabelsDropped
            && let Some(table) = &change.table
            && let [column] = &change.names[..]
            && let Some(legend) = self.codebooks.legend(table, column)
        {
            change.set_wording(change.wording.clone().followed_by(format!(": {legend}")));
        }
    }

    /// Takes back that a column has got another type.
    #[cfg(feature = "text")]
    pub(crate) fn withdraw_retyping(&self, column: &str) {
        locked(&self.changes).retain(|note, _| {
            !matches!(note, Note::Column(shared, name) if shared.kind == ChangeKind::Retyped && name == column)
        });
    }

    /// Notes that a column gets another type: `Retyped`, and then `Rounded` if a value changes.
    pub(crate) fn add_retyping(&self, kind: ChangeKind, column: &ColumnInfo, to: DType) {
        let table = self.table.as_ref().filter(|table| *table != DEFAULT_TABLE);
        let place = table.map_or(String::new(), |table| format!(" in table `{table}`"));
        self.add_for_column(kind, &column.name, format_args!("from {} to {to}{place}", column.dtype));
    }
}

/// Columns that share a change get one line, in the place of the first.
fn into_lines(notes: Vec<&Note>) -> Vec<Change> {
    let mut lines: Vec<Change> = Vec::new();
    let mut line_of: HashMap<&SharedChange, usize> = HashMap::new();
    for note in notes {
        match note {
            Note::Line(change) => lines.push(change.clone()),
            Note::Column(shared, column) => {
                let line = *line_of.entry(shared).or_insert(lines.len());
                if line == lines.len() {
                    lines.push(Change::new(shared.kind, Vec::new(), shared.table.clone(), "".into()));
                }
                lines[line].names.push(column.clone());
            }
        }
    }
    for (shared, line) in line_of {
        let detail = format!("{} {}", quoted(&lines[line].names), shared.predicate);
        lines[line].set_wording(detail.into());
    }
    lines
}

pub(crate) fn quoted(names: &[impl AsRef<str>]) -> String {
    let names: Vec<String> = names.iter().map(|name| format!("`{}`", name.as_ref())).collect();
    listing(names.iter().map(String::as_str))
}
