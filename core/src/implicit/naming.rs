//! How a leaf's code names regions. Ids are given out in the order that regions first appear, so a
//! new region needs only a flag.

use super::code::Code;
use super::leaf::DAMAGED;
use crate::Result;
use crate::wire::bits::{unzigzag, width};
use crate::wire::storage::Window;

/// The most regions of earlier leaves in one leaf.
pub const MAX_KNOWN: u16 = 128;
/// The order of the Golomb code of a known region's id.
pub const KNOWN_ORDER: u32 = 4;

/// A self-organizing list whose items are coded by their rank, in unary. An item that is used
/// changes places with the one before it (the transpose rule).
#[derive(Clone, Copy)]
pub struct Ranking<T, const N: usize>(pub [T; N]);

impl<T: Copy, const N: usize> Ranking<T, N> {
    /// Uses the choice at `rank`.
    #[inline(always)]
    pub fn pick(&mut self, rank: usize) -> T {
        let at = rank % N;
        let before = rank.saturating_sub(1) % N;
        self.0.swap(at, before);
        self.0[before]
    }

    #[inline(always)]
    pub(super) fn read<S: Window>(&mut self, code: &mut Code<'_, S>) -> T {
        self.pick(code.unary(const { N as u32 - 1 }) as usize)
    }
}

/// A way to name a region.
#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    /// The region appears for the first time, and gets the next id.
    New,
    /// The region is the one that is predicted from the neighbouring edges.
    Near,
    /// There is no region: this side of the edge is outside every polygon.
    Outside,
    /// An earlier leaf gave the region its id. The difference from the previous such id follows.
    Known,
    /// This leaf has already named the region as `Known`. Its position among those follows.
    KnownAgain,
    /// This leaf has already named the region as `New`. Its position among those follows.
    NewAgain,
}

/// The ranking of the ways at the start of a leaf.
pub const WAYS: Ranking<Way, 6> =
    Ranking([Way::New, Way::Near, Way::Outside, Way::Known, Way::NewAgain, Way::KnownAgain]);

/// The regions that a leaf has named. Number 0 is none, the known ones count from 1, and its own
/// come after [`MAX_KNOWN`].
pub(super) struct RegionNames<'w> {
    ids: &'w mut [u32; MAX_KNOWN as usize],
    known: u16,
    last_known: u32,
    first_id: u32,
    pub own: u16,
    ways: Ranking<Way, 6>,
}

impl<'w> RegionNames<'w> {
    #[inline(always)]
    pub fn new(first_id: u32, ids: &'w mut [u32; MAX_KNOWN as usize]) -> Self {
        Self { ids, known: 0, last_known: first_id, first_id, own: 0, ways: WAYS }
    }

    /// A region's id plus one, or 0 for none.
    #[inline(always)]
    pub fn cover(&self, number: u16) -> u32 {
        match number.checked_sub(1) {
            None => 0,
            Some(at @ ..MAX_KNOWN) => self.ids[usize::from(at)].wrapping_add(1),
            Some(_) => self.first_id.wrapping_add(number.wrapping_sub(MAX_KNOWN).into()),
        }
    }

    /// Reads a region's number.
    #[inline(never)]
    pub fn read<S: Window>(&mut self, code: &mut Code<'_, S>, near: u16) -> Result<u16> {
        let way = self.ways.read(code);
        let mut again = |count: u16, first: u16| {
            let at = code.take(width(count.saturating_sub(1).into())) as u16;
            first.checked_add(at).filter(|_| at < count).ok_or(DAMAGED)
        };
        match way {
            Way::Near => Ok(near),
            Way::Outside => Ok(0),
            Way::KnownAgain => again(self.known, 1),
            Way::NewAgain => again(self.own, MAX_KNOWN + 1),
            Way::New => {
                self.own = self.own.saturating_add(1);
                self.own.checked_add(MAX_KNOWN).ok_or(DAMAGED)
            }
            Way::Known => {
                let id =
                    self.last_known.wrapping_add(unzigzag(code.golomb(KNOWN_ORDER).into()) as u32);
                *self
                    .ids
                    .get_mut(usize::from(self.known))
                    .filter(|_| id < self.first_id)
                    .ok_or(DAMAGED)? = id;
                (self.last_known, self.known) = (id, self.known.wrapping_add(1));
                Ok(self.known)
            }
        }
    }
}
