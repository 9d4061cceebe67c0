//! A frame as a DEMDF file.

use codec_runtime::format::{Capabilities, FormatWriter, Output, Slot, StoredFrame, TableSpec};
use codec_runtime::{ChangeKind, Column, DType, Error, ErrorKind, Hint, Result, Setting, Table};
use serde_json::Value;

use super::grouping::{Grouping, Traits};
use super::printer::{PrintedRows, print};
use super::validation::{Candidate, Culprit, Violation};
use super::{NAME, OBJECT_TYPE, POSITION, Simulation, UNTYPED_ROWS, VELOCITY, WriteOptions};

/// The only version that has been published.
const VERSION: f64 = 0.01;
/// The keys of an object type that no property can have.
const RESERVED_KEYS: [&str; 2] = ["id", "type"];

pub(super) struct DemdfWriter {
    pub output: Output,
    pub options: WriteOptions,
}

pub(super) fn capabilities(dimensions: usize) -> Capabilities {
    let particles = TableSpec::new("particles")
        .slot(Slot::new(POSITION, DType::F64, dimensions))
        .slot(Slot::new(VELOCITY, DType::F64, dimensions).or_filled(0.0_f64))
        .slot(Slot::new(OBJECT_TYPE, DType::U32, 1).optional())
        .scalars(&[DType::F64]);
    Capabilities::new().optional_time(DType::F64).table(particles).meta(NAME)
}

impl FormatWriter for DemdfWriter {
    fn refine(&mut self, frame: &StoredFrame, fitted: &mut Capabilities) -> Result<()> {
        let width = |name| Some(frame.default_table().ok()?.info().find(name)?.width);
        if width(POSITION) == Some(2) && width(VELOCITY) != Some(3) {
            *fitted = capabilities(2);
        }
        Ok(())
    }

    fn write_frame(&mut self, frame: &StoredFrame) -> Result<()> {
        let table = frame.default_table()?.load()?;
        for column in table.columns() {
            check_finite(column)?;
        }
        let vector = |name| table.column(name).and_then(Column::as_slice::<f64>).unwrap_or_default();
        let dimensions = table.column(POSITION).map_or(3, Column::width);
        let simulation = self.simulation(frame, dimensions)?;

        let traits = self.traits(&table)?;
        let stays_untyped = traits.object_type.is_none()
            && traits.properties.is_empty()
            && frame.encoding.get::<String>(NAME)?.is_some_and(|encoding| encoding == UNTYPED_ROWS);
        let traits = if stays_untyped { Traits { rows: 0, ..traits } } else { traits };
        let grouping = Grouping::new(&traits, &simulation.object_types)?;
        self.report_ids(&traits, &grouping)?;

        let position = vector(POSITION);
        let object_type = grouping.ids.as_slice();
        self.validate(&Candidate {
            simulation: &simulation,
            dimensions,
            position,
            object_type,
            defined: &grouping.defined,
        })?;
        let object_type = (!stays_untyped).then_some(object_type);
        let rows = PrintedRows { dimensions, position, velocity: vector(VELOCITY), object_type };
        print(&mut self.output.create()?, &simulation, grouping.types(), &rows)
    }
}

impl DemdfWriter {
    fn simulation(&self, frame: &StoredFrame, dimensions: usize) -> Result<Simulation> {
        if let Some((_, settings)) = frame.meta.iter().find(|(key, _)| *key == NAME) {
            check_finite_settings(settings)?;
        }
        let new = || Simulation { file_format_version: Some(VERSION), ..Simulation::default() };
        let mut simulation = frame.meta.get(NAME)?.unwrap_or_else(new);
        simulation.file_format = Some(NAME.into());
        simulation.dimensionality = Some(dimensions.try_into()?);
        simulation.time = match frame.time {
            Some(time) if !time.is_finite() => return Err(not_finite(time).in_field("time")),
            Some(time) if time < 0.0 && !self.options.keep_invalid => {
                self.output.report(ChangeKind::TimeDropped, "time", "the time, which cannot be negative in DEMDF")?;
                None
            }
            time => time,
        };
        Ok(simulation)
    }

    fn traits<'a>(&self, table: &'a Table) -> Result<Traits<'a>> {
        let mut properties = Vec::new();
        for column in table.columns() {
            let name = column.name();
            if [POSITION, VELOCITY, OBJECT_TYPE].contains(&name) {
                continue;
            }
            let mut key = name.to_owned();
            if table.is_empty() {
                self.output.report(ChangeKind::Dropped, name, format_args!("`{name}`, which no particle has"))?;
            } else if RESERVED_KEYS.contains(&name) {
                key.insert_str(0, "particle_");
                while table.column(&key).is_some() {
                    key.push('_');
                }
                self.output.report(ChangeKind::Renamed, name, format_args!("`{name}` to `{key}`"))?;
            }
            properties.push((key, column.as_slice().unwrap_or_default()));
        }
        let object_type = table.column(OBJECT_TYPE).and_then(Column::as_slice);
        Ok(Traits { rows: table.len(), object_type, properties })
    }

    fn report_ids(&self, traits: &Traits<'_>, grouping: &Grouping<'_>) -> Result<()> {
        let (kind, detail) = match traits.object_type {
            None if traits.rows == 0 => return Ok(()),
            None if traits.properties.is_empty() => (ChangeKind::Filled, "`object_type` with one type for all"),
            None => (ChangeKind::Filled, "`object_type` with a type for each combination of the scalar columns"),
            Some(given) if given == grouping.ids => return Ok(()),
            Some(_) => (
                ChangeKind::Dropped,
                "`object_type` of the particles that differ from the first of their type: \
                 they get new types, which no interaction names",
            ),
        };
        self.output.report(kind, OBJECT_TYPE, detail)
    }

    fn validate(&self, content: &Candidate<'_>) -> Result<()> {
        if self.options.keep_invalid {
            return Ok(());
        }
        let Some(Violation { place, message }) = content.faults().into_iter().next() else { return Ok(()) };
        let field = match place {
            Culprit::Field(field) => field,
            Culprit::Particle(row) => format!("objects.particles[{row}]"),
        };
        let hint = Hint::new("{} writes the file anyway", [Setting::option("keep-invalid", "true")]);
        Err(Error::invalid(message).in_field(field).suggest(hint))
    }
}

fn not_finite(number: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::OutOfRange, format_args!("JSON cannot hold {number}"))
}

fn check_finite(column: &Column) -> Result<()> {
    let numbers = column.as_slice::<f64>().unwrap_or_default();
    let Some(index) = numbers.iter().position(|number| !number.is_finite()) else { return Ok(()) };
    Err(not_finite(numbers[index])
        .in_field(format_args!("{}[{}]", column.name(), index / column.width()))
        .suggest(Hint::new("leave it out with {} or {}", [Setting::Columns, Setting::Rows])))
}

/// Metadata spells such a number `{"$float": ..}`, and serde_json would quietly write `null` for it.
fn check_finite_settings(value: &Value) -> Result<()> {
    match value {
        Value::Object(members) if members.contains_key("$float") => Err(not_finite("NaN or infinity")),
        Value::Object(members) => {
            for (key, value) in members {
                check_finite_settings(value).map_err(|error| error.in_field(key))?;
            }
            Ok(())
        }
        Value::Array(items) => items.iter().try_for_each(check_finite_settings),
        _ => Ok(()),
    }
}
