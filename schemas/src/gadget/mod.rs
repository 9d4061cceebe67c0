//! The snapshots and initial conditions of Gadget and of the codes that derive from it, in SnapFormat 1 and 2.

mod columns;
mod header;
mod kinds;
mod shape;

use binrw::Endian;
use binrw::helpers::args_iter;
use codec_runtime::prelude::*;
use codec_runtime::{BlockArgs, Error, Reading, Result, Writing, choices, name_of_table, options};
use serde::{Deserialize, Serialize};

use self::header::{Gadget4Header, Header, ParticleType, Start, gadget4_header, table_of};
use self::kinds::{ENTROPY, NEEDED, abundances_follow, kinds, label_of, order};
use self::shape::Shape;

const NAME: &str = "gadget";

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
#[codec(time = header.time, write_options = WriteOptions, after_read = Self::apply_header, prepare = Self::complete)]
pub struct Snapshot {
    #[br(temp, restore_position)]
    #[bw(ignore)]
    first_size: u32,
    #[br(if(first_size == 8))]
    #[codec(encoding)]
    label: Option<Record<Label>>,
    #[br(parse_with = gadget4_header)]
    #[codec(encoding)]
    gadget4: Option<Record<Gadget4Header>>,
    #[br(if(gadget4.is_none(), gadget4.as_deref().map(Gadget4Header::to_classic).unwrap_or_default().into()))]
    #[bw(if(gadget4.is_none()))]
    #[codec(meta)]
    header: Record<Header>,
    #[br(parse_with = until_end(|earlier: &[Array]| {
        let previous = earlier.last().map(|last| last.shape.clone()).unwrap_or_default();
        (*header, header.types(gadget4.as_deref()), label.is_some(), previous)
    }))]
    #[bw(args(label.is_some()))]
    #[codec(part, each_column, columns = columns::holds)]
    arrays: Vec<Array>,
    #[br(calc = arrays.iter().map(|array| array.shape.column.clone()).collect())]
    #[bw(ignore)]
    #[codec(encoding)]
    order: Vec<String>,
}

#[derive(Clone, Copy, Debug, BinRead, BinWrite, FixedLayout, Serialize, Deserialize)]
#[brw()]
struct Label {
    name: Text<4>,
    /// That of the block, with its markers.
    size: u32,
}

/// One quantity, in a Fortran record whose size also tells what it is.
#[binrw]
#[br(import(header: Header, types: Vec<ParticleType>, is_labelled: bool, previous: Shape))]
#[bw(import(is_labelled: bool))]
#[derive(Clone, Debug, Codec)]
#[codec(part)]
struct Array {
    #[br(temp, restore_position, if(!is_labelled && header.has_cooling != 0 && previous.column == "density"))]
    #[br(parse_with = abundances_follow, args(types[0].count))]
    #[bw(ignore)]
    is_abundance: bool,
    #[br(temp, if(is_labelled))]
    #[bw(try_calc = is_labelled.then(|| Label::new(label_of(&shape.column), self.size())).transpose())]
    label: Option<Record<Label>>,
    #[bw(try_calc = self.size().try_into())]
    size: u32,
    #[br(try_calc = previous.cooled(is_abundance).next(&header, &types, label.map(|label| label.name.to_string()).as_deref(), size))]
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
#[br(import(name: String, rows: BlockArgs))]
#[derive(Clone, Debug, Codec)]
#[codec(part)]
struct Share {
    #[br(calc = name)]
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

impl Label {
    fn new(name: &str, size: usize) -> Result<Record<Self>> {
        Ok(Self { name: format!("{name:4}").parse()?, size: (size + 8).try_into()? }.into())
    }
}

impl Snapshot {
    fn apply_header(&self, reading: &mut Reading) -> Result<()> {
        let types = self.header.types(self.gadget4.as_deref());
        let mut needed = kinds(false).into_iter().take(NEEDED).filter(|kind| kind.has_rows(&types));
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
        // Initial conditions often leave the totals 0.
        let has_totals = types.iter().any(|own| own.total > 0);
        for (index, own) in types.iter().enumerate() {
            if own.mass != 0.0 {
                reading.fill(&table_of(index), "mass", own.mass);
            }
            if has_totals {
                reading.expect_rows(&table_of(index), own.total);
            }
        }
        Ok(())
    }

    fn complete(&mut self, writing: &Writing<WriteOptions>) -> Result<()> {
        let frame = writing.frame();
        if let Some(order) = writing.options().byte_order {
            writing.set_byte_order(order);
        }
        let mut types = columns::types(frame)?;
        let mut is_changed = self.header.files > 1;
        for (index, own) in types.iter_mut().enumerate() {
            let count = frame.table(&table_of(index)).map_or(0, |table| table.len()).try_into()?;
            is_changed |= count != std::mem::replace(&mut own.count, count);
        }
        if is_changed {
            for own in &mut types {
                own.total = own.count.into();
            }
            self.header.set_one_file();
        }
        self.header.set_types(&types);
        if let Some(masses) = self.arrays.iter_mut().find(|array| array.shape.column == "mass") {
            let own: Vec<String> = (0..types.len()).filter(|&index| types[index].mass == 0.0).map(table_of).collect();
            masses.shares.retain(|share| own.contains(&share.table));
        }
        self.arrays.retain(|array| array.size() > 0);
        let is_labelled = columns::is_labelled(writing.options(), frame)?;
        self.order_blocks(is_labelled);
        let mut size = Header::LAYOUT.size();
        if let Some(gadget4) = &mut self.gadget4 {
            gadget4.follow(&self.header, &types);
            size = gadget4.size();
        }
        self.label = is_labelled.then(|| Label::new("HEAD", size)).transpose()?;
        Ok(())
    }

    /// Keeps the source's order where readers can follow it. Otherwise the order and the flags are the usual ones.
    fn order_blocks(&mut self, is_labelled: bool) {
        let has = |column: &str| self.arrays.iter().any(|array| array.shape.column == column);
        if self.order.contains(&ENTROPY.column.into()) {
            self.header.has_entropy = if has(ENTROPY.column) { self.header.has_entropy.max(1) } else { 0 };
        }
        let is_as_source = self.order.len() == self.arrays.len() && self.order.iter().all(|column| has(column));
        let keeps_order = is_labelled || (is_as_source && self.label.is_none());
        let is_cooled = has("NE") && has("NH") && self.gadget4.is_none();
        if !keeps_order {
            self.header.has_cooling = (has("NE") || has("NH")).into();
            self.header.has_star_formation = has("SFR").into();
            self.header.has_ages = has("AGE").into();
            self.header.has_metals = has("Z").into();
        }
        self.arrays.sort_by_key(|array| {
            let column = &array.shape.column;
            let in_source = self.order.iter().position(|own| own == column).unwrap_or(usize::MAX);
            let usual = order(is_cooled).iter().position(|label| *label == label_of(column)).unwrap_or(usize::MAX);
            if keeps_order { [in_source, usual] } else { [usual, in_source] }
        });
    }
}
