//! binrw's directives. Those that keep a layout fixed are taken; any other is an error, never passed over.

use proc_macro2::TokenStream;
use syn::{Attribute, Ident};

use crate::attribute::{AttributeItem, items};
use crate::errors::Errors;

/// The derive that is being expanded, which decides what is taken.
#[derive(Clone, Copy, PartialEq)]
pub enum Derive {
    Columnar,
    FixedLayout,
}

impl Derive {
    pub fn name(self) -> &'static str {
        match self {
            Self::Columnar => "Columnar",
            Self::FixedLayout => "FixedLayout",
        }
    }
}

/// These apply to reading and writing alike.
#[derive(Default)]
pub struct Directives {
    /// `big` or `little`.
    pub endian: Option<Ident>,
    pub magic: Option<TokenStream>,
    pub pad_before: Option<TokenStream>,
    pub pad_size_to: Option<TokenStream>,
    pub pad_after: Option<TokenStream>,
    pub ignore: Option<Ident>,
}

const FIXED: [&str; 7] = ["big", "little", "magic", "pad_before", "pad_size_to", "pad_after", "ignore"];

impl Directives {
    pub fn parse(attributes: &[Attribute], derive: Derive, errors: &mut Errors) -> Self {
        let [both, reading, writing] = ["brw", "br", "bw"].map(|side| {
            let mut items = items(attributes, side, errors);
            items.retain(|item| is_taken(item, side, derive, errors));
            items
        });
        for (own, other) in [(&reading, &writing), (&writing, &reading)] {
            for item in own.iter().filter(|item| !other.iter().any(|other| is_same(item, other))) {
                let message =
                    format!("`{}` has to apply to reading and writing alike; put it in `#[brw(..)]`", item.name);
                errors.add(&item.name, message);
            }
        }
        let mut directives = Self::default();
        for AttributeItem { name, value, .. } in both.into_iter().chain(reading) {
            match name.to_string().as_str() {
                "big" | "little" => directives.endian = Some(name),
                "magic" => directives.magic = value,
                "pad_before" => directives.pad_before = value,
                "pad_size_to" => directives.pad_size_to = value,
                "pad_after" => directives.pad_after = value,
                _ => directives.ignore = Some(name),
            }
        }
        directives
    }

    pub fn paddings(&self) -> impl Iterator<Item = &TokenStream> {
        [&self.pad_before, &self.pad_size_to, &self.pad_after].into_iter().flatten()
    }
}

/// `default` is how `#[br(..)]` also spells `ignore`.
fn canonical(item: &AttributeItem) -> String {
    if item.is("default") { "ignore".into() } else { item.name.to_string() }
}

fn is_same(a: &AttributeItem, b: &AttributeItem) -> bool {
    let value = |item: &AttributeItem| item.value.as_ref().map(ToString::to_string);
    canonical(a) == canonical(b) && value(a) == value(b)
}

fn is_taken(item: &AttributeItem, side: &str, derive: Derive, errors: &mut Errors) -> bool {
    let name = canonical(item);
    if FIXED.contains(&name.as_str()) {
        return true;
    }
    let moves_no_byte = matches!(
        (name.as_str(), side),
        ("assert" | "pre_assert" | "import" | "err_context" | "dbg" | "temp", _) | ("calc" | "try_calc", "bw")
    );
    if !(moves_no_byte && derive == Derive::FixedLayout) {
        errors.add(&item.name, format_args!("`{}` cannot take `{name}`: {}", derive.name(), advice(&name)));
    }
    false
}

fn advice(directive: &str) -> &'static str {
    match directive {
        "count" => "every row has to have the same size; use an array, or a `Block` if the header gives the width",
        "if" | "try" => {
            "every row has to have the same fields; make the whole block an `Option`, or use two row structs"
        }
        "is_big" | "is_little" => {
            "the byte order would be decided row by row; write `#[brw()]` here, and put this on the field that holds the rows"
        }
        "align_before" | "align_after" => {
            "it depends on where a row lies; write the constant `pad_before` or `pad_after`"
        }
        "seek_before" | "restore_position" | "offset" => {
            "fields have to follow each other; skip bytes with `pad_before`"
        }
        "map" | "try_map" | "repr" | "parse_with" | "write_with" | "map_stream" | "stream" => {
            "a column holds the numbers as they are stored; declare the stored type, and convert after reading"
        }
        "calc" | "try_calc" | "temp" => {
            "each field is a column; use `pad_before` or `magic` for bytes that are none, or `ignore` for a field that is not stored"
        }
        "assert" | "pre_assert" | "err_context" | "dbg" => {
            "rows are not parsed one by one; check the columns after reading, or use `magic` for a constant"
        }
        "import" | "import_raw" | "args" | "args_raw" => {
            "the layout cannot depend on arguments; use a `Block` for one that the header gives"
        }
        _ => "it knows only `big`, `little`, `magic`, `pad_before`, `pad_after`, `pad_size_to` and `ignore`",
    }
}
