//! The walk round the whole tree, pieced together: the cache of decoded pieces, and the moves from
//! one step to another. Each move decodes at most the piece that it starts in and one more.

use zerocopy::{FromBytes, IntoBytes};

use super::directory::{Entry, Node, Tables};
use super::format::{Most, Move};
use super::piece::{Body, Head, PORT, Step, decode};
use crate::wire::storage::Window;
use crate::{Error, Part, Result};

/// The cache's associativity: how many slots a given piece may be kept in.
const WAYS: usize = 4;
const HEAD_WORDS: usize = size_of::<Head>() / 4;
const BROKEN: Error = Error::Corrupt(Part::Links);

/// A step of the walk.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Place {
    /// Its piece.
    pub piece: u32,
    /// Its number in the piece.
    pub step: u16,
}

/// The 32-bit words that a decoded piece takes.
pub(super) fn slot_words(most: Most) -> usize {
    Body::halves(most).div_ceil(2).wrapping_add(HEAD_WORDS)
}

/// What the cache remembers beside its workspace.
#[derive(Clone, Copy, Default)]
pub(super) struct Cache {
    slots: usize,
    /// The slot that was used last.
    current: usize,
    clock: u32,
    /// How many pieces have been decoded.
    pub decoded: u64,
}

impl Cache {
    pub fn new(words: &mut [u32], most: Most) -> Result<Self> {
        let slots = words.len().checked_div(slot_words(most)).filter(|&slots| slots > 0);
        let slots = slots.ok_or(Error::Workspace)?;
        words.iter_mut().take(slots.wrapping_mul(HEAD_WORDS)).for_each(|word| *word = 0);
        Ok(Self { slots, ..Self::default() })
    }
}

/// The connectivity, with a workspace to decode it in.
pub(super) struct Walk<'a, S> {
    pub(super) tables: &'a Tables<S>,
    cache: &'a mut Cache,
    heads: &'a mut [Head],
    bodies: &'a mut [u16],
    /// The length of one body.
    stride: usize,
}

impl<'a, S: Window> Walk<'a, S> {
    #[inline]
    pub(super) fn new(tables: &'a Tables<S>, cache: &'a mut Cache, words: &'a mut [u32]) -> Self {
        let split = words.split_at_mut_checked(cache.slots.wrapping_mul(HEAD_WORDS));
        let (heads, bodies) = split.unwrap_or_default();
        Self {
            tables,
            cache,
            heads: <[Head]>::mut_from_bytes(heads.as_mut_bytes()).unwrap_or_default(),
            bodies: <[u16]>::mut_from_bytes(bodies.as_mut_bytes()).unwrap_or_default(),
            stride: Body::halves(tables.header.most),
        }
    }

    #[inline(always)]
    fn slot(&mut self, slot: usize) -> Option<(&mut Head, Body<'_>)> {
        let body = self.bodies.get_mut(slot.wrapping_mul(self.stride)..)?;
        Some((self.heads.get_mut(slot)?, Body::new(body, self.tables.header.most)?))
    }

    /// Makes a piece the current one, decoding it over the least recently used of its slots.
    #[inline(never)]
    fn fetch(&mut self, piece: u32, entry: Option<Entry>) -> Result<()> {
        let slots = self.heads.len();
        let tables = self.tables;
        self.cache.clock = self.cache.clock.wrapping_add(1);
        let now = self.cache.clock;
        let mut slot = (piece as usize).checked_rem(slots).unwrap_or(0);
        let mut oldest = (slot, 0);
        for _ in 0..WAYS {
            let head = self.heads.get_mut(slot).ok_or(Error::Workspace)?;
            if head.steps != 0 && head.entry.number == piece {
                (head.used, self.cache.current) = (now, slot);
                return Ok(());
            }
            let age = if head.steps == 0 { u32::MAX } else { now.wrapping_sub(head.used) };
            if age > oldest.1 {
                oldest = (slot, age);
            }
            slot = Some(slot.wrapping_add(1)).filter(|&next| next < slots).unwrap_or(0);
        }
        let entry = entry.map_or_else(|| tables.entry(piece), Ok)?;
        (self.cache.current, self.cache.decoded) = (oldest.0, self.cache.decoded.wrapping_add(1));
        let (head, body) = self.slot(oldest.0).ok_or(Error::Workspace)?;
        head.steps = 0;
        // A piece that was read while the storage failed must not stay in the cache.
        *head = Head { used: now, ..tables.zones.check_reads(decode(tables, entry, body))? };
        Ok(())
    }

    #[inline(always)]
    fn current(&self) -> Option<&Head> {
        self.heads.get(self.cache.current).filter(|head| head.steps != 0)
    }

    #[inline(always)]
    fn piece(&mut self, piece: u32) -> Result<(&mut Head, Body<'_>)> {
        if self.current().is_none_or(|head| head.entry.number != piece) {
            self.fetch(piece, None)?;
        }
        self.slot(self.cache.current).ok_or(Error::Workspace)
    }

    /// Decodes a piece, and describes it.
    pub fn head(&mut self, piece: u32) -> Result<Head> {
        self.piece(piece).map(|(head, _)| *head)
    }

    #[cfg_attr(not(target_pointer_width = "64"), inline(never))]
    pub(super) fn step(&mut self, at: Place) -> Result<(Step, &Head)> {
        let (head, body) = self.piece(at.piece)?;
        let step = body.steps.get(usize::from(at.step)).filter(|_| at.step < head.steps);
        Ok((*step.ok_or(BROKEN)?, head))
    }

    /// The node that a step leaves.
    pub(super) fn node(&mut self, at: Place) -> Result<Node> {
        self.step(at).map(|(step, head)| step.node(head))
    }

    /// The step down to a node other than vertex 0, or the stem that closes a triangle.
    pub(super) fn home(&mut self, node: Node) -> Result<Place> {
        if self.current().is_none_or(|head| head.entry.rank(node).is_none()) {
            let entry = self.tables.owner(node)?;
            self.fetch(entry.number, Some(entry))?;
        }
        let (head, body) = self.slot(self.cache.current).ok_or(Error::Workspace)?;
        let rank = head.entry.rank(node).ok_or(BROKEN)?;
        let step = *node.pick(body.owned).get(rank as usize).ok_or(BROKEN)?;
        Ok(Place { piece: head.entry.number, step })
    }

    /// The step that a link of `piece` leads to.
    #[inline]
    fn follow(&mut self, piece: u32, link: u16) -> Result<Place> {
        if link & PORT == 0 { Ok(Place { piece, step: link }) } else { self.cross(piece, link) }
    }

    #[inline(never)]
    fn cross(&mut self, piece: u32, port: u16) -> Result<Place> {
        let tables = self.tables;
        let (head, _) = self.piece(piece)?;
        let (piece, port, _) = tables.across(&head.entry, head.sides, port & !PORT);
        let (head, body) = self.piece(piece)?;
        let step = body.ports.get(usize::from(port)).copied();
        Ok(Place {
            piece,
            step: step.filter(|&step| step != 0 && port < head.ports).ok_or(BROKEN)?,
        })
    }

    /// The next step.
    pub(super) fn after(&mut self, at: Place) -> Result<Place> {
        let next = Place { step: at.step.wrapping_add(1), ..at };
        let (step, _) = self.step(next)?;
        if step.is(Move::Cut) { self.cross(at.piece, step.twin.wrapping_sub(1)) } else { Ok(next) }
    }

    /// The step before.
    pub(super) fn before(&mut self, at: Place) -> Result<Place> {
        let previous = Place { step: at.step.wrapping_sub(1), ..at };
        let (step, _) = self.step(previous)?;
        if step.is(Move::Cut) { self.cross(at.piece, step.twin) } else { Ok(previous) }
    }

    /// The push that is on top of the stack before a step.
    pub(super) fn under(&mut self, at: Place) -> Result<Place> {
        let link = self.step(at)?.0.under;
        self.follow(at.piece, link)
    }

    /// The stem that pops a push.
    pub(super) fn closer(&mut self, push: Place) -> Result<Place> {
        let link = self.step(push)?.0.closer;
        self.follow(push.piece, link)
    }
}
