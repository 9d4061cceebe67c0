//! Rows of words that hold lists: a length, and so many words, which are passed over.

use std::cell::Cell;
use std::ops::Range;

use super::blanks::{Taken, find_rows};
use super::scan::push_word_bounds;
use super::{Fault, Fields, Syntax, TextBlock, excerpt, parse_number};
use crate::source::Input;
use crate::{Error, Result};

#[derive(Clone)]
struct WordsWithLists {
    width: usize,
    /// The number of fields before each list.
    lists: Vec<usize>,
}

/// The start and the end of each word.
type Words<'a> = &'a [[u32; 2]];

impl WordsWithLists {
    /// Hands out the fields of the row that `words` start with. Returns its length in words, if it is whole.
    fn walk_row(&self, text: &[u8], words: Words, mut field: impl FnMut(Range<usize>)) -> Result<Option<usize>, Fault> {
        let span = |&[start, end]: &[u32; 2]| start as usize..end as usize;
        let mut rest = words;
        let mut fields_before = 0;
        for &place in &self.lists {
            let Some((fields, [length, after @ ..])) = rest.split_at_checked(place - fields_before) else {
                return Ok(None);
            };
            fields.iter().map(span).for_each(&mut field);
            fields_before = place;
            let word = &text[span(length)];
            let Some(count) = parse_number::<u32>(word) else {
                let error = Error::invalid(format_args!("expected the length of a list, found {}", excerpt(word)));
                return Err(Fault { offset: span(length).start, error });
            };
            let Some(after) = after.get(count as usize..) else { return Ok(None) };
            rest = after;
        }
        let Some((fields, after)) = rest.split_at_checked(self.width - fields_before) else { return Ok(None) };
        fields.iter().map(span).for_each(field);
        Ok(Some(words.len() - after.len()))
    }

    fn take(&self, text: &[u8], is_rest: bool, most: usize) -> Result<Taken, Fault> {
        let bounds = word_bounds(text);
        let mut words: Words = bounds.as_chunks().0;
        // A word that reaches the end of this text may go on.
        if let [whole @ .., [_, end]] = words
            && *end as usize == text.len()
            && !is_rest
        {
            words = whole;
        }
        let mut taken = Taken { len: 0, rows: 0 };
        while taken.rows < most {
            let Some(count @ 1..) = self.walk_row(text, words, drop)? else { break };
            taken = Taken { len: words[count - 1][1] as usize, rows: taken.rows + 1 };
            words = &words[count..];
        }
        Ok(taken)
    }
}

fn word_bounds(text: &[u8]) -> Vec<u32> {
    let mut bounds = Vec::new();
    push_word_bounds(text, &mut bounds);
    bounds
}

impl Syntax for WordsWithLists {
    fn split(&self, text: &[u8], fields: &mut Fields) -> Result<(), Fault> {
        let bounds = word_bounds(text);
        let mut words: Words = bounds.as_chunks().0;
        while let Some(count) = self.walk_row(text, words, |field| fields.push(field))? {
            fields.end_row();
            words = &words[count..];
        }
        fields.drop_row();
        Ok(())
    }
}

impl TextBlock {
    /// Like [`words`](Self::words), for rows with a list after so many of their fields.
    pub(crate) fn words_with_lists(
        input: &Input,
        offset: u64,
        rows: usize,
        width: usize,
        lists: &[usize],
    ) -> Result<Self> {
        if lists.is_empty() {
            return Self::words(input, offset, rows, width);
        }
        let syntax = WordsWithLists { width, lists: lists.to_vec() };
        let (pieces, is_ended) =
            find_rows(input, offset, rows, width, |text, is_rest, most| syntax.take(text, is_rest, most))?;
        Self::found(input, offset, pieces, width, syntax, is_ended)
    }

    /// How many such rows are certain to be whole, in a text that is cut off.
    pub(crate) fn count_whole_rows(input: &Input, offset: u64, rows: usize, width: usize, lists: &[usize]) -> usize {
        let syntax = WordsWithLists { width, lists: lists.to_vec() };
        let count = Cell::new(0);
        // The walk ends with the fault that the caller has met already.
        _ = find_rows(input, offset, rows, width, |text, _, most| {
            syntax.take(text, false, most).inspect(|taken| count.set(count.get() + taken.rows))
        });
        count.get()
    }
}
