//! Maps of polygons and of lines, which are built in memory.
//!
//! ```text
//! gather -> longitude -> node -> sides     arrange: an Arrangement, for any layout
//! chains -> borders -> cells, rays         pack: the sections of the default layout
//! ```

mod arrange;
mod borders;
mod build;
mod cells;
mod chains;
mod columns;
mod features;
mod gather;
mod longitude;
mod node;
mod pack;
mod rays;
mod shells;
mod sides;
mod sweep;
mod unpack;

use tinpack_core::Map;
use tinpack_core::raw::map::{Array, map_tables};
use tinpack_core::raw::{TAG_CRS, TAG_LABEL};

pub(crate) use arrange::arrange;
pub(crate) use gather::MAX_LABEL;
pub(crate) use sides::MAX_OVERLAP;

use crate::model::blob::RawBlob;
use crate::model::codec::Codec;
use crate::{Layout, Summary};

pub(crate) const CODEC: Codec = Codec {
    build: build::build,
    open: |bytes| Map::open(bytes).map(drop),
    summary: |blob| blob.check(summary(blob)),
    checksums: RawBlob::verify_sections,
    verify: unpack::check,
    unpack: |blob, out| out.map(&unpack::read(blob).map_err(|flaw| blob.unsound(flaw))?.map),
};

fn summary(blob: &RawBlob) -> tinpack_core::Result<Summary> {
    let map = &Map::open(blob.storage())?;
    let tables = map_tables(map);
    let header = map_tables(map).header();
    let overlaps = tables.array(Array::OverlapStarts).count.get().saturating_sub(1);
    Ok(Summary {
        kind: map.kind(),
        layout: Layout::Pieces,
        faces: map.feature_count(),
        vertices: header.vertices.get(),
        sizes: map.sizes()?,
        bounds: map.bounds()?,
        step: map.step(),
        cell: None,
        crs: blob.text(TAG_CRS, 0)?,
        lonlat: header.turn != 0,
        columns: columns::summaries(blob, map)?,
        label: blob.text(TAG_LABEL, 0)?,
        max_error: None,
        depth: false,
        source_ids: tables.array(Array::SourceIds).count != 0,
        decoders: None,
        workspace_words: [0; 2],
        worst_case: Some(map.worst_case()?),
        counts: vec![
            ("segments", header.segments.get()),
            ("pieces", header.pieces.get()),
            ("overlaps", overlaps.into()),
        ],
        settings: Vec::new(),
    })
}
