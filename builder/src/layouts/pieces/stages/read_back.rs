//! What is worked out by reading the sealed blob: the split tree over its zones, and its overlaps.

use tinpack_core::raw::{GridBox, PADDING, Piece, Region, Spot, Xy, reader};

use super::Job;
use super::assemble::Parts;
use super::encode::Files;
use crate::Result;
use crate::layouts::split_tree::{self, Cost, Labels, Leaves};
use crate::model::blob::RawBlob;
use crate::model::blob::Resident;
use crate::model::report::Count;
use crate::support::geometry::{
    Bounds, bounds_of, boxes_meet, counter_clockwise, interiors_meet, stabbing_depth,
};
use crate::support::spill::FlatReader;

/// The box at the start of a row.
pub fn box_in(row: &[u64]) -> Bounds {
    let bounds: GridBox = zerocopy::transmute!([row[0], row[1], row[2], row[3]]);
    bounds.corners()
}

/// The Tree section.
pub struct TreeSection {
    /// Its file.
    pub name: String,
    /// Its length.
    pub bytes: u64,
    /// Its root's offset.
    pub root: u64,
    /// The worst-case cost of a query.
    pub cost: Cost,
}

/// A leaf of this many zones is not worth cutting.
const FEW_ZONES: u32 = 4;

struct SealedZones<'a> {
    job: &'a Job<'a>,
    blob: &'a RawBlob,
    count: u64,
    directory: FlatReader,
    costs: FlatReader,
    cursor: crate::BlobCursor<'a>,
    resident: Resident<'a>,
}

/// Collects every triangle that it is shown.
struct AllTriangles(Vec<[Xy; 3]>);

impl Region for AllTriangles {
    fn gap(&self, _: Bounds) -> Option<u64> {
        Some(0)
    }

    fn window(&mut self) -> Bounds {
        [[0; 2], [i64::MAX / 2; 2]]
    }

    fn triangle(&mut self, piece: &Piece<'_>, _: Spot, vertices: [u16; 3]) -> Option<bool> {
        self.0.push(piece.on_grid(vertices)?);
        Some(false)
    }
}

impl Leaves for SealedZones<'_> {
    fn count(&self) -> u64 {
        self.count
    }

    fn cost(&mut self, zones: &[u64]) -> Result<Cost> {
        let mut worst = |part: usize| -> Result<u32> {
            let weigh = |&zone: &u64| {
                Ok((box_in(self.directory.get(zone)?), self.costs.get(zone)?[part] as u32))
            };
            let weighted = zones.iter().map(weigh).collect::<Result<Vec<_>>>()?;
            let sum = || weighted.iter().fold(0u32, |sum, found| sum.saturating_add(found.1));
            Ok(if weighted.len() <= 64 { stabbing_depth(&weighted) } else { sum() })
        };
        Ok(Cost { comparisons: worst(0)?, pieces: worst(1)? })
    }
}

impl Labels for SealedZones<'_> {
    fn bounding_box(&mut self, zone: u64) -> Result<(Bounds, bool)> {
        Ok((box_in(self.directory.get(zone)?), self.costs.get(zone)?[2] != 0))
    }

    fn candidates(&mut self, zones: &[u64]) -> (u32, u32) {
        (zones.len() as u32, FEW_ZONES)
    }

    fn triangles(&mut self, zone: u64) -> Result<Vec<[Xy; 3]>> {
        self.job.report("indexing", zone, Some(self.count))?;
        self.resident.touch();
        let mut all = AllTriangles(Vec::new());
        self.blob.check(reader(&mut self.cursor).walk_zone(zone, &mut all)).map(|_| all.0)
    }
}

/// Builds the tree.
pub fn tree(job: &Job<'_>, parts: &Parts<'_>, blob: &RawBlob) -> Result<TreeSection> {
    let name = job.store.scratch_name();
    let count = parts.linked.directory.rows;
    let directory = FlatReader::new(job.store, &parts.linked.directory)?;
    let costs = FlatReader::new(job.store, &parts.linked.costs)?;
    let cursor = blob.cursor(0)?;
    let mut zones =
        SealedZones { job, blob, count, directory, costs, cursor, resident: blob.resident() };
    let mut file = job.store.create(&name);
    let mut emit = |bytes: &[u8]| job.report("indexing", 0, None).and_then(|()| file.write(bytes));
    let (root, cost) = split_tree::build(
        &mut zones,
        Some(job.store),
        parts.plan.coordinate_bits(),
        [blob.bytes().len() as u64 - PADDING, 0],
        &mut emit,
    )?;
    let bytes = file.len();
    file.finish().map(|()| TreeSection { name, bytes, root, cost })
}

/// The boundary triangles that overlap another.
///
/// In a mesh without folds, the number of triangles over a point changes only at boundary edges.
/// So if any triangles overlap, one of them has a boundary edge and overlaps another beside it.
pub struct Overlaps {
    /// Their source keys.
    pub found: Count,
    /// Some boundary edges could not be checked.
    pub unsure: bool,
}

/// Looks near one boundary edge for a triangle that overlaps the edge's own.
struct OverlapProbe {
    face: Spot,
    corners: [Xy; 3],
    edge: Bounds,
    /// How many more pieces and triangles may be looked at, over all edges.
    allowance: u64,
    overlaps: bool,
}

impl Region for OverlapProbe {
    fn gap(&self, bounds: Bounds) -> Option<u64> {
        boxes_meet(&bounds, &self.edge).then_some(0)
    }

    fn window(&mut self) -> Bounds {
        self.allowance = self.allowance.saturating_sub(32);
        self.edge
    }

    fn triangle(&mut self, piece: &Piece<'_>, face: Spot, vertices: [u16; 3]) -> Option<bool> {
        self.allowance = self.allowance.saturating_sub(1);
        let other = counter_clockwise(piece.on_grid(vertices)?).filter(|_| face != self.face);
        self.overlaps = other.is_some_and(|other| interiors_meet(self.corners, other));
        Some(self.overlaps || self.allowance == 0)
    }
}

/// The source key of the triangle that has an id.
fn source_key(job: &Job<'_>, mut id: u64) -> Result<u64> {
    let mut number = 0;
    let mut key = 0;
    let mut keys = Files::of(job.store, number)?.face_keys;
    while id >= keys.rows {
        (id, number) = (id - keys.rows, number + 1);
        keys = Files::of(job.store, number)?.face_keys;
    }
    keys.for_each(job.store, |row| {
        (key, id) = (if id == 0 { row[0] } else { key }, id.wrapping_sub(1));
        Ok(())
    })?;
    Ok(key)
}

/// Finds the overlaps, in time that is at most in proportion to the mesh.
pub fn overlaps(job: &Job<'_>, parts: &Parts<'_>, blob: &RawBlob) -> Result<Overlaps> {
    let borders = &parts.linked.borders;
    let mut cursor = blob.cursor(64)?;
    let mut resident = blob.resident();
    let mut meter =
        job.meter("checking overlaps", Some(borders.iter().map(|part| part.rows).sum()));
    let mut ids = job.sorter(1);
    let mut unsure = false;
    let mut allowance = (1 << 23) + 16 * parts.linked.faces;
    let mut check = |row: &[u64]| {
        if allowance == 0 {
            return Ok(());
        }
        resident.touch();
        let (face, [from, to, apex]) =
            blob.check(reader(&mut cursor).edge_triangle(Spot(row[0])))?;
        let Some(corners) = counter_clockwise([from, to, apex]) else {
            unsure = true;
            return Ok(());
        };
        let mut probe =
            OverlapProbe { face, corners, edge: bounds_of([from, to]), allowance, overlaps: false };
        blob.check(reader(&mut cursor).walk(&mut probe))?;
        allowance = probe.allowance;
        if probe.overlaps {
            ids.push(&[blob.check(tinpack_core::raw::tables(&blob.mesh()?).face_id(face))?])?;
        }
        meter.tick()
    };
    borders.iter().try_for_each(|part| part.for_each(job.store, &mut check))?;
    let mut ids = ids.finish()?;
    let mut found = Count { approximate: allowance == 0, ..Count::default() };
    let mut last = None;
    while let Some(&[id]) = ids.next()? {
        (last.replace(id) != last).then(|| found.add(id));
    }
    Ok(Overlaps {
        unsure: unsure || found.approximate,
        found: found.renamed(|id| source_key(job, id))?,
    })
}
