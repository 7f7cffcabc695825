//! `tinpack_core`: meshes and their cursors.

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::ControlFlow;

use tinpack_core::navigation::Navigate;
use tinpack_core::{
    Column, Cursor, Face, FaceId, Kind, Location, Mesh, Nearest, Point, Result, Sizes, Spoke,
    Storage, Vertex, VertexId, Work,
};

use super::AutoTraits;

fn mesh_columns<S: Storage>(it: &Mesh<S>) -> impl Iterator<Item = Result<Column>> + use<S> {
    Mesh::<S>::columns(it)
}

fn mesh_faces<S: Storage>(it: &Mesh<S>) -> impl Iterator<Item = Result<Face>> + use<S> {
    Mesh::<S>::faces(it)
}

fn mesh_vertices<S: Storage>(it: &Mesh<S>) -> impl Iterator<Item = Result<Vertex>> + use<S> {
    Mesh::<S>::vertices(it)
}

fn mesh_methods<S: Storage>() {
    let _: fn(&Mesh<S>, &str) -> Result<Option<Column>> = Mesh::<S>::column;
    let _: fn(&Mesh<S>, Vertex, &Column) -> Result<f64> = Mesh::<S>::vertex_value;
    let _: fn(&Mesh<S>, Face, &Column) -> Result<f64> = Mesh::<S>::face_value;
    let _: fn(&Mesh<S>, Face) -> Result<Option<u64>> = Mesh::<S>::source_face;
    let _: fn(&Mesh<S>, Vertex) -> Result<Option<u64>> = Mesh::<S>::source_vertex;
    let _: fn(&Mesh<S>, &Location, &Column) -> Result<f64> = Mesh::<S>::interpolate;
    let _: fn(&Mesh<S>, &Location, &Column, i8) -> Result<i64> = Mesh::<S>::interpolate_fixed;
    let _: fn(&Mesh<S>, usize) -> usize = Mesh::<S>::workspace_words;
    let _: fn(&Mesh<S>, Face) -> Result<FaceId> = Mesh::<S>::face_id;
    let _: fn(&Mesh<S>, Vertex) -> Result<VertexId> = Mesh::<S>::vertex_id;
    let _: fn(&Mesh<S>, FaceId) -> Result<Face> = Mesh::<S>::face;
    let _: fn(&Mesh<S>, VertexId) -> Result<Vertex> = Mesh::<S>::vertex;
    let _: fn(S) -> Result<Mesh<S>> = Mesh::<S>::open;
    let _: fn(&Mesh<S>) -> Result<()> = Mesh::<S>::verify_checksums;
    let _: fn(&Mesh<S>) -> Kind = Mesh::<S>::kind;
    let _: fn(&Mesh<S>) -> bool = Mesh::<S>::is_lonlat;
    let _: fn(&Mesh<S>) -> u64 = Mesh::<S>::face_count;
    let _: fn(&Mesh<S>) -> u64 = Mesh::<S>::vertex_count;
    let _: fn(&Mesh<S>) -> Result<Sizes> = Mesh::<S>::sizes;
    let _: fn(&Mesh<S>) -> Result<Work> = Mesh::<S>::worst_case;
    let _: fn(&Mesh<S>) -> f64 = Mesh::<S>::step;
    let _: fn(&Mesh<S>) -> Result<[[f64; 2]; 2]> = Mesh::<S>::bounds;
    let _: fn(&Mesh<S>, f64, f64) -> Point = Mesh::<S>::point;
    let _: fn(&Mesh<S>, i64, i64, i8) -> Point = Mesh::<S>::point_fixed;
}

fn mesh_methods_2<'a>() {
    let _: fn(&Mesh<&'a [u8]>) -> Result<Option<&'a str>> = Mesh::<&'a [u8]>::crs;
    let _: fn(&Mesh<&'a [u8]>, &Column) -> Result<&'a str> = Mesh::<&'a [u8]>::column_name;
}

fn mesh_traits<S: Clone + Copy + AutoTraits>(it: Mesh<S>) -> impl Clone + Copy + AutoTraits {
    it
}

fn column_methods() {
    let _: fn(&Column) -> bool = Column::on_faces;
    let _: fn(&Column) -> f64 = Column::step;
}

fn column_traits(it: Column) -> impl Clone + Copy + Debug + PartialEq + AutoTraits {
    it
}

fn cursor_faces_in_box<S: Storage, W: AsMut<[u32]>>(
    it: &mut Cursor<S, W>,
    min: Point,
    max: Point,
    each: impl FnMut(Face, FaceId) -> ControlFlow<()>,
) -> Result<()> {
    Cursor::<S, W>::faces_in_box(it, min, max, each)
}

fn cursor_ring<S: Storage, W: AsMut<[u32]>>(
    it: &mut Cursor<S, W>,
    vertex: Vertex,
) -> impl Iterator<Item = Result<Spoke>> {
    Cursor::<S, W>::ring(it, vertex)
}

fn cursor_methods<S: Storage, W: AsMut<[u32]>>() {
    let _: fn(Mesh<S>, W) -> Result<Cursor<S, W>> = Cursor::<S, W>::new;
    let _: fn(&Cursor<S, W>) -> &Mesh<S> = Cursor::<S, W>::mesh;
    let _: fn(&Cursor<S, W>) -> Work = Cursor::<S, W>::last_work;
    let _: fn(&mut Cursor<S, W>, Point) -> Result<Option<Location>> = Cursor::<S, W>::locate;
    let _: fn(&mut Cursor<S, W>, Vertex) -> Result<Face> = Cursor::<S, W>::triangle;
    let _: fn(&mut Cursor<S, W>, Face, usize) -> Result<Vertex> = Cursor::<S, W>::vertex;
    let _: fn(&mut Cursor<S, W>, Face) -> Result<[Vertex; 3]> = Cursor::<S, W>::vertices;
    let _: fn(&mut Cursor<S, W>, Face, Vertex) -> Result<Option<usize>> = Cursor::<S, W>::index;
    let _: fn(&mut Cursor<S, W>, Face, Vertex) -> Result<Option<Face>> = Cursor::<S, W>::neighbor;
    let _: fn(&mut Cursor<S, W>, Face, usize) -> Result<Option<Face>> = Cursor::<S, W>::across;
    let _: fn(&mut Cursor<S, W>, Face, usize) -> Result<bool> = Cursor::<S, W>::is_boundary_edge;
    let _: fn(&mut Cursor<S, W>, Vertex) -> Result<[f64; 2]> = Cursor::<S, W>::position;
    let _: fn(&mut Cursor<S, W>, Point, f64) -> Result<Option<Nearest>> = Cursor::<S, W>::nearest;
    let _: fn(&mut Cursor<S, W>, Vertex) -> Result<u64> = Cursor::<S, W>::degree;
    let _: fn(&mut Cursor<S, W>, Vertex) -> Result<bool> = Cursor::<S, W>::is_boundary_vertex;
    let _: fn(&mut Cursor<S, W>, Vertex, Vertex) -> Result<bool> = Cursor::<S, W>::adjacent;
}

fn cursor_traits<S: Storage + AutoTraits, W: AsMut<[u32]> + AutoTraits>(
    it: Cursor<S, W>,
) -> impl Navigate<Vertex = Vertex, HalfEdge = (Face, usize)> + AutoTraits {
    it
}

fn work_fields(it: Work) {
    let Work { comparisons, pieces, .. } = it;
    let _: u32 = comparisons;
    let _: u32 = pieces;
}

fn work_traits(it: Work) -> impl Clone + Copy + Debug + Default + PartialEq + Eq + AutoTraits {
    it
}

fn face_traits(
    it: Face,
) -> impl Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + AutoTraits {
    it
}

fn face_id_fields(it: FaceId) {
    let FaceId(field_0) = it;
    let _: u64 = field_0;
}

fn face_id_traits(
    it: FaceId,
) -> impl Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + AutoTraits {
    it
}

fn vertex_traits(
    it: Vertex,
) -> impl Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + AutoTraits {
    it
}

fn vertex_id_fields(it: VertexId) {
    let VertexId(field_0) = it;
    let _: u64 = field_0;
}

fn vertex_id_traits(
    it: VertexId,
) -> impl Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + AutoTraits {
    it
}

fn location_methods() {
    let _: fn(&Location) -> Face = Location::face;
    let _: fn(&Location) -> FaceId = Location::face_id;
    let _: fn(&Location) -> [f64; 3] = Location::weights;
    let _: fn(&Location) -> [u64; 3] = Location::weights_fixed;
}

fn location_traits(it: Location) -> impl Clone + Copy + Debug + PartialEq + Eq + AutoTraits {
    it
}

fn nearest_fields(it: Nearest) {
    let Nearest { location, distance_squared, .. } = it;
    let _: Location = location;
    let _: f64 = distance_squared;
}

fn nearest_traits(it: Nearest) -> impl Clone + Copy + Debug + PartialEq + AutoTraits {
    it
}

fn spoke_fields(it: Spoke) {
    let Spoke { to, face, .. } = it;
    let _: Vertex = to;
    let _: Option<Face> = face;
}

fn spoke_traits(it: Spoke) -> impl Clone + Copy + Debug + PartialEq + Eq + AutoTraits {
    it
}
