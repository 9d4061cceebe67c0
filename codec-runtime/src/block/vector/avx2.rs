//! Transposes a [`Bundle`] with AVX2, and stores whole cache lines past the cache.

use std::arch::x86_64::*;

use super::bundle::{Bundle, SLOTS, WINDOW};
use super::shuffle::LINE;

/// The rows of one transposition. The low half of each register serves the first four, and the high half the others.
const GROUP_ROWS: usize = 8;
/// How far ahead of a join its columns are fetched.
const ROWS_AHEAD: usize = 128;

/// Gives each of the commonest bundles a loop of its own, in which the sizes are constants and cost no branches.
macro_rules! with_sizes {
    ($bundle:expr, $sizes:ident => $work:expr) => {
        match $bundle.sizes {
            $sizes @ [4, 4, 4, 4] => $work,
            $sizes @ [12, 0, 0, 4] => $work,
            $sizes @ [8, 0, 8, 0] => $work,
            $sizes @ [8, 0, _, _] => $work,
            $sizes @ [12, 0, 0, _] => $work,
            $sizes => $work,
        }
    };
}

/// Shows that the processor has AVX2 and the bit instructions of the same age, since only [`detect`](Self::detect) makes one.
#[derive(Clone, Copy, Debug)]
pub(in crate::block) struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        let has_all = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        has_all.then_some(Self(()))
    }

    /// Copies the bundle out of the first rows into the column of each slot. Returns how many of `count` it has done.
    /// The bytes that are `coming` are fetched meanwhile.
    #[inline(always)]
    pub fn split(
        self,
        bundle: &Bundle,
        rows: &[u8],
        stride: usize,
        count: usize,
        columns: &mut [&mut [u8]; SLOTS],
        coming: &[u8],
    ) -> usize {
        let groups = groups_within(bundle, rows.len(), stride, count, columns.each_ref().map(|column| column.len()));
        let columns = columns.each_mut().map(|column| column.as_mut_ptr());
        // SAFETY: `self` shows that AVX2 is there, and `groups_within` has compared the groups with each slice's length.
        unsafe { with_sizes!(bundle, sizes => split(bundle, sizes, rows.as_ptr(), stride, columns, groups, coming)) };
        groups * GROUP_ROWS
    }

    /// The reverse of [`split`](Self::split). It clears the other bytes of a window that starts with its columns.
    #[inline(always)]
    pub fn join(self, bundle: &Bundle, columns: [&[u8]; SLOTS], rows: &mut [u8], stride: usize, count: usize) -> usize {
        let groups = groups_within(bundle, rows.len(), stride, count, columns.map(<[u8]>::len));
        let columns = columns.map(<[u8]>::as_ptr);
        // SAFETY: `self` shows that AVX2 is there, and `groups_within` has compared the groups with each slice's length.
        unsafe { with_sizes!(bundle, sizes => join(bundle, sizes, columns, rows.as_mut_ptr(), stride, groups)) };
        groups * GROUP_ROWS
    }

    /// Starts to fetch these bytes into the cache.
    #[inline(always)]
    pub fn prefetch(self, bytes: &[u8]) {
        for line in bytes.chunks(LINE) {
            prefetch(line.as_ptr());
        }
    }

    /// Copies whole lines without reading `to` first, as `memcpy` does. Call [`fence`](Self::fence) before `to` is used.
    #[inline(always)]
    pub fn copy_past_cache(self, from: &[[u8; LINE]], to: &mut [[u8; LINE]]) {
        assert!(to.is_empty() || to.as_ptr().addr().is_multiple_of(LINE));
        for (from, to) in from.iter().zip(to) {
            for half in [0, LINE / 2] {
                // SAFETY: `self` shows that AVX2 is there. Each half lies inside its line, and `to` is aligned.
                unsafe {
                    let bytes = _mm256_loadu_si256(from.as_ptr().add(half).cast());
                    _mm256_stream_si256(to.as_mut_ptr().add(half).cast(), bytes);
                }
            }
        }
    }

    /// Makes what was stored past the cache visible to other threads.
    pub fn fence(self) {
        // SAFETY: every x86-64 processor has this instruction, and it touches no memory.
        unsafe { _mm_sfence() };
    }

    /// Runs `work`, which is compiled with these instructions as far as it is inlined.
    #[inline]
    pub fn enabled<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn run<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `run` needs only the five features that it enables, and `self` shows that each was detected.
        unsafe { run(work) }
    }
}

#[inline(always)]
fn prefetch(address: *const u8) {
    // SAFETY: a prefetch is only a hint, which any address may be given, and every x86-64 processor has it.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) };
}

/// How many groups of the first `count` rows have all their windows inside `len` bytes. The columns have to hold them.
#[inline(always)]
fn groups_within(bundle: &Bundle, len: usize, stride: usize, count: usize, column_lens: [usize; SLOTS]) -> usize {
    let mut rows = count;
    while rows > 0 && (rows - 1) * stride + bundle.offset + WINDOW > len {
        rows -= 1;
    }
    assert!((0..SLOTS).all(|slot| rows * bundle.sizes[slot] <= column_lens[slot]));
    rows / GROUP_ROWS
}

/// # Safety
///
/// The processor has AVX2, and the rows and each column have room for so many groups.
#[inline(always)]
unsafe fn split(
    bundle: &Bundle,
    sizes: [usize; SLOTS],
    rows: *const u8,
    stride: usize,
    columns: [*mut u8; SLOTS],
    groups: usize,
    coming: &[u8],
) {
    // SAFETY: the caller vouches for AVX2. `to_slots` is one window long. The loads are the windows of the group's
    // rows, and `store_half` writes the group's rows of each column, for both of which the caller vouches too.
    unsafe {
        let to_slots = _mm256_broadcastsi128_si256(_mm_loadu_si128(bundle.to_slots.as_ptr().cast()));
        let mut window = rows.wrapping_add(bundle.offset);
        let mut coming = coming.chunks(LINE);
        for group in 0..groups {
            // As many lines as the group's windows have.
            for line in coming.by_ref().take(GROUP_ROWS * WINDOW / LINE) {
                prefetch(line.as_ptr());
            }
            let mut slots = [_mm256_setzero_si256(); 4];
            for slots in &mut slots {
                let windows = _mm256_loadu2_m128i(window.add(4 * stride).cast(), window.cast());
                *slots = _mm256_shuffle_epi8(windows, to_slots);
                window = window.add(stride);
            }
            window = window.wrapping_add(4 * stride);
            let [a, b, c, d] = slots;
            let room = |slot: usize| (columns[slot].add(group * GROUP_ROWS * sizes[slot]), sizes[slot]);
            if let (room, 12) = room(0) {
                store_triples(slots, room);
            } else {
                store_half([_mm256_unpacklo_epi64(a, b), _mm256_unpacklo_epi64(c, d)], room(0), room(1));
            }
            store_half([_mm256_unpackhi_epi64(a, b), _mm256_unpackhi_epi64(c, d)], room(2), room(3));
        }
        for line in coming {
            prefetch(line.as_ptr());
        }
    }
}

/// # Safety
///
/// As for [`split`].
#[inline(always)]
unsafe fn join(
    bundle: &Bundle,
    sizes: [usize; SLOTS],
    columns: [*const u8; SLOTS],
    rows: *mut u8,
    stride: usize,
    groups: usize,
) {
    // SAFETY: the caller vouches for AVX2. `to_window` is one window long. `load_half` reads the group's rows of each
    // column, and the stores are the windows of those rows, for both of which the caller vouches too.
    unsafe {
        let to_window = _mm256_broadcastsi128_si256(_mm_loadu_si128(bundle.to_window.as_ptr().cast()));
        let mut window = rows.wrapping_add(bundle.offset);
        for group in 0..groups {
            let values = |slot: usize| (columns[slot].add(group * GROUP_ROWS * sizes[slot]), sizes[slot]);
            let [c, d] = load_half(values(2), values(3));
            let mut windows = if let (values, 12) = values(0) {
                let triples = load_triples(values);
                let lasts = [_mm256_unpacklo_epi64(c, c), c, _mm256_unpacklo_epi64(d, d), d];
                [
                    _mm256_blend_epi32::<LAST_SLOT>(triples[0], lasts[0]),
                    _mm256_blend_epi32::<LAST_SLOT>(triples[1], lasts[1]),
                    _mm256_blend_epi32::<LAST_SLOT>(triples[2], lasts[2]),
                    _mm256_blend_epi32::<LAST_SLOT>(triples[3], lasts[3]),
                ]
            } else {
                let [a, b] = load_half(values(0), values(1));
                [
                    _mm256_unpacklo_epi64(a, c),
                    _mm256_unpackhi_epi64(a, c),
                    _mm256_unpacklo_epi64(b, d),
                    _mm256_unpackhi_epi64(b, d),
                ]
            };
            for windows in &mut windows {
                *windows = _mm256_shuffle_epi8(*windows, to_window);
            }
            if bundle.covers_earlier_bytes {
                for (row, windows) in windows.iter_mut().enumerate() {
                    let old =
                        _mm256_loadu2_m128i(window.add((row + 4) * stride).cast(), window.add(row * stride).cast());
                    // The index that yields 0 has its top bit set, which makes the blend take the old byte.
                    *windows = _mm256_blendv_epi8(*windows, old, to_window);
                }
            }
            // In the order of the rows, since a window may overhang the next.
            for windows in windows {
                _mm_storeu_si128(window.cast(), _mm256_castsi256_si128(windows));
                window = window.wrapping_add(stride);
            }
            for windows in windows {
                _mm_storeu_si128(window.cast(), _mm256_extracti128_si256::<1>(windows));
                window = window.wrapping_add(stride);
            }
        }
    }
}

/// The masks that make a blend take the first or the last slot of each row from its second register.
const FIRST_SLOT: i32 = 0b0001_0001;
const LAST_SLOT: i32 = 0b1000_1000;

/// Loads a group of values of 12 bytes, each into the first three slots of its row.
///
/// # Safety
///
/// The processor has AVX2, and there is a group of values.
#[inline(always)]
unsafe fn load_triples(values: *const u8) -> [__m256i; 4] {
    prefetch(values.wrapping_add(ROWS_AHEAD * 12));
    prefetch(values.wrapping_add(ROWS_AHEAD * 12 + LINE));
    let values = values.cast::<__m128i>();
    // SAFETY: these are 6 loads of 16 bytes, which is 8 values, and the caller vouches for those and for AVX2.
    unsafe {
        let first = _mm256_loadu2_m128i(values.add(3), values);
        let second = _mm256_loadu2_m128i(values.add(4), values.add(1));
        let third = _mm256_loadu2_m128i(values.add(5), values.add(2));
        [
            first,
            _mm256_alignr_epi8::<12>(second, first),
            _mm256_alignr_epi8::<8>(third, second),
            _mm256_bsrli_epi128::<4>(third),
        ]
    }
}

/// The reverse of [`load_triples`].
///
/// # Safety
///
/// The processor has AVX2, and there is room for a group of values.
#[inline(always)]
unsafe fn store_triples([a, b, c, d]: [__m256i; 4], room: *mut u8) {
    let room = room.cast::<__m256i>();
    // SAFETY: these are 3 stores of 32 bytes, which is 8 values, and the caller vouches for those and for AVX2.
    unsafe {
        let first = _mm256_blend_epi32::<LAST_SLOT>(a, _mm256_bslli_epi128::<12>(b));
        let second = _mm256_unpacklo_epi64(_mm256_bsrli_epi128::<4>(b), c);
        let third = _mm256_blend_epi32::<FIRST_SLOT>(_mm256_bslli_epi128::<4>(d), _mm256_bsrli_epi128::<8>(c));
        // The low halves of all three come first, and then the high ones.
        _mm256_storeu_si256(room, _mm256_permute2x128_si256::<0x20>(first, second));
        _mm256_storeu_si256(room.add(1), _mm256_permute2x128_si256::<0x30>(third, first));
        _mm256_storeu_si256(room.add(2), _mm256_permute2x128_si256::<0x31>(second, third));
    }
}

/// Two neighbouring slots of a group: those of the rows 0, 1, 4 and 5, and then those of the rows 2, 3, 6 and 7.
type SlotPairs = [__m256i; 2];

/// Loads the columns of two neighbouring slots, each given by its first value and its size.
///
/// # Safety
///
/// The processor has AVX2, and each column has a group of values.
#[inline(always)]
unsafe fn load_half(even: (*const u8, usize), odd: (*const u8, usize)) -> SlotPairs {
    // SAFETY: each arm reads 8 values of the column's size, and the caller vouches for those and for AVX2.
    unsafe {
        if let (values, 8) = even {
            prefetch(values.wrapping_add(ROWS_AHEAD * 8));
            let pairs = values.cast::<__m128i>();
            return [_mm256_loadu2_m128i(pairs.add(2), pairs), _mm256_loadu2_m128i(pairs.add(3), pairs.add(1))];
        }
        let mut slots = [_mm256_setzero_si256(); 2];
        for (slot, (values, size)) in slots.iter_mut().zip([even, odd]) {
            prefetch(values.wrapping_add(ROWS_AHEAD * size));
            match size {
                4 => *slot = _mm256_loadu_si256(values.cast()),
                2 => *slot = _mm256_cvtepu16_epi32(_mm_loadu_si128(values.cast())),
                1 => *slot = _mm256_cvtepu8_epi32(_mm_loadu_si64(values)),
                _ => {}
            }
        }
        [_mm256_unpacklo_epi32(slots[0], slots[1]), _mm256_unpackhi_epi32(slots[0], slots[1])]
    }
}

/// The reverse of [`load_half`]. The bytes of a slot beyond its column's size are 0.
///
/// # Safety
///
/// The processor has AVX2, and each column has room for a group of values.
#[inline(always)]
unsafe fn store_half([early, late]: SlotPairs, even: (*mut u8, usize), odd: (*mut u8, usize)) {
    // SAFETY: each arm writes 8 values of the column's size, and the caller vouches for those and for AVX2.
    unsafe {
        if let (room, 8) = even {
            let pairs = room.cast::<__m128i>();
            _mm256_storeu2_m128i(pairs.add(2), pairs, early);
            _mm256_storeu2_m128i(pairs.add(3), pairs.add(1), late);
            return;
        }
        let early = _mm256_castsi256_ps(early);
        let late = _mm256_castsi256_ps(late);
        let slots = [_mm256_shuffle_ps::<0b10_00_10_00>(early, late), _mm256_shuffle_ps::<0b11_01_11_01>(early, late)];
        for (slot, (room, size)) in slots.into_iter().zip([even, odd]) {
            let slot = _mm256_castps_si256(slot);
            let narrowed = _mm_packus_epi32(_mm256_castsi256_si128(slot), _mm256_extracti128_si256::<1>(slot));
            match size {
                4 => _mm256_storeu_si256(room.cast(), slot),
                2 => _mm_storeu_si128(room.cast(), narrowed),
                1 => _mm_storeu_si64(room, _mm_packus_epi16(narrowed, narrowed)),
                _ => {}
            }
        }
    }
}
