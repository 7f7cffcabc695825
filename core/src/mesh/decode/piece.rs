//! One piece's vertices, decoded into a slot of the workspace, in the piece's own frame.
//!
//! A piece numbers its boundary vertices first, counter-clockwise, and then its interior ones in
//! the order that peeling meets them.

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use super::triangles::Near;
use crate::geometry::predicates::{Xy, minus};
use crate::mesh::Tables;
use crate::mesh::decoders::{self, linked, widened};
use crate::mesh::format::catalog::{Catalog, Shape};
use crate::mesh::format::zone::{Run, Runs, Zone};
use crate::mesh::format::{COARSE_BITS, flag};
use crate::wire::bits::{Bits, NARROW, WIDE, mask, unzigzag};
use crate::wire::storage::Window;

/// The width of a piece's *lean*, the parameter of [`predict`]. It is stored with 8 added.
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
    pub(crate) tag: [u32; 2],
    origin: [[u32; 2]; 2],
    first_face: [u32; 2],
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
    /// How many bits the larger coarse coordinate has.
    pub(crate) coarse_bits: u8,
    /// Whether the slot's navigation tables are filled in.
    pub(crate) linked: u16,
}

/// The words in a [`Head`].
pub const HEAD_WORDS: usize = size_of::<Head>() / 4;

#[inline(always)]
pub(crate) fn halves(value: u64) -> [u32; 2] {
    [value as u32, (value >> 32) as u32]
}

#[inline(always)]
pub(crate) fn whole([low, high]: [u32; 2]) -> u64 {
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

/// A slot's geometry.
pub struct Piece<'a> {
    /// Counts and the frame.
    pub head: &'a mut Head,
    /// Each vertex's offset from the origin, without its lowest [`fine_bits`](Head::fine_bits).
    pub coarse: &'a mut [[u32; 2]],
    /// The fine bits of x and y, in a blob that has wide pieces.
    pub(crate) fine: &'a mut [u32],
    /// Where the zone stores each vertex.
    pub(crate) keys: &'a mut [u16],
}

impl Piece<'_> {
    /// A vertex, in steps from the origin.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    #[cfg_attr(not(target_pointer_width = "64"), inline(never))]
    pub fn point(&self, vertex: u16) -> Option<Xy> {
        let &[x, y] = self.coarse.get(usize::from(vertex))?;
        let (x, y) = (i64::from(x), i64::from(y));
        if self.head.fine_bits == 0 {
            return Some([x, y]);
        }
        let fine = i64::from(*self.fine.get(usize::from(vertex))?);
        let shift = self.head.fine_bits & 15;
        Some([x << shift | (fine & 0xffff), y << shift | fine >> 16])
    }

    /// As [`point`](Self::point), in steps from the grid's origin.
    #[inline(always)]
    pub(crate) fn grid_point<S: Window>(&self, vertex: u16) -> Option<Xy> {
        let point = match linked::<S>(decoders::WIDE) && self.head.fine_bits != 0 {
            true => self.point(vertex)?,
            false => self.coarse.get(usize::from(vertex)).map(|&[x, y]| [x.into(), y.into()])?,
        };
        Some(minus(point, minus([0; 2], self.head.origin())))
    }

    /// The corners of a triangle, in steps from the origin.
    #[inline(always)]
    pub fn triangle(&self, [a, b, c]: [u16; 3]) -> Option<[Xy; 3]> {
        Some([self.point(a)?, self.point(b)?, self.point(c)?])
    }

    /// The corners of a triangle, in steps from the grid's origin.
    #[inline]
    pub fn on_grid(&self, vertices: [u16; 3]) -> Option<[Xy; 3]> {
        let back = minus([0; 2], self.head.origin());
        let [a, b, c] = self.triangle(vertices)?;
        Some([minus(a, back), minus(b, back), minus(c, back)])
    }

    #[inline(never)]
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
        self.keys.get(usize::from(vertex)).copied()
    }

    /// Where in the zone the corners of a triangle are stored.
    #[inline(always)]
    pub fn keys(&self, [a, b, c]: [u16; 3]) -> Option<[u16; 3]> {
        Some([self.key(a)?, self.key(b)?, self.key(c)?])
    }

    /// Reads a run's vertices into the slot from `first` on, and returns where they end.
    #[inline(always)]
    fn read_run<S: Window>(
        &mut self,
        zone: &Zone<S>,
        corner: [u8; 2],
        run: &Run,
        first: usize,
    ) -> Option<usize> {
        let end = first.wrapping_add(run.len as usize);
        let mut next_key = run.key();
        for key in self.keys.get_mut(first..end)? {
            (*key, next_key) = (next_key, next_key.wrapping_add(run.direction as u16));
        }
        let owner = zone.frame(run.piece);
        let stride = owner.stride();
        let start =
            zone.offset(run.piece).wrapping_sub(run.start.wrapping_add(1).wrapping_mul(stride));
        let apart = |axis: usize| i32::from(owner.corner[axis]) - i32::from(corner[axis]);
        let moved = |axis: usize| (apart(axis) as u32).wrapping_shl(zone.header.shift[axis].into());
        let stored = Stored {
            bits: Bits::new(zone.bytes, start),
            advance: run.direction.wrapping_neg().wrapping_mul(stride),
            widths: owner.bits,
        };
        let wide = self.head.fine_bits != 0 || owner.bits[0].max(owner.bits[1]) > COARSE_BITS;
        if linked::<S>(decoders::WIDE) && wide {
            stored.read_wide(zone, [apart(0), apart(1)], self, first..end)?;
        } else {
            stored.read_narrow([moved(0), moved(1)], self.coarse.get_mut(first..end)?);
        }
        Some(end)
    }

    /// Fills the slot with piece `number` of `zone`. `None` means that the piece is damaged.
    #[inline(never)]
    pub(crate) fn load<S: Window>(
        &mut self,
        tables: &Tables<S>,
        zone: &Zone<S>,
        number: u32,
        queue: &mut [u16],
    ) -> Option<()> {
        let entry = zone.entry(number);
        let next = zone.entry(number.wrapping_add(1));
        let faces = next.first_face.wrapping_sub(entry.first_face);
        let owned = next.first_vertex.wrapping_sub(entry.first_vertex);
        if faces > tables.parameters.limits.faces.get().into() {
            return None;
        }
        let corner = self.place(zone, number, entry.first_face);
        let mut runs = Runs::new(Bits::new(zone.bytes, entry.offset), number, owned);
        let mut vertices = 0;
        while let Some(run) = runs.next(zone) {
            // Predicted vertices get their keys here, and their positions from `correct`.
            vertices = self.read_run(zone, corner, &run, vertices)?;
        }
        let head = &mut *self.head;
        (head.vertices, head.boundary) =
            (vertices as u16, (vertices as u32).wrapping_sub(runs.interior()) as u16);
        (head.faces, head.owned_boundary, head.shape_at) =
            (faces as u16, runs.listed as u16, runs.bits.at);
        if tables.has(flag::PREDICTED) && runs.interior() > 0 {
            self.correct(tables, zone, queue)?;
        }
        Some(())
    }

    /// Fills in the piece's origin, its first triangle's id and its coordinate widths. Returns the
    /// corner of its bounding box.
    #[inline(always)]
    pub(crate) fn place<S: Window>(
        &mut self,
        zone: &Zone<S>,
        number: u32,
        first_face: u32,
    ) -> [u8; 2] {
        let frame = zone.frame(number);
        for axis in 0..2 {
            let steps = widened::<S>(frame.corner[axis].into(), zone.header.shift[axis]);
            self.head.origin[axis] = halves(steps.wrapping_add(zone.corner[axis]) as u64);
        }
        self.head.first_face = halves(zone.first_face.wrapping_add(first_face.into()));
        let bits = frame.bits[0].max(frame.bits[1]);
        (self.head.coarse_bits, self.head.fine_bits) = (
            bits.min(COARSE_BITS) as u8,
            if linked::<S>(decoders::WIDE) { bits.saturating_sub(COARSE_BITS) as u8 } else { 0 },
        );
        self.head.linked = 0;
        frame.corner
    }

    /// The piece's shape.
    #[inline(always)]
    pub fn shape<S: Window>(&self, tables: &Tables<S>, zone: &Zone<S>) -> Shape<S> {
        let bits = Bits::new(zone.bytes, self.head.shape_at);
        tables.catalog.shape(&tables.parameters, bits, zone.header.count_bits)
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
        queue: &mut [u16],
    ) -> Option<()> {
        let mut next = self.head.boundary;
        let vertices = self.head.vertices;
        let (_, mut bits) = self.side_of(tables, zone, next.checked_sub(1)?.into());
        let lean = i64::from(bits.take(LEAN_BITS)) - 8;
        let order = bits.take(ORDER_BITS);
        let mut triangles = self.triangles(tables, zone, queue, Near::Anywhere);
        while next < vertices {
            let (_, [a, c, apex]) = triangles.next().ok()??;
            if apex == next {
                let mut position = predict(self.point(a)?, self.point(c)?, lean);
                for steps in &mut position {
                    *steps = steps.wrapping_add(unzigzag(bits.take_golomb(order)));
                }
                self.set_point(apex.into(), position)?;
                next = next.wrapping_add(1);
            }
        }
        Some(())
    }
}

/// Where a run's vertices are stored.
struct Stored<S> {
    bits: Bits<S>,
    /// The bits from one vertex to the next, wrapping.
    advance: u32,
    /// The widths of x and y.
    widths: [u32; 2],
}

/// The bytes within which a microcontroller reads a run with no checks of the bounds.
const NEARBY: usize = 1024;

impl<S: Window> Stored<S> {
    /// Reads coordinates that fit a word. `moved` takes them from their owner's frame to the
    /// borrower's.
    #[inline(always)]
    fn read_narrow(mut self, moved: [u32; 2], coarse: &mut [[u32; 2]]) {
        let [x_bits, y_bits] = self.widths;
        if cfg!(target_pointer_width = "64") && x_bits.max(y_bits) <= WIDE / 2 {
            for point in coarse {
                let both = self.bits.peek_wide();
                let (x, y) =
                    (both as u32 & mask(x_bits), both.wrapping_shr(x_bits) as u32 & mask(y_bits));
                *point = [x.wrapping_add(moved[0]), y.wrapping_add(moved[1])];
                self.bits.skip(self.advance);
            }
        } else if cfg!(target_pointer_width = "64") || self.read_nearby(moved, coarse).is_none() {
            for point in coarse {
                let mut fields = self.bits;
                for axis in 0..2 {
                    point[axis] =
                        moved[axis].wrapping_add(fields.take_wide(self.widths[axis]) as u32);
                }
                self.bits.skip(self.advance);
            }
        }
    }

    /// The usual case on a microcontroller: a coordinate comes in one load, and the run lies in an
    /// array of a fixed length, so that masking an index is all the check that it needs.
    #[inline(always)]
    fn read_nearby(&self, moved: [u32; 2], coarse: &mut [[u32; 2]]) -> Option<()> {
        let [x_bits, y_bits] = self.widths;
        if x_bits.max(y_bits) > NARROW || coarse.len() > NEARBY / 16 {
            return None;
        }
        // A run goes either way from its start, and a vertex has under 8 bytes.
        let first = (self.bits.at as usize / 8).saturating_sub(NEARBY / 2);
        let bytes: &[u8; NEARBY + 3] = self.bits.mapped()?.get(first..)?.first_chunk()?;
        let field = |at: u32| {
            let word = bytes.get((at as usize / 8) % NEARBY..).and_then(<[u8]>::first_chunk);
            word.map_or(0, |word| u32::from_le_bytes(*word) >> (at & 7))
        };
        let mut at = self.bits.at.wrapping_sub(8 * first as u32);
        for [x, y] in coarse {
            *x = (field(at) & mask(x_bits)).wrapping_add(moved[0]);
            *y = (field(at.wrapping_add(x_bits)) & mask(y_bits)).wrapping_add(moved[1]);
            at = at.wrapping_add(self.advance);
        }
        Some(())
    }

    /// Reads the coordinates of a wide piece. The owner's box starts `apart` from the borrower's.
    #[inline(never)]
    fn read_wide(
        mut self,
        zone: &Zone<S>,
        apart: [i32; 2],
        piece: &mut Piece<'_>,
        vertices: core::ops::Range<usize>,
    ) -> Option<()> {
        for vertex in vertices {
            let mut fields = self.bits;
            let mut position = [0; 2];
            for axis in 0..2 {
                let moved = i64::from(apart[axis]).wrapping_shl(zone.header.shift[axis].into());
                position[axis] = moved.wrapping_add_unsigned(fields.take_wide(self.widths[axis]));
            }
            piece.set_point(vertex, position)?;
            self.bits.skip(self.advance);
        }
        Some(())
    }
}
