//! Every query of the Schnyder layouts, and the navigation trait in every layout.

use core::hint::black_box;

use tinpack_core::navigation::{Attribute, Attributes, Navigate};
use tinpack_core::schnyder::{HalfEdge, Table};
use tinpack_core::{Cursor, Result, Storage, optimal};

use crate::any;

fn visit<N, T>(mesh: &mut N, visited: T) -> Result<()> {
    keep!(mesh, visited);
    any()
}

fn navigate<N: Navigate>(mesh: &mut N) {
    keep!(mesh.vertex_count(), mesh.face_count(), mesh.vertex_by_id(any()), mesh.id_of(any()));
    keep!(mesh.point(any()), mesh.leaving(any()), mesh.origin(any()), mesh.destination(any()));
    keep!(mesh.next(any()), mesh.previous(any()), mesh.opposite(any()), mesh.face(any()));
    keep!(mesh.degree(any()), mesh.adjacent(any(), any()), mesh.for_each_side(any(), visit));
    keep!(mesh.for_each_spoke(any(), |mesh, end, half| visit(mesh, (end, half))));
    keep!(mesh.for_each_vertex(visit), mesh.for_each_face(visit));
}

pub fn api<S: Storage>() {
    let table: &mut Table<S> = any();
    keep!(Table::<S>::open(any()), table.verify_checksums(), table.variant(), table.face_id(any()));
    keep!(table.edge(any()), table.source(any()), table.target(any()), any::<HalfEdge>().edge());
    keep!(table.left_front(any()), table.left_back(any()));
    keep!(table.right_front(any()), table.right_back(any()));
    navigate(table);
    navigate::<Cursor<S, &mut [u32]>>(any());
    navigate::<optimal::Cursor<S, &mut [u32]>>(any());

    let (values, column) = (table.attributes(), any::<Attribute>());
    keep!(values.point(any()), values.column(any()), values.source_face(any()));
    keep!(values.vertex_value(any(), any()), values.face_value(any(), any()));
    let mapped: &Attributes<&[u8]> = any();
    keep!(mapped.crs(), mapped.column_name(any()), column.on_faces(), column.step());
    keep!(column.has_missing());
}
