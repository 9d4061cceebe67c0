//! Generates `LAYOUT`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{DeriveInput, LitByteStr, Type};

use super::directives::Directives;
use super::model::{RowField, RowStruct};
use crate::attribute::{codec_items, items, runtime_path};
use crate::bounds::Bounds;
use crate::errors::Errors;

pub fn impls(row: &RowStruct) -> TokenStream {
    let ident = &row.input.ident;
    let name = ident.unraw().to_string();
    let Bounds { generics, checks } = row.bounds();
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let endian = endian(&row.directives);
    let items = magic(&row.directives).into_iter().chain(row.stored().flat_map(field_items));
    quote! {
        #checks

        #[automatically_derived]
        impl #impl_generics __codec::FixedLayout for #ident #type_generics #where_clause {
            const LAYOUT: __codec::Layout = __codec::Layout::new(#name, #endian, const { &[#(#items),*] });
        }

        #[automatically_derived]
        impl #impl_generics __codec::__private::Fixed for #ident #type_generics #where_clause {
            const SHAPE: __codec::__private::Shape = __codec::__private::Shape::Struct(<Self as __codec::FixedLayout>::LAYOUT);
        }
    }
}

/// In the order in which binrw applies the directives.
fn field_items(field: &RowField) -> Vec<TokenStream> {
    let RowField { name, directives, .. } = field;
    let ty = &field.original.ty;
    let shape = quote_spanned!(ty.span()=> <#ty as __codec::__private::Fixed>::SHAPE);
    let endian = endian(directives);
    let default = match &field.default {
        Some(value) => quote!(::core::option::Option::Some(|| __codec::__private::one_row::<#ty>(#value))),
        None => quote!(::core::option::Option::None),
    };
    let is_flat = field.flatten.is_some();
    let bits = super::bits::constant(&field.bits);
    let padding = |bytes: &TokenStream| quote!(__codec::__private::Item::padding((#bytes) as i64));
    let mut items = Vec::new();
    items.extend(magic(directives));
    items.extend(directives.pad_before.as_ref().map(padding));
    items.push(quote! {
        __codec::__private::Item::Member(__codec::__private::Member {
            name: #name, shape: #shape, endian: #endian, default: #default, is_flat: #is_flat, bits: #bits
        })
    });
    if let Some(total) = &directives.pad_size_to {
        items.push(quote!(__codec::__private::Item::padding_to((#total) as i64, #shape.size())));
    }
    items.extend(directives.pad_after.as_ref().map(padding));
    items
}

fn endian(directives: &Directives) -> TokenStream {
    match &directives.endian {
        Some(name) if name == "big" => quote!(::core::option::Option::Some(__codec::binrw::Endian::Big)),
        Some(_) => quote!(::core::option::Option::Some(__codec::binrw::Endian::Little)),
        None => quote!(::core::option::Option::None),
    }
}

fn magic(directives: &Directives) -> Option<TokenStream> {
    let value = directives.magic.as_ref()?;
    let endian = endian(directives);
    let is_number = syn::parse2::<LitByteStr>(value.clone()).is_err();
    let bytes = if is_number { quote!(const { &(#value).to_be_bytes() }) } else { value.clone() };
    Some(quote!(__codec::__private::Item::Magic { bytes: #bytes, is_number: #is_number, endian: #endian }))
}

/// An enum that is stored as a number has that number's shape.
pub fn of_enum(input: &DeriveInput) -> TokenStream {
    let mut errors = Errors::default();
    let own_items = codec_items(&input.attrs, &mut errors);
    let runtime = runtime_path(&own_items, &mut errors);
    let directives: Vec<_> =
        ["brw", "br", "bw"].iter().flat_map(|side| items(&input.attrs, side, &mut errors)).collect();
    let repr = match &directives[..] {
        [repr] if repr.is("repr") => repr.value::<Type>("repr = u32", &mut errors),
        _ => {
            errors.add(&input.ident, "an enum has a fixed layout only with `#[brw(repr = ..)]` and no other directive");
            None
        }
    };
    // Without a `repr` there is an error too.
    if !errors.is_empty() {
        return errors.into_tokens();
    }
    let ident = &input.ident;
    quote! {
        #[automatically_derived]
        impl #runtime::__private::Fixed for #ident {
            const SHAPE: #runtime::__private::Shape = <#repr as #runtime::__private::Fixed>::SHAPE;
        }
    }
}
