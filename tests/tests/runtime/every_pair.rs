//! From every format to every other: each value arrives unchanged or is named in the report.

use std::path::Path;

use codec_runtime::format::StoredFrame;
use codec_runtime::{
    Change, ChangeKind, Column, Conversion, CreateOptions, ErrorKind, FormatInfo, Frame, Half, Select, Table,
    with_values,
};
use codec_tests::support::{frame_of, listing, sample};

fn rich() -> Frame {
    let mut frame = frame_of([
        Column::new("position", vec![[0.1_f64, 2.0, -3.0], [4.0, 1e-9, 6.0], [7.0, 8.0, 9.5]]),
        Column::new("velocity", vec![[1_f32, 2.0, 3.0], [0.1, 0.0, -0.0], [7.0, 8.0, 9.0]]),
        Column::new("id", vec![5_u32, 4_000_000_001, 0]),
        Column::new("mass", vec![1.0 / 3.0, 2.0, 1e30]),
        Column::new("radius", vec![Half::from_f32(0.1); 3]),
        Column::new("serial", vec![u64::MAX, 1, (1 << 53) + 1]),
        Column::new("charge", vec![-1_i8, 0, 1]),
        Column::new("stress", vec![[1_i16, 2, 3, 4, 5, 6]; 3]),
    ]);
    frame.tables.push(Table::new("probes", vec![Column::new("reading", vec![0.7_f64])]).unwrap());
    frame.with_time(0.1)
}

/// What every format holds exactly, so that strict conversions have something to accept.
fn plain() -> Frame {
    frame_of([Column::new("position", vec![[0.5_f32, 2.0], [4.0, -1.0]])])
}

/// Each number exactly, whatever its type.
fn numbers(column: &Column) -> Vec<Vec<String>> {
    let exact = |text: String, float: f64| {
        if column.dtype().is_float() { format!("{float:.80}") } else { format!("{text}.{}", "0".repeat(80)) }
    };
    let all: Vec<String> = with_values!(column.values(), numbers => {
        numbers.iter().map(|&number| exact(number.to_string(), codec_runtime::Element::to_f64(number))).collect()
    });
    all.chunks(column.width()).map(<[String]>::to_vec).collect()
}

/// The numbers of `arrived`, with named components in the order that `sent` has them in.
fn in_order_of(sent: &Column, arrived: &Column) -> Vec<Vec<String>> {
    let (Some(wanted), Some(found)) = (sent.info().component_names(), arrived.info().component_names()) else {
        return numbers(arrived);
    };
    let places: Vec<usize> = wanted.iter().map(|name| found.iter().position(|own| own == name).unwrap()).collect();
    numbers(arrived).iter().map(|row| places.iter().map(|&place| row[place].clone()).collect()).collect()
}

fn find(frame: &Frame, table: &str, name: &str) -> Option<Column> {
    let stored = Select::new().table(table).columns([name]).apply(StoredFrame::from(frame.clone())).ok()?;
    stored.read::<Table>().ok()?.into_columns().pop()
}

fn check_arrival(source: &Frame, target: &Frame, changes: &[Change], case: &str) {
    let said = |kind: ChangeKind, name: &str| {
        changes.iter().find(|change| change.kind == kind && change.names.iter().any(|named| named == name))
    };
    let has = |kind| changes.iter().any(|change| change.kind == kind);
    let sorted = || Select::new().sort("id").apply(source.clone().into()).unwrap().load().unwrap();
    let source = &if has(ChangeKind::Sorted) { sorted() } else { source.clone() };
    if source.time.is_some() {
        assert_eq!(
            source.time != target.time,
            has(ChangeKind::TimeDropped) || has(ChangeKind::TimeRounded),
            "{case}: time"
        );
    }
    for (key, value) in source.meta.iter() {
        // The step of a dump arrives under a key of its own.
        let is_step = value.get("step").is_some() && source.meta.step() == target.meta.step();
        let is_kept = is_step || target.meta.iter().any(|entry| entry == (key, value));
        assert_eq!(is_kept, said(ChangeKind::MetaDropped, key).is_none(), "{case}: metadata {key}");
    }
    for table in source.tables.iter().filter(|table| !table.is_empty()) {
        let new_name = |kind, name| said(kind, name).and_then(|change| change.detail.rsplit('`').nth(1));
        let new_table = new_name(ChangeKind::TableRenamed, table.name()).unwrap_or(table.name());
        assert_eq!(target.table(new_table).is_none(), said(ChangeKind::TableDropped, table.name()).is_some(), "{case}");
        for column in table.columns().iter().filter(|_| target.table(new_table).is_some()) {
            let name = column.name();
            // `quantities.rs` checks what becomes of these.
            if said(ChangeKind::Converted, name).or(said(ChangeKind::Moved, name)).is_some() {
                continue;
            }
            let arrived =
                find(target, new_table, name).or_else(|| find(target, new_table, new_name(ChangeKind::Renamed, name)?));
            let is_same = arrived.as_ref().is_some_and(|arrived| {
                let rows = in_order_of(column, arrived).into_iter().zip(numbers(column));
                arrived.len() == column.len() && rows.into_iter().all(|(arrived, sent)| arrived.starts_with(&sent))
            });
            let is_lost = |kind| {
                let is_here = |change: &&Change| change.table.as_ref().is_none_or(|own| own == table.name());
                changes
                    .iter()
                    .filter(is_here)
                    .any(|change| change.kind == kind && change.names.iter().any(|named| named == name))
            };
            assert!(
                is_same != (is_lost(ChangeKind::Rounded) || is_lost(ChangeKind::Dropped)),
                "{case}: {column:?} became {arrived:?}"
            );
        }
    }
}

fn convert_to_each(path: &Path, formats: &[&FormatInfo]) -> [usize; 2] {
    let dataset = codec_schemas::open(path).unwrap();
    let mut outcomes = [0, 0];
    let source: Frame = dataset.read(0).unwrap();
    for format in formats {
        let loose = tempfile::tempdir().unwrap();
        let strict = tempfile::tempdir().unwrap();
        let name = format!("out.{}", format.description().extensions[0]);
        let convert = |folder: &Path, is_strict| {
            Conversion::new(&dataset).frame(0).write(folder.join(&name), &CreateOptions::new().strict(is_strict))
        };
        let report = convert(loose.path(), false).unwrap_or_else(|error| panic!("{path:?} to {name}: {error}"));
        let case = format!("{path:?} to {name}, with\n{report}");
        check_arrival(
            &source,
            &codec_schemas::open(loose.path().join(&name)).unwrap().read(0).unwrap(),
            &report.changes,
            &case,
        );
        match convert(strict.path(), true) {
            Ok(again) => assert!(!report.is_lossy() && again == report, "{case}"),
            Err(error) => {
                assert!(report.is_lossy() && error.kind() == ErrorKind::Lossy && listing(&strict).is_empty(), "{case}")
            }
        }
        outcomes[usize::from(report.is_lossy())] += 1;
    }
    outcomes
}

#[test]
fn values_arrive_or_are_reported_and_strict_refuses_exactly_the_losses() {
    let registry = codec_schemas::registry();
    let formats: Vec<_> = registry.formats().iter().filter(|format| format.capabilities().is_some()).collect();
    let mut outcomes = Vec::new();
    for (frame, format) in [rich(), plain()].iter().flat_map(|frame| formats.iter().map(move |format| (frame, format)))
    {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(format!("in.{}", format.description().extensions[0]));
        let report = registry.write(&path, frame).unwrap();
        check_arrival(
            frame,
            &registry.open(&path).unwrap().read(0).unwrap(),
            &report.changes,
            &format!("{path:?}\n{report}"),
        );
        outcomes.push(convert_to_each(&path, &formats));
    }
    for name in ["opensph/attractors.ssf", "opensph/rle.sdf", "ptfx/run.ptfx"] {
        outcomes.push(convert_to_each(&sample(name), &formats));
    }
    assert!(outcomes.iter().all(|[lossless, _]| *lossless > 0) && outcomes.iter().any(|[_, lossy]| *lossy > 5));
}
