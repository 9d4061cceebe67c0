//! Metadata that is not all zeros, so that a snapshot shows each field's type and byte order.

use serde_json::Value as Json;

use super::made_up::seed_of;
use crate::{Frame, Meta};

/// Each costs a trial.
const MOST_VALUES: usize = 500;

/// Gives the frames a value for each zero and each empty text of their metadata, as far as the format lets them.
///
/// Only a trial can tell a free value from a count or a flag. `round_trip` writes frames, and reads them back.
pub(super) fn fill(frames: &mut Vec<Frame>, round_trip: impl Fn(&[Frame]) -> Option<Vec<Frame>>) {
    let Some(plain) = round_trip(frames).filter(|read| !read.is_empty()) else { return };
    let mut meta = serde_json::to_value(&plain[0].meta).expect("metadata is JSON");
    let mut blanks = Vec::new();
    find_blanks(&meta, String::new(), &mut blanks);
    for (pointer, value) in blanks.into_iter().take(MOST_VALUES) {
        let mut changed = meta.clone();
        if let Some(blank) = changed.pointer_mut(&pointer) {
            *blank = value.clone();
        }
        let given: Meta = serde_json::from_value(changed.clone()).expect("metadata is any JSON object");
        let with_meta = |frame: &Frame| Frame { meta: given.clone(), ..frame.clone() };
        let tried: Vec<Frame> = frames.iter().map(with_meta).collect();
        if round_trip(&tried) == Some(plain.iter().map(with_meta).collect()) {
            *frames = tried;
            meta = changed;
        }
    }
}

/// Lists each blank by its JSON pointer, with a value that follows from that.
fn find_blanks(json: &Json, pointer: String, blanks: &mut Vec<(String, Json)>) {
    let number = 1 + seed_of(&pointer, 0) % 100;
    let mut descend = |key: &str, inner| {
        find_blanks(inner, format!("{pointer}/{}", key.replace('~', "~0").replace('/', "~1")), blanks);
    };
    match json {
        Json::Object(entries) => {
            for (key, inner) in entries {
                descend(key, inner);
            }
        }
        Json::Array(items) => {
            for (index, inner) in items.iter().enumerate() {
                descend(&index.to_string(), inner);
            }
        }
        Json::Number(zero) if zero.as_u64() == Some(0) => blanks.push((pointer, number.into())),
        Json::Number(zero) if zero.as_f64() == Some(0.0) => blanks.push((pointer, (number as f64 + 0.25).into())),
        Json::String(text) if text.is_empty() => blanks.push((pointer, format!("t{number:02}").into())),
        _ => {}
    }
}
