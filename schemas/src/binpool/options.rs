//! What a reader and a writer can be told.

use codec_runtime::format::OptionValue;
use codec_runtime::{choices, options};

use super::schema::MOST_PER_SIDE;

options! {
    /// How to read binpool.
    pub struct ReadOptions {
        /// The property that is the time. By default it is the first, if that is a single scalar.
        time: TimeProperty = TimeProperty::First,
        /// The properties that piston-binpool tagged as i8 and that are i32 or i64. Others are read as floats.
        integers: PropertyIds = PropertyIds::default(),
        /// Takes i8 for i8, and so need not look ahead to the end of a pipe.
        trust_tags: bool = false,
    }
}

options! {
    /// How to write binpool.
    pub struct WriteOptions {
        /// Writes only the rows that differ from the frame before.
        changes_only: bool = false,
        /// With `crate`, signed numbers and floats get the wrong tags that piston-binpool 0.1.0 needs.
        tags: Tags = Tags::Correct,
        /// Keeps names and row counts in a custom block. Without it, columns cannot change or shrink.
        names: bool = true,
        /// The columns that are matrices. By default a column is a vector, or what a binpool source had.
        matrices: Matrices = Matrices::default(),
    }
}

choices! {
    /// How types are tagged.
    pub enum Tags {
        /// As the format describes.
        Correct = "correct",
        /// As piston-binpool 0.1.0 does: i16 to f64 as i8, with their count of numbers for their bytes.
        Crate = "crate",
    }
}

/// Which property is the time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeProperty {
    /// The stream's first, if it is a single scalar.
    First,
    /// None is.
    None,
    /// That of this id.
    Id(u16),
}

fn id(text: &str) -> Option<u16> {
    text.trim().trim_start_matches('p').parse().ok()
}

impl OptionValue for TimeProperty {
    fn values() -> String {
        "first|none|ID".into()
    }

    fn parse(text: &str) -> Option<Self> {
        match text.to_ascii_lowercase().as_str() {
            "first" => Some(Self::First),
            "none" => Some(Self::None),
            other => id(other).map(Self::Id),
        }
    }
}

/// Some properties, by their ids.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PropertyIds(pub Vec<u16>);

impl OptionValue for PropertyIds {
    fn values() -> String {
        "ID,ID,...".into()
    }

    fn parse(text: &str) -> Option<Self> {
        text.split(',').map(id).collect::<Option<_>>().map(Self)
    }
}

/// Columns by name, each with the rows and columns of its matrices.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Matrices(pub Vec<(String, [u8; 2])>);

impl OptionValue for Matrices {
    fn values() -> String {
        "NAME:3x3,...".into()
    }

    fn parse(text: &str) -> Option<Self> {
        let side = |text: &str| text.parse().ok().filter(|side| (1..=MOST_PER_SIDE).contains(side));
        let matrix = |entry: &str| {
            let (name, shape) = entry.rsplit_once(':')?;
            let (rows, columns) = shape.split_once('x')?;
            Some((name.to_owned(), [side(rows)?, side(columns)?]))
        };
        text.split(',').map(matrix).collect::<Option<_>>().map(Self)
    }
}
