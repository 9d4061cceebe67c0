//! The fields that hold a part of a frame, and the containers that they can stand in.

use super::{Declaration, FrameParts, Meaning, Outline, Reading};
use crate::source::{Context, Input, Source};
use crate::table::{StoredTable, overlay};
use crate::{Frames, Layout, Limits, Named, Precision, Record, Result};

/// A field that is marked `table`, `part` or `frames`, or a whole file struct.
///
/// Each method gets the table that the enclosing field has named, if any has.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a table",
    label = "not a bulk field",
    note = "use `Rows<T>`, `Planar<T>` or `PlanarRecords<T>` of a `Columnar` struct, in place of `Vec<T>` or its columns",
    note = "these can be inside `Record`, `Option`, `Precision`, `Vec`, or a struct or enum with `#[codec(part)]`"
)]
pub trait FilePart: Sized {
    const OUTLINE: Outline;

    fn layouts() -> Vec<Layout>;

    /// Says what it can hold.
    fn declare(table: Option<&str>, declaration: &mut Declaration<'_>) -> Result<()>;

    /// Adds what it holds to the frame that is being read.
    fn give(&self, table: Option<&str>, reading: &mut Reading<'_>) -> Result<()>;

    /// Takes its share of a frame that has been fitted to the declaration.
    fn take(table: Option<&str>, parts: &mut FrameParts<'_>) -> Result<Self>;

    /// Says what the views in it give, once it has taken its share.
    fn meaning(&self, _meaning: &mut Meaning) {}

    /// Takes a further frame, if it has [`Frames`].
    fn append(&mut self, _table: Option<&str>, _parts: &mut FrameParts<'_>) -> Result<()> {
        Ok(())
    }
}

impl<T: FilePart, M> FilePart for Record<T, M> {
    const OUTLINE: Outline = without_frames(T::OUTLINE);

    fn layouts() -> Vec<Layout> {
        T::layouts()
    }

    fn declare(table: Option<&str>, declaration: &mut Declaration<'_>) -> Result<()> {
        T::declare(table, declaration)
    }

    fn give(&self, table: Option<&str>, reading: &mut Reading<'_>) -> Result<()> {
        T::give(self, table, reading)
    }

    fn take(table: Option<&str>, parts: &mut FrameParts<'_>) -> Result<Self> {
        T::take(table, parts).map(Self::from)
    }

    fn meaning(&self, meaning: &mut Meaning) {
        T::meaning(self, meaning);
    }
}

/// It takes the frame's default table, which is the only one where it is made for `each_table`.
impl<T: FilePart> FilePart for Named<T> {
    const OUTLINE: Outline = without_frames(Outline::All(&[T::OUTLINE, Outline::Open]));

    fn layouts() -> Vec<Layout> {
        T::layouts()
    }

    fn declare(_: Option<&str>, _: &mut Declaration<'_>) -> Result<()> {
        Ok(())
    }

    fn give(&self, _: Option<&str>, reading: &mut Reading<'_>) -> Result<()> {
        T::give(self, Some(self.name()), reading)
    }

    fn take(_: Option<&str>, parts: &mut FrameParts<'_>) -> Result<Self> {
        let name = parts.frame.default_table()?.name().to_owned();
        T::take(Some(&name), parts).map(|content| Self::new(name, content))
    }
}

/// A block that a file may lack. It is written if the frame has its columns.
impl<T: FilePart> FilePart for Option<T> {
    const OUTLINE: Outline = without_frames(T::OUTLINE);

    fn layouts() -> Vec<Layout> {
        T::layouts()
    }

    fn declare(table: Option<&str>, declaration: &mut Declaration<'_>) -> Result<()> {
        declaration.optional::<T>(table)
    }

    fn give(&self, table: Option<&str>, reading: &mut Reading<'_>) -> Result<()> {
        self.iter().try_for_each(|part| part.give(table, reading))
    }

    fn take(table: Option<&str>, parts: &mut FrameParts<'_>) -> Result<Self> {
        if parts.has_share_for::<T>(table)? { T::take(table, parts).map(Some) } else { Ok(None) }
    }

    fn meaning(&self, meaning: &mut Meaning) {
        self.iter().for_each(|part| part.meaning(meaning));
    }
}

/// Blocks one below the other, or side by side. They are written as one.
impl<T: FilePart> FilePart for Vec<T> {
    const OUTLINE: Outline = without_frames(T::OUTLINE);

    fn layouts() -> Vec<Layout> {
        T::layouts()
    }

    fn declare(table: Option<&str>, declaration: &mut Declaration<'_>) -> Result<()> {
        T::declare(table, declaration)
    }

    fn give(&self, table: Option<&str>, reading: &mut Reading<'_>) -> Result<()> {
        self.iter().try_for_each(|part| part.give(table, reading))
    }

    fn take(table: Option<&str>, parts: &mut FrameParts<'_>) -> Result<Self> {
        T::take(table, parts).map(|part| vec![part])
    }

    fn meaning(&self, meaning: &mut Meaning) {
        self.iter().for_each(|part| part.meaning(meaning));
    }
}

impl<A: FilePart, B: FilePart> FilePart for Precision<A, B> {
    const OUTLINE: Outline = without_frames(Outline::All(&[A::OUTLINE, B::OUTLINE]));

    fn layouts() -> Vec<Layout> {
        [A::layouts(), B::layouts()].concat()
    }

    fn declare(table: Option<&str>, declaration: &mut Declaration<'_>) -> Result<()> {
        declaration.precision::<A, B>(table)
    }

    fn give(&self, table: Option<&str>, reading: &mut Reading<'_>) -> Result<()> {
        match self {
            Self::Single(rows) => rows.give(table, reading),
            Self::Double(rows) => rows.give(table, reading),
        }
    }

    fn take(table: Option<&str>, parts: &mut FrameParts<'_>) -> Result<Self> {
        if parts.choices.is_double {
            B::take(table, parts).map(Self::Double)
        } else {
            A::take(table, parts).map(Self::Single)
        }
    }

    fn meaning(&self, meaning: &mut Meaning) {
        match self {
            Self::Single(rows) => rows.meaning(meaning),
            Self::Double(rows) => rows.meaning(meaning),
        }
    }
}

impl<A: FilePart, B: FilePart> Precision<A, B> {
    /// Whether this is the wider form.
    pub fn is_double(&self) -> bool {
        matches!(self, Self::Double(_))
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        let nowhere = Source::from_bytes("".as_ref(), 0, Vec::new());
        let input = Input::from_source(nowhere, &Context::new(Limits::default(), false));
        let mut reading = Reading::new("", &input, 0);
        let frame = self.give(None, &mut reading).and_then(|()| reading.finish());
        frame.iter().flat_map(|frame| &frame.tables).map(|table| table.len()).sum()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

impl<T: FilePart> FilePart for Frames<T> {
    const OUTLINE: Outline = Outline::Frames(&without_frames(T::OUTLINE));

    fn layouts() -> Vec<Layout> {
        T::layouts()
    }

    fn declare(table: Option<&str>, declaration: &mut Declaration<'_>) -> Result<()> {
        T::declare(table, declaration)
    }

    fn give(&self, table: Option<&str>, reading: &mut Reading<'_>) -> Result<()> {
        let index = reading.index;
        let exists = self.visit(index, |frame, omitted| {
            for what in omitted {
                reading.omit(what);
            }
            // After the first frame, a file may store only the rows that move.
            let rows = match &self.moving {
                Some(rows) if index > 0 => rows,
                _ => return frame.give(table, reading),
            };
            let mut first = reading.blank();
            self.visit(0, |frame, _| frame.give(table, &mut first))?;
            let first = first.finish()?;
            // It may store some columns for all rows even so.
            let all_rows = |name: &str| first.table(name).map(StoredTable::len).filter(|&all| all > rows.len());
            let (moved, whole) = reading.apart(|reading| frame.give(table, reading))?.split_by_rows(all_rows);
            for mut moved in moved.finish()? {
                if let Some(base) = first.table(moved.name()) {
                    moved = overlay(&base.only(&base.indices_of(moved.info().columns.iter())?)?, moved, rows)?;
                }
                reading.tables.push_table(moved);
            }
            for table in whole.finish()? {
                reading.tables.push_table(table);
            }
            Ok(())
        });
        reading.frame_count = self.known_len();
        reading.is_past_end = !exists?;
        Ok(())
    }

    fn take(table: Option<&str>, parts: &mut FrameParts<'_>) -> Result<Self> {
        parts.end_header();
        Ok(Self::streaming(T::take(table, parts)?, parts.index + 1))
    }

    fn meaning(&self, meaning: &mut Meaning) {
        if let Some(frame) = self.latest() {
            frame.meaning(meaning);
        }
    }

    fn append(&mut self, table: Option<&str>, parts: &mut FrameParts<'_>) -> Result<()> {
        *self = Self::take(table, parts)?;
        Ok(())
    }
}

const fn without_frames(outline: Outline) -> Outline {
    assert!(!outline.has_frames(), "`Frames` runs to the end of the file, so it cannot be inside this container");
    outline
}
