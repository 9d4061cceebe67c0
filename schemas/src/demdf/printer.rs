//! JSON for people to read: one line for each property, object type, wall and particle.

use std::io::{self, Write};

use codec_runtime::Result;
use codec_runtime::text::{is_control, write_number, write_rows};
use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};
use serde_json::{Map, Value};

use super::{ObjectType, Simulation};

/// The columns that the rows are made of.
pub(super) struct PrintedRows<'a> {
    pub dimensions: usize,
    pub position: &'a [f64],
    pub velocity: &'a [f64],
    pub object_type: Option<&'a [u32]>,
}

/// Prints `types` in place of those of `simulation`. The particles come last, where they hide nothing else.
pub(super) fn print(
    out: &mut impl Write,
    simulation: &Simulation,
    types: impl Iterator<Item = ObjectType>,
    rows: &PrintedRows<'_>,
) -> Result<()> {
    let mut settings = members(simulation)?;
    settings.retain(|key, _| key != "objectTypes" && key != "objects");
    out.write_all(b"{\n")?;
    print_members(out, "  ", &settings)?;
    out.write_all(b"  \"objectTypes\": ")?;
    print_list(out, "  ", types)?;
    out.write_all(b",\n  \"objects\": {\n")?;
    let mut objects = members(&simulation.objects)?;
    objects.shift_remove("particles");
    print_members(out, "    ", &objects)?;
    out.write_all(b"    \"particles\": [")?;
    let count = rows.position.len() / rows.dimensions;
    write_rows(out, count, 2 * rows.dimensions, |row, text| rows.print(row, text))?;
    Ok(out.write_all(b"\n    ]\n  }\n}\n")?)
}

impl PrintedRows<'_> {
    fn print(&self, row: usize, text: &mut Vec<u8>) {
        let mut before: &[u8] = if row == 0 { b"\n      [" } else { b",\n      [" };
        let cells = row * self.dimensions..(row + 1) * self.dimensions;
        for &number in self.position[cells.clone()].iter().chain(&self.velocity[cells]) {
            text.extend_from_slice(before);
            before = b", ";
            write_number(number, text);
        }
        if let Some(ids) = self.object_type {
            text.extend_from_slice(b", ");
            write_number(ids[row], text);
        }
        text.push(b']');
    }
}

fn members(object: &impl Serialize) -> io::Result<Map<String, Value>> {
    match serde_json::to_value(object)? {
        Value::Object(members) => Ok(members),
        _ => Ok(Map::new()),
    }
}

/// Each ends in a comma, since more follows.
fn print_members(out: &mut impl Write, indent: &str, members: &Map<String, Value>) -> io::Result<()> {
    for (key, value) in members {
        out.write_all(indent.as_bytes())?;
        print_inline(out, key)?;
        out.write_all(b": ")?;
        match value {
            Value::Array(items) if items.iter().any(Value::is_object) => print_list(out, indent, items.iter())?,
            _ => print_inline(out, value)?,
        }
        out.write_all(b",\n")?;
    }
    Ok(())
}

fn print_list(out: &mut impl Write, indent: &str, items: impl Iterator<Item = impl Serialize>) -> io::Result<()> {
    out.write_all(b"[")?;
    for (index, item) in items.enumerate() {
        write!(out, "{}\n{indent}  ", if index == 0 { "" } else { "," })?;
        print_inline(out, &item)?;
    }
    write!(out, "\n{indent}]")
}

fn print_inline(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    Ok(value.serialize(&mut Serializer::with_formatter(out, Inline))?)
}

/// A space after each comma and colon, and no character that a terminal would act on.
struct Inline;

impl Formatter for Inline {
    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, is_first: bool) -> io::Result<()> {
        out.write_all(if is_first { b"" } else { b", " })
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, is_first: bool) -> io::Result<()> {
        self.begin_array_value(out, is_first)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn write_string_fragment<W: Write + ?Sized>(&mut self, out: &mut W, fragment: &str) -> io::Result<()> {
        if !fragment.contains(is_control) {
            return out.write_all(fragment.as_bytes());
        }
        for letter in fragment.chars() {
            if is_control(letter) {
                write!(out, "\\u{:04x}", u32::from(letter))?;
            } else {
                write!(out, "{letter}")?;
            }
        }
        Ok(())
    }
}
