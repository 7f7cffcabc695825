//! The order in which a query tries the zones and the pieces that may hold its point.

use crate::geometry::predicates::{Probe, minus};
use crate::geometry::split_tree::{Leaf, SplitTree};
use crate::mesh::Tables;
use crate::mesh::decoders::{WIDE, coarsened, linked};
use crate::mesh::format::cells::cell;
use crate::mesh::format::zone::Zone;
use crate::wire::storage::{Window, word};
use crate::{Error, Part, Result, Work};

/// The zones whose bounding boxes hold a point. The first is the one where the point is farthest
/// from the box's sides, and the rest follow in the split tree's order.
pub struct ZoneOrder<'a, S> {
    tables: &'a Tables<S>,
    cell: &'a [i64; 2],
    rest: Leaf<S>,
    deepest: Option<u64>,
    started: bool,
}

impl<'a, S: Window> ZoneOrder<'a, S> {
    /// Walks the top split tree, from where the grid says if there is one. Gives `None` for a point
    /// that is clearly outside.
    #[inline(always)]
    pub fn new(tables: &'a Tables<S>, probe: &'a Probe, work: &mut Work) -> Result<Option<Self>> {
        let cell = &probe.point.cell;
        if ((cell[0] | cell[1]) as u64).wrapping_shr(tables.parameters.coordinate_bits.into()) != 0
        {
            return Ok(None);
        }
        let mut tree = tables.split_tree();
        let rest = match tables.cells().and_then(|cells| cells.at(*cell)) {
            Some((cell::EMPTY, ..)) => return Ok(None),
            Some((cell::ZONE, value, bits)) => Leaf::single(value, bits),
            start => {
                tree.root =
                    start.map_or(tree.root, |(_, mut value, bits)| value.take_wide(bits.into()));
                tree.descend(probe, &mut work.comparisons)?
            }
        };
        let mut order = Self { tables, cell, rest, deepest: None, started: false };
        let mut greatest = -1;
        let mut deepest = 0;
        for zone in rest {
            if zone >= tables.zone_count {
                return Err(Error::Corrupt(Part::Index));
            }
            let depth = order.depth(zone);
            (greatest, deepest) = core::hint::select_unpredictable(
                depth > greatest,
                (depth, zone),
                (greatest, deepest),
            );
        }
        order.deepest = (greatest >= 0).then_some(deepest);
        Ok(Some(order))
    }

    /// How many zones' boxes the point was compared with. Call it before iterating.
    pub fn boxes(&self) -> u32 {
        self.rest.count() as u32
    }

    /// How far the point is inside a zone's box; negative if it is outside.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    #[cfg_attr(not(target_pointer_width = "64"), inline(never))]
    fn depth(&self, zone: u64) -> i64 {
        let bounds = self.tables.entry_bytes(zone);
        let mut depth = i64::MAX;
        let narrow = !linked::<S>(WIDE) || self.tables.parameters.coordinate_bits < 32;
        if !cfg!(target_pointer_width = "64") && narrow {
            // This one check of the bounds serves all four loads.
            if bounds.size() < 32 {
                return -1;
            }
            // The high halves are all zero, and a microcontroller saves much by leaving them out.
            let [x, y] = *self.cell;
            let low = |at: u32| i32::from_le(bounds.load(at));
            let within =
                |at: i32, min: i32, max: i32| at.wrapping_sub(min).min(max.wrapping_sub(at));
            let across = within(x as i32, low(0), low(16));
            return if across < 0 {
                -1
            } else {
                across.min(within(y as i32, low(8), low(24))).into()
            };
        }
        if cfg!(target_pointer_width = "64") {
            // One check of the bounds serves all four sides.
            let Some(corners) = bounds.try_load::<[i64; 4]>(0) else { return -1 };
            let [x0, y0, x1, y1] = corners.map(i64::from_le);
            let at = *self.cell;
            let [left, below] = minus(at, [x0, y0]);
            let [right, above] = minus([x1, y1], at);
            return left.min(right).min(below.min(above));
        }
        for (&at, [low, high]) in self.cell.iter().zip([[0, 16], [8, 24]]) {
            depth = depth
                .min(at.wrapping_sub(word(bounds, low) as i64))
                .min((word(bounds, high) as i64).wrapping_sub(at));
        }
        depth
    }
}

impl<S: Window> Iterator for ZoneOrder<'_, S> {
    type Item = u64;

    #[inline(always)]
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

/// The pieces of a zone that may hold a point, starting with the one where it lies farthest inside
/// the bounding box.
pub struct PieceOrder<'a, S> {
    zone: &'a Zone<S>,
    coarse: [u8; 2],
    left: u64,
}

impl<'a, S: Window> PieceOrder<'a, S> {
    /// For a point within the zone's box.
    #[inline(always)]
    pub fn new(
        tables: &Tables<S>,
        zone: &'a Zone<S>,
        probe: &Probe,
        work: &mut Work,
    ) -> Result<Self> {
        let [x, y] = minus(probe.point.cell, zone.corner);
        let shift = zone.header.shift;
        let coarse = [coarsened::<S>(x, shift[0]), coarsened::<S>(y, shift[1])];
        let mut left = crate::mesh::simd::boxes::holding(zone, coarse);
        if zone.header.tree != 0 && left != 0 {
            left &= Self::listed(tables, zone, probe, work)?;
        }
        Ok(Self { zone, coarse, left })
    }

    /// The pieces that the zone's own split tree gives, as a bit mask.
    #[inline(never)]
    fn listed(tables: &Tables<S>, zone: &Zone<S>, probe: &Probe, work: &mut Work) -> Result<u64> {
        let root = zone.header.tree.get().into();
        let coordinate_bits = tables.parameters.coordinate_bits;
        let tree =
            SplitTree { bytes: zone.bytes, root, coordinate_bits, label_bits: zone.piece_bits };
        let leaf = tree.descend(probe, &mut work.comparisons)?;
        Ok(leaf.fold(0, |listed, piece| listed | 1u64.wrapping_shl(piece as u32)))
    }
}

impl<S: Window> Iterator for PieceOrder<'_, S> {
    type Item = u32;

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        let mut rest = self.left;
        let mut best = 0;
        while rest != 0 {
            let piece = rest.trailing_zeros();
            rest &= rest.wrapping_sub(1);
            let [x0, y0, x1, y1] = self.zone.piece_box(piece);
            let [x, y] = self.coarse;
            let inset = |at: u8, low: u8, high: u8| {
                2 * u32::from(at.wrapping_sub(low).min(high.wrapping_sub(at))) + 1
            };
            best = best.max((inset(x, x0, x1) * inset(y, y0, y1)) << 8 | piece);
        }
        let piece = (best != 0).then_some(best & 0xff)?;
        self.left ^= 1u64.wrapping_shl(piece);
        Some(piece)
    }
}
