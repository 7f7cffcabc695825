//! Writing a zone: its header, boxes, directory and piece records, and its split tree if it needs
//! one.

use serde::{Deserialize, Serialize};
use tinpack_core::raw::{
    COARSE_BITS, Frame, LEAN_BITS, ORDER_BITS, Xy, ZoneHeader, area, minus, predict, unkey, width,
    zigzag,
};
use zerocopy::IntoBytes;

use super::catalog::{Catalog, Coded, Shape};
use crate::Result;
use crate::layouts::split_tree::{self, Cost, Labels, Leaves};
use crate::support::bits::BitWriter;
use crate::support::bits::{best_order, offset_width};
use crate::support::geometry::{Bounds, bounds_of, stabbing_depth};

/// A zone gets a split tree if more of its piece boxes than this hold one point.
const CROWDED: u32 = 6;

/// A piece, ready to be written. Its numbers are the chunk's vertices and triangles.
pub struct Piece {
    /// Its shape.
    pub shape: Shape,
    /// Its triangles in peeling order, each from the start of its gate.
    pub triangles: Vec<[u32; 3]>,
    /// The vertices that it stores: those on its boundary, then the interior ones.
    pub owned: Vec<u32>,
    /// How many of those are on its boundary.
    pub owned_boundary: usize,
    /// Where the zone stores each boundary vertex.
    pub keys: Vec<u16>,
    /// The piece across each boundary edge; its own number if the edge is left to the Links
    /// section.
    pub across: Vec<u8>,
}

/// What all zones of a blob are written with.
pub struct Style<'a> {
    /// The catalog.
    pub catalog: &'a Catalog,
    /// Whether interior vertices are predicted.
    pub predicted: bool,
    /// Whether a zone lists its triangles.
    pub listed: bool,
    /// The width of a coordinate in a split tree; `None` for a surface, which has no trees.
    pub coordinate_bits: Option<u32>,
}

/// What the rest of the blob needs to know about a zone.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Summary {
    /// The box of its vertices.
    pub bounds: Bounds,
    /// Its length, with its columns.
    pub bytes: u64,
    /// Triangles.
    pub faces: u64,
    /// Vertices, copies included.
    pub vertices: u64,
    /// The most work that a point costs in it.
    pub cost: Cost,
    /// Its bits of x and y.
    pub coordinate_bits: u64,
    /// Its bits of boxes, listing and split tree.
    pub index_bits: u64,
    /// Its bits of columns.
    pub column_bits: u64,
    /// Whether most of its pieces are of long thin triangles.
    pub thin: bool,
    /// Whether it has a wide piece.
    pub wide: bool,
}

struct VertexRun {
    len: u32,
    /// The key of the first vertex, if the run is borrowed.
    borrowed: Option<u16>,
}

fn runs(piece: &Piece, number: usize) -> Vec<VertexRun> {
    let mut runs = Vec::<VertexRun>::new();
    let mut next_own = tinpack_core::raw::key(number as u32, 0);
    let mut left = piece.owned_boundary;
    for &key in &piece.keys {
        let own = key == next_own && left > 0;
        (next_own, left) = (next_own.wrapping_add(own.into()), left - usize::from(own));
        let continues = |last: &&mut VertexRun| match last.borrowed {
            None => own,
            Some(first) => !own && unkey(first) == (unkey(key).0, unkey(key).1 + last.len),
        };
        match runs.last_mut().filter(continues) {
            Some(last) => last.len += 1,
            None => runs.push(VertexRun { len: 1, borrowed: (!own).then_some(key) }),
        }
    }
    runs
}

fn sides(piece: &Piece) -> impl Iterator<Item = (u64, u8)> + Clone {
    piece.across.chunk_by(|a, b| a == b).map(|side| (side.len() as u64 - 1, side[0]))
}

/// Writes a piece's interior vertices, as differences from their predictions. The predictor's
/// parameter, the *lean*, is chosen to make them least.
fn put_corrections(bits: &mut BitWriter, piece: &Piece, points: &[Xy]) {
    let mut interior = piece.owned[piece.owned_boundary..].iter().peekable();
    let firsts =
        piece.triangles.iter().filter(|triangle| interior.next_if_eq(&&triangle[2]).is_some());
    let firsts: Vec<[Xy; 3]> =
        firsts.map(|triangle| triangle.map(|vertex| points[vertex as usize])).collect();
    let corrections = |lean: i64| {
        firsts.iter().flat_map(move |&[a, c, apex]| minus(apex, predict(a, c, lean)).map(zigzag))
    };
    let lean = (-8..8).min_by_key(|&lean| corrections(lean).sum::<u64>()).unwrap_or(0);
    let (order, _) = best_order(corrections(lean));
    bits.put((lean + 8) as u64, LEAN_BITS);
    bits.put(order, ORDER_BITS);
    corrections(lean).for_each(|correction| bits.put_golomb(correction, order));
}

/// A zone being written.
struct ZoneDraft<'a> {
    pieces: &'a [Piece],
    points: &'a [Xy],
    style: &'a Style<'a>,
    header: ZoneHeader,
    summary: Summary,
    boxes: Vec<[u8; 4]>,
}

impl ZoneDraft<'_> {
    /// Fixes the zone's box and the pieces' boxes in it.
    fn frame(&mut self) {
        let vertices = |piece: &Piece| {
            bounds_of(piece.triangles.as_flattened().iter().map(|&v| self.points[v as usize]))
        };
        let exact: Vec<Bounds> = self.pieces.iter().map(vertices).collect();
        let [min, max] = bounds_of(exact.as_flattened().iter().copied());
        let shift = minus(max, min).map(|steps| width(steps as u64).saturating_sub(8) as u8);
        let coarse = |corners: &Bounds| {
            std::array::from_fn(|at| (minus(corners[at / 2], min)[at % 2] >> shift[at % 2]) as u8)
        };
        self.boxes = exact.iter().map(coarse).collect();
        (self.header.shift, self.summary.bounds) = (shift, [min, max]);
    }

    /// A piece's frame, and its corner on the grid.
    fn frame_of(&self, number: usize) -> (Frame, Xy) {
        let frame = Frame::new(self.boxes[number], self.header.shift);
        let origin = frame.origin(self.header.shift);
        (frame, [0, 1].map(|axis| self.summary.bounds[0][axis] + origin[axis]))
    }

    fn put_vertices(&mut self, bits: &mut BitWriter, number: usize) {
        let piece = &self.pieces[number];
        let (frame, origin) = self.frame_of(number);
        let stored =
            if self.style.predicted { &piece.owned[..piece.owned_boundary] } else { &piece.owned };
        for &vertex in stored.iter().rev() {
            let [x, y] = minus(self.points[vertex as usize], origin);
            bits.put(x as u64, frame.bits[0]);
            bits.put(y as u64, frame.bits[1]);
        }
        self.summary.coordinate_bits += stored.len() as u64 * u64::from(frame.stride());
        self.summary.wide |= frame.bits.iter().any(|&bits| bits > COARSE_BITS);
    }

    /// The records, and the offset of each among them, with their end.
    fn records(&mut self) -> (BitWriter, Vec<u64>) {
        let pieces = self.pieces;
        let catalog = self.style.catalog;
        let all_runs: Vec<Vec<VertexRun>> =
            pieces.iter().enumerate().map(|(number, piece)| runs(piece, number)).collect();
        let shapes: Vec<Coded> = pieces.iter().map(|piece| catalog.code(&piece.shape)).collect();
        let widest =
            |values: &mut dyn Iterator<Item = u32>| width(values.max().unwrap_or(0).into());
        let phrases = |shape: &Coded| {
            if let Coded::Phrases(phrases) = shape { phrases.len() as u32 } else { 0 }
        };
        let run_bits = widest(&mut all_runs.iter().flatten().map(|run| run.len - 1));
        let start_bits =
            widest(&mut all_runs.iter().flatten().filter_map(|run| Some(unkey(run.borrowed?).1)));
        let count_bits = widest(&mut shapes.iter().map(phrases));
        let (side_order, _) = best_order(pieces.iter().flat_map(sides).map(|side| side.0));
        let header = &mut self.header;
        [header.run_bits, header.start_bits, header.count_bits, header.side_order] =
            [run_bits, start_bits, count_bits, side_order].map(|bits| bits as u8);
        let piece_bits = width(pieces.len() as u64 - 1);
        let mut bits = BitWriter::default();
        let mut offsets = Vec::new();
        for (number, piece) in pieces.iter().enumerate() {
            self.put_vertices(&mut bits, number);
            offsets.push(bits.len());
            for (at, run) in all_runs[number].iter().enumerate() {
                bits.put(at + 1 == all_runs[number].len(), 1);
                bits.put(run.borrowed.is_some(), 1);
                bits.put(run.len - 1, run_bits);
                if let Some((owner, start)) = run.borrowed.map(unkey) {
                    bits.put(owner, piece_bits);
                    bits.put(start, start_bits);
                }
            }
            bits.put(phrases(&shapes[number]), count_bits);
            match &shapes[number] {
                Coded::Stored(shape) => bits.put(*shape, catalog.shape_bits()),
                Coded::Phrases(phrases) => {
                    phrases.iter().for_each(|&phrase| bits.put(phrase, catalog.phrase_bits()))
                }
            }
            for (len, across) in sides(piece) {
                bits.put_golomb(len, side_order);
                bits.put(across, piece_bits);
            }
            if self.style.predicted && piece.owned.len() > piece.owned_boundary {
                let before = bits.len();
                put_corrections(&mut bits, piece, self.points);
                self.summary.coordinate_bits += bits.len() - before;
            }
        }
        offsets.push(bits.len());
        (bits, offsets)
    }

    /// The directory, followed by the records.
    fn body(&mut self) -> BitWriter {
        let (records, offsets) = self.records();
        let totals = self.pieces.iter().scan((0, 0), |(faces, vertices), piece| {
            (*faces, *vertices) =
                (*faces + piece.triangles.len() as u64, *vertices + piece.owned.len() as u64);
            Some((*faces, *vertices))
        });
        let totals: Vec<(u64, u64)> = [(0, 0)].into_iter().chain(totals).collect();
        (self.summary.faces, self.summary.vertices) = totals[self.pieces.len()];
        let face_bits = width(self.summary.faces);
        let vertex_bits = width(self.summary.vertices);
        let before = 8 * (size_of::<ZoneHeader>() + 4 * self.pieces.len()) as u64;
        let start = |offset_bits: u32| {
            before + totals.len() as u64 * u64::from(offset_bits + face_bits + vertex_bits)
        };
        let offset_bits = offset_width(start, records.len());
        let header = &mut self.header;
        [header.offset_bits, header.face_bits, header.vertex_bits] =
            [offset_bits, face_bits, vertex_bits].map(|bits| bits as u8);
        let mut body = BitWriter::default();
        for (offset, &(faces, vertices)) in offsets.iter().zip(&totals) {
            body.put(start(offset_bits) + offset, offset_bits);
            body.put(faces, face_bits);
            body.put(vertices, vertex_bits);
        }
        body.append(&records);
        body
    }

    /// The most boxes of these pieces that hold one point.
    fn depth(&self, pieces: &[u64]) -> u32 {
        let corners = |[x0, y0, x1, y1]: [i64; 4]| ([[x0, y0], [x1, y1]], 1);
        let boxes = pieces.iter().map(|&piece| corners(self.boxes[piece as usize].map(i64::from)));
        stabbing_depth(&boxes.collect::<Vec<_>>())
    }

    fn corners(&self, piece: u64) -> impl Iterator<Item = [Xy; 3]> {
        let triangles = self.pieces[piece as usize].triangles.iter();
        triangles.map(|triangle| triangle.map(|vertex| self.points[vertex as usize]))
    }

    /// Works out the cost of a query, and appends a split tree if the boxes alone leave it high.
    fn index(&mut self, out: &mut Vec<u8>, coordinate_bits: u32) -> Result<()> {
        let all: Vec<u64> = (0..self.count()).collect();
        self.summary.cost = self.cost(&all)?;
        if self.summary.cost.pieces > CROWDED {
            let thin = all
                .iter()
                .filter(|&&piece| self.bounding_box(piece).is_ok_and(|(_, thin)| thin))
                .count();
            let start = out.len() as u64;
            let mut emit = |bytes: &[u8]| {
                out.extend(bytes);
                Ok(())
            };
            let (root, cost) =
                split_tree::build(self, None, coordinate_bits, [0, start], &mut emit)?;
            (self.header.tree, self.summary.cost) = ((root as u32).into(), cost);
            self.summary.index_bits += 8 * (out.len() as u64 - start);
            self.summary.thin = 2 * thin > all.len();
        }
        Ok(())
    }
}

impl Leaves for ZoneDraft<'_> {
    fn count(&self) -> u64 {
        self.pieces.len() as u64
    }

    fn cost(&mut self, pieces: &[u64]) -> Result<Cost> {
        Ok(Cost { comparisons: 0, pieces: self.depth(pieces) })
    }
}

impl Labels for ZoneDraft<'_> {
    fn bounding_box(&mut self, piece: u64) -> Result<(Bounds, bool)> {
        let size =
            |[min, max]: Bounds| minus(max, min).iter().map(|&steps| steps as f64).product::<f64>();
        let boxes: f64 = self.corners(piece).map(|corners| size(bounds_of(corners))).sum();
        let areas: f64 = self.corners(piece).map(|[a, b, c]| area(a, b, c).abs() as f64).sum();
        Ok((bounds_of(self.corners(piece).flatten()), boxes > 8.0 * areas))
    }

    fn triangles(&mut self, piece: u64) -> Result<Vec<[Xy; 3]>> {
        Ok(self.corners(piece).collect())
    }

    fn candidates(&mut self, pieces: &[u64]) -> (u32, u32) {
        (self.depth(pieces), CROWDED)
    }
}

/// Encodes a zone. Each of `columns` is a list of steps for each piece.
pub fn write(
    pieces: &[Piece],
    points: &[Xy],
    style: &Style<'_>,
    columns: impl ExactSizeIterator<Item = Vec<Vec<u64>>>,
) -> Result<(Vec<u8>, Summary)> {
    let header = ZoneHeader { pieces: pieces.len() as u8, ..zerocopy::FromZeros::new_zeroed() };
    let mut draft =
        ZoneDraft { pieces, points, style, header, summary: Summary::default(), boxes: Vec::new() };
    draft.frame();
    let mut out = vec![0; size_of::<ZoneHeader>()];
    out.extend(draft.boxes.as_flattened());
    draft.body().finish(&mut out);
    let records_end = out.len();
    if style.listed {
        for number in 0..pieces.len() {
            super::listing::write(&mut out, pieces, number, draft.frame_of(number), points);
        }
    }
    let box_bits = 32 * pieces.len() as u64;
    match style.coordinate_bits {
        Some(bits) => {
            draft.summary.index_bits = box_bits + 8 * (out.len() - records_end) as u64;
            draft.index(&mut out, bits)?;
        }
        // A surface has no index, and its boxes serve only as frames.
        None => draft.summary.coordinate_bits += box_bits,
    }
    let start = out.len();
    draft.header.columns = (start as u32).into();
    super::columns::write(&mut out, columns);
    (draft.summary.bytes, draft.summary.column_bits) =
        (out.len() as u64, 8 * (out.len() - start) as u64);
    out[..size_of::<ZoneHeader>()].copy_from_slice(draft.header.as_bytes());
    Ok((out, draft.summary))
}
