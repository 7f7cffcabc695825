//! Searching a piece with AVX2, on hosts that have it.
//!
//! This does what [`Piece::load`](crate::mesh::decode::piece::Piece) and
//! [`Triangles`](crate::mesh::decode::triangles) do, for the pieces that most blobs consist of:
//! unpredicted, narrow, and small enough for byte indices into fixed arrays. It meets the triangles
//! in the same order and ends in the same exact test, so the answers are the same. It declines any
//! other piece, damaged ones included.

use core::arch::x86_64::*;

use zerocopy::transmute;

use crate::geometry::predicates::{Probe, may_hold, minus};
use crate::mesh::Tables;
use crate::mesh::decode::location::LastTriangle;
use crate::mesh::format::catalog::Shape;
use crate::mesh::format::handle::Spot;
use crate::mesh::format::peel::moves;
use crate::mesh::format::zone::{Frame, Run, Runs, Zone};
use crate::mesh::format::{COARSE_BITS, key};
use crate::wire::bits::Bits;
use crate::wire::storage::Window;

/// The most vertices in a piece. The peeling loop's queue is twice as long, so that it can grow.
const VERTICES: usize = super::kernels::MAX_VERTICES;
/// The vertices that are decoded at once. A run may write that many past its end.
const BLOCK: usize = 4;
/// A tag has a vertex's number in its low byte. These bits say on which sides of the query it lies.
const BEYOND: u32 = 0xf00;

/// One piece's vertices.
pub(crate) struct Unpacked {
    vertices: Vertices,
    /// Room for the loop, and then each vertex's tag.
    queue: [u16; 2 * VERTICES],
}

struct Vertices {
    /// Each vertex, in steps from the query's cell.
    points: [[i32; 2]; VERTICES + BLOCK],
    keys: [u16; VERTICES + BLOCK],
}

/// Two values, repeated across a vector.
#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2")]
fn pairs(x: u32, y: u32) -> __m256i {
    _mm256_set1_epi64x((u64::from(x) | u64::from(y) << 32) as i64)
}

/// The 32 bits from each of the bit positions `starts` in `bytes`.
#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2")]
fn cut(bytes: &[u8; 32], starts: __m256i) -> __m256i {
    let bytes = transmute!(*bytes);
    let ones = _mm256_set1_epi32(31);
    let word = _mm256_srli_epi32::<5>(starts);
    let low = _mm256_permutevar8x32_epi32(bytes, word);
    let high = _mm256_permutevar8x32_epi32(bytes, _mm256_add_epi32(word, _mm256_set1_epi32(1)));
    let high = _mm256_sllv_epi32(_mm256_add_epi32(high, high), _mm256_andnot_si256(starts, ones));
    _mm256_or_si256(_mm256_srlv_epi32(low, _mm256_and_si256(starts, ones)), high)
}

impl Vertices {
    /// Decodes a run into the vertices from `first` on. `query` is in steps from the zone's corner,
    /// wrapping, and `shift` is the zone's.
    #[inline]
    #[target_feature(enable = "avx2,bmi1,bmi2")]
    fn read_run<S: Window>(
        &mut self,
        zone: &Zone<S>,
        [query, shift]: [__m256i; 2],
        run: &Run,
        first: usize,
    ) -> Option<()> {
        let corners = zone.piece_box(run.piece);
        let owner = Frame::new(corners, zone.header.shift);
        let [x_bits, y_bits] = owner.bits;
        let stride = owner.stride();
        if x_bits.max(y_bits) > COARSE_BITS {
            return None;
        }
        // A piece's own vertices lie backwards in the bytes, so a block starts at its last one.
        static PLACES: [[u32; 8]; 2] = [[3, 3, 2, 2, 1, 1, 0, 0], [0, 0, 1, 1, 2, 2, 3, 3]];
        static KEY_STEPS: [u64; 2] =
            [3 << 48 | 2 << 32 | 1 << 16, (3u64 << 48 | 2 << 32 | 1 << 16).wrapping_neg()];
        const EACH_KEY: u64 = 1 << 48 | 1 << 32 | 1 << 16 | 1;
        let borrowed = run.direction >> 31;
        let lowest = run.start.wrapping_add(BLOCK as u32 - (BLOCK as u32 - 1) * borrowed);
        let mut at = zone.offset(run.piece).wrapping_sub(lowest.wrapping_mul(stride));
        let advance = run.direction.wrapping_mul(stride).wrapping_mul(BLOCK as u32);
        let widths = pairs(x_bits, y_bits);
        let places = _mm256_mullo_epi16(
            transmute!(PLACES[borrowed as usize]),
            _mm256_set1_epi32(stride as i32),
        );
        let fields = _mm256_add_epi32(places, _mm256_slli_epi64::<32>(widths));
        let beyond_fields = _mm256_sllv_epi32(_mm256_set1_epi32(-1), widths);
        let corner = _mm256_cvtepu8_epi32(_mm_set1_epi16(i16::from_le_bytes(owner.corner)));
        let moved = _mm256_sub_epi32(_mm256_sllv_epi32(corner, shift), query);
        let mut keys =
            u64::from(run.key()).wrapping_mul(EACH_KEY).wrapping_add(KEY_STEPS[borrowed as usize]);
        let next_keys =
            (i64::from(run.direction as i32) as u64).wrapping_mul(BLOCK as u64 * EACH_KEY);
        let bytes = zone.bytes.mapped()?;
        let end = first.wrapping_add(run.len as usize);
        let mut vertex = first;
        while vertex < end {
            let block = bytes.get((at >> 3) as usize..(at >> 3) as usize + 32)?.first_chunk()?;
            let four = cut(block, _mm256_add_epi32(fields, _mm256_set1_epi32(at as i32 & 7)));
            let four = _mm256_add_epi32(_mm256_andnot_si256(beyond_fields, four), moved);
            *self.points[vertex % VERTICES..].first_chunk_mut::<BLOCK>()? = transmute!(four);
            *self.keys[vertex % VERTICES..].first_chunk_mut::<BLOCK>()? = transmute!(keys);
            (vertex, at, keys) = (
                vertex.wrapping_add(BLOCK),
                at.wrapping_sub(advance),
                keys.wrapping_add(next_keys),
            );
        }
        (end <= VERTICES).then_some(())
    }

    /// Runs the exact point-in-triangle test, and records a hit in `last`. `face` is the triangle's
    /// zone, its key, and the triangles before its piece.
    #[inline(never)]
    #[target_feature(enable = "avx2,bmi1,bmi2")]
    fn accept<S>(
        &self,
        [a, b, c]: [u32; 3],
        probe: &Probe,
        face: (&Zone<S>, u16, u32),
        last: &mut LastTriangle,
    ) -> bool {
        let point = |tag: u32| self.points[tag as usize % VERTICES];
        if !last.test_near([point(a), point(b), point(c)], probe) {
            return false;
        }
        let keys = [a, b, c].map(|tag| self.keys[tag as usize % VERTICES]);
        let (zone, key, before) = face;
        last.name(Spot::new(zone.number, key), zone.first_face.wrapping_add(before.into()), keys);
        true
    }
}

impl Unpacked {
    pub(crate) const fn new() -> Self {
        let vertices = Vertices { points: [[0; 2]; VERTICES + BLOCK], keys: [0; VERTICES + BLOCK] };
        Self { vertices, queue: [0; 2 * VERTICES] }
    }

    /// Decodes and tags a piece's vertices. Returns how many are on its boundary, how many there
    /// are in all, and the bit at which its shape starts.
    #[inline(never)]
    #[target_feature(enable = "avx2,bmi1,bmi2")]
    fn read_vertices<S: Window>(
        &mut self,
        zone: &Zone<S>,
        number: u32,
        [offset, owned]: [u32; 2],
        probe: &Probe,
    ) -> Option<(usize, usize, u32)> {
        let [x, y] = minus(probe.point.cell, zone.corner);
        let [x_shift, y_shift] = zone.header.shift;
        let place = [pairs(x as u32, y as u32), pairs(x_shift.into(), y_shift.into())];
        let bits = Bits::new(zone.bytes, offset);
        let mut runs = Runs::new(bits, number, owned);
        let mut vertices = 0usize;
        while let Some(run) = runs.next(zone) {
            self.vertices.read_run(zone, place, &run, vertices)?;
            vertices = vertices.wrapping_add(run.len as usize);
        }

        // Saturating keeps a coordinate's sign, and leaves x and y as the two bytes of a tag.
        let mut numbers = _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
        let blocks = self
            .vertices
            .points
            .as_chunks::<16>()
            .0
            .iter()
            .zip(self.queue[VERTICES..].as_chunks_mut::<16>().0);
        for (points, tags) in blocks.take(vertices.div_ceil(16)) {
            let [a, b, c, d] = transmute!(*points);
            let bytes = _mm256_packs_epi16(_mm256_packs_epi32(a, b), _mm256_packs_epi32(c, d));
            let bytes =
                _mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
            let side = |greater: __m256i, lesser: __m256i, bits: i16| {
                _mm256_and_si256(_mm256_cmpgt_epi8(greater, lesser), _mm256_set1_epi16(bits))
            };
            let sides = _mm256_or_si256(
                side(bytes, _mm256_setzero_si256(), 0x0201),
                side(_mm256_setzero_si256(), bytes, 0x0804),
            );
            let sides = _mm256_and_si256(
                _mm256_mullo_epi16(sides, _mm256_set1_epi16(0x0101)),
                _mm256_set1_epi16(BEYOND as i16),
            );
            *tags = transmute!(_mm256_or_si256(sides, numbers));
            numbers = _mm256_add_epi16(numbers, _mm256_set1_epi16(16));
        }
        Some((vertices.wrapping_sub(runs.interior() as usize), vertices, runs.bits.at))
    }

    /// Looks in piece `number` for the first triangle that holds the point, and puts it in `last`.
    /// Returns whether there is one, or `None` if it declines the piece.
    #[inline(never)]
    #[target_feature(enable = "avx2,bmi1,bmi2")]
    pub(crate) fn search<S: Window>(
        &mut self,
        tables: &Tables<S>,
        zone: &Zone<S>,
        number: u32,
        probe: &Probe,
        last: &mut LastTriangle,
    ) -> Option<bool> {
        let entry = zone.entry(number);
        let next = zone.entry(number.wrapping_add(1));
        zone.prefetch_record(entry.offset);
        super::boxes::prefetch_neighbours(tables, zone, number);
        let owned = next.first_vertex.wrapping_sub(entry.first_vertex);
        let (boundary, vertices, shape_at) =
            self.read_vertices(zone, number, [entry.offset, owned], probe)?;
        let faces = next.first_face.wrapping_sub(entry.first_face);
        let [x_bits, y_bits] = zone.frame(number).bits;
        if x_bits.max(y_bits) > COARSE_BITS || faces > 2 * VERTICES as u32 {
            return None;
        }
        let margin = (1i64 << x_bits) + (1 << y_bits);
        let mut test = |face: u32, tags: [u32; 3]| {
            may_hold(tags.map(|tag| self.vertices.points[tag as usize % VERTICES]), margin)
                && self.vertices.accept(
                    tags,
                    probe,
                    (zone, key(number, face), entry.first_face),
                    last,
                )
        };
        let queue = &mut self.queue;
        match tables.catalog.shape(
            &tables.parameters,
            Bits::new(zone.bytes, shape_at),
            zone.header.count_bits,
        ) {
            Shape::Table(table) => Some((0..faces).any(|face| {
                let [a, b, c] = table
                    .triangle(face)
                    .map(|vertex| u32::from(queue[VERTICES + usize::from(vertex) % VERTICES]));
                a & b & c & BEYOND == 0 && test(face, [a, b, c])
            })),
            Shape::Coded(mut actions) => {
                let mut peeling = ByteLoop::new(queue, boundary);
                // The triangles still inside the loop, as `Loop::faces_left` counts them.
                let left = |ends: u32| {
                    let [last_met, low, _, past_high] = ends.to_le_bytes().map(u32::from);
                    (past_high + 2 * (VERTICES + vertices) as u32)
                        .wrapping_sub(low + 2 * last_met + 4)
                };
                while actions.refill() {
                    while let Some((action, tags)) = peeling.advance(queue, &mut actions.ready) {
                        if action != moves::TURN
                            && test(faces.checked_sub(left(peeling.ends))?.checked_sub(1)?, tags)
                        {
                            return Some(true);
                        }
                    }
                    // A loop that needs more room than there is would have wrapped round.
                    if (peeling.ends >> 8) as u8 <= 32 {
                        return None;
                    }
                }
                (left(peeling.ends) == 0).then_some(false)
            }
        }
    }
}

/// The peeling loop, with its positions in the queue kept as bytes.
struct ByteLoop {
    /// From the lowest byte: `next - 1`, `low`, `low` again and `high + 1`. So after a move, the
    /// byte with the move's number says where the gate's new far end is.
    ends: u32,
    /// The tag at `low`.
    far: u32,
    /// The bits that the tags at the gate's two ends share.
    shared: u32,
}

impl ByteLoop {
    #[inline(always)]
    fn new(queue: &[u16; 2 * VERTICES], boundary: usize) -> Self {
        let (low, high) = (VERTICES as u8, (VERTICES as u8 - 1).wrapping_add(boundary as u8));
        let ends = u32::from_le_bytes([high, low, low, high.wrapping_add(1)]);
        let far = u32::from(queue[VERTICES]);
        Self { ends, far, shared: far & u32::from(queue[usize::from(high)]) & BEYOND }
    }

    /// Makes the moves in `ready` up to the first whose triangle may hold the query.
    #[inline(always)]
    fn advance(
        &mut self,
        queue: &mut [u16; 2 * VERTICES],
        ready: &mut usize,
    ) -> Option<(u32, [u32; 3])> {
        const LOW: i32 = 0x01_01_00;
        const HIGH: i32 = 1 << 24;
        static CHANGE: [i32; 4] = [1 - LOW, -HIGH, LOW, -HIGH - LOW];
        let at = |position: u32| usize::from(position as u8);
        while *ready > 1 {
            let action = *ready as u32 & 3;
            let far = self.far;
            let shared = self.shared;
            *ready >>= 2;
            self.ends = self.ends.wrapping_add_signed(CHANGE[action as usize]);
            self.far = queue[at(self.ends >> (8 * action))].into();
            queue[at(self.ends >> 8)] = self.far as u16;
            let near = u32::from(queue[at((self.ends >> 24).wrapping_sub(1))]);
            // The gates before and after a move have the triangle's three vertices between them.
            self.shared = self.far & near & BEYOND;
            if self.shared & shared == 0 {
                let backwards = action == moves::BACK;
                let behind = queue[at(self.ends >> 24)].into();
                let (start, apex) =
                    core::hint::select_unpredictable(backwards, (behind, near), (near, self.far));
                return Some((action, [start, far, apex]));
            }
        }
        None
    }
}
