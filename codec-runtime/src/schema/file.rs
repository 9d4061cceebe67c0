//! What the derive says about a whole file struct.

use binrw::meta::{ReadEndian, WriteEndian};
use binrw::{BinRead, BinWrite, Endian};

use super::declaration::{Declare, Occasion};
use super::{FilePart, FilePattern, FrameParts, Mapping, MetaKey, Reading};
use crate::output::Output;
use crate::source::{Input, Parsed};
use crate::table::{Capabilities, StoredFrame};
use crate::{Error, ErrorKind, Result};

/// Where the encoding of a struct with `order_from` says that its file was big-endian.
pub(super) const BYTE_ORDER: MetaKey = MetaKey::Own("is big-endian");

pub trait Declared: Mapping + FileStruct {
    const SCHEMA: Schema<Self>;
}

/// The struct-level `#[codec(..)]` attributes.
pub struct Schema<M> {
    pub name: &'static str,
    pub is_repeated: bool,
    pub allows_trailing: bool,
    /// Fails unless the start of the file parses in this byte order.
    pub order_from: Option<fn(&Input, Endian) -> Result<()>>,
    /// Whether the rest of the file, from this offset on, is what may follow the last frame.
    pub trailer: Option<fn(&Input, u64, Endian) -> bool>,
    pub files: Option<SplitFiles<M>>,
    /// `None` if the mapping is written by hand.
    pub fields: Option<MarkedFields<M>>,
}

/// The files that one frame is split into.
pub struct SplitFiles<M> {
    pub count: fn(&M) -> usize,
    pub names: &'static [FilePattern],
}

/// The struct's [`FilePart`], which one with `manual` does not have.
pub struct MarkedFields<M> {
    pub(super) has_text: bool,
    pub(super) declare: Declare,
    pub(super) give: fn(&M, Option<&str>, &mut Reading<'_>) -> Result<()>,
    pub(super) take: fn(&mut FrameParts<'_>) -> Result<M>,
}

impl<M: FilePart> MarkedFields<M> {
    pub const OF: Option<Self> =
        Some(Self { has_text: M::OUTLINE.has_text(), declare: M::declare, give: M::give, take: |parts| parts.file() });
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is no complete binrw struct",
    note = "a file struct needs `#[binrw]`, and can import nothing for writing"
)]
pub trait FileStruct: BinRead + for<'a> BinWrite<Args<'a>: Default> {}

#[diagnostic::do_not_recommend]
impl<T: BinRead + for<'a> BinWrite<Args<'a>: Default>> FileStruct for T {}

#[diagnostic::on_unimplemented(
    message = "`{Self}` has no byte order",
    note = "write `#[brw(little)]` or `#[brw(big)]`; if the file shows its order, write `#[codec(order_from = ..)]`"
)]
pub trait HasByteOrder {}

#[diagnostic::do_not_recommend]
impl<T: ReadEndian + WriteEndian> HasByteOrder for T {}

pub const fn has_byte_order<T: HasByteOrder>() {}

#[diagnostic::on_unimplemented(
    message = "`{Self}` imports arguments that nothing gives it",
    note = "a file struct can import only its options: `#[br(import(options: O))]` with `#[codec(read_options = O)]`",
    note = "for frames that depend on a header, end the header's struct with `#[codec(frames)] steps: Frames<Step>`"
)]
pub trait ReadsWith<O>: for<'a> BinRead<Args<'a>: FromOptions<O>> {}

#[diagnostic::do_not_recommend]
impl<O, T: for<'a> BinRead<Args<'a>: FromOptions<O>>> ReadsWith<O> for T {}

/// The binrw arguments of a file struct.
pub trait FromOptions<O> {
    fn from_options(options: &O) -> Self;
}

impl<O> FromOptions<O> for () {
    fn from_options(_: &O) {}
}

impl<O: Clone> FromOptions<O> for (O,) {
    fn from_options(options: &O) -> Self {
        (options.clone(),)
    }
}

/// For `order_from = Type`.
pub fn parses_as<T: for<'a> BinRead<Args<'a>: Default>>(input: &Input, order: Endian) -> Result<()> {
    input.for_trial().parse_at::<T>(0, order, Default::default()).map(drop)
}

/// For `trailer = Type`. What that omits belongs to no frame, so it is a warning.
pub fn ends_with<T: for<'a> BinRead<Args<'a>: Default>>(input: &Input, offset: u64, order: Endian) -> bool {
    let Ok(trailer) = Parsed::<T>::at(input, offset, order, Default::default()) else { return false };
    if !matches!(input.has_nothing_from(trailer.end), Ok(true)) {
        return false;
    }
    for what in trailer.omitted {
        input.warn(format_args!("after the last frame, skipped {what}"));
    }
    true
}

/// For `order_from = 84_u32`.
pub fn starts_with<T: crate::Element>(expected: T, input: &Input, order: Endian) -> Result<()> {
    let (found, _) = input.parse_at::<T>(0, order, ())?;
    if found == expected {
        return Ok(());
    }
    Err(Error::invalid(format_args!("expected {expected} in either byte order, found {found}")).at_offset(0))
}

// The three methods of a derived `Mapping`, for programs that call them. The reader and the writer do not.

pub fn capabilities<M: Declared + FilePart>(options: &M::WriteOptions, frame: Option<&StoredFrame>) -> Capabilities {
    let declare = |frame| Occasion { format: M::SCHEMA.name, frame, options, earlier: None }.declare(M::declare);
    // There is no way to fail here. A writer meets the same error, and reports it.
    declare(frame).or_else(|_| declare(None)).map(|(capabilities, _)| capabilities).unwrap_or_default()
}

pub fn into_frame<M: Declared + FilePart>(file: &M, input: &Input) -> Result<StoredFrame> {
    let mut reading = Reading::new(M::SCHEMA.name, input, 0);
    file.give(None, &mut reading)?;
    if reading.is_past_end {
        return Err(Error::new(ErrorKind::Missing, "the file has no frame"));
    }
    reading.finish()
}

pub fn from_frame<M: Declared + FilePart>(
    frame: &StoredFrame,
    options: &M::WriteOptions,
    output: &Output,
) -> Result<M> {
    let occasion = Occasion { format: M::SCHEMA.name, frame: Some(frame), options, earlier: None };
    let (_, choices) = occasion.declare(M::declare)?;
    FrameParts::new(occasion, &choices, output, frame).file()
}

impl<M> Clone for MarkedFields<M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M> Copy for MarkedFields<M> {}
