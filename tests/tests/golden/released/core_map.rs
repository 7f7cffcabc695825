//! `tinpack_core`: maps.

use std::fmt::Debug;
use std::hash::Hash;

use tinpack_core::{
    Border, Direction, FeatureId, Hit, Kind, Map, Point, Result, SegmentId, Sizes, Storage, Work,
};

use super::AutoTraits;

fn border_fields(it: Border) {
    let Border { segment, feature, distance_squared, .. } = it;
    let _: SegmentId = segment;
    let _: FeatureId = feature;
    let _: f64 = distance_squared;
}

fn border_traits(it: Border) -> impl Clone + Copy + Debug + PartialEq + AutoTraits {
    it
}

fn direction_variants(it: Direction) {
    match it {
        Direction::Up => {}
        Direction::Down => {}
    }
}

const _: () = assert!(Direction::Up as i64 == 0);
const _: () = assert!(Direction::Down as i64 == 1);

fn direction_traits(it: Direction) -> impl Clone + Copy + Debug + PartialEq + Eq + AutoTraits {
    it
}

fn hit_fields(it: Hit) {
    let Hit { segment, feature, .. } = it;
    let _: SegmentId = segment;
    let _: FeatureId = feature;
}

fn hit_methods() {
    let _: fn(&Hit) -> f64 = Hit::y;
    let _: fn(&Hit, i8) -> Result<i64> = Hit::y_fixed;
}

fn hit_traits(it: Hit) -> impl Clone + Copy + Debug + PartialEq + AutoTraits {
    it
}

fn feature_id_fields(it: FeatureId) {
    let FeatureId(field_0) = it;
    let _: u64 = field_0;
}

fn feature_id_traits(
    it: FeatureId,
) -> impl Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + AutoTraits {
    it
}

fn map_read_label<'b, S: Storage>(
    it: &Map<S>,
    feature: FeatureId,
    buffer: &'b mut [u8],
) -> Result<Option<&'b str>> {
    Map::<S>::read_label(it, feature, buffer)
}

fn map_locate_all<S: Storage>(
    it: &Map<S>,
    point: Point,
) -> impl Iterator<Item = Result<FeatureId>> {
    Map::<S>::locate_all(it, point)
}

fn map_methods<S: Storage>() {
    let _: fn(&Map<S>, FeatureId) -> Result<Option<u64>> = Map::<S>::source_id;
    let _: fn(&Map<S>, Point) -> Result<Option<FeatureId>> = Map::<S>::locate;
    let _: fn(&Map<S>, FeatureId, Point) -> Result<bool> = Map::<S>::contains;
    let _: fn(&Map<S>, Point, f64) -> Result<Option<Border>> = Map::<S>::nearest_border;
    let _: fn(&Map<S>, FeatureId, Point, f64) -> Result<Option<Border>> =
        Map::<S>::nearest_border_of;
    let _: fn(&Map<S>, Point, Direction) -> Result<Option<Hit>> = Map::<S>::shoot;
    let _: fn(S) -> Result<Map<S>> = Map::<S>::open;
    let _: fn(&Map<S>) -> Result<()> = Map::<S>::verify_checksums;
    let _: fn(&Map<S>) -> Kind = Map::<S>::kind;
    let _: fn(&Map<S>) -> u64 = Map::<S>::feature_count;
    let _: fn(&Map<S>) -> Result<Sizes> = Map::<S>::sizes;
    let _: fn(&Map<S>) -> Result<Work> = Map::<S>::worst_case;
    let _: fn(&Map<S>) -> f64 = Map::<S>::step;
    let _: fn(&Map<S>) -> Result<[[f64; 2]; 2]> = Map::<S>::bounds;
    let _: fn(&Map<S>, f64, f64) -> Point = Map::<S>::point;
    let _: fn(&Map<S>, i64, i64, i8) -> Point = Map::<S>::point_fixed;
}

fn map_methods_2<'a>() {
    let _: fn(&Map<&'a [u8]>, FeatureId) -> Result<Option<&'a str>> = Map::<&'a [u8]>::label;
    let _: fn(&Map<&'a [u8]>) -> Result<Option<&'a str>> = Map::<&'a [u8]>::crs;
    let _: fn(&Map<&'a [u8]>) -> Result<Option<&'a str>> = Map::<&'a [u8]>::label_name;
}

fn map_traits<S: Clone + Copy + AutoTraits>(it: Map<S>) -> impl Clone + Copy + AutoTraits {
    it
}

fn segment_id_fields(it: SegmentId) {
    let SegmentId(field_0) = it;
    let _: u64 = field_0;
}

fn segment_id_traits(
    it: SegmentId,
) -> impl Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + AutoTraits {
    it
}
