//! What a field has to store where an attribute names it as a whole. Only then does the derive know the type.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Type;

use super::link::is_field;
use super::model::FileStruct;

pub fn of_named_fields<'a>(file: &FileStruct<'a>) -> Vec<(&'a Type, TokenStream)> {
    let mut values: Vec<_> = file.all_links().filter_map(|link| Some((&link.path, link.viewed()?))).collect();
    for field in &file.fields {
        let counts = field.stated.rows.iter().chain(&field.stated.frames);
        values.extend(counts.map(|path| (path, quote!(__codec::view::Count))));
        let entry = if field.given("each_table").is_some() { quote!(TableInfo) } else { quote!(ColumnInfo) };
        values.extend(field.stated.list.iter().map(|path| (path, quote!(__codec::__private::Vec<__codec::#entry>))));
    }
    let need = |(path, value)| {
        let field = file.fields.iter().find(|field| is_field(path, field.ident))?;
        Some((field.ty, quote!(__codec::view::Stores<#value>)))
    };
    values.into_iter().filter_map(need).collect()
}
