//! Checks the names of a row struct's columns while the struct is compiled.

use super::{Item, Layout, Member, Shape};

const LONGEST: usize = 512;

/// Text that is put together in a constant. What does not fit is cut off.
#[derive(Clone, Copy)]
pub struct ConstText {
    bytes: [u8; LONGEST],
    len: usize,
}

impl ConstText {
    const EMPTY: Self = Self { bytes: [0; LONGEST], len: 0 };

    const fn and(mut self, more: &[u8]) -> Self {
        let mut index = 0;
        while index < more.len() && self.len < LONGEST {
            self.bytes[self.len] = more[index];
            self.len += 1;
            index += 1;
        }
        self
    }

    const fn as_bytes(&self) -> &[u8] {
        self.bytes.split_at(self.len).0
    }

    /// The text, up to the letter at which it was cut off.
    pub const fn as_str(&self) -> &str {
        match str::from_utf8(self.as_bytes()) {
            Ok(text) => text,
            Err(cut) => match str::from_utf8(self.as_bytes().split_at(cut.valid_up_to()).0) {
                Ok(text) => text,
                Err(_) => "",
            },
        }
    }

    /// A message about the column of this name.
    const fn fault(&self, before: &str, after: &str) -> Option<Self> {
        Some(Self::EMPTY.and(before.as_bytes()).and(self.as_bytes()).and(after.as_bytes()))
    }
}

const fn after<'a>(text: &'a [u8], prefix: &str) -> Option<&'a [u8]> {
    let prefix = prefix.as_bytes();
    let Some((start, rest)) = text.split_at_checked(prefix.len()) else { return None };
    let mut index = 0;
    while index < prefix.len() {
        if start[index] != prefix[index] {
            return None;
        }
        index += 1;
    }
    Some(rest)
}

pub(crate) const fn is_named(text: &[u8], name: &str) -> bool {
    matches!(after(text, name), Some([]))
}

impl Layout {
    /// How many of its columns and bit fields have this name.
    pub(crate) const fn count_named(&self, name: &[u8]) -> usize {
        let mut count = 0;
        let mut items = self.items;
        while let [item, rest @ ..] = items {
            if let Item::Member(member) = item {
                count += member.count_named(name);
            }
            items = rest;
        }
        count
    }

    /// The first fault that the derive cannot see in the fields' spelling, because it lies in their types.
    ///
    /// The generated code panics with it. A panic in here would bury the message under a backtrace.
    pub(crate) const fn column_fault(&self) -> Option<ConstText> {
        self.fault_within(self, ConstText::EMPTY)
    }

    const fn fault_within(&self, row: &Self, prefix: ConstText) -> Option<ConstText> {
        let mut items = self.items;
        while let [item, rest @ ..] = items {
            if let Item::Member(member) = item
                && let Some(fault) = member.fault(row, prefix)
            {
                return Some(fault);
            }
            items = rest;
        }
        None
    }

    const fn namesake_fault(&self, name: ConstText) -> Option<ConstText> {
        if self.count_named(name.as_bytes()) < 2 {
            return None;
        }
        name.fault("two columns are named `", "`; give one another name with `#[codec(rename = ..)]`")
    }
}

impl Member {
    const fn count_named(&self, name: &[u8]) -> usize {
        if let Shape::Struct(inner) = &self.shape {
            return match after(name, self.name) {
                _ if self.is_flat => inner.count_named(name),
                Some([b'_', rest @ ..]) => inner.count_named(rest),
                _ => 0,
            };
        }
        let mut count = is_named(name, self.name) as usize;
        let mut bits = self.bits;
        while let [field, rest @ ..] = bits {
            count += is_named(name, field.name) as usize;
            bits = rest;
        }
        count
    }

    const fn fault(&self, row: &Layout, prefix: ConstText) -> Option<ConstText> {
        let name = prefix.and(self.name.as_bytes());
        let fault = match &self.shape {
            Shape::Struct(inner) if self.is_flat => inner.fault_within(row, prefix),
            Shape::Struct(inner) => inner.fault_within(row, name.and(b"_")),
            _ if self.is_flat => name.fault("`flatten` needs a `Columnar` struct, and `", "` is none"),
            Shape::Numbers(_, 0) => name.fault("the column `", "` has no numbers; leave it out with `#[brw(ignore)]`"),
            _ => row.namesake_fault(name),
        };
        if fault.is_some() || self.bits.is_empty() {
            return fault;
        }
        if !self.is_unsigned() {
            return name.fault("`bits` needs one unsigned integer, and `", "` is none");
        }
        // The derive has checked that the ranges leave no gap.
        let mut bit_count = 0;
        let mut bits = self.bits;
        while let [field, rest @ ..] = bits {
            if let Some(fault) = row.namesake_fault(prefix.and(field.name.as_bytes())) {
                return Some(fault);
            }
            bit_count += (field.end - field.start) as usize;
            bits = rest;
        }
        if bit_count == 8 * self.shape.size() {
            return None;
        }
        name.fault("the ranges have to cover exactly the bits of `", "`; name spare bits too, to keep them")
    }

    const fn is_unsigned(&self) -> bool {
        use crate::DType::{U8, U16, U32, U64};
        matches!(self.shape, Shape::Numbers(U8 | U16 | U32 | U64, 1))
    }
}
