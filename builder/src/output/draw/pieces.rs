//! Draws a height field in the default layout straight from its hierarchy of boxes.
//!
//! A box with no sample in it is passed over with all that it holds, so the work is bounded by the
//! picture, however large the blob.

use std::cell::Cell;

use rayon::prelude::*;
use tinpack_core::Storage;
use tinpack_core::raw::{Piece, Region, Scale, Spot, WEIGHT_BITS, Xy, reader, tables};

use super::canvas::{Band, Canvas, Facet};
use super::view::{Pixel, View};
use crate::layouts::pieces::window::walk;
use crate::model::blob::RawBlob;
use crate::model::remote::AnyStorage;
use crate::support::geometry::box_of;
use crate::support::geometry::{Bounds, bounds_of};
use crate::{Column, Cursor, Mesh, Result};

/// The rows of samples that one thread fills at a time.
const BAND_ROWS: usize = 128;

/// Turns a piece's triangles into facets.
#[derive(Clone, Copy)]
struct Projection<S> {
    mesh: Mesh<S>,
    grid: [Scale; 2],
    column: Option<Column>,
    view: View,
    /// The pixel at step zero, and the pixels in a step.
    origin: Pixel,
    scale: Pixel,
}

impl<S: Storage> Projection<S> {
    /// One projection for each of the view's [`turns`](View::turns).
    fn all(mesh: Mesh<S>, view: &View, column: Option<&str>) -> tinpack_core::Result<Vec<Self>> {
        let column = column.map_or(Ok(None), |name| mesh.column(name))?;
        let grid = tables(&mesh).grid;
        let projection = |view: View| {
            const FAR: f64 = (1u64 << 40) as f64;
            let [origin, far] = [0.0, FAR]
                .map(|steps| view.pixel(grid.map(|axis| axis.value(0) + steps * axis.step())));
            let scale = [0, 1].map(|axis| (far[axis] - origin[axis]) / FAR);
            Self { mesh, grid, column, view, origin, scale }
        };
        Ok(view.turns().into_iter().map(projection).collect())
    }

    #[inline]
    fn pixel(&self, steps: Xy) -> Pixel {
        [0, 1].map(|axis| self.origin[axis] + self.scale[axis] * steps[axis] as f64)
    }

    /// A bounding box in grid steps that contains a box in pixels.
    fn steps(&self, corners: [Pixel; 2]) -> Bounds {
        let [min, max] = bounds_of(corners.map(|pixel| {
            let point = self.view.point(pixel);
            [0, 1].map(|axis| {
                let steps = (point[axis] - self.grid[axis].value(0)) / self.grid[axis].step();
                steps.clamp(0.0, 1e15) as i64
            })
        }));
        [min.map(|steps| (steps - 1).max(0)), max.map(|steps| steps + 2)]
    }

    fn facet(&self, piece: &Piece<'_>, face: Spot, vertices: [u16; 3]) -> Option<Facet> {
        let mut values = [0.0; 3];
        if let Some(column) = &self.column {
            for (corner, value) in values.iter_mut().enumerate() {
                let mut weights = [0; 3];
                weights[corner] = 1 << (WEIGHT_BITS - 1);
                let location = piece.location(face, vertices, weights)?;
                *value = self.mesh.interpolate(&location, column).ok()?;
            }
        }
        let first = piece.head.first_face();
        let id = first.wrapping_add(face.index().into());
        let groups = [id, face.zone().wrapping_mul(64) + u64::from(face.piece()), face.zone()];
        let corners = piece.on_grid(vertices)?.map(|corner| self.pixel(corner));
        Some(Facet { corners, values, groups: groups.map(|number| number as u16) })
    }
}

/// Fills a band.
struct Filler<'a, 'b, S> {
    projection: &'a Projection<S>,
    band: &'a mut Band<'b>,
    /// The bounding box of the samples in the boxes that were accepted since the last piece. It
    /// includes all the samples of the next piece.
    wanted: Cell<Option<[Pixel; 2]>>,
}

impl<S: Storage> Region for Filler<'_, '_, S> {
    fn gap(&self, bounds: Bounds) -> Option<u64> {
        let [columns, rows] =
            self.band.within(box_of(bounds.map(|at| self.projection.pixel(at))))?;
        let ends = [[columns.start, rows.start], [columns.end - 1, rows.end - 1]];
        let ends = ends.map(|sample| sample.map(|index| self.band.position(index)));
        self.wanted.set(Some(box_of(self.wanted.get().into_iter().flatten().chain(ends))));
        Some(0)
    }

    fn window(&mut self) -> Bounds {
        self.projection.steps(
            self.wanted.take().unwrap_or([[0.0; 2], self.projection.view.size.map(f64::from)]),
        )
    }

    fn triangle(&mut self, piece: &Piece<'_>, face: Spot, vertices: [u16; 3]) -> Option<bool> {
        let corners = piece.on_grid(vertices)?.map(|corner| self.projection.pixel(corner));
        self.band.fill(corners, || self.projection.facet(piece, face, vertices)).map(|()| false)
    }
}

/// Lists the facets in view, until there are too many.
struct Lister<'a, S> {
    projection: &'a Projection<S>,
    facets: &'a mut Vec<Facet>,
    most: usize,
}

impl<S: Storage> Region for Lister<'_, S> {
    fn gap(&self, bounds: Bounds) -> Option<u64> {
        self.projection.view.meets(box_of(bounds.map(|at| self.projection.pixel(at)))).then_some(0)
    }

    fn window(&mut self) -> Bounds {
        self.projection.steps([[0.0; 2], self.projection.view.size.map(f64::from)])
    }

    fn triangle(&mut self, piece: &Piece<'_>, face: Spot, vertices: [u16; 3]) -> Option<bool> {
        if self.gap(bounds_of(piece.on_grid(vertices)?)).is_some() {
            self.facets.push(self.projection.facet(piece, face, vertices)?);
        }
        Some(self.facets.len() > self.most)
    }
}

/// Fills `canvas`, and returns the facets in view, or more than `most` of them.
pub fn fill(
    blob: &RawBlob,
    view: &View,
    column: Option<&str>,
    most: usize,
    canvas: &mut Canvas,
) -> Result<Vec<Facet>> {
    match blob.storage() {
        AnyStorage::Local(bytes) => fill_from(blob, bytes, view, column, most, canvas),
        remote => fill_from(blob, remote, view, column, most, canvas),
    }
}

fn fill_from<S: Storage + Sync>(
    blob: &RawBlob,
    storage: S,
    view: &View,
    column: Option<&str>,
    most: usize,
    canvas: &mut Canvas,
) -> Result<Vec<Facet>> {
    let mesh = blob.check(Mesh::open(storage))?;
    let projections = blob.check(Projection::all(mesh, view, column))?;
    let new_cursor = || blob.check(Cursor::new(mesh, vec![0; mesh.workspace_words(0)]));
    let bands: Vec<Band<'_>> = canvas.bands(BAND_ROWS).collect();
    bands.into_par_iter().try_for_each(|mut band| {
        let mut cursor = new_cursor()?;
        for projection in &projections {
            let mut filler = Filler { projection, band: &mut band, wanted: Cell::new(None) };
            walk(blob, &mut cursor, &mut filler)?;
        }
        blob.release_pages();
        Ok(())
    })?;
    let mut facets = Vec::new();
    let mut cursor = new_cursor()?;
    for projection in &projections {
        // This ends early, so fetching ahead would be wasted.
        let mut lister = Lister { projection, facets: &mut facets, most };
        blob.check(reader(&mut cursor).walk(&mut lister))?;
    }
    Ok(facets)
}
