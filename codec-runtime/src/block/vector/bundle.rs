//! Narrow columns that lie within 16 bytes of a row, and so are moved together by one transposition.

use crate::block::kernel::ColumnSpan;

/// The bytes of each row that are loaded or stored at once.
pub(super) const WINDOW: usize = 16;
/// A window is transposed as so many slots of 4 bytes. A narrower column takes one too, and a wider one several.
pub(in crate::block) const SLOTS: usize = 4;
const SLOT_BYTES: usize = WINDOW / SLOTS;
/// The index of a byte shuffle that yields 0.
const NOTHING: u8 = 0x80;

/// Up to four neighbouring columns, and how their bytes lie in a window.
#[derive(Clone, Debug)]
pub(in crate::block) struct Bundle {
    /// Where the window starts in a row.
    pub(super) offset: usize,
    /// Whether the window starts before the first column. Joining then has to keep its other bytes.
    pub(super) covers_earlier_bytes: bool,
    /// The bytes of one row of the column that starts in each slot, or 0.
    pub(super) sizes: [usize; SLOTS],
    /// For each byte of the slots, its place in the window.
    pub(super) to_slots: [u8; WINDOW],
    /// For each byte of the window, its place in the slots.
    pub(super) to_window: [u8; WINDOW],
    /// The first slot of each of the `len` columns.
    slots: [usize; SLOTS],
    len: usize,
}

impl Bundle {
    /// The bundle of as many of these columns as fit, from the first on. They are in the order of their offsets.
    pub fn of(spans: &[ColumnSpan], stride: usize) -> Option<Self> {
        let start = spans.first()?.offset;
        // The window ends with the row, unless that is too short.
        let offset = start.min(stride.saturating_sub(WINDOW));
        let mut bundle = Self {
            offset,
            covers_earlier_bytes: offset < start,
            sizes: [0; SLOTS],
            to_slots: [NOTHING; WINDOW],
            to_window: [NOTHING; WINDOW],
            slots: [0; SLOTS],
            len: 0,
        };
        for span in spans {
            let Some(slot) = bundle.free_slot(span) else { break };
            bundle.put(slot, span);
        }
        (bundle.len > 0).then_some(bundle)
    }

    fn free_slot(&self, span: &ColumnSpan) -> Option<usize> {
        if span.offset + span.size > self.offset + WINDOW {
            return None;
        }
        // Narrow columns go to the back, which leaves the front to a wide one.
        let candidates: &[usize] = match span.size {
            1 | 2 | 4 => &[3, 2, 1, 0],
            8 => &[0, 2],
            12 => &[0],
            _ => &[],
        };
        let is_free = |slot: &usize| self.to_slots[slot * SLOT_BYTES..][..span.size].iter().all(|&at| at == NOTHING);
        candidates.iter().copied().find(is_free)
    }

    fn put(&mut self, slot: usize, span: &ColumnSpan) {
        self.slots[self.len] = slot;
        self.len += 1;
        self.sizes[slot] = span.size;
        for byte in 0..span.size {
            let in_slots = slot * SLOT_BYTES + byte;
            let in_window = span.place_of(byte) - self.offset;
            self.to_slots[in_slots] = in_window as u8;
            self.to_window[in_window] = in_slots as u8;
        }
    }

    /// The first slot of each of its columns.
    pub fn slots(&self) -> &[usize] {
        &self.slots[..self.len]
    }
}
