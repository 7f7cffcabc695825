//! A table behind [`Navigate`]. The caps that close its holes are never shown.

use core::hint::select_unpredictable;
use core::ops::Range;

use super::cells::{TargetSearch, VariantCells, with_cells};
use super::format::{BLACK_OUT, BLUE_OUT, Half, Variant, tag};
use super::{HalfEdge, Table};
use crate::navigation::{Attributes, ENDLESS, Navigate};
use crate::wire::storage::{Storage, Window};
use crate::{Error, Result, VertexId};

/// The most spokes that are gathered before any is visited.
const QUICK_SPOKES: usize = 16;

impl<S: Window, const VARIANT: u8> VariantCells<S, VARIANT> {
    /// The half-edge before `half` in its face, or `None` if that face is a hole.
    #[inline]
    pub(super) fn before(self, half: Half) -> Result<Option<Half>> {
        if !self.has(half) {
            return Err(Error::OutOfRange);
        }
        let turned = self.turn(half);
        self.has(turned).then(|| (!self.is_capped(turned)).then_some(turned.twin())).ok_or(ENDLESS)
    }

    /// Where the walk round a vertex starts: after the edge to its cap, if it has one.
    fn first_spoke(self, row: u32) -> Result<Half> {
        let mut half = Half::new(row, BLUE_OUT);
        if !self.is(row, tag::RIM) {
            return Ok(half);
        }
        for _ in self.step_limit() {
            if self.is_capped(half) {
                return Ok(self.turn(half));
            }
            half = self.turn(half);
        }
        Err(ENDLESS)
    }

    /// Fills in the half-edges that leave an ordinary inner vertex, and returns how many there are
    /// and the targets of its three edges. Nothing here branches on an edge's direction, and the
    /// four walks go side by side, so that their cache misses overlap.
    #[inline(always)]
    fn gather(
        self,
        row: u32,
        spokes: &mut [Half; QUICK_SPOKES],
        attributes: &Attributes<S>,
    ) -> Option<(usize, [u32; 3])> {
        if self.is(row, tag::RIM | tag::ROOT) {
            return None;
        }
        let first = Half::new(row, BLUE_OUT);
        let mut search = TargetSearch::new(row);
        let mut half = first;
        let mut count = 0usize;
        while count < QUICK_SPOKES - 1 && !half.is_extra() {
            let link = self.link(half);
            *spokes.get_mut(count)? = half;
            if Self::SKIPS {
                *spokes.get_mut(count + 1)? = Half::new(row, BLACK_OUT);
                count += usize::from(link.skips());
            }
            (half, count) = (link.half(), count + 1);
            attributes.prefetch(half.row());
            self.advance(&mut search);
            if half == first {
                return Some((count, self.finish(search)?));
            }
        }
        None
    }

    #[inline(always)]
    fn degree(self, row: u32) -> Result<u64> {
        let first = Half::new(row, BLUE_OUT);
        // A vertex has a black edge unless it is a root, and an edge to a cap if it is on the
        // boundary.
        let black = Self::SKIPS && !self.is(row, tag::ROOT);
        let mut half = first;
        let beside = i32::from(black) - i32::from(self.is(row, tag::RIM));
        for passed in self.step_limit() {
            half = self.link(half).half();
            if half == first {
                return Ok(passed.wrapping_add_signed(beside + 1).into());
            }
        }
        Err(ENDLESS)
    }
}

impl<S: Storage> Table<S> {
    #[inline(always)]
    pub(super) fn row(&self, vertex: VertexId) -> Result<u32> {
        (vertex.0 < self.counts.vertices.into()).then_some(vertex.0 as u32).ok_or(Error::OutOfRange)
    }

    pub(super) fn before(&self, half: Half) -> Result<Option<Half>> {
        with_cells!(self, |cells| cells.before(half))
    }

    pub(super) fn end(&self, half: Half) -> Result<VertexId> {
        let end = with_cells!(self, |cells| match cells.has(half) {
            true => cells.end(half),
            false => Err(Error::OutOfRange),
        });
        Ok(VertexId(end?.into()))
    }

    /// The least half-edge of the face of `half`, or `None` if that is a hole.
    pub(super) fn least(&self, half: Half) -> Result<Option<Half>> {
        let Some(second) = self.before(half)? else { return Ok(None) };
        Ok(Some(half.min(second).min(self.before(second)?.ok_or(ENDLESS)?)))
    }

    /// A half-edge of a face that starts at `vertex`, in constant time.
    pub(super) fn first_half(&self, vertex: VertexId) -> Result<Half> {
        let blue = Half::new(self.row(vertex)?, BLUE_OUT);
        with_cells!(self, |cells| Ok(match cells.is(blue.row(), tag::RIM) {
            true if cells.is_capped(blue) => cells.turn(blue),
            true if cells.is_capped(cells.turn(blue)) => cells.turn(cells.turn(blue)),
            _ => blue,
        }))
    }

    /// The next spoke of the walk round any vertex.
    #[inline(never)]
    fn spoke(&self, fan: &mut Fan) -> Result<Option<(VertexId, Option<HalfEdge>)>> {
        if fan.step_limit.start == 0 {
            fan.first = with_cells!(self, |cells| cells.first_spoke(fan.first.row()))?;
            fan.next = Some(fan.first);
        }
        let Some(half) = fan.next else { return Ok(None) };
        fan.step_limit.next().ok_or(ENDLESS)?;
        let end = self.end(half)?;
        let before = self.before(half)?;
        fan.next = before.map(Half::twin).filter(|&turned| turned != fan.first);
        Ok(Some((end, before.map(|_| HalfEdge(half)))))
    }
}

/// How far the walk round a vertex has come.
struct Fan {
    /// Where it began, or before that, any half-edge of the vertex's row.
    first: Half,
    next: Option<Half>,
    step_limit: Range<u32>,
}

impl<S: Storage> Navigate for Table<S> {
    type Vertex = VertexId;
    type HalfEdge = HalfEdge;

    fn vertex_count(&self) -> u64 {
        self.counts.vertices.into()
    }

    fn face_count(&self) -> u64 {
        self.faces
    }

    #[inline]
    fn vertex_by_id(&mut self, id: VertexId) -> Result<VertexId> {
        self.row(id).map(|_| id)
    }

    #[inline]
    fn id_of(&mut self, vertex: VertexId) -> Result<VertexId> {
        self.vertex_by_id(vertex)
    }

    #[inline(always)]
    fn point(&mut self, vertex: VertexId) -> Result<[f64; 3]> {
        self.attributes.point(vertex)
    }

    fn leaving(&mut self, vertex: VertexId) -> Result<HalfEdge> {
        self.first_half(vertex).map(HalfEdge)
    }

    fn origin(&mut self, half: HalfEdge) -> Result<VertexId> {
        self.end(half.0.twin())
    }

    fn destination(&mut self, half: HalfEdge) -> Result<VertexId> {
        self.end(half.0)
    }

    fn next(&mut self, half: HalfEdge) -> Result<HalfEdge> {
        self.previous(half).and_then(|half| self.previous(half))
    }

    fn previous(&mut self, half: HalfEdge) -> Result<HalfEdge> {
        self.before(half.0)?.map(HalfEdge).ok_or(ENDLESS)
    }

    fn opposite(&mut self, half: HalfEdge) -> Result<Option<HalfEdge>> {
        Ok(self.before(half.0.twin())?.map(|_| HalfEdge(half.0.twin())))
    }

    fn face(&mut self, half: HalfEdge) -> Result<HalfEdge> {
        self.least(half.0)?.map(HalfEdge).ok_or(ENDLESS)
    }

    #[inline]
    fn for_each_spoke(
        &mut self,
        vertex: VertexId,
        mut visit: impl FnMut(&mut Self, VertexId, Option<HalfEdge>) -> Result<()>,
    ) -> Result<()> {
        let row = self.row(vertex)?;
        let mut spokes = [Half(0); QUICK_SPOKES];
        let gathered =
            with_cells!(self, |cells| Ok(cells.gather(row, &mut spokes, &self.attributes)));
        let (count, [red, blue, black]) = gathered?.unwrap_or_default();
        let mut spokes = spokes.iter().take(count);
        let targets = [red, blue, black, row];
        let mut fan =
            Fan { first: Half::new(row, BLUE_OUT), next: None, step_limit: 0..self.counts.rows };
        // The visitor is called from one place, so that it is inlined.
        loop {
            let spoke = match spokes.next() {
                Some(&half) => {
                    let target = targets[half.place() as usize / 2];
                    let end = select_unpredictable(half.is_out(), target, half.row());
                    let end = (end < self.counts.vertices).then_some(end).ok_or(ENDLESS)?;
                    Some((VertexId(end.into()), Some(HalfEdge(half))))
                }
                None if count > 0 => None,
                None => self.spoke(&mut fan)?,
            };
            let Some((end, half)) = spoke else { return Ok(()) };
            visit(self, end, half)?;
        }
    }

    #[inline]
    fn degree(&mut self, vertex: VertexId) -> Result<u64> {
        let row = self.row(vertex)?;
        with_cells!(self, |cells| cells.degree(row))
    }

    fn for_each_face(
        &mut self,
        mut visit: impl FnMut(&mut Self, HalfEdge) -> Result<()>,
    ) -> Result<()> {
        for half in (0..self.counts.rows.max(self.counts.extras) << 3).map(Half) {
            let real = with_cells!(self, |cells| Ok(cells.has(half) && !cells.is_capped(half)))?;
            if real && self.least(half)? == Some(half) {
                visit(self, HalfEdge(half))?;
            }
        }
        Ok(())
    }
}
