//! Subdivisions and membership.

use std::collections::HashMap;

use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Feature};
use tinpack_core::Direction;
use tinpack_core::implicit::Workspace;
use tinpack_testkit::oracle::{CornerTable, turn};
use tinpack_testkit::{corpus, generate};

use crate::support::{Map, Path, builder, island, pack, queries, records, sorted};

pub type Segment = [[f64; 2]; 2];

pub fn segments<'a>(paths: impl IntoIterator<Item = &'a Path>) -> impl Iterator<Item = Segment> {
    paths.into_iter().flat_map(|path| path.windows(2).map(|two| [two[0], two[1]]))
}

/// Whether a feature has a point inside it, and whether on its border.
fn holds(feature: &Feature, point @ [x, y]: [f64; 2]) -> [bool; 2] {
    let (mut inside, mut on_border) = (false, false);
    for rings in &feature.polygons {
        let mut odd = false;
        for [a, b] in segments(rings).filter(|[a, b]| (a[1] - y) * (b[1] - y) <= 0.0) {
            let side = turn([a, b, point]);
            on_border |= side == 0.0 && (a[0] - x) * (b[0] - x) <= 0.0;
            odd ^= (a[1] > y) != (b[1] > y) && (side > 0.0) == (b[1] > y);
        }
        inside |= odd;
    }
    [inside && !on_border, on_border]
}

/// The features of each id.
pub fn read_table(path: &std::path::Path) -> HashMap<u64, Vec<usize>> {
    let mut table = HashMap::<_, Vec<_>>::new();
    for line in std::fs::read_to_string(path).unwrap().lines().skip(1) {
        let mut fields = line.split(',').map(|field| field.parse::<u64>().unwrap());
        table.entry(fields.next().unwrap()).or_default().push(fields.next().unwrap() as usize);
    }
    table
}

pub fn with_table(builder: Builder, map: &Map) -> (Blob, HashMap<u64, Vec<usize>>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ids.csv");
    let (blob, table) = (pack(builder.ids_out(&path), map.clone()), read_table(&path));
    assert!(sorted(table.keys().copied()).into_iter().eq(0..blob.summary().unwrap().faces));
    (blob, table)
}

#[track_caller]
pub fn check_regions(blob: &Blob, table: &HashMap<u64, Vec<usize>>, map: &Map, points: Path) {
    let (array, work) = (blob.implicit().unwrap(), &mut Workspace::new());
    for point @ [x, y] in points {
        let held: Vec<_> = map.0.iter().map(|feature| holds(feature, point)).collect();
        let found = array.region(array.point(x, y), work).unwrap();
        let features = found.map_or(&[][..], |id| &table[&id.0]);
        assert_eq!(found.is_some(), held.as_flattened().contains(&true), "at ({x}, {y})");
        assert_eq!(array.contains(array.point(x, y), work), Ok(found.is_some()));
        for (feature, [inside, on_border]) in held.into_iter().enumerate() {
            assert!(on_border || inside == features.contains(&feature), "at ({x}, {y})");
        }
    }
}

#[track_caller]
fn check_polygons(map: &Map) {
    let (blob, table) = with_table(builder().precision(1.0), map);
    let edges: Vec<_> =
        segments(map.0.iter().flat_map(|it| it.polygons.iter().flatten())).collect();
    let mut corners = sorted(edges.iter().map(|edge| edge[0].map(|at| at as i32)));
    corners.dedup();
    assert!(sorted(records::<2>(&blob)) == corners);
    check_regions(&blob, &table, map, queries(&edges, 300));
}

#[test]
fn one_polygon_of_any_size() {
    for corners in [3, 4, 7, 100, 256, 257, 5000] {
        check_polygons(&Map::of_polygons([vec![island(corners, 1e6, corners as u64)]]));
    }
    let [outer, inner] = [1e6, 5e5].map(|radius| island(70, radius, 1));
    check_polygons(&Map::of_polygons([vec![outer.clone(), inner.clone()]]));
    check_polygons(&Map::of_polygons([vec![outer], vec![inner]]));
}

#[test]
fn many_small_regions() {
    let square = |at: u32| {
        [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[x, y]| [at % 45 + x, at / 45 + y].map(f64::from))
    };
    check_polygons(&Map::of_polygons(
        (0..45 * 45).filter(|at| at % 17 != 3).map(|at| vec![square(at).to_vec()]),
    ));
    let stripe = |at: u32| {
        [[0, 0], [9, 0], [500_009, 500_000], [500_000, 500_000]]
            .map(|[x, y]| [at * 9 + x, y].map(f64::from))
    };
    check_polygons(&Map::of_polygons((0..1500).map(|at| vec![stripe(at).to_vec()])));
    check_polygons(&cells(1500));
}

/// A cell round each inner point of a Delaunay mesh, through the centroids of its triangles.
fn cells(count: usize) -> Map {
    let mesh = generate::delaunay(&generate::uniform_points(count, 1_000_000, 1));
    let table = CornerTable::new(&mesh);
    let cell = |(vertex, at): (usize, &[f64; 2])| {
        let sum = |&(face, _): &(usize, usize)| {
            [0, 1].map(|axis| mesh.corners(face).iter().map(|it| it[axis]).sum())
        };
        let mut ring: Path = table.corners[vertex].iter().map(sum).collect();
        let angle = |[x, y]: &[f64; 2]| (y - 3.0 * at[1]).atan2(x - 3.0 * at[0]);
        ring.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
        let inner = |corner: &[f64; 2]| corner.iter().all(|it| (2e5..28e5).contains(it));
        ring.iter().all(inner).then_some(vec![ring])
    };
    Map::of_polygons(mesh.points.iter().enumerate().filter_map(cell))
}

#[test]
fn longitudes_wrap() {
    let ring = vec![[170.0, 0.0], [-175.0, 0.0], [-175.0, 9.0], [170.0, 9.0]];
    let blob = pack(builder().lonlat(true), Map::of_polygons([vec![ring.clone()]]));
    let (array, work) = (blob.implicit().unwrap(), &mut Workspace::new());
    let inside =
        [175.0, -178.0, 182.0, 0.0].map(|x| array.contains(array.point(x, 5.0), work).unwrap());
    assert_eq!(inside, [true, true, true, false]);
    let blob = pack(builder().lonlat(true), Map::of_lines([ring]));
    let array = blob.implicit().unwrap();
    let hit = array.shoot(array.point(-178.0, 5.0), Direction::Up, work).unwrap().unwrap();
    assert_eq!(hit.y(), 9.0);
}

pub fn scattered(count: usize) -> Path {
    let points = generate::uniform_points(count, 360_000, 1).into_iter();
    points.map(|[x, y]| [(x - 180_000.0) / 1e3, ((y / 3.0).floor() - 50_000.0) / 1e3]).collect()
}

#[test]
fn countries() {
    let Some(path) = corpus("polygons/ne_110m_admin_0_countries.geojson") else { return };
    let map = Map::read(InputFile::new(path));
    let (blob, table) = with_table(builder(), &map);
    check_regions(&blob, &table, &map, scattered(500));
}
