//! Makes a frame of the fields of a struct that has been read.

use std::fmt::{self, Display};

use serde::Serialize;

use super::step::give_step;
use super::tables::Tables;
use super::{MetaField, MetaKey, TimeField};
use crate::model::DEFAULT_TABLE;
use crate::source::Input;
use crate::table::{Binding, Origin, StoredFrame, StoredTable, derive};
use crate::view::Step;
use crate::{Cell, ColumnInfo, Element, Error, Meta, Recoding, Result, Values};

/// The frame that is being made of a struct. `#[codec(after_read = function)]` gets it.
///
/// ```
/// use codec_runtime::{Reading, Result};
/// # struct Header { radius: f32, faces: u32 }
/// # struct Pile { header: Header }
///
/// impl Pile {
///     fn complete(&self, reading: &mut Reading) -> Result<()> {
///         reading.fill("particles", "radius", self.header.radius);
///         if self.header.faces > 0 {
///             reading.omit(format_args!("{} faces", self.header.faces));
///         }
///         Ok(())
///     }
/// }
/// ```
pub struct Reading<'a> {
    format: &'a str,
    input: &'a Input,
    frame: StoredFrame,
    own_meta: Meta,
    own_encoding: Meta,
    constants: Vec<(String, ColumnInfo, Values)>,
    pub(super) expected_rows: Vec<(String, u64)>,
    pub(super) step: Option<Step>,
    may_lack_time: bool,
    pub(crate) tables: Tables,
    /// The frame that a `Frames` field is to give, and what that field has found out.
    pub(super) index: usize,
    pub(super) is_past_end: bool,
    pub(super) frame_count: Option<usize>,
}

impl Reading<'_> {
    /// Tells the user of something that the reader goes on from.
    pub fn warn(&self, message: impl Display) {
        self.input.warn(message);
    }

    /// Says that the file holds something which no frame can, such as "12 faces". A conversion reports it as a loss.
    pub fn omit(&mut self, what: impl Display) {
        let what = what.to_string();
        if !self.frame.omitted.contains(&what) {
            self.frame.omitted.push(what);
        }
    }

    /// Gives every row of a table this value, unless the file stores such a column.
    pub fn fill<T: Cell>(&mut self, table: &str, column: &str, value: T) {
        let info = ColumnInfo::new(column, T::Element::DTYPE, T::WIDTH);
        self.constants.push((table.to_owned(), info, vec![value].into()));
    }

    /// Warns unless the table has this many rows in the end, when those of all the frame's `files` are in it.
    pub fn expect_rows(&mut self, table: &str, rows: u64) {
        self.expected_rows.push((table.to_owned(), rows));
    }
}

#[doc(hidden)]
impl<'a> Reading<'a> {
    pub(super) fn new(format: &'a str, input: &'a Input, index: usize) -> Self {
        Self {
            format,
            input,
            frame: StoredFrame::default(),
            own_meta: Meta::default(),
            own_encoding: Meta::default(),
            constants: Vec::new(),
            expected_rows: Vec::new(),
            step: None,
            may_lack_time: false,
            tables: Tables::default(),
            index,
            is_past_end: false,
            frame_count: None,
        }
    }

    pub(super) fn blank(&self) -> Self {
        Self::new(self.format, self.input, 0)
    }

    pub(super) fn salvages(&self) -> bool {
        self.input.salvages()
    }

    pub fn time<T: TimeField>(&mut self, time: T) {
        self.may_lack_time = T::IS_OPTIONAL;
        if let Some(time) = time.number() {
            self.frame.set_time(time);
        }
    }

    pub fn meta<T: MetaField>(&mut self, key: MetaKey, field: &T) -> Result<()> {
        let (meta, name) = match key {
            MetaKey::Own(name) => (&mut self.own_meta, name),
            MetaKey::Shared(name) => (&mut self.frame.meta, name),
        };
        // The parts of a `Vec` have the same fields, and a frame has room for one value of each.
        if insert(meta, key, field)? {
            self.omit(format_args!("all values of `{name}` but the last"));
        }
        Ok(())
    }

    pub fn encoding<T: Serialize>(&mut self, key: MetaKey, field: &T) -> Result<()> {
        match key {
            MetaKey::Own(_) => insert(&mut self.own_encoding, key, field),
            MetaKey::Shared(_) => insert(&mut self.frame.encoding, key, field),
        }
        .map(drop)
    }

    /// Runs `give`, whose table is stored otherwise than the frame has it.
    pub fn recoded(
        &mut self,
        table: Option<&str>,
        recoding: &Recoding,
        give: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if recoding.is_empty() {
            return give(self);
        }
        let stored = self.apart(give)?;
        self.tables.push_recoded(stored, table.unwrap_or(DEFAULT_TABLE), recoding)
    }

    /// Runs `give`, and keeps the tables that it gives out of the frame.
    pub(super) fn apart(&mut self, give: impl FnOnce(&mut Self) -> Result<()>) -> Result<Tables> {
        let earlier = std::mem::take(&mut self.tables);
        give(self)?;
        Ok(std::mem::replace(&mut self.tables, earlier))
    }

    /// Adds the rows of a further file of the same frame. Its header is not kept, since it repeats the first one.
    pub(super) fn continue_with(&mut self, input: &Input, give: impl FnOnce(&mut Reading) -> Result<()>) -> Result<()> {
        let mut further = Reading::new(self.format, input, 0);
        further.tables = std::mem::take(&mut self.tables);
        give(&mut further)?;
        if further.frame.time.map(f64::to_bits) != self.frame.time.map(f64::to_bits) || further.step != self.step {
            let message = format!("its time is not that of {}, whose frame it continues", self.input.path().display());
            return Err(Error::invalid(message).in_file(input.path()));
        }
        for what in &further.frame.omitted {
            self.omit(what);
        }
        self.constants.append(&mut further.constants);
        self.tables = further.tables;
        Ok(())
    }

    pub(super) fn finish(self) -> Result<StoredFrame> {
        let mut frame = self.frame;
        frame.tables = self.tables.finish()?;
        for (name, expected) in self.expected_rows {
            let found = frame.table(&name).map_or(0, StoredTable::len);
            if found as u64 != expected {
                self.input.warn(format_args!("table `{name}` has {found} rows, but the header's total is {expected}"));
            }
        }
        for (name, info, value) in self.constants {
            if let Some(table) = frame.tables.iter_mut().find(|table| table.name() == name) {
                *table = with_constant(table, info, value)?;
            }
        }
        for (section, all) in [(self.own_meta, &mut frame.meta), (self.own_encoding, &mut frame.encoding)] {
            if !section.is_empty() {
                all.insert_section(self.format, section);
            }
        }
        if let Some(Step(step)) = self.step {
            give_step(&mut frame, step, self.may_lack_time)?;
        }
        Ok(frame)
    }
}

/// Says whether this replaces another value.
fn insert<T: Serialize>(meta: &mut Meta, key: MetaKey, field: &T) -> Result<bool> {
    let (MetaKey::Own(name) | MetaKey::Shared(name)) = key;
    let earlier = meta.json(name).cloned();
    meta.insert(name, field)?;
    // A file without a box, say, is not to look as if a conversion left one behind.
    if key == MetaKey::Shared(name) && meta.json(name).is_some_and(serde_json::Value::is_null) {
        meta.remove(name);
    }
    Ok(earlier.is_some() && earlier.as_ref() != meta.json(name))
}

fn with_constant(table: &StoredTable, info: ColumnInfo, value: Values) -> Result<StoredTable> {
    let columns = &table.info().columns;
    if columns.iter().any(|column| column.name == info.name) {
        return Ok(table.clone());
    }
    let mut bindings: Vec<Binding> = (0..columns.len()).map(|column| Binding::whole(columns, column)).collect();
    bindings.push(Binding { info, origin: Origin::Constant(value) });
    derive(table, 0..table.len(), bindings, None)
}

impl fmt::Debug for Reading<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reading").field("input", self.input).finish_non_exhaustive()
    }
}
