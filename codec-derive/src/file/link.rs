//! `time`, `step`, `box`, `meta(..)` and `option`: a place in the struct that stands for a value of the frame.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Ident, Type, parse_quote};

use super::recoding::text;
use crate::attribute::AttributeItem;
use crate::errors::Errors;

pub struct Link {
    pub mark: Ident,
    pub kind: LinkKind,
    /// A field, or a place inside one.
    pub path: Expr,
    /// The view, or for `meta` the type of the value.
    view: Option<Type>,
}

#[derive(PartialEq)]
pub enum LinkKind {
    Time,
    Step,
    Box,
    /// With its key.
    Meta(Ident),
    /// With its name.
    Option(Ident),
}

impl Link {
    /// `box = header.size as Cube`, or `meta(key = header.notes)`.
    pub fn of_struct(item: &AttributeItem, errors: &mut Errors) -> Vec<Self> {
        let (kind, example): (fn(Ident) -> LinkKind, _) = match text(&item.name).as_str() {
            "time" => (|_| LinkKind::Time, "time = header.time"),
            "step" => (|_| LinkKind::Step, "step = header.step"),
            "box" => (|_| LinkKind::Box, "box = header.size as Cube"),
            "meta" => (LinkKind::Meta, "meta(notes = header.notes)"),
            _ => (LinkKind::Option, "option(version = header.version)"),
        };
        let link = |entry: &AttributeItem, errors: &mut Errors| {
            let (path, view) = match entry.value(example, errors)? {
                Expr::Cast(cast) => (*cast.expr, Some(*cast.ty)),
                path => (path, None),
            };
            Some(Self { mark: item.name.clone(), kind: kind(entry.name.clone()), path, view })
        };
        if item.is("meta") || item.is("option") {
            return item.list(example, errors).iter().filter_map(|entry| link(entry, errors)).collect();
        }
        Vec::from_iter(link(item, errors))
    }

    /// `step`, `box = Cube` or `option = version`.
    pub fn of_field(item: &AttributeItem, field: &Ident, errors: &mut Errors) -> Option<Self> {
        let (kind, example) = match text(&item.name).as_str() {
            "time" => (LinkKind::Time, "time = Milliseconds"),
            "step" => (LinkKind::Step, "step"),
            "box" => (LinkKind::Box, "box = Edges"),
            _ => (LinkKind::Option(item.value("option = version", errors)?), ""),
        };
        let has_view = item.value.is_some() && !item.is("option");
        let view = if has_view { Some(item.value(example, errors)?) } else { None };
        Some(Self { mark: item.name.clone(), kind, path: parse_quote!(#field), view })
    }

    pub fn has_view(&self) -> bool {
        self.view.is_some()
    }

    /// The generic arguments `Value, As` of the time, the step or the box, if it goes through a view.
    pub fn viewed(&self) -> Option<TokenStream> {
        let value = match self.kind {
            // A plain number is fitted by the planner, as it is for a format that is written by hand.
            LinkKind::Time if self.view.is_none() => return None,
            LinkKind::Time => quote!(__codec::view::Time),
            LinkKind::Step => quote!(__codec::view::Step),
            LinkKind::Box => quote!(__codec::SimulationBox),
            LinkKind::Meta(_) | LinkKind::Option(_) => return None,
        };
        let view = self.view.as_ref().map_or_else(|| quote!(()), ToTokens::to_token_stream);
        Some(quote!(#value, #view))
    }

    pub fn declare(&self) -> TokenStream {
        let path = &self.path;
        match &self.kind {
            LinkKind::Time if self.view.is_none() => {
                quote_spanned!(path.span()=> __declaration.time(|__file: &Self| __file.#path);)
            }
            LinkKind::Time => quote!(__declaration.viewed_time();),
            LinkKind::Step => quote!(__declaration.step();),
            LinkKind::Box => quote!(__declaration.cell();),
            LinkKind::Meta(key) => {
                let key = shared_key(key);
                quote!(__declaration.meta(#key);)
            }
            LinkKind::Option(_) => TokenStream::new(),
        }
    }

    pub fn give(&self) -> TokenStream {
        let path = &self.path;
        if let Some(viewed) = self.viewed() {
            return quote_spanned!(path.span()=> __reading.view::<#viewed, _>(&self.#path)?;);
        }
        match (&self.kind, &self.view) {
            (LinkKind::Time, _) => quote_spanned!(path.span()=> __reading.time(self.#path);),
            (LinkKind::Meta(key), None) => {
                let key = shared_key(key);
                quote_spanned!(path.span()=> __reading.meta(#key, &self.#path)?;)
            }
            (LinkKind::Meta(key), Some(value)) => {
                let key = shared_key(key);
                quote_spanned!(path.span()=> __reading.meta(#key, &__codec::view::Stores::<#value>::get(&self.#path))?;)
            }
            _ => TokenStream::new(),
        }
    }

    /// Sets the place, whose field is a local variable.
    pub fn take(&self, is_in_metadata: bool, options: &TokenStream) -> TokenStream {
        let path = &self.path;
        if let Some(viewed) = self.viewed() {
            return quote_spanned!(path.span()=> __parts.view::<#viewed, _>(&mut #path, #is_in_metadata)?;);
        }
        match (&self.kind, &self.view) {
            (LinkKind::Meta(key), None) => {
                let key = shared_key(key);
                quote_spanned!(path.span()=> #path = __parts.meta(#key)?;)
            }
            (LinkKind::Meta(key), Some(value)) => {
                let key = text(key);
                quote_spanned!(path.span()=> __parts.meta_view::<#value, _>(#key, &mut #path)?;)
            }
            (LinkKind::Option(name), _) => {
                quote_spanned!(name.span()=> __codec::__private::FrameParts::overrule(__parts.options::<#options>()?.#name, &mut #path)?;)
            }
            _ => quote_spanned!(path.span()=> #path = __parts.time()?;),
        }
    }

    /// Sets the place in a header for a further frame.
    pub fn append(&self) -> Option<TokenStream> {
        let path = &self.path;
        self.viewed().map(|viewed| quote_spanned!(path.span()=> __parts.view_again::<#viewed, _>(&mut self.#path)?;))
    }

    pub fn meaning(&self) -> Option<TokenStream> {
        let path = &self.path;
        self.viewed().map(|viewed| quote_spanned!(path.span()=> __meaning.view::<#viewed, _>(&self.#path);))
    }
}

fn shared_key(key: &Ident) -> TokenStream {
    let key = text(key);
    quote!(__codec::__private::MetaKey::Shared(#key))
}

/// `header` in `header.times[0]`.
pub fn root_of(path: &Expr) -> &Expr {
    match path {
        Expr::Field(access) => root_of(&access.base),
        Expr::Index(access) => root_of(&access.expr),
        root => root,
    }
}

/// Whether the path is this field, and no place inside it.
pub fn is_field(path: &Expr, field: &Ident) -> bool {
    matches!(path, Expr::Path(path) if path.path.is_ident(field))
}
