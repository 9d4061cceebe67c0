//! The second line of a frame: prose, or the pairs of the extended format.

use codec_runtime::text::excerpt;
use codec_runtime::{Error, LineValue, Result, SimulationBox, TextTable};
use serde_json::{Map, Value};

use super::first_rows::species_read_back;
use super::layout::{Comment, EdgeLines, Remarks};
use super::pairs::{self, number};

type Keys = Map<String, Value>;

impl LineValue for Comment {
    fn take(words: &mut &str) -> Result<Self> {
        let line = std::mem::take(words);
        let mut keys = if line.contains('=') { pairs::parse(line) } else { Keys::new() };
        if !is_extended(&keys) {
            let remarks = (!line.is_empty()).then(|| Remarks { comment: line.into(), keys: Keys::new() });
            return Ok(Self { time: time_in_prose(line), remarks, ..Self::default() });
        }
        let properties = take_key(&mut keys, "Properties", str::parse)?;
        let cell = take_cell(&mut keys)?;
        // A `Time` that is no number, such as the hour of the day, stays among the keys.
        let stated = number_at(&keys, "Time");
        let time = stated.or_else(|| number_at(&keys, "Timestep"));
        let time_key = stated.and_then(|_| find(&keys, "Time")).map(|(key, _)| key.clone());
        if let Some(key) = &time_key {
            keys.shift_remove(key);
        }
        let time_key = time_key.filter(|key| key != "Time");
        let remarks = (!keys.is_empty()).then(|| Remarks { comment: String::new(), keys });
        Ok(Self { cell, properties, time_key, time, remarks })
    }

    fn print(&self, words: &mut Vec<String>) -> Result<()> {
        let Remarks { comment, keys } = &self.remarks.clone().unwrap_or_default();
        if !self.is_extended() {
            return comment.print_last(words);
        }
        let mut own: Vec<(&str, Value)> = Vec::new();
        if let Some(cell) = &self.cell {
            own.push(("Lattice", list_of(cell.edges.as_flattened())?));
            if cell.origin != [0.0; 3] {
                own.push(("Origin", list_of(&cell.origin)?));
            }
            own.push(("pbc", cell.periodic.map(|repeats| if repeats { "T" } else { "F" }).join(" ").into()));
        }
        if let Some(properties) = &self.properties {
            own.push(("Properties", properties.text()?.into()));
        }
        if let Some(time) = self.time.filter(|&time| Some(time) != number_at(keys, "Timestep")) {
            let key = self.time_key.as_deref().unwrap_or("Time");
            own.push((key, if time.is_finite() { time.into() } else { time.to_string().into() }));
        }
        if !comment.is_empty() {
            own.push(("comment", comment.as_str().into()));
        }
        words.extend(own.iter().map(|(key, value)| pairs::print(key, value)));
        let others = keys.iter().filter(|(key, _)| !own.iter().any(|(taken, _)| taken == key));
        words.extend(others.map(|(key, value)| pairs::print(key, value)));
        Ok(())
    }
}

impl Comment {
    pub(super) fn is_extended(&self) -> bool {
        self.properties.is_some() || self.cell.is_some()
    }

    /// The prose alone, if the file then says all.
    pub(super) fn shortest(&self, rows: &TextTable, after: Option<&EdgeLines>) -> Self {
        let prose = self.remarks.as_ref().map_or("", |remarks| &remarks.comment);
        let is_plain = (self.cell.is_none() || after.is_some_and(|after| !after.edges.is_empty()))
            && self.remarks.as_ref().is_none_or(|remarks| remarks.keys.is_empty())
            && self.time == time_in_prose(prose)
            && !prose.contains(['\n', '\r'])
            && !is_extended(&pairs::parse(prose))
            && self.properties.as_ref().is_none_or(|listed| listed.are_default() && species_read_back(rows));
        if is_plain { Self { remarks: self.remarks.clone(), ..Self::default() } } else { self.clone() }
    }
}

/// Prose can have these words too, as in `Properties of ice` or `lattice=fcc`.
fn is_extended(keys: &Keys) -> bool {
    text_at(keys, "Properties").contains(':') || items_of(text_at(keys, "Lattice")).count() > 1
}

/// The pair whose key has this name, in this letter case if there is a choice.
fn find<'a>(keys: &'a Keys, name: &str) -> Option<(&'a String, &'a Value)> {
    keys.iter().filter(|(key, _)| key.eq_ignore_ascii_case(name)).min_by_key(|(key, _)| *key != name)
}

fn text_at<'a>(keys: &'a Keys, name: &str) -> &'a str {
    find(keys, name).and_then(|(_, value)| value.as_str()).unwrap_or_default()
}

fn number_at(keys: &Keys, name: &str) -> Option<f64> {
    let (_, value) = find(keys, name)?;
    value.as_f64().or_else(|| number(value.as_str()?).ok())
}

fn truth(word: &str) -> Result<bool> {
    match word.to_ascii_lowercase().as_str() {
        "t" | "true" | "1" => Ok(true),
        "f" | "false" | "0" => Ok(false),
        _ => Err(Error::invalid(format_args!("expected T or F, found {}", excerpt(word.as_bytes())))),
    }
}

fn take_key<T>(keys: &mut Keys, name: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
    let Some(value) = find(keys, name).map(|(key, _)| key.clone()).and_then(|key| keys.shift_remove(&key)) else {
        return Ok(None);
    };
    let parsed = if let Value::String(text) = &value { parse(text) } else { parse(&value.to_string()) };
    parsed.map(Some).map_err(|error| error.in_field(name))
}

/// A list is `"1 2 3"`, `{1 2 3}` or `[1, 2, 3]`, and a matrix may be a list of lists.
fn items_of(list: &str) -> impl Iterator<Item = &str> {
    list.split(|letter: char| letter.is_ascii_whitespace() || matches!(letter, ',' | '[' | ']' | '{' | '}'))
        .filter(|item| !item.is_empty())
}

fn list<T>(text: &str, parse: fn(&str) -> Result<T>) -> Result<[T; 3]> {
    let items: Vec<T> = items_of(text).map(parse).collect::<Result<_>>()?;
    let count = items.len();
    items.try_into().map_err(|_| Error::invalid(format_args!("expected 3 values, found {count}")))
}

fn list_of(numbers: &[f64]) -> Result<Value> {
    let mut words = Vec::new();
    numbers.to_vec().print(&mut words)?;
    Ok(words.join(" ").into())
}

/// Three edges, or the lengths of three edges along the axes.
fn edges_of(lattice: &str) -> Result<[[f64; 3]; 3]> {
    match items_of(lattice).map(number).collect::<Result<Vec<_>>>()?[..] {
        [x, y, z] => Ok([[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]]),
        [ax, ay, az, bx, by, bz, cx, cy, cz] => Ok([[ax, ay, az], [bx, by, bz], [cx, cy, cz]]),
        ref others => Err(Error::invalid(format_args!("expected 9 values, found {}", others.len()))),
    }
}

fn take_cell(keys: &mut Keys) -> Result<Option<SimulationBox>> {
    let Some(edges) = take_key(keys, "Lattice", edges_of)? else { return Ok(None) };
    // An `Origin` that is no list of numbers says where the data came from, and stays among the keys.
    let is_place = items_of(text_at(keys, "Origin")).filter(|item| number(item).is_ok()).count() >= 2;
    let origin = if is_place { take_key(keys, "Origin", |text| list(text, number))? } else { None };
    // One truth value goes for all axes.
    let periodic = take_key(keys, "pbc", |text| truth(text).map(|all| [all; 3]).or_else(|_| list(text, truth)))?;
    Ok(Some(SimulationBox { origin: origin.unwrap_or_default(), edges, periodic: periodic.unwrap_or([true; 3]) }))
}

/// As in LAMMPS's `Atoms. Timestep: 60`, and in CP2K's `i = 4, time = 2.000, E = -17.1`.
fn time_in_prose(prose: &str) -> Option<f64> {
    let prose = prose.to_ascii_lowercase();
    let number_after = |name: &str| {
        prose.match_indices(name).find_map(|(start, _)| {
            let is_own_word = !prose[..start].ends_with(|letter: char| letter.is_alphanumeric() || letter == '_');
            let value = prose[start + name.len()..].trim_start().strip_prefix([':', '=']).filter(|_| is_own_word)?;
            // No number is longer, and the search must not run through the line once for each match.
            let word: String =
                value.trim_start().chars().take_while(|letter| !" \t,;".contains(*letter)).take(64).collect();
            number(&word).ok()
        })
    };
    number_after("time").or_else(|| number_after("timestep"))
}
