//! Generates `OUTLINE`, with the checks that need the fields' types. They fail while the constant is evaluated.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::Ident;

use super::field::{FileField, TableName};
use super::model::FileStruct;
use super::recoding::text;

pub fn outline(file: &FileStruct) -> TokenStream {
    let fields = file.fields.iter().filter(|field| field.table().is_some()).map(|field| {
        let outline = of_field(field);
        let checks = checks(field, file.has("part"));
        quote!({
            let __outline = #outline;
            #(#checks)*
            __outline
        })
    });
    quote!(__codec::__private::Outline::All(const { &[#(#fields),*] }))
}

fn of_field(field: &FileField) -> TokenStream {
    let ty = field.ty;
    let path = quote!(__codec::__private::Outline);
    let mut outline = quote!(<#ty as __codec::__private::FilePart>::OUTLINE);
    let made = field.recoding.groups.iter().map(|group| text(&group.name));
    let mut more: Vec<TokenStream> = made.map(|name| quote!(#path::Made(#name))).collect();
    if matches!(field.table(), Some(TableName::Computed(_))) {
        more.push(quote!(#path::Open));
    }
    if !more.is_empty() {
        outline = quote!(#path::All(const { &[#outline, #(#more),*] }));
    }
    if field.is_described() { quote!(#path::Described(const { &#outline })) } else { outline }
}

fn checks(field: &FileField, is_in_part: bool) -> Vec<TokenStream> {
    let name = field.ident;
    let mut checks = Vec::new();
    let mut check = |place: &Ident, condition: TokenStream, message: String| {
        checks.push(quote_spanned!(place.span()=> ::core::assert!(#condition, #message);));
    };
    if field.is("frames") {
        let message = format!("`{name}` is marked `frames`, so it has to be a `Frames<T>`, or a part that ends in one");
        check(name, quote!(__outline.has_frames()), message);
    } else {
        check(name, quote!(!__outline.has_frames()), format!("`{name}` holds `Frames`; mark it `#[codec(frames)]`"));
    }
    // The field that holds a part can still say it.
    if !is_in_part {
        let message = format!(
            "the header names the columns of `{name}`, so say which can be written: \
             add `described_by = list`, `scalars = DType::ALL` or `columns = function` to its `#[codec(..)]`"
        );
        check(name, quote!(!__outline.is_open()), message);
    }
    let parts = field.recoding.groups.iter().flat_map(|group| &group.parts);
    for column in parts.chain(field.recoding.scales.iter().map(|scale| &scale.column)) {
        let column_name = text(column);
        let message = format!(
            "no row struct of `{name}` has a column `{column_name}`; for one that the header names, use `recode`"
        );
        check(column, quote!(__outline.may_have(#column_name)), message);
    }
    checks
}
