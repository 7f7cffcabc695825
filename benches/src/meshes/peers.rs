//! The indexes that tinpack is raced against, each set up as well as we know how.

use std::ops::ControlFlow;

use geo_index::rtree::sort::HilbertSort;
use geo_index::rtree::{RTree, RTreeBuilder, RTreeIndex};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, PointDistance, RTreeObject};
use spade::handles::{FaceHandle, FixedVertexHandle};
use spade::{
    ConstrainedDelaunayTriangulation, HasPosition, HierarchyHintGenerator, HintGenerator,
    LastUsedVertexHintGenerator, Point2, PositionInTriangulation, Triangulation,
};
use tinpack_testkit::Plain;

use super::contender::Contender;

type Xy = [f64; 2];
/// A triangle's corners, counter-clockwise, and their heights.
pub type Triangle = ([Xy; 3], [f64; 3]);

/// Twice the area that the point makes with the edge opposite each corner.
#[inline]
fn areas([a, b, c]: &[Xy; 3], [x, y]: Xy) -> [f64; 3] {
    let left =
        |from: &Xy, to: &Xy| (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0]);
    [left(b, c), left(c, a), left(a, b)]
}

/// A plain floating-point test, which is all that the peers' users commonly do.
#[inline]
fn holds(corners: &[Xy; 3], point: Xy) -> bool {
    let [u, v, w] = areas(corners, point);
    (u >= 0.0) & (v >= 0.0) & (w >= 0.0)
}

/// The height of the triangle's plane.
#[inline]
fn plane((corners, [a, b, c]): &Triangle, point: Xy) -> f64 {
    let [u, v, w] = areas(corners, point);
    (u * a + v * b + w * c) / (u + v + w)
}

/// The height, if the triangle holds the point.
#[inline]
pub fn height_in(triangle: &Triangle, point: Xy) -> Option<f64> {
    holds(&triangle.0, point).then(|| plane(triangle, point))
}

fn triangle(mesh: &Plain, face: usize) -> Triangle {
    (mesh.corners(face), mesh.triangles[face].map(|vertex| mesh.heights[vertex as usize]))
}

/// How an index keeps the triangles that it lists by number.
pub trait Triangles {
    fn new(mesh: &Plain) -> Self;

    fn height_in(&self, face: u32, point: Xy) -> Option<f64>;
}

/// Each triangle has its own corners, and their heights lie apart until they are needed.
pub struct Separate(Vec<[Xy; 3]>, Vec<[f64; 3]>);

impl Triangles for Separate {
    fn new(mesh: &Plain) -> Self {
        let (corners, heights) = (0..mesh.triangles.len()).map(|face| triangle(mesh, face)).unzip();
        Self(corners, heights)
    }

    #[inline]
    fn height_in(&self, face: u32, point: Xy) -> Option<f64> {
        let corners = &self.0[face as usize];
        holds(corners, point).then(|| plane(&(*corners, self.1[face as usize]), point))
    }
}

/// Triangles share their vertices, which takes the fewest bytes.
pub struct Shared(Vec<[u32; 3]>, Vec<(Xy, f64)>);

fn vertices(mesh: &Plain) -> Vec<(Xy, f64)> {
    mesh.points.iter().copied().zip(mesh.heights.iter().copied()).collect()
}

#[inline]
fn of_shared(vertices: &[(Xy, f64)], corners: [u32; 3]) -> Triangle {
    let [a, b, c] = corners.map(|vertex| vertices[vertex as usize]);
    ([a.0, b.0, c.0], [a.1, b.1, c.1])
}

impl Triangles for Shared {
    fn new(mesh: &Plain) -> Self {
        Self(mesh.triangles.clone(), vertices(mesh))
    }

    #[inline]
    fn height_in(&self, face: u32, point: Xy) -> Option<f64> {
        height_in(&of_shared(&self.1, self.0[face as usize]), point)
    }
}

/// geo-index: a packed R-tree of boxes, beside the triangles.
pub struct GeoIndex<T>(RTree<f64>, T);

impl<T: Triangles> GeoIndex<T> {
    pub fn new(mesh: &Plain) -> Self {
        let mut builder = RTreeBuilder::new(mesh.triangles.len() as u32);
        for face in 0..mesh.triangles.len() {
            let bounds = AABB::from_points(&mesh.corners(face));
            builder.add(bounds.lower()[0], bounds.lower()[1], bounds.upper()[0], bounds.upper()[1]);
        }
        Self(builder.finish::<HilbertSort>(), T::new(mesh))
    }
}

impl<T: Triangles> Contender for GeoIndex<T> {
    fn height(&mut self, [x, y]: Xy) -> f64 {
        let mut faces = self.0.search(x, y, x, y).into_iter();
        faces.find_map(|face| self.1.height_in(face, [x, y])).unwrap_or(f64::NAN)
    }
}

/// A triangle's corners in a leaf of an rstar tree, with its heights or its number.
pub struct Leaf<T>([Xy; 3], T);

impl<T> RTreeObject for Leaf<T> {
    type Envelope = AABB<Xy>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_points(&self.0)
    }
}

impl<T> PointDistance for Leaf<T> {
    fn distance_2(&self, point: &Xy) -> f64 {
        if holds(&self.0, *point) {
            0.0
        } else {
            tinpack_testkit::oracle::distance_to_rim(self.0, *point).powi(2)
        }
    }

    fn contains_point(&self, point: &Xy) -> bool {
        holds(&self.0, *point)
    }
}

/// rstar: a bulk-loaded R*-tree with the corners and their heights in its leaves.
pub fn rstar(mesh: &Plain) -> rstar::RTree<Leaf<[f64; 3]>> {
    let leaf = |face| Leaf(mesh.corners(face), triangle(mesh, face).1);
    rstar::RTree::bulk_load((0..mesh.triangles.len()).map(leaf).collect())
}

impl Contender for rstar::RTree<Leaf<[f64; 3]>> {
    fn height(&mut self, point: Xy) -> f64 {
        self.locate_at_point_int(&point).map_or(f64::NAN, |leaf| plane(&(leaf.0, leaf.1), point))
    }
}

/// The same with the heights in an array, which makes every node smaller.
pub struct RstarApart(rstar::RTree<Leaf<u32>>, Vec<[f64; 3]>);

impl RstarApart {
    pub fn new(mesh: &Plain) -> Self {
        let Separate(corners, heights) = Separate::new(mesh);
        let leaves = corners.into_iter().zip(0..).map(|(corners, face)| Leaf(corners, face));
        Self(rstar::RTree::bulk_load(leaves.collect()), heights)
    }
}

impl Contender for RstarApart {
    fn height(&mut self, point: Xy) -> f64 {
        let height = |leaf: &Leaf<u32>| plane(&(leaf.0, self.1[leaf.1 as usize]), point);
        self.0.locate_at_point_int(&point).map_or(f64::NAN, height)
    }
}

/// The same with boxes and vertex numbers in its leaves.
pub struct RstarShared(rstar::RTree<GeomWithData<Rectangle<Xy>, [u32; 3]>>, Vec<(Xy, f64)>);

impl RstarShared {
    pub fn new(mesh: &Plain) -> Self {
        let leaf = |(face, &corners)| {
            GeomWithData::new(AABB::from_points(&mesh.corners(face)).into(), corners)
        };
        Self(
            rstar::RTree::bulk_load(mesh.triangles.iter().enumerate().map(leaf).collect()),
            vertices(mesh),
        )
    }
}

impl Contender for RstarShared {
    fn height(&mut self, point: Xy) -> f64 {
        let found = self.0.locate_all_at_point_int(&point, |leaf| {
            height_in(&of_shared(&self.1, leaf.data), point)
                .map_or(ControlFlow::Continue(()), ControlFlow::Break)
        });
        found.break_value().unwrap_or(f64::NAN)
    }
}

/// A vertex with its height.
pub struct Vertex(Xy, f64);

impl HasPosition for Vertex {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.0.into()
    }
}

/// spade: a walk in the constrained Delaunay triangulation of the mesh's edges. A face's flag says
/// whether it is in the mesh.
pub struct Spade<H: HintGenerator<f64>>(ConstrainedDelaunayTriangulation<Vertex, (), (), bool, H>);

/// It starts from a hierarchy, which suits scattered points.
pub type SpadeHierarchy = Spade<HierarchyHintGenerator<f64>>;
/// It starts from its last answer, which suits sorted points.
pub type SpadeWalk = Spade<LastUsedVertexHintGenerator>;

impl<H: HintGenerator<f64>> Spade<H> {
    /// Unless the mesh is `delaunay` already, its edges become constraints.
    pub fn new(mesh: &Plain, delaunay: bool) -> Self {
        let points = vertices(mesh).into_iter().map(|(point, z)| Vertex(point, z)).collect();
        let sides = mesh.triangles.iter().flat_map(|&[a, b, c]| {
            [[a, b], [b, c], [c, a]].map(|ends| ends.map(|end| end as usize))
        });
        let sides: Vec<[usize; 2]> = sides.filter(|_| !delaunay).collect();
        let mut edges: Vec<_> = sides.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect();
        edges.sort_unstable();
        edges.dedup();
        let mut spade =
            Self(ConstrainedDelaunayTriangulation::bulk_load_cdt(points, edges).unwrap());
        let mut tree = (!delaunay).then(|| rstar(mesh));
        for face in spade.0.fixed_inner_faces() {
            let centre = || spade.0.face(face).center().into();
            *spade.0.face_data_mut(face) =
                tree.as_mut().is_none_or(|it| !it.height(centre()).is_nan());
        }
        spade
    }
}

impl<H: HintGenerator<f64>> Contender for Spade<H> {
    /// Of four points on one circle, spade may have taken the other diagonal.
    fn match_surface(&mut self, mesh: &Plain) {
        for &[a, b, c] in &mesh.triangles {
            for ends in [[a, b], [b, c], [c, a]] {
                let [from, to] = ends.map(|end| FixedVertexHandle::from_index(end as usize));
                if self.0.get_edge_from_neighbors(from, to).is_none() {
                    self.0.add_constraint(from, to);
                }
            }
        }
    }

    fn height(&mut self, point: Xy) -> f64 {
        let inside = |face: FaceHandle<'_, _, Vertex, _, _, bool>| {
            let corners = FaceHandle::as_inner(&face).filter(|face| *face.data())?.vertices();
            Some(plane(&(corners.map(|it| it.data().0), corners.map(|it| it.data().1)), point))
        };
        let found = match self.0.locate(point.into()) {
            PositionInTriangulation::OnFace(face) => {
                inside(self.0.face(face).adjacent_edge().face())
            }
            PositionInTriangulation::OnEdge(edge) => {
                let edge = self.0.directed_edge(edge);
                inside(edge.face()).or_else(|| inside(edge.rev().face()))
            }
            PositionInTriangulation::OnVertex(vertex) => Some(self.0.vertex(vertex).data().1),
            _ => None,
        };
        found.unwrap_or(f64::NAN)
    }
}
