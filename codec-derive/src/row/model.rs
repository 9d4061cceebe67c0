//! A row struct, as its attributes declare it.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::{Data, DeriveInput, Expr, Member, Path, Token, parse_quote};

use super::bits::{self, BitField};
use super::directives::{Derive, Directives};
use crate::attribute::{codec_items, runtime_path};
use crate::bounds::Bounds;
use crate::errors::Errors;

pub struct RowStruct<'a> {
    pub input: &'a DeriveInput,
    pub derive: Derive,
    pub runtime: Path,
    pub extra_derives: Vec<Path>,
    pub directives: Directives,
    pub fields: Vec<RowField<'a>>,
}

pub struct RowField<'a> {
    pub original: &'a syn::Field,
    pub member: Member,
    /// The column's name, and the tokens that an error about it points to.
    pub name: String,
    pub name_tokens: TokenStream,
    pub default: Option<Expr>,
    pub flatten: Option<syn::Ident>,
    pub bits: Vec<BitField>,
    pub directives: Directives,
}

impl<'a> RowStruct<'a> {
    pub fn parse(input: &'a DeriveInput, derive: Derive, errors: &mut Errors) -> Option<Self> {
        let Data::Struct(data) = &input.data else {
            let message = format!("`{}` needs a struct, since every row has to have the same fields", derive.name());
            errors.add(&input.ident, message);
            return None;
        };
        let items = codec_items(&input.attrs, errors);
        let mut extra_derives = Vec::new();
        for item in items.iter().filter(|item| !item.is("crate")) {
            match derive {
                Derive::Columnar if item.is("derive") => {
                    let paths =
                        Punctuated::<Path, Token![,]>::parse_terminated.parse2(item.value.clone().unwrap_or_default());
                    extra_derives.extend(errors.keep(paths).into_iter().flatten());
                }
                Derive::Columnar => item.unknown("a row struct", &["derive", "crate"], errors),
                Derive::FixedLayout => item.unknown("a header", &["crate"], errors),
            }
        }
        Some(Self {
            input,
            derive,
            runtime: runtime_path(&items, errors),
            extra_derives,
            directives: Directives::parse(&input.attrs, derive, errors),
            fields: data
                .fields
                .iter()
                .zip(data.fields.members())
                .map(|(field, member)| RowField::parse(field, member, derive, errors))
                .collect(),
        })
    }

    pub fn bounds(&self) -> Bounds {
        let runtime = &self.runtime;
        let need = match self.derive {
            Derive::Columnar => quote!(#runtime::__private::Field),
            Derive::FixedLayout => quote!(#runtime::__private::Fixed),
        };
        Bounds::new(&self.input.generics, self.stored().map(|field| (&field.original.ty, need.clone())))
    }

    /// The fields that are in the file.
    pub fn stored(&self) -> impl Iterator<Item = &RowField<'a>> {
        self.fields.iter().filter(|field| field.directives.ignore.is_none())
    }
}

impl<'a> RowField<'a> {
    fn parse(original: &'a syn::Field, member: Member, derive: Derive, errors: &mut Errors) -> Self {
        let (name, name_tokens) = match &member {
            Member::Named(ident) => (ident.unraw().to_string(), ident.to_token_stream()),
            Member::Unnamed(index) => (format!("c{}", index.index), original.ty.to_token_stream()),
        };
        let directives = Directives::parse(&original.attrs, derive, errors);
        let mut field =
            Self { original, member, name, name_tokens, default: None, flatten: None, bits: Vec::new(), directives };
        for item in codec_items(&original.attrs, errors) {
            if field.directives.ignore.is_some() {
                errors.add(&item.name, "an ignored field is no column, so it takes no codec attribute");
            } else if item.is("rename") {
                if let Some(name) = item.text("rename = \"name\"", errors) {
                    field.name = name.value();
                    field.name_tokens = name.to_token_stream();
                }
            } else if item.is("default") && derive == Derive::Columnar {
                field.default = match item.value {
                    Some(_) => item.value("default = 1.0", errors),
                    None => Some(parse_quote!(::core::default::Default::default())),
                };
            } else if item.is("flatten") && derive == Derive::Columnar {
                item.check_flag(errors);
                field.flatten = Some(item.name);
            } else if item.is("bits") && derive == Derive::Columnar {
                field.bits = bits::parse(&item, errors);
            } else if derive == Derive::Columnar {
                item.unknown("a column", &["rename", "default", "flatten", "bits"], errors);
            } else {
                item.unknown("a header's field", &["rename"], errors);
            }
        }
        field
    }
}
