//! Every query of the implicit layout.

use core::hint::black_box;

use tinpack_core::Storage;
use tinpack_core::implicit::{Column, Fields, Hit, Implicit, Triangle, Workspace};

use crate::any;

pub fn api<S: Storage>() {
    let array: &Implicit<S> = any();
    keep!(Implicit::open(any::<S>()), Implicit::from_records(any(), any::<S>(), any(), any()));
    keep!(
        Implicit::from_points::<i32, 3>(any(), any()),
        Implicit::from_points::<i64, 4>(any(), any())
    );
    keep!(array.kind(), array.record_count(), array.fields(), array.verify_checksums());
    keep!(array.point(any(), any()), array.point_fixed(any(), any(), any()), array.position(any()));
    keep!(array.column(any()), array.column_at(any()), array.vertex_value(any(), any()));
    keep!(array.locate(any(), any()), array.face_id(any(), any()));
    keep!(array.interpolate(any(), any()), array.interpolate_fixed(any(), any(), any()));
    keep!(array.region(any(), any()), array.contains(any(), any()));
    keep!(array.shoot(any(), any(), any()), array.segment(any()));
    let (triangle, hit, column, fields) = any::<(Triangle, Hit, Column, Fields)>();
    keep!(triangle.vertices(), triangle.weights(), triangle.weights_fixed());
    keep!(hit.y(), hit.y_fixed(any()));
    keep!(column.step(), fields.bytes(any()), Workspace::new());
}
