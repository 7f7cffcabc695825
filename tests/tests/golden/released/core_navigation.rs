//! `tinpack_core::navigation`.

use std::fmt::Debug;

use tinpack_core::navigation::{Attribute, Attributes, Navigate};
use tinpack_core::{FaceId, Result, Storage, VertexId};

use super::AutoTraits;

fn attribute_methods() {
    let _: fn(&Attribute) -> bool = Attribute::on_faces;
    let _: fn(&Attribute) -> f64 = Attribute::step;
}

fn attribute_traits(it: Attribute) -> impl Clone + Copy + Debug + AutoTraits {
    it
}

fn attributes_methods<S: Storage>() {
    let _: fn(&Attributes<S>, VertexId) -> Result<[f64; 3]> = Attributes::<S>::point;
    let _: fn(&Attributes<S>, &str) -> Result<Option<Attribute>> = Attributes::<S>::column;
    let _: fn(&Attributes<S>, VertexId, &Attribute) -> Result<f64> = Attributes::<S>::vertex_value;
    let _: fn(&Attributes<S>, FaceId, &Attribute) -> Result<f64> = Attributes::<S>::face_value;
    let _: fn(&Attributes<S>, FaceId) -> Result<Option<u64>> = Attributes::<S>::source_face;
}

fn attributes_methods_2<'a>() {
    let _: fn(&Attributes<&'a [u8]>) -> Result<Option<&'a str>> = Attributes::<&'a [u8]>::crs;
    let _: fn(&Attributes<&'a [u8]>, usize) -> Result<Option<&'a str>> =
        Attributes::<&'a [u8]>::column_name;
}

fn attributes_traits<S: Clone + Copy + AutoTraits>(
    it: Attributes<S>,
) -> impl Clone + Copy + AutoTraits {
    it
}

fn navigate_vertex_type<T: Navigate>(it: T::Vertex) -> impl Copy + Ord + Debug {
    it
}

fn navigate_half_edge_type<T: Navigate>(it: T::HalfEdge) -> impl Copy + Ord + Debug {
    it
}

fn navigate_for_each_side<T: Navigate>(
    it: &mut T,
    first: T::HalfEdge,
    visit: impl FnMut(&mut T, T::HalfEdge) -> Result<()>,
) -> Result<()> {
    T::for_each_side(it, first, visit)
}

fn navigate_for_each_spoke<T: Navigate>(
    it: &mut T,
    vertex: T::Vertex,
    visit: impl FnMut(&mut T, T::Vertex, Option<T::HalfEdge>) -> Result<()>,
) -> Result<()> {
    T::for_each_spoke(it, vertex, visit)
}

fn navigate_for_each_vertex<T: Navigate>(
    it: &mut T,
    visit: impl FnMut(&mut T, T::Vertex) -> Result<()>,
) -> Result<()> {
    T::for_each_vertex(it, visit)
}

fn navigate_for_each_face<T: Navigate>(
    it: &mut T,
    visit: impl FnMut(&mut T, T::HalfEdge) -> Result<()>,
) -> Result<()> {
    T::for_each_face(it, visit)
}

fn navigate<T: Navigate>() {
    let _: fn(&T) -> u64 = T::vertex_count;
    let _: fn(&T) -> u64 = T::face_count;
    let _: fn(&mut T, VertexId) -> Result<T::Vertex> = T::vertex_by_id;
    let _: fn(&mut T, T::Vertex) -> Result<VertexId> = T::id_of;
    let _: fn(&mut T, T::Vertex) -> Result<[f64; 3]> = T::point;
    let _: fn(&mut T, T::Vertex) -> Result<T::HalfEdge> = T::leaving;
    let _: fn(&mut T, T::HalfEdge) -> Result<T::Vertex> = T::origin;
    let _: fn(&mut T, T::HalfEdge) -> Result<T::HalfEdge> = T::next;
    let _: fn(&mut T, T::HalfEdge) -> Result<T::HalfEdge> = T::previous;
    let _: fn(&mut T, T::HalfEdge) -> Result<Option<T::HalfEdge>> = T::opposite;
    let _: fn(&mut T, T::HalfEdge) -> Result<T::Vertex> = T::destination;
    let _: fn(&mut T, T::HalfEdge) -> Result<T::HalfEdge> = T::face;
    let _: fn(&mut T, T::Vertex) -> Result<u64> = T::degree;
    let _: fn(&mut T, T::Vertex, T::Vertex) -> Result<bool> = T::adjacent;
}

fn navigate_supertraits(it: impl Navigate) -> impl Sized {
    it
}

#[derive(Clone, Copy)]
struct OwnNavigate;

impl Navigate for OwnNavigate {
    type Vertex = u32;
    type HalfEdge = u32;
    fn vertex_count(&self) -> u64 {
        unimplemented!()
    }
    fn face_count(&self) -> u64 {
        unimplemented!()
    }
    fn vertex_by_id(&mut self, _: VertexId) -> Result<Self::Vertex> {
        unimplemented!()
    }
    fn id_of(&mut self, _: Self::Vertex) -> Result<VertexId> {
        unimplemented!()
    }
    fn point(&mut self, _: Self::Vertex) -> Result<[f64; 3]> {
        unimplemented!()
    }
    fn leaving(&mut self, _: Self::Vertex) -> Result<Self::HalfEdge> {
        unimplemented!()
    }
    fn origin(&mut self, _: Self::HalfEdge) -> Result<Self::Vertex> {
        unimplemented!()
    }
    fn next(&mut self, _: Self::HalfEdge) -> Result<Self::HalfEdge> {
        unimplemented!()
    }
    fn previous(&mut self, _: Self::HalfEdge) -> Result<Self::HalfEdge> {
        unimplemented!()
    }
    fn opposite(&mut self, _: Self::HalfEdge) -> Result<Option<Self::HalfEdge>> {
        unimplemented!()
    }
    fn for_each_face(
        &mut self,
        _: impl FnMut(&mut Self, Self::HalfEdge) -> Result<()>,
    ) -> Result<()> {
        unimplemented!()
    }
}
