//! `tinpack_core::schnyder`.

use std::fmt::Debug;
use std::hash::Hash;

use tinpack_core::navigation::{Attributes, Navigate};
use tinpack_core::schnyder::{Edge, HalfEdge, Table, Variant};
use tinpack_core::{FaceId, Result, Storage, VertexId};

use super::AutoTraits;

fn variant_variants(it: Variant) {
    match it {
        Variant::Six => {}
        Variant::Five => {}
        Variant::Four => {}
        Variant::SixWithTarget => {}
        _ => {}
    }
}

fn variant_traits(it: Variant) -> impl Clone + Copy + Debug + PartialEq + Eq + AutoTraits {
    it
}

fn edge_traits(
    it: Edge,
) -> impl Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + AutoTraits {
    it
}

fn half_edge_methods() {
    let _: fn(HalfEdge) -> Edge = HalfEdge::edge;
}

fn half_edge_traits(
    it: HalfEdge,
) -> impl Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + AutoTraits {
    it
}

fn table_methods<S: Storage>() {
    let _: fn(S) -> Result<Table<S>> = Table::<S>::open;
    let _: fn(&Table<S>) -> Result<()> = Table::<S>::verify_checksums;
    let _: fn(&Table<S>) -> Variant = Table::<S>::variant;
    let _: fn(&Table<S>) -> &Attributes<S> = Table::<S>::attributes;
    let _: fn(&Table<S>, VertexId) -> Result<Edge> = Table::<S>::edge;
    let _: fn(&Table<S>, Edge) -> Result<VertexId> = Table::<S>::source;
    let _: fn(&Table<S>, Edge) -> Result<VertexId> = Table::<S>::target;
    let _: fn(&Table<S>, Edge) -> Result<Option<Edge>> = Table::<S>::left_front;
    let _: fn(&Table<S>, Edge) -> Result<Option<Edge>> = Table::<S>::left_back;
    let _: fn(&Table<S>, Edge) -> Result<Option<Edge>> = Table::<S>::right_front;
    let _: fn(&Table<S>, Edge) -> Result<Option<Edge>> = Table::<S>::right_back;
    let _: fn(&Table<S>, HalfEdge) -> Result<FaceId> = Table::<S>::face_id;
}

fn table_traits<S: Storage + Clone + Copy + AutoTraits>(
    it: Table<S>,
) -> impl Navigate<Vertex = VertexId, HalfEdge = HalfEdge> + Clone + Copy + AutoTraits {
    it
}
