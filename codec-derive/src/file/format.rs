//! Generates `impl Format`, and the constant that tells the runtime of the struct-level attributes.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;

use super::files::Files;
use super::model::{FileStruct, OrderFrom};

pub fn format_impl(file: &FileStruct) -> TokenStream {
    let FileStruct { name, extensions, .. } = file;
    let ident = &file.input.ident;
    let generics = file.bounds().generics;
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let summary = file.summary();
    let many_frames = (file.has("repeated") || file.frames().is_some()).then(|| quote!(.many_frames().stream()));
    let row_salvage = file.has("salvageable").then(|| quote!(.row_salvage()));
    let quantities = file.quantities.as_ref().map(|table| quote!(.quantities(#table)));
    let rows_are_particles = file.has("rows_are_particles").then(|| quote!(.rows_are_particles()));
    let (open, create) = match file.frames() {
        Some(_) => (quote!(open_frames), quote!(create_frames)),
        None => (quote!(open), quote!(create)),
    };
    let this = quote_spanned!(ident.span()=> Self);
    let schema = schema(file);
    let detect = detect(file);
    let first_part = file.files.as_ref().map(|_| {
        quote! {
            fn first_part(__input: &__codec::format::Input) -> ::core::option::Option<__codec::__private::PathBuf> {
                __codec::__private::first_part::<Self>(__input)
            }
        }
    });
    quote! {
        #[automatically_derived]
        impl #impl_generics __codec::__private::Declared for #ident #type_generics #where_clause {
            const SCHEMA: __codec::__private::Schema<Self> = #schema;
        }

        #[automatically_derived]
        impl #impl_generics __codec::format::Format for #ident #type_generics #where_clause {
            type ReadOptions = <#this as __codec::format::Mapping>::ReadOptions;
            type WriteOptions = <#this as __codec::format::Mapping>::WriteOptions;
            const DESCRIPTION: __codec::format::Description =
                __codec::format::Description::new(#name, #summary, &[#(#extensions),*]) #many_frames #row_salvage #quantities;

            fn detect(__head: &[u8]) -> __codec::format::Detection {
                #detect
            }

            fn open(
                __input: &__codec::format::Input,
                __options: &Self::ReadOptions,
            ) -> __codec::Result<__codec::__private::Box<dyn __codec::format::FormatReader>> {
                __codec::__private::#open::<#this>(__input, __options)
            }

            #first_part

            fn capabilities(__options: &Self::WriteOptions) -> ::core::option::Option<__codec::format::Capabilities> {
                ::core::option::Option::Some(<#this as __codec::format::Mapping>::capabilities(__options, ::core::option::Option::None) #rows_are_particles)
            }

            fn create(
                __output: __codec::format::Output,
                __options: &Self::WriteOptions,
            ) -> __codec::Result<__codec::__private::Box<dyn __codec::format::FormatWriter>> {
                __codec::__private::#create::<#this>(__output, __options)
            }

            fn layouts() -> __codec::__private::Vec<__codec::Layout> {
                <#this as __codec::format::Mapping>::layouts()
            }

            fn structure() -> __codec::__private::Vec<__codec::__private::String> {
                __codec::__private::Printout::of::<Self>()
            }
        }
    }
}

fn optional(value: Option<TokenStream>) -> TokenStream {
    match value {
        Some(value) => quote!(::core::option::Option::Some(#value)),
        None => quote!(::core::option::Option::None),
    }
}

fn schema(file: &FileStruct) -> TokenStream {
    let name = &file.name;
    let is_repeated = file.has("repeated");
    let allows_trailing = file.has("allow_trailing");
    let order_from = optional(file.order_from.as_ref().map(|source| match source {
        OrderFrom::Number(number) => {
            quote!(|__input, __order| __codec::__private::starts_with(#number, __input, __order))
        }
        OrderFrom::Type(ty) => quote_spanned!(ty.span()=> __codec::__private::parses_as::<#ty>),
    }));
    let trailer = file.trailer.as_ref();
    let trailer = optional(trailer.map(|ty| quote_spanned!(ty.span()=> __codec::__private::ends_with::<#ty>)));
    let files = optional(file.files.as_ref().map(Files::expression));
    let fields = if file.has("manual") { optional(None) } else { quote!(__codec::__private::MarkedFields::OF) };
    let order_check = match file.given("order_from") {
        Some(mark) => quote_spanned! {mark.span()=>
            #[allow(unused_imports)]
            use __codec::__private::Unprobed as _;
            ::core::assert!(
                !__codec::__private::Probe::<Self>::HAS_OWN_ORDER,
                "with `order_from` the file shows its byte order; remove `little` or `big` from the struct",
            );
        },
        None => quote_spanned!(file.input.ident.span()=> __codec::__private::has_byte_order::<Self>();),
    };
    quote!({
        #order_check
        __codec::__private::Schema {
            name: #name,
            is_repeated: #is_repeated,
            allows_trailing: #allows_trailing,
            order_from: #order_from,
            trailer: #trailer,
            files: #files,
            fields: #fields,
        }
    })
}

fn detect(file: &FileStruct) -> TokenStream {
    if let Some(signature) = &file.signature {
        return quote_spanned!(signature.span()=> __codec::__private::detect_signature::<#signature>(__head));
    }
    let magic_of = file.magic_of.as_ref().map_or_else(|| quote!(Self), ToTokens::to_token_stream);
    let with_magic = if file.has("order_from") { quote!(WithMagicOfAnyOrder) } else { quote!(WithMagic) };
    quote! {
        use __codec::__private::{NoMagic as _, #with_magic as _};
        (&__codec::__private::Probe::<#magic_of>::NEW).detect(__head)
    }
}
