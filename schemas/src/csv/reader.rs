//! A CSV file as a frame. Opening it looks at every row once, to count and type them, and holds none.

use codec_runtime::format::{Input, StoredFrame};
use codec_runtime::text::{Fields, Piece, TextBlock, TextFile, count_lines, count_of, excerpt};
use codec_runtime::{Error, Result};

use super::cell::ValueSpelling;
use super::columns::JudgedColumns;
use super::comments::Comments;
use super::heading::Heading;
use super::names::Decoder;
use super::records::is_line_end;
use super::survey::Survey;
use super::syntax::{SurveyedSyntax, changed_file};
use super::{ReadOptions, names};

/// The lines that tell a file's separator and header, besides comments.
const HEAD_LINES: usize = 50;

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<StoredFrame> {
    let file = TextFile::open(input)?;
    let head = file.head(HEAD_LINES, count_head_lines)?;
    check_is_text(&head)?;
    let spelling = ValueSpelling { decimal: options.decimal, missing: options.missing.clone() };
    let heading = Heading::find(&head, &spelling, options, input)?;
    let code_page = if file.is_unicode() { None } else { options.code_page };
    let names = names::from_fields(&heading.names, code_page, input)?;

    let (survey, pieces) = survey_rows(&file, &head, &heading, &spelling, input)?;
    let mut columns = JudgedColumns::judge(&survey, &heading, &names, options, input)?;
    let decimal = options.decimal.unwrap_or_else(|| columns.decimal(&survey));
    let decoder = Decoder { code_page, input: input.clone() };
    let syntax = SurveyedSyntax { dialect: heading.dialect, spelling, decimal, decoder };
    let block = TextBlock::new(file, pieces, names.len(), syntax).explaining(|_| changed_file());
    columns.drop_varied_labels(&block, input.limits())?;

    let mut frame = StoredFrame::new(None, vec![block.table("particles", columns.in_order())?]);
    let mut skipped = heading.skipped;
    skipped.append(survey.comments);
    if skipped.count > 0 {
        let lines = count_of(skipped.count, "line");
        frame.omitted.push(format!("{lines} of titles or comments, from line {} on", skipped.first_line));
    }
    frame.omitted.extend(columns.omitted);
    let bare = survey.bare_rows;
    if bare.count > 0 {
        let rows = count_of(bare.count, "row");
        input.warn(format_args!("skipping {rows} of bare separators, from line {} on", bare.first_line));
    }
    Ok(frame)
}

fn count_head_lines(head: &[u8]) -> usize {
    let comments = Comments::of(head);
    let lines = head.split(is_line_end).map(<[u8]>::trim_ascii);
    lines.filter(|line| !line.is_empty() && !comments.include(line)).take(HEAD_LINES).count()
}

fn check_is_text(head: &[u8]) -> Result<()> {
    if head.trim_ascii().is_empty() {
        return Err(Error::truncated("the file is empty"));
    }
    // Further down, a NUL is a fault in one field, or the tail of a file whose writer was killed.
    let first_line = head.split(is_line_end).next().unwrap_or_default();
    if first_line.contains(&0) {
        return Err(Error::invalid("the file is not text: it has NUL bytes").at_line(1));
    }
    Ok(())
}

fn survey_rows(
    file: &TextFile,
    head: &[u8],
    heading: &Heading,
    spelling: &ValueSpelling,
    input: &Input,
) -> Result<(Survey, Vec<Piece>)> {
    let dialect = heading.dialect;
    let width = heading.names.len();
    let inspect = |text: &[u8], first_line, fields: &mut Fields| {
        let text = if input.salvages() { without_unended_line(text, first_line, input) } else { text };
        fields.reset(width, 0);
        let survey = Survey::of(text, first_line, dialect, spelling, fields)?;
        Ok((survey.rows, survey))
    };
    let mut whole = Survey::new(width);
    let above = &head[..heading.end];
    let pieces = file.survey(above, |lines| dialect.whole_records(lines), inspect, |survey| whole.append(survey))?;
    Ok((whole, pieces))
}

/// A line that has no end may have lost the last digits of a number.
fn without_unended_line<'a>(text: &'a [u8], first_line: u64, input: &Input) -> &'a [u8] {
    let (ended, rest) = text.split_at(text.iter().rposition(is_line_end).map_or(0, |last| last + 1));
    if !rest.trim_ascii().is_empty() {
        let line = first_line + count_lines(ended);
        input.warn(format_args!("salvage leaves out line {line}, which has no end: {}", excerpt(rest)));
    }
    ended
}
