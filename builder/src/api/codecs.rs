//! The one table that leads from a layout to the code that serves it.

use tinpack_core::raw::{
    Header, LAYOUT_IMPLICIT, LAYOUT_OPTIMAL, LAYOUT_PIECES, LAYOUT_SCHNYDER, MAGIC, Window,
};

use crate::layouts::manifold::{optimal, schnyder};
use crate::layouts::{implicit, map, pieces};
use crate::model::codec::Codec;
use crate::model::remote::AnyStorage;
use crate::{Kind, Layout, QueryError};

/// The codec that builds a mesh or a map in `layout`.
pub fn to_build(layout: Layout, map: bool) -> &'static Codec {
    match layout {
        Layout::Pieces if map => &map::CODEC,
        Layout::Pieces => &pieces::CODEC,
        Layout::Implicit => &implicit::CODEC,
        Layout::Optimal => &optimal::CODEC,
        _ => &schnyder::CODEC,
    }
}

/// The codec that opens `bytes`.
pub fn to_read(bytes: AnyStorage<'_>) -> tinpack_core::Result<&'static Codec> {
    if bytes.try_load(0) != Some(MAGIC) {
        return Err(QueryError::NotABlob);
    }
    let byte = |at: usize| bytes.try_load::<u8>(at as u32).ok_or(QueryError::Truncated);
    let kind = byte(std::mem::offset_of!(Header, kind))?;
    let map = kind == Kind::Polygons as u8 || kind == Kind::Lines as u8;
    let codec = match byte(std::mem::offset_of!(Header, layout))? {
        LAYOUT_PIECES if map => &map::CODEC,
        LAYOUT_PIECES => &pieces::CODEC,
        LAYOUT_IMPLICIT => &implicit::CODEC,
        LAYOUT_OPTIMAL => &optimal::CODEC,
        LAYOUT_SCHNYDER => &schnyder::CODEC,
        _ => return Err(QueryError::Unsupported),
    };
    match (codec.open)(bytes) {
        Err(QueryError::WrongKind) => Err(QueryError::Unsupported),
        opened => opened.map(|()| codec),
    }
}
