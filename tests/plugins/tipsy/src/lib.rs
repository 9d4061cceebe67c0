//! Tipsy, the N-body format of Gasoline and ChaNGa, as a plugin: `cargo build -p tipsy-plugin`.

use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw(big)]
struct Gas {
    mass: f32,
    position: [f32; 3],
    velocity: [f32; 3],
    density: f32,
    temperature: f32,
    h: f32,
    metals: f32,
    potential: f32,
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw(big)]
struct Dark {
    mass: f32,
    position: [f32; 3],
    velocity: [f32; 3],
    softening: f32,
    potential: f32,
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw(big)]
struct Star {
    mass: f32,
    position: [f32; 3],
    velocity: [f32; 3],
    metals: f32,
    formation_time: f32,
    softening: f32,
    potential: f32,
}

/// Tipsy N-body snapshots.
#[binrw]
#[brw(big)]
#[derive(Codec)]
#[codec(name = "tipsy", extensions = ["tipsy", "std"])]
pub struct Tipsy {
    #[codec(time)]
    time: f64,
    #[bw(try_calc = (gas.len() + dark.len() + stars.len()).try_into())]
    total: u32,
    #[br(assert(dimensions == 3, "expected 3 dimensions, found {}", dimensions))]
    #[bw(calc = 3)]
    dimensions: u32,
    gas_count: u32,
    dark_count: u32,
    #[brw(pad_after = 4)]
    star_count: u32,
    #[br(count = gas_count)]
    #[codec(table, rows = gas_count)]
    gas: Rows<Gas>,
    #[br(count = dark_count)]
    #[codec(table, rows = dark_count)]
    dark: Rows<Dark>,
    #[br(count = star_count)]
    #[br(assert(gas.len() + dark.len() + stars.len() == total as usize, "the counts do not add up to {}", total))]
    #[codec(table, rows = star_count)]
    stars: Rows<Star>,
}

codec_runtime::export_plugin!(Tipsy);
