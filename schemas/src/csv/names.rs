//! Column names and labels: written so that a spreadsheet takes them for text, and read back the same.

use std::collections::HashSet;

use codec_runtime::format::Input;
use codec_runtime::text::{CodePage, count_of, is_control};
use codec_runtime::{Error, Hint, Result, Setting};

use super::Separator;
use super::cell::{FieldValue, ValueSpelling};
use super::records::unquoted;

/// Whether the name would be taken for a formula, a value or a comment, or would lose its blanks.
///
/// Apostrophes before it do not count, so that adding one can always be undone.
fn needs_protection(name: &str) -> bool {
    let name = name.trim_start_matches('\'');
    name.starts_with(['=', '+', '-', '@', '#', '＝', '＋', '－', '＠'])
        || name.trim() != name
        || !name.contains(char::is_alphabetic)
        || !ValueSpelling::default().read(name.as_bytes()).is_word()
}

/// Below the header, `true` and `false` are values too.
fn label_needs_protection(label: &str) -> bool {
    let is_boolean =
        matches!(ValueSpelling::default().read(label.trim_start_matches('\'').as_bytes()), FieldValue::Boolean(_));
    is_boolean || needs_protection(label)
}

fn is_protected(field: &[u8], needs_protection: fn(&str) -> bool) -> bool {
    field.starts_with(b"'") && str::from_utf8(field).is_ok_and(needs_protection)
}

/// The text in a field, without quotes. Only one that an apostrophe protects keeps its blanks.
pub(super) fn text_of(field: &[u8]) -> Vec<u8> {
    let text = unquoted(field);
    if is_protected(&text, needs_protection) { text.into_owned() } else { text.trim_ascii().to_vec() }
}

/// Whether a reader that tries any of the separators would find it in this field.
pub(super) fn has_separator(field: &str) -> bool {
    Separator::ALL.iter().any(|separator| field.as_bytes().contains(&separator.byte()))
}

pub(super) fn quoted(field: &str) -> String {
    format!("\"{}\"", field.replace('"', "\"\""))
}

/// The field for a label that has no control characters.
pub(super) fn label_field(label: &str) -> String {
    if label.is_empty() {
        return quoted("");
    }
    let field = if label_needs_protection(label) { format!("'{label}") } else { label.into() };
    if has_separator(&field) || field.contains('"') { quoted(&field) } else { field }
}

/// Makes texts of the fields in a column of labels.
pub(super) struct Decoder {
    pub code_page: Option<CodePage>,
    pub input: Input,
}

impl Decoder {
    pub(super) fn label(&self, field: &[u8]) -> Result<String> {
        let mut bytes = text_of(field);
        if is_protected(&bytes, label_needs_protection) {
            bytes.remove(0);
        }
        if let Some(code_page) = self.code_page {
            return code_page.decode(&bytes);
        }
        String::from_utf8(bytes).or_else(|error| {
            self.input.advise(Hint::new(
                "some labels are not UTF-8; reading them as Windows-1252; {} names another",
                [Setting::option("code-page", "")],
            ));
            CodePage::default().decode(error.as_bytes())
        })
    }
}

/// The field for a name. A spreadsheet takes whatever starts with an apostrophe for text.
pub(super) fn to_field(name: &str) -> Result<String> {
    if name.contains(is_control) {
        let message = format!("a CSV name cannot hold a line break or another control character, as {name:?} does");
        return Err(Error::unsupported(message).suggest(Hint::new("rename it with {}", [Setting::any_map()])));
    }
    Ok(if needs_protection(name) { format!("'{name}") } else { name.into() })
}

/// Distinct names for the columns that have these fields in the header.
pub(super) fn from_fields(fields: &[Vec<u8>], mut code_page: Option<CodePage>, input: &Input) -> Result<Vec<String>> {
    if code_page.is_none() && fields.iter().any(|field| str::from_utf8(field).is_err()) {
        code_page = Some(CodePage::default());
        input.advise(Hint::new(
            "the column names are not UTF-8; reading them as Windows-1252; {} names another",
            [Setting::option("code-page", "")],
        ));
    }
    let mut names = Vec::new();
    for field in fields {
        let bytes = if is_protected(field, needs_protection) { &field[1..] } else { &field[..] };
        names.push(match code_page {
            Some(page) => page.decode(bytes)?,
            None => String::from_utf8_lossy(bytes).into_owned(),
        });
    }
    // A new name has to differ from those of later columns too.
    let mut taken: HashSet<String> = names.iter().cloned().collect();
    let mut seen = HashSet::new();
    let mut renamed = Vec::new();
    for (column, (name, field)) in names.iter_mut().zip(fields).enumerate() {
        if !field.is_empty() && seen.insert(name.clone()) {
            continue;
        }
        let mut new = if field.is_empty() { format!("c{column}") } else { format!("{name}_c{column}") };
        while !taken.insert(new.clone()) {
            new.push('_');
        }
        *name = new;
        if !field.is_empty() {
            renamed.push(column);
        }
    }
    if let Some(&first) = renamed.first() {
        let count = count_of(renamed.len(), "repeated name");
        let name = &names[first];
        input.warn(format_args!("the header has {count}; reading the first as `{name}`"));
    }
    Ok(names)
}
