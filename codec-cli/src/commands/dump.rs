//! `dump`: the values of each frame's default table.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use codec_runtime::format::{Codebook, StoredTable};
use codec_runtime::text::count_of;
use codec_runtime::{Column, ColumnInfo, Limits, Registry, Result, with_values};

use crate::json;
use crate::reading::DatasetArguments;
use crate::terminal::{Grid, clean, float, number};

/// JSON has each column whole, so a table larger than this is read once for each column.
const WHOLE_TABLE_BYTES: usize = 64 << 20;
/// Text is aligned within this many cells; after them a column can still grow wider.
const ALIGNED_CELLS: usize = 100_000;

#[derive(Args)]
pub struct Dump {
    /// A file or a series
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Prints one JSON object for each frame, on a line of its own
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: DatasetArguments,
}

impl Dump {
    pub fn run(self, registry: &Registry, out: &mut impl Write) -> Result<()> {
        let opened = self.reading.opening.open(registry, &self.paths)?;
        let first_row = self.reading.selecting.rows.as_ref().map_or(0, |rows| rows.range.start);
        self.reading.selecting.for_each_frame(&opened, |index, frame| {
            let table = frame.default_table().cloned().unwrap_or_else(|_| codec_runtime::Table::default().into());
            let is_small = table.info().row_bytes().saturating_mul(table.len()) <= WHOLE_TABLE_BYTES;
            // Loaded first, so that a fault leaves no half of a frame in the output.
            let table = if is_small { table.load()?.into() } else { table };
            if self.json {
                as_json(index, frame.time, &table, out)?
            } else {
                as_text(index, frame.time, &table, first_row, out)?
            }
            Ok(out.flush()?)
        })
    }
}

fn as_json(index: usize, time: Option<f64>, table: &StoredTable, out: &mut impl Write) -> Result<()> {
    write!(out, r#"{{"index":{index},"time":{},"rows":{},"columns":["#, json::float(time), table.len())?;
    for place in 0..table.info().columns.len() {
        if place > 0 {
            out.write_all(b",")?;
        }
        column_as_json(&table.only(&[place])?, out)?;
    }
    Ok(out.write_all(b"]}\n")?)
}

/// Prints the one column of this table.
fn column_as_json(table: &StoredTable, out: &mut impl Write) -> Result<()> {
    let info = &table.info().columns[0];
    let ColumnInfo { dtype, width, .. } = info;
    let name = json::text(&info.name.as_str().into());
    write!(out, r#"{{"name":{name},"dtype":"{dtype}","width":{width},"values":["#)?;

    // Each batch may have a list of its own, and the output has one for all.
    let mut codebook = Codebook::new(&Limits::default());
    for text in info.labels().unwrap_or_default() {
        codebook.code(text)?;
    }
    table.for_each_batch(|first, batch| {
        let mut column = batch.columns()[0].clone();
        if column.labels().is_some() {
            column = Column::new(column.name(), codebook.codes_of(&column)?);
        }
        let mut text = Vec::new();
        with_values!(column.values(), numbers => for &number in numbers {
            text.push(b',');
            json::push_number(number, &mut text);
        });
        // The column's first number has no comma before it.
        let start = if first == 0 { 1 } else { 0 };
        Ok(out.write_all(&text[start..])?)
    })?;
    out.write_all(b"]")?;

    if info.labels().is_some() {
        write!(out, r#","labels":{}"#, json::text(&codebook.labels().into()))?;
    }
    if let Some(names) = info.component_names() {
        write!(out, r#","component_names":{}"#, json::text(&names.into()))?;
    }
    Ok(out.write_all(b"}")?)
}

fn as_text(index: usize, time: Option<f64>, table: &StoredTable, first_row: usize, out: &mut impl Write) -> Result<()> {
    let time = time.map_or(String::new(), |time| format!(", time {}", float(time)));
    writeln!(out, "frame {index}{time}: table {}, {}", clean(table.name()), count_of(table.len(), "row"))?;
    let titles: Vec<String> = table.info().columns.iter().flat_map(component_titles).collect();
    let aligned_rows = ALIGNED_CELLS / (titles.len() + 1) + 1;
    let mut grid = Grid::new(0, ">");
    grid.push(["row".to_owned()].into_iter().chain(titles));
    table.for_each_batch(|first, batch| {
        for row in 0..batch.len() {
            let cells = batch.columns().iter().flat_map(|column| cells(column, row));
            grid.push([(first_row + first + row).to_string()].into_iter().chain(cells));
            if (first + row + 1) % aligned_rows == 0 {
                grid.print(out)?;
            }
        }
        Ok(())
    })?;
    Ok(grid.print(out)?)
}

/// The text of a row, or each of its numbers.
fn cells(column: &Column, row: usize) -> Vec<String> {
    if let (Some(labels), Some(codes)) = (column.labels(), column.as_slice::<u32>()) {
        return vec![labels[codes[row] as usize].clone()];
    }
    let width = column.width();
    (0..width).map(|index| number(column.values(), row * width + index)).collect()
}

/// `mass`, or `position[0]`, `position[1]`, ...
pub fn component_titles(column: &ColumnInfo) -> Vec<String> {
    match column.width {
        1 => vec![column.name.clone()],
        width => (0..width).map(|index| format!("{}[{index}]", column.name)).collect(),
    }
}
