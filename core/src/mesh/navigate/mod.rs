//! Navigation: the papers' operations Triangle, Vertex, Index and Neighbor, on corner tables that
//! are filled in as pieces are visited.
//!
//! Two things need data from outside a piece: the *crossing* of a boundary edge, which is the
//! corner on its other side, and the *identity* of a boundary vertex, which is its one handle. Each
//! is looked up on first use and then cached in the slot, as are a piece's heights.
//!
//! `operations` has the public methods, `ring` walks round a vertex, and `tables` lays out the slot.

mod operations;
pub mod ring;
mod tables;

use self::tables::{Linked, NO_NUMBER};
use super::decode::cursor::{Reader, Slot, as_halfwords};
use super::decode::piece::{Piece, halves, whole};
use super::format::catalog::Shape;
use super::format::handle::{Face, Spot, Vertex};
use super::format::links::Table;
use super::format::peel::{BOUNDARY, expand};
use super::format::{DAMAGED, key};
use crate::geometry::predicates::Xy;
use crate::wire::storage::Window;
use crate::{Column, Error, Part, Result};

const BAD_LINK: Error = Error::Corrupt(Part::Links);

/// One of a triangle's three corners.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Corner {
    pub(crate) face: Spot,
    pub(crate) index: u32,
}

/// A corner as users name it.
pub(crate) type Place = (Face, usize);

impl Corner {
    #[inline(always)]
    pub(crate) fn in_piece(piece: Spot, number: u32) -> Self {
        Self { face: piece.with_index(number / 3), index: number % 3 }
    }

    #[inline(always)]
    pub(crate) fn place(self) -> Place {
        (Face(self.face), self.index as usize)
    }

    /// The corner `by` places further counter-clockwise.
    #[inline(always)]
    pub(crate) fn turned(self, by: u32) -> Self {
        Self { index: self.index.wrapping_add(by) % 3, ..self }
    }
}

/// The corner across an edge, and whether its triangle winds the other way.
pub(crate) type Crossing = Option<(Corner, bool)>;

/// A cached lookup has its top bit set, so that zero means "not looked up yet".
pub(crate) const KNOWN: u64 = 1 << 63;
/// The values of `Head::linked`: the tables are filled in, or the heights are too.
const LINKED: u16 = 1;
const WITH_HEIGHTS: u16 = 2;
/// A cached crossing has two bits here for its corner (3 for none), and then one that is set if the
/// other triangle winds the other way.
const CROSSING_SHIFT: u32 = 60;

fn pack(crossing: Crossing) -> u64 {
    let (spot, rest) = crossing.map_or((0, 3), |(corner, twisted)| {
        (corner.face.0, u64::from(corner.index) | u64::from(twisted) << 2)
    });
    KNOWN | rest << CROSSING_SHIFT | spot
}

#[inline(always)]
pub(crate) fn unpack(cached: u64) -> Crossing {
    let face = Spot(cached & ((1 << CROSSING_SHIFT) - 1));
    let rest = (cached >> CROSSING_SHIFT) as u32;
    (rest & 3 != 3).then_some((Corner { face, index: rest & 3 }, rest & 4 != 0))
}

impl Piece<'_> {
    /// The number in this piece of a vertex that it owns.
    fn number_of(&self, vertex: Spot) -> Result<u16> {
        let head = &self.head;
        let number = match (vertex.index() as u16).checked_sub(head.owned_boundary) {
            Some(interior) => interior.checked_add(head.boundary),
            None => self.keys.iter().position(|&key| key == vertex.key()).map(|at| at as u16),
        };
        number.filter(|&number| number < head.vertices).ok_or(Error::OutOfRange)
    }
}

impl<S: Window> Reader<'_, S> {
    #[inline(always)]
    fn linked(&mut self, spot: Spot) -> Result<Linked<'_>> {
        let slot = self.slot(spot)?;
        if !slot.holds(spot) || slot.piece.head.linked == 0 {
            self.link(spot)?;
        }
        let slot = self.slot(spot)?;
        Linked::new(slot.piece, slot.navigation)
    }

    #[inline(never)]
    pub(crate) fn link(&mut self, spot: Spot) -> Result<()> {
        let tables = self.tables;
        let zone = self.tables.zone(spot.zone())?;
        let Slot { piece, queue, outside, navigation } = self.piece(&zone, spot.piece())?;
        if navigation.is_empty() {
            return Err(Error::Workspace);
        }
        let mut linked = Linked::new(piece, navigation)?;
        let sizes = (linked.piece.head.vertices.into(), linked.piece.head.boundary.into());
        match linked.piece.shape(tables, &zone) {
            Shape::Table(table) => table.copy_to(linked.corners),
            Shape::Coded(moves) => {
                expand(moves, sizes, (queue, as_halfwords(outside)), linked.corners)
                    .ok_or(DAMAGED)?;
            }
        }
        linked.fill_marks(spot).ok_or(DAMAGED)?;
        linked.piece.head.linked = LINKED;
        Ok(())
    }

    /// The corner at the start of the boundary edge that a link names.
    pub(crate) fn edge_start(&mut self, edge: Spot) -> Result<Corner> {
        let linked = self
            .linked(edge)
            .map_err(|error| if error == Error::OutOfRange { BAD_LINK } else { error })?;
        let on_boundary = edge.index() < linked.piece.head.boundary.into();
        linked.home(edge, edge.index() as usize).filter(|_| on_boundary).ok_or(BAD_LINK)
    }

    /// The triangle on a piece's boundary edge, and its corners in steps, from the edge's start.
    pub fn edge_triangle(&mut self, edge: Spot) -> Result<(Spot, [Xy; 3])> {
        let start = self.edge_start(edge)?;
        let linked = self.linked(edge)?;
        let [a, b, c] = [0, 1, 2].map(|by| linked.word(start.turned(by)).map(|word| word as u16));
        Ok((start.face, linked.piece.on_grid([a?, b?, c?]).ok_or(DAMAGED)?))
    }

    /// What lies across the edge opposite `corner`.
    #[inline]
    pub(crate) fn cross(&mut self, corner: Corner) -> Result<Crossing> {
        let linked = self.linked(corner.face)?;
        let across = linked.word(corner)? >> 16;
        if across & BOUNDARY == 0 {
            return Ok(Some((Corner::in_piece(corner.face, across), false)));
        }
        let edge = across & !BOUNDARY;
        match whole(*linked.crossings.get(edge as usize).ok_or(DAMAGED)?) {
            0 => self.cross_boundary(corner.face.with_index(edge)),
            cached => Ok(unpack(cached)),
        }
    }

    #[inline(never)]
    pub(crate) fn cross_boundary(&mut self, edge: Spot) -> Result<Crossing> {
        let tables = self.tables;
        let zone = self.tables.zone(edge.zone())?;
        let linked = self.linked(edge)?;
        let (across, _) = linked.piece.side_of(tables, &zone, edge.index());
        let crossing = if across == edge.piece() {
            match tables.spans(edge.zone(), Table::Edges).find(edge.key()) {
                Some((span, along)) => {
                    let twisted = span.extra != 0;
                    let target =
                        span.target.moved(if twisted { along } else { along.wrapping_neg() });
                    Some((self.edge_start(target)?.turned(2), twisted))
                }
                None => None,
            }
        } else {
            // Within a zone, an edge is known by its two vertices.
            let keys = linked.boundary_keys();
            let at = edge.index() as usize;
            let ends = (keys.get(at).copied(), keys.get(at + 1).or(keys.first()).copied());
            let neighbour = Spot::new(edge.zone(), key(across, 0));
            let linked = self.linked(neighbour)?;
            let keys = linked.boundary_keys();
            let after = |at: usize| keys.get(at.wrapping_add(1)).or(keys.first()).copied();
            let back = (0..keys.len())
                .find(|&at| keys.get(at).copied() == ends.1 && after(at) == ends.0)
                .ok_or(DAMAGED)?;
            Some((linked.home(neighbour, back).ok_or(DAMAGED)?.turned(2), false))
        };
        let slot = self.slot(edge)?;
        if slot.holds(edge) && slot.piece.head.linked != 0 {
            let linked = Linked::new(slot.piece, slot.navigation)?;
            *linked.crossings.get_mut(edge.index() as usize).ok_or(DAMAGED)? =
                halves(pack(crossing));
        }
        Ok(crossing)
    }

    /// The vertex at `corner`.
    #[inline]
    pub(crate) fn vertex_at(&mut self, corner: Corner) -> Result<Vertex> {
        let tables = self.tables;
        let linked = self.linked(corner.face)?;
        let number = linked.word(corner)? as u16;
        let stored = Spot::new(corner.face.zone(), linked.piece.key(number).ok_or(DAMAGED)?);
        let Some(cached) = linked.identities.get_mut(usize::from(number)) else {
            return Ok(Vertex(stored));
        };
        if *cached == [0; 2] {
            let original = tables.spans(stored.zone(), Table::Copies).target(stored.key());
            *cached = halves(KNOWN | original.unwrap_or(stored).0);
        }
        Ok(Vertex(Spot(whole(*cached) & !KNOWN)))
    }

    /// A corner at `vertex`, and whether the vertex is on the boundary of its piece.
    pub(crate) fn corner_at(&mut self, vertex: Vertex) -> Result<(Corner, bool)> {
        let linked = self.linked(vertex.0)?;
        let number = linked.piece.number_of(vertex.0)?;
        Ok((
            linked.home(vertex.0, number.into()).ok_or(DAMAGED)?,
            number < linked.piece.head.boundary,
        ))
    }

    fn index_of(&mut self, face: Face, vertex: Vertex) -> Result<Option<Corner>> {
        for index in 0..3 {
            let corner = Corner { face: face.0, index };
            if self.vertex_at(corner)? == vertex {
                return Ok(Some(corner));
            }
        }
        Ok(None)
    }

    /// A vertex's x and y in steps and its z, if its slot has them ready.
    #[inline(always)]
    fn cached_point(&self, vertex: Vertex) -> Option<([u64; 2], f64)> {
        let slot = self.peek(vertex.0).filter(|slot| slot.head.linked == WITH_HEIGHTS)?;
        let (number, z) = slot.owned(vertex.0).filter(|_| slot.head.fine_bits == 0)?;
        let [x, y] = slot.coarse(number)?;
        let [left, bottom] = slot.head.origin();
        Some((
            [left.wrapping_add(x.into()) as u64, bottom.wrapping_add(y.into()) as u64],
            f64::from_bits(z),
        ))
    }

    /// A vertex's value in the column `z`. The heights of its whole piece are cached, if the cursor
    /// can navigate.
    fn height(&mut self, vertex: Vertex, z: impl Fn() -> Result<Option<Column>>) -> Result<f64> {
        let ready = self.peek(vertex.0).filter(|slot| slot.head.linked == WITH_HEIGHTS);
        if let Some((_, bits)) = ready.and_then(|slot| slot.owned(vertex.0)) {
            return Ok(f64::from_bits(bits));
        }
        let tables = self.tables;
        let z = z()?.filter(|z| !z.on_faces());
        let read = |vertex: Vertex| match &z {
            Some(z) => Ok(tables.scale(z).value(tables.vertex_steps(vertex, z)?)),
            None => Ok(0.0),
        };
        if !self.slot(vertex.0)?.navigation.is_empty() {
            let linked = self.linked(vertex.0)?;
            let owned = linked.marks.iter_mut().zip(0..u32::MAX);
            for ([_, low, high], index) in owned.filter(|(mark, _)| mark[0] < NO_NUMBER) {
                [*low, *high] = halves(read(Vertex(vertex.0.with_index(index)))?.to_bits());
            }
            linked.piece.head.linked = WITH_HEIGHTS;
        }
        read(vertex)
    }

    /// A vertex's x and y, in steps.
    pub fn grid_position(&mut self, vertex: Vertex) -> Result<[u64; 2]> {
        if !self.slot(vertex.0)?.holds(vertex.0) {
            self.piece(&self.tables.zone(vertex.0.zone())?, vertex.0.piece())?;
        }
        let piece = self.slot(vertex.0)?.piece;
        let [x, y] = piece.point(piece.number_of(vertex.0)?).ok_or(DAMAGED)?;
        let [left, bottom] = piece.head.origin();
        Ok([x.wrapping_add(left) as u64, y.wrapping_add(bottom) as u64])
    }
}
