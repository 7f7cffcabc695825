//! Going through the pieces once, and resolving the points that lie clearly inside a triangle.

use tinpack_core::raw::{
    MAX_PIECES, Piece, Spot, Tables, Whole, Xy, flag, key, prefetch_line, reader, tables,
};
use tinpack_core::{Error, Mesh, Part, Result};

use super::bins::{Bins, Gathered};
use super::lanes::{LANES, Lanes, Placing, Score, rounding};
use super::{Answer, Answers, Hit};
use crate::BlobCursor;

const DAMAGED: Error = Error::Corrupt(Part::Zone);

struct Sweep<'a> {
    mesh: Mesh<&'a [u8]>,
    points: &'a [[f64; 2]],
    bins: &'a mut Bins,
    /// The entries in the current piece's box.
    gathered: Gathered,
    lanes: Lanes,
    /// The entries that lie clearly inside: their places, their numbers and their triangles.
    hits: Vec<[u32; 3]>,
    /// The points that are too near an edge to be resolved here.
    doubtful: Vec<u32>,
}

impl Sweep<'_> {
    fn load_triangles(&mut self, piece: &Piece<'_>, triangles: &[[u16; 3]]) -> Result<()> {
        let faces = triangles.len();
        self.lanes.faces = faces;
        self.lanes.corners.resize(faces.div_ceil(LANES), [[0; LANES]; 3]);
        let coarse = &*piece.coarse;
        for (corners, triangles) in self.lanes.corners.iter_mut().zip(triangles.chunks(LANES)) {
            for (lane, triangle) in (0..LANES).zip(triangles) {
                for corner in 0..3 {
                    let &[x, y] = coarse.get(usize::from(triangle[corner])).ok_or(DAMAGED)?;
                    corners[corner][lane] = u64::from(x) | u64::from(y) << 32;
                }
            }
        }
        Ok(())
    }

    /// Tests the gathered points against a piece, whose box is `bounds`.
    fn resolve<A: Answer>(
        &mut self,
        spot: Spot,
        bounds: [Xy; 2],
        (piece, triangles): (&Piece<'_>, &[[u16; 3]]),
        found: &mut impl Answers<A>,
    ) -> Result<()> {
        let bins = &mut *self.bins;
        let head = &piece.head;
        // Everything is measured in the piece's coarse steps, from its origin.
        let shrink = 1.0 / f64::from(1u32.wrapping_shl(head.fine_bits.into()));
        let unit = bins.unit.map(|steps| steps * shrink);
        let corner = [0, 1].map(|axis| (bins.corner[axis] - bounds[0][axis] as f64) * shrink);
        let size =
            (0..2).map(|axis| bounds[1][axis] as f64 - bounds[0][axis] as f64).fold(1.0, f64::max)
                + 2.0 * bins.error;
        let margin = 1.01 * ((bins.error * shrink) as f32 + rounding((size * shrink) as f32));
        self.lanes.score(self.gathered.groups(), Placing { unit, corner, margin });
        // A wide piece's coarse corners may turn a thin triangle over, so a miss there proves less.
        let wide_and_thin =
            head.fine_bits > 0 && triangles.iter().any(|&triangle| turned_over(piece, triangle));
        // Hits are listed first, without a branch, as it could not be predicted.
        let entries = self.gathered.entries();
        self.hits.resize(self.hits.len().max(entries.len()), [0; 3]);
        let hits = &mut self.hits[..entries.len()];
        let mut count = 0;
        let doubt = Score::at(if wide_and_thin { -0.0 } else { 0.0 })..=Score::at(2.0 * margin);
        for (&[.., number, place], &score) in entries.iter().zip(self.lanes.scores.as_flattened()) {
            hits[count] = [place, number, score.face()];
            count += usize::from(score > *doubt.end());
            if score.within(&doubt) {
                bins.resolve(place);
                self.doubtful.push(number);
            }
        }
        for &[place, number, face] in &hits[..count] {
            bins.resolve(place);
            let point = &self.points[if A::WEIGHS { number as usize } else { 0 }];
            let vertices = triangles.get(face as usize).ok_or(DAMAGED)?;
            let hit = Hit { mesh: &self.mesh, piece, face: spot.with_index(face), vertices, point };
            found.put(number, A::from_hit(hit).ok_or(DAMAGED)?);
        }
        Ok(())
    }
}

/// Whether a triangle's coarse corners fail to run counter-clockwise.
fn turned_over(piece: &Piece<'_>, triangle: [u16; 3]) -> bool {
    let [a, b, c] = triangle.map(|vertex| piece.coarse[usize::from(vertex)].map(i64::from));
    tinpack_core::raw::area(a, b, c) <= 0
}

/// The zones that may hold a point, if a sweep through them beats locating each point alone.
fn zones_to_sweep(tables: &Tables<&[u8]>, bins: &Bins) -> Option<Vec<u64>> {
    // Where triangles overlap, only the cursor's own order gives the cursor's answer.
    let points = bins.entries.len();
    if tables.has(flag::MAY_OVERLAP) || tables.zone_count > 4 * points as u64 {
        return None;
    }
    let zones: Vec<u64> = (0..tables.zone_count)
        .filter(|&zone| bins.window(tables.entry(zone).bounds.corners()).is_some())
        .collect();
    (zones.len() * usize::from(tables.parameters.limits.pieces.get()).min(MAX_PIECES) <= points)
        .then_some(zones)
}

/// Passes the points that it can resolve to `found`, and returns the numbers of those that are left
/// to the cursor. Any others are outside.
pub fn run<A: Answer>(
    cursor: &mut BlobCursor<'_>,
    points: &[[f64; 2]],
    bins: &mut Bins,
    found: &mut impl Answers<A>,
) -> Result<Vec<u32>> {
    let mesh = *cursor.mesh();
    let Some(zones) = zones_to_sweep(tables(&mesh), bins) else {
        return Ok(bins.unresolved().collect());
    };
    // Tight clusters of points and piles of thin pieces defeat boxes, so the work has a budget.
    let mut allowance = 128 * bins.entries.len();
    let (gathered, hits, doubtful) = Default::default();
    let mut sweep = Sweep { mesh, points, bins, gathered, lanes: Lanes::default(), hits, doubtful };
    let mut reader = reader(cursor);
    let mut whole = Whole::default();
    for number in zones {
        let zone = tables(&mesh).zone(number)?;
        for piece in 0..zone.pieces() {
            let bounds = zone.piece_bounds(piece);
            let Some(window) = sweep.bins.window(bounds) else { continue };
            let work = sweep.bins.gather(window, &mut sweep.gathered)
                + 16 * sweep.gathered.entries().len();
            let Some(left) = allowance.checked_sub(work) else {
                sweep.doubtful.extend(sweep.bins.unresolved());
                return Ok(sweep.doubtful);
            };
            allowance = left;
            if !sweep.gathered.entries().is_empty() {
                // The caller's lists are in no spatial order, and decoding hides the wait for them.
                for &[_, _, number, _] in sweep.gathered.entries() {
                    found.prefetch(number);
                    A::WEIGHS.then(|| prefetch_line(&points[number as usize]));
                }
                let (decoded, triangles) = whole.decode(&mut reader, &zone, piece)?;
                sweep.load_triangles(&decoded, triangles)?;
                sweep.resolve(
                    Spot::new(number, key(piece, 0)),
                    bounds,
                    (&decoded, triangles),
                    found,
                )?;
            }
        }
    }
    Ok(sweep.doubtful)
}
