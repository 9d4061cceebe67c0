//! Each set of instructions that the processor has, with and without the cache, against one byte at a time.

use super::*;
use crate::DType;

const GUARD: u8 = 0xEE;

fn random_layout(random: &mut fastrand::Rng) -> RowLayout {
    const TYPES: [DType; 4] = [DType::U8, DType::I16, DType::F32, DType::F64];
    // Runs of one type make the bundles that have loops of their own.
    let types = if random.bool() { &TYPES[..] } else { &TYPES[random.usize(..4)..][..1] };
    let most_columns = [4, 9, 80][random.usize(..3)];
    let mut layout = RowLayout::new();
    for index in 0..random.usize(1..most_columns) {
        layout = match random.usize(..12) {
            0 | 1 => layout.padding(random.usize(1..6)),
            2 => layout.constant("mark", &b"MARKED"[..random.usize(1..=6)]),
            _ => layout,
        };
        let width = [1, 1, 1, 2, 3, 3][random.usize(..6)];
        layout = layout.column(format!("c{index}"), types[random.usize(..types.len())], width);
    }
    if random.usize(..4) == 0 {
        layout = layout.constant("end", b"END!");
    }
    layout.inheriting(if random.bool() { Endian::Big } else { Endian::Little })
}

/// Random columns and their rows, which are put together without the loops under test.
struct Sample {
    layout: RowLayout,
    rows: Vec<u8>,
    columns: Vec<Vec<u8>>,
}

impl Sample {
    fn new(random: &mut fastrand::Rng, count: usize) -> Self {
        let layout = random_layout(random);
        let mut rows = vec![0; count * layout.size()];
        let mut columns = Vec::new();
        for part in layout.parts() {
            let places = rows.chunks_mut(layout.size()).map(|row| &mut row[part.offset..][..part.size]);
            match &part.content {
                PartKind::Constant { bytes, .. } => places.for_each(|place| place.copy_from_slice(bytes)),
                PartKind::Column(info) => {
                    let mut column = vec![0; count * part.size];
                    random.fill(&mut column);
                    for (place, cell) in places.zip(column.chunks(part.size)) {
                        place.copy_from_slice(cell);
                        if part.endian != Some(Endian::NATIVE) {
                            place.chunks_mut(info.dtype.size()).for_each(<[u8]>::reverse);
                        }
                    }
                    columns.push(column);
                }
                _ => {}
            }
        }
        Self { layout, rows, columns }
    }
}

/// Room at an odd address, between bytes that have to stay as they are.
struct Guarded {
    buffer: Vec<u8>,
    room: Range<usize>,
}

impl Guarded {
    fn new(random: &mut fastrand::Rng, len: usize) -> Self {
        let start = random.usize(1..=LINE);
        Self { buffer: vec![GUARD; start + len + LINE], room: start..start + len }
    }

    fn room(&mut self) -> &mut [u8] {
        &mut self.buffer[self.room.clone()]
    }

    #[track_caller]
    fn assert_holds(&self, expected: &[u8], case: &str) {
        assert!(self.buffer[self.room.clone()] == *expected, "other bytes with {case}");
        let mut guards = self.buffer[..self.room.start].iter().chain(&self.buffer[self.room.end..]);
        assert!(guards.all(|&byte| byte == GUARD), "a byte outside the room with {case}");
    }
}

/// Runs `check` on seeded samples, with each set of instructions, through the cache and past it.
fn for_each_case(check: impl Fn(&Sample, Instructions, bool, &mut fastrand::Rng, &str)) {
    for seed in 0..300 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let count = [0, 1, 63, 640, 600 + random.usize(..600)][seed as usize % 5];
        let sample = Sample::new(random, count);
        for instructions in Instructions::available() {
            for bypasses_cache in [false, true] {
                let case = format!("seed {seed}, {instructions:?}, bypassing: {bypasses_cache}");
                check(&sample, instructions, bypasses_cache, random, &case);
            }
        }
    }
}

#[test]
fn splitting_moves_each_wanted_byte_to_its_place_and_touches_no_other() {
    for_each_case(|sample, instructions, bypasses_cache, random, case| {
        let wants_all = random.bool();
        let wanted: Vec<usize> =
            (0..sample.columns.len()).filter(|&at| at == 0 || wants_all || random.bool()).collect();
        let wanted = &wanted[random.usize(..wanted.len().min(2))..];
        let plan = Plan::with(instructions, &sample.layout, wanted.iter().copied());
        let mut buffers: Vec<_> = wanted.iter().map(|&at| Guarded::new(random, sample.columns[at].len())).collect();
        let mut rooms: Vec<&mut [u8]> = buffers.iter_mut().map(Guarded::room).collect();
        let program = plan.avx512.map(|avx512| plan.splitter(avx512, &rooms, bypasses_cache));
        plan.check_constants(&sample.rows, 0).unwrap();
        plan.split(&Method { program, bypasses_cache }, &sample.rows, &mut rooms, 0);
        for (buffer, &at) in buffers.iter().zip(wanted) {
            buffer.assert_holds(&sample.columns[at], case);
        }
    });
}

#[test]
fn joining_writes_each_byte_of_the_rows_and_no_other() {
    for_each_case(|sample, instructions, bypasses_cache, random, case| {
        let plan = Plan::with(instructions, &sample.layout, 0..sample.columns.len());
        let mut buffer = Guarded::new(random, sample.rows.len());
        let columns: Vec<&[u8]> = sample.columns.iter().map(Vec::as_slice).collect();
        let program = plan.avx512.map(|avx512| plan.joiner(avx512, buffer.room(), bypasses_cache));
        plan.join(&Method { program, bypasses_cache }, &columns, 0, buffer.room());
        buffer.assert_holds(&sample.rows, case);
    });
}

#[test]
fn a_set_of_instructions_is_chosen_by_its_name() {
    let portable = Instructions::named("portable").unwrap();
    assert!(portable.avx2.is_none() && portable.avx512.is_none());
    let error = Instructions::named("avx3").unwrap_err();
    assert!(error.starts_with("PARTCODEC_INSTRUCTIONS is `avx3`, but this processor has only"), "{error}");
}
