//! The tiles, and each set of vector instructions that the processor has, against one byte at a time.

use super::*;
use crate::DType;

const GUARD: u8 = 0xEE;

fn random_layout(random: &mut fastrand::Rng) -> RowLayout {
    let types = [DType::U8, DType::I16, DType::F32, DType::F64];
    (0..random.usize(1..9)).fold(RowLayout::new(), |layout, index| {
        let layout = if random.usize(..4) == 0 { layout.padding(random.usize(1..6)) } else { layout };
        layout.column(format!("c{index}"), types[random.usize(..4)], random.usize(1..4))
    })
}

/// Room at an odd address, between bytes that have to stay as they are.
fn guarded(random: &mut fastrand::Rng, len: usize) -> (Vec<u8>, Range<usize>) {
    let start = random.usize(1..=LINE);
    (vec![GUARD; start + len + LINE], start..start + len)
}

#[track_caller]
fn assert_holds((buffer, room): &(Vec<u8>, Range<usize>), expected: &[u8], seed: u64) {
    assert!(buffer[room.clone()] == *expected, "other bytes with seed {seed}");
    assert!(buffer[..room.start].iter().chain(&buffer[room.end..]).all(|&byte| byte == GUARD), "seed {seed}");
}

#[test]
fn every_path_moves_each_byte_to_its_place_and_touches_no_other() {
    for seed in 0..300 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let layout = random_layout(random).inheriting(if random.bool() { Endian::Big } else { Endian::Little });
        let plan = Plan::new(&layout, 0..layout.columns().count());
        let count = [0, 1, 63, 640, 1100 + random.usize(..600)][seed as usize % 5];
        let mut rows = vec![0; count * plan.stride];
        let column = |lane: &ColumnSpan| {
            let mut column = vec![0; count * lane.size];
            random.fill(&mut column);
            for (row, cell) in rows.chunks_mut(plan.stride).zip(column.chunks(lane.size)) {
                let stored = cell.chunks(lane.swap).flat_map(|number| number.iter().rev());
                row[lane.offset..].iter_mut().zip(stored).for_each(|(place, byte)| *place = *byte);
            }
            column
        };
        let columns: Vec<Vec<u8>> = plan.lanes.iter().map(column).collect();

        for instructions in Instructions::available().map(Some).chain([None]) {
            let mut buffers: Vec<_> = columns.iter().map(|column| guarded(random, column.len())).collect();
            let mut rooms: Vec<&mut [u8]> =
                buffers.iter_mut().map(|(buffer, room)| &mut buffer[room.clone()]).collect();
            plan.split(instructions.map(|set| plan.splitter(set, &rooms)).as_ref(), &rows, &mut rooms, 0);
            buffers.iter().zip(&columns).for_each(|(buffer, column)| assert_holds(buffer, column, seed));

            let mut buffer = guarded(random, rows.len());
            let (room, columns) = (&mut buffer.0[buffer.1.clone()], columns.iter().map(Vec::as_slice));
            plan.join(instructions.map(|set| plan.joiner(set, room)).as_ref(), &columns.collect::<Vec<_>>(), 0, room);
            assert_holds(&buffer, &rows, seed);
        }
    }
}
