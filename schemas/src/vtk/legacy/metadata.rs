//! The `METADATA` that may follow an array.

use codec_runtime::Result;

use super::cursor::WordCursor;

#[derive(Default)]
pub struct Metadata {
    pub component_names: Option<Vec<String>>,
    /// The names of the information keys.
    pub keys: Vec<String>,
}

/// Reads the block that comes next, if one does, for an array of `width` components. It ends at an empty line.
pub fn read(cursor: &mut WordCursor, width: usize) -> Result<Metadata> {
    let mut metadata = Metadata::default();
    let array_end = cursor.offset;
    // With more on its line, the word is the name of an array.
    if !(cursor.takes("METADATA")? && cursor.is_at_line_end()?) {
        cursor.offset = array_end;
        return Ok(metadata);
    }
    cursor.end_line()?;
    // The entries that are announced and have not come. `None` before anything has.
    let mut due: Option<usize> = None;
    loop {
        let line_start = cursor.offset;
        let Some(line) = cursor.line()? else {
            return check_ending(cursor, due == Some(0)).map(|()| metadata);
        };
        cursor.keep(line.len())?;
        let line = String::from_utf8_lossy(&line);
        let mut words = line.split_ascii_whitespace();
        let keyword = words.next().unwrap_or_default().to_ascii_uppercase();
        match (keyword.as_str(), words.next()) {
            ("", _) => return Ok(metadata),
            ("COMPONENT_NAMES", None) => {
                metadata.component_names = component_names(cursor, width)?;
                due.get_or_insert(0);
            }
            ("INFORMATION", count) => due = count.and_then(|count| count.parse().ok()),
            ("DATA", _) => due = due.map(|due| due.saturating_sub(1)),
            ("NAME", Some(key)) => metadata.keys.push(key.into()),
            // A key's value, which is a word on each line for a list of strings.
            (_, None) => {}
            // The empty line is missing, and this one belongs to what follows.
            _ => {
                cursor.offset = line_start;
                return Ok(metadata);
            }
        }
    }
}

/// For a file that ends before the empty line. Editors remove that line, so a block that is whole only gets a warning.
fn check_ending(cursor: &mut WordCursor, is_whole: bool) -> Result<()> {
    if !is_whole || !matches!(cursor.byte_at(cursor.offset - 1)?, Some(b'\n' | b'\r')) {
        return Err(cursor.error("the file ends inside METADATA"));
    }
    cursor.input.warn("the last METADATA lacks its empty line, so the file may be cut off");
    Ok(())
}

/// A line for each component, which is empty if that has no name.
fn component_names(cursor: &mut WordCursor, width: usize) -> Result<Option<Vec<String>>> {
    let mut names = Vec::new();
    for _ in 0..width {
        let line = cursor.line()?.ok_or_else(|| cursor.error("expected a component's name, and the file ends"))?;
        cursor.keep(line.len())?;
        let word = line.trim_ascii();
        if word.iter().any(u8::is_ascii_whitespace) {
            return Err(cursor.unexpected("a component's name", word));
        }
        names.push(cursor.text_of(word)?);
    }
    Ok(names.iter().any(|name| !name.is_empty()).then_some(names))
}
