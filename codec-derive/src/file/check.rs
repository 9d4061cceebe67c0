//! The rules for a file struct, one function each.

use syn::{Expr, ExprLit, Lit, Type};

use super::field::{FileField, OF_ROWS, TableName};
use super::link::{LinkKind, is_field, root_of};
use super::model::FileStruct;
use crate::errors::Errors;

pub fn check(file: &FileStruct, errors: &mut Errors) {
    has_no_lifetime(file, errors);
    if file.has("part") {
        part_is_no_format(file, errors);
    } else {
        has_a_name(file, errors);
        extensions_are_plain(file, errors);
        has_one_way_to_end(file, errors);
        trailer_follows_frames(file, errors);
        has_one_signature(file, errors);
    }
    if file.has("manual") {
        manual_has_no_marks(file, errors);
    } else {
        has_a_table(file, errors);
        has_each_value_once(file, errors);
        options_are_known(file, errors);
        paths_are_fields(file, errors);
        frames_come_last(file, errors);
        for field in &file.fields {
            modifiers_fit_the_role(field, errors);
            header_states_one_table(field, errors);
            columns_are_recoded_once(field, errors);
            arrays_suit_serde(field, errors);
        }
    }
}

fn has_no_lifetime(file: &FileStruct, errors: &mut Errors) {
    for lifetime in file.input.generics.lifetimes() {
        errors.add(lifetime, "a file struct outlives its reader, so it can have no lifetime");
    }
}

fn has_a_name(file: &FileStruct, errors: &mut Errors) {
    if !file.has("name") {
        let message = "a format needs a name: add `#[codec(name = \"nbody\", extensions = [\"nbd\"])]`";
        errors.add(&file.input.ident, message);
    }
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_".contains(letter);
    if let Some(name) = &file.name
        && !name.value().chars().all(is_plain)
    {
        errors.add(name, "the name is typed after `--to`, so use only letters, digits, `-` and `_`");
    }
}

fn extensions_are_plain(file: &FileStruct, errors: &mut Errors) {
    for extension in &file.extensions {
        let text = extension.value();
        let plain = text.rsplit('.').next().unwrap_or_default().to_lowercase();
        if plain.is_empty() {
            errors.add(extension, "an extension cannot be empty; leave `extensions` out if the files have none");
        } else if plain != text {
            errors.add(extension, format_args!("write \"{plain}\": the part after the last dot, in lower case"));
        }
    }
}

/// Each of these says what follows the struct's last field.
fn has_one_way_to_end(file: &FileStruct, errors: &mut Errors) {
    let frames = file.frames().and_then(|field| field.mark.as_ref());
    let Some(many) = frames.or(file.given("repeated")) else { return };
    if let Some(flag) = file.given("allow_trailing") {
        let message = format!("with `{many}`, the bytes after a frame are the next frame; remove `allow_trailing`");
        errors.add(flag, message);
    }
    if let Some(flag) = file.given("repeated")
        && frames.is_some()
    {
        errors.add(flag, "`repeated` repeats the whole struct, and `frames` only one field; remove one of them");
    }
    if let Some(files) = file.given("files") {
        errors.add(files, format_args!("`files` splits one frame, so it cannot go with `{many}`"));
    }
}

fn trailer_follows_frames(file: &FileStruct, errors: &mut Errors) {
    if let Some(trailer) = file.given("trailer")
        && !file.has("repeated")
    {
        errors.add(trailer, "`trailer` is for a struct that is `repeated`; any other can end with such a field");
    }
}

fn has_one_signature(file: &FileStruct, errors: &mut Errors) {
    if let Some(magic_of) = file.given("magic_of")
        && file.has("signature")
    {
        errors.add(magic_of, "the format is detected by its `signature`; remove `magic_of`");
    }
}

fn part_is_no_format(file: &FileStruct, errors: &mut Errors) {
    const OF_PART: [&str; 10] =
        ["part", "crate", "prepare", "after_read", "time", "step", "box", "meta", "option", "write_options"];
    for given in file.given.iter().filter(|given| !OF_PART.iter().any(|name| given == name)) {
        errors.add(given, format_args!("a part is no format; put `{given}` on the file struct"));
    }
}

fn manual_has_no_marks(file: &FileStruct, errors: &mut Errors) {
    const OF_MAPPING: [&str; 10] =
        ["time", "step", "box", "meta", "option", "prepare", "after_read", "files", "read_options", "write_options"];
    let of_fields = file.fields.iter().flat_map(|field| field.mark.iter().chain(&field.given));
    for mark in of_fields.chain(OF_MAPPING.iter().filter_map(|name| file.given(name))) {
        errors.add(mark, format_args!("with `manual`, your `Mapping` does this; remove `{mark}`"));
    }
}

fn has_a_table(file: &FileStruct, errors: &mut Errors) {
    let is_other = |field: &FileField| field.role.is_some() && field.table().is_none();
    if !file.has("part") && file.fields.iter().all(is_other) {
        errors.add(&file.input.ident, "there is no table: mark a field such as `Rows<Body>` with `#[codec(table)]`");
    }
}

fn has_each_value_once(file: &FileStruct, errors: &mut Errors) {
    for (kind, name) in [(LinkKind::Time, "time"), (LinkKind::Step, "step"), (LinkKind::Box, "box")] {
        for link in file.all_links().filter(|link| link.kind == kind).skip(1) {
            errors.add(&link.mark, format_args!("a frame has one {name}; mark the others as `meta`"));
        }
    }
}

fn options_are_known(file: &FileStruct, errors: &mut Errors) {
    if file.has("write_options") {
        return;
    }
    for mark in file.given("option").into_iter().chain(file.fields.iter().filter_map(|field| field.given("option"))) {
        errors.add(mark, "say which struct has this option: add `#[codec(write_options = WriteOptions)]`");
    }
}

fn paths_are_fields(file: &FileStruct, errors: &mut Errors) {
    let of_links = file.links.iter().map(|link| {
        let example = match &link.kind {
            LinkKind::Meta(name) | LinkKind::Option(name) => format!("{}({name} = header.{name})", link.mark),
            LinkKind::Box => "box = header.size as Cube".to_owned(),
            LinkKind::Time | LinkKind::Step => format!("{0} = header.{0}", link.mark),
        };
        (&link.path, example)
    });
    let of_files = file.files.iter().map(|files| (&files.count, "files = header.files".to_owned()));
    for (path, example) in of_links.chain(of_files) {
        let root = root_of(path);
        if !file.fields.iter().any(|field| is_field(root, field.ident)) {
            errors.add(root, format_args!("write the path of a field of this struct, as in `{example}`"));
        }
    }
    let with_rows = file.fields.iter().filter(|field| field.table().is_some());
    for (path, example) in with_rows.flat_map(|field| field.stated.paths()) {
        let root = root_of(path);
        if !file.fields.iter().any(|field| field.table().is_none() && is_field(root, field.ident)) {
            let rule = "write the path of a field that holds no rows and is not `temp`";
            errors.add(root, format_args!("{rule}, as in `{example}`"));
        }
    }
}

fn frames_come_last(file: &FileStruct, errors: &mut Errors) {
    for later in file.fields.iter().skip_while(|field| !field.is("frames")).skip(1) {
        errors.add(later.ident, "the frames run to the end of the file, so no field can follow them");
    }
}

fn modifiers_fit_the_role(field: &FileField, errors: &mut Errors) {
    // A mark that is not valid has been reported already.
    if field.role.is_none() {
        return;
    }
    if field.table().is_none() {
        for given in OF_ROWS.iter().filter_map(|name| field.given(name)) {
            match field.mark.as_ref().or(field.links.first().map(|link| &link.mark)) {
                Some(mark) => errors
                    .add(given, format_args!("`{given}` is for a field that holds rows, and this one is `{mark}`")),
                None => {
                    let rule = "goes beside `table`, on the field that holds the rows";
                    errors.add(given, format_args!("`{given}` {rule}"));
                }
            }
        }
        return;
    }
    for link in field.links.iter().filter(|link| !matches!(link.kind, LinkKind::Option(_))) {
        let mark = &link.mark;
        errors.add(
            mark,
            format_args!("this field holds rows; for a value inside it, write `{mark} = path` on the struct"),
        );
    }
    if let Some(each) = field.given("each_column").or(field.given("each_table"))
        && field.is("frames")
    {
        errors.add(each, format_args!("`{each}` is for a `Vec` of parts; put it on a field of the frame's struct"));
    }
    if let Some(each) = field.given("each_table")
        && field.given("each_column").is_some()
    {
        errors.add(each, "a part stands for a table or for a column; put `each_column` on a field of the part");
    }
    if matches!(field.table(), Some(TableName::Computed(_))) {
        for given in ["scalars", "group", "scale"].iter().filter_map(|name| field.given(name)) {
            errors.add(given, format_args!("`{given}` needs a table whose name is fixed; use `columns` and `recode`"));
        }
    }
}

fn header_states_one_table(field: &FileField, errors: &mut Errors) {
    if let Some(rows) = field.given("rows")
        && field.given("each_table").is_some()
    {
        errors.add(rows, "`rows` counts one table; with `each_table`, `described_by` gets the rows of each");
    }
    if let Some(labels) = field.given("labels")
        && (field.given("each_table").is_some() || field.is("frames"))
    {
        errors.add(labels, "`labels` is for one table of one frame; put it on a field of the part");
    }
}

fn columns_are_recoded_once(field: &FileField, errors: &mut Errors) {
    let parts: Vec<_> = field.recoding.groups.iter().flat_map(|group| &group.parts).collect();
    let scaled: Vec<_> = field.recoding.scales.iter().map(|scale| &scale.column).collect();
    for (names, verb) in [(&parts, "grouped"), (&scaled, "scaled")] {
        for (index, name) in names.iter().enumerate() {
            if names[..index].contains(name) {
                errors.add(name, format_args!("`{name}` is {verb} twice"));
            }
        }
    }
    for name in scaled.iter().filter(|name| parts.contains(name)) {
        errors.add(name, format_args!("`{name}` is grouped before anything is scaled; scale its vector instead"));
    }
}

/// Only the message depends on the spelling. An alias of such an array fails all the same.
fn arrays_suit_serde(field: &FileField, errors: &mut Errors) {
    const LONGEST: usize = 32;
    let Type::Array(array) = field.ty else { return };
    let Expr::Lit(ExprLit { lit: Lit::Int(len), .. }) = &array.len else { return };
    if (field.is("meta") || field.is("encoding")) && len.base10_parse().is_ok_and(|len: usize| len > LONGEST) {
        let message = format!(
            "serde takes no array of more than {LONGEST} items; use `Text<{len}>` for bytes, which keeps every one, \
             or a `Vec` with `#[br(count = {len})]`"
        );
        errors.add(array, message);
    }
}
