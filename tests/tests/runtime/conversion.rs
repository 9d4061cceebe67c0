use codec_runtime::{Column, Conversion, CreateOptions, ErrorKind, Frame, Report, Result, Select};
use codec_tests::support::{assert_says, frame_of, listing, sample, values};

fn to_ptfx(frame: &Frame) -> Result<(Report, Frame)> {
    let folder = tempfile::tempdir()?;
    let report = codec_schemas::registry()
        .write(folder.path().join("a.ptfx"), frame)
        .inspect_err(|_| assert_eq!(listing(&folder), [""; 0]))?;
    Ok((report, codec_schemas::open(&folder)?.read(0)?))
}

#[test]
fn the_report_names_every_change() {
    let columns = [("X", [0.1, 1.0]), ("Y", [0.2, 2.0]), ("mass", [0.5, 1.0])]
        .map(|(name, numbers)| Column::new(name, numbers.to_vec()));
    let frame = frame_of(columns.into_iter().chain([Column::new("spin", vec![[1_f32, 2.0]; 2])])).with_time(1.0);
    let (report, read) = to_ptfx(&frame).unwrap();
    insta::assert_snapshot!(report, @r"
    dropped the time
    filled in `id` with the row numbers
    regrouped `X`, `Y` as `position`
    padded `position` from 2D with zeros
    retyped `mass` from f64 to f32
    split `spin` into `spin_x`, `spin_y`
    rounded `X`, `Y` from f64 to f32
    ");
    assert_eq!((values::<u32>(&read, "id"), values::<[f32; 3]>(&read, "position")[1]), (vec![0, 1], [1.0, 2.0, 0.0]));
}

#[test]
fn a_value_that_would_change_its_meaning_is_always_an_error() {
    let with = |column| to_ptfx(&frame_of([Column::new("position", vec![[0_f32; 3]; 2]), column])).unwrap_err();
    assert_says(with(Column::new("id", vec![1_u64, 1 << 32])), &["id[1]", "4294967296 does not fit u32"]);
    assert_says(with(Column::new("id", vec![-1_i8, 0])), &["id[0]", "-1 does not fit u32"]);
    assert_says(with(Column::new("id", vec![0.0, 0.5])), &["id[1]", "0.5 does not fit u32"]);
    assert_eq!(with(Column::new("energy", vec![0.0, 1e39])).kind(), ErrorKind::OutOfRange);
}

#[test]
fn missing_positions_show_the_mapping_that_works() {
    let dataset = codec_schemas::open(sample("chpf/v1-every-type.chpf")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let convert =
        |select| Conversion::new(&dataset).select(select).write(folder.path().join("a.ssf"), &CreateOptions::new());
    assert_says(convert(Select::new()).unwrap_err(), &["it has c0, c1, c2", "--map position=c8,c9,c10"]);
    convert(Select::new().map("position", ["c8", "c9", "c10"])).unwrap();
    let written: Frame = codec_schemas::open(&folder).unwrap().read(0).unwrap();
    assert_eq!(values::<[f64; 3]>(&written, "position")[3][2], values::<f64>(&dataset.read(0).unwrap(), "c10")[3]);
}

#[test]
fn wrong_options_are_refused_with_the_near_miss() {
    let folder = tempfile::tempdir().unwrap();
    let write = |options: CreateOptions| {
        codec_schemas::registry().write_with(folder.path().join("a.chpf"), &frame_of([]), &options).unwrap_err()
    };
    assert_says(write(CreateOptions::new().option("compresion", "zstd")), &["did you mean `compression`?"]);
    assert_says(write(CreateOptions::new().option("compression", "zsdt")), &["did you mean `zstd`?"]);
    assert_says(
        write(CreateOptions::new().options(codec_schemas::binpool::WriteOptions::default())),
        &["not the options for writing chpf"],
    );
}
