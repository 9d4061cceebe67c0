//! What a field holds, as far as its type says so. The derive checks its marks against this in a constant.

use crate::Layout;
use crate::layout::is_named;

#[derive(Clone, Copy, Debug)]
pub enum Outline {
    Row(Layout),
    /// Columns that the header names, while nothing says which of them can be written.
    Open,
    /// Rows of text.
    Text,
    /// A field that has `columns` or `scalars`.
    Described(&'static Outline),
    /// A column that `group` makes.
    Made(&'static str),
    Frames(&'static Outline),
    All(&'static [Outline]),
}

#[derive(Clone, Copy)]
enum Question<'a> {
    IsOpen,
    HasFrames,
    HasText,
    MayHave(&'a str),
}

impl Outline {
    pub const fn is_open(&self) -> bool {
        self.answers(Question::IsOpen)
    }

    pub const fn has_frames(&self) -> bool {
        self.answers(Question::HasFrames)
    }

    pub const fn has_text(&self) -> bool {
        self.answers(Question::HasText)
    }

    pub const fn may_have(&self, column: &str) -> bool {
        self.answers(Question::MayHave(column))
    }

    const fn answers(&self, question: Question<'_>) -> bool {
        match (*self, question) {
            (Self::Row(layout), Question::MayHave(column)) => layout.count_named(column.as_bytes()) > 0,
            (Self::Made(name), Question::MayHave(column)) => is_named(column.as_bytes(), name),
            (Self::Open, Question::IsOpen) | (Self::Frames(_), Question::HasFrames) => true,
            (Self::Text, Question::HasText) => true,
            (Self::Described(_), Question::IsOpen) => false,
            (Self::Described(inner) | Self::Frames(inner), _) => inner.answers(question),
            (Self::All([first, rest @ ..]), _) => first.answers(question) || Self::All(rest).answers(question),
            _ => false,
        }
    }
}
