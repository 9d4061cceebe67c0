//! Generates `impl FilePart` from the marked fields of a struct.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::LitStr;
use syn::spanned::Spanned;

use super::field::{FieldRole, FileField, TableName};
use super::model::FileStruct;
use super::outline::outline;
use super::recoding::{Stage, text};

pub fn part_impl(file: &FileStruct) -> TokenStream {
    let ident = &file.input.ident;
    let generics = file.bounds().generics;
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let outline = outline(file);
    let layouts = file.fields.iter().map(layouts);
    let methods = [declare(file), give(file), take(file), append(file)];
    quote! {
        #[automatically_derived]
        #[allow(unused_variables, unused_mut, clippy::clone_on_copy)]
        impl #impl_generics __codec::__private::FilePart for #ident #type_generics #where_clause {
            const OUTLINE: __codec::__private::Outline = #outline;

            fn layouts() -> __codec::__private::Vec<__codec::Layout> {
                use __codec::__private::{NoLayout as _, WithLayout as _};
                <[__codec::__private::Vec<__codec::Layout>]>::concat(&[#(#layouts),*])
            }

            #(#methods)*
        }
    }
}

/// The layouts of a table's rows, or of another field that has one.
fn layouts(field: &FileField) -> TokenStream {
    let ty = field.ty;
    match field.table() {
        Some(_) => quote!(<#ty as __codec::__private::FilePart>::layouts()),
        None => quote!((&__codec::__private::Probe::<#ty>::NEW).layouts()),
    }
}

/// Shadows `__table`, which is that of the enclosing field, by this field's.
fn own_table(name: &TableName) -> TokenStream {
    let some = quote!(::core::option::Option::Some);
    match name {
        TableName::Inherited => TokenStream::new(),
        TableName::Field(name) => quote!(let __table = #some(__table.unwrap_or(#name));),
        TableName::Fixed(name) => quote!(let __table = #some(#name);),
        TableName::Computed(name) => quote_spanned! {name.span()=>
            let __name = &#name;
            let __table = #some(::core::convert::AsRef::<str>::as_ref(__name));
        },
    }
}

fn meta_key(field: &FileField, shared: Option<&LitStr>) -> TokenStream {
    let own = text(field.ident);
    match shared {
        Some(key) => quote!(__codec::__private::MetaKey::Shared(#key)),
        None => quote!(__codec::__private::MetaKey::Own(#own)),
    }
}

/// Lets the expressions of a field that holds rows see the other fields, by reference.
fn header_in_scope(file: &FileStruct, field: &FileField) -> TokenStream {
    if field.recoding.is_empty() && !matches!(field.table(), Some(TableName::Computed(_))) {
        return TokenStream::new();
    }
    let names = file.fields.iter().filter(|field| field.table().is_none()).map(|field| field.ident);
    quote!(#(let #names = &#names;)*)
}

fn declare(file: &FileStruct) -> TokenStream {
    let time =
        file.time_path().map(|path| quote_spanned!(path.span()=> __declaration.time(|__file: &Self| __file.#path);));
    let fields = file.fields.iter().map(|field| match &field.role {
        Some(FieldRole::Rows(name)) => declare_rows(file, field, name),
        Some(FieldRole::Meta(shared)) => {
            let key = meta_key(field, shared.as_ref());
            quote!(__declaration.meta(#key);)
        }
        _ => TokenStream::new(),
    });
    quote! {
        fn declare(
            __table: ::core::option::Option<&str>,
            __declaration: &mut __codec::__private::Declaration<'_>,
        ) -> __codec::Result<()> {
            #time
            #(#fields)*
            ::core::result::Result::Ok(())
        }
    }
}

fn declare_rows(file: &FileStruct, field: &FileField, name: &TableName) -> TokenStream {
    let ty = field.ty;
    let options = file.write_options();
    let columns = field
        .columns
        .iter()
        .map(|columns| quote_spanned!(columns.span()=> __declaration.columns::<#options>(#columns)?;));
    if matches!(name, TableName::Computed(_)) {
        return quote!(#(#columns)*);
    }
    let table = own_table(name);
    let typed = if field.recoding.is_empty() {
        quote!(<#ty as __codec::__private::FilePart>::declare(__table, __declaration)?;)
    } else {
        let recoding = field.recoding.expression(Stage::Declaring);
        quote!(__declaration.recoded::<#ty>(__table, &#recoding)?;)
    };
    let scalars = field.scalars.iter();
    quote!({
        #table
        #typed
        #(__declaration.scalars(__table, #scalars);)*
        #(#columns)*
    })
}

fn give(file: &FileStruct) -> TokenStream {
    let time = file.time_path().map(|path| quote_spanned!(path.span()=> __reading.time(self.#path);));
    let names = file.fields.iter().map(|field| field.ident);
    let fields = file.fields.iter().map(give_field);
    let after_read = file.after_read.iter().map(|function| {
        quote_spanned! {function.span()=>
            let __after_read: fn(&Self, &mut __codec::Reading<'_>) -> __codec::Result<()> = #function;
            __after_read(self, __reading)?;
        }
    });
    quote! {
        fn give(&self, __table: ::core::option::Option<&str>, __reading: &mut __codec::Reading<'_>) -> __codec::Result<()> {
            #time
            {
                let Self { #(#names,)* .. } = self;
                #(#fields)*
            }
            #(#after_read)*
            ::core::result::Result::Ok(())
        }
    }
}

fn give_field(field: &FileField) -> TokenStream {
    let FileField { ident, ty, .. } = field;
    match &field.role {
        Some(FieldRole::Rows(name)) => {
            let table = own_table(name);
            let mut give = quote!(<#ty as __codec::__private::FilePart>::give(#ident, __table, __reading));
            if !field.recoding.is_empty() {
                let recoding = field.recoding.expression(Stage::Reading);
                give = quote!(__reading.recoded(__table, &#recoding, |__reading| #give));
            }
            quote!({ #table #give?; })
        }
        Some(FieldRole::Meta(shared)) => {
            let key = meta_key(field, shared.as_ref());
            quote!(__reading.meta::<#ty>(#key, #ident)?;)
        }
        Some(FieldRole::Encoding(shared)) => {
            let key = meta_key(field, shared.as_ref());
            quote!(__reading.encoding::<#ty>(#key, #ident)?;)
        }
        Some(FieldRole::Time | FieldRole::Skip) | None => TokenStream::new(),
    }
}

fn take(file: &FileStruct) -> TokenStream {
    // The header comes first, for the expressions that use it. Columns that it names are those which remain.
    let mut fields: Vec<&FileField> = file.fields.iter().collect();
    fields.sort_by_key(|field| (field.table().is_some(), field.is("frames"), field.is_described()));
    let fields = fields.into_iter().map(|field| {
        let ident = field.ident;
        let value = take_field(file, field);
        let prepare = prepare(file, field.prepare.as_ref(), &quote!(&mut #ident));
        quote!(let mut #ident = #value; #prepare)
    });
    let names = file.fields.iter().map(|field| field.ident);
    let nested_time = file.time.iter().map(|path| quote_spanned!(path.span()=> __file.#path = __parts.time()?;));
    let prepare = prepare(file, file.prepare.as_ref(), &quote!(&mut __file));
    quote! {
        fn take(__table: ::core::option::Option<&str>, __parts: &mut __codec::__private::FrameParts<'_>) -> __codec::Result<Self> {
            let mut __file = {
                #(#fields)*
                Self { #(#names,)* }
            };
            #(#nested_time)*
            #prepare
            ::core::result::Result::Ok(__file)
        }
    }
}

fn take_field(file: &FileStruct, field: &FileField) -> TokenStream {
    let ty = field.ty;
    match &field.role {
        Some(FieldRole::Time) => quote!(__parts.time::<#ty>()?),
        Some(FieldRole::Rows(name)) => {
            let take = match field.given("each_column").or(field.given("each_table")) {
                Some(each) => quote_spanned!(each.span()=> __parts.#each::<#ty>(__table)),
                None => quote!(<#ty as __codec::__private::FilePart>::take(__table, __parts)),
            };
            let header = header_in_scope(file, field);
            let take = as_stored(field, name, take);
            quote!({ #header #take })
        }
        Some(FieldRole::Meta(shared)) => {
            let key = meta_key(field, shared.as_ref());
            quote!(__parts.meta::<#ty>(#key)?)
        }
        Some(FieldRole::Encoding(shared)) => {
            let key = meta_key(field, shared.as_ref());
            quote!(__parts.encoding::<#ty>(#key)?)
        }
        Some(FieldRole::Skip) | None => quote!(<#ty as ::core::default::Default>::default()),
    }
}

/// Runs `take` on the field's table, with its columns as they are stored.
fn as_stored(field: &FileField, name: &TableName, take: TokenStream) -> TokenStream {
    let table = own_table(name);
    if field.recoding.is_empty() {
        return quote!(#table #take?);
    }
    let recoding = field.recoding.expression(Stage::Writing);
    quote! {
        #table
        let __recoding = #recoding;
        __parts.recoded(__table, &__recoding, |__parts| #take)?
    }
}

fn append(file: &FileStruct) -> TokenStream {
    let Some(field) = file.frames() else { return TokenStream::new() };
    let FileField { ident, ty, .. } = field;
    let header: Vec<_> = file.fields.iter().filter(|field| field.table().is_none()).map(|field| field.ident).collect();
    let append = quote!(<#ty as __codec::__private::FilePart>::append(&mut self.#ident, __table, __parts));
    let append = as_stored(field, &TableName::Inherited, append);
    let prepare_frames = prepare(file, field.prepare.as_ref(), &quote!(&mut self.#ident));
    let prepare = prepare(file, file.prepare.as_ref(), &quote!(self));
    quote! {
        fn append(
            &mut self,
            __table: ::core::option::Option<&str>,
            __parts: &mut __codec::__private::FrameParts<'_>,
        ) -> __codec::Result<()> {
            {
                #(let #header = &self.#header;)*
                #append;
            }
            #prepare_frames
            #prepare
            ::core::result::Result::Ok(())
        }
    }
}

fn prepare(file: &FileStruct, function: Option<&syn::Path>, value: &TokenStream) -> Option<TokenStream> {
    let options = file.write_options();
    function.map(|function| quote_spanned!(function.span()=> __parts.prepare::<_, #options, _>(#value, #function)?;))
}
