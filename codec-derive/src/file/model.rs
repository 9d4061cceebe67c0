//! A file struct, as its attributes declare it.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Attribute, Data, DeriveInput, Expr, ExprArray, ExprLit, Fields, Ident, Lit, LitStr, Path, Type};

use super::field::{FieldRole, FileField};
use crate::attribute::{AttributeItem, codec_items, has, items, runtime_path};
use crate::bounds::Bounds;
use crate::errors::Errors;

const FLAGS: [&str; 6] = ["repeated", "rows_are_particles", "allow_trailing", "salvageable", "manual", "part"];
const VALUES: [&str; 12] = [
    "name",
    "extensions",
    "time",
    "prepare",
    "after_read",
    "magic_of",
    "signature",
    "order_from",
    "files",
    "read_options",
    "write_options",
    "crate",
];

pub struct FileStruct<'a> {
    pub input: &'a DeriveInput,
    pub runtime: Path,
    /// Every struct-level attribute that was given.
    pub given: Vec<Ident>,
    pub name: Option<LitStr>,
    pub extensions: Vec<LitStr>,
    pub time: Option<Expr>,
    pub prepare: Option<Path>,
    pub magic_of: Option<Type>,
    pub signature: Option<Type>,
    pub order_from: Option<OrderFrom>,
    pub files: Option<Expr>,
    pub after_read: Option<Path>,
    pub read_options: Option<Type>,
    write_options: Option<Type>,
    pub fields: Vec<FileField<'a>>,
}

/// What the file starts with, in its own byte order.
pub enum OrderFrom {
    Number(Lit),
    Type(Box<Type>),
}

impl<'a> FileStruct<'a> {
    pub fn parse(input: &'a DeriveInput, errors: &mut Errors) -> Option<Self> {
        let Data::Struct(syn::DataStruct { fields: Fields::Named(fields), .. }) = &input.data else {
            errors.add(&input.ident, "`Codec` needs a struct with named fields");
            return None;
        };
        let items = codec_items(&input.attrs, errors);
        // Above `#[binrw]`, the derive still sees the fields that binrw is about to remove.
        let is_kept = |field: &&syn::Field| !(has(&input.attrs, "binrw") && is_temporary(&field.attrs));
        let mut file = Self {
            input,
            runtime: runtime_path(&items, errors),
            given: items.iter().map(|item| item.name.clone()).collect(),
            name: None,
            extensions: Vec::new(),
            time: None,
            prepare: None,
            magic_of: None,
            signature: None,
            order_from: None,
            files: None,
            after_read: None,
            read_options: None,
            write_options: None,
            fields: fields.named.iter().filter(is_kept).filter_map(|field| FileField::parse(field, errors)).collect(),
        };
        for item in &items {
            match item.name.to_string().as_str() {
                "name" => file.name = item.text("name = \"nbody\"", errors),
                "extensions" => file.extensions = extensions(item, errors),
                "time" => file.time = item.value("time = header.time", errors),
                "prepare" => file.prepare = item.value("prepare = Self::set_counts", errors),
                "magic_of" => file.magic_of = item.value("magic_of = Header", errors),
                "signature" => file.signature = item.value("signature = Header", errors),
                "order_from" => file.order_from = order_from(item, errors),
                "files" => file.files = item.value("files = header.files", errors),
                "after_read" => file.after_read = item.value("after_read = Self::complete", errors),
                "read_options" => file.read_options = item.value("read_options = ReadOptions", errors),
                "write_options" => file.write_options = item.value("write_options = WriteOptions", errors),
                "crate" => {}
                flag if FLAGS.contains(&flag) => item.check_flag(errors),
                _ => item.unknown("a file struct", &[&VALUES[..], &FLAGS].concat(), errors),
            }
        }
        Some(file)
    }

    pub fn given(&self, name: &str) -> Option<&Ident> {
        self.given.iter().find(|ident| *ident == name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.given(name).is_some()
    }

    pub fn marked(&self, mark: &'static str) -> impl Iterator<Item = &FileField<'a>> {
        self.fields.iter().filter(move |field| field.is(mark))
    }

    pub fn frames(&self) -> Option<&FileField<'a>> {
        self.marked("frames").next()
    }

    pub fn write_options(&self) -> TokenStream {
        self.write_options.as_ref().map_or_else(|| quote!(()), ToTokens::to_token_stream)
    }

    pub fn bounds(&self) -> Bounds {
        let need = |field: &FileField<'a>| match field.role.as_ref()? {
            FieldRole::Time => Some((field.ty, quote!(__codec::__private::TimeField))),
            FieldRole::Rows(_) => Some((field.ty, quote!(__codec::__private::FilePart))),
            FieldRole::Meta(_) | FieldRole::Encoding(_) => Some((field.ty, quote!(__codec::__private::MetaField))),
            FieldRole::Skip => None,
        };
        Bounds::new(&self.input.generics, self.fields.iter().filter_map(need))
    }

    /// The time's place in the struct: `time`, or `header.time`.
    pub fn time_path(&self) -> Option<TokenStream> {
        let field = self.marked("time").next().map(|field| field.ident.to_token_stream());
        field.or_else(|| self.time.as_ref().map(ToTokens::to_token_stream))
    }

    /// The first line of the doc comment, without its full stop.
    pub fn summary(&self) -> String {
        let doc = self.input.attrs.iter().find(|attribute| attribute.path().is_ident("doc"));
        match doc.and_then(|doc| doc.meta.require_name_value().ok()).map(|doc| &doc.value) {
            Some(Expr::Lit(ExprLit { lit: Lit::Str(text), .. })) => {
                text.value().trim().trim_end_matches('.').to_owned()
            }
            _ => String::new(),
        }
    }
}

fn is_temporary(attributes: &[Attribute]) -> bool {
    // binrw reports the errors in its own attributes.
    let of = |side| items(attributes, side, &mut Errors::default());
    let is_calculated = |item: &AttributeItem| item.is("calc") || item.is("try_calc");
    of("br").iter().any(|item| item.is("temp")) || of("bw").iter().chain(&of("brw")).any(is_calculated)
}

fn extensions(item: &AttributeItem, errors: &mut Errors) -> Vec<LitStr> {
    const EXAMPLE: &str = "extensions = [\"nbd\"]";
    let Some(array) = item.value::<ExprArray>(EXAMPLE, errors) else { return Vec::new() };
    let mut extensions = Vec::new();
    for element in array.elems {
        match element {
            Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => extensions.push(text),
            other => errors.add(other, format_args!("write `{EXAMPLE}`")),
        }
    }
    extensions
}

fn order_from(item: &AttributeItem, errors: &mut Errors) -> Option<OrderFrom> {
    const EXAMPLE: &str = "order_from = 84_u32` or `order_from = Header";
    match item.value.clone().map(syn::parse2::<Lit>) {
        Some(Ok(Lit::Int(number))) if !number.suffix().is_empty() => Some(OrderFrom::Number(number.into())),
        Some(Ok(Lit::Float(number))) if !number.suffix().is_empty() => Some(OrderFrom::Number(number.into())),
        _ => item.value(EXAMPLE, errors).map(OrderFrom::Type),
    }
}
