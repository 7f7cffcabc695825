//! Every query of a map.

use core::hint::black_box;

use tinpack_core::{Hit, Map, MapColumn, Storage};

use crate::{any, drain};

pub fn api<S: Storage>() {
    let (map, mapped, hit) = any::<(Map<S>, Map<&[u8]>, Hit)>();
    keep!(Map::open(any::<S>()), map.verify_checksums(), map.kind(), map.feature_count());
    keep!(map.sizes(), map.worst_case(), map.step(), map.bounds());
    keep!(map.point(any(), any()), map.point_fixed(any(), any(), any()));
    keep!(map.locate(any()), map.contains(any(), any()), map.shoot(any(), any()));
    keep!(map.nearest_border(any(), any()), map.nearest_border_of(any(), any(), any()));
    keep!(map.nearest_border_fixed(any(), any(), any()));
    keep!(map.nearest_border_of_fixed(any(), any(), any(), any()));
    keep!(map.is_lonlat(), map.nearest_border_on_ground(any(), any(), any()));
    keep!(map.nearest_border_of_on_ground(any(), any(), any(), any()));
    keep!(map.column(any()), map.value(any(), any()), map.value_fixed(any(), any(), any()));
    keep!(any::<MapColumn>().step());
    drain(map.columns());
    keep!(map.source_id(any()), map.read_label(any(), any()));
    keep!(mapped.label(any()), mapped.label_name(), mapped.crs(), hit.y(), hit.y_fixed(any()));
    drain(map.locate_all(any()));
}
