//! The word that chooses a variant of an enum which derives `LineValue`.

use super::LineValue;
use crate::report::quoted;
use crate::text::excerpt;
use crate::{Error, Result};

/// Takes one word, and gives the index of the variant that has it among its spellings.
#[doc(hidden)]
pub fn take_choice(words: &mut &str, spellings: &[&[&str]]) -> Result<usize> {
    let word = String::take(words).unwrap_or_default();
    if let Some(index) = spellings.iter().position(|of_variant| of_variant.contains(&word.as_str())) {
        return Ok(index);
    }
    let usual: Vec<&str> = spellings.iter().filter_map(|of_variant| of_variant.first().copied()).collect();
    let found = if word.is_empty() { "the end of the line".into() } else { excerpt(word.as_bytes()).to_string() };
    Err(Error::invalid(format_args!("expected one of {}, found {found}", quoted(&usual))))
}
