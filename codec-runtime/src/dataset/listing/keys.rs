//! `key=value` folders, in which query engines partition a table. Each innermost one is a frame.

use std::cmp::Ordering;
use std::path::{Path, PathBuf};

use super::folder::{FolderContents, no_known_file};
use super::order::by_path;
use super::{ListedEntry, Lister, part_names, some_names};
use crate::table::{Binding, Origin, StoredFrame, derive};
use crate::{ColumnInfo, DType, Error, Result, Values};

/// How Hive and Spark, and how DuckDB, name the folder of a key without a value.
const NULLS: [&str; 2] = ["__HIVE_DEFAULT_PARTITION__", "NULL"];

#[derive(Clone, Debug)]
pub(crate) struct Key {
    name: String,
    text: String,
    /// The same in all folders of this key, so that its column has one type.
    kind: KeyKind,
}

/// Each holds the values of those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum KeyKind {
    Integer,
    Real,
    Text,
}

pub(super) fn key_of(folder: &Path) -> Option<Key> {
    let (name, value) = folder.file_name()?.to_str()?.split_once('=')?;
    let mut key = Key { name: unescaped(name), text: unescaped(value), kind: KeyKind::Text };
    if key.text.parse::<i64>().is_ok() {
        key.kind = KeyKind::Integer;
    } else if key.real().is_some() {
        key.kind = KeyKind::Real;
    }
    (!name.is_empty()).then_some(key)
}

/// Engines write a character that a path cannot have as `%` and two hexadecimal digits.
fn unescaped(text: &str) -> String {
    let mut bytes = Vec::new();
    let mut rest = text.as_bytes();
    while let [first, after @ ..] = rest {
        let digit = |place: usize| char::from(*after.get(place)?).to_digit(16);
        match (first, digit(0), digit(1)) {
            (b'%', Some(high), Some(low)) => {
                bytes.push((high * 16 + low) as u8);
                rest = &after[2..];
            }
            _ => {
                bytes.push(*first);
                rest = after;
            }
        }
    }
    String::from_utf8(bytes).unwrap_or_else(|_| text.to_owned())
}

impl Key {
    fn real(&self) -> Option<f64> {
        if NULLS.contains(&self.text.as_str()) { Some(f64::NAN) } else { self.text.parse().ok() }
    }

    fn order(&self, other: &Self) -> Ordering {
        let by_number = match (self.kind, self.real(), other.real()) {
            (KeyKind::Integer | KeyKind::Real, Some(own), Some(other)) => own.total_cmp(&other),
            _ => Ordering::Equal,
        };
        by_number.then_with(|| by_path(Path::new(&self.text), Path::new(&other.text)))
    }

    fn column(&self) -> Binding {
        let number = |dtype| ColumnInfo::new(&self.name, dtype, 1);
        let (info, value) = match (self.kind, self.text.parse(), self.real()) {
            (KeyKind::Integer, Ok(integer), _) => (number(DType::I64), Values::I64(vec![integer])),
            (KeyKind::Real, _, Some(real)) => (number(DType::F64), Values::F64(vec![real])),
            _ => (number(DType::U32).with_labels([&self.text]), Values::U32(vec![0])),
        };
        Binding { info, origin: Origin::Constant(value) }
    }

    /// Makes the key a column of the default table, as engines do, and the time if that is its name.
    pub(crate) fn add_to(&self, frame: &mut StoredFrame) -> Result<()> {
        if ["time", "t"].iter().any(|name| self.name.eq_ignore_ascii_case(name)) {
            frame.time = frame.time.or(self.real().filter(|time| !time.is_nan()));
        }
        let Some(index) = frame.default_index() else { return Ok(()) };
        let table = &frame.tables[index];
        // Some engines write the column into the files as well.
        if table.info().names().any(|name| name == self.name) {
            return Ok(());
        }
        let columns = &table.info().columns;
        let mut bindings: Vec<Binding> = (0..columns.len()).map(|column| Binding::whole(columns, column)).collect();
        bindings.push(self.column());
        frame.tables[index] = derive(table, 0..table.len(), bindings, None)?;
        Ok(())
    }
}

impl Lister<'_> {
    pub(super) fn in_key_folders(&self, folder: &Path, key_folders: &[PathBuf]) -> Result<Vec<ListedEntry>> {
        let mut entries = Vec::new();
        for key_folder in key_folders {
            self.add_key_folder(key_folder, Vec::new(), &mut entries)?;
        }
        let Some(first) = entries.first().cloned() else { return Err(no_known_file(folder)) };

        let names_of =
            |entry: &ListedEntry| entry.keys.iter().map(|key| key.name.as_str()).collect::<Vec<_>>().join("/");
        if let Some(odd) = entries.iter().find(|entry| names_of(entry) != names_of(&first)) {
            let message = format!("some folders have the keys `{}`, and others `{}`", names_of(&first), names_of(odd));
            return Err(Error::invalid(message).in_file(folder).with_hint("open one of the folders"));
        }
        for place in 0..first.keys.len() {
            let kind = entries.iter().map(|entry| entry.keys[place].kind).fold(KeyKind::Integer, Ord::max);
            for entry in &mut entries {
                entry.keys[place].kind = kind;
            }
        }
        // The outermost key that differs decides.
        entries.sort_by(|a, b| {
            let mut orders = a.keys.iter().zip(&b.keys).map(|(a, b)| a.order(b));
            orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        });
        Ok(entries)
    }

    fn add_key_folder(&self, folder: &Path, mut keys: Vec<Key>, entries: &mut Vec<ListedEntry>) -> Result<()> {
        keys.extend(key_of(folder));
        self.context.limits.check_nesting(keys.len() as u64).map_err(|error| error.in_file(folder))?;
        let contents = FolderContents::of(folder)?;
        for inner in &contents.key_folders {
            self.add_key_folder(inner, keys.clone(), entries)?;
        }
        let mut groups = self.groups(&contents.files);
        let Some(chosen) = groups.pop() else {
            if contents.key_folders.is_empty() {
                self.context.warn(folder, "the folder has no file of a known format, and gives no frame");
            }
            return Ok(());
        };
        let description = chosen.format.description();
        let files = self.files_to_read(folder, chosen.files);
        // A study of a parameter has such folders too, but a whole run in each.
        if description.is_index || (files.len() > 1 && !part_names::are_parts_of_a_key(&files, description)) {
            let message = format!("a key=value folder is one frame, but this holds a series: {}", some_names(&files));
            return Err(Error::invalid(message).in_file(folder).with_hint("open this folder alone"));
        }
        self.warn_of_other_formats(folder, chosen.format, &groups);
        entries.push(ListedEntry::of_parts(files, keys));
        Ok(())
    }
}
