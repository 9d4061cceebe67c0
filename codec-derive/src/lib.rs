//! The derives of partcodec. Use them through `codec_runtime::prelude`.
//!
//! Each derive parses its input into a model, checks it, reports all errors at once, and only then generates code,
//! which does little more than call the runtime.

#![forbid(unsafe_code)]

mod attribute;
mod bounds;
mod errors;
mod file;
mod line;
mod row;
mod structure;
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
/// | field | `#[codec(flatten)]` | the columns of a nested struct keep their own names |
/// | field | `#[codec(bits(kind = 0..7, is_fixed = 7))]` | in a frame, an unsigned number is these columns |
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
/// | struct | `magic_of = Header` | the type whose magic number the file starts with |
/// | struct | `signature = Start` | a file has this format if it starts with such a value |
/// | struct | `order_from = 84_u32`, `order_from = Start` | the byte order is that in which the file starts with this |
/// | struct | `time = header.time`, `step = header.step`, `box = header.size as Cube` | such a value inside a field |
/// | struct | `meta(key = header.notes)`, `meta(key = header as Notes)` | metadata inside a field |
/// | struct | `option(version = header.version)` | an option overrules what the source had there |
/// | struct | `repeated` | the struct recurs to the end of the file, a frame each |
/// | struct | `trailer = EndMark` | with `repeated`: what may follow the last frame. It is not kept |
/// | struct | `rows_are_particles` | readers take a row's place for the particle, so rows are written in the order of `id` |
/// | struct | `quantities = QUANTITIES` | how the format spells and stores types, rotations, sizes and the like |
/// | struct | `files = header.files` | a frame is split into so many files: `name.0`, `name.1`, ... |
/// | struct | `files(header.files, "*.out{1}")` | the same with other names; the braces hold the first number |
/// | struct | `allow_trailing` | bytes after the struct are reported, not refused |
/// | struct | `salvageable` | the error for a cut-off file mentions salvage |
/// | struct | `read_options = R`, `write_options = W` | structs made with `options!` |
/// | struct, field | `prepare = function` | completes it before it is written; it may take a `Writing` too |
/// | struct | `after_read = function` | a `fn(&Self, &mut Reading) -> Result<()>` that warns, or adds to the frame |
/// | struct | `manual` | `Mapping` is implemented by hand, and fields take no marks |
/// | struct, enum | `part` | no format, but a field of one. An enum is written as the variant that fits the frame best |
/// | struct, enum | `crate = path` | where `codec_runtime` is |
/// | field | `time`, `step`, `box`, `box = Edges` | that value of the frame, through the view if one is named |
/// | field | `option = version` | an option overrules the source's value, or chooses the variant of an enum |
/// | field | `table`, `table = "name"` | rows; fields with one table name are its columns, side by side |
/// | field | `part` | a part whose fields name their own tables |
/// | field | `frames`, `frames = header.frames` | the `Frames` that follow the header, and where it counts them |
/// | field | `meta`, `meta = "key"` | metadata, through serde; with a key, other formats share it |
/// | field | `encoding`, `encoding = "key"` | like `meta`, but leaving it behind is no loss |
/// | field | `skip` | not kept, and written as its `Default` |
/// | rows | `rows = header.count` | where the header counts them |
/// | rows | `described_by = header.channels` | the header's list of their columns |
/// | rows | `labels(kind = header.kinds)` | the header's texts for the numbers of a column |
/// | rows | `scalars = &[DType::F32]`, `columns = function` | which columns that the header names can be written |
/// | rows | `each_column` | a `Vec` is written with a part for each column |
/// | rows | `each_table` | a `Vec` is written with a part for each table |
/// | rows | `group(position = [x, y, z])` | these stored scalars are one vector |
/// | rows | `scale(position, by = .., plus = ..)` | the column is `stored * by + plus` |
/// | rows | `recode = expression` | a `Recoding`, for columns that the header names |
#[proc_macro_derive(Codec, attributes(codec))]
pub fn derive_codec(input: TokenStream) -> TokenStream {
    file::codec(&parse_macro_input!(input as DeriveInput)).into()
}

/// Makes a struct the words of a `Line`, one field after the other. A `String` that comes last takes the rest of the line.
///
/// In an enum, the first word chooses the variant. It is the variant's name in `snake_case`, or what
/// `#[codec(word = "float")]` says. With `word = ["float", "float32"]` all are read, and the first is written.
#[proc_macro_derive(LineValue, attributes(codec))]
pub fn derive_line_value(input: TokenStream) -> TokenStream {
    line::line_value(&parse_macro_input!(input as DeriveInput)).into()
}

/// Shows the fields of a plain binrw struct or enum in the layout snapshot, and in `partcodec layout`.
///
/// A type that derives `Codec`, `Columnar`, `FixedLayout` or `LineValue` is shown already.
#[proc_macro_derive(Structure, attributes(codec))]
pub fn derive_structure(input: TokenStream) -> TokenStream {
    structure::structure(&parse_macro_input!(input as DeriveInput)).into()
}
