//! From a piece's hits to the caller's arrays.
//!
//! A zone's values and vertex ids are decoded once, when the first hit falls in it. Threads share
//! the arrays, and lock them only to copy in a piece's finished answers.

use std::sync::{Mutex, MutexGuard, PoisonError};

use tinpack_core::raw::{MAX_PIECE_VERTICES, MAX_PIECES, Piece, Spot, Zone};
use tinpack_core::raw::{prefetch_line, tables, unkey};
use tinpack_core::{Column, Error, FaceId, Location, Mesh, Result};

use super::blend;
use super::hits::{BLOCK, Hits};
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
struct Decoded {
    zone: Option<u64>,
    /// The vertices that are stored before each piece's.
    vertices_before: [u32; MAX_PIECES],
    /// Each requested column, in steps, and whether it can be blended with vectors.
    columns: Vec<(Vec<u64>, bool)>,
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
    places: Box<[[u32; 3]; BLOCK]>,
    /// One column's steps at the corners, and each column's values.
    steps: Box<[[u64; BLOCK]; 3]>,
    values: Vec<[f64; BLOCK]>,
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
        let decoded = Decoded {
            zone: None,
            vertices_before: [0; _],
            columns: vec![Default::default(); request.columns.len()],
            source_ids: Vec::new(),
            vertex_ids: Vec::new(),
        };
        Ok(Self {
            mesh,
            request,
            first,
            outputs,
            weighs,
            main,
            source_column,
            decoded,
            places: Box::new([[0; 3]; _]),
            steps: Box::new([[0; _]; 3]),
            values: vec![[0.0; _]; request.columns.len()],
        })
    }

    /// A function that starts fetching the place of a point's answer, as the caller's list is in no
    /// spatial order.
    #[inline(always)]
    pub fn prefetcher(&self) -> impl Fn(u32) + use<> {
        let [address, bytes] = self.main;
        move |number| {
            prefetch_line(std::ptr::without_provenance::<u8>(address + number as usize * bytes));
        }
    }

    #[inline(never)]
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
        for (before, piece) in decoded.vertices_before.iter_mut().zip(0..zone.pieces()) {
            *before = zone.entry(piece).first_vertex;
        }
        for (column, (steps, at_once)) in self.request.columns.iter().zip(&mut decoded.columns) {
            read(column, steps)?;
            *at_once = self.request.rounding.is_none()
                && blend::takes(column, &tables.scale(column), steps);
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
    #[inline(always)]
    fn place_corners(
        &mut self,
        (piece, triangles): (&Piece<'_>, &[[u16; 3]]),
        hits: &Hits,
    ) -> Option<()> {
        let before = &self.decoded.vertices_before;
        let place = |key: u16| before[unkey(key).0 as usize].wrapping_add(unkey(key).1);
        for (places, &face) in self.places.iter_mut().zip(&hits.faces[..hits.count]) {
            let [a, b, c] = piece.keys(*triangles.get(face as usize)?)?;
            *places = [place(a), place(b), place(c)];
        }
        Some(())
    }

    /// Works out `self.values`.
    #[inline(always)]
    fn interpolate(&mut self, faces_before: u32, hits: &Hits) -> Result<()> {
        let (tables, steps) = (tables(&self.mesh), &mut *self.steps);
        let columns = self.request.columns.iter().zip(&self.decoded.columns);
        for ((column, (stored, at_once)), values) in columns.zip(&mut self.values) {
            let (stored, on_faces) = (&stored[..], column.on_faces());
            for (nth, &places) in self.places[..hits.count].iter().enumerate() {
                let places = if on_faces { [faces_before + hits.faces[nth]; 3] } else { places };
                [steps[0][nth], steps[1][nth], steps[2][nth]] = at_corners(stored, places)?;
            }
            if *at_once {
                blend::blend(&tables.scale(column), steps, hits, values);
                continue;
            }
            for (nth, value) in values[..hits.count].iter_mut().enumerate() {
                let (steps, parts) =
                    ([steps[0][nth], steps[1][nth], steps[2][nth]], hits.parts(nth));
                let (exact, range) = tables.blend(column, steps, parts);
                *value = self.request.rounding.map_or(exact, |round| round(exact, range, parts));
            }
        }
        Ok(())
    }

    /// Gives the answers for some `hits` in the piece at `spot`.
    #[inline(always)]
    pub fn write(
        &mut self,
        zone: &Zone<&[u8]>,
        spot: Spot,
        whole @ (piece, triangles): (&Piece<'_>, &[[u16; 3]]),
        hits: &Hits,
    ) -> Result<()> {
        if self.decoded.zone != Some(zone.number) {
            self.decode(zone)?;
        }
        let (columns, faces_before) = (self.values.len(), zone.entry(spot.piece()).first_face);
        if columns > 0 || self.request.corners.is_some() {
            self.place_corners(whole, hits).ok_or(DAMAGED)?;
            self.interpolate(faces_before, hits)?;
        }
        let out = &mut *lock(self.outputs);
        let first = self.first;
        let location = |nth: usize| {
            let (face, parts) = (hits.faces[nth], hits.parts(nth));
            let vertices = *triangles.get(face as usize).ok_or(DAMAGED)?;
            piece.location(spot.with_index(face), vertices, parts).ok_or(DAMAGED)
        };
        // Each hit's number, with that of its point in the batch.
        let if_wanted = |is_empty: bool| {
            let numbers = &hits.numbers[..if is_empty { 0 } else { hits.count }];
            numbers.iter().map(move |&number| first + number as usize).enumerate()
        };
        for (nth, entry) in if_wanted(out.faces.is_empty()) {
            out.faces[entry] =
                Some(FaceId(piece.head.first_face().wrapping_add(hits.faces[nth].into())));
        }
        for (nth, entry) in if_wanted(out.locations.is_empty()) {
            out.locations[entry] = Some(location(nth)?);
        }
        for (nth, entry) in if_wanted(self.source_column.is_none()) {
            let id = self.decoded.source_ids.get((faces_before + hits.faces[nth]) as usize);
            out.source_ids[entry] = Some(*id.ok_or(DAMAGED)?);
        }
        for (column, values) in self.values.iter().enumerate() {
            let all = &mut out.values[first * columns + column..];
            for (&number, &value) in hits.numbers[..hits.count].iter().zip(values) {
                all[number as usize * columns] = value;
            }
        }
        for (nth, entry) in if_wanted(out.corners.is_empty()) {
            let vertices = at_corners(&self.decoded.vertex_ids, self.places[nth])?;
            out.corners[entry] = Some(Corners { vertices, weights: location(nth)?.weights() });
        }
        Ok(())
    }
}
