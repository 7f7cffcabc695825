//! Reading a whole map back, to export it or to check it.
//!
//! The check is that the pieces are a sound arrangement, and that packing them again gives every
//! section byte for byte.

use tinpack_core::raw::map::{MapHeader, map_tables};
use tinpack_core::raw::{MAX_BEND, MAX_STEPS, Section};
use tinpack_core::{Kind, Map};

use super::borders::{Borders, Piece};
use super::chains::{self, Chain};
use super::sweep::{sweep, sweep_order};
use super::{columns, features, pack};
use crate::model::arrangement::{Arrangement, Edge};
use crate::model::blob::RawBlob;
use crate::model::verify::{Checked, Flaw, require};
use crate::support::rim;

/// A map as it is stored.
pub struct StoredMap {
    /// Its edges are in the order of their ids.
    pub map: Arrangement,
    /// Each piece, and its offset.
    pieces: Vec<(Chain, u64)>,
}

fn section<'a>(map: &Map<&'a [u8]>, section: Section) -> Checked<&'a [u8]> {
    let (bytes, length) = map_tables(map).container.section(section)?;
    Ok(&bytes[..length as usize])
}

pub fn read(blob: &RawBlob) -> Checked<StoredMap> {
    let packed = Map::open(blob.bytes())?;
    let tables = map_tables(&packed);
    let MapHeader { grid, turn, features, extent, .. } = map_tables(&packed).header();
    let sound = |scale: &tinpack_core::raw::Scale| {
        (1..1 << 31).contains(&scale.per_step.get()) && scale.exponent.get().unsigned_abs() < 200
    };
    require(
        grid.iter().all(sound) && extent.iter().all(|at| at.get() < 2 * MAX_STEPS),
        "the grid is wrong",
    )?;
    require(rim::is_sound(tables.container, &grid[0], MAX_BEND), "the rim is too wide")?;
    let mut map = Arrangement {
        kind: packed.kind(),
        grid,
        turn: turn.get(),
        crs: packed.crs()?.map(str::to_owned),
        edges: Vec::new(),
        features: features.get(),
        overlaps: Vec::new(),
        labels: None,
        columns: columns::read(&packed).map_err(Flaw::within("section", "MapColumns"))?,
        source_ids: None,
    };
    let arrays = section(&packed, Section::Features)?.len() as u64;
    features::read(&packed, arrays, &mut map).map_err(Flaw::within("section", "Features"))?;
    let covers = u64::from(map.features) + map.overlaps.len() as u64;
    let mut pieces = Vec::new();
    let mut offset = 0;
    while offset < section(&packed, Section::Borders)?.len() as u64 {
        let run = tables.run(offset);
        let sides @ [left, right] = run.sides;
        let mut points = vec![run.at];
        let fits = match map.kind {
            Kind::Lines => left == right && (1..=map.features).contains(&left),
            _ => left != right && u64::from(left.max(right)) <= covers,
        };
        for [from, to] in run {
            let inside = |at: [i64; 2]| (0..2).all(|axis| at[axis] as u64 <= extent[axis].get());
            require(
                fits && from != to && inside(from) && inside(to),
                "its sides or its ends are wrong",
            )
            .map_err(Flaw::within("segment", map.edges.len()))?;
            map.edges.push(if from < to {
                Edge { ends: [from, to], sides }
            } else {
                Edge { ends: [to, from], sides: [right, left] }
            });
            points.push(to);
        }
        pieces.push((Chain { points, sides }, offset));
        offset += run.bytes().max(1);
    }
    Ok(StoredMap { map, pieces })
}

/// Checks that edges meet only at their ends, and that each place has one cover.
pub fn check_edges(kind: Kind, edges: &[Edge]) -> Checked {
    let mut edges = edges.to_vec();
    edges.sort_unstable_by(|a, b| sweep_order(&a.ends, &b.ends));
    let ends: Vec<_> = edges.iter().map(|edge| edge.ends).collect();
    require(ends.windows(2).all(|pair| pair[0] != pair[1]), "a segment is stored twice")?;
    let swept = sweep(&ends);
    require(swept.suspects.is_empty(), "two segments cross")?;
    if kind == Kind::Lines {
        return Ok(());
    }
    // Crossing every edge round a vertex must lead back to the cover that it started in.
    let mut changes: Vec<_> =
        edges.iter().flat_map(|it| it.ends.map(|end| (end, it.sides[0] ^ it.sides[1]))).collect();
    changes.sort_unstable();
    let closed = |at: &[(_, u32)]| at.iter().fold(0, |sum, change| sum ^ change.1) == 0;
    let over = |below: &Option<u32>| below.map_or(0, |below| edges[below as usize].sides[0]);
    let agree = edges.iter().zip(&swept.below).all(|(edge, below)| edge.sides[1] == over(below));
    require(
        agree && changes.chunk_by(|a, b| a.0 == b.0).all(closed),
        "borders disagree on what is between them",
    )
}

pub fn check(blob: &RawBlob) -> Checked {
    let StoredMap { map, pieces } = read(blob)?;
    let packed = Map::open(blob.bytes())?;
    check_edges(map.kind, &map.edges)?;
    let header = map_tables(&packed).header();
    let bytes = section(&packed, Section::Borders)?.to_vec();
    let coordinate_bits = header.bits[1].get().min(8 * bytes.len() as u64);
    let pieces = pieces.iter().map(|(run, offset)| Piece::new(&run.points, run.sides, *offset));
    let borders = Borders { pieces: pieces.collect(), bytes, coordinate_bits };
    let widths = pack::piece_widths(&map, 1 << header.widths.count);
    let sections = pack::index(&map, borders, chains::chains(&map.edges).1, widths);
    for (id, expected) in sections.map_err(|error| Flaw(error.to_string()))? {
        require(section(&packed, id)? == expected, "it does not follow from the borders")
            .map_err(Flaw::within("section", format!("{id:?}")))?;
    }
    Ok(())
}
