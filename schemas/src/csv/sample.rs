//! The first lines of a file, as each separator would split them. The one that makes a table of numbers is meant.

use std::collections::BTreeMap;
use std::ops::Range;

use codec_runtime::text::Fields;

use super::cell::{FieldValue, ValueSpelling};
use super::comments::Comments;
use super::records::{Dialect, RecordRole, Records};
use super::{Decimal, ReadOptions, Separator};

const SAMPLE_LINES: usize = 1000;
/// A longer table above another one is data, and is not skipped unasked.
const MOST_SUMMARY_ROWS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FieldKind {
    Empty,
    Missing,
    Number,
    Text,
}

pub(super) struct SampleLine {
    pub number: u64,
    /// Its place in the text. That of a comment starts after the mark.
    pub span: Range<usize>,
    pub is_comment: bool,
    pub kinds: Vec<FieldKind>,
    /// The digits in its numbers.
    digits: usize,
}

impl SampleLine {
    fn of(records: &Records<'_>, fields: &Fields, spelling: &ValueSpelling) -> Self {
        let mut kinds = Vec::new();
        let mut digits = 0;
        for field in records.texts(fields) {
            kinds.push(match spelling.read(field) {
                FieldValue::Empty => FieldKind::Empty,
                FieldValue::Missing => FieldKind::Missing,
                FieldValue::Text | FieldValue::Boolean(_) => FieldKind::Text,
                FieldValue::Integer(_) | FieldValue::Float(..) => {
                    digits += field.iter().filter(|byte| byte.is_ascii_digit()).count();
                    FieldKind::Number
                }
            });
        }
        Self { number: records.line(), span: records.span(), is_comment: false, kinds, digits }
    }

    /// The comment at `span`, split like a row: it may hold the column names.
    fn of_comment(text: &[u8], span: Range<usize>, number: u64, dialect: Dialect) -> Option<Self> {
        let marks = dialect.comments.mark_len(&text[span.clone()]);
        let span = span.start + marks..span.end;
        let mut records = Records::new(&text[span.clone()], dialect, number);
        let mut fields = Fields::default();
        if records.advance(&mut fields) != Some(RecordRole::Row) {
            return None;
        }
        Some(Self { span, is_comment: true, ..Self::of(&records, &fields, &ValueSpelling::default()) })
    }

    pub(super) fn has(&self, kind: FieldKind) -> bool {
        self.kinds.contains(&kind)
    }

    /// Whether it has words and no numbers, as a header does.
    pub(super) fn is_words(&self) -> bool {
        self.has(FieldKind::Text) && !self.has(FieldKind::Number)
    }

    /// The fields up to the last that is not empty.
    pub(super) fn extent(&self) -> usize {
        self.kinds.iter().rposition(|&kind| kind != FieldKind::Empty).map_or(0, |last| last + 1)
    }
}

pub(super) struct Sample {
    pub dialect: Dialect,
    /// Of several comments in a row, the last one only, and any that the options name.
    pub lines: Vec<SampleLine>,
    /// The line of an open quote, at which the sample ends.
    pub unclosed: Option<u64>,
    /// No particle is in a line above this one.
    pub lowest_row: u64,
    /// The usual number of fields in a row, with any after a trailing separator.
    pub fields: usize,
    /// The fields that rows fill.
    pub width: usize,
    /// Which columns are mostly numbers.
    numeric: Vec<bool>,
    /// The indices of the lines that have numbers and the usual number of fields.
    rows: Vec<usize>,
}

impl Sample {
    pub(super) fn new(head: &[u8], separator: Separator, spelling: &ValueSpelling, options: &ReadOptions) -> Self {
        let comments = if options.comments { Comments::of(head) } else { Comments::None };
        let dialect = Dialect { separator, comments };
        let mut records = Records::new(head, dialect, 1);
        let mut fields = Fields::default();
        let mut lines = Vec::new();
        let mut comment = None;
        let mut unclosed = None;
        let mut counted = 0;
        while counted < SAMPLE_LINES
            && let Some(role) = records.advance(&mut fields)
        {
            let number = records.line();
            match role {
                RecordRole::Bare => {}
                RecordRole::Comment if options.header_line() == Some(number) => {
                    lines.extend(SampleLine::of_comment(head, records.span(), number, dialect));
                    comment = None;
                }
                RecordRole::Comment => comment = Some((records.span(), number)),
                RecordRole::Row => {
                    if let Some((span, number)) = comment.take() {
                        lines.extend(SampleLine::of_comment(head, span, number, dialect));
                    }
                    lines.push(SampleLine::of(&records, &fields, spelling));
                    counted += usize::from(number >= options.lowest_row());
                }
                RecordRole::Unclosed => {
                    unclosed = Some(number);
                    break;
                }
            }
        }
        let lowest_row = match (options.header, options.first_row) {
            (None, None) => header_below_summary(&lines, head, separator).unwrap_or(0),
            _ => options.lowest_row(),
        };
        let mut sample =
            Self { dialect, lines, unclosed, lowest_row, fields: 0, width: 0, numeric: Vec::new(), rows: Vec::new() };
        sample.measure();
        sample
    }

    /// Finds the usual shape of a row. Each line votes for its length, with a vote for each number.
    fn measure(&mut self) {
        let lowest_row = self.lowest_row;
        let body = || self.lines.iter().enumerate().filter(|(_, line)| !line.is_comment && line.number >= lowest_row);
        let has_numbers = body().any(|(_, line)| line.has(FieldKind::Number));
        let candidates = || body().filter(|(_, line)| line.has(FieldKind::Number) == has_numbers);
        let mut votes_by_length = BTreeMap::new();
        for (_, line) in candidates() {
            let numbers = line.kinds.iter().filter(|&&kind| kind == FieldKind::Number).count();
            *votes_by_length.entry(line.kinds.len()).or_insert(0) += numbers.max(1);
        }
        let fields = votes_by_length.into_iter().max_by_key(|&(_, votes)| votes).map_or(0, |(length, _)| length);
        let usual: Vec<(usize, &SampleLine)> = candidates().filter(|(_, line)| line.kinds.len() == fields).collect();
        let usual = || usual.iter().copied();
        let count = |column: usize, kind| usual().filter(|(_, line)| line.kinds[column] == kind).count();
        let is_numeric = |column| count(column, FieldKind::Number) >= count(column, FieldKind::Text).max(1);
        let width = usual().map(|(_, line)| line.extent()).max().unwrap_or(0);
        self.numeric = (0..width).map(is_numeric).collect();
        if has_numbers {
            self.rows = usual().map(|(index, _)| index).collect();
        }
        self.fields = fields;
        self.width = width;
    }

    /// Whether the line has a field for each column, and only empty ones besides.
    pub(super) fn fits(&self, line: &SampleLine) -> bool {
        line.kinds.len() >= self.width && line.extent() <= self.fields
    }

    /// The kinds that the line has in the columns of numbers, with their indices.
    fn where_numeric<'a>(&'a self, line: &'a SampleLine) -> impl Iterator<Item = (usize, FieldKind)> {
        line.kinds.iter().copied().enumerate().filter(|(column, _)| self.numeric.get(*column) == Some(&true))
    }

    pub(super) fn is_particle(&self, line: &SampleLine) -> bool {
        !line.is_comment && self.fits(line) && line.has(FieldKind::Number) && !self.has_text_for_numbers(line)
    }

    pub(super) fn has_text_for_numbers(&self, line: &SampleLine) -> bool {
        self.where_numeric(line).any(|(_, kind)| kind == FieldKind::Text)
    }

    /// Whether the line could name the columns. The first may lack a name, as the index of pandas does.
    pub(super) fn is_names(&self, line: &SampleLine) -> bool {
        self.fits(line)
            && line.is_words()
            && self
                .where_numeric(line)
                .all(|(column, kind)| kind == FieldKind::Text || (column == 0 && kind == FieldKind::Empty))
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &SampleLine> {
        self.rows.iter().map(|&index| &self.lines[index])
    }

    pub(super) fn has_numbers(&self) -> bool {
        !self.rows.is_empty()
    }

    pub(super) fn is_all_numbers(&self) -> bool {
        self.has_numbers() && self.rows().all(|line| !line.has(FieldKind::Text))
    }

    /// The sample that is most like a table of numbers.
    pub(super) fn best(head: &[u8], spelling: &ValueSpelling, options: &ReadOptions) -> Self {
        let [first, others @ ..] = Separator::ALL.map(|separator| Self::new(head, separator, spelling, options));
        let most_rows = others.iter().map(|sample| sample.rows.len()).fold(first.rows.len(), usize::max);
        let rank = |sample: &Self| sample.rank(most_rows, options.decimal == Some(Decimal::Comma));
        let mut best = first;
        for other in others {
            // In a tie, the preferred separator stays.
            if rank(&other) > rank(&best) {
                best = other;
            }
        }
        best
    }

    /// What speaks for the separator, the weightiest first.
    fn rank(&self, most_rows: usize, has_decimal_commas: bool) -> impl Ord + use<> {
        let separator = self.dialect.separator;
        let is_all_numbers = self.is_all_numbers();
        // Otherwise the ragged rows `1,2` and `3` would pass as one column.
        let is_eligible = separator == Separator::Comma || self.fields > 1 || has_decimal_commas;
        let mut above = self.lines.iter().take_while(|line| line.number < self.lowest_row || !self.is_particle(line));
        let has_names = self.width > 1 && above.any(|line| self.is_names(line));
        // Blanks also find the numbers inside a text.
        let are_digits_telling = is_all_numbers || separator != Separator::Blanks;
        let digits: usize = if are_digits_telling { self.rows().map(|line| line.digits).sum() } else { 0 };
        let has_enough_rows = 2 * self.rows.len() > most_rows;
        let is_free = !(separator == Separator::Comma && has_decimal_commas);
        (is_eligible, has_enough_rows, is_all_numbers, has_names, digits, is_free, self.width > 1)
    }
}

/// The line of the header, if a small table with other names and then an empty line stand above it.
///
/// DualSPHysics puts the time and the counts there.
fn header_below_summary(lines: &[SampleLine], text: &[u8], separator: Separator) -> Option<u64> {
    let lines: Vec<&SampleLine> = lines.iter().filter(|line| !line.is_comment).collect();
    let first_row = lines.iter().position(|line| line.has(FieldKind::Number))?;
    let summary_names = lines[..first_row].last()?;
    let summary_rows = lines[first_row..].iter().take_while(|line| line.has(FieldKind::Number)).count();
    let last_row = lines[first_row + summary_rows - 1];
    let (header, rows) = lines[first_row + summary_rows..].split_first()?;

    let spelling = |line: &SampleLine| text[line.span.clone()].trim_ascii();
    let is_apart = header.number > last_row.number + 1;
    let is_other_header = header.is_words() && header.extent() > 1 && spelling(header) != spelling(summary_names);
    let is_small = summary_rows == 1 || summary_rows <= MOST_SUMMARY_ROWS.min(rows.len().saturating_sub(1));
    let heads_a_table = match rows.first() {
        Some(row) => row.has(FieldKind::Number) && row.extent() == header.extent(),
        // A frame can be empty, but a closing remark is no header.
        None => separator != Separator::Blanks && header.extent() > 2,
    };
    (is_apart && is_other_header && is_small && heads_a_table).then_some(header.number)
}
