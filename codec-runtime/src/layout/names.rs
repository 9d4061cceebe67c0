//! Checks the names of a row struct's columns while the struct is compiled.

use super::{Item, Layout, Member, Shape};

const LONGEST: usize = 512;

/// Text that is put together in a constant. What does not fit is cut off.
#[derive(Clone, Copy)]
struct ConstText {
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

    /// Fails the compilation with a message about the column of this name.
    const fn refuse(&self, before: &str, after: &str) -> ! {
        let message = Self::EMPTY.and(before.as_bytes()).and(self.as_bytes()).and(after.as_bytes());
        match str::from_utf8(message.as_bytes()) {
            Ok(message) => panic!("{}", message),
            Err(_) => panic!("{}", after),
        }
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

    /// Refuses what the derive cannot see in the fields' spelling: it lies in their types.
    #[doc(hidden)]
    pub const fn check_columns(&self) {
        self.check_within(self, ConstText::EMPTY);
    }

    const fn check_within(&self, row: &Self, prefix: ConstText) {
        let mut items = self.items;
        while let [item, rest @ ..] = items {
            if let Item::Member(member) = item {
                member.check(row, prefix);
            }
            items = rest;
        }
    }

    const fn check_unique(&self, name: ConstText) {
        if self.count_named(name.as_bytes()) > 1 {
            name.refuse("two columns are named `", "`; give one another name with `#[codec(rename = ..)]`");
        }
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

    const fn check(&self, row: &Layout, prefix: ConstText) {
        let name = prefix.and(self.name.as_bytes());
        match &self.shape {
            Shape::Struct(inner) if self.is_flat => inner.check_within(row, prefix),
            Shape::Struct(inner) => inner.check_within(row, name.and(b"_")),
            _ if self.is_flat => name.refuse("`flatten` needs a `Columnar` struct, and `", "` is none"),
            Shape::Numbers(_, 0) => name.refuse("the column `", "` has no numbers; leave it out with `#[brw(ignore)]`"),
            _ => row.check_unique(name),
        }
        // The derive has checked that the ranges leave no gap.
        let mut bit_count = 0;
        let mut bits = self.bits;
        while let [field, rest @ ..] = bits {
            row.check_unique(prefix.and(field.name.as_bytes()));
            bit_count += (field.end - field.start) as usize;
            bits = rest;
        }
        if bit_count == 0 {
            return;
        }
        if !self.is_unsigned() {
            name.refuse("`bits` needs one unsigned integer, and `", "` is none");
        }
        if bit_count != 8 * self.shape.size() {
            name.refuse("the ranges have to cover exactly the bits of `", "`; name spare bits too, to keep them");
        }
    }

    const fn is_unsigned(&self) -> bool {
        use crate::DType::{U8, U16, U32, U64};
        matches!(self.shape, Shape::Numbers(U8 | U16 | U32 | U64, 1))
    }
}
