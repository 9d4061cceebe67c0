//! What a conversion changed.

use std::collections::{HashMap, HashSet};
use std::fmt::{self, Display};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use crate::error::listing;
use crate::memory::locked;
use crate::model::{Codebooks, DEFAULT_TABLE};
use crate::{ColumnInfo, DType, Error, ErrorKind, Result};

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
    /// A column has several types in the files of a folder that is queried as one table.
    Mixed,
    /// Older files of the output's name were removed. They are the change's `names`.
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
}

impl ChangeKind {
    /// Whether information is lost, so that a strict conversion refuses.
    pub fn is_loss(self) -> bool {
        use ChangeKind::*;
        matches!(
            self,
            Rounded | Dropped | TableDropped | TimeRounded | TimeDropped | MetaDropped | Omitted | LabelsDropped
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

/// Collects the changes of all frames, from any thread. Clones share them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    /// Each change with the frame and the turn at which it first happened.
    changes: Arc<Mutex<HashMap<Change, (usize, usize)>>>,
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
        let names = names.into_iter().map(Into::into).collect();
        let change = Change { kind, names, table: self.table.clone(), detail: detail.to_string() };
        let now = (self.frame, self.turns.fetch_add(1, Ordering::Relaxed));
        locked(&self.changes).entry(change).and_modify(|first| *first = now.min(*first)).or_insert(now);
    }

    /// Refuses any loss so far, if the conversion is strict.
    pub(crate) fn check(&self) -> Result<()> {
        if !self.is_strict {
            return Ok(());
        }
        let losses: Vec<String> =
            self.report(0).changes.iter().filter(|change| change.kind.is_loss()).map(Change::to_string).collect();
        if losses.is_empty() {
            return Ok(());
        }
        let message = format!(
            "a strict conversion loses nothing, and this one would have {}",
            listing(losses.iter().map(String::as_str))
        );
        Err(Error::new(ErrorKind::Lossy, message))
    }

    pub(crate) fn report(&self, frames: usize) -> Report {
        let mut changes: Vec<_> = locked(&self.changes).clone().into_iter().collect();
        // Whether a new type rounds shows only in the values, after the change of type has been noted.
        let rounded: HashSet<_> = changes
            .iter()
            .filter(|(change, _)| change.kind == ChangeKind::Rounded)
            .map(|(change, _)| change.detail.clone())
            .collect();
        changes.retain(|(change, _)| change.kind != ChangeKind::Retyped || !rounded.contains(&change.detail));
        changes.sort_by_key(|(_, first)| *first);
        changes.iter_mut().for_each(|(change, _)| self.add_legend(change));
        Report { changes: merge_retypings(changes.into_iter().map(|(change, _)| change)), frames, skipped: 0 }
    }

    /// Says what the codes stand for, which is known only once all rows have been written.
    fn add_legend(&self, change: &mut Change) {
        if let (ChangeKind::LabelsDropped, Some(table), [column]) = (change.kind, &change.table, &change.names[..])
            && let Some(legend) = self.codebooks.legend(table, column)
        {
            change.detail = format!("{}: {legend}", change.detail);
        }
    }

    /// Notes that a column gets another type: `Retyped`, and then `Rounded` if a value changes.
    pub(crate) fn add_retyping(&self, kind: ChangeKind, column: &ColumnInfo, to: DType) {
        let table = self.table.as_ref().filter(|table| *table != DEFAULT_TABLE);
        let place = table.map_or(String::new(), |table| format!(" in table `{table}`"));
        self.add(kind, [&column.name], format_args!("`{}` from {} to {to}{place}", column.name, column.dtype));
    }
}

/// One line for all the columns that went from one type to another.
fn merge_retypings(changes: impl Iterator<Item = Change>) -> Vec<Change> {
    let mut merged: Vec<Change> = Vec::new();
    let mut lines: HashMap<(ChangeKind, String), usize> = HashMap::new();
    for change in changes {
        let types = match (change.kind, &change.names[..]) {
            (ChangeKind::Retyped | ChangeKind::Rounded, [name]) => change.detail.strip_prefix(&format!("`{name}` ")),
            _ => None,
        };
        let line = types.map(|types| *lines.entry((change.kind, types.to_owned())).or_insert(merged.len()));
        match line.and_then(|line| merged.get_mut(line)) {
            Some(earlier) => earlier.names.extend(change.names),
            None => merged.push(change),
        }
    }
    for ((_, types), line) in lines {
        merged[line].detail = format!("{} {types}", quoted(&merged[line].names));
    }
    merged
}

pub(crate) fn quoted(names: &[impl AsRef<str>]) -> String {
    let names: Vec<String> = names.iter().map(|name| format!("`{}`", name.as_ref())).collect();
    listing(names.iter().map(String::as_str))
}
