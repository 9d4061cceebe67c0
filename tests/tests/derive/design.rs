//! The README's format, whole: it compiles as written, and converts to and from ChPF.

use codec_runtime::prelude::*;
use codec_runtime::{ChangeKind, Conversion, CreateOptions, Frame};
use codec_tests::bytes;
use codec_tests::support::{assert_says, values};

#[derive(BinRead, BinWrite, Columnar)]
#[brw(big)]
struct Body {
    #[brw(pad_after = 4)]
    id: u32,
    position: [f32; 3],
    mass: f64,
}

#[binrw]
#[brw(big, magic = b"NBDY")]
#[derive(Codec)]
#[codec(name = "nbody", extensions = ["nbd"])]
struct Snapshot {
    #[codec(time)]
    time: f64,
    #[br(temp)]
    #[bw(try_calc = particles.len().try_into())]
    count: u32,
    #[br(count = count)]
    #[codec(table)]
    particles: Rows<Body>,
}

fn rows() -> Vec<u8> {
    bytes![to_be_bytes: 7_u32, 0_u32, 1_f32, 2_f32, 3_f32, 0.5_f64, 8_u32, 0_u32, 4_f32, 5_f32, 6_f32, 0.25_f64]
}

fn file(time: f64) -> Vec<u8> {
    bytes![to_be_bytes: b"NBDY", time, 2_u32, rows()]
}

#[test]
fn rows_decode_and_encode() {
    let bodies = BodyColumns::decode(&rows()).unwrap();
    assert_eq!(
        bodies,
        BodyColumns { id: vec![7, 8], position: vec![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]], mass: vec![0.5, 0.25] }
    );
    assert_eq!(bodies.encode().unwrap(), rows());
}

#[test]
fn passes_the_kit() {
    codec_runtime::check_format!(Snapshot);
}

#[test]
fn converts_to_chpf_and_back() {
    let registry = codec_schemas::registry().with::<Snapshot>();
    let folder = tempfile::tempdir().unwrap();
    let chpf = folder.path().join("a.chpf");
    let back = folder.path().join("b.nbd");
    let report = Conversion::new(&registry.open_bytes(file(1.5)).unwrap()).write(&chpf, &CreateOptions::new()).unwrap();
    let kinds: Vec<_> = report.changes.iter().map(|change| change.kind).collect();
    assert_eq!(kinds, [ChangeKind::TimeDropped, ChangeKind::Split]);
    let flat: Frame = registry.open(&chpf).unwrap().read(0).unwrap();
    assert_eq!(values::<f32>(&flat, "position_y"), [2.0, 5.0]);

    let view: BodyColumns = codec_schemas::open(&chpf).unwrap().read(0).unwrap();
    assert_eq!(view, BodyColumns::decode(&rows()).unwrap());

    let report = Conversion::new(&registry.open(&chpf).unwrap()).write(&back, &CreateOptions::new()).unwrap();
    assert!(!report.is_lossy());
    assert_eq!(std::fs::read(back).unwrap(), file(0.0));
}

#[test]
fn faults_name_the_offset_and_the_field() {
    let registry = codec_schemas::registry().with::<Snapshot>();
    let fault = |bytes: &[u8]| registry.open_bytes(bytes).unwrap_err();
    assert_says(fault(&file(0.0)[..14]), &["byte 12", "field `count`", "4 bytes are needed here, and 2 are left"]);
    assert_says(fault(&file(0.0)[..70]), &["byte 16", "field `particles`", "2 rows of 28 bytes need 56 bytes, and 54"]);
    assert_says(fault(&[file(0.0), vec![0; 3]].concat()), &["byte 72", "3 bytes follow"]);
}
