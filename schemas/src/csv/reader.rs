//! A CSV file as a frame. Opening it reads every row once, to count and type them, and holds none.

use std::ops::Range;

use codec_runtime::format::{Input, StoredFrame, StoredTable};
use codec_runtime::text::{count_lines, excerpt};
use codec_runtime::{Error, Result, TableInfo};
use rayon::prelude::*;

use super::cell::Spelling;
use super::columns::{Columns, counted};
use super::heading::Heading;
use super::pieces::{Piece, TextFile};
use super::records::is_line_end;
use super::survey::{Survey, Tally};
use super::table::SurveyedFile;
use super::{ReadOptions, names};

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<StoredFrame> {
    let file = TextFile::open(input)?;
    let head = file.head()?;
    check_is_text(&head)?;
    let spelling = Spelling { decimal: options.decimal, missing: options.missing.clone() };
    let heading = Heading::find(&head, &spelling, options, input)?;
    let is_unicode = file.start > 0 || file.encoding.unit() > 1;
    let names = names::from_fields(&heading.names, options.code_page.filter(|_| !is_unicode), input)?;

    let above = &head[..heading.end];
    let offset = file.start + file.encoding.stored_len(above) as u64;
    let start = Piece { offset, len: 0, first_line: count_lines(above) + 1 };
    let mut table = SurveyedFile { file, dialect: heading.dialect, spelling, pieces: Vec::new(), columns: Vec::new() };
    let survey;
    (survey, table.pieces) = survey_rows(&table, start, names.len(), input)?;
    let Columns { kept, mut omitted } = Columns::judge(&survey, &heading, &names, options, input)?;

    let mut skipped = heading.skipped;
    skipped.append(survey.comments);
    if let Tally { count: count @ 1.., first_line } = skipped {
        omitted.insert(0, format!("{} of titles or comments, from line {first_line} on", counted(count, "line")));
    }
    if let Tally { count: count @ 1.., first_line } = survey.bare_rows {
        input.warn(format_args!("skipping {} of bare separators, from line {first_line} on", counted(count, "row")));
    }
    let info = TableInfo::new("particles", survey.rows, kept.iter().map(|(_, info)| info.clone()).collect());
    table.columns = kept;
    let mut frame = StoredFrame::new(None, vec![StoredTable::new(info, table)?]);
    frame.omitted = omitted;
    Ok(frame)
}

fn check_is_text(head: &[u8]) -> Result<()> {
    if head.trim_ascii().is_empty() {
        return Err(Error::truncated("the file is empty"));
    }
    // Further down, a NUL is a fault in one field, or the tail of a file whose writer was killed.
    match head.split(is_line_end).next().is_some_and(|line| line.contains(&0)) {
        true => Err(Error::invalid("the file is not text: it has NUL bytes").at_line(1)),
        false => Ok(()),
    }
}

type Pieces = Vec<(Range<usize>, Piece)>;

/// Surveys the pieces that follow `cursor`, as many at a time as keep all cores busy.
fn survey_rows(table: &SurveyedFile, mut cursor: Piece, width: usize, input: &Input) -> Result<(Survey, Pieces)> {
    let (mut whole, mut pieces) = (Survey::new(width), Vec::new());
    // Each piece has a survey of every column.
    let wave_len = ((1 << 18) / width.max(1)).clamp(1, 8 * rayon::current_num_threads());
    loop {
        let cut = std::iter::from_fn(|| table.file.cut(&mut cursor, table.dialect).transpose());
        let mut wave: Vec<(Piece, Vec<u8>)> = cut.take(wave_len).collect::<Result<_>>()?;
        match wave.last_mut() {
            None => return Ok((whole, pieces)),
            Some((piece, text)) if input.salvages() => drop_unended_line(text, piece.first_line, input),
            Some(_) => {}
        }
        let survey = |(piece, text): &(Piece, Vec<u8>)| {
            Survey::of(text, piece.first_line, width, table.dialect, &table.spelling)
        };
        let surveys: Vec<Result<Survey>> = wave.par_iter().map(survey).collect();
        for ((piece, _), survey) in wave.iter().zip(surveys) {
            let first = whole.rows;
            whole.append(survey?);
            pieces.push((first..whole.rows, *piece));
        }
    }
}

/// A line that has no end may have lost the last digits of a number.
fn drop_unended_line(text: &mut Vec<u8>, first_line: u64, input: &Input) {
    let end = text.iter().rposition(is_line_end).map_or(0, |last| last + 1);
    if !text[end..].trim_ascii().is_empty() {
        let line = first_line + count_lines(&text[..end]);
        input.warn(format_args!("salvage leaves out line {line}, which has no end: {}", excerpt(&text[end..])));
        text.truncate(end);
    }
}
