//! One element, and its attributes as words and numbers.

use std::borrow::Cow;
use std::ops::Range;

use codec_runtime::text::{excerpt, parse_number};
use codec_runtime::{Error, Result};
use quick_xml::XmlVersion;
use quick_xml::escape::EscapeError;
use quick_xml::events::BytesStart;
use quick_xml::events::attributes::Attribute;

use crate::vtk::vocabulary::{Vocabulary, meaning_of};

/// Names match in any letter case, since one that went unnoticed would change what the data means.
pub struct Element {
    tag: BytesStart<'static>,
    /// Where its tag starts.
    pub offset: u64,
    /// Where its first text lies, without the blanks around it.
    pub text: Range<u64>,
    /// Whether more text follows, after a comment or a child.
    pub has_more_text: bool,
    pub children: Vec<Element>,
}

impl Element {
    /// Checks every attribute, so that looking one up cannot fail.
    pub fn new(tag: BytesStart<'static>, offset: u64) -> Result<Self> {
        let name = || excerpt(tag.name().0.as_bytes());
        for attribute in tag.attributes() {
            let attribute =
                attribute.map_err(|cause| Error::invalid(format_args!("the tag {} is malformed: {cause}", name())))?;
            attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|cause| {
                let key = excerpt(attribute.key.0.as_bytes());
                Error::invalid(match cause {
                    quick_xml::Error::Escape(EscapeError::UnrecognizedEntity(_, entity)) => {
                        format!("{key} uses the entity {}, and entities are never expanded", excerpt(entity.as_bytes()))
                    }
                    _ => format!("{key} has an `&` that starts no valid character reference; write it as `&amp;`"),
                })
            })?;
        }
        Ok(Self { tag, offset, text: offset..offset, has_more_text: false, children: Vec::new() })
    }

    pub fn name(&self) -> &str {
        self.tag.name().0
    }

    /// The name, fit for a message.
    pub fn label(&self) -> String {
        excerpt(self.name().as_bytes())
    }

    pub fn is(&self, name: &str) -> bool {
        self.name().eq_ignore_ascii_case(name)
    }

    pub fn children_named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.is(name))
    }

    /// The elements inside the children of this name.
    pub fn inside<'a>(&'a self, section: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children_named(section).flat_map(|section| &section.children)
    }

    /// An attribute exactly as it is, unless it is absent or empty.
    pub fn attribute(&self, key: &str) -> Option<Cow<'_, str>> {
        let mut attributes = self.tag.attributes();
        let alike = attributes.with_checks(false).flatten().filter(|found| found.key.0.eq_ignore_ascii_case(key));
        // The exact spelling wins over another letter case.
        let value = alike.min_by_key(|found| found.key.0 != key)?.normalized_value(XmlVersion::Implicit1_0).ok()?;
        (!value.is_empty()).then_some(value)
    }

    /// The attributes that are named `prefix` and a number, as `ComponentName2` is, with these numbers.
    pub fn numbered_attributes(&self, prefix: &str) -> Vec<(usize, String)> {
        let numbered = |found: Attribute| {
            let (start, number) = found.key.0.split_at_checked(prefix.len())?;
            if !start.eq_ignore_ascii_case(prefix) {
                return None;
            }
            Some((number.parse().ok()?, found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned()))
        };
        self.tag.attributes().with_checks(false).flatten().filter_map(numbered).collect()
    }

    /// An attribute without the blanks around it, unless nothing is left.
    pub fn word(&self, key: &str) -> Option<String> {
        self.attribute(key).map(|value| value.trim().to_owned()).filter(|word| !word.is_empty())
    }

    pub fn number<T: codec_runtime::Element>(&self, key: &str) -> Result<Option<T>> {
        let Some(word) = self.word(key) else { return Ok(None) };
        if let Some(number) = parse_number(word.as_bytes()) {
            return Ok(Some(number));
        }
        let found = excerpt(word.as_bytes());
        let expected = if T::DTYPE.is_float() { "a number with a decimal point" } else { "a count" };
        Err(Error::invalid(format_args!("{key} is {found}, which is not {expected}")))
    }

    pub fn choice<T: Copy>(&self, key: &str, words: Vocabulary<T>) -> Result<Option<T>> {
        let Some(word) = self.word(key) else { return Ok(None) };
        if let Some(meaning) = meaning_of(words, &word) {
            return Ok(Some(meaning));
        }
        let found = excerpt(word.as_bytes());
        let known: Vec<&str> = words.iter().map(|(known, _)| *known).collect();
        Err(Error::unsupported(format_args!("{key} is {found}, and not one of {}", known.join(", "))))
    }

    /// The error for an attribute that has to be there.
    pub fn lacks(&self, key: &str) -> Error {
        Error::invalid(format_args!("{} has no {key}", self.label()))
    }
}
