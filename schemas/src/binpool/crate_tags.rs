//! Finds the true size of the numbers that piston-binpool 0.1.0 tags as `i8`.

use std::collections::BTreeMap;

use codec_runtime::{DType, Error, ErrorKind, Hint, Result, Setting};

use super::ReadOptions;
use super::schema::Item;
use super::stream::Stream;

/// A real `i8` first. Floats stand for the integers of their size.
const CANDIDATES: [DType; 4] = [DType::I8, DType::F32, DType::F64, DType::I16];
/// Wrong guesses fail within a property or two, so honest streams stay far below this.
const SPARE_STEPS: u64 = 10_000;
const STEPS_PER_PROPERTY: u64 = 8;

/// The type of each property that is tagged `i8`.
pub(super) type GuessedTypes = BTreeMap<u16, DType>;

/// A property whose type is being guessed, at its first occurrence.
struct Guess {
    id: u16,
    candidate: usize,
    position: u64,
    properties_before: u64,
}

/// A set of guesses with which the stream did not parse.
struct FailedAttempt {
    /// How many properties it passed.
    properties: u64,
    fault: Error,
    types: GuessedTypes,
}

impl FailedAttempt {
    /// Of two attempts that got equally far, one that ran into the end of the file is the likelier.
    fn is_as_good_as(&self, properties: u64, fault: &Error) -> bool {
        let is_cut_off = |fault: &Error| fault.kind() == ErrorKind::Truncated;
        (self.properties, is_cut_off(&self.fault)) >= (properties, is_cut_off(fault))
    }
}

/// The first types with which the rest of the stream parses to its end. Zeros imitate ends, so less proves nothing.
pub(super) fn find_types(start: &Stream, options: &ReadOptions) -> Result<GuessedTypes> {
    let mut types = search(start.clone())?;
    for (_, dtype) in types.iter_mut().filter(|(id, _)| options.integers.0.contains(id)) {
        *dtype = match *dtype {
            DType::F32 => DType::I32,
            DType::F64 => DType::I64,
            integer => integer,
        };
    }
    let mistagged = types.iter().filter(|(_, dtype)| **dtype != DType::I8);
    let readings: Vec<String> = mistagged.map(|(id, dtype)| format!("p{id} as {dtype}")).collect();
    if !readings.is_empty() {
        let message = format!(
            "piston-binpool 0.1.0 has tagged wider numbers as i8; reading {}; {{}} says which are no floats",
            readings.join(", ")
        );
        start.input.advise(Hint::new(message, [Setting::option("integers", "ID,ID")]));
    }
    Ok(types)
}

/// Searches depth first: after a fault, it returns to the latest guess that has candidates left.
fn search(mut stream: Stream) -> Result<GuessedTypes> {
    let mut types = GuessedTypes::new();
    let mut guesses: Vec<Guess> = Vec::new();
    let mut properties = 0;
    let mut steps = 0;
    // The attempt that passed most properties has the true fault, if there is one.
    let mut best: Option<FailedAttempt> = None;
    loop {
        let fault = match step(&mut stream, &mut types, &mut guesses, properties) {
            Ok(false) => return Ok(types),
            Ok(true) => {
                properties += 1;
                steps += 1;
                continue;
            }
            Err(fault) if matches!(fault.kind(), ErrorKind::Io(_)) => return Err(fault),
            Err(fault) => fault,
        };
        let furthest = match best.take() {
            Some(best) if best.is_as_good_as(properties, &fault) => best,
            _ => FailedAttempt { properties, fault, types: types.clone() },
        };
        while let Some(spent) = guesses.pop_if(|guess| guess.candidate + 1 == CANDIDATES.len()) {
            types.remove(&spent.id);
        }
        steps += 1;
        let may_go_on = steps <= SPARE_STEPS + STEPS_PER_PROPERTY * furthest.properties;
        let guess = match guesses.last_mut() {
            Some(guess) if may_go_on => guess,
            _ if stream.input.salvages() && furthest.fault.kind() == ErrorKind::Truncated => return Ok(furthest.types),
            _ => return Err(furthest.fault),
        };
        guess.candidate += 1;
        types.insert(guess.id, CANDIDATES[guess.candidate]);
        stream.position = guess.position;
        properties = guess.properties_before;
        best = Some(furthest);
    }
}

/// Passes the next property, if there is one.
fn step(
    stream: &mut Stream,
    types: &mut GuessedTypes,
    guesses: &mut Vec<Guess>,
    properties_before: u64,
) -> Result<bool> {
    let Some(tag) = stream.peek_tag()? else { return Ok(false) };
    let mut item = tag.item().unwrap_or(Item::BYTE);
    if item.dtype == DType::I8 {
        item.dtype = *types.entry(tag.id).or_insert_with(|| {
            guesses.push(Guess { id: tag.id, candidate: 0, position: stream.position, properties_before });
            CANDIDATES[0]
        });
    }
    stream.property(item, true, |_| Ok(()))?;
    Ok(true)
}
