//! The highest ground under a segment, and the first place where a sloping line meets the ground.
//!
//! A column is linear within a triangle, so both need only the places where the segment enters and
//! leaves each. Heights are compared as *levels*: the column's steps, in fixed point.

use core::ops::ControlFlow;

use super::fraction::{Along, Fraction};
use super::line::Stop;
use super::sweep::{Follower, Span, Verdict, Waiting};
use super::{Gap, Station};
use crate::geometry::arithmetic::{divide, product};
use crate::geometry::grid::{Scale, checked_product, shift_decimal};
use crate::mesh::Tables;
use crate::mesh::decode::cursor::Cursor;
use crate::wire::storage::{Storage, Window};
use crate::{Column, Error, Location, Point, Result};

/// The bits of a level that lie below a step.
const LEVEL_BITS: u32 = 40;
/// A height counts to this many digits below a column's unit.
const FINER_DIGITS: i32 = 9;

/// The answer of [`Cursor::highest`] or [`Cursor::first_contact`]. It tells the whole story only if
/// there is no [`gap`](Self::gap).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Sighting {
    /// The place that was looked for, among the ground that the mesh has.
    pub station: Option<Station>,
    /// The first stretch where the ground is unknown: a hole, the outside, or triangles that lack
    /// values. For a contact, only a gap before it counts.
    pub gap: Option<Gap>,
}

/// A column's steps at the corners of a triangle.
struct Corners {
    steps: [u64; 3],
    least: u64,
    most: u64,
}

impl Corners {
    /// Reads those of a span. Returns whether each corner that has a say in it has a value.
    #[inline(never)]
    fn read<S: Window>(
        &mut self,
        tables: &Tables<S>,
        span: &Span,
        column: &Column,
    ) -> Result<bool> {
        tables.read_corners(span.face, &span.keys, column, &mut self.steps)?;
        let [enter, leave] = &span.stops;
        let (mut least, mut most) = (u64::MAX, 0);
        for ((&value, first), last) in self.steps.iter().zip(&enter.parts).zip(&leave.parts) {
            if first | last != 0 {
                (least, most) = (least.min(value), most.max(value));
            }
        }
        (self.least, self.most) = (least, most);
        Ok(least != 0 || !column.has_missing())
    }

    /// No level in the span is above this.
    fn ceiling(&self) -> i128 {
        i128::from(self.most) << LEVEL_BITS
    }

    /// How far the greatest value is above the least, in steps.
    fn relief(&self) -> i64 {
        self.most.wrapping_sub(self.least) as i64
    }

    /// How far a stop is above the least value, as a sum of weighted steps and the weights' total.
    #[inline(never)]
    fn rise(&self, stop: &Stop) -> (i128, u64) {
        let (mut sum, mut total) = (0i128, 0u64);
        for (&value, &part) in self.steps.iter().zip(&stop.parts) {
            if part != 0 && value != self.least {
                sum = sum.wrapping_add(product(value.wrapping_sub(self.least) as i64, part as i64));
            }
            total = total.wrapping_add(part);
        }
        (sum, total)
    }

    #[inline(never)]
    fn level(&self, stop: &Stop) -> i128 {
        let (sum, total) = self.rise(stop);
        let share = Along::ratio(sum as u128, product(self.relief(), total as i64) as u128);
        let rise = product(self.relief(), share.0 as i64) >> (Along::BITS - LEVEL_BITS);
        (i128::from(self.least) << LEVEL_BITS).wrapping_add(rise)
    }
}

/// What a query looks for.
trait Goal {
    /// Takes a triangle that has values. Returns whether nothing beyond it matters.
    fn consider(&mut self, span: &Span, corners: &Corners) -> bool;

    /// Whether a gap that starts here matters. Every triangle before it has been considered.
    fn minds_gap(&self, _from: &Fraction) -> bool {
        true
    }
}

/// The highest stop so far. Its height is `sum / total` steps, and every whole step
/// under `floor` is lower.
struct Top {
    floor: u64,
    sum: i128,
    total: u64,
    at: Fraction,
    location: Location,
}

struct Highest(Option<Top>);

impl Goal for Highest {
    fn consider(&mut self, span: &Span, corners: &Corners) -> bool {
        if let Some(top) = &mut self.0 {
            if corners.most < top.floor {
                return false;
            } else if product(corners.most as i64, top.total as i64) < top.sum {
                top.floor = corners.most.wrapping_add(1);
                return false;
            }
        }
        for stop in &span.stops {
            let (rise, total) = corners.rise(stop);
            let sum = rise.wrapping_add(product(corners.least as i64, total as i64));
            let is_higher = |top: &Top| {
                let order =
                    sum.wrapping_mul(top.total.into()).cmp(&top.sum.wrapping_mul(total.into()));
                order.then_with(|| top.at.cmp(&stop.at)).is_gt()
            };
            if self.0.as_ref().is_none_or(is_higher) {
                let floor = self.0.as_ref().map_or(0, |top| top.floor).max(corners.least);
                let location = span.location(stop.parts);
                self.0 = Some(Top { floor, sum, total, at: stop.at, location });
            }
        }
        false
    }
}

struct Contact {
    /// The line's level at the start, and its change from there to the end.
    start: i128,
    climb: i128,
    /// The first contact so far, and where the segment enters its triangle.
    first: Option<(Station, Fraction)>,
}

impl Contact {
    fn level(&self, at: Along) -> i128 {
        self.start.wrapping_add(at.of_wide(self.climb))
    }
}

impl Goal for Contact {
    fn minds_gap(&self, from: &Fraction) -> bool {
        self.first.as_ref().is_none_or(|(_, at)| from < at)
    }

    fn consider(&mut self, span: &Span, corners: &Corners) -> bool {
        // A line that just grazes the ground meets it, whichever way the levels were rounded.
        let slack =
            i128::from(corners.relief()) * 4 + (self.climb.unsigned_abs() >> 61) as i128 + 4;
        let lowest =
            if self.climb < 0 { span.leave().bracket()[1] } else { span.enter().bracket()[0] };
        if self.level(lowest).wrapping_sub(corners.ceiling()) > slack {
            return false;
        }
        let (enter, leave, [first, last]) = (span.station(false), span.station(true), &span.stops);
        let before = self.level(enter.along).wrapping_sub(corners.level(first));
        let after = self.level(leave.along).wrapping_sub(corners.level(last));
        let station = if before <= slack {
            enter
        } else if after > slack {
            return false;
        } else if after >= slack.wrapping_neg() {
            leave
        } else {
            enter.towards(&leave, Along::ratio(before as u128, before.wrapping_sub(after) as u128))
        };
        if self.first.as_ref().is_none_or(|(known, _)| station.along < known.along) {
            self.first = Some((station, *span.enter()));
        }
        true
    }
}

/// Shows a goal the triangles that have values, and keeps the first gap.
struct Survey<'a, S> {
    tables: &'a Tables<S>,
    column: &'a Column,
    goal: &'a mut dyn Goal,
    gap: &'a mut Option<Gap>,
    /// Those of the triangle in hand.
    corners: Corners,
}

impl<S: Window> Follower for Survey<'_, S> {
    fn lists(&self) -> bool {
        false
    }

    fn touch(&mut self, span: &Span) -> Result<Verdict> {
        let corners = &mut self.corners;
        Ok(match corners.read(self.tables, span, self.column)? {
            false => Verdict::Blank,
            true if self.goal.consider(span, corners) => Verdict::Last,
            true => Verdict::Ground,
        })
    }

    fn over(&mut self, _: &Fraction, _: &Span) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn gap(&mut self, from: &Fraction, to: &Fraction) -> ControlFlow<()> {
        if self.gap.is_none() && self.goal.minds_gap(from) {
            *self.gap = Some(Gap { from: from.along(), to: to.along() });
        }
        ControlFlow::Continue(())
    }
}

/// The level of `height / 10^decimals` in a column with this scale.
#[inline(never)]
fn level_of(scale: &Scale, height: i64, decimals: i8) -> Option<i128> {
    let digits = scale.exponent.get().saturating_add(decimals.into());
    let finer = digits.clamp(0, FINER_DIGITS);
    let height = shift_decimal(height, finer.saturating_sub(digits))?;
    let step = checked_product(scale.per_step.get().into(), shift_decimal(1, finer)?)? as u64;
    let (steps, rest) = divide(height.unsigned_abs(), step);
    let rest = Along::ratio(rest.into(), step.into()).0 >> (Along::BITS - LEVEL_BITS);
    let size = i128::from(steps) << LEVEL_BITS | i128::from(rest);
    let origin = i128::from(scale.origin.get()) << LEVEL_BITS;
    Some(if height < 0 { size.wrapping_neg() } else { size }.wrapping_sub(origin))
}

impl<S: Storage, W: AsMut<[u32]>> Cursor<S, W> {
    /// Leads a goal along a segment, and finds the first gap.
    fn pursue(
        &mut self,
        ends: &[Point; 2],
        column: &Column,
        goal: &mut dyn Goal,
        gap: &mut Option<Gap>,
    ) -> Result<()> {
        self.query(|reader| {
            let corners = Corners { steps: [0; 3], least: 0, most: 0 };
            let mut survey = Survey { tables: reader.tables, column, goal, gap, corners };
            reader.follow(ends, &mut survey, &mut Waiting::<3>::new())
        })
    }

    /// The first of the places under a segment where `column` is greatest. Nothing is sampled, so
    /// no ridge is missed. It uses no floating point, and takes the segment and fails as
    /// [`transect`](Self::transect) does.
    ///
    /// ```
    /// # use tinpack_core::{Cursor, Mesh};
    /// # let blob = &include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/pyramid.tin"))[..];
    /// # let mesh = Mesh::open(blob)?;
    /// # let mut cursor = Cursor::new(mesh, [0; 320])?;
    /// let z = mesh.column("z")?.expect("it has heights");
    /// let sighting = cursor.highest(mesh.point_fixed(0, 2, 0), mesh.point_fixed(4, 2, 0), &z)?;
    /// let top = sighting.station.expect("over the pyramid");
    /// assert_eq!(mesh.interpolate_fixed(&top.location, &z, 2)?, 1000);
    /// assert_eq!((top.along.of(400), sighting.gap), (200, None));
    /// # Ok::<(), tinpack_core::Error>(())
    /// ```
    pub fn highest(&mut self, from: Point, to: Point, column: &Column) -> Result<Sighting> {
        let (mut highest, mut gap) = (Highest(None), None);
        self.pursue(&[from, to], column, &mut highest, &mut gap)?;
        let station = |top: &Top| Station { along: top.at.along(), location: top.location };
        Ok(Sighting { station: highest.0.as_ref().map(station), gap })
    }

    /// The first place where a line is at or below the ground, which is `column`. The line runs
    /// over the segment, and has these `heights` at its two ends. With neither a station nor a gap
    /// in the answer, the line is clear.
    ///
    /// A line that starts on the ground meets it there, so raise the ends of a line of sight. The
    /// ground is taken as it is stored, without the Earth's curvature.
    ///
    /// ```
    /// # use tinpack_core::{Cursor, Mesh};
    /// # let blob = &include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/pyramid.tin"))[..];
    /// # let mesh = Mesh::open(blob)?;
    /// # let mut cursor = Cursor::new(mesh, [0; 320])?;
    /// let z = mesh.column("z")?.expect("it has heights");
    /// let (from, to) = (mesh.point(0.0, 2.0), mesh.point(4.0, 2.0));
    /// let glide = cursor.first_contact(from, to, &z, [6.0, 2.0])?;
    /// assert_eq!(glide.station.map(|station| station.along.of(400)), Some(100));
    /// assert_eq!(cursor.first_contact(from, to, &z, [12.0, 8.1])?.station, None);
    /// # Ok::<(), tinpack_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`transect`](Self::transect), and [`Error::OutOfRange`] for a height that is NaN or too
    /// large for the column's scale.
    pub fn first_contact(
        &mut self,
        from: Point,
        to: Point,
        column: &Column,
        mut heights: [f64; 2],
    ) -> Result<Sighting> {
        // Fifteen digits hold the decimals that were typed.
        let finest = FINER_DIGITS.saturating_sub(self.mesh().0.scale(column).exponent.get());
        let (largest, mut power, mut decimals) = (heights[0].abs().max(heights[1].abs()), 1.0, 0i8);
        while largest * power < 1e14 && i32::from(decimals) < finest.min(100) {
            (power, decimals) = (power * 10.0, decimals.wrapping_add(1));
        }
        heights = heights.map(|height| height * power + 0.5f64.copysign(height));
        if !heights.iter().all(|height| height.abs() < 9e18) {
            return Err(Error::OutOfRange);
        }
        self.first_contact_fixed(from, to, column, heights.map(|height| height as i64), decimals)
    }

    /// As [`first_contact`](Self::first_contact), for `heights` / 10^`decimals`, using no floating
    /// point.
    pub fn first_contact_fixed(
        &mut self,
        from: Point,
        to: Point,
        column: &Column,
        heights: [i64; 2],
        decimals: i8,
    ) -> Result<Sighting> {
        let scale = self.mesh().0.scale(column);
        let level = |height: i64| level_of(&scale, height, decimals).ok_or(Error::OutOfRange);
        let (start, end) = (level(heights[0])?, level(heights[1])?);
        let mut contact = Contact { start, climb: end.wrapping_sub(start), first: None };
        let mut gap = None;
        self.pursue(&[from, to], column, &mut contact, &mut gap)?;
        Ok(Sighting { station: contact.first.as_ref().map(|(station, _)| *station), gap })
    }
}
