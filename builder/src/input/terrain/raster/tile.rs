//! The mesh of one tile.
//!
//! Vertices are the middles of cells. Four neighbours make two triangles, three make one, and the
//! rest is a hole. A thinned mesh covers exactly the same ground. The vertices on a tile's side
//! depend only on the cells along it and next to it, so two tiles agree on them without a word.

use super::frame::Rect;
use super::mosaic::Mosaic;
use super::thin::{self, Allowance, Grid, Mesh, NONE, Vertex, Xy, squared_distance, turn};
use super::{Patch, Spool};
use crate::Result;
use crate::support::geometry::edges;
use crate::support::spill::Store;

type Cell = [i64; 2];

pub struct Tile<'a> {
    mosaic: &'a Mosaic,
    cells: Rect,
    /// Those cells and a ring round them, which is what the grid has.
    window: Rect,
    grid: Grid,
}

impl<'a> Tile<'a> {
    pub fn read(mosaic: &'a Mosaic, cells: Rect, spools: &[Spool], store: &Store) -> Result<Self> {
        let window = cells.grown(1);
        let heights = mosaic.read(spools, store, window)?;
        Ok(Self {
            mosaic,
            cells,
            window,
            grid: Grid { columns: window.size()[0] as usize, heights },
        })
    }

    #[inline]
    fn height(&self, cell: Cell) -> f64 {
        self.grid.heights[self.window.index(cell)]
    }

    #[inline]
    fn has(&self, cell: Cell) -> bool {
        !self.height(cell).is_nan()
    }

    #[inline]
    fn cell(&self, [x, y]: Xy) -> Cell {
        [x as i64 + self.window.low[0], y as i64 + self.window.low[1]]
    }

    /// The triangles in the square that starts at a cell.
    fn halves(&self, a @ [x, y]: Cell) -> impl Iterator<Item = [Cell; 3]> {
        let [b, c, d] = [[x + 1, y], [x + 1, y + 1], [x, y + 1]];
        let halves = if self.has(a) && self.has(c) {
            [[a, b, c], [a, c, d]]
        } else {
            [[a, b, d], [b, c, d]]
        };
        halves.into_iter().filter(|half| half.iter().all(|&cell| self.has(cell)))
    }

    /// The mesh of every cell, with heights as `limit` has them.
    pub fn whole(&self, limit: Allowance) -> Patch {
        let vertices = self.cells.cells().filter(|&cell| self.has(cell));
        let squares = Rect { end: self.cells.end.map(|end| end - 1), ..self.cells }.cells();
        let triangles = squares.flat_map(|cell| self.halves(cell));
        self.patch(vertices.map(|cell| (cell, limit.round(self.height(cell)))), triangles)
    }

    /// A mesh within `limit`, which is [pruned](thin::prune) so many times.
    pub fn thinned(&self, limit: Allowance, rounds: u8) -> Patch {
        if self.cells.size().contains(&1) {
            return self.whole(limit);
        }
        let mut mesh = self.outline(limit);
        thin::refine(&self.grid, &mut mesh, limit);
        thin::prune(&self.grid, &mut mesh, limit, rounds);
        let vertices = mesh.kept().filter(|vertex| !vertex.z.is_nan());
        let triangles = mesh.triangles().map(|it| mesh.corners(it).map(|it| self.cell(it.at)));
        self.patch(vertices.map(|vertex| (self.cell(vertex.at), vertex.z)), triangles)
    }

    /// For each cell of the window, whether it must be a vertex: it is next to a gap, or pinned.
    fn musts(&self) -> Vec<bool> {
        let mut musts = vec![false; self.grid.heights.len()];
        let mut mark = |cells: Rect| {
            for cell in cells.meet(self.cells).into_iter().flat_map(Rect::cells) {
                musts[self.window.index(cell)] = self.has(cell);
            }
        };
        let gaps = self.window.cells().filter(|&cell| !self.has(cell) && self.mosaic.spans(cell));
        gaps.for_each(|gap| mark(Rect::new(gap, [1; 2]).grown(1)));
        for &pins in &self.mosaic.pins {
            self.mosaic.shifts(pins, self.cells).for_each(|shift| mark(pins.moved(shift)));
        }
        musts
    }

    /// The cells that must be vertices, and enough others along the sides to keep those in `limit`.
    fn seeds(&self, limit: Allowance) -> Vec<Cell> {
        let (mut musts, Rect { low, end }) = (self.musts(), self.cells);
        let [columns, rows] = self.cells.size();
        let rows_along = [low[1], end[1] - 1].map(|y| Rect::new([low[0], y], [columns, 1]));
        let columns_along = [low[0], end[0] - 1].map(|x| Rect::new([x, low[1]], [1, rows]));
        for side in rows_along.into_iter().chain(columns_along) {
            let places = Vec::from_iter(side.cells().map(|cell| self.window.index(cell)));
            let heights = Vec::from_iter(places.iter().map(|&place| self.grid.heights[place]));
            let is_stop = |&at: &usize| at == 0 || at + 1 == places.len() || musts[places[at]];
            let stops = Vec::from_iter((0..places.len()).filter(is_stop));
            for stops in stops.windows(2) {
                let line = &heights[stops[0]..=stops[1]];
                if line.iter().all(|z| !z.is_nan()) {
                    thin::line(line, limit)
                        .into_iter()
                        .for_each(|at| musts[places[stops[0] + at]] = true);
                }
            }
        }
        self.cells.cells().filter(|&cell| musts[self.window.index(cell)]).collect()
    }

    /// The Delaunay mesh of the seeds, over the ground with data. Each edge of a gap joins two
    /// neighbouring seeds and so is a Delaunay edge: no triangle is partly in a gap.
    fn outline(&self, limit: Allowance) -> Mesh {
        let vertex = |cell: Cell| Vertex {
            pinned: true,
            ..limit.vertex(&self.grid, self.window.index(cell) as u32)
        };
        let (low, last) = (self.cells.low, self.cells.end.map(|end| end - 1));
        let corners = [low, [last[0], low[1]], last, [low[0], last[1]]];
        let mut mesh = Mesh::rectangle(corners.map(vertex));
        let mut seeds = self.seeds(limit);
        // From a coarse grid to a fine one, an insertion flips few edges.
        seeds.sort_by_key(|[x, y]| std::cmp::Reverse((x | y).trailing_zeros()));
        let mut fan = vec![0];
        for seed in seeds.into_iter().filter(|seed| !corners.contains(seed)).map(vertex) {
            mesh.insert(mesh.locate(seed.at, fan[0]), seed, &mut fan);
        }
        // A corner with no data is on the circle of its three neighbours, and must not part them.
        for edge in 0..3 * mesh.slots() {
            if mesh.corner(edge).z.is_nan() && mesh.twin(edge) != NONE {
                let [far, from, to, near] = mesh.quad(edge).map(|corner| corner.at);
                if [far, to, near].map(|at| squared_distance(from, at)) == [1.0, 2.0, 1.0] {
                    mesh.flip(edge);
                }
            }
        }
        for triangle in 0..mesh.slots() {
            if !self.covers(mesh.corners(triangle).map(|corner| self.cell(corner.at))) {
                mesh.cut_out(triangle);
            }
        }
        mesh
    }

    /// Whether the middle of a triangle is on ground with data.
    fn covers(&self, corners: [Cell; 3]) -> bool {
        let thrice = [0, 1].map(|axis| corners.iter().map(|cell| cell[axis]).sum::<i64>());
        let from_middle = |cell: Cell| [0, 1].map(|axis| (3 * cell[axis] - thrice[axis]) as f64);
        let holds = |half: [Cell; 3]| {
            edges(half.map(from_middle)).iter().all(|&[from, to]| turn(from, to, [0.0; 2]) >= 0.0)
        };
        self.halves(thrice.map(|sum| sum / 3)).any(holds)
    }

    /// Keeps the vertices that are this tile's own, adds any caps, and gives everything its ids.
    fn patch(
        &self,
        vertices: impl Iterator<Item = (Cell, f64)>,
        triangles: impl Iterator<Item = [Cell; 3]>,
    ) -> Patch {
        let (mosaic, end, [columns, rows]) = (self.mosaic, self.cells.end, self.mosaic.size);
        let own = [(end[0], columns), (end[1], rows)].map(|(end, all)| end - i64::from(end != all));
        let own = [if mosaic.belt.is_some() { end[0] - 1 } else { own[0] }, own[1]];
        let own = Rect { end: own, ..self.cells };
        let mirrored = mosaic.frame.determinant() < 0.0;
        let face = |[a, b, c]: [Cell; 3]| {
            if mirrored { [a, c, b] } else { [a, b, c] }.map(|it| mosaic.id(it))
        };
        let mut patch = Patch { vertices: Vec::new(), triangles: triangles.map(face).collect() };
        let mut rims = [Vec::new(), Vec::new()];
        for (cell @ [x, y], z) in vertices {
            patch.vertices.extend(own.holds(cell).then(|| (mosaic.id(cell), z)));
            rims[0].extend((y == 0).then_some(x));
            rims[1].extend((y == rows - 1).then_some(x));
        }
        let caps = mosaic.belt.as_ref().map_or([None; 2], |belt| belt.caps);
        for (last, mut rim) in rims.into_iter().enumerate() {
            let Some(cap) = caps[last] else { continue };
            let (pole, row) = (rows + last as i64, if last == 0 { 0 } else { rows - 1 });
            let [before, after] = if last == 0 { [pole, row] } else { [row, pole] };
            rim.sort_unstable();
            for pair in rim.windows(2) {
                let [a, b, c, d] =
                    [[pair[0], before], [pair[1], before], [pair[1], after], [pair[0], after]];
                patch.vertices.push((mosaic.id([pair[0], pole]), cap.z));
                patch.triangles.extend([face([a, b, c]), face([a, c, d])]);
            }
        }
        patch
    }
}
