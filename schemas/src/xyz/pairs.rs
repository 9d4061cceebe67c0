//! The `key=value` pairs of an extended comment.

use codec_runtime::text::excerpt;
use codec_runtime::{Error, LineValue, Result};
use serde_json::{Map, Number, Value};

/// Reads any text, since only its keys tell whether it is pairs or prose. A key without a value is true.
pub(super) fn parse(mut text: &str) -> Map<String, Value> {
    let mut pairs = Map::new();
    while !text.is_empty() {
        let key = take_quoted(&mut text).unwrap_or_else(|| take_word(&mut text, true).to_owned());
        text = text.trim_ascii_start();
        let value = match text.strip_prefix('=') {
            Some(rest) => {
                text = rest;
                take_value(&mut text)
            }
            None => Value::Bool(true),
        };
        pairs.insert(key, value);
        text = text.trim_ascii_start();
    }
    pairs
}

fn take_value(text: &mut &str) -> Value {
    let is_apart = text.starts_with(|letter: char| letter.is_ascii_whitespace());
    *text = text.trim_ascii_start();
    if let Some(quoted) = take_quoted(text) {
        return quoted.into();
    }
    if let Some(len) = list_len(text) {
        let (list, rest) = text.split_at(len);
        *text = rest;
        return list.into();
    }
    let mut rest = *text;
    let word = take_word(&mut rest, false);
    // In `a= b=1`, the word after the blank is the next pair.
    if is_apart && word.contains('=') {
        return "".into();
    }
    *text = rest;
    typed(word)
}

fn take_word<'a>(text: &mut &'a str, is_key: bool) -> &'a str {
    let len =
        text.bytes().position(|byte| byte.is_ascii_whitespace() || (is_key && byte == b'=')).unwrap_or(text.len());
    let (word, rest) = text.split_at(len);
    *text = rest;
    word
}

/// `None` unless the text starts with a quote that is closed again.
fn take_quoted(text: &mut &str) -> Option<String> {
    let mut letters = text.chars();
    let quote = letters.next().filter(|letter| ['"', '\''].contains(letter))?;
    let mut content = String::new();
    loop {
        match letters.next()? {
            '\\' => content.push(match letters.next()? {
                'n' => '\n',
                other => other,
            }),
            letter if letter == quote => break,
            letter => content.push(letter),
        }
    }
    *text = letters.as_str();
    Some(content)
}

/// The length of the list in brackets or braces that the text starts with.
fn list_len(text: &str) -> Option<usize> {
    let mut depth = 0_usize;
    for (index, letter) in text.char_indices() {
        match letter {
            '[' | '{' => depth += 1,
            _ if depth == 0 || letter == '=' => return None,
            ']' | '}' if depth == 1 => return Some(index + 1),
            ']' | '}' => depth -= 1,
            _ => {}
        }
    }
    None
}

/// A word as the number or the truth value that it spells, if nothing is lost by that.
fn typed(word: &str) -> Value {
    let integer = word.parse::<i64>().ok().filter(|integer| integer.to_string() == word).map(Number::from);
    let real = || word.parse().ok().filter(|_| word.contains(['.', 'e', 'E'])).and_then(Number::from_f64);
    match word {
        "T" | "True" | "true" => true.into(),
        "F" | "False" | "false" => false.into(),
        _ => integer.or_else(real).map_or_else(|| word.into(), Value::Number),
    }
}

pub(super) fn number(mut word: &str) -> Result<f64> {
    // The usual spelling is the fastest to try.
    if let Some(number) = word.parse().ok().filter(|number: &f64| number.is_finite()) {
        return Ok(number);
    }
    let whole = word;
    let number = f64::take(&mut word).ok().filter(|_| word.is_empty());
    number.ok_or_else(|| Error::invalid(format_args!("expected a number, found {}", excerpt(whole.as_bytes()))))
}

/// One pair, as [`parse`] and other programs read it.
pub(super) fn print(key: &str, value: &Value) -> String {
    let value = match value {
        Value::Bool(true) => "T".into(),
        Value::Bool(false) => "F".into(),
        Value::Number(number) => number.to_string(),
        Value::String(text) => print_text(text),
        other => print_text(&other.to_string()),
    };
    format!("{}={value}", if is_bare(key) { key.into() } else { quoted(key) })
}

fn print_text(text: &str) -> String {
    let is_list = list_len(text) == Some(text.len()) && !text.contains(char::is_control);
    if is_list || (is_bare(text) && typed(text).is_string()) { text.into() } else { quoted(text) }
}

fn is_bare(word: &str) -> bool {
    !word.is_empty() && word.chars().all(|letter| letter.is_alphanumeric() || "_-+.:/".contains(letter))
}

fn quoted(text: &str) -> String {
    let escaped = text.replace('\\', r"\\").replace('"', "\\\"").replace("\r\n", r"\n").replace(['\n', '\r'], r"\n");
    format!("\"{escaped}\"")
}
