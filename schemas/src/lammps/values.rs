//! A line of a text dump's header, before which comments may stand.

use codec_runtime::LineValue;
use codec_runtime::binrw::BinResult;
use codec_runtime::prelude::*;

use crate::lines::{next_line, peek};

#[derive(Clone, Copy, BinRead, BinWrite)]
pub(super) struct Values<T: LineValue + Clone>(
    #[br(parse_with = after_comments)]
    #[bw(map = |values| Line(values.clone()))]
    pub T,
);

#[binrw::parser(reader, endian)]
fn after_comments<T: LineValue>() -> BinResult<T> {
    while peek(reader).is_some_and(|line| line.starts_with('#')) {
        next_line(reader);
    }
    Line::read_options(reader, endian, ()).map(|Line(values)| values)
}
