//! The borders in a leaf of a subdivision, from a sweep over its points.
//!
//! ```text
//! the anchor's name | a step for each point | the anchor's region
//! step:  [irregular] shape | offset | regions
//! ```
//!
//! The *stubs* are the sweep's active edges: those that have started and not ended, from the bottom
//! up. A point's step ends a run of them and starts some more in their place. It names the regions
//! between the new ones, or if it is irregular those on both sides of each. The *anchor* is a point
//! inside the cell, and its region is the one just right of it and a little above.

use core::cmp::Ordering;

use zerocopy::transmute_mut;

use super::fans::splice;
use super::leaf::{DAMAGED, Leaf};
use super::naming::{Ranking, RegionNames};
use super::tree::compare;
use crate::Result;
use crate::geometry::predicates::{Probe, Xy, area, minus};
use crate::wire::bits::unzigzag;
use crate::wire::storage::Window;

/// The most active edges at once.
pub const MAX_STUBS: usize = 256;
/// This many zeros come before an offset that is given as a number.
pub const FAR_OFFSET: u32 = 6;

/// An escape: the real shape follows, and its step is irregular. A step of shape `[0, 1]` is
/// irregular without it.
pub const IRREGULAR: [u8; 2] = [0, 0];
/// An escape: the shape's two counts follow as Golomb codes.
pub const UNUSUAL: [u8; 2] = [u8::MAX; 2];
/// The shapes of steps, each as the edges that end at the point and those that start.
pub const SHAPES: Ranking<[u8; 2], 12> = Ranking([
    [1, 1],
    [0, 2],
    [2, 0],
    [1, 2],
    [2, 1],
    [0, 1],
    [1, 0],
    [2, 2],
    IRREGULAR,
    UNUSUAL,
    [1, 3],
    [3, 1],
]);

/// A stub: its level, the number and the mark of its start, and the regions below and above it.
type Stub = [u16; 4];

const MARK_SHIFT: u32 = 12;

/// A level, cut to the 16 bits that a stub stores.
#[inline(always)]
pub fn stub_level(level: u32) -> u16 {
    (level >> 4) as u16
}

impl<S: Window> Leaf<'_, S> {
    /// Reads the start of the code: the anchor.
    #[inline(always)]
    pub fn anchor(&mut self) -> Result<Xy> {
        Ok(self.members.xy(self.members.named(&mut self.code)?))
    }

    /// Calls `visit` with the ends of each edge and the covers below and above it. It skips an edge
    /// if `mark` gives 1 for both ends or 2 for both, so a caller can drop the edges on one side of
    /// a line. Returns the anchor's cover, and how many regions the leaf gives ids to. A *cover* is
    /// a region's id plus one, or 0 for none.
    #[inline(always)]
    pub fn borders(
        &mut self,
        first_id: u32,
        mark: impl Fn(&Xy) -> u16,
        visit: &mut dyn FnMut([Xy; 2], [u32; 2]),
    ) -> Result<(u32, u32)> {
        let members = self.members;
        let code = &mut self.code;
        let stubs: &mut [Stub; MAX_STUBS] = transmute_mut!(&mut *self.front);
        let mut regions = RegionNames::new(first_id, self.table);
        let mut shapes = SHAPES;
        let mut len = 0usize;
        for (number, xy) in members.sorted() {
            let mut shape = shapes.read(code);
            let irregular = shape == IRREGULAR || shape == [0, 1];
            if shape == IRREGULAR {
                shape = shapes.read(code);
            }
            let [ending, starting] = match shape {
                UNUSUAL => [code.golomb(1) as usize, code.golomb(1) as usize],
                _ => shape.map(usize::from),
            };
            let level = stub_level(self.gauge.level(xy[1]));
            let mark = mark(&xy) & 3;
            let open = stubs.get(..len).ok_or(DAMAGED)?;
            let guess =
                open.iter().fold(0usize, |sum, it| sum.wrapping_add((it[0] < level).into()));
            let offset = match code.unary(FAR_OFFSET) {
                FAR_OFFSET => code.golomb(2).wrapping_add(FAR_OFFSET),
                near => near,
            };
            let first = guess
                .wrapping_sub(ending.div_ceil(2))
                .wrapping_add(unzigzag(offset.into()) as usize);
            let end = first.wrapping_add(ending);
            let ended = open.get(first..end).ok_or(DAMAGED)?;
            for &[_, start, below, above] in ended {
                if start >> MARK_SHIFT & mark == 0 {
                    let from = members.xy((start % (1 << MARK_SHIFT)).into());
                    visit([from, xy], [below, above].map(|it| regions.cover(it)));
                }
            }
            let (mut below, top) = match (ended.first(), ended.last()) {
                (Some(lowest), Some(highest)) => (lowest[2], highest[3]),
                _ => {
                    let below = open.get(first.wrapping_sub(1)).map_or(0, |it| it[3]);
                    (below, if irregular { open.get(end).map_or(0, |it| it[2]) } else { below })
                }
            };
            let after = first.wrapping_add(starting);
            if after != end {
                splice(stubs, end..len, after).ok_or(DAMAGED)?;
                len = len.wrapping_add(starting).wrapping_sub(ending);
            }
            let started = stubs.get_mut(first..after).ok_or(DAMAGED)?;
            for (stub, left) in started.iter_mut().zip((0..starting).rev()) {
                if irregular {
                    below = regions.read(code, below)?;
                }
                let above = if left == 0 && !irregular { top } else { regions.read(code, top)? };
                *stub = [level, number as u16 | mark << MARK_SHIFT, below, above];
                below = above;
            }
        }
        let anchored = regions.read(code, 0)?;
        if len == 0 { Ok((regions.cover(anchored), regions.own.into())) } else { Err(DAMAGED) }
    }

    /// What covers a point of the leaf's cell: the anchor's cover, changed by each border on the
    /// way from there. A point on a border gets the later of its regions.
    #[inline(always)]
    pub(super) fn cover(&mut self, first_id: u32, probe: &Probe) -> Result<u32> {
        let anchor = self.anchor()?;
        let mut changes = 0;
        let mut touched = 0;
        let mark = |xy: &Xy| match probe.side(&anchor, xy).cmp(&0) {
            Ordering::Less => 1,
            Ordering::Equal => 0,
            Ordering::Greater => 2,
        };
        let (anchored, _) = self.borders(first_id, mark, &mut |[a, b], [below, above]| {
            let side = probe.side(&a, &b);
            if side == 0 {
                touched = touched.max(if touches(probe, [a, b]) { below.max(above) } else { 0 });
            } else if (side > 0) != left_of([a, b], anchor)
                && passes_left(probe, anchor, a) != passes_left(probe, anchor, b)
            {
                changes ^= below ^ above;
            }
        })?;
        Ok(if touched > 0 { touched } else { anchored ^ changes })
    }
}

/// Whether a point on the line of an edge is on the edge.
pub(super) fn touches(probe: &Probe, [a, b]: [Xy; 2]) -> bool {
    (0..2).all(|axis| {
        compare(probe, axis, a[axis].min(b[axis])).is_ge()
            && compare(probe, axis, a[axis].max(b[axis])).is_le()
    })
}

/// Whether `anchor`, moved right by an infinitesimal and up by a far smaller one, is left of an
/// edge. This symbolic perturbation keeps the anchor off every edge.
fn left_of([a, b]: [Xy; 2], anchor: Xy) -> bool {
    let [dx, dy] = minus(b, a);
    (area(a, b, anchor), 0, dx) > (0, dy, 0)
}

/// Whether the point is left of the line from the moved anchor to `to`.
fn passes_left(probe: &Probe, anchor: Xy, to: Xy) -> bool {
    let moved = compare(probe, 1, to[1]).reverse().then(compare(probe, 0, to[0]));
    probe.side(&anchor, &to).cmp(&0).then(moved).is_gt()
}
