//! Queries about an area rather than a point: the triangles in a box, and the nearest triangle.
//!
//! Both go down the bounding-box hierarchy, nearest child first. Its lowest level is the directory
//! of zones. Each level above has one box for every 16 below, up to a level of 16 or fewer, and the
//! Boxes section holds those levels from the lowest up.

use core::ops::ControlFlow;

use crate::geometry::distance::DistanceFrom;
use crate::geometry::predicates::{Probe, WEIGHT_BITS, Xy, area, minus};
use crate::mesh::Tables;
use crate::mesh::decode::cursor::{Cursor, Reader};
use crate::mesh::decode::location::Location;
use crate::mesh::decode::piece::Piece;
use crate::mesh::decode::triangles::Near;
use crate::mesh::format::handle::{Face, FaceId, Spot};
use crate::mesh::format::zone::Zone;
use crate::mesh::format::{BOX_FANOUT_BITS, DAMAGED, GridBox, key};
use crate::mesh::simd::boxes::meeting;
use crate::wire::container::Section;
use crate::wire::storage::{Storage, Window};
use crate::{Point, Result};

const FANOUT: u64 = 1 << BOX_FANOUT_BITS;
/// No hierarchy has more levels.
const LEVELS: usize = 16;

/// What a walk over the boxes is looking for.
pub trait Region {
    /// How far a box is from the region, in any measure, or `None` if it is of no interest.
    fn gap(&self, bounds: [Xy; 2]) -> Option<u64>;

    /// Whether to read a zone whose box is of interest.
    fn enters(&mut self, _zone: u64) -> bool {
        true
    }

    /// For a region that is a segment: a box, in steps, that every piece of interest meets, and the
    /// side of a box that the segment comes to first, as an index into `[x0, y0, x1, y1]`.
    fn course(&self) -> Option<(&[Xy; 2], usize)> {
        None
    }

    /// Whether the box of its [`course`](Self::course) may have shrunk during this walk.
    fn has_narrowed(&self) -> bool {
        true
    }

    /// A dearer test than [`gap`](Self::gap), for a box that is of interest.
    fn meets(&self, _bounds: &[Xy; 2]) -> bool {
        true
    }

    /// A box, in steps, that every triangle of interest meets.
    fn window(&mut self) -> [Xy; 2];

    /// Which of a piece's triangles may be of interest. Asked once for each piece visited.
    fn near(&mut self, piece: &Piece<'_>) -> Near {
        Near::Box(
            self.window().map(|corner| piece.coarse_point(minus(corner, piece.head.origin()))),
        )
    }

    /// Takes a triangle of `piece`. Returns whether to end the walk, or `None` on damage.
    fn triangle(&mut self, piece: &Piece<'_>, face: Spot, vertices: [u16; 3]) -> Option<bool>;
}

/// Takes the nearest box out of the set `left`, dropping any that are of no interest.
fn take_nearest(left: &mut u64, gap: impl Fn(u32) -> Option<u64>) -> Option<u32> {
    let mut rest = *left;
    let mut best = None;
    while rest != 0 && !matches!(best, Some((0, _))) {
        let child = rest.trailing_zeros();
        rest &= rest.wrapping_sub(1);
        match gap(child) {
            None => *left ^= 1u64.wrapping_shl(child),
            Some(gap) if best.is_none_or(|(least, _)| gap < least) => best = Some((gap, child)),
            Some(_) => {}
        }
    }
    best.map(|(_, child)| child).inspect(|&child| *left ^= 1u64.wrapping_shl(child))
}

fn first_bits(count: u64) -> u64 {
    u64::MAX.checked_shr(64u64.saturating_sub(count) as u32).unwrap_or(0)
}

/// The pieces of a zone that may be of interest to a region, as a bit mask.
#[inline(never)]
fn candidates<S: Window>(zone: &Zone<S>, region: &dyn Region) -> u64 {
    let Some((bounds, _)) = region.course() else { return first_bits(zone.pieces().into()) };
    let mut corners = [[0; 2]; 2];
    for (coarse, corner) in corners.iter_mut().zip(bounds) {
        for axis in 0..2 {
            let steps = corner[axis].saturating_sub(zone.corner[axis]);
            coarse[axis] = steps.wrapping_shr(zone.header.shift[axis].into()).clamp(0, 255) as u8;
        }
    }
    let mut found = meeting(zone, corners);
    let mut rest = found;
    while rest != 0 {
        let piece = rest.trailing_zeros();
        rest &= rest.wrapping_sub(1);
        if !region.meets(&zone.piece_bounds(piece)) {
            found ^= 1u64.wrapping_shl(piece);
        }
    }
    found
}

/// Takes the next piece to visit out of the set `left`.
#[inline(never)]
fn take_piece<S: Window>(zone: &Zone<S>, region: &dyn Region, left: &mut u64) -> Option<u32> {
    let gap = |piece: u32| region.gap(zone.piece_bounds(piece));
    let Some((_, front)) = region.course() else { return take_nearest(left, gap) };
    // One byte of each box puts them in order, which is far cheaper than their gaps.
    let flip = if front < 2 { 0 } else { u8::MAX };
    let lead = |piece: u32| Some((zone.piece_box(piece)[front & 3] ^ flip).into());
    core::iter::from_fn(|| take_nearest(left, lead))
        .find(|&piece| !region.has_narrowed() || gap(piece).is_some())
}

impl<S: Window> Reader<'_, S> {
    /// Calls `region` with every triangle that may be of interest to it.
    #[inline(never)]
    pub fn walk(&mut self, region: &mut dyn Region) -> Result<()> {
        let tables = self.tables;
        let (boxes, _) = tables.container.section(Section::Boxes)?;
        let count =
            |level: usize| (0..level).fold(tables.zone_count, |count, _| count.div_ceil(FANOUT));
        let top = (0..LEVELS).find(|&level| count(level) <= FANOUT).unwrap_or(0);
        // For each level, a bit mask of the current node's boxes that are still to visit.
        let mut path = [0u16; LEVELS];
        // `first` is the first box of the current node.
        let (mut level, mut first, mut fresh) = (top, 0u64, true);
        while let Some(unvisited) = path.get_mut(level).filter(|_| level <= top) {
            let mut left = match fresh {
                true => first_bits(count(level).saturating_sub(first).min(FANOUT)),
                false => (*unvisited).into(),
            };
            let below = (1..level).fold(first, |sum, level| sum.wrapping_add(count(level)));
            let bounds = |child: u32| {
                let number = below.wrapping_add(child.into());
                let bytes = match level {
                    0 => tables.entry_bytes(number),
                    _ => boxes.tail(number.wrapping_mul(size_of::<GridBox>() as u64)),
                };
                bytes.load::<GridBox>(0).corners()
            };
            let gap = |child: u32| {
                let bounds = bounds(child);
                region.gap(bounds).filter(|_| region.meets(&bounds))
            };
            let nearest = take_nearest(&mut left, gap);
            (*unvisited, fresh) = (left as u16, false);
            match (nearest.map(|child| first.wrapping_add(child.into())), level.checked_sub(1)) {
                (None, _) => {
                    (level, first) = (level.wrapping_add(1), (first / FANOUT) & !(FANOUT - 1))
                }
                (Some(zone), None) if region.enters(zone) && self.walk_zone(zone, region)? => break,
                (Some(_), None) => {}
                (Some(node), Some(lower)) => {
                    (level, first, fresh) = (lower, node.wrapping_mul(FANOUT), true);
                }
            }
        }
        Ok(())
    }

    /// As [`walk`](Self::walk), for one zone. Returns whether the region ended the walk.
    pub fn walk_zone(&mut self, number: u64, region: &mut dyn Region) -> Result<bool> {
        let tables = self.tables;
        let zone = self.tables.zone(number)?;
        let mut left = candidates(&zone, region);
        while let Some(piece) = take_piece(&zone, region, &mut left) {
            let slot = self.piece(&zone, piece)?;
            let near = region.near(&slot.piece);
            let mut triangles = slot.piece.triangles(tables, &zone, slot.queue, near);
            while let Some((face, vertices)) = triangles.next()? {
                let face = Spot::new(number, key(piece, face));
                if region.triangle(&slot.piece, face, vertices).ok_or(DAMAGED)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

/// The closed box between two points.
#[derive(Clone, Copy)]
pub struct Rectangle([Probe; 2]);

impl Rectangle {
    fn moved(mut self, east: i64) -> Self {
        self.0
            .iter_mut()
            .for_each(|probe| probe.point.cell[0] = probe.point.cell[0].wrapping_add(east));
        self
    }

    /// Whether it meets a box.
    pub fn meets(&self, [min, max]: [Xy; 2]) -> bool {
        let [low, high] = self.0.map(|probe| probe.point);
        let meets = |axis: usize| {
            min[axis] <= high.cell[axis] && (low.cell[axis], low.rest[axis]) <= (max[axis], 0)
        };
        meets(0) && meets(1)
    }

    /// Whether it touches a triangle that has an area.
    pub fn touches(&self, [a, b, c]: [Xy; 3]) -> bool {
        let turn = area(a, b, c).signum();
        let extreme = |pick: fn(i64, i64) -> i64| {
            [pick(pick(a[0], b[0]), c[0]), pick(pick(a[1], b[1]), c[1])]
        };
        // The separating axis test: two convex shapes are disjoint only if an edge of one separates
        // them.
        let apart = |from: Xy, to: Xy| {
            let [along_x, along_y] =
                minus(to, from).map(|steps| i128::from(steps.signum()).wrapping_mul(turn));
            let [x, y] = [along_y < 0, along_x > 0].map(|high| self.0[usize::from(high)].point);
            let point = Point { cell: [x.cell[0], y.cell[1]], rest: [x.rest[0], y.rest[1]] };
            Probe { point, ..self.0[0] }.side(&from, &to).signum() == turn.wrapping_neg()
        };
        turn != 0
            && self.meets([extreme(i64::min), extreme(i64::max)])
            && !(apart(a, b) || apart(b, c) || apart(c, a))
    }
}

impl<S: Window> Tables<S> {
    /// The closed box from `min` to `max`, once for each turn of the longitude. There is none if
    /// the corners are the wrong way round.
    #[inline(always)]
    pub fn rectangles(
        &self,
        mut min: Point,
        mut max: Point,
    ) -> Result<Option<impl Iterator<Item = Rectangle> + Clone + use<S>>> {
        self.wrap_box(&mut min, &mut max);
        let given = Rectangle([self.probe(min)?, self.probe(max)?]);
        let is_ordered =
            |axis: usize| (min.cell[axis], min.rest[axis]) <= (max.cell[axis], max.rest[axis]);
        let all = self.shifts().map(move |east| given.moved(east));
        Ok((is_ordered(0) && is_ordered(1)).then_some(all))
    }
}

/// The triangles that touch any of some rectangles, which differ only in x.
struct InBox<I, F> {
    rectangles: I,
    each: F,
}

impl<I: Iterator<Item = Rectangle> + Clone, F: FnMut(Face, FaceId) -> ControlFlow<()>> Region
    for InBox<I, F>
{
    fn gap(&self, bounds: [Xy; 2]) -> Option<u64> {
        self.rectangles.clone().any(|rectangle| rectangle.meets(bounds)).then_some(0)
    }

    fn window(&mut self) -> [Xy; 2] {
        let all =
            self.rectangles.clone().map(|rectangle| rectangle.0.map(|probe| probe.point.cell));
        all.reduce(|[min, max], [low, high]| [min.min(low), max.max(high)]).unwrap_or_default()
    }

    fn triangle(&mut self, piece: &Piece<'_>, face: Spot, vertices: [u16; 3]) -> Option<bool> {
        let corners = piece.on_grid(vertices)?;
        let id = FaceId(piece.head.first_face().wrapping_add(face.index().into()));
        let touched = self.rectangles.clone().any(|rectangle| rectangle.touches(corners));
        Some(touched && (self.each)(Face(face), id).is_break())
    }
}

/// The point of a mesh that is closest to a query.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Nearest {
    /// The closest point, in its triangle.
    pub location: Location,
    /// The square of the distance to it; zero if the query is inside.
    pub distance_squared: f64,
}

/// The search for the closest edge. Lengths are in steps.
struct Closest {
    distance: DistanceFrom,
    reach: i64,
    limit_squared: f64,
    found: Option<Location>,
}

impl Region for Closest {
    fn gap(&self, bounds: [Xy; 2]) -> Option<u64> {
        // Floats that are not negative order as their bits do.
        Some(self.distance.to_box(bounds))
            .filter(|&gap| gap <= self.limit_squared)
            .map(f64::to_bits)
    }

    fn window(&mut self) -> [Xy; 2] {
        while self.reach > 4
            && (self.reach / 2 - 1) as f64 * (self.reach / 2 - 1) as f64 > self.limit_squared
        {
            self.reach /= 2;
        }
        [self.reach, self.reach.wrapping_neg()].map(|by| minus(self.distance.cell, [by; 2]))
    }

    fn triangle(&mut self, piece: &Piece<'_>, face: Spot, vertices: [u16; 3]) -> Option<bool> {
        let [a, b, c] = piece.on_grid(vertices)?;
        if area(a, b, c) == 0 {
            return Some(false);
        }
        for (edge, (from, to)) in [(a, b), (b, c), (c, a)].into_iter().enumerate() {
            let (squared, along) = self.distance.to_segment(from, to);
            if squared < self.limit_squared
                || (squared == self.limit_squared && self.found.is_none())
            {
                const ONE: u64 = 1 << (WEIGHT_BITS - 1);
                let far = (along * ONE as f64) as u64;
                let near = ONE.wrapping_sub(far);
                let parts = *[[near, far, 0], [0, near, far], [far, 0, near]].get(edge)?;
                (self.limit_squared, self.found) =
                    (squared, Some(piece.location(face, vertices, parts)?));
            }
        }
        Some(false)
    }
}

impl<S: Storage, W: AsMut<[u32]>> Cursor<S, W> {
    /// Calls `each` once for every triangle with area that touches the closed box from `min` to
    /// `max`, in id order, until it breaks. It takes O(log n) and a scan of each piece whose box
    /// meets this one.
    ///
    /// If x is a longitude, the box runs east from `min` to `max`, across the seam if need be.
    ///
    /// ```
    /// # use tinpack_core::{Cursor, Mesh};
    /// # let blob = &include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/pyramid.tin"))[..];
    /// # let mesh = Mesh::open(blob)?;
    /// # let mut cursor = Cursor::new(mesh, vec![0; mesh.workspace_words(1)])?;
    /// let mut ids = Vec::new();
    /// cursor.faces_in_box(mesh.point(0.0, 0.0), mesh.point(1.0, 1.0), |_, id| {
    ///     ids.push(id);
    ///     core::ops::ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(ids.len(), 2);
    /// # Ok::<(), tinpack_core::Error>(())
    /// ```
    pub fn faces_in_box(
        &mut self,
        min: Point,
        max: Point,
        mut each: impl FnMut(Face, FaceId) -> ControlFlow<()>,
    ) -> Result<()> {
        self.query(|reader| {
            let tables = reader.tables;
            let Some(rectangles) = tables.rectangles(min, max)? else { return Ok(()) };
            // What is decoded after a failed read must not reach the caller.
            let mut read = Ok(());
            let each = |face, id| {
                read = tables.check_reads(Ok(()));
                if read.is_ok() { each(face, id) } else { ControlFlow::Break(()) }
            };
            let walked = reader.walk(&mut InBox { rectangles, each });
            read.and(walked)
        })
    }

    /// The point of the mesh closest to `point`, if it is within `max_distance`. Inside the mesh
    /// this is [`locate`](Self::locate). Outside, it also scans each piece whose box is nearer than
    /// the best triangle so far. It uses floating point. Degrees count as a plane's units do.
    ///
    /// ```
    /// # use tinpack_core::{Cursor, Mesh};
    /// # let blob = &include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/pyramid.tin"))[..];
    /// # let mesh = Mesh::open(blob)?;
    /// # let mut cursor = Cursor::new(mesh, vec![0; mesh.workspace_words(1)])?;
    /// let nearest = cursor.nearest(mesh.point(2.0, -3.0), 5.0)?.expect("within reach");
    /// assert_eq!(nearest.distance_squared, 9.0);
    /// # Ok::<(), tinpack_core::Error>(())
    /// ```
    pub fn nearest(&mut self, mut point: Point, max_distance: f64) -> Result<Option<Nearest>> {
        self.query(|reader| {
            if let Some(location) = reader.locate(point)? {
                return Ok(Some(Nearest { location, distance_squared: 0.0 }));
            }
            let [across, up] = [reader.tables.grid[0].step(), reader.tables.grid[1].step()];
            let step = across.min(up);
            let limit = max_distance / step;
            if limit.is_nan() || limit < 0.0 {
                return Ok(None);
            }
            reader.tables.wrap(&mut point);
            let mut closest = Closest {
                distance: DistanceFrom::new(&reader.tables.probe(point)?),
                reach: 1 << 62,
                limit_squared: limit * limit,
                found: None,
            };
            closest.distance.stretch = [across / step, up / step];
            for east in reader.tables.shifts() {
                closest.distance.cell[0] = point.cell[0].wrapping_add(east);
                reader.walk(&mut closest)?;
            }
            let distance_squared = closest.limit_squared * step * step;
            Ok(closest.found.map(|location| Nearest { location, distance_squared }))
        })
    }
}
