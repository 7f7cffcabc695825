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

use super::fraction::{Along, Fraction};
use super::line::{Line, Stop};
use crate::geometry::predicates::Xy;
use crate::mesh::decode::cursor::Reader;
use crate::mesh::decode::piece::Piece;
use crate::mesh::decode::triangles::Near;
use crate::mesh::format::handle::Spot;
use crate::mesh::locate::region::Region;
use crate::wire::storage::Window;
use crate::{Location, Point, Result};

/// The most triangles that wait.
const WAITING: usize = if cfg!(target_pointer_width = "64") { 64 } else { 8 };

/// The part of the segment in one closed triangle. It may be a single point.
#[derive(Clone, Copy)]
pub struct Span {
    pub stops: [Stop; 2],
    face: Spot,
    first_face: u64,
    keys: [u16; 3],
}

impl Span {
    pub fn enter(&self) -> &Fraction {
        &self.stops[0].at
    }

    pub fn leave(&self) -> &Fraction {
        &self.stops[1].at
    }

    /// The point of the triangle that has these weights.
    pub fn location(&self, parts: [u64; 3]) -> Location {
        Location::new(self.face, self.first_face, self.keys, parts)
    }

    fn covers(&self, other: &Self) -> bool {
        self.enter() <= other.enter() && self.leave() >= other.leave()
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
    /// Takes every triangle that the segment touches, in no order and perhaps more than once.
    fn touch(&mut self, span: &Span) -> Result<Verdict>;

    /// Takes, in order, each triangle that carries the ground on from `from`.
    fn over(&mut self, from: &Fraction, span: &Span) -> ControlFlow<()>;

    /// Takes, in the same order, each stretch without ground.
    fn gap(&mut self, from: &Fraction, to: &Fraction) -> ControlFlow<()>;
}

struct Sweep<'a> {
    line: Line,
    follower: &'a mut dyn Follower,
    /// Where the reported part ends, once it holds a triangle.
    reached: Option<Fraction>,
    /// No span here covers another, and all start after what is reported.
    waiting: heapless::Vec<Span, WAITING>,
    /// This walk takes the spans that start from `floor` on, and before the `horizon`.
    floor: Fraction,
    horizon: Option<Fraction>,
    /// The place past which the follower wants nothing.
    last: Fraction,
    /// A box round what this walk still wants.
    window: [Xy; 2],
    /// Set once the follower has broken off or failed.
    outcome: Option<Result<()>>,
}

impl Sweep<'_> {
    fn fit_window(&mut self) {
        let end = self.horizon.as_ref().unwrap_or(&self.last).min(&self.last);
        self.window = self.line.window([self.floor.along(), end.along()]);
    }

    /// Takes a span out of those that wait.
    fn take(&mut self, index: usize) -> Option<Span> {
        let last = self.waiting.pop()?;
        Some(self.waiting.get_mut(index).map_or(last, |span| core::mem::replace(span, last)))
    }

    /// Reports a span, and the gap before it, unless that has been done for its whole length.
    #[inline(never)]
    fn report(&mut self, span: &Span) -> ControlFlow<()> {
        if self.reached.as_ref().is_some_and(|reached| span.leave() <= reached) {
            return ControlFlow::Continue(());
        }
        let mut from = self.reached.as_ref().unwrap_or(&Fraction::ZERO);
        if from < span.enter() {
            self.follower.gap(from, span.enter())?;
            from = span.enter();
        }
        self.follower.over(from, span)?;
        self.reached = Some(*span.leave());
        ControlFlow::Continue(())
    }

    /// Reports the waiting spans that join on, or `all` of them.
    fn release(&mut self, all: bool) -> ControlFlow<()> {
        loop {
            let first = (0..WAITING).zip(&self.waiting).min_by_key(|(_, span)| span.enter());
            let reached = self.reached.as_ref().unwrap_or(&Fraction::ZERO);
            let due = first.filter(|(_, span)| all || span.enter() <= reached);
            match due.map(|(index, _)| index).and_then(|index| self.take(index)) {
                Some(span) => self.report(&span)?,
                None => return ControlFlow::Continue(()),
            }
        }
    }

    fn add(&mut self, span: &Span) -> ControlFlow<()> {
        // A mere touch at the start waits, in case a triangle there goes on with the segment.
        let joins = match &self.reached {
            Some(reached) => span.enter() <= reached,
            None => *span.enter() == Fraction::ZERO && *span.leave() != Fraction::ZERO,
        };
        if joins {
            self.report(span)?;
            return self.release(false);
        }
        let mut index = 0;
        while let Some(other) = self.waiting.get(index) {
            if other.covers(span) {
                return ControlFlow::Continue(());
            } else if span.covers(other) {
                self.take(index);
            } else {
                index = index.wrapping_add(1);
            }
        }
        if self.waiting.push(*span).is_err() {
            let mut horizon = *span.enter();
            let farthest = self.waiting.iter_mut().max_by(|a, b| a.enter().cmp(b.enter()));
            if let Some(farthest) = farthest.filter(|other| *other.enter() > horizon) {
                (horizon, *farthest) = (*farthest.enter(), *span);
            }
            self.horizon = Some(horizon);
            self.fit_window();
        }
        ControlFlow::Continue(())
    }
}

impl Region for Sweep<'_> {
    fn gap(&self, bounds: [Xy; 2]) -> Option<u64> {
        let ([min, max], [low, high]) = (&self.window, &bounds);
        let within = low[0] <= max[0] && high[0] >= min[0] && low[1] <= max[1] && high[1] >= min[1];
        (within && self.line.meets(&bounds)).then(|| self.line.lead(&bounds))
    }

    fn window(&mut self) -> [Xy; 2] {
        self.window
    }

    fn near(&mut self, piece: &Piece<'_>) -> Near {
        self.line.near(piece.head)
    }

    fn triangle(&mut self, piece: &Piece<'_>, face: Spot, vertices: [u16; 3]) -> Option<bool> {
        let mut span = Span {
            stops: [Stop { at: Fraction::ZERO, parts: [0; 3] }; 2],
            face,
            first_face: piece.head.first_face(),
            keys: piece.keys(vertices)?,
        };
        if !self.line.clip(&piece.on_grid(vertices)?, &mut span.stops)
            || *span.enter() < self.floor
            || self.horizon.as_ref().is_some_and(|horizon| span.enter() >= horizon)
        {
            return Some(false);
        }
        self.outcome = match self.follower.touch(&span) {
            Ok(Verdict::Blank) => None,
            Ok(verdict) => {
                if verdict == Verdict::Last {
                    self.last = self.last.min(*span.leave());
                    self.fit_window();
                }
                self.add(&span).break_value().map(Ok)
            }
            Err(error) => Some(Err(error)),
        };
        Some(self.outcome.is_some())
    }
}

impl<S: Window> Reader<'_, S> {
    /// Leads `follower` along the segment between `ends`.
    pub(super) fn follow(&mut self, ends: [Point; 2], follower: &mut dyn Follower) -> Result<()> {
        let line = Line::new(self.tables, ends)?;
        let mut sweep = Sweep {
            last: line.end,
            window: line.window([Along::START; 2]),
            line,
            follower,
            reached: None,
            waiting: heapless::Vec::new(),
            floor: Fraction::ZERO,
            horizon: None,
            outcome: None,
        };
        loop {
            for east in self.tables.shifts() {
                sweep.line.shift(east);
                sweep.fit_window();
                self.walk(&mut sweep)?;
                sweep.line.shift(east.wrapping_neg());
                if let Some(outcome) = sweep.outcome {
                    return outcome;
                }
            }
            // A failed read looks like a gap, which must not reach the caller.
            self.tables.check_reads(Ok(()))?;
            if sweep.release(true).is_break() {
                return Ok(());
            }
            match sweep.horizon.take() {
                Some(horizon) if horizon <= sweep.last => sweep.floor = horizon,
                _ => break,
            }
        }
        if sweep.reached.is_none_or(|reached| reached < sweep.line.end) {
            _ = sweep.follower.gap(&sweep.reached.unwrap_or(Fraction::ZERO), &sweep.line.end);
        }
        Ok(())
    }
}
