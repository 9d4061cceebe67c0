//! GSD, the trajectories of HOOMD-blue. This is its schema, which says what the chunks mean.

mod index;
mod quantities;
mod time;

use std::collections::HashSet;
use std::sync::Arc;

use codec_runtime::DType::{self, F32, F64, I32, U32};
use codec_runtime::format::{Slot, StoredFrame, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::{ChangeKind, Column, Error, Reading, Recoding, Result, SimulationBox, Writing, name_of_table};

use self::index::{Addition, Header, Index, Ledger, TEXT, TYPES, chunk, value};
use self::time::{STEP_OF_TIME, TIME, is_step};

const STEP: &str = "configuration/step";
const DIMENSIONS: &str = "configuration/dimensions";
const BOX: &str = "configuration/box";

/// A chunk of the schema: its name, its type and its default row.
type Quantity = (&'static str, DType, &'static [i8]);

const TYPEID: Quantity = ("typeid", U32, &[0]);
const PARTICLES: &[Quantity] = &[
    ("position", F32, &[0; 3]),
    TYPEID,
    ("mass", F32, &[1]),
    ("charge", F32, &[0]),
    ("diameter", F32, &[1]),
    ("body", I32, &[-1]),
    ("moment_inertia", F32, &[0; 3]),
    ("orientation", F32, &[1, 0, 0, 0]),
    ("velocity", F32, &[0; 3]),
    ("angmom", F32, &[0; 4]),
    ("image", I32, &[0; 3]),
];
const GROUPS: [(&str, &[Quantity]); 7] = [
    ("particles", PARTICLES),
    ("bonds", &[TYPEID, ("group", U32, &[0; 2])]),
    ("angles", &[TYPEID, ("group", U32, &[0; 3])]),
    ("dihedrals", &[TYPEID, ("group", U32, &[0; 4])]),
    ("impropers", &[TYPEID, ("group", U32, &[0; 4])]),
    ("constraints", &[("value", F32, &[0]), ("group", U32, &[0; 2])]),
    ("pairs", &[TYPEID, ("group", U32, &[0; 2])]),
];

codec_runtime::options! {
    /// How to write GSD.
    pub struct WriteOptions {
        /// Rounds reals to `f32`, for readers that know only version 1 of the schema.
        single: bool = false,
    }
}

/// HOOMD-blue trajectories.
#[binrw]
#[brw(little)]
#[derive(Debug, Codec)]
#[codec(name = "gsd", extensions = ["gsd"], magic_of = Header, rows_are_particles)]
#[codec(quantities = quantities::QUANTITIES)]
#[codec(write_options = WriteOptions, prepare = Self::add_frame)]
pub struct Gsd {
    #[br(assert(header.schema.to_string() == "hoomd", "expected the schema `hoomd`, found `{}`", header.schema))]
    #[br(assert(header.file_version.max(header.schema_version) < 0x3_0000, "only versions 1 and 2 are known"))]
    #[codec(skip)]
    header: Header,
    #[br(temp, restore_position, args(&header))]
    #[bw(ignore)]
    index: Index,
    #[brw(ignore)]
    #[codec(skip)]
    ledger: Ledger,
    #[br(args { count: index.frame_count, inner: (Arc::new(index),), indexed: true })]
    #[codec(frames, columns = holds)]
    steps: Frames<Step>,
}

#[derive(Debug, BinRead, BinWrite, Codec)]
#[br(import(index: Arc<Index>))]
#[bw(map = |step: &Self| step.addition.clone())]
#[codec(part, after_read = Self::report_rest)]
struct Step {
    #[br(parse_with = value(index.own_or_first(STEP), Option::unwrap_or_default))]
    #[codec(skip)]
    step: u64,
    #[br(parse_with = time::logged_time, args(&index, step))]
    #[codec(skip)]
    logged_time: Option<f64>,
    #[br(calc = logged_time.or(Some(step as f64)))]
    #[codec(time)]
    time: Option<f64>,
    #[br(parse_with = value(index.own_or_first(DIMENSIONS), |count| count == Some(2_u8)))]
    #[codec(encoding)]
    is_flat: bool,
    #[br(parse_with = value(index.own_or_first(BOX), |numbers| {
        Some(SimulationBox::centred(numbers.unwrap_or([1.0, 1.0, 1.0, 0.0, 0.0, 0.0]), [true, true, !is_flat]))
    }))]
    #[codec(meta = "box")]
    cell: Option<SimulationBox>,
    #[br(parse_with = binrw::helpers::args_iter(GROUPS.map(|(name, quantities)| (&*index, name, quantities))))]
    #[codec(part, each_table)]
    groups: Vec<Group>,
    #[br(calc = index.names.keys().filter(|name| index.own(name).is_some()).cloned().collect())]
    #[codec(skip)]
    chunk_names: Vec<String>,
    #[br(default)]
    #[codec(skip)]
    addition: Addition,
}

impl Step {
    fn report_rest(&self, reading: &mut Reading) -> Result<()> {
        let mut kept = HashSet::from([STEP, DIMENSIONS, BOX, TIME, STEP_OF_TIME].map(String::from));
        for group in &self.groups {
            kept.extend(group.chunks()?.into_iter().map(|(name, _)| name));
        }
        for name in self.chunk_names.iter().filter(|name| !kept.contains(*name)) {
            reading.omit(format_args!("the chunk `{name}`"));
        }
        if self.logged_time.is_none() && self.chunk_names.iter().any(|name| name == TIME) {
            reading.warn(format_args!("a step has changed since `{TIME}` was written, so the step is the time"));
        }
        if self.step as f64 as u128 != u128::from(self.step) {
            reading.omit("the last digits of the step, which is beyond 2^53");
        }
        Ok(())
    }
}

impl Gsd {
    fn add_frame(&mut self, writing: &Writing<WriteOptions>) -> Result<()> {
        let Some(step) = self.steps.latest_mut() else { return Ok(()) };
        let frame = writing.frame_index() as u64;
        if step.time.is_none() {
            writing.report(ChangeKind::Filled, "time", "the step with the number of the frame")?;
        }
        let time = step.time.unwrap_or(frame as f64);
        self.ledger.counts_frames |= !is_step(time);
        let number = if self.ledger.counts_frames { frame } else { time as u64 };
        let real = writing.frame().tables[0].info().columns[0].dtype;
        let settings = [
            Column::new(STEP, vec![number]),
            Column::new(DIMENSIONS, vec![if step.is_flat { 2_u8 } else { 3 }]),
            Column::new(BOX, writing.centred_box(real, [true, true, !step.is_flat])?.to_vec()).cast(real)?,
            // The gsd package fails on a logged value that the first frame lacks, so all have it.
            Column::new(TIME, vec![time]),
            Column::new(STEP_OF_TIME, vec![number]),
        ];
        let named = |column: Column| Ok((column.name().to_owned(), Block::of_column(column)?));
        let mut chunks: Vec<(String, Block)> = settings.into_iter().map(named).collect::<Result<_>>()?;
        for group in &step.groups {
            chunks.extend(group.chunks()?);
        }
        let written: HashSet<&String> = chunks.iter().map(|(name, _)| name).collect();
        for name in self.ledger.numbers.keys().filter(|name| !written.contains(name)) {
            writing.report(ChangeKind::Filled, name, format_args!("`{name}` from frame 0, or with its default"))?;
        }
        let is_double = |block: &Block| block.layout().columns().any(|column| column.dtype == F64);
        let has_doubles = chunks.iter().any(|(name, block)| is_double(block) && !name.starts_with("log/"));
        self.header.schema_version = self.header.schema_version.max(if has_doubles { 0x2_0000 } else { 0x1_0004 });
        self.header.schema = "hoomd".parse()?;
        step.addition = self.ledger.add(&mut self.header, frame, chunks)?;
        Ok(())
    }
}

/// The chunks `particles/...`, `bonds/...` and so on, which are a table each.
#[derive(Debug, BinRead, Codec)]
#[br(import(index: &Index, group: &str, quantities: &[Quantity]))]
#[codec(part)]
struct Group {
    #[br(calc = group.into())]
    #[codec(skip, prepare = name_of_table)]
    name: String,
    #[br(parse_with = type_names, args(index, format!("{group}/types")))]
    #[codec(skip, prepare = take_types)]
    types: Vec<String>,
    #[br(parse_with = columns, args(index, group, quantities))]
    #[codec(table = name, each_column, recode = Recoding::new().labels("typeid", types))]
    columns: Vec<Block>,
}

#[binrw::parser(reader, endian)]
fn type_names(index: &Index, name: String) -> binrw::BinResult<Vec<String>> {
    // Where no frame names the types, their numbers may go beyond the default, and stay numbers.
    let default = (name == "particles/types" && index.names.contains_key(&name)).then(|| "A".into());
    let stored = chunk(reader, endian, (index.own_or_first(&name), &name))?;
    match stored {
        Some(block) => Ok(block.texts()?),
        None => Ok(Vec::from_iter(default)),
    }
}

/// A quantity that any frame stores is a column of every frame. What was logged for each row follows.
#[binrw::parser(reader, endian)]
fn columns(index: &Index, group: &str, quantities: &[Quantity]) -> binrw::BinResult<Vec<Block>> {
    let counted = index.own_or_first(&format!("{group}/N"));
    let count = value(counted, |count: Option<u32>| count.unwrap_or(0) as usize)(reader, endian, ())?;
    let has = |column: &str| index.names.contains_key(&format!("{group}/{column}"));
    let fitting =
        |name: &str| index.own_or_first(name).filter(|entry| entry.rows == count as u64 && entry.kind != TEXT);
    let mut blocks = Vec::new();
    for &(column, dtype, default) in quantities {
        let name = format!("{group}/{column}");
        let entry = index.own(&name).or(fitting(&name));
        if entry.is_some_and(|entry| entry.rows != count as u64 || entry.width as usize != default.len()) {
            return Err(Error::invalid(format_args!("`{name}` is not {count} rows of {}", default.len())).into());
        }
        blocks.extend(chunk(reader, endian, (entry, column))?);
        if entry.is_none() && (has(column) || column == "position" || (column == "typeid" && has("types"))) {
            let row = Column::from_values(column, default.len(), default.to_vec().into())?;
            blocks.push(Block::repeating(&row.cast(dtype)?, count)?);
        }
    }
    let prefix = format!("log/{group}/");
    for name in index.names.keys() {
        let Some((column, entry)) = name.strip_prefix(&prefix).zip(fitting(name)) else { continue };
        let is_taken = has(column) || chunk_name(group, column, entry.width as usize) != *name;
        blocks.extend(chunk(reader, endian, (Some(entry), if is_taken { name } else { column }))?);
    }
    Ok(blocks)
}

fn take_types(types: &mut Vec<String>, writing: &Writing) -> Result<()> {
    *types = writing.labels_or_numbers("typeid")?;
    Ok(())
}

/// A column that the schema has no chunk for is logged.
fn chunk_name(group: &str, column: &str, width: usize) -> String {
    let fits = |(name, _, default): &Quantity| *name == column && default.len() == width;
    if GROUPS.iter().any(|(name, quantities)| *name == group && quantities.iter().any(fits)) {
        return format!("{group}/{column}");
    }
    format!("log/{group}/{}", column.strip_prefix(&format!("log/{group}/")).unwrap_or(column))
}

impl Group {
    fn chunks(&self) -> Result<Vec<(String, Block)>> {
        let count = u32::try_from(self.columns.first().map_or(0, Block::len))?;
        let mut chunks = vec![(format!("{}/N", self.name), Block::of_column(Column::new("N", vec![count]))?)];
        if !self.types.is_empty() {
            chunks.push((format!("{}/types", self.name), Block::of_texts("types", &self.types)?));
        }
        for block in &self.columns {
            let names = block.layout().columns().map(|column| chunk_name(&self.name, &column.name, column.width));
            chunks.extend(names.map(|name| (name, block.clone())));
        }
        Ok(chunks)
    }
}

fn holds(options: &WriteOptions, _: Option<&StoredFrame>) -> Result<Vec<TableSpec>> {
    let slot = |&(name, dtype, default): &Quantity| {
        let slot = Slot::new(name, dtype, default.len());
        let slot = if dtype == F32 && !options.single { slot.or_types(&[F64]) } else { slot };
        match name {
            "position" => slot,
            "typeid" => slot.or_labels().optional(),
            _ => slot.optional(),
        }
    };
    let specs = GROUPS.map(|(name, quantities)| TableSpec::new(name).slots(quantities.iter().map(slot)));
    Ok(specs.map(|spec| spec.vectors(&TYPES[..10], u32::MAX as usize)).into())
}
