use codec_runtime::prelude::*;
use codec_runtime::{LineValue, choices, options};

use super::Grain;

choices! {
    #[derive(LineValue)]
    pub enum Storage {
        Binary = "binary",
        Ascii = "ascii",
    }
}

options! {
    pub struct CloudOptions {
        /// How the rows are stored.
        storage: Option<Storage> = None,
    }
}

#[binrw]
#[brw(little)]
#[derive(Codec)]
#[codec(name = "cloud", signature = Line<Storage>, write_options = CloudOptions)]
pub struct Cloud {
    #[bw(calc = Line(if matches!(particles, Body::Ascii(_)) { Storage::Ascii } else { Storage::Binary }))]
    storage: Line<Storage>,
    count: Line<usize>,
    #[br(args(*storage, *count))]
    #[codec(table, rows = count, option = storage)]
    particles: Body,
}

#[binrw]
#[br(import(storage: Storage, count: usize))]
#[derive(Codec)]
#[codec(part)]
pub enum Body {
    #[br(pre_assert(storage == Storage::Binary))]
    Binary(#[br(count = count)] Rows<Grain>),
    #[br(pre_assert(storage == Storage::Ascii))]
    Ascii(#[br(count = count)] TextRows<Grain>),
}
