//! `LineValue`: a struct or an enum as the words of a line.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, ExprArray, Fields, LitStr, Variant, parse_quote};

use crate::attribute::{codec_items, runtime_path};
use crate::errors::Errors;
use crate::structure::structure_impl;

/// The struct, or one variant of the enum.
struct Form<'a> {
    path: TokenStream,
    fields: &'a Fields,
    /// The spellings of a variant's first word. The first is written.
    words: Vec<String>,
}

pub fn line_value(input: &DeriveInput) -> TokenStream {
    let mut errors = Errors::default();
    let items = codec_items(&input.attrs, &mut errors);
    let runtime = runtime_path(&items, &mut errors);
    for item in items.iter().filter(|item| !item.is("crate")) {
        item.unknown("a line", &["crate"], &mut errors);
    }
    let forms = parse_forms(input, &mut errors);
    for field in forms.iter().flat_map(|form| form.fields) {
        for attribute in field.attrs.iter().filter(|attribute| attribute.path().is_ident("codec")) {
            errors.add(
                attribute,
                "a word takes no codec attribute; mark its path on the file struct, as in `time = head.time`",
            );
        }
    }
    if !errors.is_empty() {
        return errors.into_tokens();
    }
    let line_value = line_value_impl(input, &forms);
    let structure = structure_impl(input);
    quote! {
        const _: () = {
            use #runtime as __codec;
            #line_value
            #structure
        };
    }
}

fn parse_forms<'a>(input: &'a DeriveInput, errors: &mut Errors) -> Vec<Form<'a>> {
    let variants = match &input.data {
        Data::Struct(data) => return vec![Form { path: quote!(Self), fields: &data.fields, words: Vec::new() }],
        Data::Enum(data) if !data.variants.is_empty() => &data.variants,
        _ => {
            errors.add(&input.ident, "`LineValue` needs a struct, or an enum that has a variant");
            return Vec::new();
        }
    };
    let mut forms: Vec<Form> = Vec::new();
    for variant in variants {
        let ident = &variant.ident;
        let words = words_of(variant, errors);
        if let Some(taken) = words.iter().find(|word| forms.iter().any(|form| form.words.contains(word))) {
            errors.add(ident, format_args!("an earlier variant starts with `{taken}` too"));
        }
        forms.push(Form { path: quote!(Self::#ident), fields: &variant.fields, words });
    }
    forms
}

fn words_of(variant: &Variant, errors: &mut Errors) -> Vec<String> {
    const EXAMPLE: &str = "word = \"float\"` or `word = [\"float\", \"float32\"]";
    let mut words = Vec::new();
    for item in codec_items(&variant.attrs, errors) {
        if !item.is("word") {
            item.unknown("a variant of a line", &["word"], errors);
            continue;
        }
        let value = item.value.clone().unwrap_or_else(|| item.name.to_token_stream());
        let spellings = match syn::parse2::<ExprArray>(value.clone()) {
            Ok(array) => array.elems.iter().map(ToTokens::to_token_stream).collect(),
            Err(_) => vec![value],
        };
        for spelling in spellings {
            match syn::parse2::<LitStr>(spelling.clone()).map(|word| word.value()) {
                Ok(word) if !word.is_empty() && !word.contains(char::is_whitespace) => words.push(word),
                _ => errors.add(spelling, format_args!("write one word, as in `{EXAMPLE}`")),
            }
        }
    }
    if words.is_empty() {
        words.push(snake_case(&variant.ident.unraw().to_string()));
    }
    words
}

fn snake_case(name: &str) -> String {
    let mut word = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && !word.is_empty() {
            word.push('_');
        }
        word.extend(letter.to_lowercase());
    }
    word
}

fn line_value_impl(input: &DeriveInput, forms: &[Form]) -> TokenStream {
    let ident = &input.ident;
    let mut generics = input.generics.clone();
    for parameter in generics.type_params_mut() {
        parameter.bounds.push(parse_quote!(__codec::LineValue));
    }
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let [take, take_last] = [quote!(take), quote!(take_last)].map(|last| take(forms, &last));
    let [print, print_last] = [quote!(print), quote!(print_last)].map(|last| print(forms, &last));
    let words = quote!(__words: &mut __codec::__private::Vec<__codec::__private::String>);
    quote! {
        #[automatically_derived]
        #[allow(unused_variables)]
        impl #impl_generics __codec::LineValue for #ident #type_generics #where_clause {
            fn take(__words: &mut &str) -> __codec::Result<Self> { #take }
            fn take_last(__words: &mut &str) -> __codec::Result<Self> { #take_last }
            fn print(&self, #words) -> __codec::Result<()> { #print }
            fn print_last(&self, #words) -> __codec::Result<()> { #print_last }
        }
    }
}

/// `last` is the method for the last field, which may take the rest of the line.
fn take(forms: &[Form], last: &TokenStream) -> TokenStream {
    let make = |Form { path, fields, .. }: &Form| {
        let values = fields.iter().zip(fields.members()).enumerate().map(|(index, (field, member))| {
            let ty = &field.ty;
            let method = if index + 1 == fields.len() { last.clone() } else { quote!(take) };
            let name = field.ident.iter().map(|ident| ident.unraw().to_string());
            let value = quote_spanned!(ty.span()=> <#ty as __codec::LineValue>::#method);
            quote!(#member: #value(__words)#(.map_err(|__error| __error.in_field(#name)))*?)
        });
        quote!(::core::result::Result::Ok(#path { #(#values),* }))
    };
    if let [only] = forms
        && only.words.is_empty()
    {
        return make(only);
    }
    let spellings = forms.iter().map(|Form { words, .. }| quote!(&[#(#words),*]));
    let arms = forms.iter().map(make).enumerate().map(|(index, make)| quote!(#index => #make,));
    quote! {
        match __codec::__private::take_choice(__words, &[#(#spellings),*])? {
            #(#arms)*
            _ => ::core::unreachable!("the index is that of a variant"),
        }
    }
}

fn print(forms: &[Form], last: &TokenStream) -> TokenStream {
    let arms = forms.iter().map(|Form { path, fields, words }| {
        let members = fields.members();
        let names: Vec<_> = (0..fields.len()).map(|index| quote::format_ident!("__word{index}")).collect();
        let word = words.first().into_iter();
        let values = fields.iter().zip(&names).enumerate().map(|(index, (field, name))| {
            let ty = &field.ty;
            let method = if index + 1 == fields.len() { last.clone() } else { quote!(print) };
            let print = quote_spanned!(ty.span()=> <#ty as __codec::LineValue>::#method);
            quote!(#print(#name, __words)?;)
        });
        quote!(#path { #(#members: #names),* } => {
            #(__words.push(::core::convert::From::from(#word));)*
            #(#values)*
        })
    });
    quote! {
        match self { #(#arms)* }
        ::core::result::Result::Ok(())
    }
}
