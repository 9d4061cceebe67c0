//! A data file as a frame, and back.

use codec_runtime::format::{BlockTable, Capabilities, Input, Mapping, Output, StoredFrame, StoredTable, TableSpec};
use codec_runtime::prelude::*;
use codec_runtime::{ChangeKind, DType, Layout, Result};
use serde::{Deserialize, Serialize};

use super::data::{MOTION, RunLengthMark};
use super::state::LATEST;
use super::{
    AttractorState, DataArray, DataFile, DataHeader, DataQuantity, DataWriteOptions, Order, Quantity, Settings,
    attractor, runs,
};

const NAME: &str = "sdf";
/// Mass, density, energy and damage: what OpenSPH writes.
const USUAL_QUANTITIES: [i32; 4] = [1, 3, 4, 10];

/// What a data file says besides its tables: a frame's metadata under the key `sdf`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct DataMeta {
    /// See [`DataHeader::run_type`].
    pub run_type: i32,
    /// The settings of each row of the table `attractors`.
    pub attractors: Vec<Settings<i32, f32>>,
}

/// How a file was stored, so that a rewrite gives the same bytes.
#[derive(Serialize, Deserialize)]
struct DataEncoding {
    version: i32,
    run_length: bool,
    quantities: Vec<i32>,
    reserved: Text<226>,
}

impl Mapping for DataFile {
    type ReadOptions = ();
    type WriteOptions = DataWriteOptions;

    fn capabilities(_: &DataWriteOptions, frame: Option<&StoredFrame>) -> Capabilities {
        let scalars = quantity_ids(frame).into_iter().flat_map(|id| Quantity::scalar(id.into()).slots(DType::F32));
        let particles =
            TableSpec::new("particles").slots(MOTION.slots(DType::F32)).slots(scalars.map(|slot| slot.optional()));
        let capabilities = Capabilities::new().time(DType::F32).table(particles).table(attractor::spec::<f32>());
        if frame.is_none_or(|frame| usable_meta(frame).is_some()) { capabilities.meta(NAME) } else { capabilities }
    }

    fn into_frame(self, _: &Input) -> Result<StoredFrame> {
        let DataHeader { time, compression, version, run_type, reserved, .. } = self.header;
        let mut blocks = vec![&self.positions.rows, &self.velocities.rows];
        blocks.extend(self.quantities.iter().map(|quantity| &quantity.values.rows));
        let particles = BlockTable::of("particles", blocks)?;
        let mut frame = StoredFrame::new(Some(time.into()), vec![particles]);
        let attractors = attractor::into_frame(self.attractors, &mut frame)?;
        let quantities = self.quantities.iter().map(|quantity| quantity.id).collect();
        frame.meta.insert(NAME, &DataMeta { run_type, attractors })?;
        frame.encoding.insert(NAME, &DataEncoding { version, run_length: compression == 1, quantities, reserved })?;
        Ok(frame)
    }

    fn from_frame(frame: &StoredFrame, options: &DataWriteOptions, output: &Output) -> Result<Self> {
        // Loaded once, since a source of whole rows would be read again for each array.
        let loaded = frame.tables[0].load()?;
        let table = StoredTable::from(loaded.clone());
        let meta = usable_meta(frame).unwrap_or_default();
        let source = frame.encoding.get::<DataEncoding>(NAME)?;
        let source_has_runs = source.as_ref().is_some_and(|source| source.run_length);
        let mut run_length = options.run_length.unwrap_or(source_has_runs);
        if run_length && let Some(name) = runs::misread_column(&loaded) {
            let detail = format_args!("the values plain, since OpenSPH would misread the runs of `{name}`");
            output.report(ChangeKind::Recoded, name, detail)?;
            run_length = false;
        }
        let array = |quantity: Quantity, derivative| -> Result<DataArray> {
            let rows = Block::new(quantity.row(derivative, DType::F32), &table, 0..table.len())?;
            Ok(DataArray {
                mark: run_length.then_some(RunLengthMark),
                rows: if run_length { rows.run_length_coded() } else { rows },
            })
        };
        let mut quantities = Vec::new();
        for id in quantity_ids(Some(frame)) {
            // These columns are optional, and a block of one that the frame lacks is an error.
            if let Ok(values) = array(Quantity::scalar(id.into()), Order::Zero) {
                quantities.push(DataQuantity { id, values });
            }
        }
        let attractors = attractor::from_frame(frame, &meta.attractors)?;
        // Only the latest version has attractors.
        let version = match &source {
            Some(source) if attractors.is_empty() => source.version,
            _ => LATEST as i32,
        };
        let header = DataHeader {
            time: frame.time.unwrap_or_default() as f32,
            particle_count: table.len().try_into()?,
            compression: run_length.into(),
            version,
            run_type: meta.run_type,
            attractor_count: attractors.len().try_into()?,
            reserved: source.map(|source| source.reserved).unwrap_or_default(),
        };
        Ok(Self {
            header,
            positions: array(MOTION, Order::Zero)?,
            velocities: array(MOTION, Order::First)?,
            quantities,
            attractors,
        })
    }

    fn layouts() -> Vec<Layout> {
        vec![DataHeader::LAYOUT, AttractorState::<f32>::LAYOUT]
    }
}

/// Those of the frame's own file, in their order, and then the usual ones.
fn quantity_ids(frame: Option<&StoredFrame>) -> Vec<i32> {
    let source = frame.and_then(|frame| frame.encoding.get::<DataEncoding>(NAME).ok()?);
    let mut ids = source.map(|source| source.quantities).unwrap_or_default();
    for usual in USUAL_QUANTITIES {
        if !ids.contains(&usual) {
            ids.push(usual);
        }
    }
    ids
}

/// The frame's metadata, unless it has the settings of other attractors than the frame's.
fn usable_meta(frame: &StoredFrame) -> Option<DataMeta> {
    let meta: DataMeta = frame.meta.get(NAME).ok()??;
    attractor::fit(frame, &meta.attractors).then_some(meta)
}
