//! The plane of whole numbers in which a cloud is triangulated.
//!
//! Its step is the one that keeps the decimals exactly, so points that are in line as written never
//! make a triangle. Other floats get the finest grid that a blob can have. Longitudes are cut where
//! the points leave the widest gap, or go round and round if they leave none.

use serde::{Deserialize, Serialize};
use tinpack_core::raw::Xy;

use crate::support::geometry::MAX_LONGITUDE;
use crate::support::scale::{Quantiser, Spread, Step};

/// A turn is divided into this many sectors in the search for a gap.
const SECTORS: usize = 360;

/// How the cloud lies on the circle of longitudes, in steps.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Lap {
    /// Where the plane's x starts, from the least longitude, and its greatest x.
    start: i64,
    width: i64,
    /// The points go all the way round.
    closed: bool,
}

/// The least and the greatest x in each sector of a turn.
#[derive(Clone, Serialize, Deserialize)]
pub struct Sectors(Vec<[i64; 2]>);

impl Sectors {
    pub fn new() -> Self {
        Self(vec![[i64::MAX, i64::MIN]; SECTORS])
    }

    /// Takes in an x from 0 to below `turn`.
    #[inline]
    pub fn add(&mut self, x: i64, turn: i64) {
        let [least, greatest] = &mut self.0[(x * SECTORS as i64 / turn) as usize];
        (*least, *greatest) = (x.min(*least), x.max(*greatest));
    }

    fn used(&self) -> impl Iterator<Item = [i64; 2]> + Clone {
        self.0.iter().copied().filter(|[least, greatest]| least <= greatest)
    }

    pub fn merge(&mut self, other: &Self, turn: i64) {
        other.used().flatten().for_each(|x| self.add(x, turn));
    }

    /// A gap is part of the ground if it is a degree at most, or at most twice as wide as another.
    pub fn lap(&self, turn: i64) -> Lap {
        let pairs = self.used().zip(self.used().cycle().skip(1));
        let gap = |([_, end], [start, _]): ([i64; 2], [i64; 2])| {
            ((start - end - 1).rem_euclid(turn) + 1, -start)
        };
        let mut gaps: Vec<(i64, i64)> = pairs.map(gap).collect();
        gaps.sort_unstable();
        let (widest, start) = gaps.pop().unwrap_or((turn, 0));
        let usual = gaps.pop().map_or(0, |(next, _)| 2 * next).max(turn / SECTORS as i64);
        Lap { start: -start, width: turn - widest, closed: 2 * widest < turn && widest <= usual }
    }
}

#[derive(Clone, Copy)]
pub struct Plane {
    grid: [Quantiser; 2],
    /// The greatest x and y, before any lap.
    extent: Xy,
    pub step: f64,
    /// No point moves on its way here.
    pub exact: bool,
    /// The steps in 360 degrees, if x is a longitude.
    pub turn: Option<i64>,
    pub lap: Option<Lap>,
}

impl Plane {
    /// The plane for some positions. One that is `roomy` has three more digits if they fit, for the
    /// points where breaklines cross.
    pub fn new(spreads: &[Spread; 2], lonlat: bool, roomy: bool) -> Self {
        let exact = Step::exact(spreads);
        let mut step = exact.or(Step::inexact(spreads).pop()).expect("some step fits");
        if roomy {
            let finer = |finer: &Step| finer.value() > 0.0005 * step.value() && finer.fits(spreads);
            step = Step::powers_of_ten().find(finer).unwrap_or(step);
        }
        // Positions that cannot be degrees are refused with the rest of the mesh.
        let degrees = lonlat && spreads[0].max.max(-spreads[0].min) <= MAX_LONGITUDE;
        let (step, far) = if degrees { (step.for_degrees(), MAX_LONGITUDE) } else { (step, 0.0) };
        let grid = Quantiser::reaching(spreads, step, far);
        let end = |axis: usize| Some(spreads[axis].max).filter(|max| max.is_finite());
        Self {
            grid,
            extent: [0, 1].map(|axis| end(axis).map_or(0, |max| grid[axis].snap(max) as i64)),
            step: step.value(),
            exact: exact.is_some_and(|exact| step.value() <= exact.value()),
            turn: step.in_a_turn().filter(|_| degrees),
            lap: None,
        }
    }

    #[inline]
    pub fn place(&self, [x, y]: [f64; 2]) -> Xy {
        let (x, y) = (self.grid[0].snap(x) as i64, self.grid[1].snap(y) as i64);
        [self.turn.map_or(x, |turn| (x - self.lap.map_or(0, |lap| lap.start)).rem_euclid(turn)), y]
    }

    /// The position of a point of the plane.
    pub fn position(&self, [x, y]: Xy) -> [f64; 2] {
        let x = self.turn.zip(self.lap).map_or(x, |(turn, lap)| (x + lap.start).rem_euclid(turn));
        [self.grid[0].coarse.value(x as u64), self.grid[1].coarse.value(y as u64)]
    }

    /// The bits in a coordinate.
    pub fn bits(&self) -> u32 {
        let width = self.lap.map_or(self.extent[0], |lap| lap.width);
        tinpack_core::raw::width((width | self.extent[1] | 1) as u64)
    }

    /// The steps after which the plane repeats, if it does.
    #[inline]
    pub fn period(&self) -> Option<i64> {
        self.turn.filter(|_| self.lap.is_some_and(|lap| lap.closed))
    }

    /// The moves along x that bring a copy of the cloud within a turn of a point, nearest first.
    #[inline]
    pub fn shifts(&self, [x, _]: Xy) -> impl Iterator<Item = i64> + use<> {
        let (count, turn) = self.period().map_or((1, 0), |turn| (3, turn));
        let here = x.checked_div_euclid(turn).unwrap_or(0) * turn;
        [here, here - turn, here + turn].into_iter().take(count)
    }

    /// The steps in 360 degrees, if some triangle could be [too wide](Self::is_too_wide).
    pub fn wide_turn(&self) -> Option<i64> {
        self.turn.filter(|turn| self.lap.is_some_and(|lap| 2 * lap.width >= *turn))
    }

    /// Whether the way between two of some points is not the short way round the globe, which is
    /// how a blob takes an edge.
    #[inline]
    pub fn is_too_wide<const N: usize>(&self, points: [Xy; N]) -> bool {
        self.turn.zip(self.lap).is_some_and(|(turn, lap)| {
            let [[west, _], [east, _]] = crate::support::geometry::bounds_of(points);
            let as_given = lap.start == 0 && !lap.closed && self.extent[0] < turn;
            2 * (east - west) >= turn + i64::from(as_given)
        })
    }
}
