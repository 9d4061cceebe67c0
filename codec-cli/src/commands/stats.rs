//! `stats`: the default table's columns, over all selected frames.

use std::cmp::Reverse;
use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use codec_runtime::text::count_of;
use codec_runtime::{ColumnStatistics, Registry, Result, Statistics, Summary};
use serde_json::{Value, json};

use super::dump::component_titles;
use crate::json;
use crate::reading::DatasetArguments;
use crate::terminal::{Bar, Grid, float, number};

/// The most frequent texts of a column of labels are listed; `--json` has more.
const MOST_SHOWN_TEXTS: usize = 20;

#[derive(Args)]
pub struct Stats {
    /// A file or a series. All selected frames count together
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Prints one JSON object; a vector has lists, with an entry for each component
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: DatasetArguments,
}

impl Stats {
    pub fn run(self, registry: &Registry, out: &mut impl Write) -> Result<()> {
        let opened = self.reading.opening.open(registry, &self.paths)?;
        let total = self.reading.selecting.frame_count(&opened.dataset);
        let bar = Bar::new(true);
        let mut statistics = Statistics::default();
        let mut frames = 0_usize;
        let mut rows = 0_usize;
        self.reading.selecting.for_each_frame(&opened, |_, frame| {
            if let Ok(table) = frame.default_table() {
                // It has no batch, but its columns are to be listed.
                if table.is_empty() {
                    statistics.add(&table.load()?);
                }
                table.for_each_batch(|first, batch| {
                    bar.set(frames as f64 + first as f64 / table.len() as f64, total);
                    statistics.add(batch);
                    Ok(())
                })?;
                rows = rows.saturating_add(table.len());
            }
            frames += 1;
            Ok(())
        })?;
        drop(bar);
        if self.json {
            let columns: Value = statistics.columns().iter().map(column_json).collect();
            let all = json!({ "frames": frames, "rows": rows, "columns": columns });
            return Ok(writeln!(out, "{}", json::text(&all))?);
        }
        writeln!(out, "{}, {}", count_of(frames, "frame"), count_of(rows, "row"))?;
        let mut grid = Grid::new(0, "<<>");
        grid.push(["column", "type", "min", "max", "mean", "non-finite"]);
        let (labelled, numeric): (Vec<_>, Vec<_>) =
            statistics.columns().iter().partition(|column| column.info.labels().is_some());
        for ColumnStatistics { info, components, .. } in numeric {
            for (title, summary) in component_titles(info).into_iter().zip(components) {
                let end = |index| summary.range.as_ref().map_or("-".into(), |range| number(range, index));
                let mean = summary.mean.map_or("-".into(), float);
                grid.push([title, info.dtype.to_string(), end(0), end(1), mean, summary.non_finite.to_string()]);
            }
        }
        grid.print(out)?;
        for column in labelled {
            print_label_counts(column, out)?;
        }
        Ok(())
    }
}

fn print_label_counts(column: &ColumnStatistics, out: &mut impl Write) -> Result<()> {
    let mut counts: Vec<(&String, &u64)> = column.label_counts.iter().collect();
    counts.sort_by_key(|&(_, count)| Reverse(count));
    counts.truncate(MOST_SHOWN_TEXTS);

    let mut grid = Grid::new(0, "<>");
    grid.push([column.info.name.as_str(), "rows"]);
    for (text, count) in &counts {
        grid.push([format!("{text:?}"), count.to_string()]);
    }
    let others = column.components[0].finite - counts.iter().map(|&(_, count)| count).sum::<u64>();
    if others > 0 {
        grid.push(["others".to_owned(), others.to_string()]);
    }
    writeln!(out)?;
    Ok(grid.print(out)?)
}

fn column_json(ColumnStatistics { info, components, label_counts, .. }: &ColumnStatistics) -> Value {
    let each = |figure: &dyn Fn(&Summary) -> Value| match &components[..] {
        [scalar] => figure(scalar),
        vector => vector.iter().map(figure).collect(),
    };
    let end = |index| each(&|summary| summary.range.as_ref().map_or(Value::Null, |range| json::number(range, index)));
    let mut json = json!({
        "name": info.name,
        "dtype": info.dtype.name(),
        "width": info.width,
        "min": end(0),
        "max": end(1),
        "mean": each(&|summary| json::float(summary.mean)),
        "non_finite": each(&|summary| summary.non_finite.into()),
    });
    if info.labels().is_some() {
        json["labels"] = label_counts.keys().cloned().collect();
        json["counts"] = label_counts.values().copied().collect();
    }
    json
}
