//! The rules for a file struct, one function each.

use syn::Expr;

use super::model::{File, Role};
use crate::errors::Errors;

pub fn check(file: &File, errors: &mut Errors) {
    has_no_lifetime(file, errors);
    if file.has("part") {
        part_has_only_tables(file, errors);
    } else {
        has_a_name(file, errors);
        extensions_are_plain(file, errors);
        repeated_has_no_trailing_bytes(file, errors);
    }
    if file.has("manual") {
        manual_has_no_marks(file, errors);
    } else {
        fields_are_marked(file, errors);
        has_a_table(file, errors);
        has_one_time(file, errors);
        time_is_a_field(file, errors);
    }
}

fn has_no_lifetime(file: &File, errors: &mut Errors) {
    for lifetime in file.input.generics.lifetimes() {
        errors.add(lifetime, "a file struct outlives its reader, so it can have no lifetime");
    }
}

fn has_a_name(file: &File, errors: &mut Errors) {
    if !file.has("name") {
        errors
            .add(&file.input.ident, "a format needs a name: add `#[codec(name = \"nbody\", extensions = [\"nbd\"])]`");
    }
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_".contains(letter);
    if let Some(name) = file.name.as_ref().filter(|name| !name.value().chars().all(is_plain)) {
        errors.add(name, "the name is typed after `--to`, so use only letters, digits, `-` and `_`");
    }
}

fn extensions_are_plain(file: &File, errors: &mut Errors) {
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

fn repeated_has_no_trailing_bytes(file: &File, errors: &mut Errors) {
    if let Some(flag) = file.given("allow_trailing").filter(|_| file.has("repeated")) {
        errors.add(flag, "with `repeated`, the bytes after a frame are the next frame; remove `allow_trailing`");
    }
}

fn part_has_only_tables(file: &File, errors: &mut Errors) {
    for given in file.given.iter().filter(|given| !["part", "crate", "prepare"].iter().any(|name| given == name)) {
        errors.add(given, format_args!("a part is no format; put `{given}` on the file struct"));
    }
    for field in file.fields.iter().filter(|field| matches!(field.role, Some(Role::Time | Role::Meta | Role::Encoding)))
    {
        errors.add(
            &field.mark,
            "the fields of a part are `table` or `skip`; the time and metadata belong to the file struct",
        );
    }
}

fn manual_has_no_marks(file: &File, errors: &mut Errors) {
    let marks = file.fields.iter().filter_map(|field| field.mark.as_ref());
    for mark in marks.chain(file.given("time")).chain(file.given("prepare")) {
        errors.add(mark, format_args!("with `manual`, your `Mapping` does this; remove `{mark}`"));
    }
}

/// A field that nobody marked would be lost in a rewrite without a word.
fn fields_are_marked(file: &File, errors: &mut Errors) {
    for field in file.fields.iter().filter(|field| field.mark.is_none()) {
        let message = format!(
            "say what `{}` is: `#[codec(table)]`, `#[codec(time)]`, `#[codec(meta)]` or `#[codec(skip)]`\n\
             a count that follows from the rows needs `#[br(temp)]` and `#[bw(try_calc = rows.len().try_into())]`",
            field.ident
        );
        errors.add(field.ident, message);
    }
}

fn has_a_table(file: &File, errors: &mut Errors) {
    if file.tables().next().is_none() && file.fields.iter().all(|field| field.role.is_some()) {
        errors.add(&file.input.ident, "there is no table: mark a field such as `Rows<Body>` with `#[codec(table)]`");
    }
}

fn has_one_time(file: &File, errors: &mut Errors) {
    let marks =
        file.given("time").into_iter().chain(file.with_role(Role::Time).filter_map(|field| field.mark.as_ref()));
    for mark in marks.skip(1) {
        errors.add(mark, "a frame has one time; mark the others as `meta`");
    }
}

fn time_is_a_field(file: &File, errors: &mut Errors) {
    let Some(mut path) = file.time.as_ref() else { return };
    while let Expr::Field(syn::ExprField { base: inner, .. }) | Expr::Index(syn::ExprIndex { expr: inner, .. }) = path {
        path = inner;
    }
    let is_field = matches!(path, Expr::Path(root) if file.fields.iter().any(|field| root.path.is_ident(field.ident)));
    if !is_field {
        errors.add(path, "write the path of a field of this struct, as in `time = header.time`");
    }
}
