//! Going through the pieces once, and resolving the points that lie clearly inside a triangle.

use tinpack_core::raw::{
    MAX_PIECE_VERTICES, MAX_PIECES, Piece, Spot, Tables, Whole, Xy, flag, key, minus, reader,
    tables,
};
use tinpack_core::{Error, Part, Result};

use super::bins::Bins;
use super::gather::Gathered;
use super::hits::{BLOCK, Hits};
use super::lanes::{LANES, Lanes, Placing, Score, rounding};
use super::outputs::Writer;
use super::vectors::widened;
use crate::BlobCursor;

pub const DAMAGED: Error = Error::Corrupt(Part::Zone);

struct Sweep<'a> {
    bins: &'a mut Bins,
    /// The entries in the current piece's box.
    gathered: Gathered,
    /// The piece's coarse vertices. Any number finds one.
    vertices: Box<[[u32; 2]; MAX_PIECE_VERTICES]>,
    lanes: Lanes,
    /// The entries that lie clearly inside: their places and their triangles.
    inside: Vec<[u32; 2]>,
    hits: Box<Hits>,
    /// The points that are too near an edge to be resolved here.
    doubtful: Vec<u32>,
}

impl Sweep<'_> {
    fn load_triangles(&mut self, piece: &Piece<'_>, triangles: &[[u16; 3]]) {
        let faces = triangles.len();
        self.lanes.faces = faces;
        self.lanes.corners.resize(faces.div_ceil(LANES), [[[0; LANES]; 3]; 2]);
        let vertices = &mut *self.vertices;
        vertices.iter_mut().zip(&*piece.coarse).for_each(|(to, from)| *to = *from);
        for (corners, triangles) in self.lanes.corners.iter_mut().zip(triangles.chunks(LANES)) {
            for (lane, triangle) in (0..LANES).zip(triangles) {
                for corner in 0..3 {
                    let [x, y] = vertices[usize::from(triangle[corner]) % MAX_PIECE_VERTICES];
                    (corners[0][corner][lane], corners[1][corner][lane]) = (x as i32, y as i32);
                }
            }
        }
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
        self.lanes.score(
            bins.units.vectors,
            self.gathered.groups(),
            Placing { unit, corner, margin },
        );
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
                self.doubtful.push(bins.resolver()(place).0);
            }
        }
        count
    }

    /// Resolves up to a block of the entries that are `inside`, and makes them the `hits`.
    #[inline(always)]
    fn resolve(
        &mut self,
        some: std::ops::Range<usize>,
        (piece, triangles): (&Piece<'_>, &[[u16; 3]]),
        writer: &Writer<'_, '_>,
    ) -> Option<()> {
        let back = minus([0; 2], self.lows_from(piece));
        let (per_step, weighs) = (self.bins.units.per_step, writer.weighs);
        let (hits, vertices) = (&mut *self.hits, &*self.vertices);
        let (mut resolve, prefetch) = (self.bins.resolver(), writer.prefetcher());
        hits.count = some.len();
        for (nth, &[place, face]) in (0..BLOCK).zip(&self.inside[some]) {
            let (number, point) = resolve(place);
            prefetch(number);
            (hits.numbers[nth], hits.faces[nth]) = (number, face);
            if weighs {
                [hits.points[0][nth], hits.points[1][nth]] = minus(point, back);
                for (corners, &vertex) in hits.corners.iter_mut().zip(triangles.get(face as usize)?)
                {
                    let [x, y] = vertices[usize::from(vertex) % MAX_PIECE_VERTICES];
                    corners[nth] = u64::from(x) | u64::from(y) << 32;
                }
            }
        }
        match piece.head.fine_bits {
            _ if !weighs => {}
            0 => hits.weigh(per_step),
            _ => hits.weigh_wide((piece, triangles), per_step)?,
        }
        Some(())
    }
}

/// Whether a triangle's coarse corners fail to run counter-clockwise.
fn turned_over(piece: &Piece<'_>, triangle: [u16; 3]) -> bool {
    let corner = |vertex: u16| piece.coarse.get(usize::from(vertex)).copied().unwrap_or_default();
    let [a, b, c] = triangle.map(|vertex| corner(vertex).map(i64::from));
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
    let (gathered, lanes, inside) = Default::default();
    let (vertices, hits, vectors) = (Box::new([[0; 2]; _]), Hits::new(), bins.units.vectors);
    let mut sweep = Sweep { bins, gathered, vertices, lanes, inside, hits, doubtful };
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
            sweep.load_triangles(&decoded, triangles);
            let count = sweep.test(bounds, &decoded, triangles);
            let (spot, piece) = (Spot::new(number, key(piece, 0)), (&decoded, triangles));
            for some in (0..count).step_by(BLOCK).map(|first| first..count.min(first + BLOCK)) {
                widened(
                    vectors,
                    #[inline(always)]
                    || sweep.resolve(some, piece, writer),
                )
                .ok_or(DAMAGED)?;
                widened(
                    vectors,
                    #[inline(always)]
                    || writer.write(&zone, spot, piece, &sweep.hits),
                )?;
            }
        }
    }
    sweep.doubtful.extend(sweep.bins.unresolved_at_the_seam());
    Ok(sweep.doubtful)
}
