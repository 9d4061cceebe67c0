//! Text for people: messages, aligned tables and progress. Nothing from a file reaches the terminal unescaped.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use codec_runtime::text::{count_of, is_control, write_number};
use codec_runtime::{Values, with_values};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use unicode_width::UnicodeWidthStr;

/// The bar that is showing, which messages have to go above.
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// ANSI codes.
const RED: u8 = 31;
const YELLOW: u8 = 33;
const CYAN: u8 = 36;

/// The text with an escape for each character that a terminal would act on.
pub fn clean(text: impl Display) -> String {
    let mut cleaned = String::new();
    for letter in text.to_string().chars() {
        if is_control(letter) { cleaned.extend(letter.escape_default()) } else { cleaned.push(letter) }
    }
    cleaned
}

fn message(label: &str, colour: u8, text: impl Display) {
    let is_coloured = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let label = if is_coloured { format!("\x1b[1;{colour}m{label}:\x1b[0m") } else { format!("{label}:") };
    // There is nobody to tell if this fails.
    let print = || drop(writeln!(io::stderr(), "{label} {}", clean(&text)));
    match BAR.lock().ok().and_then(|bar| bar.clone()) {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

pub fn error(text: impl Display) {
    message("error", RED, text);
}

pub fn warning(text: impl Display) {
    message("warning", YELLOW, text);
}

pub fn loss(text: impl Display) {
    message("loss", YELLOW, text);
}

pub fn note(text: impl Display) {
    message("note", CYAN, text);
}

/// One number, as text that reads back exactly.
pub fn number(values: &Values, index: usize) -> String {
    let mut text = Vec::new();
    with_values!(values, numbers => write_number(numbers[index], &mut text));
    String::from_utf8_lossy(&text).into_owned()
}

pub fn float(value: f64) -> String {
    number(&vec![value].into(), 0)
}

/// Rows of text in aligned columns. Columns never get narrower, so that it can be printed in parts.
pub struct Grid {
    /// `<` or `>` for each column; the last goes for all further ones.
    alignment: &'static [u8],
    indent: usize,
    widths: Vec<usize>,
    rows: Vec<Vec<String>>,
}

impl Grid {
    pub fn new(indent: usize, alignment: &'static str) -> Self {
        Self { alignment: alignment.as_bytes(), indent, widths: Vec::new(), rows: Vec::new() }
    }

    pub fn push(&mut self, cells: impl IntoIterator<Item = impl Display>) {
        let row: Vec<String> = cells.into_iter().map(clean).collect();
        self.widths.resize(self.widths.len().max(row.len()), 0);
        for (width, cell) in self.widths.iter_mut().zip(&row) {
            *width = cell.width().max(*width);
        }
        self.rows.push(row);
    }

    /// Prints the rows that have been pushed since the last time.
    pub fn print(&mut self, out: &mut impl Write) -> io::Result<()> {
        for row in self.rows.drain(..) {
            let mut line = " ".repeat(self.indent);
            for (column, cell) in row.iter().enumerate() {
                let padding = " ".repeat(self.widths[column] - cell.width());
                let is_right = self.alignment.get(column).or(self.alignment.last()) == Some(&b'>');
                line.extend(if is_right { [&padding, cell.as_str(), "  "] } else { [cell, &padding, "  "] });
            }
            writeln!(out, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

/// A progress bar over frames. It appears on a terminal only, and only once the work has taken a while.
pub struct Bar {
    bar: ProgressBar,
    start: Instant,
    is_wanted: bool,
}

impl Bar {
    const STEPS: u64 = 1000;
    const DELAY: Duration = Duration::from_millis(500);

    pub fn new(is_wanted: bool) -> Self {
        Self { bar: ProgressBar::hidden(), start: Instant::now(), is_wanted: is_wanted && io::stderr().is_terminal() }
    }

    pub fn set(&self, done: f64, total: Option<usize>) {
        if !self.is_wanted || self.start.elapsed() < Self::DELAY {
            return;
        }
        if self.bar.is_hidden() {
            let template = if total.is_some() {
                "{wide_bar} {percent:>3}%  {msg}  {eta} left"
            } else {
                "{spinner} {msg}  {elapsed}"
            };
            self.bar.set_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()));
            self.bar.set_length(total.map_or(u64::MAX, |total| total as u64 * Self::STEPS));
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
            set_showing(Some(self.bar.clone()));
        }
        self.bar.set_message(count_of(done as usize, "frame"));
        self.bar.set_position((done * Self::STEPS as f64) as u64);
    }
}

fn set_showing(bar: Option<ProgressBar>) {
    if let Ok(mut showing) = BAR.lock() {
        *showing = bar;
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
        set_showing(None);
    }
}
