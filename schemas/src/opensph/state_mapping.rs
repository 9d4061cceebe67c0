//! A state file as a frame, and back.

use std::ops::Range;

use codec_runtime::format::{
    BlockTable, Capabilities, Input, Mapping, Output, Slot, StoredFrame, StoredTable, TableSpec,
};
use codec_runtime::prelude::*;
use codec_runtime::{ChangeKind, DType, Layout, Result, Select, Table, TableInfo};
use serde::{Deserialize, Serialize};

use super::quantity::POSITION;
use super::state::{LATEST, NoMaterial};
use super::{
    AttractorState, Body, Material, Order, Quantity, QuantityRange, Settings, StateFile, StateHeader, attractor,
};

const NAME: &str = "ssf";
const MATERIAL_ID: &str = "material_id";
/// OpenSPH's own default. A run cannot resume from a time step of 0.
const DEFAULT_TIME_STEP: f64 = 0.1;

/// What a state file says besides its tables: a frame's metadata under the key `ssf`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct StateMeta {
    /// See [`StateHeader::run_type`].
    pub run_type: Text<16>,
    /// See [`StateHeader::time_step`].
    pub time_step: f64,
    /// See [`StateHeader::build_date`].
    pub build_date: Text<16>,
    /// See [`StateHeader::wall_clock`].
    pub wall_clock: i64,
    /// The materials, by the column `material_id`.
    pub materials: Vec<Material>,
    /// The settings of each row of the table `attractors`.
    pub attractors: Vec<Settings<i64, f64>>,
}

impl Default for StateMeta {
    fn default() -> Self {
        let run_type = "sph".parse().unwrap_or_default();
        Self {
            run_type,
            time_step: DEFAULT_TIME_STEP,
            build_date: Text::default(),
            wall_clock: 0,
            materials: Vec::new(),
            attractors: Vec::new(),
        }
    }
}

/// How a file was stored, so that a rewrite gives the same bytes.
#[derive(Serialize, Deserialize)]
struct StateEncoding {
    version: i64,
    quantities: Vec<Quantity>,
    reserved: Text<156>,
}

impl Mapping for StateFile {
    type ReadOptions = ();
    type WriteOptions = ();

    fn capabilities((): &(), frame: Option<&StoredFrame>) -> Capabilities {
        let quantities = match frame {
            Some(frame) => quantities(frame),
            None => vec![Quantity::position(Order::Second)],
        };
        let slots = quantities.iter().flat_map(|quantity| quantity.slots(DType::F64));
        let mut particles = TableSpec::new("particles").slots(slots);
        let meta = match frame {
            Some(frame) => usable_meta(frame).map(|(meta, _)| meta),
            None => Some(StateMeta::default()),
        };
        if meta.as_ref().is_some_and(|meta| !meta.materials.is_empty()) {
            particles = particles.slot(Slot::new(MATERIAL_ID, DType::U32, 1).optional());
        }
        let capabilities = Capabilities::new().time(DType::F64).table(particles).table(attractor::spec::<f64>());
        if meta.is_some() { capabilities.meta(NAME) } else { capabilities }
    }

    fn into_frame(self, _: &Input) -> Result<StoredFrame> {
        let StateHeader { time, time_step, version, run_type, build_date, wall_clock, reserved, .. } = self.header;
        let mut particles = BlockTable::new("particles");
        for body in &self.bodies {
            for array in &body.arrays {
                particles.push(array)?;
            }
            if let Some(material) = &body.material {
                let rows = usize::try_from(body.end - body.first)?;
                particles.push_constant(MATERIAL_ID, rows, u32::try_from(material.index)?)?;
            }
        }
        let tensors = self.quantities.iter().flat_map(|quantity| quantity.tensor_columns(DType::F64));
        let mut frame = StoredFrame::new(Some(time), vec![particles.finish()?.with_column_info(tensors)?]);
        let attractors = attractor::into_frame(self.attractors, &mut frame)?;
        let materials = self.bodies.into_iter().filter_map(|body| body.material).collect();
        frame.meta.insert(NAME, &StateMeta { run_type, time_step, build_date, wall_clock, materials, attractors })?;
        frame.encoding.insert(NAME, &StateEncoding { version, quantities: self.quantities, reserved })?;
        Ok(frame)
    }

    fn from_frame(frame: &StoredFrame, (): &(), output: &Output) -> Result<Self> {
        let mut frame = frame.clone();
        // Loaded once, since a source of whole rows would be read again for each array.
        frame.tables[0] = frame.tables[0].load()?.into();
        let table = &frame.tables[0];
        let quantities = quantities(&frame);
        let usable = usable_meta(&frame);
        if usable.is_none() {
            output.report(ChangeKind::Filled, "time_step", format_args!("the time step with {DEFAULT_TIME_STEP}"))?;
        }
        let (meta, rows) = usable.unwrap_or_default();
        let mut bodies = Vec::new();
        for ((material, rows), index) in occupied(&meta.materials, rows, output)?.into_iter().zip(0..) {
            let material = with_ranges(material, index, &quantities);
            bodies.push(body(table, rows, &quantities, Some(material))?);
        }
        let material_count = bodies.len() as u64;
        if bodies.is_empty() {
            bodies.push(body(table, 0..table.len(), &quantities, None)?);
        }
        let attractors = attractor::from_frame(&frame, &meta.attractors)?;
        let source = frame.encoding.get::<StateEncoding>(NAME)?;
        // Only the latest version has attractors.
        let version = match &source {
            Some(source) if attractors.is_empty() => source.version,
            _ => LATEST,
        };
        let header = StateHeader {
            time: frame.time.unwrap_or_default(),
            particle_count: table.len() as u64,
            quantity_count: quantities.len() as u64,
            material_count,
            time_step: meta.time_step,
            version,
            run_type: meta.run_type,
            build_date: meta.build_date,
            wall_clock: meta.wall_clock,
            attractor_count: attractors.len() as u64,
            reserved: source.map(|source| source.reserved).unwrap_or_default(),
        };
        Ok(Self { header, quantities, bodies, attractors })
    }

    fn layouts() -> Vec<Layout> {
        vec![StateHeader::LAYOUT, Quantity::LAYOUT, QuantityRange::LAYOUT, AttractorState::<f64>::LAYOUT]
    }
}

/// The quantities that a frame has columns for: those of its own file first, and in their order.
fn quantities(frame: &StoredFrame) -> Vec<Quantity> {
    let no_table = TableInfo::new("", 0, Vec::new());
    let table = frame.default_table().map_or(&no_table, StoredTable::info);
    let lookup = table.finder();
    let stored = match frame.encoding.get::<StateEncoding>(NAME) {
        Ok(Some(source)) => source.quantities,
        _ => vec![Quantity::position(Order::Second)],
    };
    let mut quantities = Vec::new();
    for &own in &stored {
        let found = Quantity::find(&lookup, own.id, Some(own));
        if own.id == POSITION {
            // OpenSPH needs positions, and their derivatives.
            let order = found.map_or(own.order, |found| found.order.max(own.order));
            quantities.push(Quantity { order, ..own });
        } else {
            quantities.extend(found);
        }
    }
    for id in Quantity::candidates(table) {
        if stored.iter().all(|own| own.id != id) {
            quantities.extend(Quantity::find(&lookup, id, None));
        }
    }
    quantities
}

/// The frame's metadata and the rows of each material, unless the two have come apart.
fn usable_meta(frame: &StoredFrame) -> Option<(StateMeta, Vec<Range<usize>>)> {
    let meta: StateMeta = frame.meta.get(NAME).ok()??;
    let rows = material_rows(frame, meta.materials.len())?;
    attractor::fit(frame, &meta.attractors).then_some((meta, rows))
}

/// The rows of each of `count` materials, if the particles are sorted by them and have no other.
fn material_rows(frame: &StoredFrame, count: usize) -> Option<Vec<Range<usize>>> {
    let table = frame.default_table().ok()?;
    if count == 0 {
        return Some(Vec::new());
    }
    if table.info().find(MATERIAL_ID).is_none() {
        // A single material needs no column to tell its particles.
        return (count == 1).then(|| std::iter::once(0..table.len()).collect());
    }
    let selected = Select::new().columns([MATERIAL_ID]).apply(frame.clone()).ok()?;
    let ids: Table = selected.read().ok()?;
    let ids = ids.columns().first().filter(|ids| ids.width() == 1)?.cast(DType::U32).ok()?;
    let ids = ids.as_slice::<u32>()?;
    if !ids.is_sorted() || ids.last().is_some_and(|&last| last as usize >= count) {
        return None;
    }
    let start = |material: usize| ids.partition_point(|&id| (id as usize) < material);
    Some((0..count).map(|material| start(material)..start(material + 1)).collect())
}

/// The materials that have particles, each with its rows. OpenSPH throws on any other.
fn occupied<'a>(
    materials: &'a [Material],
    rows: Vec<Range<usize>>,
    output: &Output,
) -> Result<Vec<(&'a Material, Range<usize>)>> {
    let mut kept = Vec::new();
    for (index, (material, rows)) in materials.iter().zip(rows).enumerate() {
        if rows.is_empty() {
            output.report(ChangeKind::MetaDropped, NAME, format_args!("material {index}, which has no particles"))?;
            continue;
        }
        if index != kept.len() {
            output.report(ChangeKind::Renamed, MATERIAL_ID, format_args!("material {index} to {}", kept.len()))?;
        }
        kept.push((material, rows));
    }
    Ok(kept)
}

/// The material with a range for exactly these quantities. A new quantity is unbounded.
fn with_ranges(material: &Material, index: u64, quantities: &[Quantity]) -> Material {
    let mut ranges = Vec::new();
    for (place, &Quantity { id, .. }) in quantities.iter().enumerate() {
        // The range in the same place comes first, since a file may have an id twice.
        let mut known = material.ranges.get(place).into_iter().chain(&material.ranges);
        let unbounded = QuantityRange { id, lower: f64::NEG_INFINITY, upper: f64::INFINITY, minimal: 0.0 };
        ranges.push(known.find(|range| range.id == id).copied().unwrap_or(unbounded));
    }
    Material { index, settings: material.settings.clone(), ranges }
}

fn body(table: &StoredTable, rows: Range<usize>, quantities: &[Quantity], material: Option<Material>) -> Result<Body> {
    let layouts = quantities.iter().flat_map(|quantity| quantity.rows(DType::F64));
    Ok(Body {
        no_material: material.is_none().then_some(NoMaterial),
        material,
        first: rows.start as u64,
        end: rows.end as u64,
        arrays: layouts.map(|layout| Block::new(layout, table, rows.clone())).collect::<Result<_>>()?,
    })
}
