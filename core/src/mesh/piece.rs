//! One piece, decoded into a slot of the workspace: its vertices in its own frame, and a walk over
//! those of its triangles that come near a box.
//!
//! A piece numbers its boundary vertices first, counter-clockwise, and then its interior ones in
//! the order that peeling meets them.

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use super::Tables;
use super::catalog::{Catalog, Shape};
use super::format::{COARSE_BITS, INDEX_BITS, flag, key};
use super::peel::{Loop, moves};
use super::zone::{Frame, Run, Zone};
use crate::bits::{Bits, NARROW, WIDE, mask, unzigzag};
use crate::predicates::{Xy, minus};
use crate::storage::Window;

/// The width of a piece's lean, which is stored with 8 added.
pub const LEAN_BITS: u32 = 4;
/// The width of the Golomb order of a piece's corrections.
pub const ORDER_BITS: u32 = 6;

/// Where the apex over the gate from `a` to `c` is expected: `lean` eighths of the gate's length
/// to the left of its middle.
#[inline]
pub fn predict(a: Xy, c: Xy, lean: i64) -> Xy {
    let [dx, dy] = minus(c, a);
    let eighths = |along: i64, across: i64| {
        along.wrapping_mul(4).wrapping_add(across.wrapping_mul(lean)).wrapping_add(4) >> 3
    };
    [a[0].wrapping_add(eighths(dx, dy.wrapping_neg())), a[1].wrapping_add(eighths(dy, dx))]
}

/// The fixed part of a slot.
#[derive(FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
pub struct Head {
    /// Which piece the slot holds; zero if none.
    pub(super) tag: [u32; 2],
    origin: [[u32; 2]; 2],
    first_face: [u32; 2],
    /// The far corner of the piece's box, in coarse local coordinates.
    pub span: [u32; 2],
    /// The bit at which the shape field starts.
    shape_at: u32,
    /// Triangles.
    pub faces: u16,
    /// Vertices.
    pub vertices: u16,
    /// Boundary vertices.
    pub boundary: u16,
    /// The boundary vertices that the piece owns.
    pub owned_boundary: u16,
    /// How many low bits the coarse coordinates lack.
    pub fine_bits: u8,
    number: u8,
    /// Whether the slot's navigation tables are filled in.
    pub(super) linked: u16,
}

/// The words in a [`Head`].
pub const HEAD_WORDS: usize = size_of::<Head>() / 4;

#[inline(always)]
pub(super) fn halves(value: u64) -> [u32; 2] {
    [value as u32, (value >> 32) as u32]
}

#[inline(always)]
pub(super) fn whole([low, high]: [u32; 2]) -> u64 {
    u64::from(low) | u64::from(high) << 32
}

impl Head {
    /// The corner of the piece's frame, in steps.
    #[inline(always)]
    pub fn origin(&self) -> Xy {
        [whole(self.origin[0]) as i64, whole(self.origin[1]) as i64]
    }

    /// The id of the piece's first triangle.
    #[inline(always)]
    pub fn first_face(&self) -> u64 {
        whole(self.first_face)
    }
}

/// The room that peeling needs, shared by all slots.
pub struct Scratch<'a> {
    /// For the moves.
    pub words: &'a mut [u32],
    /// For the loop.
    pub queue: &'a mut [u16],
}

/// A slot's geometry.
pub struct Piece<'a> {
    /// Counts and the frame.
    pub head: &'a mut Head,
    /// Each vertex from the origin, less its fine bits.
    pub coarse: &'a mut [[u32; 2]],
    /// The fine bits of x and y, in a blob that has wide pieces.
    pub(super) fine: &'a mut [u32],
    /// The key of each boundary vertex in its owner.
    pub(super) keys: &'a mut [u16],
}

/// Called with a triangle's number and vertices. It returns `Some(true)` to end a walk, and `None`
/// if the piece turns out to be damaged.
pub type Visit<'v> = &'v mut dyn FnMut(u32, [u16; 3]) -> Option<bool>;

/// Above a vertex's number, a tag has one bit for each side of a box that the vertex lies beyond.
const BEYOND: u16 = 0xf << INDEX_BITS;

impl Piece<'_> {
    /// A vertex, in steps from the origin.
    #[inline(always)]
    pub fn point(&self, vertex: u16) -> Option<Xy> {
        let [x, y] = self.coarse.get(usize::from(vertex))?.map(i64::from);
        if self.head.fine_bits == 0 {
            return Some([x, y]);
        }
        let fine = i64::from(*self.fine.get(usize::from(vertex))?);
        let shift = self.head.fine_bits & 15;
        Some([x << shift | (fine & 0xffff), y << shift | fine >> 16])
    }

    /// The corners of a triangle, in steps from the origin.
    #[inline(always)]
    pub fn triangle(&self, [a, b, c]: [u16; 3]) -> Option<[Xy; 3]> {
        Some([self.point(a)?, self.point(b)?, self.point(c)?])
    }

    /// The corners of a triangle, in steps from the grid's origin.
    #[inline]
    pub fn on_grid(&self, vertices: [u16; 3]) -> Option<[Xy; 3]> {
        let back = self.head.origin().map(i64::wrapping_neg);
        Some(self.triangle(vertices)?.map(|corner| minus(corner, back)))
    }

    fn set_point(&mut self, vertex: usize, [x, y]: Xy) -> Option<()> {
        let shift = u32::from(self.head.fine_bits & 15);
        *self.coarse.get_mut(vertex)? = [(x >> shift) as u32, (y >> shift) as u32];
        if shift > 0 {
            *self.fine.get_mut(vertex)? = (x as u32 & mask(shift)) | (y as u32 & mask(shift)) << 16;
        }
        Some(())
    }

    /// Where in the zone a vertex is stored.
    #[inline(always)]
    pub fn key(&self, vertex: u16) -> Option<u16> {
        let Head { boundary, owned_boundary, number, .. } = *self.head;
        match vertex.checked_sub(boundary) {
            Some(interior) => {
                Some(key(number.into(), u32::from(interior) + u32::from(owned_boundary)))
            }
            None => self.keys.get(usize::from(vertex)).copied(),
        }
    }

    /// Reads a run's vertices into the slot from `first` on.
    #[inline(always)]
    fn read_run<S: Window>(
        &mut self,
        zone: &Zone<S>,
        own: &Frame,
        run: &Run,
        first: usize,
    ) -> Option<()> {
        let owner = zone.frame(run.piece);
        let ([x_bits, y_bits], stride) = (owner.bits, owner.stride());
        let start =
            zone.offset(run.piece).wrapping_sub(run.start.wrapping_add(1).wrapping_mul(stride));
        let mut bits = Bits::new(zone.bytes, start);
        let advance = run.direction.wrapping_neg().wrapping_mul(stride);
        let apart = |axis: usize| i32::from(owner.corner[axis]) - i32::from(own.corner[axis]);
        let [x_shift, y_shift] = zone.header.shift.map(u32::from);
        let end = first.wrapping_add(run.len as usize);
        const LIMIT: u32 = if cfg!(target_pointer_width = "64") { WIDE / 2 } else { NARROW };
        if self.head.fine_bits == 0 && x_bits <= LIMIT && y_bits <= LIMIT {
            let dx = (apart(0) as u32).wrapping_shl(x_shift);
            let dy = (apart(1) as u32).wrapping_shl(y_shift);
            let (x_mask, y_mask) = (mask(x_bits), mask(y_bits));
            for point in self.coarse.get_mut(first..end)? {
                let (x, y) = if cfg!(target_pointer_width = "64") {
                    let both = bits.peek_wide();
                    (both as u32, (both >> x_bits) as u32)
                } else {
                    (bits.peek(), Bits::new(zone.bytes, bits.at.wrapping_add(x_bits)).peek())
                };
                *point = [(x & x_mask).wrapping_add(dx), (y & y_mask).wrapping_add(dy)];
                bits.skip(advance);
            }
            return Some(());
        }
        let dx = i64::from(apart(0)).wrapping_shl(x_shift);
        let dy = i64::from(apart(1)).wrapping_shl(y_shift);
        for vertex in first..end {
            let mut fields = bits;
            let (x, y) = (fields.take_wide(x_bits), fields.take_wide(y_bits));
            self.set_point(vertex, [dx.wrapping_add_unsigned(x), dy.wrapping_add_unsigned(y)])?;
            bits.skip(advance);
        }
        Some(())
    }

    /// Fills the slot with piece `number` of `zone`. `None` means that the piece is damaged.
    pub(super) fn load<S: Window>(
        &mut self,
        tables: &Tables<S>,
        zone: &Zone<S>,
        number: u32,
        scratch: &mut Scratch<'_>,
    ) -> Option<()> {
        let (entry, next) = (zone.entry(number), zone.entry(number.wrapping_add(1)));
        let faces = next.first_face.wrapping_sub(entry.first_face);
        let owned = next.first_vertex.wrapping_sub(entry.first_vertex);
        if faces > tables.parameters.limits.faces.get().into() {
            return None;
        }
        let frame = self.place(tables, zone, number, entry.first_face);
        let predicted = tables.has(flag::PREDICTED);
        let mut bits = Bits::new(zone.bytes, entry.offset);
        let (mut listed, mut own) = (0usize, 0u32);
        let mut on_boundary = true;
        loop {
            // The interior vertices are read as one more run, so that this code exists once.
            let run = if on_boundary {
                zone.run(&mut bits, number, own)
            } else {
                Run {
                    piece: number,
                    start: own,
                    len: owned.checked_sub(own)?,
                    direction: 1,
                    last: true,
                }
            };
            let end =
                listed.checked_add(run.len as usize).filter(|&end| end <= self.coarse.len())?;
            if on_boundary || !predicted {
                self.read_run(zone, &frame, &run, listed)?;
            }
            if !on_boundary {
                (self.head.boundary, self.head.vertices) = (listed as u16, end as u16);
                break;
            }
            let mut key = run.key();
            for slot in self.keys.get_mut(listed..end)? {
                *slot = key;
                key = key.wrapping_add(run.direction as u16);
            }
            own = own.wrapping_add(if run.direction == 1 { run.len } else { 0 });
            (listed, on_boundary) = (end, !run.last);
        }
        (self.head.faces, self.head.owned_boundary) = (faces as u16, own as u16);
        self.head.shape_at = bits.at;
        if predicted && self.head.vertices > self.head.boundary {
            self.correct(tables, zone, scratch)?;
        }
        Some(())
    }

    /// Fills in where the piece lies, on the grid and among the ids.
    #[inline(always)]
    fn place<S: Window>(
        &mut self,
        tables: &Tables<S>,
        zone: &Zone<S>,
        number: u32,
        first_face: u32,
    ) -> Frame {
        let (in_blob, corners) = (tables.entry(zone.number), zone.piece_box(number));
        let frame = Frame::new(corners, zone.header.shift);
        let fine_bits = frame.bits[0].max(frame.bits[1]).saturating_sub(COARSE_BITS);
        for axis in 0..2 {
            let steps =
                |coarse: u32| u64::from(coarse).wrapping_shl(zone.header.shift[axis].into());
            let origin = in_blob.bounds.min[axis].get().wrapping_add(steps(corners[axis].into()));
            let across = u32::from(corners[axis + 2].wrapping_sub(corners[axis])) + 1;
            self.head.origin[axis] = halves(origin);
            self.head.span[axis] = steps(across).wrapping_sub(1).wrapping_shr(fine_bits) as u32;
        }
        self.head.first_face = halves(in_blob.first_face.get().wrapping_add(first_face.into()));
        (self.head.fine_bits, self.head.number, self.head.linked) =
            (fine_bits as u8, number as u8, 0);
        frame
    }

    /// The piece's shape.
    #[inline]
    pub(super) fn shape<'w, S: Window>(
        &self,
        tables: &Tables<S>,
        zone: &Zone<S>,
        words: &'w mut [u32],
    ) -> Option<Shape<'w, S>> {
        let mut bits = Bits::new(zone.bytes, self.head.shape_at);
        tables.catalog.shape(&tables.parameters, &mut bits, zone.header.count_bits, words)
    }

    /// Reads sides until one holds boundary edge `edge`. Returns the piece across that side, and
    /// what follows the side.
    pub fn side_of<S: Window>(
        &self,
        tables: &Tables<S>,
        zone: &Zone<S>,
        edge: u32,
    ) -> (u32, Bits<S>) {
        let mut bits = Bits::new(zone.bytes, self.head.shape_at);
        Catalog::skip_shape(&tables.parameters, &mut bits, zone.header.count_bits);
        let mut left = edge;
        loop {
            let (len, across) = zone.side(&mut bits);
            match left.checked_sub(len) {
                Some(fewer) => left = fewer,
                None => return (across, bits),
            }
        }
    }

    /// Works out the interior vertices from their corrections.
    #[inline(never)]
    fn correct<S: Window>(
        &mut self,
        tables: &Tables<S>,
        zone: &Zone<S>,
        scratch: &mut Scratch<'_>,
    ) -> Option<()> {
        let Head { faces, vertices, boundary, .. } = *self.head;
        let (_, mut bits) = self.side_of(tables, zone, boundary.checked_sub(1)?.into());
        let (lean, order) = (i64::from(bits.take(LEAN_BITS)) - 8, bits.take(ORDER_BITS));
        let first = scratch.queue.len().checked_sub(vertices.into())?;
        scratch
            .queue
            .iter_mut()
            .skip(first)
            .zip(0..vertices)
            .for_each(|(tag, vertex)| *tag = vertex);
        let shape = self.shape(tables, zone, scratch.words)?;
        let mut next = boundary;
        let ended =
            walk(shape, [faces, vertices, boundary], scratch.queue, &mut |_, [a, c, apex]| {
                if apex == next {
                    let [x, y] = predict(self.point(a)?, self.point(c)?, lean);
                    let [dx, dy] = [bits.take_golomb(order), bits.take_golomb(order)].map(unzigzag);
                    self.set_point(apex.into(), [x.wrapping_add(dx), y.wrapping_add(dy)])?;
                    next = next.wrapping_add(1);
                }
                Some(next == vertices)
            })?;
        ended.then_some(())
    }

    /// Visits, in order, the triangles whose boxes may meet the box from `min` to `max`, given in
    /// steps from the origin. Returns whether the visitor ended the walk, or `None` on damage.
    #[inline]
    pub fn scan<S: Window>(
        &self,
        tables: &Tables<S>,
        zone: &Zone<S>,
        scratch: &mut Scratch<'_>,
        [min, max]: [Xy; 2],
        visit: Visit<'_>,
    ) -> Option<bool> {
        let Head { faces, vertices, boundary, fine_bits, .. } = *self.head;
        let coarse =
            |steps: i64| steps.wrapping_shr(fine_bits.into()).clamp(-1, 1 << COARSE_BITS) as i32;
        let ([left, bottom], [right, top]) = (min.map(coarse), max.map(coarse));
        let first = scratch.queue.len().checked_sub(vertices.into())?;
        let tags = scratch.queue.get_mut(first..)?.iter_mut().zip(self.coarse.iter());
        for (vertex, (tag, &[x, y])) in tags.enumerate() {
            let below =
                |a: i32, b: i32, bit: u32| (a.wrapping_sub(b) as u32 >> 31) << (INDEX_BITS + bit);
            let (x, y) = (x as i32, y as i32);
            let beyond =
                below(x, left, 0) | below(right, x, 1) | below(y, bottom, 2) | below(top, y, 3);
            *tag = (vertex as u32 | beyond) as u16;
        }
        walk(
            self.shape(tables, zone, scratch.words)?,
            [faces, vertices, boundary],
            scratch.queue,
            visit,
        )
    }
}

/// Visits the triangles whose three tags have no side in common. The tags end `queue`.
#[inline(never)]
fn walk<S: Window>(
    shape: Shape<'_, S>,
    [faces, vertices, boundary]: [u16; 3],
    queue: &mut [u16],
    visit: Visit<'_>,
) -> Option<bool> {
    let mut face = 0u32;
    match shape {
        Shape::Table(table) => {
            let tags = queue.get(queue.len().checked_sub(vertices.into())?..)?;
            for face in 0..faces.into() {
                let [a, b, c] = table.triangle(face);
                let tag = |vertex: u8| tags.get(usize::from(vertex));
                if tag(a)? & tag(b)? & tag(c)? & BEYOND == 0
                    && visit(face, [a, b, c].map(u16::from))?
                {
                    return Some(true);
                }
            }
            Some(false)
        }
        Shape::Coded(actions) => {
            let mut rim = Loop::new(queue, vertices.into(), boundary.into());
            let ended = actions.find_map(|action| {
                let Some([a, b, c]) = rim.step(action) else { return Some(None) };
                let turned = u16::from(action == moves::TURN);
                if (a & b & c & BEYOND) | turned == 0 {
                    let answer = (face < faces.into())
                        .then(|| visit(face, [a, b, c].map(|tag| tag & !BEYOND)));
                    if answer != Some(Some(false)) {
                        return Some(answer.flatten());
                    }
                }
                face = face.wrapping_add(u32::from(turned ^ 1));
                None
            });
            ended.unwrap_or((face == faces.into()).then_some(false))
        }
    }
}
