//! The particle table. A property of the object types is spread over the particles only when it is loaded.

use std::ops::Range;

use codec_runtime::format::{Buffers, StoredTable, TableSource};
use codec_runtime::{Column, ColumnInfo, DType, Result, Table, TableInfo, Values};

use super::properties::SharedProperties;
use super::rows::ParticleColumns;
use super::{OBJECT_TYPE, POSITION, VELOCITY};

struct ParticleTable {
    /// The columns that the rows hold. They come first.
    stored: StoredTable,
    object_type: Column,
    properties: SharedProperties,
}

pub(super) fn particle_table(particles: ParticleColumns, properties: SharedProperties) -> Result<StoredTable> {
    let ParticleColumns { dimensions, position, velocity, object_type } = particles;
    let object_type = object_type.map(|ids| Column::new(OBJECT_TYPE, ids));
    let mut columns = vec![
        Column::from_values(POSITION, dimensions, position.into())?,
        Column::from_values(VELOCITY, dimensions, velocity.into())?,
    ];
    columns.extend(object_type.clone());
    let stored = StoredTable::from(Table::new("particles", columns)?);
    let Some(object_type) = object_type else { return Ok(stored) };
    let mut info: TableInfo = stored.info().clone();
    info.columns.extend(properties.columns.iter().map(|(name, _)| ColumnInfo::new(name, DType::F64, 1)));
    StoredTable::new(info, ParticleTable { stored, object_type, properties })
}

impl TableSource for ParticleTable {
    fn load(&self, rows: Range<usize>, columns: &[usize], buffers: &mut Buffers) -> Result<Vec<Column>> {
        let mut loaded = Vec::with_capacity(columns.len());
        for &column in columns {
            match column.checked_sub(self.stored.info().columns.len()) {
                None => loaded.extend(self.stored.load_part(rows.clone(), &[column], buffers)?.into_columns()),
                Some(property) => loaded.push(self.spread(property, rows.clone(), buffers)?),
            }
        }
        Ok(loaded)
    }
}

impl ParticleTable {
    fn spread(&self, property: usize, rows: Range<usize>, buffers: &mut Buffers) -> Result<Column> {
        let (name, by_type) = &self.properties.columns[property];
        let mut values = buffers.take(DType::F64, rows.len())?;
        if let (Values::F64(values), Some(ids)) = (&mut values, self.object_type.as_slice::<u32>()) {
            for (value, id) in values.iter_mut().zip(&ids[rows]) {
                *value = self.properties.ids.binary_search(id).map_or(f64::NAN, |place| by_type[place]);
            }
        }
        Column::from_values(name, 1, values)
    }
}
