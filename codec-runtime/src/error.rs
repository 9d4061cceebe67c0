//! The error type, and warnings.

use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};

use crate::{Hint, Setting};

/// The result of anything in partcodec that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, to match on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused a read or a write.
    Io(io::ErrorKind),
    /// No registered format recognises the file.
    UnknownFormat,
    /// The data ends before it should.
    Truncated,
    /// The data contradicts its format.
    Invalid,
    /// The data is well formed, but uses something that cannot be read or written.
    Unsupported,
    /// The data exceeds one of the [`Limits`](crate::Limits), or the memory.
    Limit,
    /// A frame, table or column that was asked for does not exist, or has another shape.
    Missing,
    /// A value does not fit the type that it has to become.
    OutOfRange,
    /// A strict conversion would lose something.
    Lossy,
    /// The output exists already.
    Exists,
    /// An option or argument is wrong, whatever the data.
    Usage,
    /// A [`Cancellation`](crate::Cancellation) stopped the work.
    Cancelled,
}

/// A failure, with its place: the file, the byte offset or line, and the field.
///
/// ```
/// use codec_runtime::{Error, ErrorKind};
///
/// let error = Error::invalid("expected 3 dimensions, found 7").in_field("ndim").at_offset(12).in_file("a.bin");
/// assert_eq!(error.kind(), ErrorKind::Invalid);
/// assert_eq!(error.to_string(), "a.bin: byte 12, field `ndim`: expected 3 dimensions, found 7");
/// ```
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    /// The message with its settings as data, if it names any.
    wording: Option<Hint>,
    path: Option<PathBuf>,
    offset: Option<u64>,
    /// How far the field lies into its struct, whose offset is named later.
    field_offset: u64,
    line: Option<u64>,
    field: Option<String>,
    hint: Option<Hint>,
}

impl Error {
    /// An error that has no place yet.
    pub fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.to_string(),
            wording: None,
            path: None,
            offset: None,
            field_offset: 0,
            line: None,
            field: None,
            hint: None,
        }))
    }

    /// Like [`new`](Self::new), for a cause that names a [`Setting`].
    pub fn naming(kind: ErrorKind, message: Hint) -> Self {
        let mut error = Self::new(kind, &message);
        error.0.wording = Some(message);
        error
    }

    /// An error of kind [`ErrorKind::Invalid`].
    pub fn invalid(message: impl Display) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    /// An error of kind [`ErrorKind::Truncated`]. Its message starts with "truncated: ".
    pub fn truncated(message: impl Display) -> Self {
        Self::new(ErrorKind::Truncated, format_args!("truncated: {message}"))
    }

    /// An error of kind [`ErrorKind::Unsupported`].
    pub fn unsupported(message: impl Display) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    /// An error of kind [`ErrorKind::Usage`].
    pub fn usage(message: impl Display) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    /// Names the file, unless one is named already.
    #[must_use]
    pub fn in_file(mut self, path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        if self.0.path.is_none() && !path.as_os_str().is_empty() {
            self.0.path = Some(path.to_owned());
        }
        self
    }

    /// Names the byte offset, unless one is named already.
    #[must_use]
    pub fn at_offset(mut self, offset: u64) -> Self {
        self.0.offset.get_or_insert(offset.saturating_add(self.0.field_offset));
        self
    }

    /// Names another byte offset.
    pub(crate) fn with_offset(mut self, offset: u64) -> Self {
        self.0.offset = Some(offset);
        self
    }

    /// The same place and hint, with another kind and cause.
    pub(crate) fn restated(mut self, kind: ErrorKind, message: String) -> Self {
        self.0.kind = kind;
        self.0.message = message;
        self.0.wording = None;
        self
    }

    /// Says what to do, before any other advice.
    pub(crate) fn with_first_hint(mut self, hint: impl Into<Hint>) -> Self {
        self.0.hint = Some(match self.0.hint.take() {
            Some(other) => hint.into().followed_by("; ").followed_by(other),
            None => hint.into(),
        });
        self
    }

    /// Names the line, counted from 1, unless one is named already.
    #[must_use]
    pub fn at_line(mut self, line: u64) -> Self {
        self.0.line.get_or_insert(line);
        self
    }

    /// Names the field. Called again, it names the enclosing one: `header.count`.
    #[must_use]
    pub fn in_field(mut self, field: impl Display) -> Self {
        self.0.field = Some(match self.0.field.take() {
            Some(inner) => format!("{field}.{inner}"),
            None => field.to_string(),
        });
        self
    }

    /// Says how far the field lies into its struct, whose own offset is named later.
    pub(crate) fn with_field_offset(mut self, offset: u64) -> Self {
        self.0.field_offset = offset;
        self
    }

    /// Says what to do, unless that is said already.
    #[must_use]
    pub fn with_hint(self, hint: impl Display) -> Self {
        self.suggest(Hint::new(hint, []))
    }

    /// Like [`with_hint`](Self::with_hint), for advice that names a [`Setting`].
    #[must_use]
    pub fn suggest(mut self, hint: Hint) -> Self {
        self.0.hint.get_or_insert(hint);
        self
    }

    /// Suggests the candidate that is nearest to a name that was not found, else lists them.
    #[must_use]
    pub fn with_candidates<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        let candidates: Vec<&str> = candidates.into_iter().collect();
        let name = name.to_lowercase();
        // Jaro's measure is blind to two swapped letters in a short name.
        let similarity = |candidate: &str| match strsim::damerau_levenshtein(&name, candidate) {
            1 if name.len() > 2 => strsim::jaro(&name, candidate).max(0.85),
            _ => strsim::jaro(&name, candidate),
        };
        let nearest = candidates
            .iter()
            .map(|candidate| (similarity(&candidate.to_lowercase()), candidate))
            .max_by(|a, b| a.0.total_cmp(&b.0));
        match nearest {
            Some((similarity, near)) if similarity > 0.8 => self.with_hint(format_args!("did you mean `{near}`?")),
            Some(_) => self.with_hint(format_args!("the choices are {}", listing(candidates))),
            None => self,
        }
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, without its place or the hint.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The file.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The byte offset in the file.
    pub fn offset(&self) -> Option<u64> {
        self.0.offset
    }

    /// The line in a text file, counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// The field or column, with those that enclose it.
    pub fn field(&self) -> Option<&str> {
        self.0.field.as_deref()
    }

    /// What to do about it.
    pub fn hint(&self) -> Option<&Hint> {
        self.0.hint.as_ref()
    }

    /// The text that it prints, but with each setting as `spell` gives it, for a front end that has no flags.
    pub fn worded(&self, spell: &dyn Fn(&Setting) -> String) -> String {
        let mut reworded = self.clone();
        if let Some(wording) = &self.0.wording {
            reworded.0.message = wording.worded(spell);
        }
        reworded.0.hint = self.hint().map(|hint| hint.worded(spell).into());
        reworded.to_string()
    }
}

/// The length at which a list in a message is cut short.
pub(crate) const MOST_LISTED: usize = 40;

/// Joins names for a message, and cuts a long list short.
pub(crate) fn listing<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter();
    let shown = names.by_ref().take(MOST_LISTED).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { message, path, offset, line, field, hint, .. } = &*self.0;
        if let Some(path) = path {
            write!(f, "{}: ", path.display())?;
        }
        let place = [
            line.map(|line| format!("line {line}")),
            offset.map(|offset| format!("byte {offset}")),
            field.as_ref().map(|field| format!("field `{field}`")),
        ];
        let place: Vec<String> = place.into_iter().flatten().collect();
        if !place.is_empty() {
            write!(f, "{}: ", place.join(", "))?;
        }
        f.write_str(message)?;
        hint.iter().try_for_each(|hint| write!(f, "; {hint}"))
    }
}

// `main` and `unwrap` print `Debug`, so it has to read well too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self} ({:?})", self.0.kind)
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.downcast::<Self>() {
            Ok(ours) => ours,
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Self::truncated("the data ends here"),
            Err(error) => Self::new(ErrorKind::Io(error.kind()), error),
        }
    }
}

impl From<std::num::TryFromIntError> for Error {
    fn from(_: std::num::TryFromIntError) -> Self {
        Self::new(ErrorKind::OutOfRange, "a count does not fit the field that the format has for it")
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match error.kind() {
            ErrorKind::Io(kind) => kind,
            ErrorKind::Truncated => io::ErrorKind::UnexpectedEof,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}

impl From<Error> for binrw::Error {
    fn from(error: Error) -> Self {
        Self::Io(error.into())
    }
}

impl From<binrw::Error> for Error {
    fn from(error: binrw::Error) -> Self {
        use binrw::Error as Binrw;
        match error {
            Binrw::Io(error) => error.into(),
            Binrw::BadMagic { pos, found } => {
                Self::invalid(format_args!("wrong magic number: found {}", magic_text(&found))).at_offset(pos)
            }
            Binrw::AssertFail { pos, message } => Self::invalid(message).at_offset(pos),
            Binrw::Custom { pos, err } => match err.downcast::<Self>() {
                Ok(ours) => ours.at_offset(pos),
                Err(other) => Self::invalid(other).at_offset(pos),
            },
            Binrw::NoVariantMatch { pos } => {
                Self::invalid("the value is none of those that the format allows").at_offset(pos)
            }
            Binrw::EnumErrors { pos, variant_errors } => from_variants(pos, variant_errors),
            Binrw::Backtrace(trace) => {
                trace.frames.iter().filter_map(field_name).fold(Self::from(*trace.error), Self::in_field)
            }
            other => Self::invalid(other),
        }
    }
}

/// binrw keeps only the `Debug` of what it found. Bytes that are text are shown as text.
pub(crate) fn magic_text(found: &dyn std::fmt::Debug) -> String {
    let debugged = format!("{found:?}");
    let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    match serde_json::from_str::<Vec<u8>>(&debugged) {
        Ok(bytes) if 2 * bytes.iter().filter(|byte| is_text(byte)).count() > bytes.len() => {
            format!("\"{}\"", bytes.escape_ascii())
        }
        _ => debugged,
    }
}

/// The variant that got past its tag has the cause; the others merely did not match.
fn from_variants(pos: u64, variants: Vec<(&'static str, binrw::Error)>) -> Error {
    let names = listing(variants.iter().map(|(name, _)| *name));
    // Without tags, the variants are chosen by what came before them.
    let mut message = format!("the fields before it fit none of {names}");
    for (_, error) in variants {
        match error {
            binrw::Error::BadMagic { found, .. } => {
                message = format!("expected the tag of one of {names}, found {}", magic_text(&found))
            }
            binrw::Error::AssertFail { pos: at, .. } if at == pos => {}
            cause => return cause.into(),
        }
    }
    Error::invalid(message).at_offset(pos)
}

/// binrw names the field only in the text of a backtrace frame.
fn field_name(frame: &binrw::error::BacktraceFrame) -> Option<&str> {
    let binrw::error::BacktraceFrame::Full { message, .. } = frame else { return None };
    let (name, _) = message.strip_prefix("While parsing field '")?.split_once('\'')?;
    (!name.starts_with("self_")).then(|| name.trim_start_matches("r#"))
}

/// Something that a reader went on from, and that its user should know.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Warning {
    /// The file.
    pub path: PathBuf,
    /// What was found, and what was done about it.
    pub message: String,
    /// The same, with its settings as data.
    wording: Hint,
}

impl Warning {
    pub(crate) fn new(path: &Path, wording: Hint) -> Self {
        Self { path: path.to_owned(), message: wording.to_string(), wording }
    }

    /// The text that it prints, but with each setting as `spell` gives it. See [`Error::worded`].
    pub fn worded(&self, spell: &dyn Fn(&Setting) -> String) -> String {
        format!("{}: {}", self.path.display(), self.wording.worded(spell))
    }
}

impl Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.path.display(), self.message)
    }
}
