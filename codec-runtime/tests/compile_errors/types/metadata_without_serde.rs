use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw(little)]
struct Body {
    id: u32,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "nbody")]
struct Snapshot {
    #[codec(meta)]
    first: Body,
    #[br(parse_with = Rows::until_eof)]
    #[codec(table)]
    particles: Rows<Body>,
}

#[binrw]
#[derive(Codec)]
#[codec(part)]
struct Noted<Note: for<'a> BinRead<Args<'a> = ()> + for<'a> BinWrite<Args<'a> = ()>> {
    #[codec(meta)]
    note: Note,
    #[br(count = 1)]
    #[codec(table)]
    particles: Rows<Body>,
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "generic")]
struct Generic {
    #[codec(part)]
    noted: Noted<Body>,
}

fn main() {}
