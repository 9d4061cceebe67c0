//! The loops that run a [`Shuffle`] with AVX2 or AVX-512.

use std::arch::x86_64::*;
use std::ops::Range;

use super::shuffle::{ByteOrigin, LINE, Line, Shuffle};
use super::steps::{CellPlace, Step, UNROLLED, steps};

/// Instructions that this processor has: only [`available`](Self::available) makes one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instructions {
    is_512: bool,
}

impl Instructions {
    /// The fastest first.
    pub(crate) fn available() -> impl Iterator<Item = Self> {
        let has_512 = is_x86_feature_detected!("avx512bw") && is_x86_feature_detected!("avx512vbmi");
        let sets = [(has_512, Self { is_512: true }), (is_x86_feature_detected!("avx2"), Self { is_512: false })];
        sets.into_iter().filter_map(|(is_there, set)| is_there.then_some(set))
    }
}

/// A window of 64 bytes, and a bit for each byte of the line that it supplies.
type Masked = (CellPlace, u64);
/// Two windows of 16 bytes, each for one half of a register, and the indices of their bytes.
type Pair = ([CellPlace; 2], [u8; 32]);

enum Steps {
    /// Those of each line.
    Avx512(Vec<Vec<Step<Masked>>>),
    /// Those of each half of a line.
    Avx2(Vec<Vec<Step<Pair>>>),
}

/// A layout as a program for this processor.
pub(crate) struct Vectorised {
    shuffle: Shuffle,
    steps: Steps,
    bypasses_cache: bool,
}

impl Vectorised {
    /// `inputs` are the sizes of their rows. An output has the origin of each byte of its row, and its address.
    pub(crate) fn new(
        instructions: Instructions,
        inputs: &[usize],
        outputs: &[(Vec<ByteOrigin>, usize)],
        bypasses_cache: bool,
    ) -> Self {
        let shuffle = Shuffle::new(if instructions.is_512 { 64 } else { 16 }, inputs, outputs);
        let (lines, masked) = (shuffle.lines.iter(), |line: &Line| {
            line.sources.iter().map(|(window, bits)| (window.into(), *bits)).collect()
        });
        let steps = match instructions.is_512 {
            true => Steps::Avx512(steps(&shuffle, lines.map(masked).collect())),
            false => Steps::Avx2(steps(&shuffle, lines.flat_map(|line| [pairs(line, 0), pairs(line, 1)]).collect())),
        };
        Self { shuffle, steps, bypasses_cache }
    }

    /// Makes the rows that it returns, and perhaps parts of their neighbours.
    pub(crate) fn run(&self, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) -> Range<usize> {
        let (lines, groups) = (&self.shuffle.lines, self.shuffle.groups_in(inputs, outputs) / UNROLLED * UNROLLED);
        let inputs: Vec<*mut u8> = inputs.iter().map(|input| input.as_ptr().cast_mut()).collect();
        let outputs: Vec<*mut u8> = outputs.iter_mut().map(|output| output.as_mut_ptr()).collect();
        let is_aligned =
            |Line { window, .. }: &Line| (outputs[window.stream].addr() + window.offset).is_multiple_of(LINE);
        let bypasses_cache = self.bypasses_cache && lines.iter().all(is_aligned);
        let lines: Vec<_> = lines.iter().map(|line| (line, CellPlace::from(&line.window))).collect();
        let work = Work { lines: &lines, inputs: &inputs, outputs: &outputs, groups, bypasses_cache };
        // SAFETY: the steps were made for instructions that the processor has, and `groups_in` has checked their windows.
        // Those of an output advance by whole lines, so they stay aligned. The fence orders stores that bypass the cache.
        unsafe {
            match &self.steps {
                Steps::Avx512(steps) => work.with_avx512(steps),
                Steps::Avx2(steps) => work.with_avx2(steps),
            }
            _mm_sfence();
        }
        let end = groups * self.shuffle.group_rows;
        self.shuffle.leading_rows.min(end)..end
    }
}

/// The windows of the two quarters that make this half of a line, side by side.
fn pairs(line: &Line, half: usize) -> Vec<Pair> {
    /// An index that yields 0.
    const NOTHING: u8 = 0x80;
    let quarter = |quarter: usize| line.sources.iter().filter(move |(_, bits)| (bits >> (16 * quarter)) as u16 != 0);
    let (mut low, mut high) = (quarter(2 * half), quarter(2 * half + 1));
    let pair = || {
        let (low, high) = (low.next(), high.next());
        let ((low, low_bits), (high, high_bits)) = (low.or(high)?, high.or(low)?);
        let index = |byte: usize| if (low_bits | high_bits) >> byte & 1 == 1 { line.indices[byte] } else { NOTHING };
        Some(([low.into(), high.into()], std::array::from_fn(|byte| index(32 * half + byte))))
    };
    std::iter::from_fn(pair).collect()
}

/// In so many groups, every window lies inside its stream. Those of the outputs are aligned if they bypass the cache.
#[derive(Clone, Copy)]
struct Work<'a> {
    lines: &'a [(&'a Line, CellPlace)],
    /// They are only read.
    inputs: &'a [*mut u8],
    outputs: &'a [*mut u8],
    groups: usize,
    bypasses_cache: bool,
}

impl Work<'_> {
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
    unsafe fn with_avx512(self, steps: &[Vec<Step<Masked>>]) {
        for first in (0..self.groups).step_by(UNROLLED) {
            for ((line, output), steps) in self.lines.iter().zip(steps) {
                // SAFETY: a line's own arrays are a register long, and `Work` vouches for the windows.
                unsafe {
                    let indices = _mm512_loadu_si512(line.indices.as_ptr().cast());
                    let mut made = [_mm512_loadu_si512(line.constants.as_ptr().cast()); UNROLLED];
                    for Step { permutation: (place, bits), coming } in steps {
                        _mm_prefetch::<_MM_HINT_T0>(coming.in_pass(self.inputs, first)[0]);
                        for (made, window) in made.iter_mut().zip(place.in_pass(self.inputs, first)) {
                            *made = _mm512_mask_permutexvar_epi8(*made, *bits, indices, _mm512_loadu_si512(window));
                        }
                    }
                    for (made, room) in made.into_iter().zip(output.in_pass(self.outputs, first)) {
                        if self.bypasses_cache {
                            _mm512_stream_si512(room, made)
                        } else {
                            _mm512_storeu_si512(room, made)
                        }
                    }
                }
            }
        }
    }

    #[target_feature(enable = "avx2")]
    unsafe fn with_avx2(self, steps: &[Vec<Step<Pair>>]) {
        for first in (0..self.groups).step_by(UNROLLED) {
            for ((line, output), steps) in self.lines.iter().zip(steps.as_chunks::<2>().0) {
                // SAFETY: as in `with_avx512`.
                unsafe {
                    let mut halves = [[_mm256_setzero_si256(); UNROLLED]; 2];
                    for (half, made) in halves.iter_mut().enumerate() {
                        *made = [_mm256_loadu_si256(line.constants[32 * half..].as_ptr().cast()); UNROLLED];
                        for Step { permutation: ([low, high], indices), coming } in &steps[half] {
                            _mm_prefetch::<_MM_HINT_T0>(coming.in_pass(self.inputs, first)[0]);
                            let (low, high) = (low.in_pass(self.inputs, first), high.in_pass(self.inputs, first));
                            let indices = _mm256_loadu_si256(indices.as_ptr().cast());
                            for (group, made) in made.iter_mut().enumerate() {
                                let bytes = _mm256_loadu2_m128i(high[group], low[group]);
                                *made = _mm256_or_si256(*made, _mm256_shuffle_epi8(bytes, indices));
                            }
                        }
                    }
                    for (group, room) in output.in_pass::<__m256i>(self.outputs, first).into_iter().enumerate() {
                        for (room, made) in [(room, halves[0][group]), (room.add(1), halves[1][group])] {
                            if self.bypasses_cache {
                                _mm256_stream_si256(room, made)
                            } else {
                                _mm256_storeu_si256(room, made)
                            }
                        }
                    }
                }
            }
        }
    }
}
