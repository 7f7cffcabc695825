//! Walking round a vertex.
//!
//! The triangles at a vertex form one fan, open or closed, or several at a pinched vertex. The
//! Links section chains the fans of a pinched vertex together. Nearly every vertex has one closed
//! fan, for which there is a quicker walk that gives the same spokes.

use core::hint::select_unpredictable;

use super::{Corner, KNOWN, Place, unpack};
use crate::mesh::decode::cursor::{Cursor, Reader, SlotView};
use crate::mesh::format::flag;
use crate::mesh::format::handle::{Face, Spot, Vertex};
use crate::mesh::format::links::Table;
use crate::mesh::format::peel::BOUNDARY;
use crate::mesh::ids::until_error;
use crate::wire::storage::{Storage, Window};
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

struct Ring {
    vertex: Vertex,
    stage: Stage,
    /// Where the fan began.
    first: Corner,
    /// The edge that names the fan in the Links section, at a pinched vertex.
    fan: Option<Spot>,
    /// A bound on the steps that are left, so that the walk ends on a damaged blob.
    step_limit: u64,
}

impl Ring {
    fn new(vertex: Vertex, faces: u64) -> Self {
        // A triangle is passed twice for each of its corners at the vertex.
        let step_limit = faces.saturating_mul(6);
        let first = Corner { face: vertex.0, index: 0 };
        Self { vertex, stage: Stage::Start, first, fan: None, step_limit }
    }

    fn advance<S: Window>(
        &mut self,
        reader: &mut Reader<'_, S>,
        wedge: Wedge,
    ) -> Result<Option<Wedge>> {
        self.step_limit = self.step_limit.checked_sub(1).ok_or(Error::Corrupt(Part::Links))?;
        let crossing = reader.cross(wedge.centre.turned(wedge.trailing))?;
        Ok(crossing.map(|(opposite, twisted)| {
            let trailing = if twisted { wedge.trailing ^ 3 } else { wedge.trailing };
            Wedge { centre: opposite.turned(trailing), trailing }
        }))
    }

    /// Starts the fan that holds `centre`, from its clockwise end if it may be open.
    fn begin<S: Window>(
        &mut self,
        reader: &mut Reader<'_, S>,
        centre: Corner,
        may_be_open: bool,
    ) -> Result<()> {
        let mut wedge = Wedge { centre, trailing: 2 };
        while may_be_open && let Some(back) = self.advance(reader, wedge)? {
            wedge = back;
            if back.centre == centre {
                break;
            }
        }
        (self.first, self.stage) = (wedge.centre, Stage::Within(wedge.reversed()));
        Ok(())
    }

    fn next_fan<S: Window>(
        &mut self,
        reader: &mut Reader<'_, S>,
        from: Spot,
        table: Table,
    ) -> Result<bool> {
        self.fan = reader.tables.spans(from.zone(), table).target(from.key());
        let Some(edge) = self.fan else { return Ok(false) };
        let centre = reader.edge_start(edge)?;
        self.begin(reader, centre, true).map(|()| true)
    }

    /// The corner at the end of the next spoke, and the vertex's corner after that spoke.
    fn step<S: Window>(
        &mut self,
        reader: &mut Reader<'_, S>,
    ) -> Result<Option<(Corner, Option<Corner>)>> {
        loop {
            match self.stage {
                Stage::Start => {
                    let (centre, shared) = reader.corner_at(self.vertex)?;
                    let pinched = shared && reader.tables.has(flag::PINCHED);
                    if !(pinched && self.next_fan(reader, self.vertex.0, Table::FirstFan)?) {
                        self.begin(reader, centre, shared)?;
                    }
                }
                Stage::Within(wedge) => {
                    self.stage = match self.advance(reader, wedge)? {
                        Some(next) if next.centre == self.first => Stage::Between,
                        Some(next) => Stage::Within(next),
                        None => Stage::Closing(wedge.centre.turned(wedge.trailing ^ 3)),
                    };
                    return Ok(Some((wedge.centre.turned(wedge.trailing), Some(wedge.centre))));
                }
                Stage::Closing(end) => {
                    self.stage = Stage::Between;
                    return Ok(Some((end, None)));
                }
                Stage::Between => {
                    let Some(edge) = self.fan else { return Ok(None) };
                    self.next_fan(reader, edge, Table::NextFan)?;
                }
            }
        }
    }

    #[inline(never)]
    fn spoke<S: Window>(
        &mut self,
        reader: &mut Reader<'_, S>,
    ) -> Result<Option<(Vertex, Option<Place>)>> {
        let Some((end, centre)) = self.step(reader)? else { return Ok(None) };
        Ok(Some((reader.vertex_at(end)?, centre.map(Corner::place))))
    }

    /// The number of spokes, and whether any fan is open.
    #[inline(never)]
    fn survey<S: Window>(mut self, reader: &mut Reader<'_, S>) -> Result<(u64, bool)> {
        let mut spokes = 0u64;
        let mut open = false;
        loop {
            let Some((_, face)) = self.step(reader)? else { return Ok((spokes, open)) };
            (spokes, open) = (spokes.wrapping_add(1), open | face.is_none());
        }
    }
}

/// The most spokes that the quick walk takes.
const QUICK_SPOKES: usize = 16;

/// The corner before `corner` in its triangle.
#[inline(always)]
fn before(corner: u16) -> u16 {
    if corner.is_multiple_of(3) { corner.wrapping_add(2) } else { corner.wrapping_sub(1) }
}

impl<S: Window> Reader<'_, S> {
    #[inline(always)]
    fn ready(&self, piece: Spot) -> Option<SlotView<'_>> {
        self.peek(piece).filter(|slot| slot.head.linked != 0)
    }

    /// Walks a vertex's fan, if it is the only one, closed, wound alike and not too large, and
    /// returns the number of spokes. `note` gets the corner where each ends, and that corner's
    /// vertex. `None` leaves the vertex, and any error, to a [`Ring`].
    #[inline(always)]
    fn closed_fan(
        &mut self,
        vertex: Vertex,
        mut note: impl FnMut(usize, &SlotView<'_>, (Spot, u16), u16) -> Option<()>,
    ) -> Option<usize> {
        let mut piece = vertex.0.with_index(0);
        let mut slot = match self.ready(piece) {
            Some(slot) => slot,
            None => self.link(piece).ok().and_then(|()| self.ready(piece))?,
        };
        let (number, _) = slot.owned(vertex.0)?;
        if number < slot.head.boundary && self.tables.has(flag::PINCHED) {
            let fans = self.tables.spans(piece.zone(), Table::FirstFan);
            fans.find(vertex.0.key()).is_none().then_some(())?;
        }
        let mut end = before(before(slot.home(number)?));
        let first = (piece, end);
        for spoke in 0..QUICK_SPOKES {
            let (number, across) = slot.corner(end)?;
            note(spoke, &slot, (piece, end), number)?;
            if u32::from(across) & BOUNDARY == 0 {
                end = before(across);
            } else {
                let edge = u32::from(across) & !BOUNDARY;
                let crossing = match slot.cached(edge)? {
                    0 => self.cross_boundary(piece.with_index(edge)).ok()?,
                    cached => unpack(cached),
                };
                let (facing, _) = crossing.filter(|&(_, twisted)| !twisted)?;
                piece = facing.face.with_index(0);
                end = before((3 * facing.face.index()).wrapping_add(facing.index) as u16);
                slot = match self.ready(piece) {
                    Some(slot) => slot,
                    None => self.link(piece).ok().and_then(|()| self.ready(piece))?,
                };
            }
            if (piece, end) == first {
                return Some(spoke + 1);
            }
        }
        None
    }
}

/// Walks round a vertex. Each takes time in proportion to the vertex's degree, and needs a
/// workspace for at least one cached piece.
impl<S: Storage, W: AsMut<[u32]>> Cursor<S, W> {
    /// The edges at `vertex`, counter-clockwise, each with the triangle that follows it. On the
    /// boundary they start at one boundary edge and end at the other. A pinched vertex gives its
    /// fans one after the other.
    ///
    /// ```
    /// # use tinpack_core::{Cursor, Mesh};
    /// # let blob = &include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/pyramid.tin"))[..];
    /// # let mesh = Mesh::open(blob)?;
    /// # let mut cursor = Cursor::new(mesh, vec![0; mesh.workspace_words(1)])?;
    /// let apex = mesh.vertices().find(|&it| it.and_then(|it| cursor.position(it)) == Ok([2.0, 2.0]));
    /// let spokes: Vec<_> = cursor.ring(apex.expect("a vertex")?).collect::<Result<_, _>>()?;
    /// assert!(spokes.len() == 4 && spokes.iter().all(|spoke| spoke.face.is_some()));
    /// # Ok::<(), tinpack_core::Error>(())
    /// ```
    pub fn ring(&mut self, vertex: Vertex) -> impl Iterator<Item = Result<Spoke>> {
        let mut ring = Ring::new(vertex, self.mesh().face_count());
        until_error(move || {
            let spoke = self.query(|reader| ring.spoke(reader))?;
            Ok(spoke.map(|(to, centre)| Spoke { to, face: centre.map(|(face, _)| face) }))
        })
    }

    /// As [`ring`](Self::ring), but passes the cursor to `visit`, which may query it.
    #[inline(always)]
    pub(crate) fn visit_ring(
        &mut self,
        vertex: Vertex,
        mut visit: impl FnMut(&mut Self, Vertex, Option<Place>) -> Result<()>,
    ) -> Result<()> {
        // Each spoke's far corner, and the identity of the vertex there if that is cached.
        let mut spokes = [((Spot(0), 0), 0); QUICK_SPOKES];
        let note = |spoke: usize, slot: &SlotView<'_>, end: (Spot, u16), number: u16| {
            let boundary = slot.head.boundary;
            let shared =
                slot.cached(u32::from(boundary) + u32::from(number.min(boundary.wrapping_sub(1))))?;
            let own = KNOWN | Spot::new(end.0.zone(), slot.key(number)?).0;
            *spokes.get_mut(spoke)? = (end, select_unpredictable(number < boundary, shared, own));
            Some(())
        };
        let count = self.query(|reader| Ok(reader.closed_fan(vertex, note)))?;
        let mut spokes = spokes.iter().take(count.unwrap_or(0));
        let mut ring = count.is_none().then(|| Ring::new(vertex, self.mesh().face_count()));
        // The visitor is called from one place, so that it is inlined.
        loop {
            let spoke = match (spokes.next(), &mut ring) {
                (Some(&((piece, end), identity)), _) => {
                    let end = Corner::in_piece(piece, end.into());
                    let to = match identity {
                        0 => self.vertex(Face(end.face), end.index as usize)?,
                        cached => Vertex(Spot(cached & !KNOWN)),
                    };
                    Some((to, Some(end.turned(2).place())))
                }
                (None, Some(ring)) => self.query(|reader| ring.spoke(reader))?,
                (None, None) => None,
            };
            let Some((to, centre)) = spoke else { return Ok(()) };
            visit(self, to, centre)?;
        }
    }

    #[inline]
    fn survey(&mut self, vertex: Vertex) -> Result<(u64, bool)> {
        let faces = self.mesh().face_count();
        self.query(|reader| match reader.closed_fan(vertex, |_, _, _, _| Some(())) {
            Some(spokes) => Ok((spokes as u64, false)),
            None => Ring::new(vertex, faces).survey(reader),
        })
    }

    /// The number of edges at `vertex`: the length of its [`ring`](Self::ring).
    pub fn degree(&mut self, vertex: Vertex) -> Result<u64> {
        Ok(self.survey(vertex)?.0)
    }

    /// Whether a boundary edge ends at `vertex`.
    pub fn is_boundary_vertex(&mut self, vertex: Vertex) -> Result<bool> {
        Ok(self.survey(vertex)?.1)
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
