//! The loop that runs a [`Shuffle`] with AVX-512.

use std::arch::x86_64::*;
use std::ops::Range;

use super::shuffle::{ByteOrigin, LINE, Line, Shuffle};
use super::steps::{CellPlace, Step, UNROLLED, steps};

/// Shows that the processor has AVX-512 with byte permutations, since only [`detect`](Self::detect) makes one.
#[derive(Clone, Copy, Debug)]
pub(in crate::block) struct Avx512(());

impl Avx512 {
    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx512bw") && is_x86_feature_detected!("avx512vbmi")).then_some(Self(()))
    }

    /// On AMD's processors, tiles with AVX2 beat a program for every layout of the benchmark.
    pub fn is_fastest(self) -> bool {
        let vendor = __cpuid(0);
        [vendor.ebx, vendor.edx, vendor.ecx].map(u32::to_le_bytes).as_flattened() != b"AuthenticAMD"
    }
}

/// A window of 64 bytes, and a bit for each byte of the line that it supplies.
type Masked = (CellPlace, u64);

/// A layout as a program for this processor.
pub(in crate::block) struct Program {
    shuffle: Shuffle,
    /// Those of each line.
    steps: Vec<Vec<Step<Masked>>>,
    bypasses_cache: bool,
}

impl Program {
    /// `inputs` are the sizes of their rows. An output has the origin of each byte of its row, and its address.
    pub fn new(_: Avx512, inputs: &[usize], outputs: &[(Vec<ByteOrigin>, usize)], bypasses_cache: bool) -> Self {
        let shuffle = Shuffle::new(inputs, outputs);
        let masked = |line: &Line| line.sources.iter().map(|(window, bits)| (window.into(), *bits)).collect();
        let steps = steps(&shuffle, shuffle.lines.iter().map(masked).collect());
        Self { shuffle, steps, bypasses_cache }
    }

    /// Makes the rows that it returns, and perhaps parts of their neighbours.
    pub fn run(&self, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) -> Range<usize> {
        let lines = &self.shuffle.lines;
        let groups = self.shuffle.groups_in(inputs, outputs) / UNROLLED * UNROLLED;
        let inputs: Vec<*mut u8> = inputs.iter().map(|input| input.as_ptr().cast_mut()).collect();
        let outputs: Vec<*mut u8> = outputs.iter_mut().map(|output| output.as_mut_ptr()).collect();
        let is_aligned =
            |Line { window, .. }: &Line| (outputs[window.stream].addr() + window.offset).is_multiple_of(LINE);
        let bypasses_cache = self.bypasses_cache && lines.iter().all(is_aligned);
        let lines: Vec<_> = lines.iter().map(|line| (line, CellPlace::from(&line.window))).collect();
        let work = Work { lines: &lines, inputs: &inputs, outputs: &outputs, groups, bypasses_cache };
        // SAFETY: `new` took an `Avx512`, so the processor has the instructions. `groups_in` has compared the furthest
        // window of each input, and every line of each output, with that slice's length. The lines advance by whole
        // lines, so they stay aligned if those of the first group are. The fence orders stores that bypass the cache.
        unsafe {
            work.with_avx512(&self.steps);
            _mm_sfence();
        }
        let end = groups * self.shuffle.group_rows;
        self.shuffle.leading_rows.min(end)..end
    }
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
    /// # Safety
    ///
    /// The processor has these instructions, `steps` belong to the lines, and what the struct says of its groups is true.
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
    unsafe fn with_avx512(self, steps: &[Vec<Step<Masked>>]) {
        for first in (0..self.groups).step_by(UNROLLED) {
            for ((line, output), steps) in self.lines.iter().zip(steps) {
                // SAFETY: a line's own arrays are a register long. `groups` is a multiple of `UNROLLED`, so each group of
                // this pass is below it, and the caller vouches that the windows of those lie inside their streams.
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
}
