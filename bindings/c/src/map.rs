//! A map: which features hold a point, and their labels.

use core::ffi::c_char;
use core::mem::MaybeUninit;

use tinpack_core::{FeatureId, Map, Point, Storage};

use crate::handles::{Handle, MapHandle, lent};
use crate::status::{Status, answer, status};
use crate::storage::with;

/// As `tinpack_verify`, for a map.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_map_verify(map: *const MapHandle) -> Status {
    status(|| {
        // SAFETY: a map has been through an open function.
        with!(unsafe { Handle::get(map) }?, |map| map.verify_checksums());
        Ok(())
    })
}

/// The number of features. Their ids count from 0, in the order of the input.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_map_feature_count(
    map: *const MapHandle,
    count: Option<&mut MaybeUninit<u64>>,
) -> Status {
    // SAFETY: a map has been through an open function.
    answer(count, || Ok(with!(unsafe { Handle::get(map) }?, |map| Ok(map.feature_count()))))
}

/// Finds the first feature that holds (x, y), or gives TINPACK_OUTSIDE. A feature holds its border.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_map_locate(
    map: *const MapHandle,
    x: f64,
    y: f64,
    feature: Option<&mut MaybeUninit<u64>>,
) -> Status {
    answer(feature, || {
        // SAFETY: a map has been through an open function.
        let found = with!(unsafe { Handle::get(map) }?, |map| map.locate(map.point(x, y)));
        Ok(found.ok_or(Status::TINPACK_OUTSIDE)?.0)
    })
}

/// As `tinpack_map_locate`, at (x, y) / 10^decimals, using no floating point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_map_locate_fixed(
    map: *const MapHandle,
    x: i64,
    y: i64,
    decimals: i8,
    feature: Option<&mut MaybeUninit<u64>>,
) -> Status {
    answer(feature, || {
        // SAFETY: a map has been through an open function.
        let map = unsafe { Handle::get(map) }?;
        let found = with!(map, |map| map.locate(map.point_fixed(x, y, decimals)));
        Ok(found.ok_or(Status::TINPACK_OUTSIDE)?.0)
    })
}

/// Puts the features that hold a point in `features`, and counts them.
fn gather<S: Storage>(
    map: &Map<S>,
    point: Point,
    features: &mut [u64],
) -> tinpack_core::Result<usize> {
    map.locate_all(point).try_fold(0usize, |count, feature| {
        *features.get_mut(count).ok_or(tinpack_core::Error::Workspace)? = feature?.0;
        Ok(count.wrapping_add(1))
    })
}

/// Puts every feature that holds (x, y) in `features`, in order, and gives their number, which may
/// be 0. With more than `capacity` it gives TINPACK_TOO_SMALL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_map_locate_all(
    map: *const MapHandle,
    x: f64,
    y: f64,
    features: *mut u64,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> Status {
    // SAFETY: the map has been through an open function, and `features` has this capacity.
    answer(count, || unsafe {
        let features = lent(features, capacity)?;
        Ok(with!(Handle::get(map)?, |map| gather(map, map.point(x, y), features)))
    })
}

/// As `tinpack_map_locate_all`, at (x, y) / 10^decimals, using no floating point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_map_locate_all_fixed(
    map: *const MapHandle,
    x: i64,
    y: i64,
    decimals: i8,
    features: *mut u64,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> Status {
    // SAFETY: the map has been through an open function, and `features` has this capacity.
    answer(count, || unsafe {
        let features = lent(features, capacity)?;
        Ok(with!(Handle::get(map)?, |map| gather(map, map.point_fixed(x, y, decimals), features)))
    })
}

/// Gives TINPACK_OK if `feature` holds (x, y), whatever else does, and TINPACK_OUTSIDE if not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_map_contains(
    map: *const MapHandle,
    feature: u64,
    x: f64,
    y: f64,
) -> Status {
    status(|| {
        // SAFETY: a map has been through an open function.
        let map = unsafe { Handle::get(map) }?;
        let inside = with!(map, |map| map.contains(FeatureId(feature), map.point(x, y)));
        inside.then_some(()).ok_or(Status::TINPACK_OUTSIDE)
    })
}

/// As `tinpack_map_contains`, at (x, y) / 10^decimals, using no floating point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_map_contains_fixed(
    map: *const MapHandle,
    feature: u64,
    x: i64,
    y: i64,
    decimals: i8,
) -> Status {
    status(|| {
        // SAFETY: a map has been through an open function.
        let inside = with!(unsafe { Handle::get(map) }?, |map| {
            map.contains(FeatureId(feature), map.point_fixed(x, y, decimals))
        });
        inside.then_some(()).ok_or(Status::TINPACK_OUTSIDE)
    })
}

/// Copies a feature's label into the `size` bytes at `label`, as UTF-8 that ends in a zero. It gives
/// TINPACK_TOO_SMALL if that does not fit, and TINPACK_NO_VALUE if the map has no labels.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_map_label(
    map: *const MapHandle,
    feature: u64,
    label: *mut c_char,
    size: usize,
) -> Status {
    // SAFETY: the map has been through an open function, and `label` has this size.
    status(|| unsafe {
        // The buffer comes zeroed, and its last byte is left so.
        let (_, room) =
            lent(label.cast(), size)?.split_last_mut().ok_or(Status::TINPACK_TOO_SMALL)?;
        let found = with!(Handle::get(map)?, |map| {
            Ok(map.read_label(FeatureId(feature), room)?.map(drop))
        });
        found.ok_or(Status::TINPACK_NO_VALUE)
    })
}

/// A feature's position in its own source, or TINPACK_NO_VALUE if the map kept no ids.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_map_source_id(
    map: *const MapHandle,
    feature: u64,
    id: Option<&mut MaybeUninit<u64>>,
) -> Status {
    answer(id, || {
        // SAFETY: a map has been through an open function.
        let id = with!(unsafe { Handle::get(map) }?, |map| map.source_id(FeatureId(feature)));
        id.ok_or(Status::TINPACK_NO_VALUE)
    })
}
