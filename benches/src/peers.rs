//! The indexes that tinpack is raced against, each set up as well as we know how.

use geo_index::rtree::sort::Sort;
use geo_index::rtree::{RTree, RTreeBuilder, RTreeIndex};
use rstar::{AABB, PointDistance, RTreeObject};
use spade::{
    ConstrainedDelaunayTriangulation, HierarchyHintGenerator, HintGenerator,
    LastUsedVertexHintGenerator, Point2, PositionInTriangulation, Triangulation,
};
use tinpack_testkit::Plain;

/// Something that finds the triangle under a point.
pub trait Locator {
    /// The triangle, by the locator's own numbers.
    fn locate(&mut self, point: [f64; 2]) -> Option<u32>;

    /// Whatever it needs in order to agree with the others that is no part of its own build.
    fn finish(&mut self, _mesh: &Plain) {}

    /// The number of hits, taking the points one at a time in the order given.
    fn hits(&mut self, points: &[[f64; 2]]) -> usize {
        points.iter().filter(|&&point| std::hint::black_box(self.locate(point)).is_some()).count()
    }

    /// The number of hits, visiting the points in spatial order and putting the answers back.
    fn batch_hits(&mut self, points: &[[f64; 2]], bounds: [[f64; 2]; 2]) -> usize {
        let mut found = vec![None; points.len()];
        for (point, number) in spatial_order(points, bounds) {
            found[number as usize] = self.locate(point);
        }
        found.iter().flatten().count()
    }
}

/// The points with their numbers along a Z-order curve, by two passes of a radix sort.
fn spatial_order(points: &[[f64; 2]], [min, max]: [[f64; 2]; 2]) -> Vec<([f64; 2], u32)> {
    let scale = [0, 1].map(|axis| 1023.99 / (max[axis] - min[axis]));
    let spread: Vec<u32> =
        (0..1024).map(|value| (0..10).map(|bit| (value >> bit & 1) << (2 * bit)).sum()).collect();
    let key = |point: &[f64; 2]| {
        let [x, y] =
            [0, 1].map(|axis| spread[((point[axis] - min[axis]) * scale[axis]) as usize & 1023]);
        u64::from(x | y << 1)
    };
    let mut keyed: Vec<u64> =
        points.iter().zip(0..).map(|(point, number)| key(point) << 32 | number).collect();
    let mut spare = keyed.clone();
    for shift in [32, 42] {
        let mut starts = [0; 1025];
        keyed.iter().for_each(|word| starts[(word >> shift) as usize % 1024 + 1] += 1);
        (1..1024).for_each(|digit| starts[digit] += starts[digit - 1]);
        for &word in &keyed {
            let start = &mut starts[(word >> shift) as usize % 1024];
            spare[*start] = word;
            *start += 1;
        }
        std::mem::swap(&mut keyed, &mut spare);
    }
    keyed.iter().map(|&word| (points[word as u32 as usize], word as u32)).collect()
}

/// A plain floating-point test, which is all that the R-trees' users commonly do.
#[inline]
pub fn holds([a, b, c]: &[[f64; 2]; 3], [x, y]: [f64; 2]) -> bool {
    let left = |from: &[f64; 2], to: &[f64; 2]| {
        (to[0] - from[0]) * (y - from[1]) >= (to[1] - from[1]) * (x - from[0])
    };
    left(a, b) & left(b, c) & left(c, a)
}

/// geo-index: a packed R-tree of boxes, beside an array of the triangles' corners.
pub struct GeoIndex(RTree<f64>, Vec<[[f64; 2]; 3]>);

impl GeoIndex {
    /// The tree with `node_size` children a node.
    pub fn new<S: Sort<f64>>(mesh: &Plain, node_size: u16) -> Self {
        let triangles: Vec<_> = (0..mesh.triangles.len()).map(|face| mesh.corners(face)).collect();
        let mut builder = RTreeBuilder::new_with_node_size(triangles.len() as u32, node_size);
        for corners in &triangles {
            let bounds = AABB::from_points(corners);
            builder.add(bounds.lower()[0], bounds.lower()[1], bounds.upper()[0], bounds.upper()[1]);
        }
        Self(builder.finish::<S>(), triangles)
    }
}

impl Locator for GeoIndex {
    fn locate(&mut self, [x, y]: [f64; 2]) -> Option<u32> {
        self.0.search(x, y, x, y).into_iter().find(|&face| holds(&self.1[face as usize], [x, y]))
    }
}

/// A triangle in an rstar tree.
pub struct Triangle([[f64; 2]; 3], u32);

impl RTreeObject for Triangle {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_points(&self.0)
    }
}

impl PointDistance for Triangle {
    fn distance_2(&self, point: &[f64; 2]) -> f64 {
        if holds(&self.0, *point) {
            0.0
        } else {
            tinpack_testkit::oracle::distance_to_rim(self.0, *point).powi(2)
        }
    }

    fn contains_point(&self, point: &[f64; 2]) -> bool {
        holds(&self.0, *point)
    }
}

/// rstar: a bulk-loaded R*-tree with the corners in its leaves.
pub fn rstar(mesh: &Plain) -> rstar::RTree<Triangle> {
    rstar::RTree::bulk_load(
        (0..mesh.triangles.len()).map(|face| Triangle(mesh.corners(face), face as u32)).collect(),
    )
}

impl Locator for rstar::RTree<Triangle> {
    fn locate(&mut self, point: [f64; 2]) -> Option<u32> {
        self.locate_at_point_int(&point).map(|triangle| triangle.1)
    }
}

/// spade: a walk in the constrained Delaunay triangulation of the mesh's edges. A face's flag says
/// whether it is in the mesh.
pub struct Spade<H: HintGenerator<f64>>(
    ConstrainedDelaunayTriangulation<Point2<f64>, (), (), bool, H>,
);

/// It starts from a hierarchy, which suits scattered points.
pub type SpadeHierarchy = Spade<HierarchyHintGenerator<f64>>;
/// It starts from its last answer, which suits sorted points.
pub type SpadeWalk = Spade<LastUsedVertexHintGenerator>;

impl<H: HintGenerator<f64>> Spade<H> {
    /// Unless the mesh is `delaunay` already, its edges become constraints.
    pub fn new(mesh: &Plain, delaunay: bool) -> Self {
        let points = mesh.points.iter().map(|&point| point.into()).collect();
        let sides = mesh.triangles.iter().flat_map(|&[a, b, c]| {
            [[a, b], [b, c], [c, a]].map(|ends| ends.map(|end| end as usize))
        });
        let sides: Vec<[usize; 2]> = sides.filter(|_| !delaunay).collect();
        let mut edges: Vec<_> = sides.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect();
        edges.sort_unstable();
        edges.dedup();
        Self(ConstrainedDelaunayTriangulation::bulk_load_cdt(points, edges).unwrap())
    }
}

impl<H: HintGenerator<f64>> Locator for Spade<H> {
    fn finish(&mut self, mesh: &Plain) {
        let mut tree = rstar(mesh);
        for face in self.0.fixed_inner_faces() {
            let centre = self.0.face(face).center().into();
            *self.0.face_data_mut(face) = tree.locate(centre).is_some();
        }
    }

    fn locate(&mut self, point: [f64; 2]) -> Option<u32> {
        let inside = |face: spade::handles::FaceHandle<'_, _, _, _, _, bool>| {
            face.data().then(|| face.index() as u32)
        };
        match self.0.locate(point.into()) {
            PositionInTriangulation::OnFace(face) => {
                inside(self.0.face(face).adjacent_edge().face())
            }
            PositionInTriangulation::OnEdge(edge) => {
                let edge = self.0.directed_edge(edge);
                inside(edge.face()).or(inside(edge.rev().face()))
            }
            PositionInTriangulation::OnVertex(vertex) => {
                self.0.vertex(vertex).out_edges().find_map(|edge| inside(edge.face()))
            }
            _ => None,
        }
    }
}

/// A blob, with a new cursor for each run.
impl Locator for tinpack::Blob {
    fn locate(&mut self, point: [f64; 2]) -> Option<u32> {
        Locator::locate(&mut self.cursor(0).unwrap(), point)
    }

    fn hits(&mut self, points: &[[f64; 2]]) -> usize {
        self.cursor(0).unwrap().hits(points)
    }

    fn batch_hits(&mut self, points: &[[f64; 2]], _: [[f64; 2]; 2]) -> usize {
        let found = tinpack::locate_batch_ids(&self.mesh().unwrap(), points, 1);
        found.unwrap().iter().flatten().count()
    }
}

impl Locator for tinpack::BlobCursor<'_> {
    fn locate(&mut self, [x, y]: [f64; 2]) -> Option<u32> {
        let point = self.mesh().point(x, y);
        tinpack::Cursor::locate(self, point).unwrap().map(|location| location.face_id().0 as u32)
    }
}
