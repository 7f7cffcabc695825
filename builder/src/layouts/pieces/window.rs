//! The part of a mesh that lies in a box, read from only the zones that meet the box.

use std::collections::HashMap;

use tinpack_core::raw::{NO_VALUE, Piece, Rectangle, Region, Spot, Xy, reader, tables};
use tinpack_core::{Cursor, Location, Mesh, Storage};

use super::{CACHED_PIECES, ExportedColumns};
use crate::model::blob::RawBlob;
use crate::model::codec::Unpacked;
use crate::model::window::Window;
use crate::support::geometry::Bounds;
use crate::{Error, Place, Result};

/// The most triangles in a window, which is put together in memory.
const MOST_FACES: u64 = 20_000_000;

/// Lists the zones that another region would enter, and reads none.
struct Zones<'a> {
    region: &'a dyn Region,
    numbers: Vec<u64>,
}

impl Region for Zones<'_> {
    fn gap(&self, bounds: Bounds) -> Option<u64> {
        self.region.gap(bounds)
    }

    fn enters(&mut self, zone: u64) -> bool {
        self.numbers.push(zone);
        false
    }

    fn window(&mut self) -> Bounds {
        Bounds::default()
    }

    fn triangle(&mut self, _: &Piece<'_>, _: Spot, _: [u16; 3]) -> Option<bool> {
        Some(true)
    }
}

/// The zones whose boxes are of interest to `region`.
fn zones_of<S: Storage>(
    blob: &RawBlob,
    cursor: &mut Cursor<S, Vec<u32>>,
    region: &dyn Region,
) -> Result<Vec<u64>> {
    let mut zones = Zones { region, numbers: Vec::new() };
    blob.check(reader(cursor).walk(&mut zones)).map(|()| zones.numbers)
}

/// Calls `each` for each of `zones`. Those of a remote blob are fetched ahead, many at a time.
fn for_each_zone<S: Storage>(
    blob: &RawBlob,
    mesh: &Mesh<S>,
    mut zones: &[u64],
    mut each: impl FnMut(u64) -> Result<()>,
) -> Result<()> {
    while !zones.is_empty() {
        let open = |nth: usize| _ = tables(mesh).zone(zones[nth]).map(|zone| zone.piece_bounds(0));
        let (ready, later) = zones.split_at(blob.rehearse(zones.len(), open)?);
        ready.iter().try_for_each(|&zone| each(zone))?;
        zones = later;
    }
    Ok(())
}

/// Calls `region` with every triangle that may be of interest to it, wherever the blob is.
#[cfg(feature = "draw")]
pub fn walk<S: Storage>(
    blob: &RawBlob,
    cursor: &mut Cursor<S, Vec<u32>>,
    region: &mut dyn Region,
) -> Result<()> {
    if blob.as_remote().is_none() {
        return blob.check(reader(cursor).walk(region));
    }
    let (zones, mesh) = (zones_of(blob, cursor, region)?, *cursor.mesh());
    for_each_zone(blob, &mesh, &zones, |zone| {
        blob.check(reader(cursor).walk_zone(zone, region)).map(drop)
    })
}

/// Gathers the triangles that touch a box, which has a rectangle for each turn of the longitude.
struct Touching {
    rectangles: Vec<Rectangle>,
    found: Vec<(Location, [Xy; 3])>,
}

impl Region for Touching {
    fn gap(&self, bounds: Bounds) -> Option<u64> {
        self.rectangles.iter().any(|rectangle| rectangle.meets(bounds)).then_some(0)
    }

    fn window(&mut self) -> Bounds {
        [[0; 2], [1 << 60; 2]]
    }

    fn triangle(&mut self, piece: &Piece<'_>, face: Spot, vertices: [u16; 3]) -> Option<bool> {
        let corners = piece.on_grid(vertices)?;
        if self.rectangles.iter().any(|rectangle| rectangle.touches(corners)) {
            self.found.push((piece.location(face, vertices, [1; 3])?, corners));
        }
        Some(false)
    }
}

/// Hands `out` the triangles that touch `window`, whole and in id order, and returns how many. Their
/// vertices are numbered afresh, in the order of their first use.
pub fn unpack(blob: &RawBlob, window: Window, out: &mut dyn Unpacked) -> Result<u64> {
    let mesh = blob.check(Mesh::open(blob.storage()))?;
    let tables = tables(&mesh);
    let exported = ExportedColumns::of(blob, &mesh)?;
    let mut cursor = blob.check(Cursor::new(mesh, vec![0; mesh.workspace_words(CACHED_PIECES)]))?;
    let [min, max] = window.map(|[x, y]| mesh.point(x, y));
    let rectangles = blob.check(tables.rectangles(min, max))?.into_iter().flatten().collect();
    let mut touching = Touching { rectangles, found: Vec::new() };
    let zones = zones_of(blob, &mut cursor, &touching)?;

    // A vertex has two positions if the seam of the longitudes passes between its triangles.
    let mut numbers = HashMap::new();
    let (mut vertex_rows, mut face_rows) = (Vec::new(), Vec::new());
    let mut faces = 0;
    let mut resident = blob.resident();
    blob.read_ahead(false);
    let mut corner_values = Vec::new();
    for_each_zone(blob, &mesh, &zones, |zone| {
        resident.touch();
        blob.check(reader(&mut cursor).walk_zone(zone, &mut touching))?;
        faces += touching.found.len() as u64;
        if faces > MOST_FACES {
            let cause = format!("the window holds more than {MOST_FACES} triangles");
            let remedy = "export smaller windows, or the whole blob";
            return Err(Error::input(&blob.name, Place::Whole, cause, remedy));
        }
        for (location, corners) in touching.found.drain(..) {
            corner_values.clear();
            for (_, column) in &exported.on_vertices {
                let steps = blob.check(tables.corner_steps(&location, column))?;
                let is_missing = |steps| steps == 0 && column.has_missing();
                corner_values.push(steps.map(|it| if is_missing(it) { NO_VALUE } else { it }));
            }
            let vertices = blob.check(cursor.vertices(location.face()))?;
            for (corner, (vertex, at)) in vertices.into_iter().zip(corners).enumerate() {
                let next = numbers.len() as u64;
                face_rows.push(*numbers.entry((vertex, at[0])).or_insert_with(|| {
                    vertex_rows.extend(at.map(|steps| steps as u64));
                    vertex_rows.extend(corner_values.iter().map(|values| values[corner]));
                    next
                }));
            }
            for (_, column) in &exported.on_faces {
                face_rows.push(blob.check(tables.face_steps(location.face(), column))?);
            }
        }
        Ok(())
    })?;

    out.begin(&exported.outline(blob, &mesh, numbers.len() as u64, faces)?)?;
    for row in vertex_rows.chunks(2 + exported.on_vertices.len()) {
        out.vertex([row[0] as i64, row[1] as i64], &row[2..])?;
    }
    for row in face_rows.chunks(3 + exported.on_faces.len()) {
        out.face(&row[..3], &row[3..])?;
    }
    Ok(faces)
}
