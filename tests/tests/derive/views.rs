//! The time, the step and the box go both ways through their views, and the runtime reports what they lose.

use codec_runtime::format::Format;
use codec_runtime::prelude::*;
use codec_runtime::view::{BoundsAndTilts, Centred, Cube, Edges, LengthsAndAngles, Stores, Time};
use codec_runtime::{ChangeKind, Column, CreateOptions, Frame, Registry, Report, Result, SimulationBox};
use codec_tests::bytes;
use codec_tests::support::{assert_says, frame_of, frames};

use crate::cookbook::named;

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
pub struct Dot {
    position: [f32; 3],
}

/// The bytes of the one dot that most frames here have.
pub fn dot() -> Vec<u8> {
    bytes![to_le_bytes: 1_f32, 2_f32, 3_f32]
}

fn floats(numbers: &[f32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn doubles(numbers: &[f64]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

pub fn read<F: Format>(bytes: Vec<u8>) -> Vec<Frame> {
    frames(&Registry::new().with::<F>().open_bytes_with(bytes, &named::<F>()).unwrap()).unwrap()
}

pub fn try_write<F: Format>(frames: &[Frame], options: CreateOptions) -> Result<(Vec<u8>, Report)> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("out");
    let registry = Registry::new().with::<F>();
    let options = options.format(F::DESCRIPTION.name);
    let report = if let [only] = frames {
        registry.write_with(&path, only, &options)?
    } else {
        let mut writer = registry.create_with(&path, &options)?;
        frames.iter().try_for_each(|frame| writer.write(frame))?;
        writer.finish()?
    };
    Ok((std::fs::read(path)?, report))
}

pub fn write<F: Format>(frames: &[Frame]) -> (Vec<u8>, Report) {
    try_write::<F>(frames, CreateOptions::new()).unwrap()
}

fn dot_at(time: Option<f64>) -> Frame {
    let mut frame = frame_of([Column::new("position", vec![[1_f32, 2.0, 3.0]])]);
    frame.time = time;
    frame
}

fn dot_in(cell: SimulationBox) -> Frame {
    let mut frame = dot_at(None);
    frame.meta.insert("box", &cell).unwrap();
    frame
}

fn periodic(edges: [[f64; 3]; 3]) -> SimulationBox {
    SimulationBox { origin: [0.0; 3], edges, periodic: [true; 3] }
}

const CUBE: [[f64; 3]; 3] = [[8.0, 0.0, 0.0], [0.0, 8.0, 0.0], [0.0, 0.0, 8.0]];
const TILTED: [[f64; 3]; 3] = [[8.0, 0.0, 0.0], [3.0, 4.0, 0.0], [0.0, 0.0, 2.0]];

macro_rules! boxed {
    ($($name:ident: $stored:ty as $view:ty;)*) => {$(
        #[binrw]
        #[brw(little)]
        #[derive(Codec)]
        #[codec(name = "boxed")]
        struct $name {
            #[codec(box = $view)]
            cell: $stored,
            #[br(count = 1)]
            #[codec(table)]
            particles: Rows<Dot>,
        }
    )*};
}

boxed! {
    WithEdges: Record<[[f32; 3]; 3]> as Edges;
    WithAngles: [f64; 6] as LengthsAndAngles;
    WithBounds: ([[f64; 2]; 3], [f64; 3]) as BoundsAndTilts;
    WithCentre: [f32; 6] as Centred;
    WithCube: u8 as Cube;
}

fn box_of(frame: &Frame) -> Option<SimulationBox> {
    frame.meta.get("box").unwrap()
}

#[test]
fn each_view_stores_the_numbers_that_it_promises() {
    let tilted = [dot_in(periodic(TILTED))];
    let edges = bytes![to_le_bytes: 36_u32, floats(&[8.0, 0.0, 0.0, 3.0, 4.0, 0.0, 0.0, 0.0, 2.0]), 36_u32, dot()];
    assert_eq!(write::<WithEdges>(&tilted), (edges.clone(), write::<WithBounds>(&tilted).1));
    assert_eq!(box_of(&read::<WithEdges>(edges)[0]), Some(periodic(TILTED)));
    let gamma = 0.6_f64.acos().to_degrees();
    let (angles, report) = write::<WithAngles>(&tilted);
    assert_eq!(angles, bytes![to_le_bytes: doubles(&[8.0, 5.0, 2.0, 90.0, 90.0, gamma]), dot()]);
    assert!(report.changes.is_empty(), "{report}");
    let bounds = bytes![to_le_bytes: doubles(&[0.0, 8.0, 0.0, 4.0, 0.0, 2.0, 3.0, 0.0, 0.0]), dot()];
    assert_eq!(write::<WithBounds>(&tilted).0, bounds);
    assert_eq!(write::<WithCentre>(&tilted).0, bytes![to_le_bytes: floats(&[8.0, 4.0, 2.0, 0.75, 0.0, 0.0]), dot()]);
    assert_eq!(write::<WithCube>(&[dot_in(periodic(CUBE))]).0, bytes![to_le_bytes: 8_u8, dot()]);
}

#[test]
fn the_report_says_what_a_view_loses_of_a_box() {
    let lost = |cell| write::<WithEdges>(&[dot_in(cell)]).1.to_string();
    assert_eq!(lost(SimulationBox { origin: [1.0; 3], ..periodic(CUBE) }), "dropped the origin of the box\n");
    let open = SimulationBox { periodic: [true, true, false], ..periodic(CUBE) };
    assert_eq!(lost(open), "dropped which edges of the box are periodic\n");
    assert_eq!(lost(periodic(CUBE.map(|edge| edge.map(|x| x / 3.0)))), "rounded the box to what boxed holds\n");
    let turned = periodic([CUBE[1], CUBE[2], CUBE[0]]);
    assert_eq!(write::<WithAngles>(&[dot_in(turned)]).1.to_string(), "dropped the directions of the box's edges\n");
    let replaced = "filled in the box with a cube around the positions\ndropped the shape of the box\n";
    assert_eq!(write::<WithCentre>(&[dot_in(turned)]).1.to_string(), replaced);
    assert_eq!(write::<WithCube>(&[dot_in(periodic(TILTED))]).1.to_string(), "dropped the box\n");
    let strict = try_write::<WithCube>(&[dot_in(periodic(TILTED))], CreateOptions::new().strict(true));
    assert_says(strict.unwrap_err(), &["dropped the box"]);
}

#[test]
fn a_box_is_made_up_only_where_the_format_cannot_do_without() {
    let (bytes, report) = write::<WithEdges>(&[dot_at(None)]);
    assert!(report.changes.is_empty(), "{report}");
    assert_eq!(box_of(&read::<WithEdges>(bytes)[0]), None);
    let (bytes, report) = write::<WithCentre>(&[dot_at(None)]);
    assert_eq!(report.to_string(), "filled in the box with a cube around the positions\n");
    assert!(box_of(&read::<WithCentre>(bytes)[0]).unwrap().origin.iter().all(|&lower| lower < -3.0));
}

#[test]
fn a_stored_box_is_kept_while_it_means_the_same() {
    // This angle does not survive the way through its cosine.
    let source = bytes![to_le_bytes: doubles(&[8.0, 5.0, 2.0, 91.3, 77.7, 60.1]), dot()];
    let mut frames = read::<WithAngles>(source.clone());
    assert_eq!(write::<WithAngles>(&frames).0, source);
    frames[0].meta.remove("box");
    assert_eq!(box_of(&read::<WithAngles>(write::<WithAngles>(&frames).0)[0]), None);
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "stepped", repeated)]
struct Stepped {
    #[codec(step)]
    step: u8,
    #[br(temp)]
    #[bw(calc = time.is_some().into())]
    has_time: u8,
    #[br(if(has_time != 0))]
    #[codec(time)]
    time: Option<f32>,
    #[br(count = 1)]
    #[codec(table)]
    particles: Rows<Dot>,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "only-steps", repeated)]
struct OnlySteps {
    #[codec(step)]
    step: u8,
    #[br(count = 1)]
    #[codec(table)]
    particles: Rows<Dot>,
}

#[test]
fn a_step_is_the_time_unless_there_are_both() {
    let source = bytes![to_le_bytes: 0_u8, 1_u8, 0_f32, dot(), 40_u8, 1_u8, 0.5_f32, dot(), 80_u8, 0_u8, dot()];
    let frames = read::<Stepped>(source.clone());
    let meant: Vec<_> = frames.iter().map(|frame| (frame.time, frame.meta.step())).collect();
    assert_eq!(meant, [(Some(0.0), Some(0)), (Some(0.5), Some(40)), (Some(80.0), None)]);
    let (again, report) = write::<Stepped>(&frames);
    assert_eq!((again, report.changes), (source, vec![]));
    let (steps, report) = write::<OnlySteps>(&frames);
    assert_eq!(steps, bytes![to_le_bytes: 0_u8, dot(), 40_u8, dot(), 80_u8, dot()]);
    assert_eq!(report.to_string(), "dropped the time\n");
}

#[test]
fn once_a_time_is_no_step_the_steps_count_the_frames() {
    let (bytes, report) = write::<Stepped>(&[0.0, 0.5, 1.0].map(|time| dot_at(Some(time))));
    let steps: Vec<_> = read::<Stepped>(bytes).iter().map(|frame| frame.meta.step()).collect();
    assert_eq!(steps, [None, Some(1), Some(2)]);
    assert_eq!(report.to_string(), "filled in the step with the number of the frame\n");
}

#[test]
fn a_step_is_found_in_the_section_of_another_format() {
    let mut frame = dot_at(Some(0.5));
    frame.meta.insert("lammps", &serde_json::json!({ "step": 70, "units": null })).unwrap();
    let (bytes, report) = write::<Stepped>(std::slice::from_ref(&frame));
    assert_eq!((bytes[0], report.changes), (70, vec![]));
    frame.meta.insert("lammps", &serde_json::json!({ "step": 700, "units": "lj" })).unwrap();
    assert_says(try_write::<Stepped>(&[frame], CreateOptions::new()).unwrap_err(), &["the step 700 does not fit"]);
}

/// The first frame's time, and the time between two frames.
struct EqualSteps;

impl Stores<Time, EqualSteps> for [u8; 2] {
    fn get(&self) -> Option<Time> {
        Some(Time(f64::from(self[0]) + frame_index() as f64 * f64::from(self[1])))
    }

    fn set(&mut self, Time(time): Time) -> Result<()> {
        match frame_index() {
            0 => self[0] = time as u8,
            index => self[1] = ((time - f64::from(self[0])) / index as f64) as u8,
        }
        Ok(())
    }
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "run")]
struct Run {
    frames: u8,
    count: u8,
    #[codec(time = EqualSteps)]
    times: [u8; 2],
    #[codec(box = Cube)]
    size: u8,
    #[br(args { inner: binrw::args! { count: count.into() }, same_size: true })]
    #[codec(frames = frames, rows = count)]
    steps: Frames<Rows<Dot>>,
}

#[test]
fn a_view_in_the_header_never_changes_earlier_frames() {
    let frame = |time, length: f64| dot_in(periodic(CUBE.map(|edge| edge.map(|x| x / 8.0 * length)))).with_time(time);
    let (bytes, report) = write::<Run>(&[frame(5.0, 8.0), frame(15.0, 8.0), frame(45.0, 9.0), frame(85.0, 9.0)]);
    assert_eq!(bytes[..5], [4, 1, 5, 10, 8]);
    let kinds: Vec<_> = report.changes.iter().map(|change| change.kind).collect();
    assert_eq!(kinds, [ChangeKind::TimeDropped, ChangeKind::MetaDropped]);
    assert_says(report, &["frame 2 is at 45, and will be read as 25", "changes of the box after the first frame"]);
    let times: Vec<_> = read::<Run>(bytes).iter().map(|frame| frame.time.unwrap()).collect();
    assert_eq!(times, [5.0, 15.0, 25.0, 35.0]);
}

#[test]
fn frames_share_the_count_of_their_header() {
    let two = frame_of([Column::new("position", vec![[0_f32; 3]; 2])]).with_time(1.0);
    let refusal = try_write::<Run>(&[dot_at(Some(0.0)), two], CreateOptions::new()).unwrap_err();
    assert_says(refusal, &["one count for all frames", "frame 1 has 2 particles and the first 1"]);
}
