//! The queries of a geofence. The build script compiles this file for the host too.

use tinpack_core::{Map, Result, Storage};

use crate::answers::DECIMALS;

/// The country under a fix, and the first bytes of its name.
#[inline(never)]
pub fn country(map: &Map<&[u8]>, [x, y]: [i32; 2]) -> Result<Option<[u64; 2]>> {
    let Some(feature) = map.locate(map.point_fixed(x.into(), y.into(), DECIMALS))? else {
        return Ok(None);
    };
    let name = map.label(feature)?.unwrap_or_default().as_bytes();
    Ok(Some([feature.0, name.first_chunk().map_or(0, |start| u32::from_le_bytes(*start).into())]))
}

/// The nearest border within a tenth of a degree, and its distance in 1e-7 degrees.
#[inline(never)]
pub fn margin<S: Storage>(map: &Map<S>, [x, y]: [i32; 2]) -> Result<Option<[u64; 2]>> {
    let point = map.point_fixed(x.into(), y.into(), DECIMALS);
    let border = map.nearest_border_fixed(point, 1_000_000, DECIMALS)?;
    Ok(border.map(|border| [border.segment.0, border.distance as u64]))
}
