//! What a reader and a writer can be told.

use codec_runtime::format::OptionValue;
use codec_runtime::text::CodePage;
use codec_runtime::{choices, options};

options! {
    /// How to read CSV. What is not set is told from the text.
    pub struct ReadOptions {
        /// What stands between the fields.
        separator: Option<Separator> = None,
        /// The decimal mark. Once it is set, digits may be grouped in thousands.
        decimal: Option<Decimal> = None,
        /// The line that has the column names, counted from 1.
        header: Option<Header> = None,
        /// The line that has the first particle, counted from 1.
        first_row: Option<u64> = None,
        /// The columns to leave out, with commas between their names.
        skip_columns: Option<String> = None,
        /// The columns that are f64 even if they hold only integers, with commas between their names.
        floats: Option<String> = None,
        /// A further text that stands for no value, and is read as NaN.
        missing: Option<String> = None,
        /// Whether a line that starts with #, or with the %, // or ! that the file begins with, is a comment. The default is true.
        comments: bool = true,
        /// The encoding of the column names and labels, in a file that is not Unicode.
        code_page: Option<CodePage> = None,
    }
}

options! {
    /// How to write CSV.
    pub struct WriteOptions {
        /// The default is a comma, a tab in a .tsv file, and a semicolon with decimal commas.
        separator: Option<Separator> = None,
        /// The decimal mark. The default is a point.
        decimal: Decimal = Decimal::Point,
        /// Gives f32 and f16 only the digits that f32 needs: 0.1, not 0.10000000149011612.
        short_floats: bool = false,
        /// Starts with a byte-order mark, which Excel needs for names that are not ASCII.
        bom: bool = false,
    }
}

choices! {
    /// What stands between two fields.
    pub enum Separator {
        /// `,`
        Comma = "comma",
        /// `;`
        Semicolon = "semicolon",
        /// One tab.
        Tab = "tab",
        /// `|`
        Bar = "bar",
        /// Any number of spaces and tabs.
        Blanks = "blanks",
    }
}

impl Separator {
    /// In the order of preference.
    pub(super) const ALL: [Self; 5] = [Self::Comma, Self::Semicolon, Self::Tab, Self::Bar, Self::Blanks];

    pub(super) fn byte(self) -> u8 {
        match self {
            Self::Comma => b',',
            Self::Semicolon => b';',
            Self::Tab => b'\t',
            Self::Bar => b'|',
            Self::Blanks => b' ',
        }
    }
}

choices! {
    /// What stands before the fraction of a number.
    pub enum Decimal {
        /// `12.5`
        Point = "point",
        /// `12,5`
        Comma = "comma",
    }
}

impl Decimal {
    pub(super) fn of(mark: u8) -> Self {
        if mark == b',' { Self::Comma } else { Self::Point }
    }

    pub(super) fn byte(self) -> u8 {
        match self {
            Self::Point => b'.',
            Self::Comma => b',',
        }
    }
}

/// Where the column names are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Header {
    /// Nowhere: the columns are `c0`, `c1`, ...
    None,
    /// In this line, counted from 1.
    Line(u64),
}

impl OptionValue for Header {
    fn values() -> String {
        "N|none".into()
    }

    fn parse(text: &str) -> Option<Self> {
        if text.eq_ignore_ascii_case("none") {
            return Some(Self::None);
        }
        text.parse().ok().filter(|&line| line > 0).map(Self::Line)
    }
}

impl ReadOptions {
    pub(super) fn header_line(&self) -> Option<u64> {
        match self.header? {
            Header::Line(line) => Some(line),
            Header::None => None,
        }
    }

    /// No particle is in a line above this one.
    pub(super) fn lowest_row(&self) -> u64 {
        let below_header = self.header_line().map_or(0, |line| line.saturating_add(1));
        self.first_row.unwrap_or(0).max(below_header)
    }
}
