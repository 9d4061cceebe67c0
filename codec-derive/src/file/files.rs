//! `files`: how many files a frame is split into, and what they are called.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{Expr, LitStr, Token};

use crate::attribute::AttributeItem;
use crate::errors::Errors;

const EXAMPLE: &str = "files(header.files, \"*.out{1}\")";

pub struct Files {
    pub count: Expr,
    pattern: Option<Pattern>,
}

/// `*.out{1}` is the text before the number, the first file's number, and the text after it.
struct Pattern(String, usize, String);

impl Files {
    pub fn parse(item: &AttributeItem, errors: &mut Errors) -> Option<Self> {
        let with_pattern =
            |input: ParseStream| Ok((input.parse::<Expr>()?, input.parse::<Token![,]>()?, input.parse()?));
        let Some(Ok((count, _, pattern))) = item.value.clone().map(|value| with_pattern.parse2(value)) else {
            let count = item.value(&format!("files = header.files` or `{EXAMPLE}"), errors)?;
            return Some(Self { count, pattern: None });
        };
        let parsed = Pattern::parse(&pattern);
        if parsed.is_none() {
            errors.add(pattern, format_args!("put the first file's number in braces, as in `{EXAMPLE}`"));
        }
        Some(Self { count, pattern: parsed })
    }

    /// The runtime's `SplitFiles`.
    pub fn expression(&self) -> TokenStream {
        let path = &self.count;
        let count = quote_spanned!(path.span()=> __file.#path);
        let count = quote!(|__file| ::core::convert::TryFrom::try_from(#count).unwrap_or(0));
        let names = match &self.pattern {
            Some(Pattern(before, first, after)) => {
                quote!(&[__codec::__private::FilePattern { before: #before, first: #first, after: #after }])
            }
            None => quote!(__codec::__private::USUAL_FILE_NAMES),
        };
        quote!(__codec::__private::SplitFiles { count: #count, names: #names })
    }
}

impl Pattern {
    fn parse(literal: &LitStr) -> Option<Self> {
        let text = literal.value();
        let (before, rest) = text.split_once('{')?;
        let (first, after) = rest.split_once('}').filter(|(_, after)| !after.contains('{'))?;
        Some(Self(before.into(), first.parse().ok()?, after.into()))
    }
}
