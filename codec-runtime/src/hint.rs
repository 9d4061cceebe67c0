//! Advice that names a setting. It is kept as data, since each front end spells its settings in its own way.

use std::fmt::{self, Display};

/// Something that the user can set. It prints as the command line spells it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Setting {
    /// Replacing existing output: `--force`.
    Force,
    /// Reading what is complete of cut-off data: `--salvage`.
    Salvage,
    /// The format to read: `--from`.
    InputFormat,
    /// The same with its value: `--from csv`.
    ThisInputFormat(&'static str),
    /// The format to write: `--to`.
    OutputFormat,
    /// The choice of one frame: `--frames N`.
    Frame,
    /// The choice of rows: `--rows`.
    Rows,
    /// The choice of columns: `--columns`.
    Columns,
    /// The choice of a table: `--table`.
    Table,
    /// A column made of others: `--map position=a,b,c`.
    Map {
        /// The new column. It is empty if no particular mapping is meant.
        name: String,
        /// The columns that it is made of, or placeholders in capitals.
        sources: Vec<String>,
    },
    /// One of the [`Limits`](crate::Limits), by a name such as `frame-bytes`: `--limit frame-bytes=N`.
    Limit(&'static str),
    /// An option of a format: `-o key=value`.
    Option {
        /// The option's name.
        key: String,
        /// Its value, or a placeholder in capitals. It is empty if no particular value is meant.
        value: String,
    },
    /// Quantities under the names that the output's programs look for: `--vectors`.
    Vectors,
}

impl Setting {
    /// A [`Setting::Option`].
    pub fn option(key: &str, value: impl Display) -> Self {
        Self::Option { key: key.to_owned(), value: value.to_string() }
    }

    /// A [`Setting::Map`] that names no columns.
    pub fn any_map() -> Self {
        Self::Map { name: String::new(), sources: Vec::new() }
    }
}

impl Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Force => f.write_str("--force"),
            Self::Salvage => f.write_str("--salvage"),
            Self::InputFormat => f.write_str("--from"),
            Self::ThisInputFormat(name) => write!(f, "--from {name}"),
            Self::OutputFormat => f.write_str("--to"),
            Self::Frame => f.write_str("--frames N"),
            Self::Rows => f.write_str("--rows"),
            Self::Columns => f.write_str("--columns"),
            Self::Table => f.write_str("--table"),
            Self::Vectors => f.write_str("--vectors"),
            Self::Map { name, .. } if name.is_empty() => f.write_str("--map"),
            Self::Map { name, sources } => {
                let escaped: Vec<String> = sources.iter().map(|source| source.replace(',', r"\,")).collect();
                write!(f, "--map {}", shell_word(&format!("{name}={}", escaped.join(","))))
            }
            Self::Limit(name) => write!(f, "--limit {name}=N"),
            Self::Option { key, value } if value.is_empty() => write!(f, "-o {key}"),
            Self::Option { key, value } => write!(f, "-o {}", shell_word(&format!("{key}={value}"))),
        }
    }
}

/// Quotes a word if a shell would change it, so that it can be pasted.
fn shell_word(word: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "=,._-:+".contains(letter);
    if word.chars().all(is_plain) {
        return word.to_owned();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}

/// A sentence of advice, with the settings that it names. It prints as the command line words it.
///
/// ```
/// use codec_runtime::{Error, Hint, Setting};
///
/// let hint = Hint::new("{} loads it anyway", [Setting::option("lenient", true)]);
/// let error = Error::invalid("a radius is negative").suggest(hint);
/// assert_eq!(error.to_string(), "a radius is negative; -o lenient=true loads it anyway");
///
/// let in_a_dialog = |setting: &Setting| match setting {
///     Setting::Option { key, .. } => format!("ticking \"{key}\""),
///     other => other.to_string(),
/// };
/// assert_eq!(error.worded(&in_a_dialog), "a radius is negative; ticking \"lenient\" loads it anyway");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Hint {
    /// The text before each setting, and then that after the last.
    texts: Vec<String>,
    settings: Vec<Setting>,
}

impl Hint {
    /// The settings take the places of the last `{}` in `text`. So a name from a file, which may have such
    /// braces itself, belongs before them.
    pub fn new(text: impl Display, settings: impl IntoIterator<Item = Setting>) -> Self {
        let settings: Vec<Setting> = settings.into_iter().collect();
        let mut texts: Vec<String> = text.to_string().rsplitn(settings.len() + 1, "{}").map(String::from).collect();
        texts.reverse();
        // Settings that have no place follow the text.
        texts.resize(settings.len() + 1, " ".to_owned());
        Self { texts, settings }
    }

    /// The settings that it names, in order.
    pub fn settings(&self) -> &[Setting] {
        &self.settings
    }

    /// The sentence, with each setting as `spell` gives it.
    pub fn worded(&self, spell: &dyn Fn(&Setting) -> String) -> String {
        let mut sentence = self.texts[0].clone();
        for (setting, text) in self.settings.iter().zip(&self.texts[1..]) {
            sentence += &spell(setting);
            sentence += text;
        }
        sentence
    }

    /// This hint, and then another without anything between them.
    pub(crate) fn followed_by(mut self, other: impl Into<Self>) -> Self {
        let mut other = other.into();
        other.texts[0].insert_str(0, &self.texts.pop().unwrap_or_default());
        self.texts.extend(other.texts);
        self.settings.extend(other.settings);
        self
    }
}

impl<T: AsRef<str>> From<T> for Hint {
    fn from(text: T) -> Self {
        Self::new(text.as_ref(), [])
    }
}

impl Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(&Setting::to_string))
    }
}
