//! The particles as points to draw, a batch at a time.

use std::cell::RefCell;

use codec_runtime::format::{Codebook, StoredFrame, StoredTable};
use codec_runtime::{Column, DType, Element, Error, ErrorKind, Limits, Result, Select, Table};

use super::scale::Interval;

const AXES: [&str; 3] = ["x", "y", "z"];

pub struct PlottedParticles {
    /// The position, and then the colour's column unless that is the position or the depth.
    table: StoredTable,
    axes: [usize; 3],
    is_coloured_by_depth: bool,
    is_logarithmic: bool,
    pub colour_title: String,
    /// The codes that give the colours, if these come from labels. They are the same in every pass.
    codebook: RefCell<Codebook>,
}

pub struct PlotPoint {
    pub across: f64,
    pub up: f64,
    pub depth: f64,
    pub value: f64,
}

#[derive(Default)]
pub struct PlotExtent {
    pub across: Interval,
    pub up: Interval,
    pub value: Interval,
    pub shown: usize,
    pub hidden: usize,
    pub grey: usize,
}

impl PlottedParticles {
    pub fn new(frame: &StoredFrame, axes: [usize; 3], colour: Option<&str>, is_logarithmic: bool) -> Result<Self> {
        let names = ["position"].into_iter().chain(colour.filter(|name| !name.eq_ignore_ascii_case("position")));
        let table = Select::new().columns(names).apply(frame.clone())?.default_table()?.clone();
        let position = &table.info().columns[0];
        if !matches!(position.width, 2 | 3) {
            let message = format!("a plot needs a `position` of 2 or 3 numbers, and it is {}", position.type_name());
            return Err(Error::new(ErrorKind::Missing, message));
        }
        if is_logarithmic && table.info().columns.last().is_some_and(|column| column.labels().is_some()) {
            return Err(Error::usage("labels have no logarithm"));
        }
        let title = match (colour, table.info().columns.last()) {
            (Some(_), Some(column)) if column.width > 1 => format!("|{}|", column.name),
            (Some(_), Some(column)) => column.name.clone(),
            _ => AXES[axes[2]].into(),
        };
        let colour_title = if is_logarithmic { format!("log10 {title}") } else { title };
        let codebook = RefCell::new(Codebook::new(&Limits::default()));
        Ok(Self { table, axes, is_coloured_by_depth: colour.is_none(), is_logarithmic, colour_title, codebook })
    }

    pub fn axis_titles(&self) -> [&'static str; 2] {
        [AXES[self.axes[0]], AXES[self.axes[1]]]
    }

    /// The text that each colour value stands for, after a pass over the points. It is empty for numbers.
    pub fn labels(&self) -> Vec<String> {
        self.codebook.borrow().labels().to_vec()
    }

    /// The value of each row of a batch, unless that is simply its depth.
    fn values(&self, batch: &Table) -> Result<Option<Column>> {
        let column = &batch.columns()[batch.columns().len() - 1];
        if !self.is_logarithmic {
            return if self.is_coloured_by_depth { Ok(None) } else { self.colour_values(column).map(Some) };
        }
        let (floats, component) = if self.is_coloured_by_depth {
            (column.cast(DType::F64)?, self.axes[2])
        } else {
            (self.colour_values(column)?, 0)
        };
        let rows = floats.as_slice::<f64>().unwrap_or_default().chunks_exact(floats.width());
        let logarithm = |row: &[f64]| row.get(component).unwrap_or(&0.0).log10();
        Ok(Some(Column::new(column.name(), rows.map(logarithm).collect())))
    }

    /// A number for each row of the colour's column: its own, the length of a vector, or the code of a text.
    fn colour_values(&self, column: &Column) -> Result<Column> {
        if column.labels().is_some() {
            return Column::new(column.name(), self.codebook.borrow_mut().codes_of(column)?).cast(DType::F64);
        }
        let floats = column.cast(DType::F64)?;
        if column.width() == 1 {
            return Ok(floats);
        }
        let vectors = floats.as_slice::<f64>().unwrap_or_default().chunks_exact(column.width());
        let length = |vector: &[f64]| vector.iter().map(|component| component * component).sum::<f64>().sqrt();
        Ok(Column::new(column.name(), vectors.map(length).collect()))
    }

    /// Hands over every point that has a finite position, with a state that is handed on from point to point.
    pub fn fold<S>(&self, state: S, visit: impl Fn(&mut S, PlotPoint) + Copy) -> Result<S> {
        let mut state = Some(state);
        self.table.for_each_batch(|_, batch| {
            let position = &batch.columns()[0];
            let colours = self.values(batch)?;
            let values = colours.as_ref().and_then(Column::as_slice);
            let Some(before) = state.take() else { return Ok(()) };
            state = Some(match position.as_slice::<f32>() {
                Some(numbers) => self.fold_rows(numbers, position.width(), values, before, visit),
                None => {
                    let floats = position.cast(DType::F64)?;
                    let numbers = floats.as_slice::<f64>().unwrap_or_default();
                    self.fold_rows(numbers, position.width(), values, before, visit)
                }
            });
            Ok(())
        })?;
        Ok(state.expect("each batch puts the state back"))
    }

    /// The state is taken by value, so that it can stay in registers.
    fn fold_rows<T: Element, S>(
        &self,
        positions: &[T],
        width: usize,
        values: Option<&[f64]>,
        mut state: S,
        visit: impl Fn(&mut S, PlotPoint),
    ) -> S {
        let axes = self.axes;
        for (row, position) in positions.chunks_exact(width).enumerate() {
            let coordinate = |axis: usize| position.get(axis).map_or(0.0, |number| number.to_f64());
            let across = coordinate(axes[0]);
            let up = coordinate(axes[1]);
            let depth = coordinate(axes[2]);
            let value = values.map_or(depth, |values| values[row]);
            if across.is_finite() && up.is_finite() {
                visit(&mut state, PlotPoint { across, up, depth, value });
            }
        }
        state
    }

    pub fn extent(&self) -> Result<PlotExtent> {
        let extent = self.fold(PlotExtent::default(), |extent, point| {
            extent.across.include(point.across);
            extent.up.include(point.up);
            if point.value.is_finite() {
                extent.value.include(point.value)
            } else {
                extent.grey += 1
            }
            extent.shown += 1;
        })?;
        Ok(PlotExtent { hidden: self.table.len() - extent.shown, ..extent })
    }
}
