use codec_runtime::prelude::*;

use super::optional::Heat;

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
pub struct Position {
    pub position: [f32; 3],
}

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
pub struct Id {
    pub id: u32,
}

#[binrw]
#[br(import(counts: [u32; 2]))]
#[derive(Codec)]
#[codec(part)]
pub struct BySpecies<T: Columnar> {
    #[br(count = counts[0])]
    #[codec(table = "gas")]
    gas: Rows<T>,
    #[br(count = counts[1])]
    #[codec(table = "halo")]
    halo: Rows<T>,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "species")]
pub struct Species {
    #[bw(calc = Record::from([ids.gas.len() as u32, ids.halo.len() as u32]))]
    counts: Record<[u32; 2]>,
    #[br(args(*counts))]
    #[codec(table)]
    positions: Record<BySpecies<Position>>,
    #[br(args(*counts))]
    #[codec(table)]
    ids: Record<BySpecies<Id>>,
    #[br(parse_with = unless_eof, count = counts[0])]
    #[codec(table = "gas")]
    heat: Option<Record<Rows<Heat>>>,
}
