//! A geofence's margin: how far a point is from the nearest border of a map.

use core::mem::MaybeUninit;

use tinpack_core::FeatureId;

use crate::handles::{Handle, MapHandle};
use crate::status::{Status, answer};
use crate::storage::with;

/// In place of a feature, this asks for the nearest border of any.
pub const TINPACK_ANY_FEATURE: u64 = u64::MAX;

/// The border or the line that is closest to a point.
#[repr(C)]
pub struct Border {
    /// The feature that was asked for, or else the first that has this border.
    feature: u64,
    /// The distance to it.
    distance: f64,
}

/// As `tinpack_border`, with the distance in the units that its limit was given in.
#[repr(C)]
pub struct FixedBorder {
    feature: u64,
    distance: i64,
}

/// Newton's method, as there is no C library to ask.
fn square_root(square: f64) -> f64 {
    let guess = f64::from_bits((square.to_bits() >> 1).wrapping_add(1023 << 51));
    if square == 0.0 { 0.0 } else { (0..5).fold(guess, |root, _| (root + square / root) / 2.0) }
}

/// Finds the border of `feature` that is closest to (x, y), from inside or outside. It gives
/// TINPACK_OUTSIDE if none is within `max_distance`, which is in the units of x and y.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_map_margin(
    map: *const MapHandle,
    feature: u64,
    x: f64,
    y: f64,
    max_distance: f64,
    border: Option<&mut MaybeUninit<Border>>,
) -> Status {
    answer(border, || {
        // SAFETY: a map has been through an open function.
        let found = with!(unsafe { Handle::get(map) }?, |map| match (feature, map.point(x, y)) {
            (TINPACK_ANY_FEATURE, point) => map.nearest_border(point, max_distance),
            (_, point) => map.nearest_border_of(FeatureId(feature), point, max_distance),
        });
        let found = found.ok_or(Status::TINPACK_OUTSIDE)?;
        Ok(Border { feature: found.feature.0, distance: square_root(found.distance_squared) })
    })
}

/// As `tinpack_map_margin`, using no floating point. x, y and both distances count in 10^-decimals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_map_margin_fixed(
    map: *const MapHandle,
    feature: u64,
    x: i64,
    y: i64,
    max_distance: i64,
    decimals: i8,
    border: Option<&mut MaybeUninit<FixedBorder>>,
) -> Status {
    answer(border, || {
        // SAFETY: a map has been through an open function.
        let found = with!(unsafe { Handle::get(map) }?, |map| {
            let point = map.point_fixed(x, y, decimals);
            match feature {
                TINPACK_ANY_FEATURE => map.nearest_border_fixed(point, max_distance, decimals),
                _ => map.nearest_border_of_fixed(FeatureId(feature), point, max_distance, decimals),
            }
        });
        let found = found.ok_or(Status::TINPACK_OUTSIDE)?;
        Ok(FixedBorder { feature: found.feature.0, distance: found.distance })
    })
}

/// As `tinpack_map_margin_fixed`, measured on the ground in a map of longitudes and latitudes. x and
/// y count in 10^-decimals degrees, and both distances in millimetres.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_map_margin_on_ground(
    map: *const MapHandle,
    feature: u64,
    x: i64,
    y: i64,
    decimals: i8,
    max_millimetres: i64,
    border: Option<&mut MaybeUninit<FixedBorder>>,
) -> Status {
    answer(border, || {
        // SAFETY: a map has been through an open function.
        let found = with!(unsafe { Handle::get(map) }?, |map| {
            let point = map.point_fixed(x, y, decimals);
            match feature {
                TINPACK_ANY_FEATURE => map.nearest_border_on_ground(point, max_millimetres, 3),
                _ => map.nearest_border_of_on_ground(FeatureId(feature), point, max_millimetres, 3),
            }
        });
        let found = found.ok_or(Status::TINPACK_OUTSIDE)?;
        Ok(FixedBorder { feature: found.feature.0, distance: found.distance })
    })
}
