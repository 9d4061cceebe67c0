//! Generates `impl Mapping` from the marked fields, or `impl TableField` for a part.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;

use super::model::{Field, File, Role};

pub fn mapping_impl(file: &File) -> TokenStream {
    let (ident, name) = (&file.input.ident, &file.name);
    let generics = file.bounds().generics;
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let time: Vec<TokenStream> = file.time_path().into_iter().collect();
    let declare_time =
        time.iter().map(|path| quote_spanned!(path.span()=> __declaration.time(|__file: &Self| __file.#path);));
    let declare_tables = file.tables().map(|(Field { ty, .. }, name)| quote!(__declaration.table::<#ty>(#name);));
    let meta_key = match file.with_role(Role::Meta).next() {
        Some(_) => quote!(::core::option::Option::Some(#name)),
        None => quote!(::core::option::Option::None),
    };
    let give_time = time.iter().map(|path| quote_spanned!(path.span()=> __builder.time(self.#path);));
    let (give, take) = (file.fields.iter().map(give), file.fields.iter().map(take));
    let nested_time = file.time.iter().map(|path| quote_spanned!(path.span()=> __file.#path = __parts.time()?;));
    let (prepare, layouts) = (prepare(file), layouts(file));
    quote! {
        #[automatically_derived]
        impl #impl_generics __codec::format::Mapping for #ident #type_generics #where_clause {
            type ReadOptions = ();
            type WriteOptions = ();

            fn capabilities((): &(), __frame: ::core::option::Option<&__codec::format::StoredFrame>) -> __codec::format::Capabilities {
                let mut __declaration = <__codec::__private::Declaration as ::core::default::Default>::default();
                #(#declare_time)*
                #(#declare_tables)*
                __declaration.finish(#meta_key, __frame)
            }

            fn into_frame(self, _: &__codec::format::Input) -> __codec::Result<__codec::format::StoredFrame> {
                let mut __builder = <__codec::__private::FrameBuilder as ::core::default::Default>::default();
                #(#give_time)*
                #(#give)*
                __builder.finish(#name)
            }

            fn from_frame(__frame: &__codec::format::StoredFrame, (): &(), _: &__codec::format::Output) -> __codec::Result<Self> {
                let __parts = __codec::__private::FrameParts::new(#name, __frame);
                let mut __file = Self { #(#take,)* };
                #(#nested_time)*
                #prepare
                ::core::result::Result::Ok(__file)
            }

            #layouts
        }
    }
}

fn give(Field { ident, ty, role, .. }: &Field) -> TokenStream {
    let key = ident.unraw().to_string();
    match role {
        Some(Role::Table(name)) => quote!(__builder.table::<#ty>(#name, &self.#ident)?;),
        Some(Role::Meta) => quote!(__builder.meta::<#ty>(#key, &self.#ident)?;),
        Some(Role::Encoding) => quote!(__builder.encoding::<#ty>(#key, &self.#ident)?;),
        Some(Role::Time | Role::Skip) | None => TokenStream::new(),
    }
}

fn take(Field { ident, ty, role, .. }: &Field) -> TokenStream {
    let key = ident.unraw().to_string();
    match role {
        Some(Role::Time) => quote!(#ident: __parts.time::<#ty>()?),
        Some(Role::Table(name)) => quote!(#ident: __parts.table::<#ty>(#name)?),
        Some(Role::Meta) => quote!(#ident: __parts.meta::<#ty>(#key)?),
        Some(Role::Encoding) => quote!(#ident: __parts.encoding::<#ty>(#key)?),
        Some(Role::Skip) | None => quote!(#ident: <#ty as ::core::default::Default>::default()),
    }
}

fn prepare(file: &File) -> Option<TokenStream> {
    file.prepare.as_ref().map(|function| {
        quote_spanned! {function.span()=>
            let __prepare: fn(&mut Self) -> __codec::Result<()> = #function;
            __prepare(&mut __file)?;
        }
    })
}

/// The layouts of the tables' rows, and of the other fields that have one.
fn layouts(file: &File) -> TokenStream {
    let of_field = |Field { ty, role, .. }: &Field| match role {
        Some(Role::Table(_)) => quote!(<#ty as __codec::__private::TableField>::layouts()),
        _ => quote!((&__codec::__private::Probe::<#ty>::NEW).layouts()),
    };
    let layouts = file.fields.iter().map(of_field);
    quote! {
        fn layouts() -> __codec::__private::Vec<__codec::Layout> {
            use __codec::__private::{NoLayout as _, WithLayout as _};
            [#(#layouts),*].concat()
        }
    }
}

pub fn table_field_impl(file: &File) -> TokenStream {
    let ident = &file.input.ident;
    let generics = file.bounds().generics;
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let as_table = |(Field { ty, .. }, _): (&Field, _)| quote!(<#ty as __codec::__private::TableField>);
    let types: Vec<TokenStream> = file.tables().map(as_table).collect();
    let members: Vec<_> = file.tables().map(|(field, _)| field.ident).collect();
    let table_of = |(field, name): (&Field, &str)| if field.names_table { quote!(#name) } else { quote!(__table) };
    let tables: Vec<TokenStream> = file.tables().map(table_of).collect();
    let skipped = file.with_role(Role::Skip).map(take);
    let (prepare, layouts) = (prepare(file), layouts(file));
    quote! {
        #[automatically_derived]
        impl #impl_generics __codec::__private::TableField for #ident #type_generics #where_clause {
            fn slots(__table: &'static str, __double: bool) -> __codec::__private::Vec<__codec::__private::TableSlot> {
                [#(#types::slots(#tables, __double)),*].concat()
            }

            fn needs_double(__table: &'static str, __frame: &__codec::format::StoredFrame) -> bool {
                #(#types::needs_double(#tables, __frame))||*
            }

            fn push_to(&self, __table: &'static str, __tables: &mut __codec::__private::Tables) -> __codec::Result<()> {
                #(#types::push_to(&self.#members, #tables, __tables)?;)*
                ::core::result::Result::Ok(())
            }

            fn from_frame(__table: &'static str, __frame: &__codec::format::StoredFrame) -> __codec::Result<Self> {
                let mut __file = Self { #(#members: #types::from_frame(#tables, __frame)?,)* #(#skipped,)* };
                #prepare
                ::core::result::Result::Ok(__file)
            }

            #layouts
        }
    }
}
