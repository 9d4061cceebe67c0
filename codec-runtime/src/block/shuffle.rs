//! Any layout as a program of byte permutations, which makes a cache line at a time.
//!
//! Splitting rows and joining them are the same thing here: each byte of the outputs is a byte of the same row of an
//! input, or a constant. The pattern repeats after a group of rows.

/// The bytes of a vector register, and of a cache line.
pub(super) const LINE: usize = 64;

/// Where a byte of an output's row comes from.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// An input, and a byte of its row.
    Input(usize, usize),
    Constant(u8),
}

/// A line's worth of bytes in one of the inputs or outputs.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub stream: usize,
    /// In the first group.
    pub offset: usize,
    /// From one group to the next.
    pub advance: usize,
}

impl Window {
    /// How many groups a stream of this length has room for.
    fn groups_in(&self, len: usize) -> usize {
        len.checked_sub(self.offset + LINE).map_or(0, |spare| spare / self.advance + 1)
    }
}

/// How one line of an output is made.
pub(super) struct Line {
    pub window: Window,
    pub constants: [u8; LINE],
    /// For each byte, its place in the window that it comes from.
    pub indices: [u8; LINE],
    /// Each with a bit for the bytes that it supplies.
    pub sources: Vec<(Window, u64)>,
}

impl Line {
    fn new(window: Window, row: &[Origin], inputs: &[usize], group_rows: usize) -> Self {
        let mut line = Self { window, constants: [0; LINE], indices: [0; LINE], sources: Vec::new() };
        let mut wanted = Vec::with_capacity(LINE);
        for (byte, at) in (window.offset..window.offset + LINE).enumerate() {
            match row[at % row.len()] {
                Origin::Input(stream, within) => wanted.push((stream, at / row.len() * inputs[stream] + within, byte)),
                Origin::Constant(value) => line.constants[byte] = value,
            }
        }
        wanted.sort_unstable();
        for (stream, offset, byte) in wanted {
            if !line.sources.last().is_some_and(|(last, _)| last.stream == stream && offset < last.offset + LINE) {
                line.sources.push((Window { stream, offset, advance: group_rows * inputs[stream] }, 0));
            }
            if let Some((source, bits)) = line.sources.last_mut() {
                (line.indices[byte], *bits) = ((offset - source.offset) as u8, *bits | 1 << byte);
            }
        }
        line
    }
}

/// The lines of one group.
pub(super) struct Shuffle {
    pub group_rows: usize,
    /// The rows before the first whole line of some output, which are not made.
    pub leading_rows: usize,
    pub lines: Vec<Line>,
}

impl Shuffle {
    /// `inputs` are the sizes of their rows. An output has the origin of each byte of its row, and its address, by
    /// which its lines are aligned.
    pub(super) fn new(inputs: &[usize], outputs: &[(Vec<Origin>, usize)]) -> Self {
        let alignment = outputs.iter().map(|(row, _)| row.len().trailing_zeros()).fold(LINE.ilog2(), u32::min);
        let mut shuffle = Self { group_rows: LINE >> alignment, leading_rows: 0, lines: Vec::new() };
        for (stream, (row, address)) in outputs.iter().enumerate().filter(|(_, (row, _))| !row.is_empty()) {
            let (first, advance) = (address.wrapping_neg() % LINE, shuffle.group_rows * row.len());
            let line = |offset| Line::new(Window { stream, offset, advance }, row, inputs, shuffle.group_rows);
            shuffle.lines.extend((first..first + advance).step_by(LINE).map(line));
            shuffle.leading_rows = shuffle.leading_rows.max(first.div_ceil(row.len()));
        }
        shuffle
    }

    /// In how many groups every window lies inside its stream.
    pub(super) fn groups_in(&self, inputs: &[&[u8]], outputs: &[&mut [u8]]) -> usize {
        let sources = self.lines.iter().flat_map(|line| &line.sources);
        let in_inputs = sources.map(|(window, _)| window.groups_in(inputs[window.stream].len()));
        let in_outputs = self.lines.iter().map(|line| line.window.groups_in(outputs[line.window.stream].len()));
        in_inputs.chain(in_outputs).min().unwrap_or(0)
    }
}
