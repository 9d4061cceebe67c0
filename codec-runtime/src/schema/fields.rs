//! The marked fields of a file struct, to a frame and back.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::bulk::{TableField, TableSlot, Tables};
use crate::table::{Capabilities, StoredFrame, TableSpec};
use crate::{Column, DType, Element, Meta, Result};

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be metadata",
    note = "add `#[derive(Default, serde::Serialize, serde::Deserialize)]` to it, or use `#[codec(skip)]`"
)]
pub trait MetaField: Serialize + DeserializeOwned + Default {}

#[diagnostic::do_not_recommend]
impl<T: Serialize + DeserializeOwned + Default> MetaField for T {}

struct DeclaredTable {
    name: &'static str,
    slots: fn(&'static str, bool) -> Vec<TableSlot>,
    needs_double: fn(&'static str, &StoredFrame) -> bool,
}

/// Collects what the fields can hold.
#[derive(Default)]
pub struct Declaration {
    time: Option<DType>,
    tables: Vec<DeclaredTable>,
}

impl Declaration {
    /// Takes the type from an accessor, since a nested field's is not spelled out.
    pub fn time<S, T: Element>(&mut self, _field: fn(&S) -> T) {
        self.time = Some(T::DTYPE);
    }

    pub fn table<T: TableField>(&mut self, name: &'static str) {
        self.tables.push(DeclaredTable { name, slots: T::slots, needs_double: T::needs_double });
    }

    pub fn finish(self, meta_key: Option<&str>, frame: Option<&StoredFrame>) -> Capabilities {
        let double = frame.is_some_and(|frame| self.tables.iter().any(|table| (table.needs_double)(table.name, frame)));
        let mut capabilities = self.time.map_or_else(Capabilities::new, |dtype| Capabilities::new().time(dtype));
        for (name, slot) in self.tables.iter().flat_map(|table| (table.slots)(table.name, double)) {
            match capabilities.tables.iter_mut().find(|table| table.name == name) {
                Some(table) => table.slots.push(slot),
                None => capabilities.tables.push(TableSpec::new(name).slot(slot)),
            }
        }
        meta_key.into_iter().fold(capabilities, Capabilities::meta)
    }
}

/// Makes a frame of the fields.
#[derive(Default)]
pub struct FrameBuilder {
    frame: StoredFrame,
    tables: Tables,
    meta: Meta,
    encoding: Meta,
}

impl FrameBuilder {
    pub fn time<T: Element>(&mut self, time: T) {
        self.frame.set_time(time);
    }

    pub fn table<T: TableField>(&mut self, name: &'static str, field: &T) -> Result<()> {
        field.push_to(name, &mut self.tables)
    }

    pub fn meta<T: MetaField>(&mut self, name: &str, field: &T) -> Result<()> {
        self.meta.insert(name, field)
    }

    pub fn encoding<T: MetaField>(&mut self, name: &str, field: &T) -> Result<()> {
        self.encoding.insert(name, field)
    }

    pub fn finish(self, format: &str) -> Result<StoredFrame> {
        let mut frame = StoredFrame { tables: self.tables.finish()?, ..self.frame };
        for (section, all) in [(self.meta, &mut frame.meta), (self.encoding, &mut frame.encoding)] {
            if !section.is_empty() {
                all.insert_section(format, section);
            }
        }
        Ok(frame)
    }
}

/// Makes the fields of a frame that has been fitted to them.
pub struct FrameParts<'a> {
    frame: &'a StoredFrame,
    meta: Meta,
    encoding: Meta,
}

impl<'a> FrameParts<'a> {
    pub fn new(format: &str, frame: &'a StoredFrame) -> Self {
        Self { frame, meta: frame.meta.section(format), encoding: frame.encoding.section(format) }
    }

    pub fn time<T: Element>(&self) -> Result<T> {
        let time = Column::new("time", vec![self.frame.time.unwrap_or(0.0)]).cast(T::DTYPE)?;
        Ok(time.as_slice().map_or_else(T::default, |time| time[0]))
    }

    pub fn table<T: TableField>(&self, name: &'static str) -> Result<T> {
        T::from_frame(name, self.frame)
    }

    pub fn meta<T: MetaField>(&self, name: &str) -> Result<T> {
        self.meta.get(name).map(Option::unwrap_or_default)
    }

    pub fn encoding<T: MetaField>(&self, name: &str) -> Result<T> {
        self.encoding.get(name).map(Option::unwrap_or_default)
    }
}
