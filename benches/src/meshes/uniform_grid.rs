//! The peer with no compression at all: a uniform grid over explicit triangles.

use tinpack_testkit::Plain;

use super::contender::Contender;
use super::peers::Triangles;

/// Square cells, one for each triangle, and for each the triangles whose boxes meet it.
pub struct UniformGrid<T> {
    corner: [f64; 2],
    /// The cells in one unit of length.
    scale: f64,
    size: [usize; 2],
    starts: Vec<u32>,
    listed: Vec<u32>,
    triangles: T,
}

impl<T: Triangles> UniformGrid<T> {
    pub fn new(mesh: &Plain) -> Self {
        let triangles = T::new(mesh);
        let [corner, far] = mesh.bounds();
        let extent = [far[0] - corner[0], far[1] - corner[1]];
        let scale = (mesh.triangles.len() as f64 / (extent[0] * extent[1])).sqrt();
        let size = extent.map(|length| (length * scale) as usize + 1);
        let mut grid = Self { corner, scale, size, starts: vec![], listed: vec![], triangles };
        let mut starts = vec![0; size[0] * size[1] + 1];
        grid.each_listing(mesh, |cell, _| starts[cell] += 1);
        (1..starts.len()).for_each(|cell| starts[cell] += starts[cell - 1]);
        let mut listed = vec![0; starts[starts.len() - 1] as usize];
        grid.each_listing(mesh, |cell, face| {
            starts[cell] -= 1;
            listed[starts[cell] as usize] = face;
        });
        (grid.starts, grid.listed) = (starts, listed);
        grid
    }

    #[inline]
    fn cell(&self, point: [f64; 2]) -> [usize; 2] {
        [0, 1].map(|axis| {
            (((point[axis] - self.corner[axis]) * self.scale) as usize).min(self.size[axis] - 1)
        })
    }

    fn each_listing(&self, mesh: &Plain, mut visit: impl FnMut(usize, u32)) {
        for face in 0..mesh.triangles.len() {
            let [a, b, c] = mesh.corners(face).map(|corner| self.cell(corner));
            let [columns, rows] = [0, 1]
                .map(|axis| a[axis].min(b[axis]).min(c[axis])..=a[axis].max(b[axis]).max(c[axis]));
            for row in rows {
                columns.clone().for_each(|column| visit(row * self.size[0] + column, face as u32));
            }
        }
    }
}

impl<T: Triangles> Contender for UniformGrid<T> {
    fn height(&mut self, point: [f64; 2]) -> f64 {
        let [column, row] = self.cell(point);
        let cell = row * self.size[0] + column;
        let listed = &self.listed[self.starts[cell] as usize..self.starts[cell + 1] as usize];
        listed.iter().find_map(|&face| self.triangles.height_in(face, point)).unwrap_or(f64::NAN)
    }
}
