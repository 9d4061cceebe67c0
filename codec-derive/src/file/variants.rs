//! `Codec` on an enum: a part that is one of several.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{DataEnum, DeriveInput, Fields, Ident, Type};

use super::recoding::text;
use crate::attribute::{codec_items, runtime_path};
use crate::bounds::Bounds;
use crate::errors::Errors;
use crate::structure::structure_impl;

pub fn expand(input: &DeriveInput, data: &DataEnum) -> TokenStream {
    let mut errors = Errors::default();
    let items = codec_items(&input.attrs, &mut errors);
    let runtime = runtime_path(&items, &mut errors);
    if !items.iter().any(|item| item.is("part")) {
        errors.add(&input.ident, "an enum is no format, but it can be a field of one: add `#[codec(part)]`");
    }
    for item in items.iter().filter(|item| !item.is("part") && !item.is("crate")) {
        item.unknown("an enum", &["part", "crate"], &mut errors);
    }
    let variants = parse_variants(input, data, &mut errors);
    if !errors.is_empty() {
        return errors.into_tokens();
    }
    let needs = variants.iter().map(|(_, ty)| (*ty, quote!(__codec::__private::FilePart)));
    let Bounds { generics, checks } = Bounds::new(&input.generics, needs);
    let part = part_impl(&input.ident, &generics, &variants);
    let structure = structure_impl(input);
    quote! {
        const _: () = {
            use #runtime as __codec;
            #checks
            #part
            #structure
        };
    }
}

fn parse_variants<'a>(input: &DeriveInput, data: &'a DataEnum, errors: &mut Errors) -> Vec<(&'a Ident, &'a Type)> {
    if data.variants.is_empty() {
        errors.add(&input.ident, "a part needs a variant to write");
    }
    let mut variants = Vec::new();
    for variant in &data.variants {
        match &variant.fields {
            Fields::Unnamed(fields) if fields.unnamed.len() == 1 => {
                variants.push((&variant.ident, &fields.unnamed[0].ty))
            }
            _ => errors.add(&variant.ident, "a variant holds one bulk field or one part, as in `Plain(Rows<Plain>)`"),
        }
        let attributes = variant.attrs.iter().chain(variant.fields.iter().flat_map(|field| &field.attrs));
        for attribute in attributes.filter(|attribute| attribute.path().is_ident("codec")) {
            errors.add(attribute, "a variant takes no codec attribute; put it on the field that holds the enum");
        }
    }
    variants
}

fn part_impl(ident: &Ident, generics: &syn::Generics, variants: &[(&Ident, &Type)]) -> TokenStream {
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let names: Vec<&Ident> = variants.iter().map(|(name, _)| *name).collect();
    let texts: Vec<String> = names.iter().copied().map(text).collect();
    let parts: Vec<TokenStream> =
        variants.iter().map(|(_, ty)| quote!(<#ty as __codec::__private::FilePart>)).collect();
    let indices = 0..variants.len();
    let own_name = text(ident);
    let key = quote!(__codec::__private::MetaKey::Own(#own_name));
    let table = quote!(__table: ::core::option::Option<&str>);
    quote! {
        #[automatically_derived]
        impl #impl_generics __codec::__private::FilePart for #ident #type_generics #where_clause {
            const OUTLINE: __codec::__private::Outline = __codec::__private::Outline::All(const { &[#(#parts::OUTLINE),*] });

            fn layouts() -> __codec::__private::Vec<__codec::Layout> {
                [#(#parts::layouts()),*].concat()
            }

            fn declare(#table, __declaration: &mut __codec::__private::Declaration<'_>) -> __codec::Result<()> {
                __declaration.one_of::<Self>(__table, #key, &[#((#texts, #parts::declare)),*])
            }

            fn give(&self, #table, __reading: &mut __codec::Reading<'_>) -> __codec::Result<()> {
                match self {
                    #(Self::#names(__part) => {
                        __reading.encoding(#key, &#texts)?;
                        #parts::give(__part, __table, __reading)
                    })*
                }
            }

            fn take(#table, __parts: &mut __codec::__private::FrameParts<'_>) -> __codec::Result<Self> {
                match __parts.variant::<Self>(__table) {
                    #(#indices => #parts::take(__table, __parts).map(Self::#names),)*
                    _ => ::core::unreachable!("the index is that of a declared variant"),
                }
            }

            fn meaning(&self, __meaning: &mut __codec::__private::Meaning) {
                match self {
                    #(Self::#names(__part) => #parts::meaning(__part, __meaning),)*
                }
            }

            fn append(&mut self, #table, __parts: &mut __codec::__private::FrameParts<'_>) -> __codec::Result<()> {
                match self {
                    #(Self::#names(__part) => #parts::append(__part, __table, __parts),)*
                }
            }
        }
    }
}
