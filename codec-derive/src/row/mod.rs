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

use self::model::{Derive, Row};
use crate::errors::Errors;

pub fn columnar(input: &DeriveInput) -> TokenStream {
    expand(input, Derive::Columnar, |row| {
        let (columns, layout, traits) = (columns::definition(row), layout::impls(row), columns::impls(row));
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
        let (runtime, layout) = (&row.runtime, layout::impls(row));
        quote! {
            const _: () = {
                use #runtime as __codec;
                #layout
            };
        }
    })
}

fn expand(input: &DeriveInput, derive: Derive, generate: fn(&Row) -> TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let row = Row::parse(input, derive, &mut errors);
    row.iter().for_each(|row| check::check(row, &mut errors));
    row.filter(|_| errors.is_empty()).map_or_else(|| errors.into_tokens(), |row| generate(&row))
}
