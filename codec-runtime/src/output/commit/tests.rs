//! A failure at each step of a commit, once or from then on.

use std::collections::BTreeMap;

use super::*;
use crate::output::Policy;

/// The text of each file below `folder`, by its path from there.
fn texts(folder: &Path) -> BTreeMap<String, String> {
    let mut found = BTreeMap::new();
    for entry in folder.read_dir().unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            found.extend(texts(&entry.path()).into_iter().map(|(inner, text)| (format!("{name}/{inner}"), text)));
        } else {
            found.insert(name, fs::read_to_string(entry.path()).unwrap());
        }
    }
    found
}

struct Trial {
    before: BTreeMap<String, String>,
    after: BTreeMap<String, String>,
    /// The steps that were tried forwards.
    steps: Vec<CommitStep>,
    result: Result<()>,
}

/// Writes and removes these files in a folder that has `a`, `b` and `index`. `fails` picks calls by their number.
fn trial(written: &[&str], removed: &[&str], fails: impl Fn(usize) -> bool) -> Trial {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for name in ["a", "b", "index"] {
        fs::write(folder.join(name), format!("old {name}")).unwrap();
    }
    let before = texts(folder);
    let policy = Policy { force: true, ..Policy::default() };
    let mut staging = Staging::new("index".as_ref());
    let mut commit = Commit::new(&mut staging).unwrap();
    for name in removed {
        commit.remove(&folder.join(name)).unwrap();
    }
    for name in written {
        let target = policy.target(&folder.join(name)).unwrap();
        let staged = commit.staging_beside(&target.path).unwrap().join(name);
        fs::write(&staged, format!("new {name}")).unwrap();
        commit.put(&staged, &target, written.len() == 1).unwrap();
    }
    let mut calls = 0..;
    let mut steps = Vec::new();
    let result = commit.run_with(true, |step, direction| {
        if direction == Direction::Forwards {
            steps.push(step.clone());
        }
        if calls.next().is_some_and(&fails) { Err(io::Error::other("injected")) } else { step.run(direction) }
    });
    drop(staging);
    Trial { before, after: texts(folder), steps, result }
}

const CHANGES: [(&[&str], &[&str]); 2] = [(&["a", "c", "index"], &["b"]), (&["a"], &[])];

#[test]
fn the_index_goes_first_and_comes_last_and_then_the_folder_is_flushed() {
    let Trial { after, steps, result, .. } = trial(&["a", "c", "index"], &["b"], |_| false);
    result.unwrap();
    assert_eq!(after.into_values().collect::<Vec<_>>(), ["new a", "new c", "new index"]);
    let [CommitStep::Retire { file: first, .. }, .., CommitStep::Place { file: last, .. }, CommitStep::Flush { .. }] =
        &steps[..]
    else {
        panic!("{steps:?}");
    };
    assert!(first.ends_with("index") && last.ends_with("index"));
}

#[test]
fn any_one_failure_leaves_everything_as_it_was() {
    for (written, removed) in CHANGES {
        for failing in 0..trial(written, removed, |_| false).steps.len() {
            let Trial { before, after, result, .. } = trial(written, removed, |call| call == failing);
            assert!(result.unwrap_err().to_string().ends_with("injected"));
            assert_eq!(after, before, "call {failing}");
        }
    }
}

#[test]
fn old_files_that_cannot_be_put_back_are_kept_and_the_error_says_where() {
    for (written, removed) in CHANGES {
        for first in 1..trial(written, removed, |_| false).steps.len() {
            let Trial { before, after, result, .. } = trial(written, removed, |call| call >= first);
            let message = result.unwrap_err().to_string();
            for (name, text) in &before {
                let (place, _) = after.iter().find(|(_, kept)| *kept == text).expect("an old file is lost");
                let folder = place.split('/').next().unwrap();
                assert!(place == name || message.contains(folder), "{place}: {message}");
            }
        }
    }
}
