//! The peers for maps. Each has its own index for each single polygon, and stops at the first that
//! holds the point. It comes to the polygons in two ways: by an R-tree of their boxes, and by a grid.
#![allow(unsafe_code)]

use std::ffi::{c_char, c_void};
use std::ops::ControlFlow;
use std::rc::Rc;

use geo::Contains;
use geo::indexed::IntervalTreeMultiPolygon;
use rstar::primitives::{GeomWithData, Rectangle};
use tg_sys::{GeometryParsing, GeometryPredicates, tg_index};
use tinpack_testkit::maps::{PlainMap, bounds, ring_holds};

use super::grid::BoxGrid;
use crate::heap;
use crate::race::seconds;

type Xy = [f64; 2];
/// A shell, and then its holes.
type Polygon = Vec<Vec<Xy>>;
/// Polygons, each with the number of its feature.
type Polygons = [(Polygon, u64)];
/// Gives a feature for each point.
type Locate = Box<dyn Fn(&[Xy]) -> Vec<Option<u64>>>;

pub struct Peer {
    pub name: String,
    /// What it holds on the heap once it has answered for every polygon.
    pub bytes: usize,
    pub seconds: f64,
    pub locate: Locate,
}

/// Sorts out the rings that a Shapefile leaves in one list.
fn polygons(map: &PlainMap) -> Vec<(Polygon, u64)> {
    let clockwise = |ring: &[Xy]| {
        ring.windows(2).map(|it| (it[1][0] - it[0][0]) * (it[1][1] + it[0][1])).sum::<f64>() > 0.0
    };
    let mut all = Vec::new();
    let features = map.features.iter().zip(0..);
    for (rings, id) in
        features.flat_map(|(it, id)| it.polygons.iter().map(move |rings| (rings, id)))
    {
        let (shells, holes): (Polygon, Polygon) =
            rings.iter().cloned().partition(|it| clockwise(it));
        let mut some: Vec<Polygon> = shells.into_iter().map(|shell| vec![shell]).collect();
        for hole in holes {
            let holds = |polygon: &&mut Polygon| hole.iter().any(|&at| ring_holds(&polygon[0], at));
            some.iter_mut().find(holds).expect("a hole lies in a shell").push(hole.clone());
        }
        all.extend(some.into_iter().map(|polygon| (polygon, id)));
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

/// The result of `make`, and the bytes and the seconds that it took.
pub fn measured<T>(make: impl FnOnce() -> T) -> (T, usize, f64) {
    let before = heap::in_use();
    let (seconds, made) = seconds(make);
    (made, heap::in_use().saturating_sub(before), seconds)
}

fn peer<T: 'static>(
    name: &str,
    polygons: &Polygons,
    index: impl Fn(&Polygon) -> T,
    holds: impl Fn(&T, Xy) -> bool + Copy + 'static,
) -> [Peer; 2] {
    let boxes = Vec::from_iter(polygons.iter().map(|(it, _)| bounds(it[0].iter().copied())));
    let entry = |((polygon, id), [min, max]): (&(Polygon, u64), &[Xy; 2])| {
        let indexed = index(polygon);
        // GEOS makes its index only when it is asked for a second time.
        (0..2).for_each(|_| _ = holds(&indexed, [0, 1].map(|at| min[at].midpoint(max[at]))));
        (indexed, *id)
    };
    let (indexed, bytes, seconds) =
        measured(|| Rc::<[_]>::from_iter(polygons.iter().zip(&boxes).map(entry)));
    let test = move |nth: u32, point: Xy| {
        let (polygon, id) = &indexed[nth as usize];
        holds(polygon, point).then_some(*id)
    };
    let leaf = |(&[min, max], nth): (&[Xy; 2], u32)| {
        GeomWithData::new(Rectangle::from_corners(min, max), nth)
    };
    let tree = measured(|| rstar::RTree::bulk_load(boxes.iter().zip(0..).map(leaf).collect()));
    let (grid, in_grid) = (measured(|| BoxGrid::new(boxes.clone())), test.clone());
    let by_tree = move |&point: &Xy| {
        let test = |it: &GeomWithData<_, u32>| {
            test(it.data, point).map_or(ControlFlow::Continue(()), ControlFlow::Break)
        };
        tree.0.locate_all_at_point_int(&point, test).break_value()
    };
    let by_grid = move |&point: &Xy| grid.0.holding(point).find_map(|nth| in_grid(nth, point));
    let ways: [(_, _, _, Locate); 2] = [
        ("R-tree", tree.1, tree.2, Box::new(move |all| all.iter().map(&by_tree).collect())),
        ("grid", grid.1, grid.2, Box::new(move |all| all.iter().map(&by_grid).collect())),
    ];
    ways.map(|(way, more_bytes, more_seconds, locate)| Peer {
        name: format!("{name}, {way}"),
        bytes: bytes + more_bytes,
        seconds: seconds + more_seconds,
        locate,
    })
}

fn geo(polygons: &Polygons) -> [Peer; 2] {
    let index = |rings: &Polygon| {
        let holes = rings[1..].iter().map(|ring| ring.clone().into()).collect();
        IntervalTreeMultiPolygon::new(&geo::Polygon::new(rings[0].clone().into(), holes).into())
    };
    peer("geo, interval trees", polygons, index, |it, [x, y]| it.contains(&geo::Coord { x, y }))
}

fn tg(name: &str, polygons: &Polygons, kind: fn() -> tg_index) -> [Peer; 2] {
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
fn geos(polygons: &Polygons) -> Option<[Peer; 2]> {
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
    peers.into_flattened()
}
