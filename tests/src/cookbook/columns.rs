use codec_runtime::prelude::*;

#[derive(BinRead, BinWrite, Columnar)]
#[brw()]
#[codec(derive(serde::Serialize))]
pub struct Sphere {
    #[codec(rename = "r")]
    pub radius: f64,
    #[codec(default = 2650.0)]
    pub density: f64,
}
