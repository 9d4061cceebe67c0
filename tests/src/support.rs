//! Small helpers for tests. They panic where a test should fail.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use codec_runtime::{Cell, Column, Dataset, Frame, Result, Table};

/// A file under `tests/samples`.
pub fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("samples").join(name)
}

/// A frame whose table `particles` has these columns.
pub fn frame_of(columns: impl IntoIterator<Item = Column>) -> Frame {
    Table::new("particles", columns.into_iter().collect()).unwrap().into()
}

/// Every frame, loaded.
pub fn frames(dataset: &Dataset) -> Result<Vec<Frame>> {
    dataset.frames().map(|frame| frame?.load()).collect()
}

/// A column of the default table.
#[track_caller]
pub fn values<T: Cell>(frame: &Frame, name: &str) -> Vec<T> {
    let column = frame.default_table().and_then(|table| table.column(name));
    let rows = column.and_then(Column::as_slice);
    rows.unwrap_or_else(|| panic!("no such column `{name}` in {:?}", frame.default_table().map(Table::info))).to_vec()
}

/// The names in a folder, hidden ones too, in order.
pub fn listing(folder: impl AsRef<Path>) -> Vec<String> {
    let entries = folder.as_ref().read_dir().unwrap();
    let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// Everything below a folder, hidden or not, by its path from there: the bytes of a file, or `None` for a folder.
pub fn contents(folder: impl AsRef<Path>) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
    let mut found = BTreeMap::new();
    for name in listing(&folder) {
        let path = folder.as_ref().join(&name);
        if path.is_dir() {
            found.extend(contents(&path).into_iter().map(|(inner, bytes)| (Path::new(&name).join(inner), bytes)));
            found.insert(name.into(), None);
        } else {
            found.insert(name.into(), Some(std::fs::read(path).unwrap()));
        }
    }
    found
}

/// The warnings so far, one a line.
pub fn warnings(dataset: &Dataset) -> String {
    dataset.take_warnings().iter().map(|warning| format!("{warning}\n")).collect()
}

/// Asserts that something prints with each of these parts in it.
#[track_caller]
pub fn assert_says(subject: impl ToString, parts: &[&str]) {
    let text = subject.to_string();
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in: {text}");
    }
}

/// Joins numbers and byte strings into a file, without any of our own code: `bytes![to_be_bytes: b"AB", 1_u32]`.
#[macro_export]
macro_rules! bytes {
    ($order:ident: $($part:expr),* $(,)?) => {{
        #[allow(unused_imports)]
        use $crate::support::AsIs as _;
        let parts: Vec<Vec<u8>> = vec![$($part.$order().to_vec()),*];
        parts.concat()
    }};
}

/// Lets [`bytes!`] take byte strings.
pub trait AsIs: AsRef<[u8]> {
    /// The bytes.
    fn to_le_bytes(&self) -> &[u8] {
        self.as_ref()
    }

    /// The bytes.
    fn to_be_bytes(&self) -> &[u8] {
        self.as_ref()
    }
}

impl<const N: usize> AsIs for [u8; N] {}
impl AsIs for Vec<u8> {}
