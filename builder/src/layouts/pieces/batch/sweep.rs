//! Going through the pieces once, and resolving the points that lie clearly inside a triangle.

use tinpack_core::raw::{
    MAX_PIECES, Piece, Spot, Tables, Vectors, Whole, Xy, flag, key, minus, reader, tables,
};
use tinpack_core::{Error, Part, Result};

use super::bins::{Bins, Gathered};
use super::hits::{Hit, weigh};
use super::lanes::{LANES, Lanes, Placing, Score, rounding};
use super::outputs::Writer;
use crate::BlobCursor;

pub const DAMAGED: Error = Error::Corrupt(Part::Zone);

struct Sweep<'a> {
    vectors: Vectors,
    bins: &'a mut Bins,
    /// The entries in the current piece's box.
    gathered: Gathered,
    lanes: Lanes,
    /// The entries that lie clearly inside: their places and their triangles.
    inside: Vec<[u32; 2]>,
    hits: Vec<Hit>,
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

    /// Where the lows of the bins are, in units from a piece's origin.
    fn lows_from(&self, piece: &Piece<'_>) -> Xy {
        let origin = piece.head.origin().map(|steps| steps.wrapping_mul(self.bins.units.per_step));
        minus(self.bins.axes.map(|axis| axis.low), origin)
    }

    /// Tests the gathered points against a piece, whose box is `bounds`. Returns how many it has
    /// listed as `inside`.
    fn test(&mut self, bounds: [Xy; 2], piece: &Piece<'_>, triangles: &[[u16; 3]]) -> usize {
        let lows = self.lows_from(piece);
        let (bins, head) = (&mut *self.bins, &piece.head);
        // Everything is measured in the piece's coarse steps, from its origin.
        let step = 1.0 / f64::from(1u32 << (head.fine_bits & 15));
        let per_unit = step / bins.units.per_step as f64;
        let unit = bins.axes.map(|axis| axis.grain() * per_unit);
        let corner = lows.map(|units| units as f64 * per_unit);
        let error = unit[0].max(unit[1]) + bins.units.reach as f64 * step;
        let [across, up] = minus(bounds[1], bounds[0]);
        let size = across.max(up).max(1) as f64 * step + 2.0 * error;
        let margin = 1.01 * (error as f32 + rounding(size as f32));
        self.lanes.score(self.vectors, self.gathered.groups(), Placing { unit, corner, margin });
        // A wide piece's coarse corners may turn a thin triangle over, so a miss there proves less.
        let wide_and_thin =
            head.fine_bits > 0 && triangles.iter().any(|&triangle| turned_over(piece, triangle));
        // Hits are listed without a branch, as it could not be predicted.
        let places = self.gathered.places();
        self.inside.resize(self.inside.len().max(places.len()), [0; 2]);
        let inside = &mut self.inside[..places.len()];
        let mut count = 0;
        let doubt = Score::at(if wide_and_thin { -0.0 } else { 0.0 })..=Score::at(2.0 * margin);
        for (&place, &score) in places.iter().zip(self.lanes.scores.as_flattened()) {
            inside[count] = [place, score.face()];
            count += usize::from(score > *doubt.end());
            if score.within(&doubt) {
                self.doubtful.push(bins.resolve(place).0);
            }
        }
        count
    }

    /// Resolves the first `count` entries that are `inside`.
    fn resolve(
        &mut self,
        count: usize,
        (piece, triangles): (&Piece<'_>, &[[u16; 3]]),
        writer: &Writer<'_, '_>,
    ) -> Option<&[Hit]> {
        let back = minus([0; 2], self.lows_from(piece));
        let per_step = self.bins.units.per_step;
        self.hits.resize(self.hits.len().max(count), Hit::default());
        for (hit, &[place, face]) in self.hits.iter_mut().zip(&self.inside[..count]) {
            let (number, point) = self.bins.resolve(place);
            writer.prefetch(number);
            (hit.number, hit.face) = (number, face);
            if writer.weighs {
                let vertices = *triangles.get(face as usize)?;
                hit.parts = weigh(piece, vertices, minus(point, back), per_step)?;
                hit.vertices = vertices;
            }
        }
        self.hits.get(..count)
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
    let points = bins.len();
    if tables.has(flag::MAY_OVERLAP) || tables.zone_count >= 4 * points as u64 {
        return None;
    }
    let zones: Vec<u64> = (0..tables.zone_count)
        .filter(|&zone| bins.window(tables.entry(zone).bounds.corners()).is_some())
        .collect();
    (zones.len() * usize::from(tables.parameters.limits.pieces.get()).min(MAX_PIECES) <= points)
        .then_some(zones)
}

/// Passes the points that it can resolve to `writer`, and returns the numbers of those that are
/// left to the cursor. Any others are outside.
pub fn run(
    cursor: &mut BlobCursor<'_>,
    bins: &mut Bins,
    writer: &mut Writer<'_, '_>,
) -> Result<Vec<u32>> {
    let mesh = *cursor.mesh();
    let mut doubtful = std::mem::take(&mut bins.strays);
    let Some(zones) = zones_to_sweep(tables(&mesh), bins) else {
        doubtful.extend(bins.unresolved());
        return Ok(doubtful);
    };
    // Tight clusters of points and piles of thin pieces defeat boxes, so the work has a budget.
    let mut allowance = 128 * bins.len();
    let (gathered, lanes, inside, hits) = Default::default();
    let mut sweep =
        Sweep { vectors: tables(&mesh).vectors(), bins, gathered, lanes, inside, hits, doubtful };
    let mut reader = reader(cursor);
    let mut whole = Whole::default();
    for number in zones {
        let zone = tables(&mesh).zone(number)?;
        for piece in 0..zone.pieces() {
            let bounds = zone.piece_bounds(piece);
            let Some(window) = sweep.bins.window(bounds) else { continue };
            let looked_at = sweep.bins.gather(window, &mut sweep.gathered);
            let gathered = sweep.gathered.places().len();
            let Some(left) = allowance.checked_sub(looked_at + 16 * gathered) else {
                sweep.doubtful.extend(sweep.bins.unresolved());
                return Ok(sweep.doubtful);
            };
            allowance = left;
            if gathered == 0 {
                continue;
            }
            let (decoded, triangles) = whole.decode(&mut reader, &zone, piece)?;
            sweep.load_triangles(&decoded, triangles)?;
            if let count @ 1.. = sweep.test(bounds, &decoded, triangles) {
                let hits = sweep.resolve(count, (&decoded, triangles), writer).ok_or(DAMAGED)?;
                writer.write(&zone, (Spot::new(number, key(piece, 0)), &decoded), hits)?;
            }
        }
    }
    sweep.doubtful.extend(sweep.bins.unresolved_at_the_seam());
    Ok(sweep.doubtful)
}
