//! Generates `impl Mapping`, which leaves all work to the struct's `FilePart`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::model::FileStruct;

pub fn mapping_impl(file: &FileStruct) -> TokenStream {
    let ident = &file.input.ident;
    let generics = file.bounds().generics;
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let read_options = file.read_options.as_ref().map_or_else(|| quote!(()), ToTokens::to_token_stream);
    let write_options = file.write_options();
    quote! {
        #[automatically_derived]
        impl #impl_generics __codec::format::Mapping for #ident #type_generics #where_clause {
            type ReadOptions = #read_options;
            type WriteOptions = #write_options;

            fn capabilities(
                __options: &Self::WriteOptions,
                __frame: ::core::option::Option<&__codec::format::StoredFrame>,
            ) -> __codec::format::Capabilities {
                __codec::__private::capabilities::<Self>(__options, __frame)
            }

            fn into_frame(self, __input: &__codec::format::Input) -> __codec::Result<__codec::format::StoredFrame> {
                __codec::__private::into_frame(&self, __input)
            }

            fn from_frame(
                __frame: &__codec::format::StoredFrame,
                __options: &Self::WriteOptions,
                __output: &__codec::format::Output,
            ) -> __codec::Result<Self> {
                __codec::__private::from_frame(__frame, __options, __output)
            }

            fn layouts() -> __codec::__private::Vec<__codec::Layout> {
                <Self as __codec::__private::FilePart>::layouts()
            }
        }
    }
}
