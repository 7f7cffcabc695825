//! Laying out a chunk's zones: which piece owns each vertex, what lies across each boundary edge,
//! and which fans end at an edge that is left to the Links section.

use tinpack_core::raw::key;

use super::cut::{Pieces, cut};
use super::disk::Peeler;
use super::{GridGeometry, Mesh, NONE, next, previous};
use crate::layouts::pieces::encode::catalog::Shape;
use crate::layouts::pieces::encode::zone::Piece;
use crate::model::options::Sizing;

/// A zone of a chunk.
pub struct Zone {
    /// Its pieces.
    pub pieces: Vec<Piece>,
    /// The chunk's number for each triangle of each piece.
    pub faces: Vec<Vec<u32>>,
    /// Its fans that end at edges which the zone does not link itself.
    pub fans: Vec<FanEnd>,
}

/// The triangles of one zone round a vertex, from one unlinked edge to the next.
pub struct FanEnd {
    /// Where the zone stores the vertex.
    pub vertex: u16,
    /// The half-edge that leaves the vertex, and its key as a boundary edge.
    pub outgoing: (u32, u16),
    /// The half-edge that arrives, and its key.
    pub incoming: (u32, u16),
}

/// A chunk that is cut, and gives its zones one at a time.
pub struct CutChunk<'a> {
    mesh: &'a Mesh,
    shaped: &'a GridGeometry,
    pieces: Pieces,
    zones: Vec<Vec<u32>>,
    peeler: Peeler,
    /// Each piece's zone, and its number there.
    places: Vec<(u32, u8)>,
    /// The last zone that stored each vertex, and the key there.
    stored: Vec<(u32, u16)>,
    /// The key of each half-edge that is left to the Links section.
    unlinked: Vec<Option<u16>>,
}

impl<'a> CutChunk<'a> {
    /// Cuts `mesh`. `rise` is the ratio of a step of z to a step of x and y.
    pub fn new(mesh: &'a Mesh, shaped: &'a GridGeometry, rise: f64, sizing: Sizing) -> Self {
        let (pieces, zones) = cut(mesh, shaped, rise, sizing);
        let mut places = vec![(NONE, 0); pieces.numbers()];
        for (zone, members) in (0..).zip(&zones) {
            (0..).zip(members).for_each(|(number, &piece)| places[piece as usize] = (zone, number));
        }
        let vertices = shaped.points.len();
        let stored = vec![(NONE, 0); vertices];
        let unlinked = vec![None; mesh.starts.len()];
        Self {
            mesh,
            shaped,
            pieces,
            zones,
            peeler: Peeler::new(mesh, vertices),
            places,
            stored,
            unlinked,
        }
    }

    /// The number of zones.
    pub fn zone_count(&self) -> u32 {
        self.zones.len() as u32
    }

    /// Lays out a zone, once. `None` if one of its pieces takes too many moves to peel.
    pub fn zone(&mut self, zone: u32) -> Option<Zone> {
        let mut laid = Zone { pieces: Vec::new(), faces: Vec::new(), fans: Vec::new() };
        let mut open = Vec::new();
        for piece in std::mem::take(&mut self.zones[zone as usize]) {
            let (piece, faces) = self.piece(piece, &mut open)?;
            laid.pieces.push(piece);
            laid.faces.push(faces);
        }
        for outgoing in open {
            let mut edge = previous(outgoing.0);
            let incoming = loop {
                match self.unlinked[edge as usize] {
                    Some(key) => break (edge, key),
                    None => edge = previous(self.mesh.twin(edge)),
                }
            };
            laid.fans.push(FanEnd {
                vertex: self.stored[self.mesh.start(outgoing.0) as usize].1,
                outgoing,
                incoming,
            });
        }
        Some(laid)
    }

    /// Turns a boundary to start where a run of the piece's own vertices does, which saves a run.
    /// Among equals the geometry decides, so that like pieces of a regular mesh get one shape.
    fn choose_start(&self, boundary: &mut [u32], zone: u32) {
        let own = |edge: u32| self.stored[self.mesh.start(edge) as usize].0 != zone;
        let merit = |at: usize| {
            let starts_a_run = own(boundary[at])
                && !own(boundary[at.checked_sub(1).unwrap_or(boundary.len() - 1)]);
            (starts_a_run, self.shaped.points[self.mesh.start(boundary[at]) as usize])
        };
        let start = (0..boundary.len()).max_by_key(|&at| merit(at)).unwrap_or(0);
        boundary.rotate_left(start);
    }

    fn piece(&mut self, piece: u32, open: &mut Vec<(u32, u16)>) -> Option<(Piece, Vec<u32>)> {
        let mesh = self.mesh;
        let (zone, number) = self.places[piece as usize];
        let mut boundary =
            self.peeler.boundary(mesh, &self.pieces.of_face, self.pieces.faces(piece).next()?);
        self.choose_start(&mut boundary, zone);
        let peeled = self.peeler.peel(mesh, piece, &boundary)?;
        let mut owned = Vec::with_capacity(boundary.len() + peeled.interior.len());
        let mut keys = Vec::with_capacity(boundary.len());
        let mut across = Vec::with_capacity(boundary.len());
        for (position, &edge) in (0..).zip(&boundary) {
            let stored = &mut self.stored[mesh.start(edge) as usize];
            if stored.0 != zone {
                *stored = (zone, key(number.into(), owned.len() as u32));
                owned.push(mesh.start(edge));
            }
            keys.push(stored.1);
            let beyond = self
                .pieces
                .of_face
                .get(mesh.twin(edge) as usize / 3)
                .map(|&other| self.places[other as usize]);
            let other = beyond.filter(|beyond| beyond.0 == zone).map_or(number, |beyond| beyond.1);
            if other == number {
                self.unlinked[edge as usize] = Some(key(number.into(), position));
                open.push((edge, key(number.into(), position)));
            }
            across.push(other);
        }
        let owned_boundary = owned.len();
        owned.extend(peeled.interior);
        let corners = |&gate: &u32| [gate, next(gate), previous(gate)].map(|edge| mesh.start(edge));
        let triangles = peeled.gates.iter().map(corners).collect();
        let shape = Shape { boundary: boundary.len(), moves: peeled.moves };
        let faces = peeled.gates.iter().map(|gate| gate / 3).collect();
        Some((Piece { shape, triangles, owned, owned_boundary, keys, across }, faces))
    }
}
