//! The particles as points to draw, a batch at a time.

use std::cell::RefCell;

use codec_runtime::format::{Codebook, StoredFrame, StoredTable};
use codec_runtime::{Column, DType, Error, ErrorKind, Limits, Result, Select};

use super::scale::Interval;

const AXES: [&str; 3] = ["x", "y", "z"];

pub struct Particles {
    /// The position, and then the colour's column unless that is the position or the depth.
    table: StoredTable,
    axes: [usize; 3],
    is_coloured_by_depth: bool,
    is_logarithmic: bool,
    pub colour_title: String,
    /// The codes that give the colours, if these come from labels. They are the same in every pass.
    codebook: RefCell<Codebook>,
}

pub struct Point {
    pub across: f64,
    pub up: f64,
    pub depth: f64,
    pub value: f64,
}

#[derive(Default)]
pub struct Extent {
    pub across: Interval,
    pub up: Interval,
    pub value: Interval,
    pub shown: usize,
    pub hidden: usize,
    pub grey: usize,
}

impl Particles {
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

    fn as_floats(&self, column: &Column) -> Result<Column> {
        if column.labels().is_none() {
            return column.cast(DType::F64);
        }
        Column::new(column.name(), self.codebook.borrow_mut().codes_of(column)?).cast(DType::F64)
    }

    /// Hands over every point that has a finite position.
    pub fn for_each(&self, mut visit: impl FnMut(Point)) -> Result<()> {
        self.table.for_each_batch(|_, batch| {
            let columns = batch.columns().iter().map(|column| self.as_floats(column)).collect::<Result<Vec<_>>>()?;
            let rows = |index: usize| {
                columns[index].as_slice::<f64>().unwrap_or_default().chunks_exact(columns[index].width())
            };
            for (position, colour) in rows(0).zip(rows(columns.len() - 1)) {
                let [across, up, depth] = self.axes.map(|axis| position.get(axis).copied().unwrap_or(0.0));
                let value = match colour {
                    _ if self.is_coloured_by_depth => depth,
                    [scalar] => *scalar,
                    vector => vector.iter().map(|component| component * component).sum::<f64>().sqrt(),
                };
                if across.is_finite() && up.is_finite() {
                    visit(Point { across, up, depth, value: if self.is_logarithmic { value.log10() } else { value } });
                }
            }
            Ok(())
        })
    }

    pub fn extent(&self) -> Result<Extent> {
        let mut extent = Extent::default();
        self.for_each(|point| {
            extent.across.include(point.across);
            extent.up.include(point.up);
            if point.value.is_finite() {
                extent.value.include(point.value)
            } else {
                extent.grey += 1
            }
            extent.shown += 1;
        })?;
        Ok(Extent { hidden: self.table.len() - extent.shown, ..extent })
    }
}
