//! Writes each frame as it comes, and then the header and the sidecar with what it has observed.

use std::io::Write;

use codec_runtime::format::{
    Capabilities, FormatWriter, FrameFiles, Output, Slot, StoredFrame, StoredTable, TableSpec,
};
use codec_runtime::{Block, ColumnInfo, DType, Error, Result, Table};

use super::NAME;
use super::bounds::FiniteRange;
use super::schema::{FrameFile, Header, VERSION, row};
use super::sidecar::{ScalarField, Sidecar, UnknownKeys};

/// `id` and `position`.
const FIXED_COLUMNS: usize = 2;
const POSITION_COLUMN: usize = 1;

/// Any scalar fields, or only those that an earlier frame has settled.
pub(super) fn capabilities(fields: Option<&[String]>) -> Capabilities {
    let id = Slot::new("id", DType::U32, 1).or_row_numbers();
    let position = Slot::new("position", DType::F32, 3);
    let particles = TableSpec::new("particles").slot(id).slot(position);
    let particles = match fields {
        Some(names) => particles.slots(names.iter().map(|name| Slot::new(name, DType::F32, 1).or_filled(f32::NAN))),
        None => particles.scalars(&[DType::F32]),
    };
    Capabilities::new().table(particles).meta(NAME)
}

pub(super) struct PtfxWriter {
    output: Output,
    files: FrameFiles,
    /// The source's columns in the first frame with particles, which settles the fields.
    first_columns: Option<Vec<ColumnInfo>>,
    fields: Vec<String>,
    max_particles: u32,
    corners: [FiniteRange; 3],
    ranges: Vec<FiniteRange>,
    unknown: UnknownKeys,
}

impl PtfxWriter {
    pub(super) fn create(output: Output) -> Result<Self> {
        Ok(Self {
            files: output.frame_files("bin")?,
            output,
            first_columns: None,
            fields: Vec::new(),
            max_particles: 0,
            corners: [FiniteRange::NONE; 3],
            ranges: Vec::new(),
            unknown: UnknownKeys::default(),
        })
    }

    fn observe(&mut self, table: &Table) {
        let numbers = |column: usize| table.columns()[column].as_slice().unwrap_or_default();
        FiniteRange::observe(&mut self.corners, numbers(POSITION_COLUMN));
        for (range, column) in self.ranges.chunks_mut(1).zip(FIXED_COLUMNS..table.columns().len()) {
            FiniteRange::observe(range, numbers(column));
        }
    }

    fn sidecar(&self) -> Sidecar {
        let field = |(name, bounds): (&String, &FiniteRange)| {
            let [min, max] = bounds.range().map(|value| f64::from(value).into());
            ScalarField {
                name: name.clone(),
                min,
                max,
                unknown: self.unknown.fields.get(name).cloned().unwrap_or_default(),
            }
        };
        Sidecar {
            fields: self.fields.iter().zip(&self.ranges).map(field).collect(),
            unknown: self.unknown.sidecar.clone(),
        }
    }
}

impl FormatWriter for PtfxWriter {
    fn refine(&mut self, frame: &StoredFrame, allowed: &mut Capabilities) -> Result<()> {
        let columns = frame.default_table().ok().map(|table| table.info().columns.clone());
        if self.max_particles == 0 {
            self.first_columns = columns;
        } else if self.first_columns != columns {
            *allowed = capabilities(Some(&self.fields));
        }
        Ok(())
    }

    fn write_frame(&mut self, frame: &StoredFrame) -> Result<()> {
        let table = frame.default_table()?.load()?;
        if self.max_particles == 0 {
            self.fields = table.columns()[FIXED_COLUMNS..].iter().map(|column| column.name().to_owned()).collect();
            self.ranges = vec![FiniteRange::NONE; self.fields.len()];
        }
        self.max_particles = self.max_particles.max(table.len().try_into()?);
        if let Some(unknown) = frame.meta.get(NAME)? {
            self.unknown = unknown;
        }
        let particles = Block::new(row(&self.fields), &StoredTable::from(table.clone()), 0..table.len())?;
        let mut sink = self.files.create()?;
        let write = || sink.write_value(&FrameFile { particles });
        let (written, ()) = rayon::join(write, || self.observe(&table));
        written
    }

    fn finish(self: Box<Self>) -> Result<()> {
        let text = serde_json::to_string_pretty(&self.sidecar()).map_err(Error::invalid)?;
        writeln!(self.output.create_sidecar(".json")?, "{text}")?;
        let corners = self.corners.map(FiniteRange::range);
        self.output.create()?.write_value(&Header {
            version: VERSION,
            max_particles: self.max_particles,
            frame_count: self.files.names().len().try_into()?,
            lower_corner: corners.map(|[lower, _]| lower),
            upper_corner: corners.map(|[_, upper]| upper),
            scalar_range: self.ranges.first().unwrap_or(&FiniteRange::NONE).range(),
        })
    }
}
