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
    #[brw(pad_after = 4)]
    #[br(assert(counts.map(u64::from).iter().sum::<u64>() == total as u64, "the counts do not add up to {}", total))]
    #[bw(calc = [gas.len(), dark.len(), stars.len()].map(|count| count as u32))]
    counts: [u32; 3],
    #[br(count = counts[0])]
    #[codec(table)]
    gas: Rows<Gas>,
    #[br(count = counts[1])]
    #[codec(table)]
    dark: Rows<Dark>,
    #[br(count = counts[2])]
    #[codec(table)]
    stars: Rows<Star>,
}

codec_runtime::export_plugin!(Tipsy);
