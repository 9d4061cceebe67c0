//! Minimum, maximum and mean of columns, a batch at a time.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::process::with_threads;
use crate::{Column, ColumnInfo, Element, Table, Values, with_values};

/// Sums stay accurate if they are taken over this many rows and then combined.
const CHUNK_ROWS: usize = 4096;
/// The numbers that are worked on side by side, which the compiler turns into vector instructions.
const LANES: usize = 8;
/// Bounds the memory for a column whose texts all differ.
const MOST_COUNTED_TEXTS: usize = 1000;

/// Statistics of the columns of any number of tables. Columns of the same name, type and width count together.
///
/// ```
/// use codec_runtime::{Column, Statistics, Table};
///
/// let mut statistics = Statistics::default();
/// statistics.add(&Table::new("particles", vec![Column::new("mass", vec![1.0, 2.0, f64::NAN])])?);
/// let mass = &statistics.columns()[0].components[0];
/// assert_eq!((mass.mean, mass.non_finite), (Some(1.5), 1));
/// # Ok::<(), codec_runtime::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    columns: Vec<ColumnStatistics>,
    /// The indices of the columns of each name, which differ in their types.
    places: BTreeMap<String, Vec<usize>>,
}

/// The statistics of one column.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ColumnStatistics {
    /// The column.
    pub info: ColumnInfo,
    /// One for each number of a row. That of labels only counts the rows, as `finite`.
    pub components: Vec<Summary>,
    /// The rows that have each text, for the first 1,000 texts of a column of labels.
    pub label_counts: BTreeMap<String, u64>,
}

/// The statistics of one component.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// The least and the greatest finite value, in the column's type so that integers stay exact.
    pub range: Option<Values>,
    /// The mean of the finite values.
    pub mean: Option<f64>,
    /// How many values are finite.
    pub finite: u64,
    /// How many are NaN or infinite.
    pub non_finite: u64,
}

impl Statistics {
    /// Counts these rows in.
    pub fn add(&mut self, table: &Table) {
        let mut columns: Vec<Option<&Column>> = vec![None; self.columns.len()];
        for column in table.columns() {
            let mut namesakes = self.places.get(column.name()).into_iter().flatten();
            match namesakes.find(|&&index| self.columns[index].is_about(column)) {
                Some(&index) => columns[index] = Some(column),
                None => {
                    self.places.entry(column.name().to_owned()).or_default().push(self.columns.len());
                    self.columns.push(ColumnStatistics {
                        info: column.info().clone(),
                        components: vec![Summary::default(); column.width()],
                        label_counts: BTreeMap::new(),
                    });
                    columns.push(Some(column));
                }
            }
        }
        let add = |(statistics, column): (&mut ColumnStatistics, Option<&Column>)| {
            if let Some(column) = column {
                statistics.add(column);
            }
        };
        with_threads(|| self.columns.par_iter_mut().zip(columns).for_each(add));
    }

    /// The columns, in the order in which they first appeared.
    pub fn columns(&self) -> &[ColumnStatistics] {
        &self.columns
    }
}

impl ColumnStatistics {
    fn is_about(&self, column: &Column) -> bool {
        self.info == *column.info() && self.info.labels().is_some() == column.labels().is_some()
    }

    fn add(&mut self, column: &Column) {
        match (column.labels(), column.as_slice()) {
            (Some(labels), Some(codes)) => self.count_texts(labels, codes),
            _ => with_values!(column.values(), numbers => add_rows(numbers, &mut self.components)),
        }
    }

    fn count_texts(&mut self, labels: &[String], codes: &[u32]) {
        self.components[0].finite += codes.len() as u64;
        let mut counts = vec![0; labels.len()];
        for &code in codes {
            counts[code as usize] += 1;
        }
        for (text, count) in labels.iter().zip(counts).filter(|&(_, count)| count > 0) {
            if let Some(total) = self.label_counts.get_mut(text) {
                *total += count;
            } else if self.label_counts.len() < MOST_COUNTED_TEXTS {
                self.label_counts.insert(text.clone(), count);
            }
        }
    }
}

fn add_rows<T: Element>(numbers: &[T], components: &mut [Summary]) {
    let width = components.len();
    for chunk in numbers.chunks(CHUNK_ROWS * width) {
        let (groups, rest) = chunk.split_at(chunk.len() - chunk.len() % (LANES * width));
        let Some(totals) = totals_in_lanes(groups, width) else {
            add_one_by_one(chunk, components);
            continue;
        };
        let rows = (groups.len() / width) as u64;
        for (summary, total) in components.iter_mut().zip(totals) {
            summary.merge([total.least, total.greatest], total.sum / rows as f64, rows);
        }
        add_one_by_one(rest, components);
    }
}

#[derive(Clone, Copy)]
struct Total<T> {
    least: T,
    greatest: T,
    sum: f64,
}

impl<T: Element> Total<T> {
    fn starting_at(first: T) -> Self {
        Self { least: first, greatest: first, sum: 0.0 }
    }

    fn include(&mut self, least: T, greatest: T, sum: f64) {
        self.least = if least < self.least { least } else { self.least };
        self.greatest = if greatest > self.greatest { greatest } else { self.greatest };
        self.sum += sum;
    }
}

/// The total of each component, over groups of [`LANES`] rows. `None` if there is no row, or a sum is not finite.
fn totals_in_lanes<T: Element>(numbers: &[T], width: usize) -> Option<Vec<Total<T>>> {
    let mut totals: Vec<Total<T>> = numbers.get(..width)?.iter().copied().map(Total::starting_at).collect();
    // A group of rows is `width` vectors. Those at one place in their groups have the same component in each lane.
    let (vectors, _) = numbers.as_chunks::<LANES>();
    for place in 0..width {
        let (least, greatest, sums) = scan_lanes(&vectors[place..], width);
        for lane in 0..LANES {
            totals[(place * LANES + lane) % width].include(least[lane], greatest[lane], sums[lane]);
        }
    }
    totals.iter().all(|total| total.sum.is_finite()).then_some(totals)
}

/// The least number, the greatest and the sum in each lane of every `step`th vector.
// Inlined, it is no longer vectorised.
#[inline(never)]
fn scan_lanes<T: Element>(vectors: &[[T; LANES]], step: usize) -> ([T; LANES], [T; LANES], [f64; LANES]) {
    let mut least = vectors[0];
    let mut greatest = vectors[0];
    let mut sums = [0.0; LANES];
    for vector in vectors.iter().step_by(step) {
        for lane in 0..LANES {
            let number = vector[lane];
            least[lane] = if least[lane] < number { least[lane] } else { number };
            greatest[lane] = if greatest[lane] > number { greatest[lane] } else { number };
            sums[lane] += number.to_f64();
        }
    }
    (least, greatest, sums)
}

fn add_one_by_one<T: Element>(numbers: &[T], components: &mut [Summary]) {
    let width = components.len();
    for (index, summary) in components.iter_mut().enumerate() {
        let finite = numbers.iter().skip(index).step_by(width).copied().filter(|number| number.to_f64().is_finite());
        let mut total = None;
        let mut count = 0;
        for number in finite.clone() {
            total.get_or_insert(Total::starting_at(number)).include(number, number, number.to_f64());
            count += 1;
        }
        summary.non_finite += (numbers.len() / width) as u64 - count;
        let Some(Total { least, greatest, sum }) = total else { continue };
        // A sum can overflow where the mean does not.
        let mean = if sum.is_finite() {
            sum / count as f64
        } else {
            finite.map(|number| number.to_f64() / count as f64).sum()
        };
        summary.merge([least, greatest], mean, count);
    }
}

impl Summary {
    /// Counts in `count` finite numbers of this range and mean.
    fn merge<T: Element>(&mut self, [least, greatest]: [T; 2], mean: f64, count: u64) {
        let known = self.range.as_ref().and_then(Values::as_slice::<[T; 2]>).and_then(|range| range.first().copied());
        let [known_least, known_greatest] = known.unwrap_or([least, greatest]);
        let least = if least < known_least { least } else { known_least };
        let greatest = if greatest > known_greatest { greatest } else { known_greatest };
        self.finite += count;
        let share = count as f64 / self.finite as f64;
        let mean = self.mean.map_or(mean, |before| before * (1.0 - share) + mean * share);
        self.mean = Some(mean.clamp(least.to_f64(), greatest.to_f64()));
        self.range = Some(vec![least, greatest].into());
    }
}
