//! `tinpack_core::implicit`.

use std::fmt::Debug;

use tinpack_core::implicit::{Column, Fields, Hit, Implicit, Integer, Triangle, Workspace};
use tinpack_core::{Direction, FaceId, Kind, Point, Result, SegmentId, Storage, VertexId};

use super::AutoTraits;

fn column_methods() {
    let _: fn(&Column) -> f64 = Column::step;
}

fn column_traits(it: Column) -> impl Clone + Copy + Debug + PartialEq + AutoTraits {
    it
}

const fn workspace_new() -> Workspace {
    Workspace::new()
}

fn workspace_traits(it: Workspace) -> impl Clone + Default + AutoTraits {
    it
}

fn triangle_methods() {
    let _: fn(&Triangle) -> [VertexId; 3] = Triangle::vertices;
    let _: fn(&Triangle) -> [f64; 3] = Triangle::weights;
    let _: fn(&Triangle) -> [u64; 3] = Triangle::weights_fixed;
}

fn triangle_traits(it: Triangle) -> impl Clone + Copy + Debug + PartialEq + Eq + AutoTraits {
    it
}

fn fields_fields(it: Fields) {
    let Fields { wide, columns, wide_columns } = it;
    let _: bool = wide;
    let _: u8 = columns;
    let _: bool = wide_columns;
}

fn fields_traits(it: Fields) -> impl Clone + Copy + Debug + Default + PartialEq + Eq + AutoTraits {
    it
}

fn hit_fields(it: Hit) {
    let Hit { segment, .. } = it;
    let _: SegmentId = segment;
}

fn hit_methods() {
    let _: fn(&Hit) -> f64 = Hit::y;
    let _: fn(&Hit, i8) -> Result<i64> = Hit::y_fixed;
}

fn hit_traits(it: Hit) -> impl Clone + Copy + Debug + PartialEq + AutoTraits {
    it
}

fn implicit_from_points<'a, T: Integer, const N: usize>(
    kind: Kind,
    points: &'a [[T; N]],
) -> Result<Implicit<&'a [u8]>> {
    Implicit::<&'a [u8]>::from_points::<T, N>(kind, points)
}

fn implicit_methods<S: Storage>() {
    let _: fn(&Implicit<S>, &str) -> Result<Option<Column>> = Implicit::<S>::column;
    let _: fn(&Implicit<S>, u8) -> Result<Option<Column>> = Implicit::<S>::column_at;
    let _: fn(&Implicit<S>, Point, &mut Workspace) -> Result<Option<Triangle>> =
        Implicit::<S>::locate;
    let _: fn(&Implicit<S>, &Triangle, &mut Workspace) -> Result<FaceId> = Implicit::<S>::face_id;
    let _: fn(&Implicit<S>, VertexId, &Column) -> Result<f64> = Implicit::<S>::vertex_value;
    let _: fn(&Implicit<S>, &Triangle, &Column) -> Result<f64> = Implicit::<S>::interpolate;
    let _: fn(&Implicit<S>, &Triangle, &Column, i8) -> Result<i64> =
        Implicit::<S>::interpolate_fixed;
    let _: fn(&Implicit<S>, Point, &mut Workspace) -> Result<Option<FaceId>> =
        Implicit::<S>::region;
    let _: fn(&Implicit<S>, Point, &mut Workspace) -> Result<bool> = Implicit::<S>::contains;
    let _: fn(&Implicit<S>, Point, Direction, &mut Workspace) -> Result<Option<Hit>> =
        Implicit::<S>::shoot;
    let _: fn(&Implicit<S>, SegmentId) -> Result<[[f64; 2]; 2]> = Implicit::<S>::segment;
    let _: fn(S) -> Result<Implicit<S>> = Implicit::<S>::open;
    let _: fn(Kind, S, u64, Fields) -> Result<Implicit<S>> = Implicit::<S>::from_records;
    let _: fn(&Implicit<S>) -> Kind = Implicit::<S>::kind;
    let _: fn(&Implicit<S>) -> u64 = Implicit::<S>::record_count;
    let _: fn(&Implicit<S>) -> Fields = Implicit::<S>::fields;
    let _: fn(&Implicit<S>, f64, f64) -> Point = Implicit::<S>::point;
    let _: fn(&Implicit<S>, i64, i64, i8) -> Point = Implicit::<S>::point_fixed;
    let _: fn(&Implicit<S>, VertexId) -> Result<[f64; 2]> = Implicit::<S>::position;
    let _: fn(&Implicit<S>) -> Result<()> = Implicit::<S>::verify_checksums;
}

fn implicit_traits<S: Clone + Copy + AutoTraits>(
    it: Implicit<S>,
) -> impl Clone + Copy + AutoTraits {
    it
}

fn integer_impl_1(it: i32) -> impl Integer {
    it
}

fn integer_impl_2(it: i64) -> impl Integer {
    it
}
