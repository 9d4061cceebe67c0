//! `group`, `scale` and `recode`: how the stored numbers of a field become its table's columns.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Expr, ExprArray, Ident};

use crate::attribute::AttributeItem;
use crate::errors::Errors;

#[derive(Default)]
pub struct Recoding {
    pub groups: Vec<ColumnGroup>,
    pub scales: Vec<Scale>,
    /// A `Recoding` that is built at run time. It applies after the others.
    pub built: Option<Expr>,
}

pub struct ColumnGroup {
    pub name: Ident,
    pub parts: Vec<Ident>,
}

pub struct Scale {
    pub column: Ident,
    by: Option<Expr>,
    plus: Option<Expr>,
}

/// Where a recoding is used.
#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    /// No header is at hand, and only the names matter.
    Declaring,
    Reading,
    Writing,
}

pub fn text(name: &Ident) -> String {
    name.unraw().to_string()
}

impl Recoding {
    pub fn parse(&mut self, item: &AttributeItem, errors: &mut Errors) {
        if item.is("group") {
            self.parse_groups(item, errors);
        } else if item.is("scale") {
            self.parse_scale(item, errors);
        } else {
            self.built = item.value("recode = function(header)", errors);
        }
    }

    fn parse_groups(&mut self, item: &AttributeItem, errors: &mut Errors) {
        const EXAMPLE: &str = "group(position = [x, y, z])";
        for group in item.list(EXAMPLE, errors) {
            let Some(array) = group.value::<ExprArray>(EXAMPLE, errors) else { continue };
            let name_of = |part: &Expr| match part {
                Expr::Path(part) => part.path.get_ident().cloned(),
                _ => None,
            };
            match array.elems.iter().map(name_of).collect::<Option<Vec<Ident>>>() {
                Some(parts) if parts.len() > 1 => self.groups.push(ColumnGroup { name: group.name, parts }),
                _ => errors.add(array, format_args!("name two columns or more, as in `{EXAMPLE}`")),
            }
        }
    }

    fn parse_scale(&mut self, item: &AttributeItem, errors: &mut Errors) {
        const EXAMPLE: &str = "scale(position, by = header.scale, plus = header.offset)";
        let items = item.list(EXAMPLE, errors);
        let Some((column, values)) = items.split_first() else { return };
        if column.value.is_some() || values.is_empty() {
            return errors.add(&column.name, format_args!("write `{EXAMPLE}`; `by` or `plus` can be left out"));
        }
        let mut scale = Scale { column: column.name.clone(), by: None, plus: None };
        for value in values {
            match text(&value.name).as_str() {
                "by" => scale.by = value.value("by = header.scale", errors),
                "plus" => scale.plus = value.value("plus = header.offset", errors),
                _ => value.unknown("`scale`", &["by", "plus"], errors),
            }
        }
        self.scales.push(scale);
    }

    pub fn is_empty(&self) -> bool {
        self.groups.is_empty() && self.scales.is_empty() && self.built.is_none()
    }

    /// An expression of type `Recoding`. It can use `__table`, and `__parts` for writing.
    pub fn expression(&self, stage: Stage) -> TokenStream {
        let groups = self.groups.iter().map(|ColumnGroup { name, parts }| {
            let name = text(name);
            let parts = parts.iter().map(text);
            quote!(.group(#name, [#(#parts),*]))
        });
        let scales = self.scales.iter().map(|scale| scale.call(stage));
        let built = if stage == Stage::Declaring { None } else { self.built.as_ref() };
        let built = built.map(|built| quote_spanned!(built.span()=> .then(#built)));
        quote!(__codec::Recoding::new() #(#groups)* #(#scales)* #built)
    }
}

impl Scale {
    fn call(&self, stage: Stage) -> TokenStream {
        let column = text(&self.column);
        let stored = match stage {
            Stage::Writing => quote!(__parts.stored_type(__table, #column)),
            Stage::Declaring | Stage::Reading => quote!(__codec::DType::F64),
        };
        // `clone` gives the number, whether the expression is a field's reference or a value inside it.
        let value = |expression: &Option<Expr>, neutral: f64| match expression {
            Some(value) if stage != Stage::Declaring => quote_spanned!(value.span()=> (#value).clone()),
            _ => quote!(#neutral),
        };
        let by = value(&self.by, 1.0);
        let plus = value(&self.plus, 0.0);
        quote!(.scale(#column, #stored, #by, #plus))
    }
}
