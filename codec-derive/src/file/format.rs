//! Generates `impl Format`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};

use super::model::File;

pub fn format_impl(file: &File) -> TokenStream {
    let (ident, name, extensions, summary) = (&file.input.ident, &file.name, &file.extensions, file.summary());
    let generics = file.bounds().generics;
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let (is_repeated, allows_trailing, is_verified) =
        (file.has("repeated"), file.has("allow_trailing"), !file.has("manual"));
    let many_frames = is_repeated.then(|| quote!(.many_frames().stream()));
    let row_salvage = file.has("salvageable").then(|| quote!(.row_salvage()));
    let magic_of = file.magic_of.as_ref().map_or_else(|| quote!(Self), ToTokens::to_token_stream);
    let this = quote_spanned!(ident.span()=> Self);
    quote! {
        const __RULES: __codec::__private::FileRules = __codec::__private::FileRules {
            is_repeated: #is_repeated,
            allows_trailing: #allows_trailing,
            is_verified: #is_verified,
        };

        #[automatically_derived]
        impl #impl_generics __codec::format::Format for #ident #type_generics #where_clause {
            type ReadOptions = <#this as __codec::format::Mapping>::ReadOptions;
            type WriteOptions = <#this as __codec::format::Mapping>::WriteOptions;
            const DESCRIPTION: __codec::format::Description =
                __codec::format::Description::new(#name, #summary, &[#(#extensions),*]) #many_frames #row_salvage;

            fn detect(__head: &[u8]) -> __codec::format::Detection {
                use __codec::__private::{NoMagic as _, WithMagic as _};
                (&__codec::__private::Probe::<#magic_of>::NEW).detect(__head)
            }

            fn open(
                __input: &__codec::format::Input,
                __options: &Self::ReadOptions,
            ) -> __codec::Result<__codec::__private::Box<dyn __codec::format::FormatReader>> {
                __codec::__private::open::<#this>(__input, __options, __RULES)
            }

            fn capabilities(__options: &Self::WriteOptions) -> ::core::option::Option<__codec::format::Capabilities> {
                ::core::option::Option::Some(<#this as __codec::format::Mapping>::capabilities(__options, ::core::option::Option::None))
            }

            fn create(
                __output: __codec::format::Output,
                __options: &Self::WriteOptions,
            ) -> __codec::Result<__codec::__private::Box<dyn __codec::format::FormatWriter>> {
                __codec::__private::create::<#this>(__output, __options, __RULES)
            }

            fn layouts() -> __codec::__private::Vec<__codec::Layout> {
                <#this as __codec::format::Mapping>::layouts()
            }
        }
    }
}
