//! The piston-binpool crate reads what we write, and we read what it writes.

use binpool::{Matrix, Scalar, State, Vector};
use codec_runtime::{Column, CreateOptions, OpenOptions};
use codec_tests::support::{assert_says, frame_of, frames, values, warnings};

use crate::write;

type Tensor = [[f64; 3]; 2];

#[derive(Clone, Debug, Default, PartialEq)]
struct World {
    time: f64,
    id: Vec<u32>,
    position: Vec<[f32; 3]>,
    stress: Vec<Tensor>,
    charge: Vec<i32>,
    spin: Vec<i16>,
    sign: Vec<i8>,
}

/// With `fill` 0, runs of zeros imitate the ends of properties and of the stream.
fn world(step: u8, rows: usize, fill: i8) -> World {
    let mut world = World {
        time: step.into(),
        id: (0..rows as u32).collect(),
        position: vec![[fill.into(), 0.0, 0.0]; rows],
        stress: vec![[[0.0; 3], [fill.into(); 3]]; rows],
        charge: vec![fill.into(); rows],
        spin: vec![fill.into(); rows],
        sign: vec![fill; rows],
    };
    world.position.iter_mut().step_by(7).for_each(|position| position[0] *= f32::from(step));
    world
}

fn crate_writes(worlds: &[World]) -> Vec<u8> {
    let mut out = Vec::new();
    for world in worlds {
        world.time.write_property(0, &mut out).unwrap();
        Scalar::write_array(1, &world.id, &mut out).unwrap();
        Vector::write_array(2, &world.position, &mut out).unwrap();
        Matrix::write_array(3, &world.stress, &mut out).unwrap();
        Scalar::write_array(4, &world.charge, &mut out).unwrap();
        Scalar::write_array(5, &world.spin, &mut out).unwrap();
        Scalar::write_array(6, &world.sign, &mut out).unwrap();
    }
    out
}

/// The loop of a user of the crate, which skips custom blocks as the format asks.
fn crate_reads(mut bytes: &[u8]) -> Vec<World> {
    let mut worlds = Vec::<World>::new();
    let input = &mut bytes;
    while let (Some(state), tag, id) = State::read(input).unwrap() {
        if tag > 64_000 {
            let mut size = 0;
            let mut offset = 0;
            let state =
                state.read_bytes(&mut size, input).unwrap().read_offset_instance_id(&mut offset, input).unwrap();
            *input = &input[size as usize..];
            state.end_data().has_end_bytes(input).unwrap();
            continue;
        }
        if id == 0 {
            worlds.push(worlds.last().cloned().unwrap_or_default());
        }
        let world = worlds.last_mut().unwrap();
        let result = match id {
            0 => world.time.read_property(state, tag, input),
            1 => Scalar::read_array(state, tag, &mut world.id, input),
            2 => Vector::read_array(state, tag, &mut world.position, input),
            3 => Matrix::read_array(state, tag, &mut world.stress, input),
            4 => Scalar::read_array(state, tag, &mut world.charge, input),
            5 => Scalar::read_array(state, tag, &mut world.spin, input),
            _ => Scalar::read_array(state, tag, &mut world.sign, input),
        };
        result.unwrap();
    }
    worlds
}

#[test]
fn we_read_its_mistagged_numbers() {
    for (rows, fill) in [0, 1, 2, 3, 4, 8, 16, 33].into_iter().flat_map(|rows| [(rows, 0), (rows, -3)]) {
        let worlds = [world(0, rows, fill), world(1, rows + 1, fill)];
        let options = OpenOptions::new().format("binpool").option("integers", "4");
        let dataset = codec_schemas::registry().open_bytes_with(crate_writes(&worlds), &options).unwrap();
        let read = frames(&dataset).unwrap().into_iter().map(|frame| World {
            time: frame.time.unwrap(),
            id: values(&frame, "p1"),
            position: values(&frame, "p2"),
            stress: values(&frame, "p3"),
            charge: values(&frame, "p4"),
            spin: values(&frame, "p5"),
            sign: values(&frame, "p6"),
        });
        assert_eq!(read.collect::<Vec<_>>(), worlds);
        assert_says(
            warnings(&dataset),
            &["piston-binpool", "p0 as f64, p2 as f32, p3 as f64, p4 as i32, p5 as i16;", "integers="],
        );
    }
}

#[test]
fn a_cut_file_of_its_floats_can_be_salvaged() {
    let mut bytes = crate_writes(&[world(0, 9, 2), world(1, 9, 2)]);
    bytes.truncate(bytes.len() - 300);
    let options = OpenOptions::new().format("binpool");
    assert_says(crate::read(bytes.clone(), &options).unwrap_err(), &["truncated", "p3", "--salvage"]);
    let salvaged = crate::read(bytes, &options.salvage(true)).unwrap();
    assert_eq!((salvaged.len(), values::<Tensor>(&salvaged[0], "p3")), (1, world(0, 9, 2).stress));
}

#[test]
fn it_reads_ours() {
    let worlds = [world(0, 0, 1), world(1, 20, -3), world(2, 20, -3), world(3, 25, 5)];
    let frame = |world: World| {
        let floats =
            [Column::new("id", world.id), Column::new("position", world.position), Column::new("stress", world.stress)];
        let signed =
            [Column::new("charge", world.charge), Column::new("spin", world.spin), Column::new("sign", world.sign)];
        frame_of(floats.into_iter().chain(signed)).with_time(world.time)
    };
    let options = CreateOptions::new().option("tags", "crate").option("matrices", "stress:2x3");
    for (key, value) in [("names", "true"), ("names", "false"), ("changes-only", "true")] {
        let bytes = write(&worlds.clone().map(frame), "binpool", options.clone().option(key, value)).unwrap();
        assert_eq!(crate_reads(&bytes), worlds, "{key}={value}");
    }
    let ours = write(&worlds.clone().map(frame), "binpool", options.option("names", "false")).unwrap();
    assert_eq!(ours, [crate_writes(&worlds), vec![0, 0]].concat());
}
