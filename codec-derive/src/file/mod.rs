//! `Codec`: a file struct as a format.

mod check;
mod format;
mod mapping;
mod model;

use proc_macro2::TokenStream;
use quote::quote;
use syn::DeriveInput;

use self::model::File;
use crate::errors::Errors;

pub fn codec(input: &DeriveInput) -> TokenStream {
    let mut errors = Errors::default();
    let file = File::parse(input, &mut errors);
    file.iter().for_each(|file| check::check(file, &mut errors));
    let Some(file) = file.filter(|_| errors.is_empty()) else { return errors.into_tokens() };
    let impls = match (file.has("part"), file.has("manual")) {
        (true, _) => vec![mapping::table_field_impl(&file)],
        (false, true) => vec![format::format_impl(&file)],
        (false, false) => vec![format::format_impl(&file), mapping::mapping_impl(&file)],
    };
    let (runtime, checks) = (&file.runtime, file.bounds().checks);
    quote! {
        const _: () = {
            use #runtime as __codec;
            #checks
            #(#impls)*
        };
    }
}
