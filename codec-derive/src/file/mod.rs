//! `Codec`: a file struct as a format.

mod check;
mod field;
mod files;
mod format;
mod link;
mod mapping;
mod model;
mod needs;
mod outline;
mod part;
mod recoding;
mod stated;
mod variants;

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput};

use self::model::FileStruct;
use crate::errors::Errors;
use crate::structure::structure_impl;

pub fn codec(input: &DeriveInput) -> TokenStream {
    if let Data::Enum(data) = &input.data {
        return variants::expand(input, data);
    }
    let mut errors = Errors::default();
    let Some(file) = FileStruct::parse(input, &mut errors) else { return errors.into_tokens() };
    check::check(&file, &mut errors);
    if !errors.is_empty() {
        return errors.into_tokens();
    }
    let impls = if file.has("part") {
        vec![part::part_impl(&file)]
    } else if file.has("manual") {
        vec![format::format_impl(&file)]
    } else {
        vec![format::format_impl(&file), mapping::mapping_impl(&file), part::part_impl(&file)]
    };
    let runtime = &file.runtime;
    let checks = file.bounds().checks;
    let structure = structure_impl(input);
    let constants = evaluated_constants(&file);
    quote! {
        const _: () = {
            use #runtime as __codec;
            #checks
            #(#impls)*
            #structure
            #constants
        };
    }
}

/// The checks inside an associated constant run only where it is used.
fn evaluated_constants(file: &FileStruct) -> TokenStream {
    let ident = &file.input.ident;
    // A generic part is checked with the struct that holds it.
    if !file.input.generics.params.is_empty() {
        return TokenStream::new();
    }
    let outline = quote! {
        #[allow(unused_imports)]
        use __codec::__private::Unprobed as _;
        let _ = __codec::__private::Probe::<#ident>::OUTLINE;
    };
    let schema = file.has("order_from").then(|| quote!(let _ = <#ident as __codec::__private::Declared>::SCHEMA;));
    quote!(#outline #schema)
}
