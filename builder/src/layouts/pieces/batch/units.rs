//! Query points in the whole units that a cursor rounds them to, counted from the origin of the
//! mesh's grid.

use tinpack_core::Mesh;
use tinpack_core::raw::{CELL_MARGIN, CapsHeader, MAX_STEPS, Scale, Tables, Vectors, tables};

use super::vectors::floor;

/// How many steps outside every triangle a point may be, and still be located by a cursor.
fn reach(tables: &Tables<&[u8]>) -> i64 {
    (tables.rim != 0).into()
}

/// The least and the greatest of some units.
pub type Span = [i64; 2];

/// How a mesh turns points into units.
#[derive(Clone, Copy)]
pub struct Units {
    grid: [Scale; 2],
    /// The widest that the batch may use.
    pub vectors: Vectors,
    /// The units in a step.
    pub per_step: i64,
    /// See [`reach`].
    pub reach: i64,
    /// Along each axis, the units at which a point may be located, short of any polar cap.
    pub spans: [Span; 2],
    /// The units in 360 degrees, or 0 if x is no longitude.
    pub turn: i64,
}

impl Units {
    pub fn new(mesh: &Mesh<&[u8]>) -> Self {
        let tables = tables(mesh);
        let (per_step, reach) = (i64::from(tables.grid[0].per_step.get().max(1)), reach(tables));
        let mut spans = tables.header().extent.map(|steps| {
            [-reach, steps.get().min(MAX_STEPS) as i64 + reach]
                .map(|at| at.saturating_mul(per_step))
        });
        if let Some(CapsHeader { limits: [south, north], .. }) = tables.caps().map(|it| it.header) {
            let [bottom, top] = spans[1];
            spans[1] =
                [bottom.max(south.get().saturating_add(1)), top.min(north.get().saturating_sub(1))];
        }
        let turn = (tables.turn() as i64).saturating_mul(per_step);
        Self { grid: tables.grid, vectors: tables.vectors(), per_step, reach, spans, turn }
    }

    /// A coordinate in units. NaN and far ones may wrap, but never onto the mesh.
    #[inline(always)]
    pub fn of(&self, point: &[f64; 2], axis: usize) -> i64 {
        let scale = &self.grid[axis];
        let units = scale.to_units(point[axis]);
        if scale.phase().is_none() {
            return units.wrapping_sub(scale.units(0));
        }
        // Splitting pulls a point that is next to the middle of a cell onto it.
        let (steps, rest) = scale.split(units);
        steps.wrapping_mul(self.per_step).wrapping_add(rest.into())
    }

    /// Visits each of `points` with its number, in the units that [`of`](Self::of) gives.
    #[inline(always)]
    pub fn each(&self, points: &[[f64; 2]], mut visit: impl FnMut(u32, [i64; 2])) {
        const BLOCK: usize = 128;
        const EXACT: f64 = (1u64 << 51) as f64;
        let [x, y] = self.grid;
        let is_decimal = |scale: Scale| scale.phase().is_none() && scale.exponent.get() <= 0;
        let is_plain = is_decimal(x) && is_decimal(y) && x.power == y.power;
        let mut block = [[0; 2]; BLOCK];
        for (points, first) in points.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
            // The usual case of `Scale::to_units`, in a form that vectors take.
            let mut are_exact = is_plain;
            for (units, value) in block.as_flattened_mut().iter_mut().zip(points.as_flattened()) {
                let scaled = value * x.power.get();
                let size = floor(scaled.abs() + 0.5) as i64;
                *units = if scaled < 0.0 { size.wrapping_neg() } else { size };
                are_exact &= scaled.abs() < EXACT;
            }
            let mut origin = [x.units(0), y.units(0)];
            if !are_exact {
                origin = [0; 2];
                for (units, point) in block.iter_mut().zip(points) {
                    *units = [self.of(point, 0), self.of(point, 1)];
                }
            }
            for (&units, nth) in block[..points.len()].iter().zip(0..BLOCK as u32) {
                visit(first + nth, tinpack_core::raw::minus(units, origin));
            }
        }
    }

    /// The box round those of `points` that may be on the mesh, with longitudes in the first turn.
    fn round(&self, points: &[[f64; 2]]) -> [Span; 2] {
        // Four points at a time make four chains of comparisons that do not wait for each other.
        let (mut min, mut max) = ([f64::INFINITY; 8], [f64::NEG_INFINITY; 8]);
        let mut take = |values: &[f64]| {
            for ((min, max), &value) in min.iter_mut().zip(&mut max).zip(values) {
                *min = if value < *min { value } else { *min };
                *max = if value > *max { value } else { *max };
            }
        };
        let (fours, rest) = points.as_flattened().as_chunks::<8>();
        fours.iter().for_each(|four| take(four));
        take(rest);
        [0, 1].map(|axis| {
            let scale = &self.grid[axis];
            let [a, b] = [(min, f64::min as fn(_, _) -> _), (max, f64::max)].map(|(all, pick)| {
                let extreme = all[axis..].iter().copied().step_by(2).fold(all[axis], pick);
                scale.to_units(extreme).saturating_sub(scale.units(0))
            });
            let margin = scale.phase().map_or(0, |_| i64::from(CELL_MARGIN));
            let [low, high] = [a.min(b).saturating_sub(margin), a.max(b).saturating_add(margin)];
            let [least, most] = self.spans[axis];
            match self.turn {
                turn @ 1.. if axis == 0 && (low < 0 || high >= turn) => [0, turn - 1],
                1.. if axis == 0 => [low, high],
                _ => [low.max(least), high.min(most)],
            }
        })
    }

    /// Cuts the box round `points` into `count` bands with about as many points in each.
    pub fn bands(&self, points: &[[f64; 2]], count: usize) -> Vec<[Span; 2]> {
        let [across, [bottom, top]] = self.round(points);
        let every = if count > 1 { points.len().div_ceil(1024) } else { usize::MAX };
        let mut sample = Vec::from_iter(points.iter().step_by(every).map(|at| self.of(at, 1)));
        sample.retain(|y| (bottom..=top).contains(y));
        sample.sort_unstable();
        let start = |band: usize| match band {
            0 => bottom,
            _ => *sample.get(band * sample.len() / count).unwrap_or(&top.saturating_add(1)),
        };
        Vec::from_iter((0..count).map(|band| [across, [start(band), start(band + 1) - 1]]))
    }
}
