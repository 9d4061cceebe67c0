//! A file struct, as its attributes declare it.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Attribute, Data, DeriveInput, Expr, ExprArray, ExprLit, Fields, Ident, Lit, LitStr, Path, Type};

use super::field::{FieldRole, FileField};
use super::files::Files;
use super::link::{Link, LinkKind, is_field};
use super::needs::of_named_fields;
use crate::attribute::{AttributeItem, codec_items, has, items, runtime_path};
use crate::bounds::Bounds;
use crate::errors::Errors;

const FLAGS: [&str; 6] = ["repeated", "rows_are_particles", "allow_trailing", "salvageable", "manual", "part"];
const VALUES: [&str; 18] = [
    "name",
    "extensions",
    "time",
    "step",
    "box",
    "meta",
    "option",
    "prepare",
    "after_read",
    "magic_of",
    "signature",
    "trailer",
    "order_from",
    "files",
    "quantities",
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
    /// Those of the struct's own attributes.
    pub links: Vec<Link>,
    pub prepare: Option<Path>,
    pub magic_of: Option<Type>,
    pub signature: Option<Type>,
    pub trailer: Option<Type>,
    pub order_from: Option<OrderFrom>,
    pub files: Option<Files>,
    pub quantities: Option<Expr>,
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
            links: Vec::new(),
            prepare: None,
            magic_of: None,
            signature: None,
            trailer: None,
            order_from: None,
            files: None,
            quantities: None,
            after_read: None,
            read_options: None,
            write_options: None,
            fields: fields.named.iter().filter(is_kept).filter_map(|field| FileField::parse(field, errors)).collect(),
        };
        for item in &items {
            match item.name.to_string().as_str() {
                "name" => file.name = item.text("name = \"nbody\"", errors),
                "extensions" => file.extensions = extensions(item, errors),
                "time" | "step" | "box" | "meta" | "option" => file.links.extend(Link::of_struct(item, errors)),
                "prepare" => file.prepare = item.value("prepare = Self::set_counts", errors),
                "magic_of" => file.magic_of = item.value("magic_of = Header", errors),
                "signature" => file.signature = item.value("signature = Header", errors),
                "trailer" => file.trailer = item.value("trailer = EndMark", errors),
                "order_from" => file.order_from = order_from(item, errors),
                "files" => file.files = Files::parse(item, errors),
                "quantities" => file.quantities = item.value("quantities = QUANTITIES", errors),
                "after_read" => file.after_read = item.value("after_read = Self::complete", errors),
                "read_options" => file.read_options = item.value("read_options = ReadOptions", errors),
                "write_options" => file.write_options = item.value("write_options = WriteOptions", errors),
                "crate" => {}
                flag if FLAGS.contains(&flag) => item.check_flag(errors),
                _ => item.unknown("a file struct", &[&VALUES[..], &FLAGS].concat(), errors),
            }
        }
        file.mark_stated_fields();
        Some(file)
    }

    /// A field that another attribute fills as a whole needs no mark of its own.
    fn mark_stated_fields(&mut self) {
        for index in 0..self.fields.len() {
            let ident = self.fields[index].ident;
            let of_rows = self.fields.iter().flat_map(|field| field.stated.paths().map(|(path, _)| path));
            let is_filled = of_rows.chain(self.links.iter().map(|link| &link.path)).any(|path| is_field(path, ident));
            let role = &mut self.fields[index].role;
            if is_filled && matches!(role, Some(FieldRole::Unmarked)) {
                *role = Some(FieldRole::Skip);
            }
        }
    }

    /// Those of the struct and of its fields. On a field that holds rows, `option` chooses a variant instead.
    pub fn all_links(&self) -> impl Iterator<Item = &Link> {
        let of_fields = self.fields.iter().filter(|field| field.table().is_none()).flat_map(|field| &field.links);
        self.links.iter().chain(of_fields)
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
            FieldRole::Unmarked if self.has("manual") => None,
            FieldRole::Unmarked => Some((field.ty, quote!(__codec::__private::NeedsNoMark))),
            FieldRole::Rows(_) => Some((field.ty, quote!(__codec::__private::FilePart))),
            FieldRole::Meta(_) | FieldRole::Encoding(_) => Some((field.ty, quote!(__codec::__private::MetaField))),
            FieldRole::Skip => None,
        };
        let is_number = |link: &Link| link.kind == LinkKind::Time && !link.has_view();
        let times = self.fields.iter().filter(|field| field.table().is_none() && field.links.iter().any(is_number));
        let times = times.map(|field| (field.ty, quote!(__codec::__private::TimeField)));
        Bounds::new(&self.input.generics, self.fields.iter().filter_map(need).chain(times).chain(of_named_fields(self)))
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
