//! The snapshots and initial conditions of Gadget-2 and of the codes that derive from it, in SnapFormat 1 and 2.
//!
//! ```no_run
//! use codec_runtime::{Select, Table};
//!
//! let gas: Table = codec_schemas::open("snapshot_005.0")?.read_with(0, &Select::new().table("gas"))?;
//! # Ok::<(), codec_runtime::Error>(())
//! ```

mod columns;
mod shape;

use binrw::Endian;
use codec_runtime::prelude::*;
use codec_runtime::{BlockArgs, Error, Reading, Result, Writing, choices, options};
use serde::{Deserialize, Serialize};

use self::shape::{KINDS, Shape};

const NAME: &str = "gadget";
/// The tables, by particle type.
const SPECIES: [&str; 6] = ["gas", "halo", "disk", "bulge", "stars", "boundary"];
/// The table of one row that keeps the blocks which have no value for each particle.
const OTHER_BLOCKS: &str = "blocks";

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
    first_length: u32,
    #[br(if(first_length == 8))]
    #[codec(encoding)]
    label: Option<Record<Label>>,
    #[codec(meta)]
    header: Record<Header>,
    #[br(parse_with = until_end(|earlier: &[Array]| (*header, label.is_some(), earlier.last().map(|last| last.shape.clone()))))]
    #[codec(table, each_column, columns = columns::holds)]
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

/// One quantity, for each type that has it.
#[binrw]
#[br(import(header: Header, is_labelled: bool, previous: Option<Shape>))]
#[derive(Clone, Debug, Codec)]
#[codec(part)]
struct Array {
    #[br(if(is_labelled))]
    #[codec(skip)]
    label: Option<Record<Label>>,
    #[br(temp, restore_position)]
    #[bw(ignore)]
    size: u32,
    #[br(try_calc = Shape::of(&header, label.as_ref().map(|label| label.name.to_string()), size, previous))]
    #[bw(ignore)]
    #[codec(skip, prepare = Shape::take_column)]
    shape: Shape,
    #[br(args(&shape))]
    #[codec(table)]
    values: Record<BySpecies>,
}

#[binrw]
#[br(import(shape: &Shape))]
#[derive(Clone, Debug, Codec)]
#[codec(part)]
struct BySpecies {
    #[br(if(shape.has(0)), args_raw = shape.rows(0))]
    #[codec(table = "gas")]
    gas: Option<Block>,
    #[br(if(shape.has(1)), args_raw = shape.rows(1))]
    #[codec(table = "halo")]
    halo: Option<Block>,
    #[br(if(shape.has(2)), args_raw = shape.rows(2))]
    #[codec(table = "disk")]
    disk: Option<Block>,
    #[br(if(shape.has(3)), args_raw = shape.rows(3))]
    #[codec(table = "bulge")]
    bulge: Option<Block>,
    #[br(if(shape.has(4)), args_raw = shape.rows(4))]
    #[codec(table = "stars")]
    stars: Option<Block>,
    #[br(if(shape.has(5)), args_raw = shape.rows(5))]
    #[codec(table = "boundary")]
    boundary: Option<Block>,
    #[br(if(shape.is_raw), args_raw = BlockArgs::new(1, shape.layout()))]
    #[codec(table = "blocks")]
    raw: Option<Block>,
}

impl Snapshot {
    fn add_masses(&self, reading: &mut Reading) -> Result<()> {
        let lacking =
            KINDS.iter().find(|kind| kind.is_needed(&self.header) && !self.order.contains(&kind.column.into()));
        // Only format 2 can show that a block is left out on purpose.
        if let Some(kind) = lacking.filter(|kind| self.label.is_none() || kind.column == "position") {
            return Err(Error::truncated(format_args!("the file ends before the block `{}`", kind.label)));
        }
        for warning in self.arrays.iter().filter_map(|array| array.shape.doubt.as_ref()) {
            reading.warn(warning);
        }
        for (table, mass) in SPECIES.into_iter().zip(self.header.masses).filter(|(_, mass)| *mass != 0.0) {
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
        for (count, table) in counts.iter_mut().zip(SPECIES) {
            *count = frame.table(table).map_or(0, |table| table.len()).try_into()?;
        }
        if counts != self.header.counts || self.header.files > 1 {
            *self.header = Header { counts, totals: counts, total_high_words: [0; 6], files: 1, ..*self.header };
        }
        self.header.masses = columns::shared_masses(frame)?;
        let is_labelled = columns::is_labelled(writing.options(), Some(frame))?;
        self.label = is_labelled.then(|| label("HEAD", Header::LAYOUT.size())).transpose()?;
        let mut arrays = Vec::new();
        for mut array in std::mem::take(&mut self.arrays) {
            let BySpecies { gas, halo, disk, bulge, stars, boundary, raw } = &mut *array.values;
            let mut blocks = [gas, halo, disk, bulge, stars, boundary, raw];
            if array.shape.column == "mass" {
                for (block, shared_mass) in blocks.iter_mut().zip(self.header.masses) {
                    block.take_if(|_| shared_mass != 0.0);
                }
            }
            let size = blocks.into_iter().flatten().map(|block| block.len() * block.layout().size()).sum();
            array.label = is_labelled.then(|| label(array.shape.label(), size)).transpose()?;
            arrays.extend((size > 0).then_some(array));
        }
        arrays.sort_by_key(|array| array.shape.rank(&self.order, is_labelled));
        self.arrays = arrays;
        Ok(())
    }
}

fn label(name: &str, size: usize) -> Result<Record<Label>> {
    Ok(Label { name: format!("{name:4}").parse()?, size: (size + 8).try_into()? }.into())
}
