use codec_runtime::prelude::*;

use super::Grain;

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
pub struct Bond {
    pub ends: [u32; 2],
}

#[binrw]
#[brw(little, magic = b"BOND")]
#[derive(Codec)]
#[codec(name = "bonded")]
pub struct Bonded {
    #[bw(try_calc = particles.len().try_into())]
    particle_count: u32,
    #[bw(try_calc = bonds.len().try_into())]
    bond_count: u32,
    #[br(count = particle_count)]
    #[codec(table)]
    particles: Rows<Grain>,
    #[br(count = bond_count)]
    #[codec(table)]
    bonds: Rows<Bond>,
}
