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
pub(super) type Types = BTreeMap<u16, DType>;

/// A property whose type is being guessed, at its first occurrence.
struct Guess {
    id: u16,
    candidate: usize,
    position: u64,
    properties_before: u64,
}

/// The first types with which the rest of the stream parses to its end. Zeros imitate ends, so less proves nothing.
pub(super) fn find_types(start: &Stream, options: &ReadOptions) -> Result<Types> {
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

fn search(mut stream: Stream) -> Result<Types> {
    let (mut types, mut guesses) = (Types::new(), Vec::<Guess>::new());
    let (mut properties, mut steps) = (0, 0);
    // The attempt that passed most properties has the true fault, if there is one.
    let mut best: Option<(u64, Error, Types)> = None;
    loop {
        let fault = match step(&mut stream, &mut types, &mut guesses, properties) {
            Ok(false) => return Ok(types),
            Ok(true) => {
                (properties, steps) = (properties + 1, steps + 1);
                continue;
            }
            Err(fault) if matches!(fault.kind(), ErrorKind::Io(_)) => return Err(fault),
            Err(fault) => fault,
        };
        let rank = |properties: u64, fault: &Error| (properties, fault.kind() == ErrorKind::Truncated);
        let (most, fault, its_types) = match best.take() {
            Some(best) if rank(best.0, &best.1) >= rank(properties, &fault) => best,
            _ => (properties, fault, types.clone()),
        };
        while let Some(spent) = guesses.pop_if(|guess| guess.candidate + 1 == CANDIDATES.len()) {
            types.remove(&spent.id);
        }
        steps += 1;
        let Some(guess) = guesses.last_mut().filter(|_| steps <= SPARE_STEPS + STEPS_PER_PROPERTY * most) else {
            let is_salvaged = stream.input.salvages() && fault.kind() == ErrorKind::Truncated;
            return if is_salvaged { Ok(its_types) } else { Err(fault) };
        };
        guess.candidate += 1;
        types.insert(guess.id, CANDIDATES[guess.candidate]);
        (stream.position, properties) = (guess.position, guess.properties_before);
        best = Some((most, fault, its_types));
    }
}

/// Passes the next property, if there is one.
fn step(stream: &mut Stream, types: &mut Types, guesses: &mut Vec<Guess>, properties_before: u64) -> Result<bool> {
    let Some(tag) = stream.peek_tag()? else { return Ok(false) };
    let mut item = tag.item().unwrap_or(Item::BYTE);
    if item.dtype == DType::I8 {
        item.dtype = *types.entry(tag.id).or_insert_with(|| {
            guesses.push(Guess { id: tag.id, candidate: 0, position: stream.position, properties_before });
            CANDIDATES[0]
        });
    }
    stream.property(item, true, |_| Ok(())).map(|()| true)
}
