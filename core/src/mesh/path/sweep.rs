//! Putting the triangles under a segment in order, with little memory.
//!
//! The boxes are walked nearest first, so triangles come nearly in order. One that joins on to what
//! has been reported goes out at once, and the others wait. When too many wait, the farthest is
//! dropped, and its place becomes the *horizon*. Everything before the horizon is known when the
//! walk ends, gaps included, and the next walk starts there.
//!
//! No link between triangles is followed. So holes, islands, pinched vertices and T-junctions need
//! no case of their own, and the least workspace is enough.

use core::ops::ControlFlow;

use heapless::VecView;

use super::fraction::Fraction;
use super::line::{Line, Stop};
use crate::geometry::predicates::Xy;
use crate::mesh::decode::cursor::Reader;
use crate::mesh::decode::piece::Piece;
use crate::mesh::decode::triangles::Near;
use crate::mesh::format::handle::Spot;
use crate::mesh::locate::region::Region;
use crate::wire::storage::Window;
use crate::{Location, Point, Result};

/// Room for the spans that wait. A microcontroller has room for `FEW`.
#[cfg(target_pointer_width = "64")]
pub type Waiting<const FEW: usize> = heapless::Vec<Span, 64>;
#[cfg(not(target_pointer_width = "64"))]
pub type Waiting<const FEW: usize> = heapless::Vec<Span, FEW>;

/// The part of the segment in one closed triangle. It may be a single point.
#[derive(Clone, Copy)]
pub struct Span {
    pub stops: [Stop; 2],
    pub face: Spot,
    first_face: u64,
    pub keys: [u16; 3],
}

impl Span {
    const BLANK: Self = Self {
        stops: [Stop { at: Fraction::ZERO, parts: [0; 3] }; 2],
        face: Spot(0),
        first_face: 0,
        keys: [0; 3],
    };

    pub fn enter(&self) -> &Fraction {
        &self.stops[0].at
    }

    pub fn leave(&self) -> &Fraction {
        &self.stops[1].at
    }

    fn covers(&self, other: &Self) -> bool {
        self.enter() <= other.enter() && self.leave() >= other.leave()
    }

    /// Whether the two touch. If they do, this one's range grows to hold the other's.
    #[inline(never)]
    fn absorb(&mut self, other: &Self) -> bool {
        if other.enter() > self.leave() || self.enter() > other.leave() {
            return false;
        }
        if other.enter() < self.enter() {
            self.stops[0].at = *other.enter();
        }
        if other.leave() > self.leave() {
            self.stops[1].at = *other.leave();
        }
        true
    }

    /// The point of the triangle that has these weights.
    pub fn location(&self, parts: [u64; 3]) -> Location {
        Location::new(self.face, self.first_face, self.keys, parts)
    }
}

/// What a triangle is to a query.
#[derive(PartialEq)]
pub enum Verdict {
    /// It fills no gap.
    Blank,
    Ground,
    /// It is ground, and nothing beyond it matters.
    Last,
}

/// A query along a segment.
pub trait Follower {
    /// Whether it needs each triangle in [`over`](Self::over). If not, spans that touch may be
    /// joined into one.
    fn lists(&self) -> bool;

    /// Takes every triangle that the segment touches, in no order and perhaps more than once.
    fn touch(&mut self, span: &Span) -> Result<Verdict>;

    /// Takes, in order, each triangle that carries the ground on from `from`.
    fn over(&mut self, from: &Fraction, span: &Span) -> ControlFlow<()>;

    /// Takes, in the same order, each stretch without ground.
    fn gap(&mut self, from: &Fraction, to: &Fraction) -> ControlFlow<()>;
}

/// What the follower has been told.
struct Told<'a> {
    follower: &'a mut dyn Follower,
    /// Where the reported part ends.
    reached: Fraction,
    /// Whether it holds a triangle.
    started: bool,
}

impl Told<'_> {
    /// Reports a span, unless that has been done for its whole length. Unless it is known to
    /// `join` on, a gap may come before it.
    #[inline(never)]
    fn report(&mut self, span: &Span, join: bool) -> ControlFlow<()> {
        if self.started && *span.leave() <= self.reached {
            return ControlFlow::Continue(());
        }
        let mut from = &self.reached;
        if !join && from < span.enter() {
            self.follower.gap(from, span.enter())?;
            from = span.enter();
        }
        self.follower.over(from, span)?;
        (self.reached, self.started) = (*span.leave(), true);
        ControlFlow::Continue(())
    }
}

struct Sweep<'a> {
    line: Line,
    told: Told<'a>,
    /// No span here covers another, and all start after what is reported.
    waiting: &'a mut VecView<Span>,
    /// This walk takes the spans that start from `floor` on, and before the `horizon`.
    floor: Fraction,
    horizon: Option<Fraction>,
    /// The place past which the follower wants nothing.
    last: Fraction,
    /// A box round what this walk still wants.
    window: [Xy; 2],
    /// Whether it has shrunk since the walk began.
    narrowed: bool,
    /// Set once the follower has broken off or failed.
    outcome: Option<Result<()>>,
}

impl Sweep<'_> {
    #[inline(never)]
    fn fit_window(&mut self) {
        let end = self.horizon.as_ref().unwrap_or(&self.last).min(&self.last);
        self.window = self.line.window([self.floor.bracket()[0], end.bracket()[1]]);
        self.narrowed = true;
    }

    /// Drops a span from those that wait.
    fn remove(&mut self, index: usize) {
        if let Some((last, others)) = self.waiting.split_last_mut() {
            others.get_mut(index).into_iter().for_each(|span| *span = *last);
            let fewer = others.len();
            self.waiting.truncate(fewer);
        }
    }

    /// Reports the waiting spans that join on, or `all` of them.
    #[inline(never)]
    fn release(&mut self, all: bool) -> ControlFlow<()> {
        loop {
            let first = (0..usize::MAX).zip(self.waiting.iter()).min_by_key(|(_, it)| it.enter());
            let due = first.filter(|(_, span)| all || *span.enter() <= self.told.reached);
            let Some((index, span)) = due else { return ControlFlow::Continue(()) };
            self.told.report(span, !all)?;
            self.remove(index);
        }
    }

    /// Whether a waiting span covers this one. Those that it covers are dropped.
    fn is_covered(&mut self, span: &Span) -> bool {
        let mut index = 0;
        while let Some(other) = self.waiting.get(index) {
            if other.covers(span) {
                return true;
            } else if span.covers(other) {
                self.remove(index);
            } else {
                index = index.wrapping_add(1);
            }
        }
        false
    }

    /// Widens a waiting span that touches this one, and joins any others that then touch it. Returns
    /// whether there was one.
    fn join(&mut self, span: &Span) -> bool {
        let Some(first) = self.waiting.iter_mut().position(|other| other.absorb(span)) else {
            return false;
        };
        let mut index = first.wrapping_add(1);
        while let Ok([joined, other]) = self.waiting.get_disjoint_mut([first, index]) {
            if joined.absorb(other) {
                self.remove(index);
            } else {
                index = index.wrapping_add(1);
            }
        }
        true
    }

    #[inline(never)]
    fn add(&mut self, span: &Span) -> ControlFlow<()> {
        // A mere touch at the start waits, in case a triangle there goes on with the segment.
        let Told { reached, started, .. } = &self.told;
        if span.enter() <= reached && (*started || span.leave() != reached) {
            self.told.report(span, true)?;
            return self.release(false);
        }
        let is_held =
            if self.told.follower.lists() { self.is_covered(span) } else { self.join(span) };
        if is_held {
            return ControlFlow::Continue(());
        }
        if !self.waiting.is_full() {
            _ = self.waiting.push(*span);
            return ControlFlow::Continue(());
        }
        let horizon = self.horizon.insert(*span.enter());
        let farthest = self.waiting.iter_mut().max_by(|a, b| a.enter().cmp(b.enter()));
        if let Some(farthest) = farthest.filter(|other| other.enter() > horizon) {
            (*horizon, *farthest) = (*farthest.enter(), *span);
        }
        self.fit_window();
        ControlFlow::Continue(())
    }
}

/// A sweep, with room for the span in hand.
struct Walker<'a> {
    sweep: Sweep<'a>,
    span: Span,
}

impl Region for Walker<'_> {
    fn gap(&self, bounds: [Xy; 2]) -> Option<u64> {
        let ([min, max], [low, high]) = (&self.sweep.window, &bounds);
        let within = low[0] <= max[0] && high[0] >= min[0] && low[1] <= max[1] && high[1] >= min[1];
        within.then(|| self.sweep.line.lead(&bounds))
    }

    fn course(&self) -> Option<(&[Xy; 2], usize)> {
        Some((&self.sweep.window, self.sweep.line.front()))
    }

    fn has_narrowed(&self) -> bool {
        self.sweep.narrowed
    }

    fn meets(&self, bounds: &[Xy; 2]) -> bool {
        self.sweep.line.meets(bounds)
    }

    fn window(&mut self) -> [Xy; 2] {
        self.sweep.window
    }

    fn near(&mut self, piece: &Piece<'_>) -> Near {
        self.sweep.line.near(piece, &self.sweep.window)
    }

    fn triangle(&mut self, piece: &Piece<'_>, face: Spot, vertices: [u16; 3]) -> Option<bool> {
        let Self { sweep, span } = self;
        let [a, b, c] = vertices;
        let corner = |vertex: u16| piece.grid_point::<&[u8]>(vertex);
        let corners = [corner(a)?, corner(b)?, corner(c)?];
        span.keys = piece.keys(vertices)?;
        (span.face, span.first_face) = (face, piece.head.first_face());
        if !sweep.line.clip(&corners, &mut span.stops)
            || *span.enter() < sweep.floor
            || sweep.horizon.as_ref().is_some_and(|horizon| span.enter() >= horizon)
        {
            return Some(false);
        }
        sweep.outcome = match sweep.told.follower.touch(span) {
            Ok(Verdict::Blank) => None,
            Ok(verdict) => {
                if verdict == Verdict::Last && *span.leave() < sweep.last {
                    sweep.last = *span.leave();
                    sweep.fit_window();
                }
                sweep.add(span).break_value().map(Ok)
            }
            Err(error) => Some(Err(error)),
        };
        Some(sweep.outcome.is_some())
    }
}

impl<S: Window> Reader<'_, S> {
    /// Leads `follower` along the segment between `ends`.
    #[inline(never)]
    pub(super) fn follow(
        &mut self,
        ends: &[Point; 2],
        follower: &mut dyn Follower,
        waiting: &mut VecView<Span>,
    ) -> Result<()> {
        Line::check(self.tables, ends)?;
        let mut walker = Walker {
            sweep: Sweep {
                line: Line::new(self.tables, ends),
                told: Told { follower, reached: Fraction::ZERO, started: false },
                waiting,
                floor: Fraction::ZERO,
                horizon: None,
                last: Fraction::ONE,
                window: [[0; 2]; 2],
                narrowed: false,
                outcome: None,
            },
            span: Span::BLANK,
        };
        loop {
            for east in self.tables.shifts() {
                walker.sweep.line.shift(east);
                walker.sweep.fit_window();
                walker.sweep.narrowed = false;
                self.walk(&mut walker)?;
                walker.sweep.line.shift(east.wrapping_neg());
                if let Some(outcome) = walker.sweep.outcome {
                    return outcome;
                }
            }
            // A failed read looks like a gap, which must not reach the caller.
            self.tables.check_reads(Ok(()))?;
            let sweep = &mut walker.sweep;
            if sweep.release(true).is_break() {
                return Ok(());
            }
            match &sweep.horizon {
                Some(horizon) if *horizon <= sweep.last => sweep.floor = *horizon,
                _ => break,
            }
            sweep.horizon = None;
        }
        let Sweep { told: Told { follower, reached, started }, line, .. } = &mut walker.sweep;
        if !*started || *reached < *line.end() {
            _ = follower.gap(reached, line.end());
        }
        Ok(())
    }
}
