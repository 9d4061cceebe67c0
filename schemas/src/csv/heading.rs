//! What stands above the particles: titles, comments and the column names. Where it is unclear, the user decides.

use std::ops::Range;

use codec_runtime::format::Input;
use codec_runtime::text::{Fields, excerpt};
use codec_runtime::{Error, ErrorKind, Hint, Result, Setting};

use super::cell::ValueSpelling;
use super::records::{Dialect, RecordRole, Records, is_line_end, unclosed_quote};
use super::sample::{FieldKind, Sample, SampleLine};
use super::survey::LineTally;
use super::{Header, ReadOptions, Separator, names};

/// How a file begins.
pub(super) struct Heading {
    pub dialect: Dialect,
    /// The header's field for each column. It is empty where there is none.
    pub names: Vec<Vec<u8>>,
    /// The offset in the head at which the rows start.
    pub end: usize,
    /// The lines above the rows, besides the header.
    pub skipped: LineTally,
}

struct Search<'a> {
    head: &'a [u8],
    sample: &'a Sample,
    options: &'a ReadOptions,
    input: &'a Input,
}

impl Heading {
    pub(super) fn find(head: &[u8], spelling: &ValueSpelling, options: &ReadOptions, input: &Input) -> Result<Self> {
        let sample = match options.separator.or(declared_separator(head)) {
            Some(separator) => Sample::new(head, separator, spelling, options),
            None => Sample::best(head, spelling, options),
        };
        input.limits().check_columns(sample.width as u64)?;
        let search = Search { head, sample: &sample, options, input };
        let (header, end) = search.header_and_end()?;
        let mut names = header.map(|line| search.names(line)).unwrap_or_default();
        names.resize(names.len().max(sample.width), Vec::new());
        input.limits().check_columns(names.len() as u64)?;
        let skipped = search.skipped(header, end);
        Ok(Self { dialect: sample.dialect, names, end, skipped })
    }
}

/// Excel takes the separator from a first line such as `sep=;`.
fn declared_separator(head: &[u8]) -> Option<Separator> {
    let [byte] = head.split(is_line_end).next()?.strip_prefix(b"sep=")? else { return None };
    Separator::ALL.into_iter().find(|separator| separator.byte() == *byte)
}

impl<'a> Search<'a> {
    /// The header, if there is one, and the offset at which the rows start.
    fn header_and_end(&self) -> Result<(Option<&'a SampleLine>, usize)> {
        let Self { sample, options, .. } = *self;
        let body = || sample.lines.iter().filter(|line| !line.is_comment && line.number >= sample.lowest_row);
        if let Some(line) = options.first_row
            && body().next().is_none()
        {
            return Err(bad_line_option("first-row", "names a line beyond the first rows of the file", line));
        }
        if let Some(number) = options.header_line() {
            let header = sample.lines.iter().find(|line| line.number == number);
            let header = header.ok_or_else(|| bad_line_option("header", "names a line that has no text", number))?;
            return Ok((Some(header), body().next().map_or(header.span.end, |line| line.span.start)));
        }
        let Some(first) = body().next() else {
            return Err(match sample.unclosed {
                Some(line) => unclosed_quote(line),
                None => Error::invalid("the file has no rows and no column names, only comments or blanks"),
            });
        };
        let start = match (options.first_row, options.header) {
            (Some(_), _) => Some(first),
            (None, Some(_)) => body().find(|line| line.has(FieldKind::Number)),
            (None, None) => body().find(|line| sample.is_particle(line)),
        };
        if options.header == Some(Header::None) {
            return Ok((None, start.unwrap_or(first).span.start));
        }
        if let Some(start) = start {
            self.check_one_table(start)?;
            return self.header_above(start);
        }
        // No line is a particle, as in an empty frame.
        match body().find(|line| sample.is_names(line)) {
            Some(header) => Ok((Some(header), header.span.end)),
            None => Ok((None, first.span.start)),
        }
    }

    /// Like [`header_and_end`](Self::header_and_end), given the first particle.
    fn header_above(&self, start: &'a SampleLine) -> Result<(Option<&'a SampleLine>, usize)> {
        let sample = self.sample;
        let above = || sample.lines.iter().take_while(|line| line.number < start.number);
        let text_above: Vec<&SampleLine> = above().filter(|line| !line.is_comment).collect();
        let is_told = self.options.first_row.is_some();
        let rows_below = |header: &SampleLine| if is_told { start.span.start } else { header.span.end };
        let nearest = above().last();
        // Below a full header, an odd line is rather a row of units.
        let follows_names = |line: &SampleLine| {
            text_above.iter().any(|upper| upper.number + 1 == line.number && sample.is_names(upper))
        };
        let is_odd_header = |line: &SampleLine| self.lacks_row_names(line) || self.with_units(line).is_some();
        if let Some(line) = nearest
            && is_odd_header(line)
            && !follows_names(line)
        {
            return Ok((Some(line), rows_below(line)));
        }
        if let Some(place) = text_above.iter().rposition(|line| sample.is_names(line)) {
            let header = text_above[place];
            if let Some(rival) = text_above[..place].last()
                && rival.number + 1 == header.number
                && sample.is_names(rival)
            {
                return Err(self.two_headers(rival, header, start));
            }
            if !is_told
                && let Some(units) = text_above.get(place + 1)
                && !units.has(FieldKind::Number)
                && sample.has_text_for_numbers(units)
            {
                return Err(self.two_headers(header, units, start));
            }
            return Ok((Some(header), rows_below(header)));
        }
        let comment = nearest.filter(|line| line.is_comment && sample.is_names(line));
        if comment.is_none() {
            self.check_decimal_commas(text_above.last().copied())?;
        }
        if !is_told
            && let Some(line) = text_above.last()
            && !self.is_title(line)
        {
            return Err(self.unclear(line, start));
        }
        match comment {
            // Any sentence has words between blanks.
            Some(line) if sample.dialect.separator == Separator::Blanks || sample.width == 1 => {
                self.warn_of_guess(&format!("the column names from the comment in line {}", line.number), line.number);
            }
            None if self.counts_columns(start) => {
                let guess = format!("line {} for a particle, though it could number the columns", start.number);
                self.warn_of_guess(&guess, start.number);
            }
            _ => {}
        }
        Ok((comment, start.span.start))
    }

    /// Refuses a second header that an empty line parts from the rows above it.
    fn check_one_table(&self, start: &SampleLine) -> Result<()> {
        let sample = self.sample;
        let body: Vec<&SampleLine> = sample.lines.iter().filter(|line| !line.is_comment).collect();
        for [before, line] in body.array_windows() {
            let is_apart = before.number >= start.number && line.number > before.number + 1;
            if is_apart && sample.width > 1 && sample.is_names(line) {
                let message = format!("a second table begins with {}", self.quote(line.span.clone()));
                let advice =
                    Hint::new("{} reads it, and skips what is above", [Setting::option("header", line.number)]);
                return Err(Error::invalid(message).at_line(line.number).suggest(advice));
            }
        }
        Ok(())
    }

    /// Says what is taken for what, where `line` may or may not be the header.
    fn warn_of_guess(&self, guess: &str, line: u64) {
        let message = format!("taking {guess}; {{}} or none settles it");
        self.input.advise(Hint::new(message, [Setting::option("header", line)]));
    }

    /// The names in this header, from the first column on.
    fn names(&self, header: &SampleLine) -> Vec<Vec<u8>> {
        if let Some(names) = self.with_units(header) {
            return names;
        }
        let mut names = self.fields(header);
        if self.lacks_row_names(header) {
            if !self.has_quoted_row_names() {
                let message = format!(
                    "line {} lacks one name; taking it for that of the first column, which numbers the rows; \
                     {{}} names the columns from the first on",
                    header.number
                );
                self.input.advise(Hint::new(message, [Setting::option("header", header.number)]));
            }
            names.insert(0, Vec::new());
        }
        names
    }

    /// Whether the line names all columns but a first one of row names, as R's `write.table` has it.
    fn lacks_row_names(&self, line: &SampleLine) -> bool {
        let is_all_names = line.kinds.iter().all(|&kind| kind == FieldKind::Text);
        if line.is_comment || !is_all_names || line.kinds.len() + 1 != self.sample.width {
            return false;
        }
        let is_quoted = self.head[line.span.clone()].trim_ascii_start().starts_with(b"\"");
        if is_quoted && self.has_quoted_row_names() {
            return true;
        }
        // Without quotes it is a guess. One word is rather a title, and `id` is the name of such a column.
        let first_name = self.fields(line).swap_remove(0).to_ascii_lowercase();
        let names_the_numbers = first_name.ends_with(b"id") || first_name.ends_with(b"index");
        self.options.header.is_none() && line.extent() > 1 && !names_the_numbers && self.has_numbered_rows()
    }

    /// Whether the first field of each row is in quotes, though not every field is.
    fn has_quoted_row_names(&self) -> bool {
        let is_labelled = |row: &SampleLine| {
            let text = self.head[row.span.clone()].trim_ascii_start();
            text.starts_with(b"\"") && text.iter().filter(|&&byte| byte == b'"').count() < 2 * self.sample.width
        };
        self.sample.has_numbers() && self.sample.rows().all(is_labelled)
    }

    /// Whether the rows begin with 1, 2, 3 and so on.
    fn has_numbered_rows(&self) -> bool {
        let rows = || self.sample.rows().take(20).zip(1_u32..);
        rows().count() > 1 && rows().all(|(row, number)| self.fields(row)[0] == number.to_string().as_bytes())
    }

    /// The names in a line such as `x [m] y [m] T (K)`, where blanks part both the names and their units.
    fn with_units(&self, line: &SampleLine) -> Option<Vec<Vec<u8>>> {
        let sample = self.sample;
        if sample.dialect.separator != Separator::Blanks || !line.is_words() || line.extent() <= sample.width {
            return None;
        }
        let mut names: Vec<Vec<u8>> = Vec::new();
        for word in self.fields(line) {
            match (names.last_mut(), word.as_slice()) {
                (Some(name), [b'[', .., b']'] | [b'(', .., b')']) => name.extend([b' '].into_iter().chain(word)),
                _ => names.push(word),
            }
        }
        (names.len() == sample.width).then_some(names)
    }

    fn is_title(&self, line: &SampleLine) -> bool {
        let is_one_field = line.extent() == 1 && line.has(FieldKind::Text);
        let is_sentence = self.sample.dialect.separator == Separator::Blanks && line.has(FieldKind::Text);
        is_one_field || (is_sentence && !self.sample.fits(line))
    }

    /// pandas writes `0,1,2` above columns that have no names.
    fn counts_columns(&self, line: &SampleLine) -> bool {
        let fields = self.fields(line);
        let labels = fields.strip_prefix(&[Vec::new()]).unwrap_or(&fields);
        labels.len() > 1
            && labels.iter().zip(0..).all(|(label, index): (_, usize)| *label == index.to_string().as_bytes())
    }

    /// `12,5` alone in its line is one number or two, and only a header of two names tells.
    fn check_decimal_commas(&self, above: Option<&SampleLine>) -> Result<()> {
        let is_open = self.options.separator.is_none() && self.options.decimal.is_none();
        let as_one = || Sample::new(self.head, Separator::Semicolon, &ValueSpelling::default(), self.options);
        let is_pairs = self.sample.dialect.separator == Separator::Comma && self.sample.fields == 2;
        if !(is_open && is_pairs && as_one().is_all_numbers()) {
            return Ok(());
        }
        let doubt = "the rows could be two columns, or one with decimal commas";
        let advice = "{} or {} settles it";
        let choices = [Setting::option("separator", "comma"), Setting::option("decimal", "comma")];
        match above {
            Some(line) => Err(Error::invalid(doubt).at_line(line.number).suggest(Hint::new(advice, choices))),
            None => {
                self.input.advise(Hint::new(format_args!("{doubt}; reading two; {advice}"), choices));
                Ok(())
            }
        }
    }

    fn two_headers(&self, upper: &SampleLine, lower: &SampleLine, start: &SampleLine) -> Error {
        let message = format!(
            "this line ({}) and the next ({}) could both be the header, as with a row of units or of group names",
            self.quote(upper.span.clone()),
            self.quote(lower.span.clone())
        );
        let header = |line| Setting::option("header", line);
        let choices = [header(upper.number), Setting::option("first-row", start.number), header(lower.number)];
        Error::invalid(message).at_line(upper.number).suggest(Hint::new("choose {} {}, or {}", choices))
    }

    fn unclear(&self, line: &SampleLine, start: &SampleLine) -> Error {
        let cause = if !self.sample.fits(line) {
            format!("it has {} fields, and the rows have {}", line.extent(), self.sample.width)
        } else if line.has(FieldKind::Number) {
            "it has both text and numbers".into()
        } else {
            "it does not name every column".into()
        };
        let message = format!("{} is neither a header nor a particle: {cause}", self.quote(line.span.clone()));
        let choices = [Setting::option("header", line.number), Setting::option("first-row", start.number)];
        let advice = Hint::new("{} takes it for the names, and {} skips it", choices);
        Error::invalid(message).at_line(line.number).suggest(advice)
    }

    fn quote(&self, span: Range<usize>) -> String {
        excerpt(self.head[span].trim_ascii())
    }

    fn fields(&self, line: &SampleLine) -> Vec<Vec<u8>> {
        let mut records = Records::new(&self.head[line.span.clone()], self.sample.dialect, line.number);
        let mut fields = Fields::default();
        records.advance(&mut fields);
        records.texts(&fields).take(line.extent()).map(names::text_of).collect()
    }

    fn skipped(&self, header: Option<&SampleLine>, end: usize) -> LineTally {
        let mut records = Records::new(&self.head[..end], self.sample.dialect, 1);
        let mut fields = Fields::default();
        let mut skipped = LineTally::default();
        while let Some(role) = records.advance(&mut fields) {
            let line = records.line();
            let is_used = header.is_some_and(|header| header.number == line)
                || (line == 1 && declared_separator(self.head).is_some());
            if role != RecordRole::Bare && !is_used {
                skipped.add(line);
            }
        }
        skipped
    }
}

/// The error for an option whose line is of no use.
fn bad_line_option(key: &str, fault: &str, line: u64) -> Error {
    let message = Hint::new(format_args!("{{}} {fault}"), [Setting::option(key, "")]);
    Error::naming(ErrorKind::Invalid, message).at_line(line)
}
