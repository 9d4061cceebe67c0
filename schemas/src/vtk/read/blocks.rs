//! A `.vtm`: one frame whose blocks are files. Each data set is a table, and so is each `Piece` of several.

use codec_runtime::format::{Input, StoredFrame};
use codec_runtime::{Error, Result};

use super::document::{Document, read_document};
use super::fields::Fields;
use super::tables::{FrameTables, Title};
use super::{fields, members};
use crate::vtk::fields::left_out;
use crate::vtk::vocabulary::FileType;
use crate::vtk::xml::Element;

pub struct BlockIndex {
    input: Input,
    leaves: Vec<Leaf>,
    time: Option<f64>,
    omitted: Vec<String>,
}

/// What becomes one table.
struct Leaf {
    /// Its own name, after those of the blocks around it.
    name: Option<String>,
    files: Vec<String>,
}

impl BlockIndex {
    pub fn open(input: &Input) -> Result<Self> {
        read_document(input, Self::of_document)
    }

    fn of_document(document: &Document) -> Result<Self> {
        let input = document.input;
        if document.file_type != FileType::MultiBlock {
            return Err(Error::invalid("the type of this VTK file is not vtkMultiBlockDataSet"));
        }
        let Fields { time, known, mut omitted } = fields::read(document)?;
        omitted.extend(known.iter().map(|array| left_out(array.name())));
        let mut blocks = Self { input: input.clone(), leaves: Vec::new(), time, omitted };
        blocks.add_children(document.body, None, &mut 0)?;
        members::declare(input, blocks.leaves.iter().flat_map(|leaf| &leaf.files).map(String::as_str));
        Ok(blocks)
    }

    /// The depth of the recursion is within the limit on nesting, which the tree has checked.
    fn add_children(&mut self, block: &Element, block_name: Option<&str>, name_bytes: &mut u64) -> Result<()> {
        for child in block.children.iter().filter(|child| !child.is("FieldData")) {
            let name = match (block_name, child.word("name")) {
                (Some(outer), Some(own)) => Some(format!("{outer}/{own}")),
                (outer, own) => own.or(outer.map(str::to_owned)),
            };
            // Each child repeats the names around it, so they can add up to far more than the file.
            *name_bytes += name.as_ref().map_or(0, String::len) as u64;
            self.input.limits().check_header_bytes(*name_bytes)?;

            let file_of = |data_set: &Element| data_set.attribute("file").map(String::from);
            if child.is("Block") {
                self.add_children(child, name.as_deref(), name_bytes)?;
            } else if child.is("Piece") {
                self.leaves.push(Leaf { name, files: child.children.iter().filter_map(file_of).collect() });
            } else if child.is("DataSet") {
                self.leaves.push(Leaf { name, files: file_of(child).into_iter().collect() });
            } else {
                self.omitted.push(format!("the element `{}`", child.name()));
            }
        }
        Ok(())
    }

    /// Adds a table for each block. `outer` is the part of a `.pvd` that this file is, if there are several.
    pub fn add_to(&self, tables: &mut FrameTables, outer: Option<&Title>) -> Result<()> {
        for (number, leaf) in self.leaves.iter().enumerate() {
            // VTK lists an unused slot as a data set with neither a name nor a file.
            if leaf.name.is_none() && leaf.files.is_empty() {
                continue;
            }
            let own = leaf.name.clone().map_or(Title::Numbered(number), Title::Named);
            let title = match outer {
                Some(outer) => Title::Named(format!("{}/{}", outer.text(), own.text())),
                None => own,
            };
            let files: Vec<&str> = leaf.files.iter().map(String::as_str).collect();
            tables.add(&self.input, title, &files)?;
        }
        tables.add_fields(self.time, &self.omitted);
        Ok(())
    }

    pub fn frame(&self) -> Result<StoredFrame> {
        let mut tables = FrameTables::default();
        self.add_to(&mut tables, None)?;
        tables.into_frame()
    }
}
