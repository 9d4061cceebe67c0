//! A file struct, as its attributes declare it.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{Attribute, Data, DeriveInput, Expr, ExprArray, ExprLit, Fields, Ident, Lit, LitStr, Path, Type};

use crate::attribute::{Item, codec_items, has, items, runtime_path};
use crate::bounds::Bounds;
use crate::errors::Errors;

const FLAGS: [&str; 5] = ["repeated", "allow_trailing", "salvageable", "manual", "part"];
const VALUES: [&str; 6] = ["name", "extensions", "time", "prepare", "magic_of", "crate"];
const ROLES: [&str; 5] = ["time", "table", "meta", "encoding", "skip"];

pub struct File<'a> {
    pub input: &'a DeriveInput,
    pub runtime: Path,
    /// Every struct-level attribute that was given.
    pub given: Vec<Ident>,
    pub name: Option<LitStr>,
    pub extensions: Vec<LitStr>,
    pub time: Option<Expr>,
    pub prepare: Option<Path>,
    pub magic_of: Option<Type>,
    pub fields: Vec<Field<'a>>,
}

pub struct Field<'a> {
    pub ident: &'a Ident,
    pub ty: &'a Type,
    /// `None` if it has no valid mark.
    pub role: Option<Role>,
    pub mark: Option<Ident>,
    /// Whether its table is named in the mark, and not after the field.
    pub names_table: bool,
}

#[derive(PartialEq)]
pub enum Role {
    Time,
    Table(String),
    Meta,
    Encoding,
    Skip,
}

impl<'a> File<'a> {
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
            runtime: runtime_path(items.iter().find(|item| item.is("crate")), errors),
            given: items.iter().map(|item| item.name.clone()).collect(),
            name: None,
            extensions: Vec::new(),
            time: None,
            prepare: None,
            magic_of: None,
            fields: fields.named.iter().filter(is_kept).filter_map(|field| Field::parse(field, errors)).collect(),
        };
        for item in &items {
            match item.name.to_string().as_str() {
                "name" => file.name = item.text("name = \"nbody\"", errors),
                "extensions" => file.extensions = extensions(item, errors),
                "time" => file.time = item.value("time = header.time", errors),
                "prepare" => file.prepare = item.value("prepare = Self::set_counts", errors),
                "magic_of" => file.magic_of = item.value("magic_of = Header", errors),
                "crate" => {}
                flag if FLAGS.contains(&flag) => _ = item.flag(errors),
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

    pub fn with_role(&self, role: Role) -> impl Iterator<Item = &Field<'a>> {
        self.fields.iter().filter(move |field| field.role.as_ref() == Some(&role))
    }

    pub fn tables(&self) -> impl Iterator<Item = (&Field<'a>, &str)> {
        self.fields.iter().filter_map(|field| match &field.role {
            Some(Role::Table(name)) => Some((field, name.as_str())),
            _ => None,
        })
    }

    pub fn bounds(&self) -> Bounds {
        let need = |field: &Field<'a>| match field.role.as_ref()? {
            Role::Time => Some((field.ty, quote!(__codec::Element))),
            Role::Table(_) => Some((field.ty, quote!(__codec::__private::TableField))),
            Role::Meta | Role::Encoding => Some((field.ty, quote!(__codec::__private::MetaField))),
            Role::Skip => None,
        };
        Bounds::new(&self.input.generics, self.fields.iter().filter_map(need))
    }

    /// The time's place in the struct: `time`, or `header.time`.
    pub fn time_path(&self) -> Option<TokenStream> {
        let field = self.with_role(Role::Time).next().map(|field| field.ident.to_token_stream());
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
    let is_calculated = |item: &Item| item.is("calc") || item.is("try_calc");
    of("br").iter().any(|item| item.is("temp")) || of("bw").iter().chain(&of("brw")).any(is_calculated)
}

fn extensions(item: &Item, errors: &mut Errors) -> Vec<LitStr> {
    const EXAMPLE: &str = "extensions = [\"nbd\"]";
    let elements = item.value::<ExprArray>(EXAMPLE, errors).into_iter().flat_map(|array| array.elems);
    let text = |element| match element {
        Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => Some(text),
        other => {
            errors.add(other, format_args!("write `{EXAMPLE}`"));
            None
        }
    };
    elements.filter_map(text).collect()
}

impl<'a> Field<'a> {
    fn parse(field: &'a syn::Field, errors: &mut Errors) -> Option<Self> {
        let ident = field.ident.as_ref()?;
        let items = codec_items(&field.attrs, errors);
        for extra in items.iter().skip(1) {
            errors.add(&extra.name, format_args!("a field has one role, and this one is `{}` already", items[0].name));
        }
        let role = items.first().and_then(|item| match item.name.to_string().as_str() {
            "table" if item.value.is_some() => {
                item.text("table = \"particles\"", errors).map(|name| Role::Table(name.value()))
            }
            "table" => Some(Role::Table(ident.unraw().to_string())),
            "time" => item.flag(errors).then_some(Role::Time),
            "meta" => item.flag(errors).then_some(Role::Meta),
            "encoding" => item.flag(errors).then_some(Role::Encoding),
            "skip" => item.flag(errors).then_some(Role::Skip),
            _ => {
                item.unknown("a field of a file struct", &ROLES, errors);
                None
            }
        });
        let names_table = items.first().is_some_and(|item| item.value.is_some());
        Some(Self { ident, ty: &field.ty, role, names_table, mark: items.into_iter().next().map(|item| item.name) })
    }
}
