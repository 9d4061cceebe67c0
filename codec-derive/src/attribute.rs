//! The items of `#[codec(..)]` and of binrw's attributes: `name`, `name = value` and `name(value)`.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, Ident, LitStr, Path, Token, parse_quote};

use crate::errors::Errors;

pub struct AttributeItem {
    pub name: Ident,
    pub value: Option<TokenStream>,
    /// The whole item.
    pub written: TokenStream,
}

impl Parse for AttributeItem {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let name = input.call(Ident::parse_any)?;
        if input.parse::<Option<Token![=]>>()?.is_some() {
            // An expression or a type may hold commas of its own.
            let fork = input.fork();
            let is_expression = fork.parse::<Expr>().is_ok() && (fork.is_empty() || fork.peek(Token![,]));
            let value = if is_expression {
                input.parse::<Expr>()?.into_token_stream()
            } else {
                input.parse::<syn::Type>()?.into_token_stream()
            };
            return Ok(Self { written: quote!(#name = #value), name, value: Some(value) });
        }
        let mut rest = Vec::new();
        while !input.is_empty() && !input.peek(Token![,]) {
            rest.push(input.parse::<TokenTree>()?);
        }
        let written = quote!(#name #(#rest)*);
        let value = match &rest[..] {
            [] => None,
            [TokenTree::Group(group)] if group.delimiter() == Delimiter::Parenthesis => Some(group.stream()),
            _ => Some(rest.into_iter().collect()),
        };
        Ok(Self { name, value, written })
    }
}

impl AttributeItem {
    pub fn is(&self, name: &str) -> bool {
        self.name == name
    }

    /// The value as a `T`. `example` shows how to write it.
    pub fn value<T: Parse>(&self, example: &str, errors: &mut Errors) -> Option<T> {
        let value = self.value.clone().and_then(|value| syn::parse2(value).ok());
        if value.is_none() {
            let place = self.value.clone().unwrap_or_else(|| self.name.to_token_stream());
            errors.add(place, format_args!("write `{example}`"));
        }
        value
    }

    /// A string that is not empty.
    pub fn text(&self, example: &str, errors: &mut Errors) -> Option<LitStr> {
        let text: LitStr = self.value(example, errors)?;
        if text.value().is_empty() {
            errors.add(&text, "a name cannot be empty");
        }
        Some(text)
    }

    /// The items inside its parentheses, of which there is at least one.
    pub fn list(&self, example: &str, errors: &mut Errors) -> Vec<Self> {
        let parse = Punctuated::<Self, Token![,]>::parse_terminated;
        let items = self.value.clone().and_then(|value| parse.parse2(value).ok()).unwrap_or_default();
        if items.is_empty() {
            errors.add(&self.name, format_args!("write `{example}`"));
        }
        items.into_iter().collect()
    }

    /// Reports a value, which a flag does not take.
    pub fn check_flag(&self, errors: &mut Errors) {
        if let Some(value) = &self.value {
            errors.add(value, format_args!("`{}` takes no value", self.name));
        }
    }

    /// Reports it as none of `known`, which are those for `place`.
    pub fn unknown(&self, place: &str, known: &[&str], errors: &mut Errors) {
        let name = self.name.to_string();
        let advice = match known.iter().find(|known| strsim::jaro(&name, known) > 0.85) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("expected one of `{}`", known.join("`, `")),
        };
        errors.add(&self.name, format_args!("`{name}` is no codec attribute for {place}; {advice}"));
    }
}

/// The items of every attribute with this name.
pub fn items(attributes: &[Attribute], name: &str, errors: &mut Errors) -> Vec<AttributeItem> {
    let mut items = Vec::new();
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident(name)) {
        let parsed = attribute.parse_args_with(Punctuated::<AttributeItem, Token![,]>::parse_terminated);
        items.extend(errors.keep(parsed).unwrap_or_default());
    }
    items
}

/// The items of `#[codec(..)]`, each once. Those that are about one column may recur.
pub fn codec_items(attributes: &[Attribute], errors: &mut Errors) -> Vec<AttributeItem> {
    let mut unique: Vec<AttributeItem> = Vec::new();
    for item in items(attributes, "codec", errors) {
        let may_recur = ["group", "labels", "scale"].iter().any(|name| item.is(name));
        if !may_recur && unique.iter().any(|earlier| earlier.name == item.name) {
            let advice = match item.name.to_string().as_str() {
                "derive" => "; one takes several, as in `derive(A, B)`".to_owned(),
                name @ ("bits" | "meta" | "option") => format!("; one takes several, as in `{name}(a = .., b = ..)`"),
                _ => String::new(),
            };
            errors.add(&item.name, format_args!("`{}` is given twice{advice}", item.name));
        } else {
            unique.push(item);
        }
    }
    unique
}

/// Whether an attribute's path ends in this name, as both `#[binrw]` and `#[binrw::binrw]` do.
pub fn has(attributes: &[Attribute], name: &str) -> bool {
    attributes.iter().any(|attribute| attribute.path().segments.last().is_some_and(|last| last.ident == name))
}

/// Where `codec_runtime` is, by the item `crate` if there is one.
pub fn runtime_path(items: &[AttributeItem], errors: &mut Errors) -> Path {
    let usual = parse_quote!(::codec_runtime);
    let Some(item) = items.iter().find(|item| item.is("crate")) else { return usual };
    // The path may stand in quotes, as serde has it.
    if let Some(value) = &item.value
        && let Ok(text) = syn::parse2::<LitStr>(value.clone())
        && let Ok(path) = text.parse()
    {
        return path;
    }
    item.value("crate = my_crate::codec_runtime", errors).unwrap_or(usual)
}
