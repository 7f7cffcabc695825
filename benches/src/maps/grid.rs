//! A uniform grid over the boxes of polygons, which is quicker than an R-tree to search.

use tinpack_testkit::maps::bounds;

type Xy = [f64; 2];

/// The cells along each side.
const SIDE: usize = 512;

/// For each cell, the boxes that meet it.
pub struct BoxGrid {
    boxes: Vec<[Xy; 2]>,
    corner: Xy,
    /// The cells in one unit of length.
    scale: Xy,
    starts: Vec<u32>,
    listed: Vec<u32>,
}

impl BoxGrid {
    pub fn new(boxes: Vec<[Xy; 2]>) -> Self {
        let [corner, far] = bounds(boxes.as_flattened().iter().copied());
        let scale = [0, 1].map(|axis| SIDE as f64 / (far[axis] - corner[axis]));
        let mut grid = Self { boxes, corner, scale, starts: vec![0], listed: Vec::new() };
        let mut cells = vec![Vec::new(); SIDE * SIDE];
        for (corners, nth) in grid.boxes.iter().zip(0..) {
            let [[left, bottom], [right, top]] = corners.map(|corner| grid.cell(corner));
            for row in bottom..=top {
                cells[row * SIDE..][left..=right].iter_mut().for_each(|cell| cell.push(nth));
            }
        }
        grid.starts.extend(cells.iter().scan(0, |end, cell| {
            *end += cell.len() as u32;
            Some(*end)
        }));
        grid.listed = cells.concat();
        grid
    }

    #[inline]
    fn cell(&self, point: Xy) -> [usize; 2] {
        [0, 1].map(|axis| {
            (((point[axis] - self.corner[axis]) * self.scale[axis]) as usize).min(SIDE - 1)
        })
    }

    /// The numbers of the boxes that hold `point`.
    #[inline]
    pub fn holding(&self, point @ [x, y]: Xy) -> impl Iterator<Item = u32> {
        let [column, row] = self.cell(point);
        let cell = row * SIDE + column;
        let listed = &self.listed[self.starts[cell] as usize..self.starts[cell + 1] as usize];
        listed.iter().copied().filter(move |&nth| {
            let [min, max] = self.boxes[nth as usize];
            (min[0] <= x) & (x <= max[0]) & (min[1] <= y) & (y <= max[1])
        })
    }
}
