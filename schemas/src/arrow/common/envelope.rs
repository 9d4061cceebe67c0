//! The rest of a frame, as JSON in the metadata of the file that holds its default table.

use base64_simd::STANDARD as BASE64;
use codec_runtime::format::{Buffers, StoredTable};
use codec_runtime::{Column, DType, Error, Limits, Meta, Result, Table};
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::check_room;

pub(crate) const KEY: &str = "partcodec";
pub(super) const VERSION: u64 = 1;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Envelope {
    pub version: u64,
    /// As [`Meta`] stores a float, since it need not be finite.
    pub time: Json,
    /// `None` for a frame without tables.
    pub table: Option<MainTable>,
    pub series: Option<SeriesPlace>,
    pub other_tables: Vec<OtherTable>,
    pub meta: Meta,
    pub encoding: Meta,
}

/// The table that the file's own columns belong to.
#[derive(Serialize, Deserialize)]
pub(super) struct MainTable {
    pub name: String,
    /// Its place among the frame's tables.
    pub index: usize,
    /// Tells whether another program has changed the rows and kept the metadata.
    pub rows: usize,
}

/// The place of a file in its series.
#[derive(Serialize, Deserialize)]
pub(super) struct SeriesPlace {
    pub frame: i64,
    /// The columns that were added to the table, for the frame's number and its time.
    pub columns: [String; 2],
}

#[derive(Serialize, Deserialize)]
pub(super) struct OtherTable {
    name: String,
    columns: Vec<OtherColumn>,
}

#[derive(Serialize, Deserialize)]
struct OtherColumn {
    name: String,
    dtype: String,
    width: usize,
    /// Little-endian, in base64.
    values: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    labels: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    component_names: Option<Vec<String>>,
}

impl Envelope {
    /// `None` if it is of a later version.
    pub(super) fn parse(text: &str, limits: &Limits) -> Result<Option<Self>> {
        const BYTES_PER_VALUE: u64 = 256;
        // serde_json aborts where memory runs out. Each of these bytes may start a value.
        let most_values = text.bytes().filter(|byte| b",[{".contains(byte)).count() as u64;
        check_room(most_values * BYTES_PER_VALUE)?;
        let json: Json = serde_json::from_str(text).map_err(Error::invalid)?;
        limits.check_nesting(depth(&json))?;
        if json["version"].as_u64().is_some_and(|version| version > VERSION) {
            return Ok(None);
        }
        serde_json::from_value(json).map(Some).map_err(Error::invalid)
    }

    pub(super) fn time(&self) -> Result<Option<f64>> {
        let meta: Meta = serde_json::from_value(json!({ "time": self.time })).map_err(Error::invalid)?;
        Ok(meta.get::<Option<f64>>("time")?.flatten())
    }

    pub(super) fn set_time(&mut self, time: Option<f64>) -> Result<()> {
        let mut meta = Meta::default();
        meta.insert("time", &time)?;
        self.time = meta.iter().next().map_or(Json::Null, |(_, time)| time.clone());
        Ok(())
    }
}

fn depth(json: &Json) -> u64 {
    match json {
        Json::Array(items) => 1 + items.iter().map(depth).max().unwrap_or(0),
        Json::Object(entries) => 1 + entries.values().map(depth).max().unwrap_or(0),
        _ => 0,
    }
}

impl OtherTable {
    pub(super) fn pack(table: &StoredTable) -> Result<Self> {
        let columns = table.load()?.into_columns().into_iter().map(OtherColumn::pack).collect();
        Ok(Self { name: table.name().into(), columns })
    }

    /// The bytes of its labels, which the skeleton of a table does not tell.
    pub(super) fn label_bytes(&self) -> usize {
        let labels = self.columns.iter().flat_map(|column| column.labels.iter().flatten());
        labels.map(|text| Json::from(text.as_str()).to_string().len()).sum()
    }

    pub(super) fn unpack(&self) -> Result<StoredTable> {
        let columns = self.columns.iter().map(OtherColumn::unpack).collect::<Result<_>>();
        let table = columns.and_then(|columns| Table::new(&self.name, columns));
        Ok(table.map_err(|error| error.in_field(&self.name))?.into())
    }
}

impl OtherColumn {
    fn pack(column: Column) -> Self {
        let info = column.info().clone();
        let mut values = column.into_values();
        if cfg!(target_endian = "big") {
            values.swap_bytes();
        }
        Self {
            dtype: info.dtype.name().into(),
            width: info.width,
            values: BASE64.encode_to_string(values.as_bytes()),
            labels: info.labels().map(<[String]>::to_vec),
            component_names: info.component_names().map(<[String]>::to_vec),
            name: info.name,
        }
    }

    fn unpack(&self) -> Result<Column> {
        let refuse = |message: &str| Error::invalid(message).in_field(&self.name);
        let Some(&dtype) = DType::ALL.iter().find(|dtype| dtype.name() == self.dtype) else {
            return Err(refuse(&format!("there is no type `{}`", self.dtype)));
        };
        let bytes = match BASE64.decode_to_vec(&self.values) {
            Ok(bytes) if bytes.len().is_multiple_of(dtype.size()) => bytes,
            _ => return Err(refuse("the values are not whole numbers of their type in base64")),
        };
        let mut values = Buffers::default().take(dtype, bytes.len() / dtype.size())?;
        values.as_bytes_mut().copy_from_slice(&bytes);
        if cfg!(target_endian = "big") {
            values.swap_bytes();
        }
        let mut column = Column::from_values(&self.name, self.width, values)?;
        if let Some(labels) = &self.labels {
            column = column.with_labels(labels)?;
        }
        if let Some(names) = &self.component_names {
            column = column.with_component_names(names)?;
        }
        Ok(column)
    }
}
