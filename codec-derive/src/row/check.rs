//! The rules for a row struct, one function each.

use proc_macro2::{TokenStream, TokenTree};
use syn::Member;

use super::directives::Derive;
use super::model::RowStruct;
use crate::attribute::has;
use crate::errors::Errors;

pub fn check(row: &RowStruct, errors: &mut Errors) {
    attributes_are_visible(row, errors);
    has_a_column(row, errors);
    has_no_lifetime(row, errors);
    names_differ(row, errors);
    padding_is_constant(row, errors);
    ignored_fields_take_no_bytes(row, errors);
    extra_derives_are_new(row, errors);
}

/// `#[binrw]` strips its attributes, so a derive below it would see no padding and no byte order.
fn attributes_are_visible(row: &RowStruct, errors: &mut Errors) {
    let attributes = &row.input.attrs;
    let is_visible = has(attributes, "brw") || (has(attributes, "br") && has(attributes, "bw"));
    if !is_visible {
        let name = row.derive.name();
        let message = format!(
            "`{name}` sees no `#[brw(..)]` on this struct\n\
             if `#[derive({name})]` is below `#[binrw]`, move it above, where the layout is still visible\n\
             otherwise add `#[brw(little)]`, `#[brw(big)]`, or `#[brw()]` to inherit the byte order"
        );
        errors.add(&row.input.ident, message);
    }
}

fn has_a_column(row: &RowStruct, errors: &mut Errors) {
    if row.derive == Derive::Columnar && row.stored().next().is_none() {
        errors.add(&row.input.ident, "a row struct needs at least one field that is stored");
    }
}

fn has_no_lifetime(row: &RowStruct, errors: &mut Errors) {
    for lifetime in row.input.generics.lifetimes() {
        errors.add(lifetime, "a row owns its numbers, so it can have no lifetime");
    }
}

fn names_differ(row: &RowStruct, errors: &mut Errors) {
    for (index, field) in row.stored().enumerate() {
        if row.stored().take(index).any(|earlier| earlier.name == field.name) {
            errors.add(&field.name_tokens, format_args!("two columns are named `{}`; rename one", field.name));
        }
    }
}

fn padding_is_constant(row: &RowStruct, errors: &mut Errors) {
    fn idents(tokens: TokenStream) -> Vec<syn::Ident> {
        let of_token = |token| match token {
            TokenTree::Ident(ident) => vec![ident],
            TokenTree::Group(group) => idents(group.stream()),
            _ => Vec::new(),
        };
        tokens.into_iter().flat_map(of_token).collect()
    }
    let is_field = |ident: &syn::Ident| {
        row.fields.iter().any(|field| match &field.member {
            Member::Named(name) => name == ident,
            Member::Unnamed(index) => *ident == format!("self_{}", index.index),
        })
    };
    let paddings = row.fields.iter().flat_map(|field| field.directives.paddings());
    for ident in paddings.cloned().flat_map(idents).filter(is_field) {
        errors.add(&ident, format_args!("padding has to be constant, and this depends on the field `{ident}`"));
    }
}

fn ignored_fields_take_no_bytes(row: &RowStruct, errors: &mut Errors) {
    for directives in row.fields.iter().map(|field| &field.directives) {
        let takes_bytes = directives.magic.is_some() || directives.paddings().next().is_some();
        if takes_bytes && let Some(ignore) = &directives.ignore {
            errors.add(ignore, "an ignored field can have no padding and no magic; put them on its neighbour");
        }
    }
}

fn extra_derives_are_new(row: &RowStruct, errors: &mut Errors) {
    const BUILT_IN: [&str; 6] = ["Clone", "Debug", "Default", "PartialEq", "BinRead", "BinWrite"];
    for path in &row.extra_derives {
        if let Some(name) = BUILT_IN.iter().find(|name| path.is_ident(name)) {
            errors.add(path, format_args!("the columns type has `{name}` already"));
        }
    }
}
