//! Draws a mesh of any layout as it is unpacked. Its vertices are held, and its faces are not.
//!
//! A surface is rotated a little and projected orthographically, with its nearness as the value.

use tinpack_core::raw::{Scale, Xy};

use super::canvas::{Canvas, Facet};
use super::view::View;
use crate::Result;
use crate::model::arrangement::Arrangement;
use crate::model::blob::RawBlob;
use crate::model::codec::{Outline, Unpacked};
use crate::support::geometry::box_of;

/// The sine and the cosine of the turn about y, and then about x.
const TURNS: [[f64; 2]; 2] = [[0.6, 0.8], [0.28, 0.96]];

struct MeshPainter<'a> {
    view: View,
    turns: Vec<View>,
    is_surface: bool,
    column: Option<&'a str>,
    grid: Option<[Scale; 2]>,
    /// Where the column is among a vertex's values, and among a face's.
    slots: [Option<(usize, Scale)>; 2],
    vertices: Vec<[f64; 3]>,
    canvas: Option<Canvas>,
    faces: u64,
    facets: Vec<Facet>,
    most: usize,
}

impl MeshPainter<'_> {
    fn value(&self, on_faces: bool, values: &[u64]) -> Option<f64> {
        let (slot, scale) = self.slots[usize::from(on_faces)]?;
        Some(scale.value(*values.get(slot)?))
    }

    /// Makes the canvas. Only now, with every vertex known, can a surface be fitted to it.
    fn start(&mut self) -> Canvas {
        if self.is_surface {
            let bounds = box_of(self.vertices.iter().map(|&[x, y, _]| [x, y]));
            self.view = View::new(bounds, None, self.view.size[0].max(self.view.size[1]), false);
            let pixel = self.view.point([1.0; 2])[0] - self.view.point([0.0; 2])[0];
            self.vertices.iter_mut().for_each(|[.., nearness]| *nearness /= pixel);
        }
        self.turns = self.view.turns();
        Canvas::new(self.view.size, true)
    }
}

impl Unpacked for MeshPainter<'_> {
    fn begin(&mut self, outline: &Outline) -> Result<()> {
        self.grid = Some(outline.grid);
        self.slots = [&outline.vertex_columns, &outline.face_columns].map(|columns| {
            let slot = columns.iter().position(|(name, _)| Some(&**name) == self.column)?;
            Some((slot, columns[slot].1))
        });
        Ok(())
    }

    fn vertex(&mut self, position: Xy, values: &[u64]) -> Result<()> {
        let real = |grid: [Scale; 2]| [0, 1].map(|axis| grid[axis].value(position[axis] as u64));
        let [mut x, mut y] = self.grid.map_or([0.0; 2], real);
        let mut z = self.value(false, values).unwrap_or(0.0);
        if self.is_surface {
            for (along, [sine, cosine]) in [&mut x, &mut y].into_iter().zip(TURNS) {
                (*along, z) = (cosine * *along - sine * z, sine * *along + cosine * z);
            }
        }
        self.vertices.push([x, y, z]);
        Ok(())
    }

    fn face(&mut self, corners: &[u64], values: &[u64]) -> Result<()> {
        let mut canvas = self.canvas.take().unwrap_or_else(|| self.start());
        let own = self.value(true, values);
        for pair in corners.windows(2).skip(1) {
            let [Some(&a), Some(&b), Some(&c)] =
                [corners[0], pair[0], pair[1]].map(|id| self.vertices.get(id as usize))
            else {
                continue;
            };
            for view in &self.turns {
                let facet = Facet {
                    corners: [a, b, c].map(|[x, y, _]| view.pixel([x, y])),
                    values: [a, b, c].map(|[.., value]| own.unwrap_or(value)),
                    groups: [self.faces as u16, 0, 0],
                };
                for mut whole in canvas.bands(usize::MAX) {
                    whole.fill(facet.corners, || Some(facet));
                }
                if self.facets.len() <= self.most && view.meets(box_of(facet.corners)) {
                    self.facets.push(facet);
                }
            }
        }
        (self.canvas, self.faces) = (Some(canvas), self.faces + 1);
        Ok(())
    }

    fn map(&mut self, _: &Arrangement) -> Result<()> {
        Ok(())
    }
}

/// The filled canvas, and the facets in view or more than `most` of them.
pub fn fill(
    blob: &RawBlob,
    view: &View,
    is_surface: bool,
    column: Option<&str>,
    most: usize,
) -> Result<(Canvas, Vec<Facet>)> {
    let mut painter = MeshPainter {
        view: *view,
        turns: Vec::new(),
        is_surface,
        column,
        grid: None,
        slots: [None; 2],
        vertices: Vec::new(),
        canvas: None,
        faces: 0,
        facets: Vec::new(),
        most,
    };
    blob.unpack(&mut painter)?;
    Ok((painter.canvas.unwrap_or_else(|| Canvas::new(view.size, false)), painter.facets))
}
