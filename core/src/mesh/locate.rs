//! Point location: the split tree gives a few zones, their boxes give a few pieces, and a piece is
//! scanned for the triangle.
//!
//! The answer is the first triangle that holds the point, taking zones and pieces in the order
//! that [`ZoneOrder`] and [`PieceOrder`] give. Shortcuts apply only where no other triangle can
//! hold the point, so every path through here gives the same answer.

use super::cursor::{Cursor, Last, Reader, Work};
use super::format::{flag, key};
use super::handle::{Face, FaceId, Spot};
use super::piece::Piece;
use super::zone::Zone;
use super::{Tables, header_field};
use crate::bits::width;
use crate::container::Kind;
use crate::predicates::{Probe, Weights, minus};
use crate::split_tree::{Leaf, SplitTree};
use crate::storage::{Storage, Window};
use crate::{Error, Part, Point, Result};

pub(super) const DAMAGED: Error = Error::Corrupt(Part::Zone);

/// A point in a triangle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Location {
    pub(super) face: Face,
    id: FaceId,
    pub(super) parts: [u64; 3],
    /// Where the zone stores the corners.
    pub(super) keys: [u16; 3],
}

impl Location {
    /// The triangle.
    pub fn face(&self) -> Face {
        self.face
    }

    /// The triangle's id.
    pub fn face_id(&self) -> FaceId {
        self.id
    }

    /// The barycentric weights of corners 0, 1 and 2, each good to about 2^-39.
    pub fn weights(&self) -> [f64; 3] {
        let total = self.total() as f64;
        self.parts.map(|part| part as f64 / total)
    }

    /// The weights as integers below 2^40, still to be divided by their sum.
    pub fn weights_fixed(&self) -> [u64; 3] {
        self.parts
    }

    pub(super) fn total(&self) -> u64 {
        self.parts[0].wrapping_add(self.parts[1]).wrapping_add(self.parts[2])
    }
}

impl Piece<'_> {
    /// The location with weights `parts` in the triangle at `face`, whose vertices are given.
    #[inline(always)]
    pub fn location(&self, face: Spot, [a, b, c]: [u16; 3], parts: [u64; 3]) -> Option<Location> {
        let id = FaceId(self.head.first_face().wrapping_add(face.index().into()));
        Some(Location {
            face: Face(face),
            id,
            parts,
            keys: [self.key(a)?, self.key(b)?, self.key(c)?],
        })
    }

    /// `probe`, measured from the piece's origin.
    #[inline(always)]
    pub fn local(&self, probe: &Probe) -> Probe {
        let cell = minus(probe.point.cell, self.head.origin());
        Probe { point: Point { cell, ..probe.point }, ..*probe }
    }
}

/// The zones whose boxes hold a point: the one it is deepest in, then the rest as listed.
pub struct ZoneOrder<'a, S> {
    tables: &'a Tables<S>,
    cell: [i64; 2],
    rest: Leaf<S>,
    deepest: Option<u64>,
    started: bool,
}

impl<'a, S: Window> ZoneOrder<'a, S> {
    /// Walks the top split tree. Gives `None` for a point beyond the mesh's bounds.
    #[inline]
    pub fn new(tables: &'a Tables<S>, probe: &Probe, work: &mut Work) -> Result<Option<Self>> {
        let (cell, [right, top]) = (probe.point.cell, header_field!(tables, extent));
        if cell[0] as u64 > right.get() || cell[1] as u64 > top.get() || tables.zone_count == 0 {
            return Ok(None);
        }
        let tree = SplitTree {
            bytes: tables.tree,
            root: header_field!(tables, root).get(),
            coordinate_bits: tables.parameters.coordinate_bits,
            label_bits: width(tables.zone_count.wrapping_sub(1)) as u8,
        };
        let rest = tree.descend(probe, &mut work.comparisons)?;
        let mut order = Self { tables, cell, rest, deepest: None, started: false };
        let mut greatest = -1;
        for zone in rest {
            if zone >= tables.zone_count {
                return Err(Error::Corrupt(Part::Index));
            }
            let depth = order.depth(zone);
            if depth > greatest {
                (greatest, order.deepest) = (depth, Some(zone));
            }
        }
        Ok(Some(order))
    }

    /// How far the point is inside a zone's box; negative if it is outside.
    #[inline]
    fn depth(&self, zone: u64) -> i64 {
        let [min, max] = self.tables.entry(zone).bounds.corners();
        let ([left, bottom], [right, top]) = (minus(self.cell, min), minus(max, self.cell));
        left.min(right).min(bottom.min(top))
    }
}

impl<S: Window> Iterator for ZoneOrder<'_, S> {
    type Item = u64;

    #[inline]
    fn next(&mut self) -> Option<u64> {
        let deepest = self.deepest?;
        if !core::mem::replace(&mut self.started, true) {
            return Some(deepest);
        }
        loop {
            let zone = self.rest.next()?;
            if zone != deepest && self.depth(zone) >= 0 {
                return Some(zone);
            }
        }
    }
}

/// The pieces of a zone that may hold a point, the one it is deepest in first.
pub struct PieceOrder<'a, S> {
    zone: &'a Zone<S>,
    coarse: [u8; 2],
    left: u64,
}

impl<'a, S: Window> PieceOrder<'a, S> {
    /// For a point within the zone's box.
    #[inline]
    pub fn new(
        tables: &Tables<S>,
        zone: &'a Zone<S>,
        probe: &Probe,
        work: &mut Work,
    ) -> Result<Self> {
        let [corner, _] = tables.entry(zone.number).bounds.corners();
        let ([x, y], shift) = (minus(probe.point.cell, corner), zone.header.shift);
        let coarse = [x.wrapping_shr(shift[0].into()) as u8, y.wrapping_shr(shift[1].into()) as u8];
        let mut left = super::boxes::holding(zone, coarse);
        let root = zone.header.tree.get().into();
        if root != 0 && left != 0 {
            let coordinate_bits = tables.parameters.coordinate_bits;
            let tree =
                SplitTree { bytes: zone.bytes, root, coordinate_bits, label_bits: zone.piece_bits };
            let leaf = tree.descend(probe, &mut work.comparisons)?;
            left &= leaf.fold(0, |listed, piece| listed | 1u64.wrapping_shl(piece as u32));
        }
        Ok(Self { zone, coarse, left })
    }
}

impl<S: Window> Iterator for PieceOrder<'_, S> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        let (mut rest, mut best) = (self.left, None);
        while rest != 0 {
            let piece = rest.trailing_zeros();
            rest &= rest.wrapping_sub(1);
            let ([x0, y0, x1, y1], [x, y]) = (self.zone.piece_box(piece), self.coarse);
            let inset = |at: u8, low: u8, high: u8| {
                2 * u32::from(at.wrapping_sub(low).min(high.wrapping_sub(at))) + 1
            };
            best = best.max(Some((inset(x, x0, x1) * inset(y, y0, y1)) << 8 | piece));
        }
        let piece = best? & 0xff;
        self.left ^= 1u64.wrapping_shl(piece);
        Some(piece)
    }
}

impl<S: Window> Tables<S> {
    /// `point` with this mesh's step, if the mesh can locate points at all.
    #[inline]
    pub fn probe(&self, point: Point) -> Result<Probe> {
        match self.kind {
            Kind::HeightField => Ok(Probe { point, per_step: self.grid[0].per_step.get() }),
            Kind::Surface => Err(Error::NotAHeightField),
        }
    }
}

impl<S: Window> Reader<'_, S> {
    /// The first triangle of a piece that holds the point, and whether it does so strictly.
    #[inline(never)]
    fn search(
        &mut self,
        zone: &Zone<S>,
        number: u32,
        probe: &Probe,
    ) -> Result<Option<(Location, bool)>> {
        let tables = self.tables;
        self.state.work.pieces = self.state.work.pieces.wrapping_add(1);
        let mut slot = self.piece(zone, number)?;
        let (piece, mut found) = (&slot.piece, None);
        let probe = piece.local(probe);
        let window = [probe.point.cell; 2];
        let mut visit = |face: u32, vertices: [u16; 3]| {
            found =
                probe.weights(&piece.triangle(vertices)?).map(|weights| (face, vertices, weights));
            Some(found.is_some())
        };
        piece.scan(tables, zone, &mut slot.scratch, window, &mut visit).ok_or(DAMAGED)?;
        let Some((face, vertices, Weights { parts, strictly_inside })) = found else {
            return Ok(None);
        };
        let face = Spot::new(zone.number, key(number, face));
        let location = piece.location(face, vertices, parts).ok_or(DAMAGED)?;
        self.state.last = Some(Last { face, vertices });
        Ok(Some((location, strictly_inside)))
    }

    /// Looks in the last triangle found, and then in its piece.
    #[inline]
    fn near_last(&mut self, last: Last, probe: &Probe) -> Result<Option<Location>> {
        let slot = self.slot(last.face)?;
        let (piece, head) = (&slot.piece, &slot.piece.head);
        let local = piece.local(probe);
        let [x, y] =
            local.point.cell.map(|steps| (steps as u64).wrapping_shr(head.fine_bits.into()));
        if (x > head.span[0].into()) | (y > head.span[1].into()) || !slot.holds(last.face) {
            return Ok(None);
        }
        let triangle = piece.triangle(last.vertices).ok_or(DAMAGED)?;
        if let Some(Weights { parts, strictly_inside: true }) = local.weights(&triangle) {
            return Ok(piece.location(last.face, last.vertices, parts));
        }
        let found = self.search(&self.tables.zone(last.face.zone())?, last.face.piece(), probe)?;
        Ok(found.and_then(|(location, strictly)| strictly.then_some(location)))
    }

    /// See [`Cursor::locate`].
    pub fn locate(&mut self, point: Point) -> Result<Option<Location>> {
        let (tables, probe) = (self.tables, self.tables.probe(point)?);
        self.state.work = Work::default();
        if let Some(last) = self.state.last.filter(|_| !tables.has(flag::MAY_OVERLAP))
            && let Some(location) = self.near_last(last, &probe)?
        {
            return Ok(Some(location));
        }
        let Some(zones) = ZoneOrder::new(tables, &probe, &mut self.state.work)? else {
            return Ok(None);
        };
        for zone in zones {
            let zone = tables.zone(zone)?;
            for piece in PieceOrder::new(tables, &zone, &probe, &mut self.state.work)? {
                if let Some((location, _)) = self.search(&zone, piece, &probe)? {
                    return Ok(Some(location));
                }
            }
        }
        Ok(None)
    }
}

impl<S: Storage, W: AsMut<[u32]>> Cursor<S, W> {
    /// The triangle that holds `point`, or `None` if the point is outside the mesh.
    ///
    /// A point on an edge, a vertex or the boundary is inside, and gets the same one of the
    /// triangles that touch it on every target. A triangle without area is never returned. It
    /// takes O(log n) on a mesh without overlaps, and much less near the previous point.
    ///
    /// # Errors
    /// [`Error::NotAHeightField`] on a surface.
    pub fn locate(&mut self, point: Point) -> Result<Option<Location>> {
        self.query(|reader| reader.locate(point))
    }
}
