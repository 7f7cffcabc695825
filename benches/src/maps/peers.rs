//! The peers for maps. Each is an R-tree over the boxes of single polygons, each polygon with the
//! peer's own index, and stops at the first that holds the point.
#![allow(unsafe_code)]

use std::ffi::{c_char, c_void};
use std::ops::ControlFlow;
use std::time::Instant;

use geo::Contains;
use geo::indexed::IntervalTreeMultiPolygon;
use rstar::primitives::{GeomWithData, Rectangle};
use tg_sys::{GeometryParsing, GeometryPredicates, tg_index};
use tinpack_testkit::maps::{PlainMap, bounds, ring_holds};

use crate::heap;

type Xy = [f64; 2];
/// A shell, and then its holes.
type Polygon = Vec<Vec<Xy>>;
type Hits = Box<dyn Fn(&[Xy]) -> usize>;

pub struct Peer {
    pub name: String,
    /// What it holds on the heap once it has answered for every polygon.
    pub bytes: usize,
    pub seconds: f64,
    pub hits: Hits,
}

/// Sorts out the rings that a Shapefile leaves in one list.
fn polygons(map: &PlainMap) -> Vec<Polygon> {
    let clockwise = |ring: &[Xy]| {
        ring.windows(2).map(|it| (it[1][0] - it[0][0]) * (it[1][1] + it[0][1])).sum::<f64>() > 0.0
    };
    let mut all = Vec::new();
    for rings in map.features.iter().flat_map(|feature| &feature.polygons) {
        let (shells, holes): (Polygon, Polygon) =
            rings.iter().cloned().partition(|it| clockwise(it));
        let mut some: Vec<Polygon> = shells.into_iter().map(|shell| vec![shell]).collect();
        for hole in holes {
            let holds = |polygon: &&mut Polygon| hole.iter().any(|&at| ring_holds(&polygon[0], at));
            some.iter_mut().find(holds).expect("a hole lies in a shell").push(hole.clone());
        }
        all.extend(some);
    }
    all
}

fn well_known_binary(polygon: &Polygon) -> Vec<u8> {
    let mut bytes = [&[1, 3, 0, 0, 0][..], &(polygon.len() as u32).to_le_bytes()].concat();
    for ring in polygon {
        bytes.extend((ring.len() as u32).to_le_bytes());
        bytes.extend(ring.as_flattened().iter().flat_map(|value| value.to_le_bytes()));
    }
    bytes
}

fn peer<T: 'static>(
    name: &str,
    polygons: &[Polygon],
    index: impl Fn(&Polygon) -> T,
    holds: impl Fn(&T, Xy) -> bool + 'static,
) -> Peer {
    let (before, start) = (heap::in_use(), Instant::now());
    let entry = |polygon: &Polygon| {
        let ([min, max], indexed) = (bounds(polygon[0].iter().copied()), index(polygon));
        // GEOS makes its index only when it is asked for a second time.
        (0..2).for_each(|_| _ = holds(&indexed, [0, 1].map(|at| min[at].midpoint(max[at]))));
        GeomWithData::new(Rectangle::from_corners(min, max), indexed)
    };
    let tree = rstar::RTree::bulk_load(polygons.iter().map(entry).collect());
    let (bytes, seconds) = (heap::in_use() - before, start.elapsed().as_secs_f64());
    let hit = move |&&point: &&Xy| {
        let test = |it: &GeomWithData<_, T>| {
            if holds(&it.data, point) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        tree.locate_all_at_point_int(&point, test).is_break()
    };
    Peer {
        name: name.to_owned(),
        bytes,
        seconds,
        hits: Box::new(move |all| all.iter().filter(&hit).count()),
    }
}

fn geo(polygons: &[Polygon]) -> Peer {
    let index = |rings: &Polygon| {
        let holes = rings[1..].iter().map(|ring| ring.clone().into()).collect();
        IntervalTreeMultiPolygon::new(&geo::Polygon::new(rings[0].clone().into(), holes).into())
    };
    peer("geo, interval trees", polygons, index, |it, [x, y]| it.contains(&geo::Coord { x, y }))
}

fn tg(name: &str, polygons: &[Polygon], kind: fn() -> tg_index) -> Peer {
    let index = |polygon: &Polygon| {
        let bytes = well_known_binary(polygon);
        // SAFETY: the pointer and the length are those of `bytes`, which tg copies.
        unsafe { GeometryParsing::tg_parse_wkb_ix(bytes.as_ptr(), bytes.len(), kind()) }
    };
    // SAFETY: the geometry came from the parser, and is never freed.
    peer(name, polygons, index, |&it, [x, y]| unsafe {
        GeometryPredicates::tg_geom_intersects_xy(it, x, y)
    })
}

/// GEOS, if its C library is installed.
fn geos(polygons: &[Polygon]) -> Option<Peer> {
    type Handle = *mut c_void;
    // SAFETY: these are the signatures of `geos_c.h`. The library is never unloaded, nothing that it
    // returns is freed but points, and its one context is used by one thread.
    unsafe {
        let library: &'static _ =
            Box::leak(Box::new(libloading::Library::new("libgeos_c.so.1").ok()?));
        let context = library.get::<extern "C" fn() -> Handle>(b"GEOS_init_r").ok()?();
        let parse = *library
            .get::<extern "C" fn(Handle, *const u8, usize) -> Handle>(b"GEOSGeomFromWKB_buf_r")
            .ok()?;
        let prepare =
            *library.get::<extern "C" fn(Handle, Handle) -> Handle>(b"GEOSPrepare_r").ok()?;
        let index = |polygon: &Polygon| {
            let bytes = well_known_binary(polygon);
            prepare(context, parse(context, bytes.as_ptr(), bytes.len()))
        };
        let point = *library
            .get::<extern "C" fn(Handle, f64, f64) -> Handle>(b"GEOSGeom_createPointFromXY_r")
            .ok()?;
        let meets = *library
            .get::<extern "C" fn(Handle, Handle, Handle) -> c_char>(b"GEOSPreparedIntersects_r")
            .ok()?;
        let free = *library.get::<extern "C" fn(Handle, Handle)>(b"GEOSGeom_destroy_r").ok()?;
        let holds = move |&prepared: &Handle, [x, y]: Xy| {
            let point = point(context, x, y);
            let answer = meets(context, prepared, point);
            free(context, point);
            answer == 1
        };
        Some(peer("GEOS, prepared", polygons, index, holds))
    }
}

pub fn all(map: &PlainMap) -> Vec<Peer> {
    let polygons = &polygons(map);
    let mut peers = vec![
        tg("tg, y stripes", polygons, || tg_index::TG_YSTRIPES),
        tg("tg, natural", polygons, || tg_index::TG_NATURAL),
        geo(polygons),
    ];
    match geos(polygons) {
        Some(peer) => peers.push(peer),
        None => eprintln!("skipped GEOS: libgeos_c.so.1 is not installed"),
    }
    peers
}
