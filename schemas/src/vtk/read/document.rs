//! What the root of a file says about all of its arrays.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use codec_runtime::binrw::Endian;
use codec_runtime::format::Input;
use codec_runtime::{Error, ErrorKind, Hint, Result, Setting};

use super::appended::Appended;
use super::binary::Binary;
use super::bytes::Bytes;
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
    decoded: RefCell<HashMap<u64, Bytes>>,
}

impl<'a> Document<'a> {
    pub fn new(input: &'a Input, tree: &'a Tree) -> Result<Self> {
        let root = &tree.root;
        let read = || {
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
        };
        read().map_err(tree.locate(root))
    }

    /// Counts a table of this many blocks against the limit on headers.
    pub fn admit_blocks(&self, count: u64) -> Result<()> {
        self.table_bytes.set(self.table_bytes.get().saturating_add(count.saturating_mul(size_of::<u64>() as u64)));
        self.input.limits().check_header_bytes(self.table_bytes.get())
    }

    /// Base64 that cannot be read at any offset, as bytes in memory.
    pub fn decode_whole(&self, bytes: &Bytes) -> Result<Bytes> {
        if let Some(decoded) = self.decoded.borrow().get(&bytes.start()) {
            return Ok(decoded.clone());
        }
        self.input.limits().check_frame_bytes(bytes.len())?;
        let decoded = bytes.decode_whole()?;
        self.decoded.borrow_mut().insert(bytes.start(), decoded.clone());
        Ok(decoded)
    }

    /// Notices a file that is cut off among the arrays that are not read, such as its cells.
    pub fn check_end(&self) -> Result<()> {
        let Some(appended) = &self.appended else { return Ok(()) };
        let Some(last) = appended.unclosed_offset() else { return Ok(()) };
        match appended.array_at(last).and_then(|bytes| Binary::open(self, &bytes, 0)) {
            Err(error) if error.kind() == ErrorKind::Truncated && self.input.salvages() => {
                self.input.warn("truncated: the points and their data are complete, but what follows is cut off");
                Ok(())
            }
            Err(error) if error.kind() == ErrorKind::Truncated => Err(error
                .at_offset(appended.position_of(last))
                .suggest(Hint::new("the points are whole, and {} reads them", [Setting::Salvage]))),
            _ => Ok(()),
        }
    }
}
