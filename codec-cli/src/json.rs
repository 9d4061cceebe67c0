//! JSON whose numbers read back exactly.

use codec_runtime::text::{is_control, write_number};
use codec_runtime::{Element, Values, with_values};
use serde_json::Value;

/// Appends a number. Non-finite ones are the strings `"NaN"`, `"inf"` and `"-inf"`.
pub fn push_number<T: Element>(number: T, json: &mut Vec<u8>) {
    let quote: &[u8] = if number.to_f64().is_finite() { b"" } else { b"\"" };
    json.extend_from_slice(quote);
    write_number(number, json);
    json.extend_from_slice(quote);
}

pub fn number(values: &Values, index: usize) -> Value {
    let mut json = Vec::new();
    with_values!(values, numbers => push_number(numbers[index], &mut json));
    serde_json::from_slice(&json).unwrap_or_default()
}

pub fn float(value: Option<f64>) -> Value {
    value.map_or(Value::Null, |value| number(&vec![value].into(), 0))
}

/// One line of JSON. It escapes more than JSON asks for, since it may reach a terminal.
pub fn text(value: &Value) -> String {
    let escaped = |letter: char| {
        if is_control(letter) { format!("\\u{:04x}", u32::from(letter)) } else { letter.into() }
    };
    value.to_string().chars().map(escaped).collect()
}
