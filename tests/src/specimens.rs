//! A small blob of each layout, profile and index, to damage and to seed the fuzzer.

use fastrand::Rng;
use tinpack::{Blob, Builder, Index, Layout, Mesh, Profile, Schema, Sink, Source};
use tinpack_core::raw::{flag, tables};

use crate::maps::{PlainMap, pie, rectangle, scribble};
use crate::planar::{random_three_connected, random_triangulation};
use crate::{Plain, generate};

/// The names that [`specimen`] takes.
pub const SPECIMENS: [&str; 30] = [
    "catalog",
    "split tree",
    "wide",
    "listing",
    "predicted",
    "grid and sample",
    "comparisons",
    "surface",
    "longitudes",
    "caps",
    "cells",
    "missing and rim",
    "polygons",
    "lines",
    "map columns",
    "implicit mesh",
    "implicit missing and rim",
    "implicit regions",
    "implicit segments",
    "implicit tree",
    "optimal triangles",
    "optimal polygons",
    "optimal missing",
    "schnyder missing",
    "schnyder-6n",
    "schnyder-5n",
    "schnyder-4n",
    "schnyder-6n-target",
    "no triangles",
    "no features",
];

fn pack(builder: Builder, source: impl Source) -> Vec<u8> {
    builder.threads(1).build_to_vec([source]).unwrap().0
}

/// Packs a mesh with a column on its faces.
pub fn labelled(builder: Builder, mesh: &Plain) -> Vec<u8> {
    let labels: Vec<f64> = (0..mesh.triangles.len()).map(|face| (face % 5) as f64).collect();
    pack(builder, mesh.source().face_column("label", &labels))
}

/// A torus with a hole.
fn punctured() -> Plain {
    let mut mesh = generate::torus(4, 3, false);
    mesh.triangles.pop();
    mesh
}

/// A mesh whose x and y must be rounded, and in which two vertices lack a height.
fn dry_and_rounded(points: usize) -> Plain {
    let mut mesh = generate::terrain(points, 200, 7);
    mesh.points.iter_mut().for_each(|point| *point = point.map(|at| at / 7.0));
    (mesh.heights[2], mesh.heights[9]) = (f64::NAN, f64::NAN);
    mesh
}

/// A mesh whose points are the numbers of cells of 1/12 by 1/7, as if thinned from a raster of
/// depths.
struct Cells(Plain);

impl Source for Cells {
    fn name(&self) -> String {
        "cells".to_owned()
    }

    fn stream(&mut self, sink: &mut dyn Sink) -> tinpack::Result<()> {
        let mut schema = Schema::default();
        schema.vertex_columns = vec!["z".to_owned()];
        schema.cells = Some([[1.0 / 12.0, 0.0, -72.3], [0.0, 1.0 / 7.0, 44.1]]);
        (schema.max_error, schema.depth) = (Some(0.5), true);
        sink.begin(&schema)?;
        for ((&[column, row], &z), id) in self.0.points.iter().zip(&self.0.heights).zip(0..) {
            sink.vertex(id, [column / 12.0 - 72.3, row / 7.0 + 44.1], &[z])?;
        }
        let mut faces = self.0.triangles.iter().zip(0..);
        faces.try_for_each(|(corners, id)| sink.face(id, &corners.map(u64::from), &[]))
    }
}

/// An array of the implicit layout, of about `records`. From 450 it has several leaves.
pub fn implicit(name: &str, records: usize) -> Vec<u8> {
    let builder = Builder::new().layout(Layout::Implicit);
    let ring = |radius: f64| {
        let rim = generate::fan(records as u32 / 2).points.into_iter().take(records / 2);
        vec![Vec::from_iter(rim.map(|at| at.map(|it| ((it / 5e6 - 1.0) * radius).round())))]
    };
    match name {
        "mesh" => pack(builder, generate::terrain(records, 200, 1).source()),
        "regions" => pack(builder, &PlainMap::of_polygons([2e4, 1e4].map(ring))),
        _ => {
            let mut rng = Rng::with_seed(1);
            let line = |at: usize| {
                let corner = [at % 9, at / 9].map(|it| 5.0 * it as f64);
                let points = scribble(&mut rng, 3, 9).into_iter();
                points.map(|[x, y]| [corner[0] + x, corner[1] + y]).collect()
            };
            pack(builder, &PlainMap::of_lines((0..records / 2).map(line)))
        }
    }
}

/// The blob that has one of the names in [`SPECIMENS`].
pub fn specimen(name: &str) -> Vec<u8> {
    let new = Builder::new;
    let spelled = |profile, side| {
        labelled(new().profile(profile).miniature(30, None), &generate::terrain(30, side, 3))
    };
    let sparse = generate::eroded(generate::terrain(14, 200, 5), 0.2, 5);
    let optimal = || new().layout(Layout::Optimal).piece_size(5);
    match name {
        "catalog" => {
            let mesh = generate::eroded(generate::terrain(26, 200, 1), 0.25, 2);
            let bytes = labelled(new().piece_size(4).miniature(14, None).keep_ids(true), &mesh);
            let tables = *tables(&Mesh::open(&bytes[..]).unwrap());
            assert!(tables.zone_count > 1 && tables.has(flag::PINCHED));
            assert_ne!(tables.header().shapes.get(), 0);
            bytes
        }
        "split tree" => {
            let builder = new().profile(Profile::Fast).piece_size(2);
            let bytes = labelled(builder, &generate::slivers(18));
            let zone = tables(&Mesh::open(&bytes[..]).unwrap()).zone(0).unwrap();
            assert_ne!(zone.header.tree.get(), 0);
            bytes
        }
        "wide" => spelled(Profile::Balanced, 1 << 36),
        "listing" => spelled(Profile::Fast, 500),
        "predicted" => spelled(Profile::Small, 500),
        "grid and sample" => {
            let sample = generate::points_in_triangles(&sparse, 9, 5);
            labelled(new().index(Index::Grid).query_sample(sample).miniature(10, None), &sparse)
        }
        "comparisons" => {
            pack(new().index(Index::Comparisons), generate::terrain(7, 200, 5).source())
        }
        "surface" => {
            pack(new().piece_size(9).keep_vertex_ids(true), generate::torus(4, 3, true).source())
        }
        "longitudes" => {
            let point = |at: u32| [f64::from(at / 2) * 90.0 - 170.0, f64::from(at % 2) * 9.0];
            let cell = |at: u32| [[at, (at + 2) % 8, at + 1], [(at + 2) % 8, (at + 3) % 8, at + 1]];
            let triangles = [0, 2, 4, 6].into_iter().flat_map(cell).collect();
            let ring = Plain { points: (0..8).map(point).collect(), heights: vec![], triangles };
            labelled(new().lonlat(true), &ring)
        }
        "caps" => {
            let points = vec![[-170.0, 80.0], [-50.0, 85.0], [70.0, 85.0], [-110.0, 60.0]];
            let triangles = vec![[0, 1, 2], [0, 3, 1]];
            labelled(new().lonlat(true), &Plain { points, heights: vec![], triangles })
        }
        "cells" => {
            let bytes = pack(new(), Cells(generate::terrain(12, 60, 6)));
            assert!(Blob::from_bytes(bytes.clone()).unwrap().summary().unwrap().cell.is_some());
            bytes
        }
        "missing and rim" => {
            let bytes = labelled(new().column_nodata("label", 3.0), &dry_and_rounded(10));
            assert_ne!(tables(&Mesh::open(&bytes[..]).unwrap()).rim, 0);
            bytes
        }
        // A crowded cell, an overlap, labels and source ids.
        "polygons" => {
            let mut map = pie(27);
            map.features[3].polygons.push(vec![rectangle([4e5, 1e3], [5e5, 2e3])]);
            pack(new().label("name").keep_ids(true).precision(1000.0), &map)
        }
        "map columns" => {
            let mut map = pie(4);
            for (feature, floor) in map.features.iter_mut().zip(["0.5", "", "-120"]) {
                feature.properties.push(("floor".to_owned(), floor.to_owned()));
            }
            pack(new().columns(["floor"]).precision(1000.0), &map)
        }
        "lines" => {
            let line = |y: i32| vec![[170.0, y.into()], [-170.0, f64::from(2 * y)]];
            pack(new().lonlat(true), &PlainMap::of_lines((0..20).map(line)))
        }
        "implicit mesh" => implicit("mesh", 40),
        "implicit missing and rim" => {
            pack(new().layout(Layout::Implicit), dry_and_rounded(60).source())
        }
        "implicit regions" => implicit("regions", 40),
        "implicit segments" => implicit("segments", 20),
        "implicit tree" => {
            let bytes = implicit("regions", 450);
            let counts = Blob::from_bytes(bytes.clone()).unwrap().summary().unwrap().counts;
            assert!(counts.contains(&("leaves", 2)));
            bytes
        }
        "optimal triangles" => pack(optimal(), random_triangulation(50, 2).source()),
        "optimal polygons" => pack(optimal(), random_three_connected(75, 2).source()),
        "optimal missing" => {
            let ball = random_triangulation(6, 2);
            pack(optimal(), ball.source().vertex_column("z", &[1.0, f64::NAN, 3.0, 4.0, 5.0, 6.0]))
        }
        "schnyder missing" => {
            labelled(new().layout("schnyder-5n".parse().unwrap()).nodata(3.0), &punctured())
        }
        "no triangles" => pack(new(), Plain::default().source()),
        "no features" => pack(new(), &PlainMap::default()),
        schnyder => {
            pack(new().layout(schnyder.parse().unwrap()).keep_ids(true), punctured().source())
        }
    }
}
