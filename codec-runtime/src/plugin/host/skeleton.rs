//! Collects what a plugin says about a frame, and checks it.

use std::collections::HashSet;

use crate::plugin::abi::{LABELS, NUMBER_TYPES};
use crate::{ColumnInfo, DType, Error, Limits, Meta, Result, TableInfo};

#[derive(Default)]
pub(super) struct Described {
    pub time: Option<f64>,
    /// Each with whether it loads in parts.
    pub tables: Vec<(TableInfo, bool)>,
    pub meta: Meta,
    pub encoding: Meta,
    pub omitted: Vec<String>,
    limits: Limits,
    table_names: HashSet<String>,
}

impl Described {
    pub(super) fn new(limits: Limits) -> Self {
        Self { limits, ..Self::default() }
    }

    pub(super) fn add_table(&mut self, name: String, rows: u64, loads_in_parts: bool) -> Result<()> {
        if !self.table_names.insert(name.clone()) {
            return Err(Error::invalid(format_args!("there are two tables named `{name}`")));
        }
        self.tables.push((TableInfo::new(name, rows.try_into()?, Vec::new()), loads_in_parts));
        Ok(())
    }

    pub(super) fn add_column(&mut self, column: ColumnInfo) -> Result<()> {
        let Some((table, _)) = self.tables.last_mut() else {
            return Err(Error::invalid(format_args!("the column `{}` comes before any table", column.name)));
        };
        table.columns.push(column);
        self.limits.check_columns(table.columns.len() as u64)
    }

    pub(super) fn set_metadata(&mut self, meta: Option<String>, encoding: Option<String>) -> Result<()> {
        let parse = |json: Option<String>| -> Result<Meta> {
            let Some(json) = json else { return Ok(Meta::default()) };
            self.limits.check_header_bytes(json.len() as u64)?;
            serde_json::from_str(&json)
                .map_err(|error| Error::invalid(format_args!("the metadata is no JSON object: {error}")))
        };
        // Neither is set unless both parse.
        let meta = parse(meta)?;
        self.encoding = parse(encoding)?;
        self.meta = meta;
        Ok(())
    }
}

pub(super) fn column_info(
    name: String,
    type_code: u32,
    width: usize,
    component_names: Vec<String>,
    labels: Vec<String>,
) -> Result<ColumnInfo> {
    let fault = |message: String| Err(Error::invalid(message).in_field(&name));
    if width == 0 {
        return fault("a column needs a width of at least 1".into());
    }
    let mut info = match NUMBER_TYPES.get(type_code as usize) {
        Some(_) if !labels.is_empty() => return fault("only a column of the type PARTCODEC_LABELS has labels".into()),
        Some(&dtype) => ColumnInfo::new(&name, dtype, width),
        None if type_code == LABELS => ColumnInfo::new(&name, DType::U32, width).with_labels(labels),
        None => return fault(format!("{type_code} is the code of no type")),
    };
    if !component_names.is_empty() {
        info = info.with_component_names(component_names);
    }
    info.check()?;
    Ok(info)
}
