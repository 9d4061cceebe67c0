//! The snapshots and initial conditions of Gadget-2 and of the codes that derive from it, in SnapFormat 1 and 2.

mod columns;
mod shape;

use binrw::Endian;
use binrw::helpers::args_iter;
use codec_runtime::prelude::*;
use codec_runtime::{BlockArgs, Error, Reading, Result, Writing, choices, name_of_table, options};
use serde::{Deserialize, Serialize};

use self::shape::{KINDS, NEEDED, Shape};

const NAME: &str = "gadget";
/// The table of each particle type, and one of a single row for the blocks that fit no particles.
const TABLES: [&str; 7] = ["gas", "halo", "disk", "bulge", "stars", "boundary", "blocks"];

options! {
    /// How to write Gadget.
    pub struct WriteOptions {
        /// Format 1 has no labels, and so only the usual blocks. The default is 2, or that of a Gadget source.
        snap_format: Option<SnapFormat> = None,
        /// The default is little, or that of a Gadget source.
        byte_order: Option<Endian> = None,
    }
}

choices! {
    /// Gadget's parameter of this name.
    pub enum SnapFormat {
        /// Blocks are known by their order.
        Plain = "1",
        /// A label comes before each block.
        Labelled = "2",
    }
}

/// Gadget snapshots and initial conditions.
#[binrw]
#[derive(Clone, Debug, Codec)]
#[codec(name = "gadget", extensions = ["gadget"], signature = Start, order_from = Start, files = header.files)]
#[codec(time = header.time, write_options = WriteOptions, after_read = Self::add_masses, prepare = Self::complete)]
pub struct Snapshot {
    #[br(temp, restore_position)]
    #[bw(ignore)]
    first_size: u32,
    #[br(if(first_size == 8))]
    #[codec(encoding)]
    label: Option<Record<Label>>,
    #[codec(meta)]
    header: Record<Header>,
    #[br(parse_with = until_end(|earlier: &[Array]| (*header, label.is_some(), earlier.last().cloned())))]
    #[bw(args(label.is_some()))]
    #[codec(part, each_column, columns = columns::holds)]
    arrays: Vec<Array>,
    #[br(calc = arrays.iter().map(|array| array.shape.column.clone()).collect())]
    #[bw(ignore)]
    #[codec(encoding)]
    order: Vec<String>,
}

/// The length of the first record shows the byte order and the format.
#[derive(BinRead)]
enum Start {
    #[br(magic = 256_u32)]
    Plain(#[br(pad_before = 256)] (), #[br(magic = 256_u32)] ()),
    #[br(magic = 8_u32)]
    Labelled(#[br(magic = b"HEAD")] ()),
}

#[derive(Clone, Copy, Debug, BinRead, BinWrite, FixedLayout, Serialize, Deserialize)]
#[brw()]
struct Label {
    name: Text<4>,
    /// That of the block, with its markers.
    size: u32,
}

#[derive(Clone, Copy, Debug, Default, BinRead, BinWrite, FixedLayout, Serialize, Deserialize)]
#[brw()]
struct Header {
    counts: [u32; 6],
    /// A type whose mass is 0 here has its masses in a block.
    masses: [f64; 6],
    #[serde(skip)]
    time: f64,
    redshift: f64,
    has_star_formation: i32,
    has_feedback: i32,
    totals: [u32; 6],
    has_cooling: i32,
    files: i32,
    box_size: f64,
    omega_matter: f64,
    omega_lambda: f64,
    hubble: f64,
    has_ages: i32,
    has_metals: i32,
    total_high_words: [u32; 6],
    has_entropy: i32,
    spare: Text<60>,
}

/// One quantity, in a Fortran record whose size also tells what it is.
#[binrw]
#[br(import(header: Header, is_labelled: bool, previous: Option<Array>))]
#[bw(import(is_labelled: bool))]
#[derive(Clone, Debug, Codec)]
#[codec(part)]
struct Array {
    #[br(temp, if(is_labelled))]
    #[bw(try_calc = is_labelled.then(|| label_of(shape.label(), self.size())).transpose())]
    label: Option<Record<Label>>,
    #[bw(try_calc = self.size().try_into())]
    size: u32,
    #[br(try_calc = Shape::of(&header, label.map(|label| label.name.to_string()), size, previous.map(|last| last.shape)))]
    #[bw(ignore)]
    #[codec(skip, prepare = Shape::take_column)]
    shape: Shape,
    #[br(parse_with = args_iter(shape.shares()))]
    #[codec(part, each_table)]
    shares: Vec<Share>,
    #[br(assert(end == size, "the record starts with the size {} and ends with {}", size, end))]
    #[bw(calc = size)]
    end: u32,
}

/// The values of one particle type.
#[binrw]
#[br(import(table: &str, rows: BlockArgs))]
#[derive(Clone, Debug, Codec)]
#[codec(part)]
struct Share {
    #[br(calc = table.into())]
    #[bw(ignore)]
    #[codec(skip, prepare = name_of_table)]
    table: String,
    #[br(args_raw = rows)]
    #[codec(table = table)]
    values: Block,
}

impl Array {
    fn size(&self) -> usize {
        self.shares.iter().map(|share| share.values.len() * share.values.layout().size()).sum()
    }
}

impl Snapshot {
    fn add_masses(&self, reading: &mut Reading) -> Result<()> {
        let mut needed = KINDS[..NEEDED].iter().filter(|kind| kind.counts(&self.header) != [0; 7]);
        if let Some(kind) = needed.find(|kind| !self.order.contains(&kind.column.into())) {
            // Only format 2 can leave a block out on purpose.
            if self.label.is_none() || kind.column == "position" {
                return Err(Error::truncated(format_args!("the file ends before the block `{}`", kind.label)));
            }
            reading.warn(format_args!("there is no block `{}`, so the file may be cut off", kind.label));
        }
        for warning in self.arrays.iter().filter_map(|array| array.shape.doubt.as_ref()) {
            reading.warn(warning);
        }
        for (table, mass) in TABLES.into_iter().zip(self.header.masses).filter(|(_, mass)| *mass != 0.0) {
            reading.fill(table, "mass", mass);
        }
        Ok(())
    }

    fn complete(&mut self, writing: &Writing<WriteOptions>) -> Result<()> {
        let frame = writing.frame();
        if let Some(order) = writing.options().byte_order {
            writing.set_byte_order(order);
        }
        let mut counts = [0; 6];
        for (count, table) in counts.iter_mut().zip(TABLES) {
            *count = frame.table(table).map_or(0, |table| table.len()).try_into()?;
        }
        if counts != self.header.counts || self.header.files > 1 {
            *self.header = Header { counts, totals: counts, total_high_words: [0; 6], files: 1, ..*self.header };
        }
        self.header.masses = columns::shared_masses(frame)?;
        let is_labelled = columns::is_labelled(writing.options(), frame)?;
        self.label = is_labelled.then(|| label_of("HEAD", Header::LAYOUT.size())).transpose()?;
        if let Some(masses) = self.arrays.iter_mut().find(|array| array.shape.column == "mass") {
            let own = TABLES.into_iter().zip(self.header.masses).filter(|(_, shared)| *shared == 0.0);
            masses.shares.retain(|share| own.clone().any(|(table, _)| table == share.table));
        }
        self.arrays.retain(|array| array.size() > 0);
        self.arrays.sort_by_key(|array| array.shape.rank(&self.order, is_labelled));
        Ok(())
    }
}

fn label_of(name: &str, size: usize) -> Result<Record<Label>> {
    Ok(Label { name: format!("{name:4}").parse()?, size: (size + 8).try_into()? }.into())
}
