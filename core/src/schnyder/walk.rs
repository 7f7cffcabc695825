//! A table behind [`Navigate`]. The caps that close its holes are never shown.

use super::cells::{Cells, with_cells};
use super::format::{BLACK_OUT, BLUE_OUT, Half, Variant, tag};
use super::{HalfEdge, Table};
use crate::navigation::{ENDLESS, Navigate};
use crate::storage::{Storage, Window};
use crate::{Error, Result, VertexId};

impl<S: Window, const VARIANT: u8> Cells<S, VARIANT> {
    /// The half-edge before `half` in its face, or `None` if that face is a hole.
    #[inline]
    pub(super) fn before(self, half: Half) -> Result<Option<Half>> {
        if !self.has(half) {
            return Err(Error::OutOfRange);
        }
        let turned = self.turn(half);
        self.has(turned).then(|| (!self.is_capped(turned)).then_some(turned.twin())).ok_or(ENDLESS)
    }

    /// The half-edge from a boundary vertex to its cap.
    fn to_cap(self, row: u32) -> Result<Half> {
        let mut half = Half::new(row, BLUE_OUT);
        for _ in self.fuel() {
            if self.is_capped(half) {
                return Ok(half);
            }
            half = self.turn(half);
        }
        Err(ENDLESS)
    }

    /// Visits the half-edges that start at a vertex, from its blue edge round.
    #[inline(always)]
    fn ring(self, row: u32, mut visit: impl FnMut(Half) -> Result<()>) -> Result<()> {
        let first = Half::new(row, BLUE_OUT);
        let (mut half, mut skipped) = (first, None);
        for _ in self.fuel() {
            visit(half)?;
            half = skipped.take().unwrap_or_else(|| {
                let link = self.link(half);
                skipped = (Self::SKIPS && link.skips()).then_some(link.half());
                if skipped.is_some() { Half::new(row, BLACK_OUT) } else { link.half() }
            });
            if half == first {
                return Ok(());
            }
        }
        Err(ENDLESS)
    }

    #[inline(always)]
    fn degree(self, row: u32) -> Result<u64> {
        let first = Half::new(row, BLUE_OUT);
        // A vertex has a black edge unless it is a root, and an edge to a cap if it is on the rim.
        let black = Self::SKIPS && !self.is(row, tag::ROOT);
        let (mut half, beside) = (first, i32::from(black) - i32::from(self.is(row, tag::RIM)));
        for passed in self.fuel() {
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

    /// The walk round a vertex on the boundary.
    #[inline(never)]
    fn open_fan(
        &mut self,
        row: u32,
        visit: &mut dyn FnMut(&mut Self, VertexId, Option<HalfEdge>) -> Result<()>,
    ) -> Result<()> {
        let mut half = with_cells!(self, |cells| cells.to_cap(row).map(|half| cells.turn(half)))?;
        for _ in 0..self.counts.rows {
            let (end, before) = (self.end(half)?, self.before(half)?);
            visit(self, end, before.map(|_| HalfEdge(half)))?;
            let Some(before) = before else { return Ok(()) };
            half = before.twin();
        }
        Err(ENDLESS)
    }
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
        with_cells!(self, |cells| match cells.is(row, tag::RIM) {
            true => self.open_fan(row, &mut visit),
            false => cells.ring(row, |half| {
                let end = self.cells.settle(cells.end(half))?;
                visit(self, VertexId(end.into()), Some(HalfEdge(half)))
            }),
        })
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
