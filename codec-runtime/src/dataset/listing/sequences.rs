//! Refuses a folder that holds several series, such as `fluid0`, `fluid1`, ... beside `boundary0`, `boundary1`, ...

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::{name_of, some_names};
use crate::source::Wrapper;
use crate::{Error, Result};

/// A file's name, and the numbers in it.
struct Name {
    text: String,
    numbers: Vec<Range<usize>>,
    /// Where a wrapper's extension starts, or else the end.
    plain_len: usize,
}

impl Name {
    fn of(file: &Path) -> Self {
        let plain = Wrapper::plain_path(file);
        let text = name_of(file);
        let plain_len = name_of(&plain).len();
        // The 5 of `.h5` counts nothing, but the 100 of `dump.100` does.
        let extension = plain.extension().unwrap_or_default().to_string_lossy();
        let is_number = extension.bytes().all(|byte| byte.is_ascii_digit());
        let stem = &text.as_bytes()[..if is_number { plain_len } else { plain_len - extension.len() }];
        let mut numbers = Vec::new();
        let mut start = 0;
        while start < stem.len() {
            let len = number_len(&stem[start..]);
            if len > 0 {
                numbers.push(start..start + len);
            }
            start += len.max(1);
        }
        Self { text, numbers, plain_len }
    }

    fn number(&self, place: usize) -> &str {
        &self.text[self.numbers[place].clone()]
    }

    fn shape(&self) -> String {
        let mut shape = self.text[..self.plain_len].to_owned();
        for number in self.numbers.iter().rev() {
            // No name has a slash of its own.
            shape.replace_range(number.clone(), "/");
        }
        shape.to_lowercase()
    }
}

/// What a name has in common with the others of its series: all but its numbers, its letter case and its compression.
pub(super) fn shape_of(file: &Path) -> String {
    Name::of(file).shape()
}

/// The length of the number that starts a text, as in `12`, `0.25` or `1e-05`.
fn number_len(text: &[u8]) -> usize {
    let digits_from = |start: usize| text.iter().skip(start).take_while(|byte| byte.is_ascii_digit()).count();
    let mut len = digits_from(0);
    for mark in [&b"."[..], b"e-", b"e+"] {
        if len > 0 && text[len..].starts_with(mark) && digits_from(len + mark.len()) > 0 {
            len += mark.len() + digits_from(len + mark.len());
        }
    }
    len
}

/// Files whose names differ in one number only.
struct Sequence {
    /// Which of the folder's shapes it has.
    shape: usize,
    count: usize,
    lowest: f64,
    highest: f64,
    /// The first name, before and after its number.
    prefix: String,
    suffix: String,
}

impl Sequence {
    fn overlaps(&self, other: &Self) -> bool {
        // `step1_t0` and `step2_t1` are two sequences of one file each, but only because both numbers move.
        let are_distinct = self.shape != other.shape || (self.count > 1 && other.count > 1);
        are_distinct && self.lowest <= other.highest && other.lowest <= self.highest
    }

    /// A pattern for its files and no others, quoted for a shell.
    fn pattern(&self, folder: &Path, names: &[String]) -> String {
        let matches = |name: &&String| name.starts_with(&self.prefix) && name.ends_with(&self.suffix);
        let number = if names.iter().filter(matches).count() > self.count { "[0-9]*" } else { "*" };
        let start = glob::Pattern::escape(&folder.join(&self.prefix).to_string_lossy());
        let pattern = format!("{start}{number}{}", glob::Pattern::escape(&self.suffix));
        format!("'{}'", pattern.replace('\'', r"'\''"))
    }
}

fn sequences_of(files: &[PathBuf]) -> Vec<Sequence> {
    let mut by_shape: BTreeMap<String, Vec<Name>> = BTreeMap::new();
    for name in files.iter().map(|file| Name::of(file)).filter(|name| !name.numbers.is_empty()) {
        by_shape.entry(name.shape()).or_default().push(name);
    }
    let mut sequences = BTreeMap::new();
    for (shape, names) in by_shape.values().enumerate() {
        // The last number that varies counts the frames. Those before it tell the sequences apart.
        let last = names[0].numbers.len() - 1;
        let varies = |&place: &usize| names.iter().any(|name| name.number(place) != names[0].number(place));
        let counter = (0..=last).rev().find(varies).unwrap_or(last);
        for name in names {
            let number: f64 = name.number(counter).parse().unwrap_or(f64::INFINITY);
            let earlier: Vec<&str> = (0..counter).map(|place| name.number(place)).collect();
            let sequence = sequences.entry((shape, earlier)).or_insert_with(|| Sequence {
                shape,
                count: 0,
                lowest: number,
                highest: number,
                prefix: name.text[..name.numbers[counter].start].to_owned(),
                suffix: name.text[name.numbers[counter].end..].to_owned(),
            });
            sequence.count += 1;
            sequence.lowest = sequence.lowest.min(number);
            sequence.highest = sequence.highest.max(number);
        }
    }
    sequences.into_values().collect()
}

/// Refuses sequences whose numbers overlap. One that goes on where another has ended is the same run.
pub(super) fn check_one_series(folder: &Path, files: &[PathBuf]) -> Result<()> {
    const MOST_SHOWN: usize = 8;
    let mut sequences = sequences_of(files);
    sequences.sort_by(|a, b| a.lowest.total_cmp(&b.lowest));
    // In this order it is enough to compare each with those before it that reach furthest.
    let mut furthest: Option<&Sequence> = None;
    let mut furthest_of_several: Option<&Sequence> = None;
    let mut has_overlap = false;
    for sequence in &sequences {
        has_overlap |= [furthest, furthest_of_several].into_iter().flatten().any(|other| other.overlaps(sequence));
        if furthest.is_none_or(|other| other.highest < sequence.highest) {
            furthest = Some(sequence);
        }
        if sequence.count > 1 && furthest_of_several.is_none_or(|other| other.highest < sequence.highest) {
            furthest_of_several = Some(sequence);
        }
    }
    if !has_overlap {
        return Ok(());
    }

    sequences.sort_by_key(|sequence| std::cmp::Reverse(sequence.count));
    let names: Vec<String> = files.iter().map(|file| name_of(file)).collect();
    let mut patterns: Vec<String> =
        sequences.iter().take(MOST_SHOWN).map(|sequence| sequence.pattern(folder, &names)).collect();
    if sequences.len() > MOST_SHOWN {
        patterns.push("...".into());
    }
    let error = Error::invalid(format_args!("the folder holds {} series whose numbers overlap", sequences.len()));
    Err(error.in_file(folder).with_hint(format_args!("open one of them: {}", patterns.join(" or "))))
}

/// Refuses several indexes, unless they are the numbered frames of a series.
pub(super) fn check_indexes(folder: &Path, indexes: &[PathBuf], has_many_frames: bool) -> Result<()> {
    let are_frames = !has_many_frames && indexes.iter().any(|index| !Name::of(index).numbers.is_empty());
    if indexes.len() < 2 || are_frames {
        return Ok(());
    }
    let error = Error::invalid(format_args!("the folder holds {} indexes: {}", indexes.len(), some_names(indexes)));
    Err(error.in_file(folder).with_hint(format_args!("open one of them, such as {}", indexes[0].display())))
}
