//! The levels of a page that holds whole rows without nulls: how to recognise them, and how to write them.
//!
//! Levels come in runs. Each starts with a varint whose lowest bit says whether the run packs groups of eight
//! levels, or repeats the one level that follows.

/// Whether the first `count` definition levels are stored as repetitions of `level`.
pub(super) fn all_repeat(mut levels: &[u8], count: usize, level: u8) -> bool {
    let mut done = 0;
    while done < count {
        match next_run(&mut levels) {
            Some(LevelRun::Repeated { len, level: found }) if found == level => done += len,
            _ => return false,
        }
    }
    true
}

/// Whether `count` repetition levels of one bit describe lists of `width`: a 0, and then 1 for each further item.
pub(super) fn are_even_lists(mut levels: &[u8], count: usize, width: usize) -> bool {
    // The bits of a group of eight at which lists start, if one starts at the first.
    let starts = (0..8).step_by(width).fold(0_u8, |bits, bit| bits | 1 << bit);
    let mut done = 0_usize;
    while done < count {
        let mut to_next_start = done.next_multiple_of(width) - done;
        match next_run(&mut levels) {
            Some(LevelRun::Repeated { len, level: 0 }) if to_next_start == 0 && (len == 1 || width == 1) => done += len,
            Some(LevelRun::Repeated { len, level: 1 }) if len <= to_next_start => done += len,
            Some(LevelRun::Packed(groups)) => {
                for &group in groups.iter().take((count - done).div_ceil(8)) {
                    let zeros = if to_next_start < 8 { starts << to_next_start } else { 0 };
                    // Each bit has to be 1 but those of `zeros`. The shift drops any beyond `count`.
                    let padding = 8 - (count - done).min(8);
                    if (group ^ !zeros) << padding != 0 {
                        return false;
                    }
                    to_next_start = to_next_start + zeros.count_ones() as usize * width - 8;
                    done += 8;
                }
            }
            _ => return false,
        }
    }
    count.is_multiple_of(width)
}

/// Appends the repetition and the definition levels of a version 1 page with `count` numbers in lists of `width`.
pub(super) fn write_even_lists(count: usize, width: usize, page: &mut Vec<u8>) {
    let groups = count.div_ceil(8);
    let level = |item: usize| u8::from(!item.is_multiple_of(width));
    let group = |index: usize| (0..8).map(|bit| level(8 * index + bit) << bit).sum::<u8>();
    // After `width` groups the pattern starts again.
    let pattern: Vec<u8> = (0..width.min(groups)).map(group).collect();
    write_run(groups << 1 | 1, &pattern.repeat(groups.div_ceil(width))[..groups], page);
    write_run(count << 1, &[1], page);
}

/// Appends levels that are one run, after their length.
fn write_run(mut header: usize, body: &[u8], page: &mut Vec<u8>) {
    let mut varint = Vec::new();
    while header >= 0x80 {
        varint.push(header as u8 | 0x80);
        header >>= 7;
    }
    varint.push(header as u8);
    page.extend(((varint.len() + body.len()) as u32).to_le_bytes());
    page.extend(varint);
    page.extend(body);
}

enum LevelRun<'a> {
    Repeated {
        len: usize,
        level: u8,
    },
    /// A byte for each group, which is right only for levels of one bit.
    Packed(&'a [u8]),
}

fn next_run<'a>(levels: &mut &'a [u8]) -> Option<LevelRun<'a>> {
    let mut header = 0;
    for shift in [0, 7, 14, 21] {
        let byte = *levels.split_off_first()?;
        header |= usize::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return match header & 1 {
                0 => Some(LevelRun::Repeated { len: header >> 1, level: *levels.split_off_first()? }),
                _ => levels.split_off(..header >> 1).map(LevelRun::Packed),
            };
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn packed(levels: &[u8]) -> Vec<u8> {
        let group = |levels: &[u8]| levels.iter().rev().fold(0, |bits, level| bits << 1 | level);
        let header = (levels.len().div_ceil(8) as u8) << 1 | 1;
        [header].into_iter().chain(levels.chunks(8).map(group)).collect()
    }

    #[test]
    fn one_wrong_level_makes_packed_lists_uneven() {
        for width in 1..20 {
            let mut levels: Vec<u8> = (0..5 * width).map(|item| u8::from(item % width > 0)).collect();
            assert!(are_even_lists(&packed(&levels), levels.len(), width));
            for wrong in 0..levels.len() {
                levels[wrong] ^= 1;
                assert!(!are_even_lists(&packed(&levels), levels.len(), width), "{width}, {wrong}");
                levels[wrong] ^= 1;
            }
        }
    }

    #[test]
    fn repeated_levels_must_end_with_their_list() {
        let list_of_20 = [&packed(&[0, 1, 1, 1, 1, 1, 1, 1])[..], &[12 << 1, 1]].concat();
        assert!(are_even_lists(&list_of_20.repeat(2), 40, 20));
        assert!(!are_even_lists(&list_of_20.repeat(2), 40, 10));
        assert!(!are_even_lists(&list_of_20, 40, 20));
    }

    #[test]
    fn a_null_or_too_few_levels_are_noticed() {
        assert!(all_repeat(&[9 << 1, 1, 3 << 1, 1], 12, 1));
        assert!(!all_repeat(&[9 << 1, 1, 3 << 1, 0], 12, 1));
        assert!(!all_repeat(&[9 << 1, 1], 12, 1));
    }
}
