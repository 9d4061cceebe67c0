//! What the root of a file says about all of its arrays.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use codec_runtime::binrw::Endian;
use codec_runtime::format::Input;
use codec_runtime::{Error, Result};

use super::appended::Appended;

use super::bytes::ArrayBytes;
use crate::vtk::vocabulary::{BYTE_ORDERS, COMPRESSORS, FILE_TYPES, FileType, HEADER_TYPES, word_for};
use crate::vtk::xml::{Element, Tree};
use crate::vtk::{Compression, HeaderType};

pub struct Document<'a> {
    pub input: &'a Input,
    pub tree: &'a Tree,
    pub file_type: FileType,
    /// The element that is named after the file's type.
    pub body: &'a Element,
    pub endian: Endian,
    pub header_type: HeaderType,
    pub compression: Compression,
    pub appended: Option<Appended>,
    /// The memory that the tables of compressed blocks take.
    table_bytes: Cell<u64>,
    /// Irregular base64 by its offset, decoded once however many arrays share it.
    decoded: RefCell<HashMap<u64, ArrayBytes>>,
}

/// Parses a file, which has to be whole, and hands it to `read`. Any error names the file.
pub fn read_document<T>(input: &Input, read: impl FnOnce(&Document) -> Result<T>) -> Result<T> {
    let result = Tree::parse(input).and_then(|tree| match &tree.cut {
        Some(cut) => Err(cut.clone()),
        None => read(&Document::new(input, &tree)?),
    });
    result.map_err(|error| error.in_file(input.path()))
}

impl<'a> Document<'a> {
    pub fn new(input: &'a Input, tree: &'a Tree) -> Result<Self> {
        Self::of_root(input, tree).map_err(tree.locate(&tree.root))
    }

    fn of_root(input: &'a Input, tree: &'a Tree) -> Result<Self> {
        let root = &tree.root;
        let file_type = root.choice("type", FILE_TYPES)?.ok_or_else(|| root.lacks("type"))?;
        let name = word_for(FILE_TYPES, file_type);
        let mut bodies = root.children_named(name);
        let (Some(body), None) = (bodies.next(), bodies.next()) else {
            return Err(Error::invalid(format_args!("a file of this type needs exactly one {name} element")));
        };
        let is_expected = |child: &Element| child.is(name) || child.is("AppendedData") || child.is("FieldData");
        for stray in root.children.iter().filter(|child| !is_expected(child)) {
            input.warn(format_args!("ignoring the element {}, which is outside {name}", stray.label()));
        }
        Ok(Self {
            input,
            tree,
            file_type,
            body,
            endian: root.choice("byte_order", BYTE_ORDERS)?.unwrap_or(Endian::NATIVE),
            header_type: root.choice("header_type", HEADER_TYPES)?.unwrap_or(HeaderType::UInt32),
            compression: root.choice("compressor", COMPRESSORS)?.unwrap_or(Compression::None),
            appended: Appended::find(input, tree)?,
            table_bytes: Cell::new(0),
            decoded: RefCell::default(),
        })
    }

    /// Counts a table of this many blocks against the limit on headers.
    pub fn admit_blocks(&self, count: u64) -> Result<()> {
        let added = count.saturating_mul(size_of::<u64>() as u64);
        let total = self.table_bytes.get().saturating_add(added);
        self.table_bytes.set(total);
        self.input.limits().check_header_bytes(total)
    }

    /// Base64 that cannot be read at any offset, as bytes in memory.
    pub fn decode_whole(&self, bytes: &ArrayBytes) -> Result<ArrayBytes> {
        if let Some(decoded) = self.decoded.borrow().get(&bytes.start()) {
            return Ok(decoded.clone());
        }
        self.input.limits().check_frame_bytes(bytes.len())?;
        let decoded = bytes.decode_whole()?;
        self.decoded.borrow_mut().insert(bytes.start(), decoded.clone());
        Ok(decoded)
    }
}
