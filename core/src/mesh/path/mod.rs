//! Queries along a segment: the triangles under it, the highest ground, and the first contact.
//!
//! `fraction` holds places along the segment, `line` clips it to a triangle, `sweep` puts the
//! triangles in order, and `ground` answers about a column's values.

mod fraction;
mod ground;
mod line;
mod sweep;

use core::ops::ControlFlow;

pub use self::fraction::Along;
use self::fraction::Fraction;
pub use self::ground::Sighting;
use self::sweep::{Follower, Span, Verdict, Waiting};
use super::Tables;
use super::decode::cursor::Cursor;
use crate::geometry::predicates::WEIGHT_BITS;
use crate::wire::storage::{Storage, Window};
use crate::{Location, Point, Result};

/// A place on a segment that is over the mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Station {
    /// How far along the segment it is.
    pub along: Along,
    /// Its triangle and weights, for [`Mesh::interpolate`](crate::Mesh::interpolate) or
    /// [`Mesh::interpolate_fixed`](crate::Mesh::interpolate_fixed).
    pub location: Location,
}

/// A part of a segment with no ground under it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Gap {
    /// Where it starts.
    pub from: Along,
    /// Where it ends.
    pub to: Along,
}

/// A part of a segment, from [`Cursor::transect`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Stretch {
    /// It lies in one triangle, so every column is linear along it.
    Over {
        /// Where it starts.
        from: Station,
        /// Where it ends.
        to: Station,
    },
    /// It lies in a hole, or outside the mesh.
    Gap(Gap),
}

impl Span {
    /// Where the span starts, or else where it ends.
    #[inline(never)]
    fn station(&self, end: bool) -> Station {
        let stop = &self.stops[usize::from(end)];
        Station { along: stop.at.along(), location: self.location(stop.parts) }
    }

    /// Where the span starts, or else `from`, if the triangle overlaps the one before.
    #[inline(never)]
    fn station_from(&self, from: &Fraction) -> Station {
        let start = self.station(false);
        if from <= self.enter() {
            return start;
        }
        let (along, to) = (from.along(), self.station(true));
        let past = |place: Along| place.0.wrapping_sub(start.along.0).into();
        Station { along, ..start.towards(&to, Along::ratio(past(along), past(to.along))) }
    }
}

impl Station {
    /// The place that is `share` of the way to `other`, which is in the same triangle.
    #[inline(never)]
    fn towards(mut self, other: &Self, share: Along) -> Self {
        let mix =
            |from: u64, to: u64| from.wrapping_add_signed(share.of(to.wrapping_sub(from) as i64));
        let weight = |at: &Location, part: u64| {
            Along::ratio(part.into(), at.total().into()).0 >> (Along::BITS + 1 - WEIGHT_BITS)
        };
        let start = self.location;
        for (part, &end) in self.location.parts.iter_mut().zip(&other.location.parts) {
            *part = mix(weight(&start, *part), weight(&other.location, end));
        }
        Self { along: Along(mix(self.along.0, other.along.0)), ..self }
    }
}

/// Hands each stretch to the caller.
struct Listing<'a, S, F> {
    tables: &'a Tables<S>,
    each: F,
}

impl<S: Window, F: FnMut(Stretch) -> ControlFlow<()>> Follower for Listing<'_, S, F> {
    fn lists(&self) -> bool {
        true
    }

    fn touch(&mut self, _: &Span) -> Result<Verdict> {
        // What is decoded after a failed read must not reach the caller.
        self.tables.check_reads(Ok(Verdict::Ground))
    }

    fn over(&mut self, from: &Fraction, span: &Span) -> ControlFlow<()> {
        (self.each)(Stretch::Over { from: span.station_from(from), to: span.station(true) })
    }

    fn gap(&mut self, from: &Fraction, to: &Fraction) -> ControlFlow<()> {
        (self.each)(Stretch::Gap(Gap { from: from.along(), to: to.along() }))
    }
}

impl<S: Storage, W: AsMut<[u32]>> Cursor<S, W> {
    /// Calls `each` for every stretch of the segment from `from` to `to`, in order, until it
    /// breaks. Each stretch starts where the one before ends, and lies in one triangle or is a gap.
    ///
    /// The tests are exact and use no floating point. A segment along an edge gets one of the
    /// triangles beside it. A triangle that is touched at a single point is given only if there is
    /// no other at that point. If x is a longitude, the segment is straight in longitude and
    /// latitude, and goes the shorter way round.
    ///
    /// It decodes each piece whose box the segment meets, and needs only the least workspace.
    ///
    /// ```
    /// # use tinpack_core::{Cursor, Mesh, Stretch};
    /// # let blob = &include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/pyramid.tin"))[..];
    /// # let mesh = Mesh::open(blob)?;
    /// # let mut cursor = Cursor::new(mesh, [0; 320])?;
    /// let z = mesh.column("z")?.expect("it has heights");
    /// let mut profile = Vec::new();
    /// cursor.transect(mesh.point(0.0, 1.0), mesh.point(6.0, 1.0), |stretch| {
    ///     profile.push(match stretch {
    ///         Stretch::Over { to, .. } => (to.along.of(6), mesh.interpolate(&to.location, &z).ok()),
    ///         Stretch::Gap(gap) => (gap.to.of(6), None),
    ///     });
    ///     core::ops::ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(profile, [(1, Some(5.0)), (3, Some(5.0)), (4, Some(0.0)), (6, None)]);
    /// # Ok::<(), tinpack_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::NotAHeightField`](crate::Error::NotAHeightField) on a surface.
    /// [`Error::OutOfRange`](crate::Error::OutOfRange) if an end is NaN, or too far away for the
    /// mesh's grid to hold.
    pub fn transect(
        &mut self,
        from: Point,
        to: Point,
        each: impl FnMut(Stretch) -> ControlFlow<()>,
    ) -> Result<()> {
        self.query(|reader| {
            let listing = &mut Listing { tables: reader.tables, each };
            reader.follow(&[from, to], listing, &mut Waiting::<4>::new())
        })
    }
}
