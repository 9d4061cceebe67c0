//! The reader and the writer of any file struct.

use std::io::Write;
use std::marker::PhantomData;

use binrw::meta::{ReadEndian, WriteEndian};
use binrw::{BinRead, BinWrite, Endian};

use crate::format::{FormatReader, FormatWriter};
use crate::options::Options;
use crate::output::{Output, Sink};
use crate::source::Input;
use crate::table::{Capabilities, StoredFrame};
use crate::{Error, Layout, Result};

/// How a file struct becomes a frame, and back.
///
/// `#[derive(Codec)]` implements it from the marked fields. Where the columns depend on the data, write
/// `#[codec(manual)]` and implement it yourself; the derive still gives detection, the reader and the writer.
///
/// ```
/// use codec_runtime::format::{BlockTable, Capabilities, Input, Mapping, Output, Slot, StoredFrame, TableSpec};
/// use codec_runtime::prelude::*;
/// use codec_runtime::{DType, Result, RowLayout};
///
/// #[binrw]
/// #[brw(little, magic = b"SPEC")]
/// #[derive(Codec)]
/// #[codec(name = "spectra", extensions = ["spec"], manual)]
/// struct Spectra {
///     count: u32,
///     bins: u16,
///     #[br(args { count: count as usize, layout: row(bins) })]
///     rows: Block,
/// }
///
/// fn row(bins: u16) -> RowLayout {
///     RowLayout::new().column("spectrum", DType::F32, bins.into())
/// }
///
/// fn bins(frame: &StoredFrame) -> Option<u16> {
///     frame.default_table().ok()?.info().find("spectrum")?.width.try_into().ok()
/// }
///
/// impl Mapping for Spectra {
///     type ReadOptions = ();
///     type WriteOptions = ();
///
///     fn capabilities(_: &(), frame: Option<&StoredFrame>) -> Capabilities {
///         let slot = Slot::new("spectrum", DType::F32, frame.and_then(bins).unwrap_or(1).into());
///         Capabilities::new().table(TableSpec::new("particles").slot(slot))
///     }
///
///     fn into_frame(self, _: &Input) -> Result<StoredFrame> {
///         Ok(StoredFrame::new(None, vec![BlockTable::of("particles", [&self.rows])?]))
///     }
///
///     fn from_frame(frame: &StoredFrame, _: &(), _: &Output) -> Result<Self> {
///         let (table, bins) = (frame.default_table()?, bins(frame).unwrap_or(1));
///         Ok(Self { count: table.len().try_into()?, bins, rows: Block::new(row(bins), table, 0..table.len())? })
///     }
/// }
/// # fn main() {}
/// ```
#[diagnostic::on_unimplemented(note = "`#[codec(manual)]` leaves it to you to implement `Mapping` for `{Self}`")]
pub trait Mapping: Sized + 'static {
    /// What a reader can be told. The struct gets it with `#[br(import(options: ReadOptions))]`.
    type ReadOptions: Options;
    /// What a writer can be told.
    type WriteOptions: Options;

    /// What a file can hold: in general, or of this frame, as its source has it.
    fn capabilities(options: &Self::WriteOptions, frame: Option<&StoredFrame>) -> Capabilities;

    /// The frame of a struct that has been read. `input` takes warnings.
    fn into_frame(self, input: &Input) -> Result<StoredFrame>;

    /// The struct of a frame that has been fitted to the capabilities.
    ///
    /// It has a table for each [`TableSpec`](crate::format::TableSpec), in order and empty if need be. `output`
    /// takes changes for the report.
    fn from_frame(frame: &StoredFrame, options: &Self::WriteOptions, output: &Output) -> Result<Self>;

    /// The layouts of the format's fixed-size structs.
    fn layouts() -> Vec<Layout> {
        Vec::new()
    }
}

/// The binrw arguments of a file struct.
#[diagnostic::on_unimplemented(
    message = "a file struct can import nothing but its `ReadOptions`, and this imports `{Self}`"
)]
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

#[diagnostic::on_unimplemented(
    message = "`{Self}` is no complete binrw struct",
    note = "a file struct needs `#[binrw]`, and a byte order: `#[brw(little)]` or `#[brw(big)]`"
)]
pub trait FileStruct<O>:
    for<'a> BinRead<Args<'a>: FromOptions<O>> + for<'a> BinWrite<Args<'a>: Default> + ReadEndian + WriteEndian
{
}

#[diagnostic::do_not_recommend]
impl<O, T> FileStruct<O> for T where
    T: for<'a> BinRead<Args<'a>: FromOptions<O>> + for<'a> BinWrite<Args<'a>: Default> + ReadEndian + WriteEndian
{
}

/// The struct-level `#[codec(..)]` flags.
#[derive(Clone, Copy, Debug)]
pub struct FileRules {
    pub is_repeated: bool,
    pub allows_trailing: bool,
    /// Whether a written frame is parsed again, to catch a header whose counts nobody has set.
    pub is_verified: bool,
}

fn parse<M: Mapping + FileStruct<M::ReadOptions>>(
    input: &Input,
    offset: u64,
    options: &M::ReadOptions,
) -> Result<(StoredFrame, u64)> {
    let (file, end) = input.parse_at::<M>(offset, Endian::Little, FromOptions::from_options(options))?;
    Ok((file.into_frame(input)?, end))
}

pub fn open<M>(input: &Input, options: &M::ReadOptions, rules: FileRules) -> Result<Box<dyn FormatReader>>
where
    M: Mapping + FileStruct<M::ReadOptions>,
{
    if rules.is_repeated {
        return Ok(Box::new(Repeated::<M> {
            input: input.clone(),
            options: options.clone(),
            starts: vec![0],
            count: None,
        }));
    }
    if !rules.allows_trailing {
        return Ok(Box::new(input.parse::<M>(FromOptions::from_options(options))?.into_frame(input)?));
    }
    let len = input.source()?.len();
    let (mut frame, end) = parse::<M>(input, 0, options)?;
    let extra = len - end;
    frame.omitted.extend((extra > 0).then(|| format!("the last {extra} bytes, which the format does not declare")));
    Ok(Box::new(frame))
}

/// The same struct again and again, to the end of the file.
struct Repeated<M: Mapping> {
    input: Input,
    options: M::ReadOptions,
    /// Where each frame starts, as far as the frames before it have been parsed.
    starts: Vec<u64>,
    count: Option<usize>,
}

impl<M: Mapping + FileStruct<M::ReadOptions>> FormatReader for Repeated<M> {
    fn frame(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        for current in index.min(self.starts.len() - 1)..=index {
            let start = self.starts[current];
            if self.input.ends_at(start)? {
                self.count = Some(current);
                break;
            }
            self.input.release_before(start);
            let (frame, end) = parse::<M>(&self.input, start, &self.options)
                .map_err(|error| error.in_field(format_args!("frames[{current}]")))?;
            if end <= start {
                return Err(Error::invalid("a frame takes no bytes, so the file would never end").at_offset(start));
            }
            if current + 1 == self.starts.len() {
                self.starts.push(end);
            }
            if current == index {
                return Ok(Some(frame));
            }
        }
        Ok(None)
    }

    fn known_len(&self) -> Option<usize> {
        self.count
    }
}

pub fn create<M>(output: Output, options: &M::WriteOptions, rules: FileRules) -> Result<Box<dyn FormatWriter>>
where
    M: Mapping + FileStruct<M::ReadOptions>,
{
    Ok(Box::new(StructWriter::<M> {
        sink: output.create()?,
        output,
        options: options.clone(),
        rules,
        file: PhantomData,
    }))
}

struct StructWriter<M: Mapping> {
    sink: Sink,
    output: Output,
    options: M::WriteOptions,
    rules: FileRules,
    file: PhantomData<fn() -> M>,
}

impl<M: Mapping + FileStruct<M::ReadOptions>> StructWriter<M> {
    fn verify(&mut self, frame: &StoredFrame, start: u64) -> Result<()> {
        let Some(written) = self.sink.reread()? else { return Ok(()) };
        let rows = |frame: &StoredFrame| {
            let tables = frame.tables.iter().filter(|table| !table.is_empty() && !table.info().columns.is_empty());
            tables.map(|table| table.info().clone()).collect::<Vec<_>>()
        };
        let cause = match written.limits().enforce(|| parse::<M>(&written, start, &Default::default())) {
            Ok((again, end)) if rows(&again) == rows(frame) && end == self.sink.position() => return Ok(()),
            Ok(_) => "its header describes other rows than those that were written".to_owned(),
            Err(error) => error.field().map_or(String::new(), |field| format!("field `{field}`: ")) + error.message(),
        };
        let hint = "compute the header's counts and flags with `#[bw(calc)]`, or set them in `#[codec(prepare = ..)]`";
        Err(Error::invalid(format_args!("the file would not read back: {cause}")).with_hint(hint))
    }
}

impl<M: Mapping + FileStruct<M::ReadOptions>> FormatWriter for StructWriter<M> {
    fn refine(&mut self, frame: &StoredFrame, capabilities: &mut Capabilities) -> Result<()> {
        *capabilities = M::capabilities(&self.options, Some(frame));
        Ok(())
    }

    fn write_frame(&mut self, frame: &StoredFrame) -> Result<()> {
        let start = self.sink.position();
        self.sink.write_value(&M::from_frame(frame, &self.options, &self.output)?)?;
        self.sink.flush()?;
        if self.rules.is_verified { self.verify(frame, start) } else { Ok(()) }
    }
}
