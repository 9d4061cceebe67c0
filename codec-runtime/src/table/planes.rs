//! Vectors from planes: three scalar columns of one type, such as `x`, `y` and `z`.

use bytemuck::{cast_slice, cast_slice_mut};
use rayon::prelude::*;

use super::StoredTable;
use crate::block::with_best_instructions;
use crate::{Buffers, Column, Result, with_dtype};

/// So many rows of three `f64` planes stay in the second-level cache until they are interleaved.
const PIECE_ROWS: usize = 1 << 14;

/// Fills `room` with vectors from row `first` on, of planes that are cheap to load in pieces.
///
/// The planes never exist as whole columns, which would double the memory that is touched.
pub(super) fn load(table: &StoredTable, planes: [usize; 3], first: usize, room: &mut [u8]) -> Result<()> {
    let row_bytes = planes.len() * table.info().columns[planes[0]].row_bytes();
    let fill = |buffers: &mut Buffers, (index, piece): (usize, &mut [u8])| {
        let start = first + index * PIECE_ROWS;
        let loaded = table.load_part(start..start + piece.len() / row_bytes, &planes, buffers)?;
        interleave([0, 1, 2].map(|axis| &loaded.columns()[axis]), piece);
        for column in loaded.into_columns() {
            column.recycle(buffers);
        }
        Ok(())
    };
    let pieces = room.par_chunks_mut(PIECE_ROWS * row_bytes).enumerate();
    pieces.map_init(Buffers::default, fill).find_first(Result::is_err).unwrap_or(Ok(()))
}

/// Fills `room` with the vectors of these planes, which have as many rows as it.
pub(super) fn interleave(planes: [&Column; 3], room: &mut [u8]) {
    let bytes = planes.map(|plane| plane.values().as_bytes());
    with_dtype!(planes[0].dtype(), T => interleave_numbers::<T>(bytes.map(cast_slice), cast_slice_mut(room)));
}

fn interleave_numbers<T: Copy>([x, y, z]: [&[T]; 3], vectors: &mut [[T; 3]]) {
    with_best_instructions(
        #[inline(always)]
        || {
            for (vector, ((x, y), z)) in vectors.iter_mut().zip(x.iter().zip(y).zip(z)) {
                *vector = [*x, *y, *z];
            }
        },
    );
}
