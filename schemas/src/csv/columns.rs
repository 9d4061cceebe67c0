//! The verdict on each column of a survey: its type, or why it is left out or refused.

use std::collections::BTreeMap;

use codec_runtime::format::{Buffers, Codebook, Input};
use codec_runtime::text::{TextBlock, TextColumn, count_of, excerpt};
use codec_runtime::{ColumnInfo, DType, Error, ErrorKind, Hint, Limits, Result, Setting};

use super::cell::ValueSpelling;
use super::heading::Heading;
use super::survey::{ColumnSurvey, Example, MarkUse, Survey};
use super::{Decimal, ReadOptions, Separator};

/// How to settle the decimal mark, after these words.
fn decimal_advice(start: &str) -> Hint {
    let choices = ["point", "comma"].map(|mark| Setting::option("decimal", mark));
    Hint::new(format_args!("{start}{{}} or {{}} says which mark is the decimal one"), choices)
}

#[derive(Default)]
pub(super) struct JudgedColumns {
    /// The columns of numbers, each with the index of its field.
    pub kept: Vec<(usize, ColumnInfo)>,
    /// The columns of text, likewise.
    pub labels: Vec<(usize, String)>,
    /// What the frame will lack.
    pub omitted: Vec<String>,
}

/// The first number with one of the decimal marks, among all columns of numbers.
struct MarkEvidence<'a> {
    /// The number, quoted for a message.
    number: String,
    line: u64,
    column: &'a str,
    /// Whether any number proves that the mark does not group thousands.
    is_certain: bool,
}

impl MarkEvidence<'_> {
    fn refusal(&self, message: String) -> Error {
        Error::invalid(message).at_line(self.line).in_field(self.column).suggest(decimal_advice(""))
    }
}

impl JudgedColumns {
    pub(super) fn judge(
        survey: &Survey,
        heading: &Heading,
        names: &[String],
        options: &ReadOptions,
        input: &Input,
    ) -> Result<Self> {
        let skipped = listed_columns(names, options.skip_columns.as_deref(), "to skip")?;
        let floats = listed_columns(names, options.floats.as_deref(), "to read as floats")?;
        let mut columns = Self::default();
        for (field, (name, column)) in names.iter().zip(&survey.columns).enumerate() {
            let is_padding = heading.names[field].is_empty() && column.missing.count == survey.rows as u64;
            if is_padding || skipped.contains(&name.as_str()) {
                continue;
            }
            // Among numbers, `true` is a text like any other.
            let stray_boolean = if column.has_numbers { column.boolean.as_ref() } else { None };
            if let Some(text) = column.text.as_ref().or(stray_boolean) {
                // Steels are called `S355` and `304`, and atoms `CA` and `1`.
                let is_mostly_text = 2 * column.texts > survey.rows as u64 - column.missing.count;
                check_text(name, text, column.has_numbers && !is_mostly_text, options)?;
                if column.has_numbers {
                    input.warn(format_args!("`{name}` has more text than numbers; reading both as labels"));
                }
                columns.labels.push((field, name.clone()));
            } else {
                let is_listed = floats.contains(&name.as_str());
                let is_float = is_listed || (is_coordinate(name) && !column.has_long_integers);
                let dtype = if is_float { DType::F64 } else { dtype_of(column) };
                columns.keep(field, name, dtype, column, input);
            }
        }
        if columns.kept.is_empty() {
            let hint = Hint::new("{} says what parts the fields", [Setting::option("separator", "")]);
            let mut error = Error::invalid("no column holds numbers").suggest(hint);
            if let Some(text) = survey.columns.iter().find_map(|column| column.text.as_ref()) {
                error = error.at_line(text.line);
            }
            return Err(error);
        }
        if options.decimal.is_none() {
            columns.check_marks(survey, heading.dialect.separator, input)?;
        }
        Ok(columns)
    }

    /// The mark that the numbers have. A file with both has been refused.
    pub(super) fn decimal(&self, survey: &Survey) -> Decimal {
        let has_commas = self.kept.iter().any(|(field, _)| survey.columns[*field].comma.any.is_some());
        if has_commas { Decimal::Comma } else { Decimal::Point }
    }

    /// Leaves out the columns of text whose first rows show them to be identifiers or remarks, too many to hold.
    pub(super) fn drop_varied_labels(&mut self, block: &TextBlock, limits: &Limits) -> Result<()> {
        const SAMPLE_FIELDS: usize = 1 << 16;
        const LEAST_ROWS: usize = 100;
        let share = SAMPLE_FIELDS / self.labels.len().max(1);
        let rows = block.len().min(share.max(LEAST_ROWS));
        let columns: Vec<TextColumn> =
            self.labels.iter().map(|(field, name)| TextColumn::labels(name, *field)).collect();
        let sample = block.load(0..rows, &Vec::from_iter(&columns), &mut Buffers::default())?;
        for (labels, column) in std::mem::take(&mut self.labels).into_iter().zip(sample) {
            let mut codebook = Codebook::new(limits);
            codebook.codes_of(&column)?;
            if codebook.is_too_varied(rows, block.len()) {
                self.omitted.push(format!("the text column `{}`, whose texts nearly all differ", column.name()));
            } else {
                self.labels.push(labels);
            }
        }
        Ok(())
    }

    /// Both kinds of column, in the order of the file.
    pub(super) fn in_order(&self) -> Vec<TextColumn> {
        let mut by_field = BTreeMap::new();
        for (field, info) in &self.kept {
            by_field.insert(field, TextColumn::numbers(&info.name, info.dtype, [*field]));
        }
        for (field, name) in &self.labels {
            by_field.insert(field, TextColumn::labels(name, *field));
        }
        by_field.into_values().collect()
    }

    fn keep(&mut self, field: usize, name: &str, dtype: DType, column: &ColumnSurvey, input: &Input) {
        if dtype == DType::F64 && column.has_long_integers {
            self.omitted.push(format!("the last digits of the integers in `{name}`, which has to be f64"));
        }
        if column.missing.count > 0 {
            let rows = count_of(column.missing.count, "row");
            let line = column.missing.first_line;
            input.warn(format_args!("`{name}` has no value in {rows}, from line {line} on; reading NaN"));
        }
        self.kept.push((field, ColumnInfo::new(name, dtype, 1)));
    }

    fn evidence(&self, survey: &Survey, mark: fn(&ColumnSurvey) -> &MarkUse) -> Option<MarkEvidence<'_>> {
        let uses = || self.kept.iter().map(|(field, info)| (mark(&survey.columns[*field]), &info.name));
        let examples = uses().filter_map(|(mark, name)| Some((mark.any.as_ref()?, name)));
        let (first, column) = examples.min_by_key(|(example, _)| example.line)?;
        let is_certain = uses().any(|(mark, _)| mark.is_certain);
        Some(MarkEvidence { number: excerpt(&first.text), line: first.line, column, is_certain })
    }

    /// A file has one decimal mark, and some number has to prove that it does not group thousands.
    fn check_marks(&self, survey: &Survey, separator: Separator, input: &Input) -> Result<()> {
        let point = self.evidence(survey, |column| &column.point);
        let comma = self.evidence(survey, |column| &column.comma);
        match (point, comma) {
            (Some(MarkEvidence { number, line, .. }), Some(comma)) => {
                let message = format!("{} has a comma, and {number} in line {line} has a point", comma.number);
                Err(comma.refusal(message))
            }
            (None, Some(comma)) if !comma.is_certain => {
                let message = format!("the comma in {} could be decimal, or could group thousands", comma.number);
                Err(comma.refusal(message))
            }
            // Where semicolons are usual, so are points between thousands.
            (Some(point), None) if !point.is_certain && separator == Separator::Semicolon => {
                let MarkEvidence { number, line, .. } = point;
                let guess = format!(
                    "reading the point in {number} in line {line} as decimal, though it could group thousands; "
                );
                input.advise(decimal_advice(&guess));
                Ok(())
            }
            _ => Ok(()),
        }
    }
}

/// These are floats even where a frame has only whole numbers, as when particles start at rest.
fn is_coordinate(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    name.strip_suffix(['x', 'y', 'z']).is_some_and(|vector| ["", "v", "position_", "velocity_"].contains(&vector))
}

fn listed_columns<'a>(names: &[String], list: Option<&'a str>, purpose: &str) -> Result<Vec<&'a str>> {
    let Some(list) = list else { return Ok(Vec::new()) };
    let exists = |wanted: &str| names.iter().any(|name| name == wanted);
    // A name may itself hold a comma.
    let listed: Vec<&str> = if exists(list) { vec![list] } else { list.split(',').collect() };
    if let Some(name) = listed.iter().find(|name| !exists(name)) {
        let error = Error::new(ErrorKind::Missing, format_args!("there is no column `{name}` {purpose}"));
        return Err(error.with_candidates(name, names.iter().map(String::as_str)));
    }
    Ok(listed)
}

/// Refuses a column whose text is more likely a number gone wrong.
fn check_text(name: &str, text: &Example, is_among_numbers: bool, options: &ReadOptions) -> Result<()> {
    let is_number_with = |decimal| !ValueSpelling { decimal: Some(decimal), missing: None }.read(&text.text).is_word();
    let could_be_number = is_number_with(Decimal::Point) || is_number_with(Decimal::Comma);
    let hint = if could_be_number && options.decimal.is_some() {
        Hint::new("it has another decimal mark than {} says", [Setting::option("decimal", "")])
    } else if could_be_number {
        decimal_advice("its digits seem grouped in thousands: ")
    } else if is_among_numbers {
        let settings = [Setting::option("missing", "TEXT"), Setting::option("skip-columns", name)];
        Hint::new("{} reads such a text as NaN, and {} leaves the column out", settings)
    } else {
        return Ok(());
    };
    let error = Error::invalid(format_args!("expected a number, found {}", excerpt(&text.text)));
    Err(error.at_line(text.line).in_field(name).suggest(hint))
}

/// Integers get 32 bits where they can: a typed view widens those to `f64`, and C++ prints 2.0 as `2`.
fn dtype_of(column: &ColumnSurvey) -> DType {
    fn holds<T: TryFrom<i128>>((least, greatest): (i128, i128)) -> bool {
        T::try_from(least).is_ok() && T::try_from(greatest).is_ok()
    }
    match column.integers {
        _ if column.has_floats || column.missing.count > 0 => DType::F64,
        _ if column.boolean.is_some() => DType::U8,
        _ if !column.has_numbers => DType::F64,
        range if holds::<u32>(range) => DType::U32,
        range if holds::<i32>(range) => DType::I32,
        range if holds::<i64>(range) => DType::I64,
        range if holds::<u64>(range) => DType::U64,
        _ => DType::F64,
    }
}
