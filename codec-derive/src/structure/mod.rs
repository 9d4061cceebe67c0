//! `Structure`: a struct's fields as text, for layout snapshots and `partcodec layout`.

mod spacing;
mod text;

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::{Data, DataEnum, DataStruct, DeriveInput, Field, Fields, GenericArgument, PathArguments, Type};

use crate::attribute::{codec_items, has, runtime_path};
use crate::errors::Errors;

/// Only the arguments of these are known to be types and no constants. Nothing but the printout depends on this list.
const CONTAINERS: [&str; 17] = [
    "Option",
    "Vec",
    "Record",
    "Peek",
    "Omitted",
    "Named",
    "Frames",
    "Precision",
    "Line",
    "KeyedLine",
    "Commented",
    "Expected",
    "Rows",
    "LongRows",
    "Planar",
    "PlanarRecords",
    "TextRows",
];

pub fn structure(input: &DeriveInput) -> TokenStream {
    let mut errors = Errors::default();
    let runtime = runtime_path(&codec_items(&input.attrs, &mut errors), &mut errors);
    if let Data::Union(_) = input.data {
        errors.add(&input.ident, "`Structure` needs a struct or an enum");
    }
    if !errors.is_empty() {
        return errors.into_tokens();
    }
    let structure = structure_impl(input);
    quote!(const _: () = { use #runtime as __codec; #structure };)
}

pub fn structure_impl(input: &DeriveInput) -> TokenStream {
    let ident = &input.ident;
    let (impl_generics, type_generics, where_clause) = input.generics.split_for_impl();
    let written = as_written(input);
    let data = written.as_ref().unwrap_or(&input.data);
    let heading = text::heading(input);
    let body = text::body(input, data);
    let mut types = Vec::new();
    for field in fields_of(data).filter(|field| !has(&field.attrs, "cfg") && text::is_stored(field)) {
        add_types(&field.ty, &mut types);
    }
    quote! {
        #[automatically_derived]
        impl #impl_generics __codec::__private::Structured for #ident #type_generics #where_clause {
            fn print(__printout: &mut __codec::__private::Printout) {
                #[allow(unused_imports)]
                use __codec::__private::{NoPrint as _, PrintsFields as _, PrintsLayout as _, PrintsMagic as _, PrintsOrder as _};
                let __own = &__codec::__private::Probe::<Self>::NEW;
                if __printout.add(#heading, __own.order(), __own.magic(), #body) {
                    #(
                        (&__codec::__private::Probe::<#types>::NEW).print_fields(__printout);
                        (&__codec::__private::Probe::<#types>::NEW).print_layout(__printout);
                    )*
                }
            }
        }
    }
}

/// The fields as the source has them. `#[binrw]` removes its attributes and temporary fields before a derive below it runs.
///
/// Where the compiler gives no source, or one that a macro has yet to fill in, the printout has what the derive sees.
fn as_written(input: &DeriveInput) -> Option<Data> {
    let source = |span: Span| span.source_text();
    let declaration = match &input.data {
        Data::Struct(DataStruct { fields: Fields::Named(fields), .. }) => {
            format!("struct S {}", source(fields.brace_token.span.join())?)
        }
        Data::Struct(DataStruct { fields: Fields::Unnamed(fields), .. }) => {
            format!("struct S {};", source(fields.paren_token.span.join())?)
        }
        Data::Enum(DataEnum { brace_token, .. }) => format!("enum E {}", source(brace_token.span.join())?),
        _ => return None,
    };
    syn::parse_str::<DeriveInput>(&declaration).ok().map(|written| written.data)
}

fn fields_of(data: &Data) -> Box<dyn Iterator<Item = &Field> + '_> {
    match data {
        Data::Struct(data) => Box::new(data.fields.iter()),
        Data::Enum(data) => {
            let variants = data.variants.iter().filter(|variant| !has(&variant.attrs, "cfg"));
            Box::new(variants.flat_map(|variant| &variant.fields))
        }
        Data::Union(_) => Box::new(std::iter::empty()),
    }
}

/// Collects the types inside any containers, which may have a structure of their own.
fn add_types<'a>(ty: &'a Type, types: &mut Vec<&'a Type>) {
    match ty {
        Type::Array(array) => add_types(&array.elem, types),
        Type::Group(group) => add_types(&group.elem, types),
        Type::Tuple(tuple) => tuple.elems.iter().for_each(|member| add_types(member, types)),
        Type::Path(path) => {
            let container = path.path.segments.last().filter(|last| CONTAINERS.iter().any(|name| last.ident == name));
            let Some(PathArguments::AngleBracketed(arguments)) = container.map(|last| &last.arguments) else {
                return types.push(ty);
            };
            // Further arguments are markers, but for the two forms of a `Precision`.
            let count = if container.is_some_and(|last| last.ident == "Precision") { 2 } else { 1 };
            for argument in arguments.args.iter().take(count) {
                if let GenericArgument::Type(inner) = argument {
                    add_types(inner, types);
                }
            }
        }
        _ => {}
    }
}
