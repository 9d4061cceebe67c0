//! Takes a column's name apart: `# Vel.x [m/s]` is the first component of `vel`, in `m/s`.

use super::{AXES, lower_case};

const COMMENT_MARKS: [char; 4] = ['#', '%', '!', '/'];
const SEPARATORS: [char; 5] = ['_', '.', ':', ' ', '-'];
const BRACKETS: [(char, char); 6] = [('[', ']'), ('(', ')'), ('<', '>'), ('{', '}'), ('"', '"'), ('\'', '\'')];

/// The stem of the columns `u`, `v`, `w`. It is not `uvw`, which names texture coordinates.
pub(super) const UVW: &str = "u,v,w";

/// How a name says which component it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mark {
    /// `vx`, `Vel.x`, `Position[X]`, or just `x`.
    AxisLast,
    /// `x-velocity`, `xvel`.
    AxisFirst,
    /// `Points:0`, `pos_1`, `vel2`.
    Number,
    /// `c_v[1]`, `v(1)`.
    Subscript,
}

impl Mark {
    pub(super) fn is_axis(self) -> bool {
        matches!(self, Self::AxisLast | Self::AxisFirst)
    }
}

/// One way to read a name as a component. It counts only if other columns have the rest of the vector.
pub(super) struct NamePart {
    pub stem: String,
    pub mark: Mark,
    /// The axis, counted from 0, or the number as it is written.
    pub index: usize,
}

pub(super) struct Spelling {
    /// The name alone, in lower case and with its words joined.
    pub key: String,
    /// The key without the `c_` that LAMMPS puts before the name of a compute.
    pub compute: Option<String>,
    pub unit: String,
    pub parts: Vec<NamePart>,
}

impl Spelling {
    pub(super) fn of(name: &str) -> Self {
        let name = unwrapped(name.trim().trim_start_matches(COMMENT_MARKS).trim_start());
        let (name, unit) = match last_brackets(name) {
            Some((before, inside)) if !before.is_empty() && subscript(inside).is_none() => (before, inside),
            _ => (name, ""),
        };
        let name = lower_case(unwrapped(name));
        let compute = name.strip_prefix("c_").map(key_of);
        Self { key: key_of(&name), compute, unit: unit.into(), parts: parts_of(&name) }
    }
}

/// `<mass>` without its brackets.
fn unwrapped(name: &str) -> &str {
    let inside = BRACKETS.iter().find_map(|&(open, close)| name.strip_prefix(open)?.strip_suffix(close));
    inside.map_or(name, str::trim)
}

/// What stands before and inside the brackets that end a name. They may nest, as in `k (W/(m K))`.
fn last_brackets(name: &str) -> Option<(&str, &str)> {
    let &(open, close) = BRACKETS[..4].iter().find(|(_, close)| name.ends_with(*close))?;
    let mut depth = 0;
    let (start, _) = name.char_indices().rfind(|&(_, letter)| {
        depth += i32::from(letter == close) - i32::from(letter == open);
        depth == 0
    })?;
    Some((name[..start].trim_end_matches(SEPARATORS), name[start + 1..name.len() - 1].trim()))
}

/// What brackets hold if it is no unit. `w` is left out, since `P [W]` is a power.
fn subscript(inside: &str) -> Option<(Mark, usize)> {
    match AXES[..3].iter().position(|axis| axis.eq_ignore_ascii_case(inside)) {
        Some(index) => Some((Mark::AxisLast, index)),
        None => Some((Mark::Subscript, inside.parse().ok()?)),
    }
}

/// Joins words, so that `smoothing_length` and `SmoothingLength` agree. `a_1_2` and `a_12` stay apart.
fn key_of(name: &str) -> String {
    let mut key = String::with_capacity(name.len());
    let mut letters = name.chars().peekable();
    while let Some(letter) = letters.next() {
        let is_between_words = SEPARATORS.contains(&letter)
            && key.ends_with(char::is_alphabetic)
            && letters.peek().is_some_and(|next| next.is_alphabetic());
        if !is_between_words {
            key.push(letter);
        }
    }
    key
}

fn parts_of(name: &str) -> Vec<NamePart> {
    let mut parts = Vec::new();
    let mut add = |stem: &str, mark: Mark, index| {
        let stem = key_of(stem.trim_matches(SEPARATORS));
        // `xx`, `xy`, `xz` belong to a tensor.
        if !(mark.is_axis() && AXES[..3].contains(&stem.as_str())) {
            parts.push(NamePart { stem, mark, index });
        }
    };

    if let Some((stem, inside)) = last_brackets(name)
        && let Some((mark, index)) = subscript(inside)
    {
        add(stem, mark, index);
        if let Some(compute) = stem.strip_prefix("c_") {
            add(compute, mark, index);
        }
    }

    for (index, axis) in AXES[..3].iter().enumerate() {
        if let Some(stem) = name.strip_suffix(axis) {
            add(stem, Mark::AxisLast, index);
        }
        if let Some(stem) = name.strip_prefix(axis).filter(|stem| !stem.is_empty()) {
            add(stem, Mark::AxisFirst, index);
        }
    }
    if let Some(stem) = name.strip_suffix('w').filter(|stem| stem.ends_with(SEPARATORS)) {
        add(stem, Mark::AxisLast, 3);
    }
    if let Some(index) = UVW.split(',').position(|letter| letter == name) {
        add(UVW, Mark::Number, index);
    }

    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    // `c0` and `V1` are what programs call columns that have no name.
    let is_named = stem.len() > 2 || stem.ends_with(SEPARATORS);
    if is_named && let Ok(number) = name[stem.len()..].parse() {
        add(stem, Mark::Number, number);
    }
    parts
}
