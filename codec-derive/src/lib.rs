//! The derives of partcodec. Use them through `codec_runtime::prelude`.
//!
//! Each derive parses its input into a model, checks it, reports all errors at once, and only then generates code,
//! which does little more than call the runtime.

#![forbid(unsafe_code)]

mod attribute;
mod bounds;
mod errors;
mod file;
mod row;
#[cfg(test)]
mod tests;

use proc_macro::TokenStream;
use syn::{DeriveInput, parse_macro_input};

/// Makes `<Name>Columns`, with a `Vec` for each field, and `LAYOUT`.
///
/// The struct needs a `#[brw(..)]` that this derive can see, so write it above `#[binrw]`. Of binrw's directives it
/// takes `big`, `little`, `magic`, `pad_before`, `pad_after`, `pad_size_to` and `ignore`; any other is an error.
///
/// | On | Attribute | Meaning |
/// | --- | --- | --- |
/// | struct | `#[codec(derive(A, B))]` | further derives for the columns type |
/// | struct | `#[codec(crate = path)]` | where `codec_runtime` is |
/// | field | `#[codec(rename = "name")]` | the column's name |
/// | field | `#[codec(default)]`, `#[codec(default = value)]` | the value where a table lacks the column |
#[proc_macro_derive(Columnar, attributes(br, bw, brw, codec))]
pub fn derive_columnar(input: TokenStream) -> TokenStream {
    row::columnar(&parse_macro_input!(input as DeriveInput)).into()
}

/// Makes a printable `LAYOUT` for a header of fixed size.
///
/// It takes what [`Columnar`] takes, and also `Text` fields and the directives that move no byte: `assert`,
/// `pre_assert`, `import`, `err_context`, `temp`, and `calc` for writing. On an enum with `#[brw(repr = ..)]` it lets
/// that enum be a field of such a header.
#[proc_macro_derive(FixedLayout, attributes(br, bw, brw, codec))]
pub fn derive_fixed_layout(input: TokenStream) -> TokenStream {
    row::fixed_layout(&parse_macro_input!(input as DeriveInput)).into()
}

/// Makes a binrw struct a `Format`: detection, a reader and a writer. Its doc comment's first line is the summary.
///
/// | On | `#[codec(..)]` | Meaning |
/// | --- | --- | --- |
/// | struct | `name = "nbody"` | the format's name; required |
/// | struct | `extensions = ["nbd"]` | the extensions of its files |
/// | struct | `time = header.time` | a time inside a field |
/// | struct | `prepare = function` | a `fn(&mut Self) -> Result<()>` that completes the struct before it is written |
/// | struct | `repeated` | the struct recurs to the end of the file, a frame each |
/// | struct | `allow_trailing` | bytes after the struct are reported, not refused |
/// | struct | `magic_of = Header` | the type whose magic number the file starts with |
/// | struct | `salvageable` | the error for a cut-off file mentions salvage |
/// | struct | `manual` | `Mapping` is implemented by hand, and fields take no marks |
/// | struct | `part` | no format, but a group of table fields inside one |
/// | struct | `crate = path` | where `codec_runtime` is |
/// | field | `time` | the frame's time |
/// | field | `table`, `table = "name"` | rows; fields with one table name are its columns, side by side |
/// | field | `meta` | metadata, through serde |
/// | field | `encoding` | like `meta`, but leaving it behind is no loss |
/// | field | `skip` | not kept, and written as its `Default` |
#[proc_macro_derive(Codec, attributes(codec))]
pub fn derive_codec(input: TokenStream) -> TokenStream {
    file::codec(&parse_macro_input!(input as DeriveInput)).into()
}
