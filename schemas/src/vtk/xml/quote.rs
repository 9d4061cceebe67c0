//! Names inside attributes.

use codec_runtime::{Error, Result};

/// An attribute's value with its quotes. What XML cannot hold is refused.
pub fn quoted(text: &str) -> Result<String> {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' => quoted.push_str("&quot;"),
            '&' => quoted.push_str("&amp;"),
            '<' => quoted.push_str("&lt;"),
            // Valid as it is, but VTK takes it for the end of the tag.
            '>' => quoted.push_str("&gt;"),
            // A parser would turn these into blanks, or a terminal would obey them.
            '\t' | '\n' | '\r' | '\u{7f}'..='\u{9f}' => quoted.push_str(&format!("&#{};", u32::from(character))),
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => {
                return Err(Error::unsupported(format_args!("XML cannot hold the {character:?} in the name {text:?}")));
            }
            _ => quoted.push(character),
        }
    }
    quoted.push('"');
    Ok(quoted)
}
