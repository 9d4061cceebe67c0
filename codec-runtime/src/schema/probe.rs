//! What a derive cannot see of a type: whether it has a magic number, or a layout.
//!
//! Method resolution finds out: `(&Probe::<T>::NEW).detect(..)` takes [`WithMagic`] where that applies, and
//! [`NoMagic`] after one more reference.

use std::io::Cursor;
use std::marker::PhantomData;

use binrw::meta::{ReadEndian, ReadMagic};
use binrw::{BinRead, BinWrite, Endian};

use super::{FilePart, Outline};
use crate::format::Detection;
use crate::layout::ConstText;
use crate::{FixedLayout, Layout, Record};

pub struct Probe<T>(PhantomData<T>);

impl<T> Probe<T> {
    pub const NEW: Self = Self(PhantomData);
}

pub trait WithMagic {
    fn detect(&self, head: &[u8]) -> Detection;
}

impl<T: ReadMagic<MagicType: for<'a> BinWrite<Args<'a> = ()>> + ReadEndian> WithMagic for Probe<T> {
    fn detect(&self, head: &[u8]) -> Detection {
        detect_magic(T::MAGIC, T::ENDIAN.endian(), head)
    }
}

/// For a struct that leaves its byte order to `order_from`.
pub trait WithMagicOfAnyOrder {
    fn detect(&self, head: &[u8]) -> Detection;
}

impl<T: ReadMagic<MagicType: for<'a> BinWrite<Args<'a> = ()>>> WithMagicOfAnyOrder for Probe<T> {
    fn detect(&self, head: &[u8]) -> Detection {
        detect_magic(T::MAGIC, None, head)
    }
}

fn detect_magic<M: for<'a> BinWrite<Args<'a> = ()>>(magic: M, order: Option<Endian>, head: &[u8]) -> Detection {
    let starts_with_magic = |endian| {
        let mut bytes = Cursor::new(Vec::new());
        magic.write_options(&mut bytes, endian, ()).is_ok() && head.starts_with(bytes.get_ref())
    };
    let orders = order.map_or([Endian::Little, Endian::Big], |endian| [endian; 2]);
    match (orders.into_iter().any(starts_with_magic), size_of::<M>()) {
        (false, _) => Detection::No,
        // So few bytes start other files by chance.
        (true, ..=2) => Detection::Possible,
        (true, _) => Detection::Certain,
    }
}

pub trait NoMagic {
    fn detect(&self, _head: &[u8]) -> Detection {
        Detection::Possible
    }
}

impl<T> NoMagic for &Probe<T> {}

/// For `signature = Type`.
pub fn detect_signature<T: for<'a> BinRead<Args<'a>: Default>>(head: &[u8]) -> Detection {
    let parses = |head: &[u8], order| T::read_options(&mut Cursor::new(head), order, Default::default()).is_ok();
    #[cfg(feature = "text")]
    if super::text_parts::narrowed_head(head).is_some_and(|text| parses(text.as_bytes(), Endian::Little)) {
        return Detection::Certain;
    }
    if parses(head, Endian::Little) || parses(head, Endian::Big) { Detection::Certain } else { Detection::No }
}

// An inherent constant goes before that of `Unprobed`, where its bound holds.

impl<T: ReadEndian> Probe<T> {
    pub const HAS_OWN_ORDER: bool = true;
}

impl<T: FixedLayout> Probe<T> {
    pub const COLUMN_FAULT: Option<ConstText> = T::LAYOUT.column_fault();
}

impl<T: FilePart> Probe<T> {
    pub const OUTLINE: Outline = T::OUTLINE;
}

/// The answers for a type that lacks the trait. If that is a mistake, the field at fault has an error already.
pub trait Unprobed {
    const HAS_OWN_ORDER: bool = false;
    const COLUMN_FAULT: Option<ConstText> = None;
    const OUTLINE: Outline = Outline::All(&[]);
}

impl<T> Unprobed for Probe<T> {}

pub trait WithLayout {
    fn layouts(&self) -> Vec<Layout>;
}

impl<T: FixedLayout> WithLayout for Probe<T> {
    fn layouts(&self) -> Vec<Layout> {
        vec![T::LAYOUT]
    }
}

impl<T: FixedLayout, M> WithLayout for Probe<Record<T, M>> {
    fn layouts(&self) -> Vec<Layout> {
        vec![T::LAYOUT]
    }
}

pub trait NoLayout {
    fn layouts(&self) -> Vec<Layout> {
        Vec::new()
    }
}

impl<T> NoLayout for &Probe<T> {}
