//! A digest of many answers from a golden blob of each other layout, and from paths over meshes. The
//! build script compiles this file for the host and stores what it gets, and a chip must get the
//! same bits.

use core::ops::ControlFlow;

use tinpack_core::implicit::{Implicit, Workspace};
use tinpack_core::navigation::Navigate;
use tinpack_core::{
    Cursor, Direction, Error, Kind, Map, Mesh, Result, Station, Stretch, optimal, schnyder,
};

use crate::answers::fold;

/// Digests a blob. `nudge` moves every query a little, or skips a vertex.
type Digest = fn(blob: &[u8], nudge: i64) -> Result<u64>;

macro_rules! golden {
    ($($name:literal => $digest:expr,)*) => {
        [$(($name, include_bytes!(concat!("../../../../tests/golden/", $name)), $digest),)*]
    };
}

pub static BLOBS: [(&str, &[u8], Digest); 13] = golden! {
    "v1-balanced.tin" => paths,
    "v1-catalog.tin" => paths,
    "v1-lonlat.tin" => paths,
    "v1-wide.tin" => paths,
    "maps/v1-polygons.tin" => map,
    "maps/v1-lines.tin" => map,
    "implicit/v1-holes.tin" => implicit,
    "implicit/v1-zones.tin" => implicit,
    "implicit/v1-walks.tin" => implicit,
    "optimal/v1-triangles.tin" => closed,
    "optimal/v1-polygons.tin" => closed,
    "schnyder/v1-schnyder-4n.tin" => table,
    "schnyder/v1-schnyder-6n-target.tin" => table,
};

/// Segments between the points of a lattice that reaches past the mesh.
#[inline(never)]
fn paths(blob: &[u8], nudge: i64) -> Result<u64> {
    let (mesh, mut workspace, mut digest) = (Mesh::open(blob)?, [0; 512], 0);
    let mut cursor = Cursor::new(mesh, &mut workspace[..])?;
    let (z, [min, max]) = (mesh.column("z")?.ok_or(Error::OutOfRange)?, mesh.bounds()?);
    let place = |nth: i64| {
        let along = |axis: usize, at: i64| min[axis] + (max[axis] - min[axis]) * at as f64 / 16.0;
        mesh.point(along(0, nth * 7 % 19 - 1), along(1, nth * 5 % 17))
    };
    let with = |digest: u64, Station { along, location, .. }: Station| {
        let [a, b, c] = location.weights_fixed();
        fold(digest, &[along.of(1 << 62) as u64, location.face_id().0, a, b, c])
    };
    for number in nudge..40 {
        let (from, to) = (place(number), place(number * number));
        cursor.transect(from, to, |stretch| {
            digest = match stretch {
                Stretch::Over { from, to } => with(with(digest, from), to),
                Stretch::Gap(gap) => fold(digest, &[gap.to.of(1 << 62) as u64]),
            };
            ControlFlow::Continue(())
        })?;
        if let Some(top) = cursor.highest(from, to, &z)?.station {
            let height = mesh.interpolate_fixed(&top.location, &z, 3)?;
            let glide = cursor.first_contact_fixed(from, to, &z, [height + 7, height - 900], 3)?;
            digest = glide.station.into_iter().fold(with(digest, top), with);
        }
    }
    Ok(digest)
}

#[inline(never)]
fn map(blob: &[u8], nudge: i64) -> Result<u64> {
    let (map, mut digest) = (Map::open(blob)?, 0);
    for number in 0..600 {
        let point =
            map.point_fixed(number * 65 % 4000 - 1000 + nudge, number * 35 % 2000 - 1000, 1);
        if map.kind() == Kind::Polygons {
            for feature in map.locate_all(point) {
                digest = fold(digest, &[feature?.0]);
            }
        }
        if let Some(hit) = map.shoot(point, Direction::Up)? {
            digest = fold(digest, &[hit.segment.0, hit.y_fixed(4)? as u64]);
        }
        if let Some(border) = map.nearest_border_fixed(point, 200_000, 4)? {
            digest = fold(digest, &[border.segment.0, border.distance as u64]);
        }
        if let Some(border) = map.nearest_border(point, 20.0)? {
            digest = fold(digest, &[border.segment.0, border.distance_squared.to_bits()]);
        }
    }
    Ok(digest)
}

#[inline(never)]
fn implicit(blob: &[u8], nudge: i64) -> Result<u64> {
    let (array, work, mut digest) = (Implicit::open(blob)?, &mut Workspace::new(), 0);
    let place = |nth: u64| match (array.kind(), nth * 37 % array.record_count()) {
        (Kind::Lines, record) => array.segment(tinpack_core::SegmentId(record)).map(|ends| ends[0]),
        (_, record) => array.position(tinpack_core::VertexId(record)),
    };
    for number in (0..40).map(|number| number + nudge as u64) {
        let ([x, y], [u, v]) = (place(number)?, place(number * number)?);
        let point = array.point((x + u) / 2.0, (y + v) / 2.0);
        let answer = match array.kind() {
            Kind::Polygons => array.region(point, work)?.map(|region| region.0),
            Kind::Lines => array.shoot(point, Direction::Down, work)?.map(|hit| hit.segment.0),
            _ => array.locate(point, work)?.map(|found| fold(0, &found.vertices().map(|it| it.0))),
        };
        digest = fold(digest, answer.as_slice());
    }
    Ok(digest)
}

fn spokes(surface: &mut impl Navigate, nudge: i64) -> Result<u64> {
    let mut digest = 0;
    for id in nudge as u64..surface.vertex_count() {
        let vertex = surface.vertex_by_id(tinpack_core::VertexId(id))?;
        surface.for_each_spoke(vertex, |surface, end, _| {
            digest = fold(
                fold(digest, &[surface.id_of(end)?.0]),
                &surface.point(end)?.map(f64::to_bits),
            );
            Ok(())
        })?;
    }
    Ok(digest)
}

#[inline(never)]
fn closed(blob: &[u8], nudge: i64) -> Result<u64> {
    spokes(&mut optimal::Cursor::new(optimal::Surface::open(blob)?, &mut [0; 1536][..])?, nudge)
}

#[inline(never)]
fn table(blob: &[u8], nudge: i64) -> Result<u64> {
    spokes(&mut schnyder::Table::open(blob)?, nudge)
}

/// The triangle's first vertex and the height in hundredths: the implicit query that is measured.
#[inline(never)]
pub fn height(
    mesh: &Implicit<&[u8]>,
    [x, y]: [i32; 2],
    work: &mut Workspace,
) -> Result<Option<[u64; 2]>> {
    let point = mesh.point_fixed(x.into(), y.into(), crate::answers::DECIMALS);
    let (Some(triangle), Some(z)) = (mesh.locate(point, work)?, mesh.column("z")?) else {
        return Ok(None);
    };
    Ok(Some([triangle.vertices()[0].0, mesh.interpolate_fixed(&triangle, &z, 2)? as u64]))
}
