//! `rows`, `frames`, `described_by` and `labels`: what a header states of a field that holds rows.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Ident};

use super::recoding::text;
use crate::attribute::AttributeItem;
use crate::errors::Errors;

/// Each is the path of a place in the struct.
#[derive(Default)]
pub struct Stated {
    pub rows: Option<Expr>,
    pub frames: Option<Expr>,
    pub list: Option<Expr>,
    /// The list of texts for the numbers of each of these columns.
    pub labels: Vec<(Ident, Expr)>,
}

impl Stated {
    pub fn parse(&mut self, item: &AttributeItem, errors: &mut Errors) {
        const LABELS: &str = "labels(kind = header.kinds)";
        match text(&item.name).as_str() {
            "rows" => self.rows = item.value("rows = header.count", errors),
            "frames" => self.frames = item.value("frames = header.frames", errors),
            "described_by" => self.list = item.value("described_by = header.channels", errors),
            _ => {
                for entry in item.list(LABELS, errors) {
                    self.labels.extend(entry.value(LABELS, errors).map(|path| (entry.name, path)));
                }
            }
        }
    }

    /// Each path, with an example of its attribute.
    pub fn paths(&self) -> impl Iterator<Item = (&Expr, &'static str)> {
        let rows = self.rows.iter().map(|path| (path, "rows = header.count"));
        let frames = self.frames.iter().map(|path| (path, "frames = header.frames"));
        let list = self.list.iter().map(|path| (path, "described_by = header.channels"));
        let labels = self.labels.iter().map(|(_, path)| (path, "labels(kind = header.kinds)"));
        rows.chain(frames).chain(list).chain(labels)
    }

    /// Sets what the rows need before they are taken. `file` is what stands before a path: nothing, or `self.`.
    pub fn before_rows(&self, file: &TokenStream) -> TokenStream {
        let labels = self.labels.iter().map(|(column, path)| {
            let column = text(column);
            quote_spanned!(path.span()=> #file #path = __parts.labels(__table, #column)?;)
        });
        quote!(#(#labels)*)
    }

    /// Sets what follows from the rows, which have left their tables in `__listed`.
    ///
    /// A header `is_settled` once a frame has been written behind it.
    pub fn after_rows(&self, file: &TokenStream, is_each_table: bool, is_settled: bool) -> TokenStream {
        let rows = self.rows.iter();
        let rows =
            rows.map(|path| quote_spanned!(path.span()=> __parts.count_rows(__table, &mut #file #path, #is_settled)?;));
        let frames =
            self.frames.iter().map(|path| quote_spanned!(path.span()=> __parts.count_frames(&mut #file #path)?;));
        let list = self.list.iter().map(|path| {
            if is_each_table {
                quote_spanned!(path.span()=> __parts.describe_tables(&mut #file #path, __listed)?;)
            } else {
                quote_spanned!(path.span()=> __parts.describe_columns(&mut #file #path, __listed, #is_settled)?;)
            }
        });
        quote!(#(#rows)* #(#frames)* #(#list)*)
    }
}
