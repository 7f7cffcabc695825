//! From a piece's hits to the caller's arrays.
//!
//! A zone's values and vertex ids are decoded once, when the first hit falls in it. Threads share
//! the arrays, and lock them only to copy in a piece's finished answers.

use std::sync::{Mutex, MutexGuard, PoisonError};

use tinpack_core::raw::{MAX_PIECE_VERTICES, MAX_PIECES, Piece, Spot, Zone};
use tinpack_core::raw::{prefetch_line, tables, unkey};
use tinpack_core::{Column, Error, FaceId, Location, Mesh, Result};

use super::hits::Hit;
use super::sweep::DAMAGED;

/// The corners of the triangle at a point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Corners {
    /// The ids of their vertices.
    pub vertices: [u64; 3],
    /// Their barycentric weights, each good to about 2^-39.
    pub weights: [f64; 3],
}

/// Whose ids the vertices go by.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Numbering {
    Blob,
    Source,
}

/// Rounds a value, given how far apart the values at the corners are, and their weights.
type Rounding = fn(f64, f64, [u64; 3]) -> f64;

/// How a batch is to be worked out.
#[derive(Default)]
pub struct Request<'a> {
    pub threads: usize,
    /// The columns for [`Outputs::values`].
    pub columns: &'a [Column],
    pub rounding: Option<Rounding>,
    /// The ids for [`Outputs::corners`].
    pub corners: Option<Numbering>,
}

/// Where the answers go. Each array has an entry for each point, or is empty if it is not wanted.
#[derive(Default)]
pub struct Outputs<'a> {
    pub faces: &'a mut [Option<FaceId>],
    pub locations: &'a mut [Option<Location>],
    pub source_ids: &'a mut [Option<u64>],
    /// An entry has a value for each column.
    pub values: &'a mut [f64],
    pub corners: &'a mut [Option<Corners>],
}

/// What one zone stores for each of its vertices or triangles.
#[derive(Default)]
struct Decoded {
    zone: Option<u64>,
    /// The vertices that are stored before each piece's.
    vertices_before: Vec<u32>,
    /// Each requested column, in steps.
    columns: Vec<Vec<u64>>,
    source_ids: Vec<u64>,
    vertex_ids: Vec<u64>,
}

/// One thread's way to the outputs.
pub struct Writer<'a, 'o> {
    mesh: Mesh<&'a [u8]>,
    request: &'a Request<'a>,
    /// The number in the batch of this part's first point.
    first: usize,
    outputs: &'a Mutex<Outputs<'o>>,
    /// Whether the hits need their weights.
    pub weighs: bool,
    /// The address of this part's first answer in the main output, and the bytes of one.
    main: [usize; 2],
    source_column: Option<Column>,
    decoded: Decoded,
    /// For each hit, where its corners are among the zone's vertices.
    places: Vec<[u32; 3]>,
    values: Vec<f64>,
}

fn lock<'m, 'o>(outputs: &'m Mutex<Outputs<'o>>) -> MutexGuard<'m, Outputs<'o>> {
    outputs.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The entries of `stored` at a triangle's corners.
#[inline(always)]
fn at_corners(stored: &[u64], [a, b, c]: [u32; 3]) -> Result<[u64; 3]> {
    let at = |place: u32| stored.get(place as usize).copied().ok_or(DAMAGED);
    Ok([at(a)?, at(b)?, at(c)?])
}

impl<'a, 'o> Writer<'a, 'o> {
    pub fn new(
        mesh: Mesh<&'a [u8]>,
        request: &'a Request<'a>,
        first: usize,
        outputs: &'a Mutex<Outputs<'o>>,
    ) -> Result<Self> {
        fn extent<T>(list: &[T], each: usize) -> Option<[usize; 2]> {
            (!list.is_empty()).then(|| [list.as_ptr().addr(), each * size_of::<T>()])
        }
        let out = lock(outputs);
        let weighed = extent(out.corners, 1)
            .or(extent(out.locations, 1))
            .or(extent(out.values, request.columns.len()));
        let [address, bytes] = weighed.or(extent(out.faces, 1)).unwrap_or_default();
        let source_column = tables(&mesh).source_column()?.filter(|_| !out.source_ids.is_empty());
        let (weighs, main) = (weighed.is_some(), [address + first * bytes, bytes]);
        let (decoded, places, values) = Default::default();
        Ok(Self {
            mesh,
            request,
            first,
            outputs,
            weighs,
            main,
            source_column,
            decoded,
            places,
            values,
        })
    }

    /// Starts fetching the place of a point's answer, as the caller's list is in no spatial order.
    #[inline(always)]
    pub fn prefetch(&self, number: u32) {
        let [address, bytes] = self.main;
        prefetch_line(std::ptr::without_provenance::<u8>(address + number as usize * bytes));
    }

    fn decode(&mut self, zone: &Zone<&[u8]>) -> Result<()> {
        let (tables, decoded) = (tables(&self.mesh), &mut self.decoded);
        let totals = zone.entry(zone.pieces());
        if totals.first_face.max(totals.first_vertex) as usize > MAX_PIECES * MAX_PIECE_VERTICES {
            return Err(DAMAGED);
        }
        let read = |column: &Column, steps: &mut Vec<u64>| {
            let count = if column.on_faces() { totals.first_face } else { totals.first_vertex };
            steps.resize(count as usize, 0);
            tables.zone_steps(zone, column, steps)
        };
        let read_ids = |column: &Column, ids: &mut Vec<u64>| {
            let scale = tables.scale(column);
            read(column, ids).map(|()| ids.iter_mut().for_each(|id| *id = scale.units(*id) as u64))
        };
        decoded.vertices_before.clear();
        decoded.vertices_before.extend((0..zone.pieces()).map(|it| zone.entry(it).first_vertex));
        decoded.columns.resize(self.request.columns.len(), Vec::new());
        for (column, steps) in self.request.columns.iter().zip(&mut decoded.columns) {
            read(column, steps)?;
        }
        if let Some(column) = &self.source_column {
            read_ids(column, &mut decoded.source_ids)?;
        }
        match self.request.corners {
            Some(Numbering::Blob) => {
                decoded.vertex_ids.resize(totals.first_vertex as usize, 0);
                tables.zone_vertex_ids(zone, &mut decoded.vertex_ids)?;
            }
            Some(Numbering::Source) => {
                let column = tables.source_vertex_column()?.ok_or(Error::WrongKind)?;
                read_ids(&column, &mut decoded.vertex_ids)?;
            }
            None => {}
        }
        decoded.zone = Some(zone.number);
        Ok(())
    }

    /// Finds where the zone stores the corners of `hits`.
    fn place_corners(&mut self, piece: &Piece<'_>, hits: &[Hit]) -> Option<()> {
        let before = &self.decoded.vertices_before[..];
        let place = |key: u16| Some(before.get(unkey(key).0 as usize)? + unkey(key).1);
        self.places.resize(hits.len(), [0; 3]);
        for (places, hit) in self.places.iter_mut().zip(hits) {
            let [a, b, c] = piece.keys(hit.vertices)?;
            *places = [place(a)?, place(b)?, place(c)?];
        }
        Some(())
    }

    /// Works out `self.values`: those of all the `hits` in one column, and then in the next.
    fn interpolate(&mut self, faces_before: u32, hits: &[Hit]) -> Result<()> {
        let tables = tables(&self.mesh);
        self.values.resize(hits.len() * self.request.columns.len(), 0.0);
        let columns = self.request.columns.iter().zip(&self.decoded.columns);
        for ((&column, stored), values) in columns.zip(self.values.chunks_exact_mut(hits.len())) {
            for ((value, hit), &places) in values.iter_mut().zip(hits).zip(&self.places) {
                let places = if column.on_faces() { [faces_before + hit.face; 3] } else { places };
                let steps = at_corners(stored, places)?;
                *value = match self.request.rounding {
                    None => tables.blend(&column, steps, hit.parts).0,
                    Some(round) => {
                        let (exact, range) = tables.blend(&column, steps, hit.parts);
                        round(exact, range, hit.parts)
                    }
                };
            }
        }
        Ok(())
    }

    /// Gives the answers for the `hits` in the piece at `spot`, of which there are some.
    pub fn write(
        &mut self,
        zone: &Zone<&[u8]>,
        (spot, piece): (Spot, &Piece<'_>),
        hits: &[Hit],
    ) -> Result<()> {
        if self.decoded.zone != Some(zone.number) {
            self.decode(zone)?;
        }
        let (columns, faces_before) =
            (self.request.columns.len(), zone.entry(spot.piece()).first_face);
        if columns > 0 || self.request.corners.is_some() {
            self.place_corners(piece, hits).ok_or(DAMAGED)?;
            self.interpolate(faces_before, hits)?;
        }
        let out = &mut *lock(self.outputs);
        let entry = |hit: &Hit| self.first + hit.number as usize;
        let location = |hit: &Hit| {
            piece.location(spot.with_index(hit.face), hit.vertices, hit.parts).ok_or(DAMAGED)
        };
        let if_wanted = |is_empty: bool| if is_empty { &[] } else { hits };
        for hit in if_wanted(out.faces.is_empty()) {
            out.faces[entry(hit)] =
                Some(FaceId(piece.head.first_face().wrapping_add(hit.face.into())));
        }
        for hit in if_wanted(out.locations.is_empty()) {
            out.locations[entry(hit)] = Some(location(hit)?);
        }
        for hit in if_wanted(self.source_column.is_none()) {
            let id = self.decoded.source_ids.get((faces_before + hit.face) as usize);
            out.source_ids[entry(hit)] = Some(*id.ok_or(DAMAGED)?);
        }
        for (column, values) in self.values.chunks_exact(hits.len()).enumerate() {
            for (hit, &value) in hits.iter().zip(values) {
                out.values[entry(hit) * columns + column] = value;
            }
        }
        for (hit, &places) in if_wanted(out.corners.is_empty()).iter().zip(&self.places) {
            let vertices = at_corners(&self.decoded.vertex_ids, places)?;
            out.corners[entry(hit)] = Some(Corners { vertices, weights: location(hit)?.weights() });
        }
        Ok(())
    }
}
