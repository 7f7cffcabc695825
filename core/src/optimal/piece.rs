//! Decoding one piece and closing it locally.
//!
//! A piece is a subtree, so the walk passes through it in *runs*, between which it visits the
//! pieces in its holes. Within a run, stems are matched with pushes here. What is left over is a
//! *port*. The ports of a piece are numbered run by run, in this order:
//!
//! ```text
//! the way in | each pop from below the run | the node then on top | each push left | the way out
//! ```

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use super::directory::{Entry, Node, Tables};
use super::format::{Class, Most, Move, crown, odds, pops};
use super::shape::Decisions;
use crate::wire::storage::Window;
use crate::{Error, Part, Result};

/// Marks a link as a port, where it would be a step of the same piece.
pub(super) const PORT: u16 = 1 << 15;

/// A decoded step.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
pub(super) struct Step {
    /// The [`Move`] in two bits, then the node that it leaves: one bit for a face, and its rank in
    /// the piece, from 1. Rank 0 is the anchor.
    tag: u16,
    /// Of a push, the step back along the same edge. Of a triangulation's stem, its face's rank.
    /// Of a cut, the port of the way in after it, which follows that of the way out before it.
    pub twin: u16,
    /// A link to the push that is on top of the stack before this step.
    pub under: u16,
    /// Of a push, a link to the stem that pops it.
    pub closer: u16,
}

impl Step {
    pub fn is(self, kind: Move) -> bool {
        self.tag & 3 == kind as u16
    }

    /// The node that it leaves.
    pub fn node(self, head: &Head) -> Node {
        let own = Node(u32::from(self.tag >> 2));
        match own.id().checked_sub(1) {
            Some(rank) => Node::new(own.pick(head.entry.first).wrapping_add(rank), own.is_face()),
            None => Node(head.anchor),
        }
    }
}

/// What is known of a decoded piece, apart from its tables.
#[derive(Clone, Copy, Default, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
pub struct Head {
    /// Its record.
    pub entry: Entry,
    /// The [`Node`] that it hangs from.
    pub anchor: u32,
    /// The bit of its zone where its shape starts.
    pub shape: u32,
    /// The bit where its sides start.
    pub sides: u32,
    /// Its steps, or 0 if nothing is decoded here.
    pub steps: u16,
    /// Its ports.
    pub ports: u16,
    /// When it was last used.
    pub(super) used: u32,
}

/// The tables of a decoded piece. Ports, vertices and faces each lead to a step.
pub(super) struct Body<'a> {
    pub steps: &'a mut [Step],
    pub ports: &'a mut [u16],
    /// For each vertex, and for each face, the step down to it or the stem that closes it.
    pub owned: [&'a mut [u16]; 2],
}

impl<'a> Body<'a> {
    /// The 16-bit words that it takes.
    pub fn halves(most: Most) -> usize {
        let tables = [most.ports, most.vertices, most.faces];
        let steps = usize::from(most.steps.get()) << 2;
        tables.iter().fold(steps, |sum, count| sum.wrapping_add(count.get().into()))
    }

    #[inline(always)]
    pub fn new(halves: &'a mut [u16], most: Most) -> Option<Self> {
        let (steps, rest) = halves.split_at_mut_checked(usize::from(most.steps.get()) << 2)?;
        let (ports, rest) = rest.split_at_mut_checked(most.ports.get().into())?;
        let (vertices, rest) = rest.split_at_mut_checked(most.vertices.get().into())?;
        let faces = rest.get_mut(..most.faces.get().into())?;
        let steps = <[Step]>::mut_from_bytes(steps.as_mut_bytes()).ok()?;
        Some(Self { steps, ports, owned: [vertices, faces] })
    }
}

/// The state of the local closure. Each method gives `None` if a table overflows.
struct Closure<'a> {
    body: Body<'a>,
    class: Class,
    /// The next step.
    at: u16,
    /// A link to the top of the stack, and how many pushes of this run are on it.
    top: u16,
    height: u16,
    /// The node that the walk is at, as in a step's tag, and the step down to it, or 0 at the
    /// anchor. That step's `twin` keeps the parent's `down` and `leaves` until the walk goes up.
    node: u16,
    down: u16,
    /// How many of the node's places are filled: by stems, or in a binary tree by anything.
    leaves: u16,
    /// The vertices and the faces met so far.
    met: [u16; 2],
}

impl Closure<'_> {
    #[inline(always)]
    fn put(&mut self, kind: Move, twin: u16) -> Option<u16> {
        let at = self.at;
        let tag = self.node << 2 | kind as u16;
        *self.body.steps.get_mut(usize::from(at))? = Step { tag, twin, under: self.top, closer: 0 };
        self.at = at.wrapping_add(1);
        Some(at)
    }

    #[inline(always)]
    fn push(&mut self, kind: Move, twin: u16) -> Option<u16> {
        self.top = self.put(kind, twin)?;
        self.height = self.height.wrapping_add(1);
        Some(self.top)
    }

    /// Notes the step of a vertex or a face.
    #[inline(always)]
    fn own(&mut self, is_face: bool, rank: u16, step: u16) -> Option<()> {
        let [vertices, faces] = &mut self.body.owned;
        *if is_face { faces } else { vertices }.get_mut(usize::from(rank))? = step;
        Some(())
    }

    #[inline(always)]
    fn down(&mut self) -> Option<()> {
        self.down = self.push(Move::Down, self.down << 2 | self.leaves)?;
        let is_face = self.class == Class::ThreeConnected && self.node & 1 == 0;
        let met = self.met.get_mut(usize::from(is_face))?;
        let rank = core::mem::replace(met, met.wrapping_add(1));
        (self.node, self.leaves) = (*met << 1 | u16::from(is_face), 0);
        self.own(is_face, rank, self.down)
    }

    #[inline(always)]
    fn up(&mut self) -> Option<()> {
        let up = self.push(Move::Up, self.down)?;
        let down = self.body.steps.get_mut(usize::from(self.down))?;
        (self.node, self.down, self.leaves) = (down.tag >> 2, down.twin >> 2, down.twin & 3);
        down.twin = up;
        Some(())
    }

    /// `face` is the rank of the triangle, in a triangulation.
    #[inline(always)]
    fn stem(&mut self, face: u16) -> Option<()> {
        let stem = self.put(Move::Stem, face)?;
        for _ in 0..pops(self.class) {
            if self.height == 0 {
                *self.body.ports.get_mut(usize::from(self.top ^ PORT))? = stem;
                self.top = self.top.wrapping_add(1);
            } else {
                let push = self.body.steps.get_mut(usize::from(self.top))?;
                (push.closer, self.top) = (stem, push.under);
                self.height = self.height.wrapping_sub(1);
            }
        }
        if self.class == Class::Triangulation { self.own(true, face, stem) } else { Some(()) }
    }

    /// Ends a run, unless it is empty, and returns the number of ports so far.
    #[inline(never)]
    fn cut(&mut self) -> Option<u16> {
        let last = self.at.wrapping_sub(1);
        let before = *self.body.steps.get(usize::from(last))?;
        if before.is(Move::Cut) {
            return Some(before.twin);
        }
        let mut floor = self.top;
        for _ in 0..self.height {
            floor = self.body.steps.get(usize::from(floor))?.under;
        }
        let floor = floor ^ PORT;
        let way_out = floor.wrapping_add(self.height).wrapping_add(1);
        for port in (floor.wrapping_add(1)..way_out).rev() {
            *self.body.ports.get_mut(usize::from(port))? = self.top;
            let push = self.body.steps.get_mut(usize::from(self.top))?;
            (push.closer, self.top) = (port | PORT, push.under);
        }
        // Nothing leads to the floor in a sound blob. Step 0 is a cut, which is refused.
        *self.body.ports.get_mut(usize::from(floor))? = 0;
        *self.body.ports.get_mut(usize::from(way_out))? = last;
        self.start_run(way_out.wrapping_add(1))
    }

    fn start_run(&mut self, way_in: u16) -> Option<u16> {
        self.put(Move::Cut, way_in)?;
        // After the last run there is no such port, and may be no room for one.
        if let Some(port) = self.body.ports.get_mut(usize::from(way_in)) {
            *port = self.at;
        }
        (self.top, self.height) = (way_in.wrapping_add(1) | PORT, 0);
        Some(way_in)
    }

    fn crown(&mut self) -> Option<()> {
        crown(self.class).iter().try_for_each(|kind| match kind {
            Move::Down => self.down(),
            Move::Up => self.up(),
            Move::Stem => self.stem((self.node >> 1).wrapping_sub(1)),
            Move::Cut => self.cut().map(drop),
        })
    }

    /// A forest of `nodes` nodes, each with two stems. A node is followed by its children up to its
    /// first stem, those up to its second, and the rest, and a leaf ends each of the three lists.
    fn forest(
        &mut self,
        nodes: u32,
        decisions: &mut Decisions<impl Window>,
        mut is_hole: impl FnMut() -> bool,
    ) -> Option<()> {
        while self.down != 0 || u32::from(self.met[0]) < nodes {
            if decisions.is_node() {
                self.down()?;
                continue;
            }
            if is_hole() {
                self.cut()?;
            }
            if self.down == 0 {
                return None;
            } else if self.leaves == 2 {
                self.up()?;
            } else {
                self.stem(self.node.wrapping_sub(2) | self.leaves)?;
                self.leaves = self.leaves.wrapping_add(1);
            }
        }
        Some(())
    }

    /// A binary tree, from its root, whose leaves are stems or holes.
    fn binary_tree(
        &mut self,
        decisions: &mut Decisions<impl Window>,
        mut is_hole: impl FnMut() -> bool,
    ) -> Option<()> {
        self.down()?;
        while self.down != 0 {
            if self.leaves == 2 {
                self.up()?;
                continue;
            }
            self.leaves = self.leaves.wrapping_add(1);
            if decisions.is_node() {
                self.down()?;
            } else if is_hole() {
                self.cut()?;
            } else {
                self.stem(0)?;
            }
        }
        Some(())
    }
}

/// Decodes a piece into `body`. Every loop adds steps, so the size of `body` bounds it.
#[inline(never)]
pub(super) fn decode<S: Window>(tables: &Tables<S>, entry: Entry, body: Body<'_>) -> Result<Head> {
    close(tables, entry, body).ok_or(Error::Corrupt(Part::Zone))
}

fn close<S: Window>(tables: &Tables<S>, entry: Entry, body: Body<'_>) -> Option<Head> {
    let class = tables.class;
    let orders = tables.header.orders;
    let mut head = Head { entry, shape: entry.start, sides: entry.start, ..Head::default() };
    let mut closure =
        Closure { body, class, at: 0, top: 0, height: 0, node: 0, down: 0, leaves: 0, met: [0; 2] };
    closure.start_run(0)?;
    if entry.number == 0 {
        closure.crown()?;
    } else {
        let mut bits = tables.bits(&entry, entry.start);
        let kind = Node(if class == Class::ThreeConnected { bits.take(1) } else { 0 });
        let back = bits.take_golomb(orders.anchor.into()) as u32;
        let anchor = kind.pick(entry.first).checked_sub(back)?.checked_sub(1)?;
        (head.anchor, closure.node) = (Node::new(anchor, kind.is_face()).0, kind.0 as u16);

        let mut holes = bits.take_golomb(0) as u16;
        let mut gaps = bits;
        for _ in 0..holes.min(tables.header.most.steps.get()) {
            bits.take_golomb(orders.hole.into());
        }
        let mut next_gap = move || {
            let more = holes.checked_sub(1).map(|fewer| holes = fewer);
            more.map_or(u32::MAX, |()| gaps.take_golomb(orders.hole.into()) as u32)
        };
        let mut gap = next_gap();
        let is_hole = move || {
            let is_hole = gap == 0;
            gap = if is_hole { next_gap() } else { gap.wrapping_sub(1) };
            is_hole
        };

        let mut decisions = Decisions::new(bits, odds(class));
        match class {
            Class::Triangulation => closure.forest(entry.owned[0], &mut decisions, is_hole)?,
            Class::ThreeConnected => closure.binary_tree(&mut decisions, is_hole)?,
        }
        (head.shape, head.sides) = (bits.at, decisions.end());
    }
    head.ports = closure.cut()?;
    head.steps = closure.at;
    let [vertices, faces] = closure.met.map(u32::from);
    let whole = class == Class::Triangulation || faces == entry.owned[1];
    (whole && vertices == entry.owned[0]).then_some(head)
}
