//! Walking round a vertex.
//!
//! The triangles at a vertex form one fan, open or closed, or several at a pinched vertex. F
//! chains the fans of a pinched vertex together.

use super::cursor::{Cursor, Reader, reader};
use super::format::flag;
use super::handle::{Face, Spot, Vertex};
use super::ids::until_error;
use super::links::Table;
use super::navigate::Corner;
use crate::storage::{Storage, Window};
use crate::{Error, Part, Result};

/// An edge at a vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Spoke {
    /// The vertex at its other end.
    pub to: Vertex,
    /// The triangle between this spoke and the next, or `None` if the boundary comes next.
    pub face: Option<Face>,
}

/// A triangle at the vertex, with the direction of travel.
#[derive(Clone, Copy)]
struct Wedge {
    centre: Corner,
    /// The corner at the end of the trailing spoke is this far on from the centre: 1 or 2.
    trailing: u32,
}

impl Wedge {
    fn reversed(self) -> Self {
        Self { trailing: self.trailing ^ 3, ..self }
    }
}

enum Stage {
    /// No fan is begun yet.
    Start,
    /// The spoke that trails this wedge is next.
    Within(Wedge),
    /// The spoke that ends an open fan, at this corner, is next.
    Closing(Corner),
    /// A fan has ended.
    Between,
}

struct Ring<'a, S> {
    reader: Reader<'a, S>,
    vertex: Vertex,
    stage: Stage,
    /// Where the fan began.
    first: Corner,
    /// The edge that names the fan in F, at a pinched vertex.
    fan: Option<Spot>,
    /// Steps left before the walk must be going in circles.
    fuel: u64,
}

impl<S: Window> Ring<'_, S> {
    fn advance(&mut self, wedge: Wedge) -> Result<Option<Wedge>> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Error::Corrupt(Part::Links))?;
        let crossing = self.reader.cross(wedge.centre.turned(wedge.trailing))?;
        Ok(crossing.map(|(opposite, twisted)| {
            let trailing = if twisted { wedge.trailing ^ 3 } else { wedge.trailing };
            Wedge { centre: opposite.turned(trailing), trailing }
        }))
    }

    /// Starts the fan that holds `centre`, from its clockwise end if it may be open.
    fn begin(&mut self, centre: Corner, may_be_open: bool) -> Result<()> {
        let mut wedge = Wedge { centre, trailing: 2 };
        while may_be_open && let Some(back) = self.advance(wedge)? {
            wedge = back;
            if back.centre == centre {
                break;
            }
        }
        (self.first, self.stage) = (wedge.centre, Stage::Within(wedge.reversed()));
        Ok(())
    }

    fn next_fan(&mut self, from: Spot, table: Table) -> Result<bool> {
        self.fan = self.reader.tables.spans(from.zone(), table).target(from.key());
        let Some(edge) = self.fan else { return Ok(false) };
        let centre = self.reader.edge_start(edge)?;
        self.begin(centre, true).map(|()| true)
    }

    /// The corner at the end of the next spoke, and the triangle after that spoke.
    fn step(&mut self) -> Result<Option<(Corner, Option<Face>)>> {
        loop {
            match self.stage {
                Stage::Start => {
                    let (centre, shared) = self.reader.corner_at(self.vertex)?;
                    let pinched = shared && self.reader.tables.has(flag::PINCHED);
                    if !(pinched && self.next_fan(self.vertex.0, Table::FirstFan)?) {
                        self.begin(centre, shared)?;
                    }
                }
                Stage::Within(wedge) => {
                    self.stage = match self.advance(wedge)? {
                        Some(next) if next.centre == self.first => Stage::Between,
                        Some(next) => Stage::Within(next),
                        None => Stage::Closing(wedge.centre.turned(wedge.trailing ^ 3)),
                    };
                    return Ok(Some((
                        wedge.centre.turned(wedge.trailing),
                        Some(Face(wedge.centre.face)),
                    )));
                }
                Stage::Closing(end) => {
                    self.stage = Stage::Between;
                    return Ok(Some((end, None)));
                }
                Stage::Between => {
                    let Some(edge) = self.fan else { return Ok(None) };
                    self.next_fan(edge, Table::NextFan)?;
                }
            }
        }
    }

    fn spoke(&mut self) -> Result<Option<Spoke>> {
        let Some((end, face)) = self.step()? else { return Ok(None) };
        Ok(Some(Spoke { to: self.reader.vertex_at(end)?, face }))
    }

    /// The number of spokes, and whether any fan is open.
    fn survey(mut self) -> Result<(u64, bool)> {
        let (mut spokes, mut open) = (0u64, false);
        loop {
            let step = self.step();
            let Some((_, face)) = self.reader.settle(step)? else { return Ok((spokes, open)) };
            (spokes, open) = (spokes.wrapping_add(1), open | face.is_none());
        }
    }
}

/// Walks round a vertex. Each takes time in proportion to the vertex's degree, and needs a
/// workspace for at least one cached piece.
impl<S: Storage, W: AsMut<[u32]>> Cursor<S, W> {
    fn start_ring(&mut self, vertex: Vertex) -> Ring<'_, S> {
        // A triangle is passed twice for each of its corners at the vertex.
        let fuel = self.mesh().face_count().saturating_mul(6);
        let first = Corner { face: vertex.0, index: 0 };
        Ring { reader: reader(self), vertex, stage: Stage::Start, first, fan: None, fuel }
    }

    /// The edges at `vertex`, counter-clockwise, each with the triangle that follows it. On the
    /// boundary they start at one boundary edge and end at the other. A pinched vertex gives its
    /// fans one after the other.
    pub fn ring(&mut self, vertex: Vertex) -> impl Iterator<Item = Result<Spoke>> {
        let mut ring = self.start_ring(vertex);
        until_error(move || {
            let spoke = ring.spoke();
            ring.reader.settle(spoke)
        })
    }

    /// The number of edges at `vertex`: the length of its [`ring`](Self::ring).
    pub fn degree(&mut self, vertex: Vertex) -> Result<u64> {
        Ok(self.start_ring(vertex).survey()?.0)
    }

    /// Whether a boundary edge ends at `vertex`.
    pub fn is_boundary_vertex(&mut self, vertex: Vertex) -> Result<bool> {
        Ok(self.start_ring(vertex).survey()?.1)
    }

    /// Whether an edge joins `vertex` to `other`.
    pub fn adjacent(&mut self, vertex: Vertex, other: Vertex) -> Result<bool> {
        for spoke in self.ring(vertex) {
            if spoke?.to == other {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
