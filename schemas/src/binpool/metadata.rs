//! What travels beside the columns: our own custom block in a stream, and others' custom blocks in a frame.

use std::collections::BTreeMap;
use std::fmt::Write;

use codec_runtime::{DType, Error, Result};
use serde::{Deserialize, Serialize};

use super::schema::{Item, Tag};

/// The custom property that holds a [`Manifest`], as JSON.
pub(super) const MANIFEST_TAG: Tag = Tag { type_format: 65_000, id: u16::MAX };
const VERSION: u32 = 1;
const SIGNATURE: &[u8] = br#"{"partcodec":"#;

/// What our writer says of each frame, before its columns.
#[derive(Serialize, Deserialize)]
pub(super) struct Manifest {
    partcodec: u32,
    /// The properties of this frame that are still to come, so that its end is known without waiting for the next.
    pub follow: usize,
    /// Left out if nothing has changed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub contents: Option<Inventory>,
}

/// Every property that a frame has.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Inventory {
    pub crate_tags: bool,
    pub time: Option<StatedProperty>,
    pub tables: Vec<TableInventory>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct TableInventory {
    pub name: String,
    pub rows: usize,
    pub columns: Vec<(String, StatedProperty)>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct StatedProperty {
    pub id: u16,
    #[serde(flatten)]
    pub item: Item,
}

impl Manifest {
    pub(super) fn new(follow: usize, contents: Option<Inventory>) -> Self {
        Self { partcodec: VERSION, follow, contents }
    }

    /// `None` if these bytes are somebody else's.
    pub(super) fn parse(bytes: &[u8]) -> Result<Option<Self>> {
        #[derive(Deserialize)]
        struct Versioned {
            partcodec: u32,
        }
        if !bytes.starts_with(SIGNATURE) {
            return Ok(None);
        }
        let damaged = |error| Error::invalid(format_args!("the block of names is damaged: {error}"));
        match serde_json::from_slice(bytes).map_err(damaged)? {
            Versioned { partcodec: VERSION } => {}
            Versioned { partcodec } => {
                let error = Error::unsupported(format_args!("the block of names has version {partcodec}"));
                return Err(error.with_hint("a later partcodec wrote it"));
            }
        }
        let manifest: Self = serde_json::from_slice(bytes).map_err(damaged)?;
        for StatedProperty { id, item } in manifest.contents.iter().flat_map(Inventory::properties) {
            if !item.is_valid() {
                return Err(Error::invalid(format_args!("the block of names gives p{id} an impossible type")));
            }
        }
        Ok(Some(manifest))
    }
}

impl Inventory {
    pub(super) fn properties(&self) -> impl Iterator<Item = StatedProperty> {
        let columns = self.tables.iter().flat_map(|table| &table.columns);
        self.time.into_iter().chain(columns.map(|(_, property)| *property))
    }
}

/// How a stream stored a frame, so that a rewrite has the same ids and shapes.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct StreamEncoding {
    pub time: Option<(u16, DType)>,
    /// The columns that have more than one row of numbers.
    pub matrices: BTreeMap<String, [u8; 2]>,
}

/// A frame's metadata.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct CustomData {
    pub custom: Vec<CustomProperty>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct CustomProperty {
    #[serde(flatten)]
    pub tag: Tag,
    pub blocks: Vec<CustomBlock>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct CustomBlock {
    pub offset: u64,
    /// Not a list of numbers, which would take many times the memory.
    hex: String,
}

impl CustomBlock {
    pub(super) fn new(offset: u64, bytes: &[u8]) -> Self {
        let mut hex = String::new();
        for byte in bytes {
            // Writing to a string cannot fail.
            let _ = write!(hex, "{byte:02x}");
        }
        Self { offset, hex }
    }

    pub(super) fn bytes(&self) -> Result<Vec<u8>> {
        let byte = |at: usize| u8::from_str_radix(self.hex.get(at..at + 2)?, 16).ok();
        let bytes = (0..self.hex.len()).step_by(2).map(byte).collect::<Option<_>>();
        bytes.ok_or_else(|| Error::invalid("a custom block in the metadata is not hexadecimal"))
    }
}
