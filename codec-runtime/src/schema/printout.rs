//! The structure of a whole file as text: each struct once, from the outside in.

use std::fmt::Debug;

use binrw::Endian;
use binrw::meta::{ReadEndian, ReadMagic};

use super::Probe;
use crate::FixedLayout;
use crate::error::magic_text;

/// A type that derives `Codec`, `LineValue` or `Structure`.
pub trait Structured {
    fn print(printout: &mut Printout);
}

#[derive(Default)]
pub struct Printout {
    paragraphs: Vec<String>,
}

impl Printout {
    pub fn of<T: Structured>() -> Vec<String> {
        let mut printout = Self::default();
        T::print(&mut printout);
        printout.paragraphs
    }

    /// Says whether the struct is new.
    pub fn add(&mut self, heading: &str, order: Option<Endian>, magic: Option<String>, fields: &str) -> bool {
        let order = match order {
            Some(Endian::Little) => ", little-endian",
            Some(Endian::Big) => ", big-endian",
            None => "",
        };
        let magic = magic.map_or(String::new(), |magic| format!(", starts with {magic}"));
        self.push(format!("{heading}{order}{magic}\n{fields}").trim_end().to_owned())
    }

    fn push(&mut self, paragraph: String) -> bool {
        let is_new = !self.paragraphs.contains(&paragraph);
        if is_new {
            self.paragraphs.push(paragraph);
        }
        is_new
    }
}

// As in `probe.rs`, the method of `NoPrint` is found after one more reference.

pub trait PrintsFields {
    fn print_fields(&self, printout: &mut Printout);
}

impl<T: Structured> PrintsFields for Probe<T> {
    fn print_fields(&self, printout: &mut Printout) {
        T::print(printout);
    }
}

pub trait PrintsLayout {
    fn print_layout(&self, printout: &mut Printout);
}

impl<T: FixedLayout> PrintsLayout for Probe<T> {
    fn print_layout(&self, printout: &mut Printout) {
        printout.push(T::LAYOUT.to_string());
    }
}

pub trait PrintsMagic {
    fn magic(&self) -> Option<String>;
}

impl<T: ReadMagic<MagicType: Debug>> PrintsMagic for Probe<T> {
    fn magic(&self) -> Option<String> {
        Some(magic_text(&T::MAGIC))
    }
}

pub trait PrintsOrder {
    fn order(&self) -> Option<Endian>;
}

impl<T: ReadEndian> PrintsOrder for Probe<T> {
    fn order(&self) -> Option<Endian> {
        T::ENDIAN.endian()
    }
}

pub trait NoPrint {
    fn print_fields(&self, _: &mut Printout) {}

    fn print_layout(&self, _: &mut Printout) {}

    fn magic(&self) -> Option<String> {
        None
    }

    fn order(&self) -> Option<Endian> {
        None
    }
}

impl<T> NoPrint for &Probe<T> {}
