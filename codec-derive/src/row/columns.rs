//! Generates `<Name>Columns`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Ident, Member};

use super::model::{RowField, RowStruct};

fn columns_ident(row: &RowStruct) -> Ident {
    format_ident!("{}Columns", row.input.ident, span = row.input.ident.span())
}

fn is_tuple(row: &RowStruct) -> bool {
    row.fields.iter().any(|field| field.original.ident.is_none())
}

pub fn definition(row: &RowStruct) -> TokenStream {
    let RowStruct { runtime, extra_derives: derives, .. } = row;
    let visibility = &row.input.vis;
    let ident = columns_ident(row);
    let generics = row.bounds().generics;
    let where_clause = &generics.where_clause;
    let doc = format!(" The rows of [`{}`], with a `Vec` for each field. `Columns` has its methods.", row.input.ident);
    let field = |field: &RowField| {
        let ty = &field.original.ty;
        let name = field.original.ident.iter();
        let own_docs = field.original.attrs.iter().filter(|attribute| attribute.path().is_ident("doc"));
        let mut docs: Vec<_> = own_docs.map(|doc| quote!(#doc)).collect();
        if docs.is_empty() {
            let doc = format!(" The column `{}`.", field.name);
            docs.push(quote!(#[doc = #doc]));
        }
        quote!(#(#docs)* pub #(#name:)* <#ty as #runtime::__private::Field>::Column)
    };
    let fields = row.stored().map(field);
    let body =
        if is_tuple(row) { quote!((#(#fields),*) #where_clause;) } else { quote!(#where_clause { #(#fields),* }) };
    quote! {
        #[doc = #doc]
        #[derive(::core::clone::Clone, ::core::fmt::Debug, ::core::cmp::PartialEq, #(#derives),*)]
        #[allow(dead_code, non_snake_case)]
        #visibility struct #ident #generics #body
    }
}

pub fn impls(row: &RowStruct) -> TokenStream {
    let field = field_impl(row);
    let collection = collection_impls(row);
    let binrw = binrw_impls(row);
    quote!(#field #collection #binrw)
}

/// The members of the columns type, whose indices skip the ignored fields of a tuple struct.
fn column_members(row: &RowStruct) -> Vec<Member> {
    let member = |(index, field): (usize, &RowField)| match &field.original.ident {
        Some(name) => Member::Named(name.clone()),
        None => Member::from(index),
    };
    row.stored().enumerate().map(member).collect()
}

fn field_impl(row: &RowStruct) -> TokenStream {
    let ident = &row.input.ident;
    let columns = columns_ident(row);
    let generics = row.bounds().generics;
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let as_field = |field: &RowField| {
        let ty = &field.original.ty;
        quote_spanned!(ty.span()=> <#ty as __codec::__private::Field>)
    };
    let types: Vec<TokenStream> = row.stored().map(as_field).collect();
    let members: Vec<&Member> = row.stored().map(|field| &field.member).collect();
    let in_columns = column_members(row);
    let ignored = row.fields.iter().filter(|field| field.directives.ignore.is_some()).map(|field| &field.member);
    let first_type = &types[0];
    let first = &in_columns[0];
    // A generic struct has a layout only once its arguments are known.
    let (check_now, check_when_used) = if generics.params.is_empty() {
        (Some(column_check(quote!(#ident), ident)), None)
    } else {
        let check = column_check(quote!(Self), ident);
        (None, Some(quote!(const { #check };)))
    };
    quote! {
        #check_now

        #[automatically_derived]
        impl #impl_generics __codec::__private::Field for #ident #type_generics #where_clause {
            type Column = #columns #type_generics;

            fn rows(__columns: &Self::Column) -> usize {
                #first_type::rows(&__columns.#first)
            }

            fn push_to(self, __columns: &mut Self::Column) {
                #(#types::push_to(self.#members, &mut __columns.#in_columns);)*
            }

            fn get_from(__columns: &Self::Column, __row: usize) -> ::core::option::Option<Self> {
                ::core::option::Option::Some(Self {
                    #(#members: #types::get_from(&__columns.#in_columns, __row)?,)*
                    #(#ignored: ::core::default::Default::default(),)*
                })
            }

            fn lend<'__a>(__columns: &'__a Self::Column, __bytes: &mut __codec::__private::Vec<&'__a [u8]>) {
                #(#types::lend(&__columns.#in_columns, __bytes);)*
            }

            fn release(__columns: Self::Column, __values: &mut __codec::__private::Vec<__codec::Values>) {
                #(#types::release(__columns.#in_columns, __values);)*
            }

            fn acquire(__values: &mut dyn ::core::iter::Iterator<Item = __codec::Values>) -> Self::Column {
                #check_when_used
                #columns { #(#in_columns: #types::acquire(__values),)* }
            }
        }

        #[automatically_derived]
        impl #impl_generics __codec::Columnar for #ident #type_generics #where_clause {
            type Columns = #columns #type_generics;
        }

        #[automatically_derived]
        impl #impl_generics __codec::Columns for #columns #type_generics #where_clause {
            type Row = #ident #type_generics;
        }
    }
}

/// Fails the compilation if the columns' types or names cannot work.
fn column_check(ty: TokenStream, place: &Ident) -> TokenStream {
    quote_spanned! {place.span()=>
        #[allow(unused_imports)]
        use __codec::__private::Unprobed as _;
        if let ::core::option::Option::Some(__fault) = &__codec::__private::Probe::<#ty>::COLUMN_FAULT {
            ::core::panic!("{}", __fault.as_str());
        }
    }
}

fn collection_impls(row: &RowStruct) -> TokenStream {
    let ident = &row.input.ident;
    let columns = columns_ident(row);
    let members = column_members(row);
    let generics = row.bounds().generics;
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    quote! {
        #[automatically_derived]
        impl #impl_generics ::core::default::Default for #columns #type_generics #where_clause {
            fn default() -> Self {
                Self { #(#members: ::core::default::Default::default(),)* }
            }
        }

        #[automatically_derived]
        impl #impl_generics ::core::iter::Extend<#ident #type_generics> for #columns #type_generics #where_clause {
            fn extend<__I: ::core::iter::IntoIterator<Item = #ident #type_generics>>(&mut self, __rows: __I) {
                for __row in __rows {
                    __codec::Columns::push(self, __row);
                }
            }
        }

        #[automatically_derived]
        impl #impl_generics ::core::iter::FromIterator<#ident #type_generics> for #columns #type_generics #where_clause {
            fn from_iter<__I: ::core::iter::IntoIterator<Item = #ident #type_generics>>(__rows: __I) -> Self {
                let mut __columns = <Self as ::core::default::Default>::default();
                ::core::iter::Extend::extend(&mut __columns, __rows);
                __columns
            }
        }
    }
}

fn binrw_impls(row: &RowStruct) -> TokenStream {
    let columns = columns_ident(row);
    let generics = row.bounds().generics;
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    quote! {
        #[automatically_derived]
        impl #impl_generics __codec::binrw::BinRead for #columns #type_generics #where_clause {
            type Args<'__a> = __codec::CountArgs;

            fn read_options<__R: __codec::binrw::io::Read + __codec::binrw::io::Seek>(
                __reader: &mut __R,
                __endian: __codec::binrw::Endian,
                __args: __codec::CountArgs,
            ) -> __codec::binrw::BinResult<Self> {
                __codec::__private::read_columns(__reader, __endian, __args)
            }
        }

        #[automatically_derived]
        impl #impl_generics __codec::binrw::BinWrite for #columns #type_generics #where_clause {
            type Args<'__a> = ();

            fn write_options<__W: __codec::binrw::io::Write + __codec::binrw::io::Seek>(
                &self,
                __writer: &mut __W,
                __endian: __codec::binrw::Endian,
                (): (),
            ) -> __codec::binrw::BinResult<()> {
                __codec::__private::write_columns(self, __writer, __endian)
            }
        }
    }
}
