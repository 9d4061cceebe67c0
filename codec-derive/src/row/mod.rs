//! `Columnar` and `FixedLayout`: structs whose every byte has a fixed place.

mod bits;
mod check;
mod columns;
mod directives;
mod layout;
mod model;

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput};

use self::directives::Derive;
use self::model::RowStruct;
use crate::errors::Errors;

pub fn columnar(input: &DeriveInput) -> TokenStream {
    expand(input, Derive::Columnar, |row| {
        let columns = columns::definition(row);
        let layout = layout::impls(row);
        let traits = columns::impls(row);
        let runtime = &row.runtime;
        quote! {
            #columns
            const _: () = {
                use #runtime as __codec;
                #layout
                #traits
            };
        }
    })
}

pub fn fixed_layout(input: &DeriveInput) -> TokenStream {
    if matches!(input.data, Data::Enum(_)) {
        return layout::of_enum(input);
    }
    expand(input, Derive::FixedLayout, |row| {
        let runtime = &row.runtime;
        let layout = layout::impls(row);
        quote! {
            const _: () = {
                use #runtime as __codec;
                #layout
            };
        }
    })
}

fn expand(input: &DeriveInput, derive: Derive, generate: fn(&RowStruct) -> TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let Some(row) = RowStruct::parse(input, derive, &mut errors) else { return errors.into_tokens() };
    check::check(&row, &mut errors);
    if errors.is_empty() { generate(&row) } else { errors.into_tokens() }
}
