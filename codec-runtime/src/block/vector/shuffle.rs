//! Any layout as a program of byte permutations, which makes a cache line at a time.
//!
//! Splitting rows and joining them are the same thing here: each byte of the outputs is a byte of the same row of an
//! input, or a constant. The pattern repeats after a group of rows.

/// The bytes of a cache line.
pub(crate) const LINE: usize = 64;

/// Where a byte of an output's row comes from.
#[derive(Clone, Copy)]
pub(crate) enum ByteOrigin {
    /// An input, and a byte of its row.
    Input(usize, usize),
    Constant(u8),
}

/// A line's worth of bytes of one of the inputs or outputs.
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

/// The lines of one group.
pub(super) struct Shuffle {
    pub group_rows: usize,
    /// The rows before the first whole line of some output, which are not made.
    pub leading_rows: usize,
    pub lines: Vec<Line>,
    /// The window that lies furthest in each input that is used.
    pub last_sources: Vec<Window>,
}

impl Shuffle {
    /// An output's lines are aligned by its address.
    pub(super) fn new(inputs: &[usize], outputs: &[(Vec<ByteOrigin>, usize)]) -> Self {
        let alignment = outputs.iter().map(|(row, _)| row.len().trailing_zeros()).fold(LINE.ilog2(), u32::min);
        let mut shuffle =
            Self { group_rows: LINE >> alignment, leading_rows: 0, lines: Vec::new(), last_sources: Vec::new() };
        for (stream, (row, address)) in outputs.iter().enumerate().filter(|(_, (row, _))| !row.is_empty()) {
            let first = address.wrapping_neg() % LINE;
            let advance = shuffle.group_rows * row.len();
            for offset in (first..first + advance).step_by(LINE) {
                shuffle.push(Window { stream, offset, advance }, row, inputs);
            }
            shuffle.leading_rows = shuffle.leading_rows.max(first.div_ceil(row.len()));
        }
        let sources = || shuffle.lines.iter().flat_map(|line| &line.sources).map(|(window, _)| *window);
        let last = |stream| sources().filter(|window| window.stream == stream).max_by_key(|window| window.offset);
        shuffle.last_sources = (0..inputs.len()).filter_map(last).collect();
        shuffle
    }

    fn push(&mut self, window: Window, row: &[ByteOrigin], inputs: &[usize]) {
        let mut line = Line { window, constants: [0; LINE], indices: [0; LINE], sources: Vec::new() };
        let mut wanted = Vec::with_capacity(LINE);
        for (byte, at) in (window.offset..window.offset + LINE).enumerate() {
            match row[at % row.len()] {
                ByteOrigin::Input(stream, within) => {
                    wanted.push((stream, at / row.len() * inputs[stream] + within, byte));
                }
                ByteOrigin::Constant(value) => line.constants[byte] = value,
            }
        }
        wanted.sort_unstable();
        for mut rest in wanted.chunk_by(|a, b| a.0 == b.0) {
            while let [(stream, first, _), ..] = *rest {
                let taken = rest.partition_point(|&(_, offset, _)| offset < first + LINE);
                let mut bits = 0;
                for &(_, offset, byte) in &rest[..taken] {
                    line.indices[byte] = (offset - first) as u8;
                    bits |= 1 << byte;
                }
                let advance = self.group_rows * inputs[stream];
                line.sources.push((Window { stream, offset: first, advance }, bits));
                rest = &rest[taken..];
            }
        }
        self.lines.push(line);
    }

    /// In how many groups every window lies inside its stream.
    pub(super) fn groups_in(&self, inputs: &[&[u8]], outputs: &[&mut [u8]]) -> usize {
        let in_inputs = self.last_sources.iter().map(|window| window.groups_in(inputs[window.stream].len()));
        let in_outputs = self.lines.iter().map(|line| line.window.groups_in(outputs[line.window.stream].len()));
        in_inputs.chain(in_outputs).min().unwrap_or(0)
    }
}
