//! A `.pvd`: the files of a series, and their times. A file is opened when its frame is asked for.

use std::collections::{HashMap, HashSet};

use codec_runtime::format::{FormatReader, Input, StoredFrame};
use codec_runtime::{ColumnInfo, Error, Result};

use super::document::Document;
use super::points::{Points, into_frame};
use super::{Nesting, members};
use crate::vtk::vocabulary::{FileType, TABLE};
use crate::vtk::xml::{Element, Tree};

pub struct Collection {
    input: Input,
    steps: Vec<Step>,
}

/// The data sets of one time.
struct Step {
    time: Option<f64>,
    parts: Vec<Part>,
}

struct Part {
    file: String,
    group: String,
}

impl Collection {
    pub fn open(input: &Input) -> Result<Self> {
        let tree = Tree::parse(input)?;
        if let Some(cut) = tree.cut.clone().filter(|_| !input.salvages() || tree.root.children.is_empty()) {
            return Err(cut.with_hint("--salvage reads the frames that it lists"));
        }
        let document = Document::new(input, &tree)?;
        if document.file_type != FileType::Collection {
            return Err(Error::invalid("the type of this VTK file is not Collection"));
        }
        let mut steps = Steps::default();
        for element in &document.body.children {
            steps.add(element, input).map_err(tree.locate(element))?;
        }
        if tree.cut.is_some() {
            let count = steps.steps.len();
            input.warn(format_args!("truncated: the list ends after {count} frames; any later ones are missing"));
        }
        Ok(Self { input: input.clone(), steps: steps.steps })
    }
}

/// Sorts data sets into steps, which keep the order of the file.
#[derive(Default)]
struct Steps {
    steps: Vec<Step>,
    /// The latest step of each time, by its bits.
    latest: HashMap<Option<u64>, usize>,
    /// The step, group, part and name of each data set.
    labels: HashSet<(usize, [String; 3])>,
}

impl Steps {
    fn add(&mut self, element: &Element, input: &Input) -> Result<()> {
        if !element.is("DataSet") {
            return Err(Error::invalid(format_args!("expected a DataSet, found {}", element.label())));
        }
        let file = element.attribute("file").ok_or_else(|| element.lacks("file"))?.into_owned();
        let time = element.number::<f64>("timestep")?;
        let label = ["group", "part", "name"].map(|key| element.word(key).unwrap_or_default());
        let next = self.steps.len();
        let step = self.latest.entry(time.map(f64::to_bits)).or_insert(next);
        if self.labels.contains(&(*step, label.clone())) {
            *step = next;
            if time.is_some() {
                input.warn("data sets have the same time and part; reading each as a frame of its own");
            }
        }
        if *step == next {
            self.steps.push(Step { time, parts: Vec::with_capacity(1) });
        }
        self.steps[*step].parts.push(Part { file, group: label[0].clone() });
        self.labels.insert((*step, label));
        Ok(())
    }
}

impl FormatReader for Collection {
    fn frame(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        let Some(Step { time, parts }) = self.steps.get(index) else { return Ok(None) };
        let members = members::read(&self.input, parts.iter().map(|part| &*part.file), Nesting::MayNamePieces)?;
        let mut frame = into_frame(tables_of(parts, members)?)?;
        frame.time = time.or(frame.time);
        Ok(Some(frame))
    }

    fn known_len(&self) -> Option<usize> {
        Some(self.steps.len())
    }
}

/// Parts of one group with the same arrays are pieces of one table. Any other, such as a wall, is a table of its own.
fn tables_of(parts: &[Part], members: Vec<Points>) -> Result<Vec<(String, Points)>> {
    let mut tables: Vec<(String, Vec<Points>)> = Vec::new();
    let mut table_of = HashMap::new();
    let first_filled = members.iter().position(|points| points.rows > 0).unwrap_or(0);
    for (number, (part, points)) in parts.iter().zip(members).enumerate().skip(first_filled) {
        let mut arrays: Vec<String> = points.columns.iter().map(ColumnInfo::to_string).collect();
        arrays.sort_unstable();
        let table = if points.rows == 0 { 0 } else { *table_of.entry((&part.group, arrays)).or_insert(tables.len()) };
        if table == tables.len() {
            tables.push((if table == 0 { TABLE.into() } else { format!("part_{number}") }, Vec::new()));
        }
        tables[table].1.push(points);
    }
    tables.into_iter().map(|(name, pieces)| Ok((name, Points::join(pieces)?))).collect()
}
