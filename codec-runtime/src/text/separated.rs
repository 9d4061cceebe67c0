//! The usual case of a table with separators, checked and split 64 bytes at a time.
//!
//! Both methods only ever save time: what they decline, a format goes through field by field.

use super::Fields;
use super::scan::{BLOCK, for_each_block, matches, push_offsets};

impl Fields {
    /// Adds all rows of `text` if it is simple, and says whether it is. Otherwise it adds none. No row may be there yet.
    ///
    /// In a simple text every line is ended, and has exactly [`width`](Self::width) fields between separators. No field
    /// is empty, or has a blank, a control character, or one of `!"#$%/`, which could start a quote or a comment.
    ///
    /// ```
    /// let mut fields = codec_runtime::text::Fields::default();
    /// fields.reset(2, 0);
    /// assert!(fields.push_simple_rows(b"Ar,1.5\r\nNe,-2\r\n", b','));
    /// assert_eq!(fields.column(1).collect::<Vec<_>>(), [3..6, 11..13]);
    /// ```
    pub fn push_simple_rows(&mut self, text: &[u8], separator: u8) -> bool {
        let lines = push_field_bounds(text, separator, &mut self.bounds);
        let ends_line = |row: &[[u32; 2]]| matches!(text.get(row[row.len() - 1][1] as usize), Some(b'\n' | b'\r'));
        // If each row ends a line and there are no other line ends, every line is a row.
        let is_simple = self.width > 0
            && lines.is_some_and(|lines| lines * self.width == self.spans().len())
            && self.spans().chunks_exact(self.width).all(ends_line);
        if is_simple {
            self.rows = self.spans().len() / self.width;
        } else {
            self.bounds.clear();
        }
        is_simple
    }

    /// For each column of a simple text, whether all its fields are certain to be modest decimals with a point or none.
    ///
    /// A modest decimal has fewer than 16 digits before its point, and at most two in its exponent.
    pub fn decimal_columns(&self, text: &[u8], separator: u8) -> Vec<bool> {
        let mut is_decimal = vec![true; self.width];
        let mut grammar = DecimalGrammar::default();
        let mut fields = self.spans().iter().zip((0..self.width).cycle()).peekable();
        let verdicts = &mut is_decimal;
        for_each_block(
            text,
            b'\n',
            #[inline(always)]
            move |block_start, block| {
                let mut faults = grammar.faults(block, separator);
                while faults != 0 {
                    // A field that ends too early has its fault in the byte after it.
                    let offset = block_start + faults.trailing_zeros() as usize;
                    while fields.next_if(|([_, end], _)| (*end as usize) < offset).is_some() {}
                    let Some(&(_, column)) = fields.peek() else { return false };
                    verdicts[column] = false;
                    faults &= faults - 1;
                }
                true
            },
        );
        is_decimal
    }
}

/// Appends the start and the end of each field, and returns the number of lines. `None` if a field is not simple.
fn push_field_bounds(text: &[u8], separator: u8, bounds: &mut Vec<u32>) -> Option<usize> {
    let mut after_stop = Shifter::set();
    let mut after_return = Shifter::default();
    let mut outcome = Some(0);
    let lines = &mut outcome;
    for_each_block(
        text,
        b'\n',
        #[inline(always)]
        move |offset, block| {
            let in_text = u64::MAX.unbounded_shr(BLOCK.saturating_sub(text.len() - offset) as u32);
            let returns = matches(block, [(b'\r', b'\r')]);
            let feeds = matches(block, [(b'\n', b'\n')]);
            let stops = returns | feeds | matches(block, [(separator, separator)]);
            let second_halves = feeds & after_return.next(returns);
            let follows_stop = after_stop.next(stops);
            let empty_fields = stops & follows_stop & !second_halves;
            let special = matches(block, [(0, b'%'), (b'/', b'/')]) & !stops;
            if (empty_fields | special) & in_text != 0 {
                *lines = None;
                return false;
            }
            let line_ends = (returns | feeds) & !second_halves & in_text;
            *lines = lines.map(|earlier| earlier + line_ends.count_ones() as usize);
            push_offsets(stops ^ follows_stop, offset, bounds);
            true
        },
    );
    outcome
}

/// Moves the masks of one block after another up by a byte.
#[derive(Default)]
struct Shifter(u64);

impl Shifter {
    /// As if the byte before the text were in the mask.
    fn set() -> Self {
        Self(1)
    }

    /// The bytes that directly follow one in `mask`.
    #[inline(always)]
    fn next(&mut self, mask: u64) -> u64 {
        mask << 1 | std::mem::replace(&mut self.0, mask >> (BLOCK - 1))
    }
}

/// Follows runs of digits from one block into the next.
#[derive(Default)]
struct Runs(bool);

impl Runs {
    /// The digits in the runs that begin at `starts`, and the byte after each run.
    #[inline(always)]
    fn next(&mut self, starts: u64, digits: u64) -> (u64, u64) {
        // Adding a bit to a run of ones clears them all, and carries into the bit above.
        let (sum, carries) = digits.carrying_add(starts & digits, self.0);
        self.0 = carries;
        (digits & !sum, sum & !digits)
    }
}

/// Checks `-12.5e-03` and the like. Only the first digits are not optional.
#[derive(Default)]
struct DecimalGrammar {
    after_field: Shifter,
    after_digit: Shifter,
    after_point: Shifter,
    after_letter: Shifter,
    after_sign: Shifter,
    after_exponent_sign: Shifter,
    after_exponent_digits: [Shifter; 2],
    fractions: Runs,
    exponents: Runs,
}

impl DecimalGrammar {
    /// The bytes of the next block that break the grammar.
    #[inline(always)]
    fn faults(&mut self, block: &[u8; BLOCK], separator: u8) -> u64 {
        let stops = matches(block, [(separator, separator), (b'\n', b'\n'), (b'\r', b'\r')]);
        let digits = matches(block, [(b'0', b'9')]);
        let points = matches(block, [(b'.', b'.')]);
        let letters = matches(block, [(b'e', b'e'), (b'E', b'E')]);
        let signs = matches(block, [(b'-', b'-'), (b'+', b'+')]);

        let within_field = self.after_field.next(!stops);
        let after_digit = self.after_digit.next(digits);
        let after_point = self.after_point.next(points);
        let after_letter = self.after_letter.next(letters);
        let after_sign = self.after_sign.next(signs);
        let (fraction, after_fraction) = self.fractions.next(after_point, digits);
        let exponent_starts = after_letter | self.after_exponent_sign.next(signs & after_letter);
        let (exponent, after_exponent) = self.exponents.next(exponent_starts, digits);
        let second_in_exponent = exponent & self.after_exponent_digits[0].next(exponent);
        let third_in_exponent = exponent & self.after_exponent_digits[1].next(second_in_exponent);

        // Of 15 or more digits in a row, 8 lie in one block.
        let mut long_whole = digits & !fraction;
        for shift in [1, 2, 4] {
            long_whole &= long_whole << shift;
        }

        let unknown = !(stops | digits | points | letters | signs);
        let misplaced =
            (points | letters) & !after_digit | points & after_fraction | signs & within_field & !after_letter;
        let unfinished = (after_point | after_sign) & !digits | after_letter & !(digits | signs);
        unknown | misplaced | unfinished | after_exponent & !stops | third_in_exponent | long_whole
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WIDTH: usize = 3;

    /// Rows of decimals, in which about one byte is changed.
    fn text(random: &mut fastrand::Rng) -> String {
        let mut text = String::new();
        let line_end = ["\n", "\r\n", "\r"][random.usize(..3)];
        for _ in 0..random.usize(1..9) {
            let field = |_| {
                let number = (random.f64() - 0.5) * 10_f64.powi(random.i32(-3..7));
                [format!("{number}"), format!("{number:.0}"), format!("{number:+.3E}")][random.usize(..3)].clone()
            };
            text += &([(); WIDTH].map(field).join(",") + line_end);
        }
        let changes = ["", ",", "\n", "\r", ".", "-", "e", "7", "e100", " ", "\"", "#", "x", "1234567890123456"];
        for _ in 0..random.usize(..3).min(text.len()) {
            let place = random.usize(..text.len());
            text.replace_range(place..place + random.usize(..2), changes[random.usize(..changes.len())]);
        }
        text
    }

    fn simple_rows(text: &str) -> Option<Vec<Vec<String>>> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let rows = text.split_terminator('\n').map(|line| line.split(',').map(String::from).collect::<Vec<_>>());
        let is_simple = |field: &String| !field.is_empty() && !field.contains([' ', '"', '#']);
        let is_ended = text.is_empty() || text.ends_with('\n');
        rows.map(|row| (row.len() == WIDTH && row.iter().all(is_simple)).then_some(row))
            .collect::<Option<_>>()
            .filter(|_| is_ended)
    }

    /// The number of its whole digits, if it is a modest decimal apart from those.
    fn whole_digits(field: &str) -> Option<usize> {
        fn unsigned(text: &str) -> &str {
            text.strip_prefix(['-', '+']).unwrap_or(text)
        }
        let (number, exponent) = unsigned(field).split_once(['e', 'E']).unwrap_or((unsigned(field), "0"));
        let (whole, fraction) = number.split_once('.').unwrap_or((number, "0"));
        let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let exponent = unsigned(exponent);
        ([whole, fraction, exponent].into_iter().all(is_digits) && exponent.len() <= 2).then_some(whole.len())
    }

    #[test]
    fn masks_agree_with_a_plain_reading() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut verdicts = [0; 2];
        for _ in 0..10_000 {
            let text = text(&mut random);
            let mut fields = Fields::default();
            fields.reset(WIDTH, 0);
            let expected = simple_rows(&text);
            assert_eq!(fields.push_simple_rows(text.as_bytes(), b','), expected.is_some(), "{text:?}");
            let Some(rows) = expected else { continue };
            for (column, is_decimal) in fields.decimal_columns(text.as_bytes(), b',').into_iter().enumerate() {
                assert!(fields.column(column).map(|field| &text[field]).eq(rows.iter().map(|row| &row[column])));
                let has_fewer =
                    |most| rows.iter().all(|row| whole_digits(&row[column]).is_some_and(|count| count < most));
                assert!(if is_decimal { has_fewer(16) } else { !has_fewer(8) }, "column {column} of {text:?}");
                verdicts[usize::from(is_decimal)] += 1;
            }
        }
        assert!(verdicts.iter().all(|&count| count > 1000), "{verdicts:?}");
    }
}
