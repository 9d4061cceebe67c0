//! Generates `impl FilePart` from the marked fields of a struct.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::LitStr;
use syn::spanned::Spanned;

use super::field::{FieldRole, FileField, TableName};
use super::link::{Link, LinkKind, is_field, root_of};
use super::model::FileStruct;
use super::outline::outline;
use super::recoding::{Stage, text};

pub fn part_impl(file: &FileStruct) -> TokenStream {
    let ident = &file.input.ident;
    let generics = file.bounds().generics;
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let outline = outline(file);
    let layouts = file.fields.iter().map(layouts);
    let methods = [declare(file), give(file), take(file), meaning(file), append(file)];
    // With the derive's own span, the compiler would advise to implement this hidden trait by hand.
    let file_part = quote_spanned!(ident.span()=> __codec::__private::FilePart);
    quote! {
        #[automatically_derived]
        #[allow(unused_variables, unused_mut, clippy::clone_on_copy)]
        impl #impl_generics #file_part for #ident #type_generics #where_clause {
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
    if !field.is_recoded() && !matches!(field.table(), Some(TableName::Computed(_))) {
        return TokenStream::new();
    }
    let names = file.fields.iter().filter(|field| field.table().is_none()).map(|field| field.ident);
    quote!(#(let #names = &#names;)*)
}

fn declare(file: &FileStruct) -> TokenStream {
    let links = file.all_links().map(Link::declare);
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
            #(#links)*
            #(#fields)*
            ::core::result::Result::Ok(())
        }
    }
}

fn declare_rows(file: &FileStruct, field: &FileField, name: &TableName) -> TokenStream {
    let ty = field.ty;
    // A part does not know its file's options, so there the function's signature says what they are.
    let is_inferred = file.has("part") && !file.has("write_options");
    let options = if is_inferred { quote!(_) } else { file.write_options() };
    let columns = field
        .columns
        .iter()
        .map(|columns| quote_spanned!(columns.span()=> __declaration.columns::<#options>(#columns)?;));
    if matches!(name, TableName::Computed(_)) {
        return quote!(#(#columns)*);
    }
    let table = own_table(name);
    let choice = field.links.iter().map(|link| match &link.kind {
        LinkKind::Option(name) => {
            quote_spanned!(name.span()=> __declaration.choose(__declaration.options::<#options>()?.#name);)
        }
        _ => TokenStream::new(),
    });
    let typed = if field.recoding.is_empty() {
        quote!(<#ty as __codec::__private::FilePart>::declare(__table, __declaration)?;)
    } else {
        let recoding = field.recoding.expression(Stage::Declaring);
        quote!(__declaration.recoded::<#ty>(__table, &#recoding)?;)
    };
    let labels = field.stated.labels.iter().map(|(column, _)| text(column));
    let scalars = field.scalars.iter();
    let is_left_to_list = field.columns.is_none() && field.scalars.is_none();
    let list = field.stated.list.iter().filter(|_| is_left_to_list).map(|path| match field.given("each_table") {
        Some(_) => quote!(__declaration.any_tables();),
        None => quote_spanned!(path.span()=> __declaration.listed(__table, |__file: &Self| &__file.#path);),
    });
    quote!({
        #table
        #(#choice)*
        #typed
        #(__declaration.scalars(__table, #scalars);)*
        #(#list)*
        #(#columns)*
        #(__declaration.labels(__table, #labels);)*
    })
}

/// An expression of type `Recoding`, with the other fields in scope.
fn recoding(field: &FileField, stage: Stage) -> TokenStream {
    let recoding = field.recoding.expression(stage);
    let labels = field.stated.labels.iter().map(|(column, path)| {
        let column = text(column);
        quote_spanned!(path.span()=> .labels(#column, &#path[..]))
    });
    quote!(#recoding #(#labels)*)
}

fn give(file: &FileStruct) -> TokenStream {
    let links = file.all_links().map(Link::give);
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
            #(#links)*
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
            if field.is_recoded() {
                let recoding = recoding(field, Stage::Reading);
                give = quote!(__reading.recoded(__table, &#recoding, |__reading| #give));
            }
            // The frames of a file are given one by one, and later ones may hold only the rows that move.
            if let Some(path) = field.stated.rows.as_ref().filter(|_| !field.is("frames")) {
                give = quote_spanned!(path.span()=> __reading.counted(&self.#path, |__reading| #give));
            }
            let frames = field.stated.frames.iter();
            let frames = frames.map(|path| quote_spanned!(path.span()=> __reading.check_frames(&self.#path);));
            quote!({ #table #give?; #(#frames)* })
        }
        Some(FieldRole::Meta(shared)) => {
            let key = meta_key(field, shared.as_ref());
            quote!(__reading.meta::<#ty>(#key, #ident)?;)
        }
        Some(FieldRole::Encoding(shared)) => {
            let key = meta_key(field, shared.as_ref());
            quote!(__reading.encoding::<#ty>(#key, #ident)?;)
        }
        Some(FieldRole::Skip | FieldRole::Unmarked) | None => TokenStream::new(),
    }
}

fn take(file: &FileStruct) -> TokenStream {
    // The header comes first, for the expressions that use it. Columns that it names are those which remain.
    let mut fields: Vec<&FileField> = file.fields.iter().collect();
    fields.sort_by_key(|field| (field.table().is_some(), field.is("frames"), field.is_described()));
    let options = file.write_options();
    let fields = fields.into_iter().map(|field| {
        let ident = field.ident;
        let value = take_field(file, field);
        let take = |link: &Link| link.take(field.is("meta"), &options);
        let own_links = field.links.iter().filter(|_| field.table().is_none()).map(take);
        let prepare = prepare(file, field.prepare.as_ref(), &quote!(&mut #ident));
        let links_into_it = file.links.iter().filter(|link| is_field(root_of(&link.path), ident)).map(take);
        quote!(let mut #ident = #value; #(#own_links)* #prepare #(#links_into_it)*)
    });
    let names = file.fields.iter().map(|field| field.ident);
    let prepare = prepare(file, file.prepare.as_ref(), &quote!(&mut __file));
    quote! {
        fn take(__table: ::core::option::Option<&str>, __parts: &mut __codec::__private::FrameParts<'_>) -> __codec::Result<Self> {
            let mut __file = {
                #(#fields)*
                Self { #(#names,)* }
            };
            #prepare
            ::core::result::Result::Ok(__file)
        }
    }
}

fn take_field(file: &FileStruct, field: &FileField) -> TokenStream {
    let ty = field.ty;
    match &field.role {
        Some(FieldRole::Rows(name)) => {
            let take = match field.given("each_column").or(field.given("each_table")) {
                Some(each) => quote_spanned!(each.span()=> __parts.#each::<#ty>(__table)),
                None => quote!(<#ty as __codec::__private::FilePart>::take(__table, __parts)),
            };
            let header = header_in_scope(file, field);
            take_rows(field, name, &header, take, false)
        }
        Some(FieldRole::Meta(shared)) => {
            let key = meta_key(field, shared.as_ref());
            quote!(__parts.meta::<#ty>(#key)?)
        }
        Some(FieldRole::Encoding(shared)) => {
            let key = meta_key(field, shared.as_ref());
            quote!(__parts.encoding::<#ty>(#key)?)
        }
        Some(FieldRole::Unmarked) => quote!(<#ty as __codec::__private::NeedsNoMark>::blank()),
        Some(FieldRole::Skip) | None => quote!(<#ty as ::core::default::Default>::default()),
    }
}

/// Runs `take` on the field's table, with its columns as they are stored, and sets what the header states of it.
fn take_rows(
    field: &FileField,
    name: &TableName,
    header_in_scope: &TokenStream,
    mut take: TokenStream,
    is_further_frame: bool,
) -> TokenStream {
    let table = own_table(name);
    let mut recoding_line = TokenStream::new();
    if field.is_recoded() {
        let recoding = recoding(field, Stage::Writing);
        recoding_line = quote!(let __recoding = #recoding;);
        take = quote!(__parts.recoded(__table, &__recoding, |__parts| #take));
    }
    if field.stated.paths().next().is_none() {
        return quote!({ #header_in_scope #table #recoding_line #take? });
    }
    let file = if is_further_frame { quote!(self.) } else { TokenStream::new() };
    let before = field.stated.before_rows(&file);
    let after = field.stated.after_rows(&file, field.given("each_table").is_some(), is_further_frame);
    quote!({
        // A copy, since the name may lie in the header that is about to change.
        let __table = { #table __table.map(::core::convert::Into::<__codec::__private::String>::into) };
        let __table = __table.as_deref();
        #before
        let (__rows, __listed) = { #header_in_scope #recoding_line __parts.listing(|__parts| #take)? };
        #after
        __rows
    })
}

fn meaning(file: &FileStruct) -> TokenStream {
    let links = file.all_links().filter_map(Link::meaning);
    let parts = file.fields.iter().filter(|field| field.table().is_some()).map(
        |FileField { ident, ty, .. }| quote!(<#ty as __codec::__private::FilePart>::meaning(&self.#ident, __meaning);),
    );
    quote! {
        fn meaning(&self, __meaning: &mut __codec::__private::Meaning) {
            #(#links)*
            #(#parts)*
        }
    }
}

fn append(file: &FileStruct) -> TokenStream {
    let Some(field) = file.frames() else { return TokenStream::new() };
    let FileField { ident, ty, .. } = field;
    let links = file.all_links().filter_map(Link::append);
    let header = file.fields.iter().filter(|field| field.table().is_none()).map(|field| field.ident);
    let header = quote!(#(let #header = &self.#header;)* let __frames = &mut self.#ident;);
    let append = quote!(<#ty as __codec::__private::FilePart>::append(__frames, __table, __parts));
    let append = take_rows(field, &TableName::Inherited, &header, append, true);
    let prepare_frames = prepare(file, field.prepare.as_ref(), &quote!(&mut self.#ident));
    let prepare = prepare(file, file.prepare.as_ref(), &quote!(self));
    quote! {
        fn append(
            &mut self,
            __table: ::core::option::Option<&str>,
            __parts: &mut __codec::__private::FrameParts<'_>,
        ) -> __codec::Result<()> {
            #(#links)*
            #append;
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
