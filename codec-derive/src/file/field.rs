//! A field of a file struct, as its attributes declare it.

use syn::ext::IdentExt;
use syn::{Expr, Ident, LitStr, Path, Type};

use super::link::{Link, LinkKind};
use super::recoding::Recoding;
use super::stated::Stated;
use crate::attribute::{AttributeItem, codec_items};
use crate::errors::Errors;

const ROLES: [&str; 6] = ["table", "part", "frames", "meta", "encoding", "skip"];
/// These go beside `meta` or `encoding`, or stand alone.
const LINKS: [&str; 4] = ["time", "step", "box", "option"];
/// These go beside a role that holds rows.
pub const OF_ROWS: [&str; 10] =
    ["rows", "described_by", "labels", "columns", "scalars", "each_column", "each_table", "group", "scale", "recode"];

pub struct FileField<'a> {
    pub ident: &'a Ident,
    pub ty: &'a Type,
    /// `None` if it has no valid mark.
    pub role: Option<FieldRole>,
    pub mark: Option<Ident>,
    /// The attributes beside the mark.
    pub given: Vec<Ident>,
    pub prepare: Option<Path>,
    pub columns: Option<Path>,
    pub scalars: Option<Expr>,
    pub recoding: Recoding,
    pub stated: Stated,
    pub links: Vec<Link>,
}

pub enum FieldRole {
    Rows(TableName),
    /// With the key, if other formats share it.
    Meta(Option<LitStr>),
    Encoding(Option<LitStr>),
    /// It starts as its `Default`.
    Skip,
    /// It has no mark, so it has to be a `Peek`.
    Unmarked,
}

pub enum TableName {
    /// That of the enclosing field, or else the field's own name.
    Field(String),
    /// That of the enclosing field, or else none.
    Inherited,
    Fixed(LitStr),
    /// From the fields before it.
    Computed(Box<Expr>),
}

impl<'a> FileField<'a> {
    pub fn parse(field: &'a syn::Field, errors: &mut Errors) -> Option<Self> {
        let ident = field.ident.as_ref()?;
        let mut parsed = Self {
            ident,
            ty: &field.ty,
            role: None,
            mark: None,
            given: Vec::new(),
            prepare: None,
            columns: None,
            scalars: None,
            recoding: Recoding::default(),
            stated: Stated::default(),
            links: Vec::new(),
        };
        for item in codec_items(&field.attrs, errors) {
            if item.is("prepare") || OF_ROWS.iter().any(|name| item.is(name)) {
                parsed.parse_modifier(&item, errors);
                parsed.given.push(item.name);
            } else if LINKS.iter().any(|name| item.is(name)) {
                parsed.links.extend(Link::of_field(&item, ident, errors));
                parsed.given.push(item.name);
            } else if let Some(mark) = &parsed.mark
                && ROLES.iter().any(|role| item.is(role))
            {
                errors.add(&item.name, format_args!("a field has one role, and this one is `{mark}` already"));
            } else if let Some(role) = parse_role(&item, ident, errors) {
                if item.is("frames") && item.value.is_some() {
                    parsed.stated.parse(&item, errors);
                }
                parsed.role = Some(role);
                parsed.mark = Some(item.name);
            } else {
                parsed.mark.get_or_insert(item.name);
            }
        }
        if parsed.mark.is_none() {
            parsed.role = Some(parsed.implied_role());
        }
        Some(parsed)
    }

    /// A view may store one value in several ways, so a rewrite needs the source's. A plain number has only one.
    fn implied_role(&self) -> FieldRole {
        let is_plain = |link: &Link| matches!(link.kind, LinkKind::Time | LinkKind::Step) && !link.has_view();
        if !self.links.iter().all(is_plain) {
            FieldRole::Encoding(None)
        } else if LINKS.iter().any(|name| self.given(name).is_some()) {
            FieldRole::Skip
        } else {
            FieldRole::Unmarked
        }
    }

    fn parse_modifier(&mut self, item: &AttributeItem, errors: &mut Errors) {
        match item.name.to_string().as_str() {
            "prepare" => self.prepare = item.value("prepare = Header::complete", errors),
            "columns" => self.columns = item.value("columns = function", errors),
            "scalars" => self.scalars = item.value("scalars = &[DType::F32]", errors),
            "each_column" | "each_table" => item.check_flag(errors),
            "rows" | "described_by" | "labels" => self.stated.parse(item, errors),
            _ => self.recoding.parse(item, errors),
        }
    }

    pub fn given(&self, name: &str) -> Option<&Ident> {
        self.given.iter().find(|ident| *ident == name)
    }

    pub fn is(&self, mark: &str) -> bool {
        self.mark.as_ref().is_some_and(|own| own == mark)
    }

    /// Its table's name, if it holds rows.
    pub fn table(&self) -> Option<&TableName> {
        match &self.role {
            Some(FieldRole::Rows(name)) => Some(name),
            _ => None,
        }
    }

    /// Whether it says which columns that the header names can be written.
    pub fn is_described(&self) -> bool {
        self.columns.is_some() || self.scalars.is_some() || self.stated.list.is_some()
    }

    /// Whether the frame has its table otherwise than the file.
    pub fn is_recoded(&self) -> bool {
        !self.recoding.is_empty() || !self.stated.labels.is_empty()
    }
}

fn parse_role(item: &AttributeItem, field: &Ident, errors: &mut Errors) -> Option<FieldRole> {
    let key = |errors: &mut Errors| if item.value.is_some() { item.text("meta = \"box\"", errors) } else { None };
    let flag = |role: FieldRole, errors: &mut Errors| {
        item.check_flag(errors);
        Some(role)
    };
    match item.name.to_string().as_str() {
        "table" if item.value.is_none() => Some(FieldRole::Rows(TableName::Field(field.unraw().to_string()))),
        "table" => {
            const EXAMPLE: &str = "table = \"particles\"";
            match item.value(EXAMPLE, errors)? {
                Expr::Lit(_) => item.text(EXAMPLE, errors).map(TableName::Fixed).map(FieldRole::Rows),
                computed => Some(FieldRole::Rows(TableName::Computed(Box::new(computed)))),
            }
        }
        "part" => flag(FieldRole::Rows(TableName::Inherited), errors),
        "frames" => Some(FieldRole::Rows(TableName::Inherited)),
        "meta" => Some(FieldRole::Meta(key(errors))),
        "encoding" => Some(FieldRole::Encoding(key(errors))),
        "skip" => flag(FieldRole::Skip, errors),
        _ => {
            item.unknown("a field of a file struct", &[&ROLES[..], &LINKS, &OF_ROWS, &["prepare"]].concat(), errors);
            None
        }
    }
}
