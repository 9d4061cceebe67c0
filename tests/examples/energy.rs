//! Kinetic energy and momentum of every frame, from one function over a typed view of any format.
//!
//! `cargo run -p codec-tests --example energy -- tests/samples/opensph/attractors.ssf tests/samples/opensph/rle.sdf`

use codec_runtime::prelude::*;
use codec_runtime::{Result, Select};

/// Only these columns are read, and widened to `f64` if need be.
#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
struct Moving {
    velocity: [f64; 3],
    #[codec(default = 1.0)]
    mass: f64,
}

fn energy_and_momentum(bodies: &MovingColumns) -> (f64, [f64; 3]) {
    bodies.iter().fold((0.0, [0.0; 3]), |(energy, momentum), Moving { velocity, mass }| {
        let speed_squared: f64 = velocity.iter().map(|v| v * v).sum();
        (energy + 0.5 * mass * speed_squared, std::array::from_fn(|axis| momentum[axis] + mass * velocity[axis]))
    })
}

fn main() -> Result<()> {
    let mut bodies = MovingColumns::default();
    for path in std::env::args().skip(1) {
        let dataset = codec_schemas::open(&path)?;
        for index in 0..dataset.frame_count()? {
            dataset.read_into(index, &Select::new(), &mut bodies)?;
            let (energy, [x, y, z]) = energy_and_momentum(&bodies);
            println!("{path} frame {index}: energy {energy:e}, momentum {x:e} {y:e} {z:e}");
        }
    }
    Ok(())
}
