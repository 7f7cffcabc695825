//! From an arrangement and its pieces to the sections of a blob.

use tinpack_core::Kind;
use tinpack_core::raw::map::{MapHeader, Widths};
use tinpack_core::raw::{Section, TAG_CRS, TAG_LABEL, Xy, width};
use zerocopy::{FromZeros, IntoBytes};

use super::borders::{self, Borders, Piece};
use super::chains::Chain;
use super::{cells, columns, features, rays};
use crate::Result;
use crate::model::arrangement::Arrangement;
use crate::support::container::add_text;
use crate::support::geometry::bounds_of;

pub type Sections = Vec<(Section, Vec<u8>)>;

fn extent(map: &Arrangement) -> Xy {
    bounds_of(map.edges.iter().flat_map(|edge| edge.ends).chain([[0; 2]]))[1]
}

/// The widths that pieces of up to `most` segments are written with.
pub fn piece_widths(map: &Arrangement, most: usize) -> Widths {
    // A cell's cover is an exclusive or of covers, so it may be any number with as many bits as the
    // greatest.
    let covers = u64::from(map.features) + map.overlaps.len() as u64;
    Widths {
        position: extent(map).map(|at| width(at as u64) as u8),
        count: width(most as u64 - 1) as u8,
        cover: width(covers) as u8,
        segment: width(map.edges.len() as u64) as u8,
        ..Widths::new_zeroed()
    }
}

/// Packs the map in pieces of up to `most` segments.
pub fn pack(map: &Arrangement, chains: &[Chain], vertices: u64, most: usize) -> Result<Sections> {
    let widths = piece_widths(map, most);
    index(map, borders::write(chains, most, &widths), vertices, widths)
}

/// Makes all the sections from the borders. It needs nothing but the map and its pieces, so
/// `verify` can run it again and compare.
pub fn index(
    map: &Arrangement,
    borders: Borders<'_>,
    vertices: u64,
    mut widths: Widths,
) -> Result<Sections> {
    let extent = extent(map);
    let pieces = &borders.pieces;
    widths.offset = width(borders.bytes.len() as u64) as u8;
    let directory = borders::directory(pieces, &widths);
    let cells = cells::write(pieces, extent, &mut widths);
    let owner = |piece: &Piece<'_>| {
        piece.sides.into_iter().filter_map(|cover| map.features_of(cover).next()).min().unwrap_or(0)
    };
    let wanted = (map.kind == Kind::Polygons).then_some(&cells.crowded[..]);
    let tree_widths = [widths.position[0].max(widths.position[1]), widths.offset];
    let (tree, root, cost) = rays::write(pieces, extent, tree_widths, wanted, &owner)?;
    let worst = match map.kind {
        Kind::Polygons => [cells.depth + 1 + cost.comparisons, cells.longest.max(cost.pieces)],
        _ => [cost.comparisons, cost.pieces],
    };
    let (features, arrays) = features::write(map);
    let mut texts = Vec::new();
    map.crs.as_ref().map(|crs| add_text(&mut texts, TAG_CRS, crs));
    map.labels.as_ref().map(|(name, _)| add_text(&mut texts, TAG_LABEL, name));
    let columns = columns::write(&map.columns, &mut texts);
    let bits =
        |sections: &[&[u8]]| 8 * sections.iter().map(|bytes| bytes.len() as u64).sum::<u64>();
    let overlaps = 8 * arrays[2].offset.get();
    let header = MapHeader {
        grid: map.grid,
        extent: extent.map(|at| (at as u64).into()),
        turn: map.turn.into(),
        widths,
        features: map.features.into(),
        vertices: vertices.into(),
        segments: (map.edges.len() as u64).into(),
        pieces: (pieces.len() as u64).into(),
        root: root.into(),
        worst: worst.map(Into::into),
        bits: [
            bits(&[&borders.bytes, &directory]) - borders.coordinate_bits + overlaps,
            borders.coordinate_bits,
            bits(&[&cells.cells, &cells.lists, &tree]),
            bits(&[&features, &columns]) - overlaps,
        ]
        .map(Into::into),
        arrays,
    };
    let mut sections = vec![
        (Section::Mesh, header.as_bytes().to_vec()),
        (Section::Metadata, texts),
        (Section::Features, features),
        (Section::Cells, cells.cells),
        (Section::Lists, cells.lists),
        (Section::Tree, tree),
        (Section::Directory, directory),
        (Section::Borders, borders.bytes),
    ];
    sections.extend((!columns.is_empty()).then_some((Section::MapColumns, columns)));
    Ok(sections)
}
