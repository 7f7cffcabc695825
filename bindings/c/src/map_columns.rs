//! The numbers that a map keeps for each feature.

use core::ffi::c_char;
use core::mem::MaybeUninit;

use tinpack_core::FeatureId;

use crate::handles::{self, Handle, MapColumnHandle, MapHandle};
use crate::status::{Status, answer, status};
use crate::storage::with;

/// Finds the map's column whose name is the string `name`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_map_find_column(
    map: *const MapHandle,
    name: *const c_char,
    column: *mut MapColumnHandle,
) -> Status {
    // SAFETY: the map has been through an open function, and the name ends in a zero.
    status(|| unsafe {
        let name = handles::name(name)?;
        let found = with!(Handle::get(map)?, |map| map.column(name));
        Handle::set(column, found.ok_or(Status::TINPACK_NO_COLUMN)?)
    })
}

/// A feature's value in a column, or TINPACK_NO_VALUE if it has none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_map_value(
    map: *const MapHandle,
    feature: u64,
    column: *const MapColumnHandle,
    value: Option<&mut MaybeUninit<f64>>,
) -> Status {
    // SAFETY: each struct was filled in by this library.
    answer(value, || unsafe {
        let column = Handle::get(column)?;
        let value = with!(Handle::get(map)?, |map| map.value(FeatureId(feature), column));
        value.ok_or(Status::TINPACK_NO_VALUE)
    })
}

/// As `tinpack_map_value`, times 10^decimals and rounded, using no floating point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tinpack_map_value_fixed(
    map: *const MapHandle,
    feature: u64,
    column: *const MapColumnHandle,
    decimals: i8,
    value: Option<&mut MaybeUninit<i64>>,
) -> Status {
    // SAFETY: each struct was filled in by this library.
    answer(value, || unsafe {
        let (feature, column) = (FeatureId(feature), Handle::get(column)?);
        let value = with!(Handle::get(map)?, |map| map.value_fixed(feature, column, decimals));
        value.ok_or(Status::TINPACK_NO_VALUE)
    })
}
