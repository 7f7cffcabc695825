//! Opening a leaf: its records in sorted order, and the code that their permutation stores.
//!
//! A leaf owns a run of records, and borrows others that its code starts by listing:
//!
//! ```text
//! count | if any: order k (3 bits) | (gap >> k in unary, k low bits; or 8 zeros, place) * count
//! ```
//!
//! A record's *number* in the leaf is its index in the run, or for a borrowed one the length of the
//! run plus its position in the list.

use zerocopy::transmute_mut;

use super::code::Code;
use super::records::Records;
use super::sort::{MAX_LEAF, Numbers, Scratch, slot, sort};
use super::tree::{ANYWHERE, FEW, Tree};
use crate::geometry::predicates::Xy;
use crate::wire::bits::width;
use crate::wire::storage::Window;
use crate::{Error, Part, Result};

/// The most records that a leaf borrows.
pub const MAX_BORROWED: usize = 320;
/// This many zeros come before a place that is given in full.
pub const FAR_GAP: u32 = 8;
/// The width of a level, from [`Gauge::level`].
pub const LEVEL_BITS: u32 = 20;

pub(super) const DAMAGED: Error = Error::Corrupt(Part::Geometry);

/// The memory that a query works in. It holds nothing between queries.
#[derive(Clone)]
pub struct Workspace {
    /// Keys while sorting, and then the state of the sweep.
    front: [u64; MAX_LEAF / 4],
    order: Numbers,
    ranks: Numbers,
    borrowed: [u32; MAX_BORROWED],
    /// Counts while sorting, and then the ids of regions.
    table: [u32; 128],
}

impl Workspace {
    /// An empty one. It is all zeros, so a `static` one takes no flash.
    pub const fn new() -> Self {
        let front = [0; MAX_LEAF / 4];
        let borrowed = [0; MAX_BORROWED];
        Self { front, order: [0; MAX_LEAF], ranks: [0; MAX_LEAF], borrowed, table: [0; 128] }
    }
}

impl Default for Workspace {
    fn default() -> Self {
        Self::new()
    }
}

/// Quantizes y to a small integer, the *level*, from which the codes are predicted. For y within
/// the grid, the level never falls as y rises.
#[derive(Clone, Copy)]
pub struct Gauge {
    least: i64,
    shift: u32,
}

impl Gauge {
    /// For a leaf whose own records have this bounding box.
    #[inline(always)]
    pub fn new([min, max]: [Xy; 2]) -> Self {
        let shift = width(max[1].wrapping_sub(min[1]) as u64);
        Self { least: min[1], shift }
    }

    /// From 1 to 2^[`LEVEL_BITS`] - 2.
    #[inline(always)]
    pub fn level(&self, y: i64) -> u32 {
        const HALF: i64 = 1 << (LEVEL_BITS - 1);
        let rise = y.wrapping_sub(self.least).wrapping_shl(LEVEL_BITS - 3).wrapping_shr(self.shift);
        (rise.clamp(1 - HALF, HALF - 2) + HALF) as u32
    }
}

/// The records of a leaf.
#[derive(Clone, Copy)]
pub struct Members<'w, S> {
    all: Records<S>,
    run: Records<S>,
    start: u32,
    /// How many it owns.
    pub own: u32,
    /// How many it owns or borrows.
    pub count: u32,
    /// The own numbers in sorted order, and then likewise the positions in the list.
    order: &'w Numbers,
    borrowed: &'w [u32; MAX_BORROWED],
}

impl<S: Window> Members<'_, S> {
    /// The index of the record that has a number.
    #[inline(always)]
    pub fn index(&self, number: u32) -> u32 {
        let borrowed = self.borrowed.get(number.wrapping_sub(self.own) as usize);
        borrowed.copied().unwrap_or(self.start.wrapping_add(number))
    }

    /// The first point of the record that has a number.
    #[inline(always)]
    pub fn xy(&self, number: u32) -> Xy {
        if number < self.own { self.run.near(number) } else { self.all.xy(self.index(number)) }
    }

    /// Reads a field that names a record: an own one by its rank, a borrowed one by its number.
    pub(super) fn named(&self, code: &mut Code<'_, S>) -> Result<u32> {
        match code.take(width(self.count.saturating_sub(1).into())) {
            rank if rank < self.own => Ok(self.order[slot(rank)].into()),
            number if number < self.count => Ok(number),
            _ => Err(DAMAGED),
        }
    }

    /// Every record's number and point, by x and then y.
    #[inline(always)]
    pub(super) fn sorted(&self) -> impl Iterator<Item = (u32, Xy)> {
        let head = |at: u32, first: u32, end: u32| {
            let number = first.wrapping_add(self.order[slot(at)].into());
            (number, if at < end { self.xy(number) } else { [i64::MAX; 2] })
        };
        let mut own = 0;
        let mut borrowed = self.own;
        let mut waiting = head(borrowed, self.own, self.count);
        (0..self.count).map(move |_| {
            let next @ (_, [x, y]) = head(own, 0, self.own);
            if x < waiting.1[0] || (x == waiting.1[0] && y < waiting.1[1]) {
                own = own.wrapping_add(1);
                return next;
            }
            borrowed = borrowed.wrapping_add(1);
            core::mem::replace(&mut waiting, head(borrowed, self.own, self.count))
        })
    }
}

/// An open leaf.
pub struct Leaf<'w, S> {
    /// Its records.
    pub members: Members<'w, S>,
    /// Its code, after the list of borrowed records.
    pub code: Code<'w, S>,
    pub(super) gauge: Gauge,
    pub(super) front: &'w mut [u64; MAX_LEAF / 4],
    pub(super) table: &'w mut [u32; 128],
}

impl<S: Window> Tree<S> {
    /// Opens a leaf, unless `wanted` rejects a bounding box of its points.
    #[inline(never)]
    pub fn leaf<'w>(
        &self,
        leaf: u32,
        Workspace { front, order, ranks, borrowed, table }: &'w mut Workspace,
        wanted: &dyn Fn(&[Xy; 2]) -> bool,
    ) -> Result<Option<Leaf<'w, S>>> {
        let entry = self.entry(leaf)?;
        let all = self.records;
        let run = all.from(entry.start);
        let own = entry.own;
        if own > MAX_LEAF as u32 {
            return Err(DAMAGED);
        }
        let tight @ [min, max] = Records::<S>::bounds(own, |number| run.near(number));
        let reach = 1 << entry.reach.min(ANYWHERE);
        let bounds =
            [min.map(|at| at.saturating_sub(reach)), max.map(|at| at.saturating_add(reach))];
        if !wanted(&bounds) {
            return Ok(None);
        }
        let keys = transmute_mut!(&mut *front);
        let counts = transmute_mut!(&mut *table);
        let scratch = Scratch { keys, spare: ranks, counts };
        let x = |at: u16| run.near(at.into())[0];
        let after = |a: u16, b: u16| run.after(a.into(), b.into());
        sort(order, scratch, [0, own as u16], [min[0], max[0]], x, &after);
        (0..own).for_each(|rank| ranks[slot(order[slot(rank)])] = rank as u16);

        let mut code = Code::new(all, ranks, own, entry.overflow);
        let lent = self.read_borrowed(&mut code, borrowed)?;
        let count = own.wrapping_add(lent);
        if count > MAX_LEAF as u32 {
            return Err(DAMAGED);
        }
        if !all.segments {
            let index = |at: u16| borrowed.get(usize::from(at)).copied().unwrap_or(0);
            let xy = |at: u16| all.xy(index(at));
            let [min, max] = Records::<S>::bounds(lent, |at| xy(at as u16));
            let [keys, spare]: &mut [[u16; MAX_LEAF / 2]; 2] = transmute_mut!(&mut *front);
            let scratch = Scratch { keys, spare, counts: transmute_mut!(&mut *table) };
            let after = |a: u16, b: u16| all.after(index(a), index(b));
            sort(
                order,
                scratch,
                [own as u16, lent as u16],
                [min[0], max[0]],
                |at| xy(at)[0],
                &after,
            );
        }
        let members = Members { all, run, start: entry.start, own, count, order, borrowed };
        Ok(Some(Leaf { members, code, gauge: Gauge::new(tight), front, table }))
    }

    /// Reads the indices of the borrowed records, and counts them.
    #[inline(always)]
    fn read_borrowed(&self, code: &mut Code<'_, S>, out: &mut [u32; MAX_BORROWED]) -> Result<u32> {
        let records = self.records.count;
        if records <= FEW {
            out[0] = records.wrapping_sub(1);
            return Ok(records % 2);
        }
        let count = code.golomb(4);
        let listed = out.get_mut(..count as usize).ok_or(DAMAGED)?;
        let k = if count > 0 { code.take(3) } else { 0 };
        let mut next = 0u32;
        for place in listed.iter_mut() {
            *place = match code.unary(FAR_GAP) {
                FAR_GAP => code.take(width(records.into())),
                high => next.wrapping_add(high << k | code.take(k)),
            };
            if !(next..records).contains(place) {
                return Err(DAMAGED);
            }
            next = place.wrapping_add(1);
        }
        // This is a pass of its own, after the decoding, so that its cache misses overlap.
        listed.iter_mut().for_each(|place| *place = self.index(*place));
        Ok(count)
    }
}
