//! A running simulation that writes frames from its own columns, in whatever format the name says.
//!
//! `cargo run -p codec-tests --example simulation -- orbits.pvd`

use codec_runtime::prelude::*;
use codec_runtime::{Frame, Result};

const STEP: f64 = 0.001;

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    position: [f64; 3],
    velocity: [f64; 3],
    mass: f64,
}

/// A disc on nearly circular orbits, wound into two arms.
fn disc(count: usize) -> BodyColumns {
    let mut random = fastrand::Rng::with_seed(1);
    let body = |index: usize| {
        let radius = 0.15 + random.f64().powf(1.5);
        let spread = (random.f64() - random.f64()) * random.f64() * 2.0;
        let (sin, cos) = (std::f64::consts::PI * (index % 2) as f64 + 4.0 * radius + spread).sin_cos();
        let height = (random.f64() - 0.5) * 0.05;
        let speed = radius.powf(-0.5);
        Body { position: [radius * cos, radius * sin, height], velocity: [speed * sin, -speed * cos, 0.0], mass: 1e-6 }
    };
    (0..count).map(body).collect()
}

/// One step in the field of a central unit mass.
fn advance(bodies: &mut BodyColumns) {
    for (position, velocity) in bodies.position.iter_mut().zip(&mut bodies.velocity) {
        let pull = -position.iter().map(|x| x * x).sum::<f64>().powf(-1.5);
        for (x, v) in position.iter_mut().zip(velocity) {
            *v += pull * *x * STEP;
            *x += *v * STEP;
        }
    }
}

fn main() -> Result<()> {
    let path = std::env::args_os().nth(1).unwrap_or_else(|| "orbits.pvd".into());
    let mut writer = codec_schemas::registry().create(path)?;
    let mut bodies = disc(50_000);
    for step in 0..50 {
        advance(&mut bodies);
        if step % 10 == 0 {
            // The columns move into the frame and back; nothing is copied.
            let mut frame = Frame::from(bodies.into_table()?).with_time(f64::from(step) * STEP);
            writer.write(&frame)?;
            bodies = BodyColumns::from_table(frame.tables.remove(0))?;
        }
    }
    eprint!("{}", writer.finish()?);
    Ok(())
}
