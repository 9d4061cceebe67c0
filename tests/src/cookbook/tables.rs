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
    particle_count: u32,
    bond_count: u32,
    #[br(count = particle_count)]
    #[codec(table, rows = particle_count)]
    particles: Rows<Grain>,
    #[br(count = bond_count)]
    #[codec(table, rows = bond_count)]
    bonds: Rows<Bond>,
}
