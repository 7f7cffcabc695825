//! Queries along a segment over a mesh.

use core::ffi::c_void;
use core::mem::MaybeUninit;
use core::ops::ControlFlow;

use tinpack_core::{Along, Location};

use crate::handles::{
    ColumnHandle, CursorHandle, Handle, LocationHandle, MeshHandle, SegmentHandle,
};
use crate::status::{Status, status};
use crate::storage::with;

/// A place along a segment runs from 0 at its start to this at its end, which is 2^62.
pub const TINPACK_ALONG_END: i64 = 4611686018427387904;

/// A place on a segment.
#[repr(C)]
pub struct Station {
    /// How far along it is: see `tinpack_along`.
    along: i64,
    /// Its triangle and weights, for `tinpack_interpolate` and `tinpack_location_face`.
    location: LocationHandle,
}

/// A part of a segment that lies in one triangle, or else in a hole or outside.
#[repr(C)]
pub struct Stretch {
    from: Station,
    to: Station,
    /// If this is set, the stations have no locations.
    is_gap: bool,
}

/// The answer of `tinpack_highest` or `tinpack_first_contact`.
#[repr(C)]
pub struct Sighting {
    /// The place that was looked for, if it was `found`.
    station: Station,
    /// With TINPACK_GAP, the places along the segment between which the ground is first unknown.
    gap_from: i64,
    gap_to: i64,
    found: bool,
}

/// Takes the next stretch of a segment. Returns whether to go on.
pub type StretchCallback =
    Option<unsafe extern "C" fn(context: *mut c_void, stretch: *const Stretch) -> bool>;

impl Station {
    fn new(along: Along, location: Option<Location>) -> Self {
        Self { along: along.of(TINPACK_ALONG_END), location: LocationHandle::new(location) }
    }
}

/// Runs a query whose sighting goes to `out`.
fn sight(
    out: Option<&mut MaybeUninit<Sighting>>,
    query: impl FnOnce() -> Result<tinpack_core::Sighting, Status>,
) -> Status {
    status(|| {
        let out = out.ok_or(Status::TINPACK_INVALID)?;
        let tinpack_core::Sighting { station, gap, .. } = query()?;
        let ends = gap.map_or([Along::START; 2], |gap| [gap.from, gap.to]);
        let [gap_from, gap_to] = ends.map(|end| end.of(TINPACK_ALONG_END));
        let along = station.map_or(Along::START, |station| station.along);
        let place = Station::new(along, station.map(|station| station.location));
        out.write(Sighting { station: place, gap_from, gap_to, found: station.is_some() });
        gap.map_or(Ok(()), |_| Err(Status::TINPACK_GAP))
    })
}

/// The share of `whole` that lies before a place on a segment, rounded. With the segment's length
/// this is the distance to the place, and with its change in x or y the offset.
#[unsafe(no_mangle)]
pub extern "C" fn tinpack_along(along: i64, whole: i64) -> i64 {
    (i128::from(along).wrapping_mul(whole.into()).wrapping_add(1 << 61) >> 62) as i64
}

/// Makes the segment from (x0, y0) to (x1, y1) over `mesh`. If x is a longitude, it goes the
/// shorter way round.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_segment_init(
    segment: *mut SegmentHandle,
    mesh: *const MeshHandle,
    x0: f64,
    y0: f64,
    x1: f64,
    y1: f64,
) -> Status {
    // SAFETY: the mesh has been through an open function, and the segment is writable.
    status(|| unsafe {
        let ends = with!(Handle::get(mesh)?, |mesh| Ok([mesh.point(x0, y0), mesh.point(x1, y1)]));
        Handle::set(segment, ends)
    })
}

/// As `tinpack_segment_init`, for coordinates / 10^decimals, using no floating point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_segment_init_fixed(
    segment: *mut SegmentHandle,
    mesh: *const MeshHandle,
    x0: i64,
    y0: i64,
    x1: i64,
    y1: i64,
    decimals: i8,
) -> Status {
    // SAFETY: the mesh has been through an open function, and the segment is writable.
    status(|| unsafe {
        let ends = with!(Handle::get(mesh)?, |mesh| {
            Ok([mesh.point_fixed(x0, y0, decimals), mesh.point_fixed(x1, y1, decimals)])
        });
        Handle::set(segment, ends)
    })
}

/// Calls `each` for every stretch of a segment, in order, using no floating point. Each stretch
/// starts where the one before ends. `each` may interpolate on the mesh, but must not use the cursor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_transect(
    cursor: *mut CursorHandle,
    segment: *const SegmentHandle,
    each: StretchCallback,
    context: *mut c_void,
) -> Status {
    // SAFETY: each struct was filled in by this library, and the callback suits the context.
    status(|| unsafe {
        let (&[from, to], each) = (Handle::get(segment)?, each.ok_or(Status::TINPACK_INVALID)?);
        let pass_on = |stretch| {
            let (ends, is_gap) = match stretch {
                tinpack_core::Stretch::Over { from, to } => {
                    ([from, to].map(|end| (end.along, Some(end.location))), false)
                }
                tinpack_core::Stretch::Gap(gap) => ([(gap.from, None), (gap.to, None)], true),
            };
            let [from, to] = ends.map(|(along, location)| Station::new(along, location));
            match each(context, &Stretch { from, to, is_gap }) {
                true => ControlFlow::Continue(()),
                false => ControlFlow::Break(()),
            }
        };
        with!(Handle::get_mut(cursor)?, |cursor| cursor.transect(from, to, pass_on));
        Ok(())
    })
}

/// Finds the first of the places under a segment where a column is greatest, using no floating
/// point. With TINPACK_GAP the sighting is written too, and has the highest of the known ground.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_highest(
    cursor: *mut CursorHandle,
    segment: *const SegmentHandle,
    column: *const ColumnHandle,
    sighting: Option<&mut MaybeUninit<Sighting>>,
) -> Status {
    // SAFETY: each struct was filled in by this library.
    sight(sighting, || unsafe {
        let (&[from, to], column) = (Handle::get(segment)?, Handle::get(column)?);
        Ok(with!(Handle::get_mut(cursor)?, |cursor| cursor.highest(from, to, column)))
    })
}

/// Finds the first place where a line is at or below a column. The line runs over the segment, from
/// one height to the other. It is clear if this gives TINPACK_OK and nothing is `found`. With
/// TINPACK_GAP the sighting is written too, and the ground is unknown somewhere before any contact.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_first_contact(
    cursor: *mut CursorHandle,
    segment: *const SegmentHandle,
    column: *const ColumnHandle,
    from_height: f64,
    to_height: f64,
    sighting: Option<&mut MaybeUninit<Sighting>>,
) -> Status {
    // SAFETY: each struct was filled in by this library.
    sight(sighting, || unsafe {
        let (&[from, to], column) = (Handle::get(segment)?, Handle::get(column)?);
        Ok(with!(Handle::get_mut(cursor)?, |cursor| {
            cursor.first_contact(from, to, column, [from_height, to_height])
        }))
    })
}

/// As `tinpack_first_contact`, for heights / 10^decimals, using no floating point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_first_contact_fixed(
    cursor: *mut CursorHandle,
    segment: *const SegmentHandle,
    column: *const ColumnHandle,
    from_height: i64,
    to_height: i64,
    decimals: i8,
    sighting: Option<&mut MaybeUninit<Sighting>>,
) -> Status {
    // SAFETY: each struct was filled in by this library.
    sight(sighting, || unsafe {
        let (&[from, to], column) = (Handle::get(segment)?, Handle::get(column)?);
        Ok(with!(Handle::get_mut(cursor)?, |cursor| {
            cursor.first_contact_fixed(from, to, column, [from_height, to_height], decimals)
        }))
    })
}
