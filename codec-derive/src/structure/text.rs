//! A line for each field: its name, its type, what places it in the file, and what it means.

use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Attribute, Data, DeriveInput, Field, Fields};

use super::spacing::{expression, type_name};
use crate::attribute::{AttributeItem, items};
use crate::errors::Errors;

/// The directives of binrw that decide which bytes a field has.
const PLACING: [&str; 17] = [
    "magic",
    "if",
    "pre_assert",
    "try",
    "count",
    "args",
    "parse_with",
    "big",
    "little",
    "is_big",
    "is_little",
    "seek_before",
    "pad_before",
    "pad_after",
    "pad_size_to",
    "align_before",
    "align_after",
];
/// The marks that say what a field means. The others only say how it is written.
const MEANING: [&str; 18] = [
    "time",
    "step",
    "box",
    "meta",
    "encoding",
    "option",
    "table",
    "frames",
    "rows",
    "described_by",
    "labels",
    "group",
    "scale",
    "repeated",
    "trailer",
    "files",
    "order_from",
    "word",
];

pub fn heading(input: &DeriveInput) -> String {
    let kind = if matches!(input.data, Data::Enum(_)) { ": one of" } else { "" };
    format!("{}{kind}", input.ident.unraw())
}

pub fn body(input: &DeriveInput, data: &Data) -> String {
    let mut lines = Vec::from_iter(meaning(&input.attrs).map(|marks| format!("  {marks}")));
    match data {
        Data::Struct(data) => lines.extend(field_lines(&data.fields, "  ")),
        Data::Enum(data) => {
            for variant in &data.variants {
                lines.push(with_notes(format!("  {}", variant.ident.unraw()), &variant.attrs));
                lines.extend(field_lines(&variant.fields, "    "));
            }
        }
        Data::Union(_) => {}
    }
    lines.join("\n")
}

/// A field that is only computed takes no bytes.
pub fn is_stored(field: &Field) -> bool {
    let is_computed = |item: &AttributeItem| ["calc", "try_calc", "ignore", "default"].iter().any(|name| item.is(name));
    !reading_items(&field.attrs).iter().any(is_computed)
}

fn field_lines(fields: &Fields, indent: &str) -> Vec<String> {
    let name = |field: &Field| field.ident.as_ref().map_or(String::new(), |ident| format!("{}  ", ident.unraw()));
    let stored: Vec<&Field> = fields.iter().filter(|field| is_stored(field)).collect();
    let width = stored.iter().map(|field| name(field).len()).max().unwrap_or(0);
    let line = |field: &&Field| format!("{indent}{:width$}{}", name(field), type_name(field.ty.to_token_stream()));
    stored.iter().map(|field| with_notes(line(field), &field.attrs)).collect()
}

fn with_notes(start: String, attributes: &[Attribute]) -> String {
    let placing = listed(&reading_items(attributes), &PLACING);
    [Some(start), placing, meaning(attributes)].into_iter().flatten().collect::<Vec<_>>().join("  ")
}

fn meaning(attributes: &[Attribute]) -> Option<String> {
    listed(&items(attributes, "codec", &mut Errors::default()), &MEANING).map(|marks| format!("[{marks}]"))
}

// binrw reports the errors in its own attributes.
fn reading_items(attributes: &[Attribute]) -> Vec<AttributeItem> {
    ["brw", "br"].iter().flat_map(|side| items(attributes, side, &mut Errors::default())).collect()
}

fn listed(items: &[AttributeItem], wanted: &[&str]) -> Option<String> {
    let shown = items.iter().filter(|item| wanted.iter().any(|name| item.is(name)));
    let texts: Vec<String> = shown.map(|item| expression(item.written.clone())).collect();
    (!texts.is_empty()).then(|| texts.join(", "))
}
