//! `tinpack_core::optimal`.

use std::fmt::Debug;
use std::hash::Hash;

use tinpack_core::navigation::{Attributes, Navigate};
use tinpack_core::optimal::{Class, Cursor, HalfEdge, Surface};
use tinpack_core::{FaceId, Result, Storage, VertexId};

use super::AutoTraits;

fn cursor_methods<S: Storage, W: AsMut<[u32]>>() {
    let _: fn(Surface<S>, W) -> Result<Cursor<S, W>> = Cursor::<S, W>::new;
    let _: fn(&Cursor<S, W>) -> &Surface<S> = Cursor::<S, W>::surface;
    let _: fn(&mut Cursor<S, W>, HalfEdge) -> Result<FaceId> = Cursor::<S, W>::face_id;
    let _: fn(&mut Cursor<S, W>, FaceId) -> Result<HalfEdge> = Cursor::<S, W>::side;
    let _: fn(&mut Cursor<S, W>, HalfEdge) -> Result<FaceId> = Cursor::<S, W>::neighbor;
    let _: fn(&mut Cursor<S, W>, HalfEdge, HalfEdge) -> Result<bool> = Cursor::<S, W>::same_origin;
    let _: fn(&mut Cursor<S, W>, FaceId, FaceId) -> Result<bool> = Cursor::<S, W>::faces_adjacent;
}

fn cursor_traits<S: Storage + AutoTraits, W: AsMut<[u32]> + AutoTraits>(
    it: Cursor<S, W>,
) -> impl Navigate<Vertex = VertexId, HalfEdge = HalfEdge> + AutoTraits {
    it
}

fn half_edge_traits(
    it: HalfEdge,
) -> impl Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + AutoTraits {
    it
}

fn class_variants(it: Class) {
    match it {
        Class::Triangulation => {}
        Class::ThreeConnected => {}
        _ => {}
    }
}

fn class_traits(it: Class) -> impl Clone + Copy + Debug + PartialEq + Eq + AutoTraits {
    it
}

fn surface_methods<S: Storage>() {
    let _: fn(S) -> Result<Surface<S>> = Surface::<S>::open;
    let _: fn(&Surface<S>) -> Result<()> = Surface::<S>::verify_checksums;
    let _: fn(&Surface<S>) -> Class = Surface::<S>::class;
    let _: fn(&Surface<S>) -> u64 = Surface::<S>::vertex_count;
    let _: fn(&Surface<S>) -> u64 = Surface::<S>::face_count;
    let _: fn(&Surface<S>) -> &Attributes<S> = Surface::<S>::attributes;
    let _: fn(&Surface<S>, usize) -> usize = Surface::<S>::workspace_words;
}

fn surface_traits<S: Clone + Copy + AutoTraits>(it: Surface<S>) -> impl Clone + Copy + AutoTraits {
    it
}
