//! A `.pvd`: the files of a series, and their times. A file is opened when its frame is asked for.

use std::collections::{BTreeMap, HashMap, HashSet};

use codec_runtime::format::{FormatReader, Input, StoredFrame};
use codec_runtime::{Error, Hint, Result, Setting};

use super::blocks::BlockIndex;
use super::document::Document;
use super::members;
use super::parts::{Assignment, CollectionPart, PartLabel, assign};
use super::tables::{FrameTables, Title, has_extension};
use crate::vtk::vocabulary::{FileType, NUMBERED_STEPS};
use crate::vtk::xml::{Element, Tree};

pub struct Collection {
    input: Input,
    list: DataSetList,
    /// Whether each `timestep` is only the frame's number, and its time is in its file.
    has_numbered_steps: bool,
    /// Made when the first frame is read, since it may have to open files.
    assignment: Option<Assignment>,
}

/// The data sets, sorted into steps and parts. Both keep the order of the file.
#[derive(Default)]
struct DataSetList {
    steps: Vec<TimeStep>,
    parts: Vec<CollectionPart>,
    /// The latest step of each time, by its bits.
    latest: HashMap<Option<u64>, usize>,
    part_of: HashMap<PartLabel, usize>,
    /// The step and the part of each data set.
    taken: HashSet<(usize, usize)>,
}

/// The data sets of one time.
struct TimeStep {
    time: Option<f64>,
    parts: Vec<usize>,
}

impl Collection {
    pub fn open(input: &Input) -> Result<Self> {
        let tree = Tree::parse(input)?;
        let can_salvage = input.salvages() && !tree.root.children.is_empty();
        if let Some(cut) = &tree.cut
            && !can_salvage
        {
            return Err(cut.clone().suggest(Hint::new("{} reads the frames that it lists", [Setting::Salvage])));
        }
        let document = Document::new(input, &tree)?;
        if document.file_type != FileType::Collection {
            return Err(Error::invalid("the type of this VTK file is not Collection"));
        }
        let mut list = DataSetList::default();
        for element in &document.body.children {
            list.add(element, input).map_err(tree.locate(element))?;
        }
        for part in &mut list.parts {
            part.files.sort_by_key(|(step, _)| *step);
        }
        members::declare(input, list.parts.iter().flat_map(|part| &part.files).map(|(_, file)| file.as_str()));
        if tree.cut.is_some() {
            let count = list.steps.len();
            input.warn(format_args!("truncated: the list ends after {count} frames; any later ones are missing"));
        }
        let (key, value) = NUMBERED_STEPS;
        let has_numbered_steps = document.body.word(key).is_some_and(|word| word == value);
        Ok(Self { input: input.clone(), list, has_numbered_steps, assignment: None })
    }
}

impl DataSetList {
    fn add(&mut self, element: &Element, input: &Input) -> Result<()> {
        if !element.is("DataSet") {
            return Err(Error::invalid(format_args!("expected a DataSet, found {}", element.label())));
        }
        let file = element.attribute("file").ok_or_else(|| element.lacks("file"))?.into_owned();
        let time = element.number::<f64>("timestep")?;
        let label = PartLabel { group: element.word("group"), part: element.word("part"), name: element.word("name") };
        let part = *self.part_of.entry(label.clone()).or_insert(self.parts.len());
        if part == self.parts.len() {
            self.parts.push(CollectionPart { label, files: Vec::new() });
        }

        let next = self.steps.len();
        let step = self.latest.entry(time.map(f64::to_bits)).or_insert(next);
        if self.taken.contains(&(*step, part)) {
            *step = next;
            if time.is_some() {
                input.warn("data sets have the same time and part; reading each as a frame of its own");
            }
        }
        if *step == next {
            self.steps.push(TimeStep { time, parts: Vec::new() });
        }
        self.taken.insert((*step, part));
        self.steps[*step].parts.push(part);
        self.parts[part].files.push((*step, file));
        Ok(())
    }

    fn assign(&self, input: &Input) -> Assignment {
        // Some programs give every data set a name or a part number of its own, though no two share a time.
        if self.steps.iter().all(|step| step.parts.len() == 1) {
            return Assignment { titles: vec![Title::Numbered(0)], table_of: vec![0; self.parts.len()] };
        }
        assign(input, &self.parts)
    }
}

impl FormatReader for Collection {
    fn frame(&mut self, index: usize) -> Result<Option<StoredFrame>> {
        let Some(step) = self.list.steps.get(index) else { return Ok(None) };
        let assignment = self.assignment.get_or_insert_with(|| self.list.assign(&self.input));
        // The first table is the default one, so it is there even in a step that does not list it.
        let mut files_of: BTreeMap<usize, Vec<&str>> = BTreeMap::from([(0, Vec::new())]);
        for &part in &step.parts {
            files_of.entry(assignment.table_of[part]).or_default().extend(self.list.parts[part].file_at(index));
        }

        let mut tables = FrameTables::default();
        for (table, files) in files_of {
            let title = &assignment.titles[table];
            match files[..] {
                [file] if has_extension(file, "vtm") => {
                    let blocks = BlockIndex::open(&members::open(&self.input, file)?)?;
                    let has_other_parts = assignment.titles.len() > 1;
                    blocks.add_to(&mut tables, has_other_parts.then_some(title))?;
                }
                _ => tables.add(&self.input, title.clone(), &files)?,
            }
        }
        let mut frame = tables.into_frame()?;
        if !self.has_numbered_steps {
            frame.time = step.time.or(frame.time);
        }
        Ok(Some(frame))
    }

    fn known_len(&self) -> Option<usize> {
        Some(self.list.steps.len())
    }
}
