//! How far an edge that is straight in one system bends in another.
//!
//! Every answer depends on the two ends alone, and not on their order. So faces and polygons that
//! share an edge split it alike.

use crate::input::read::Fault;
use crate::support::crs::{Transform, Units};

const METRES_A_DEGREE: f64 = 111_320.0;
/// An edge of more metres than this may bend both ways, with its middle in place.
const LONG: f64 = 20e3;
/// An edge of fewer steps than this is never split.
const SHORT: f64 = 4.0;
/// The most degrees of longitude in an edge, so that the short way round is the right one.
const WIDEST: f64 = 90.0;
/// Away from the poles, no projection turns a line more tightly than a circle of so many metres.
const TIGHTEST: f64 = 500e3;
const POLAR: f64 = 80.0;
const CHECK: &str = "check the CRS of the input and the order of x and y, or clip the input to \
                     where both systems hold";

/// A point in the source's system and in the blob's.
#[derive(Clone, Copy)]
pub struct Twice {
    pub from: [f64; 2],
    pub to: [f64; 2],
}

pub struct Bends {
    pub transform: Transform,
    /// The blob's step, in its own units.
    pub step: f64,
    /// Whether an edge goes the short way round, in the source and in the blob.
    pub wraps: [bool; 2],
}

fn metres(units: Units) -> f64 {
    if let Units::Metres(unit) = units { unit } else { METRES_A_DEGREE }
}

fn difference(a: [f64; 2], b: [f64; 2], wraps: bool) -> [f64; 2] {
    let run = b[0] - a[0];
    let turns = if wraps && run.abs() > 180.0 { (run / 360.0).round() } else { 0.0 };
    [run - 360.0 * turns, b[1] - a[1]]
}

fn nowhere([x, y]: [f64; 2]) -> Fault {
    (format!("({x}, {y}) cannot be projected"), CHECK)
}

impl Bends {
    pub fn project(&mut self, from: [f64; 2]) -> Result<Twice, Fault> {
        Ok(Twice { from, to: self.transform.apply(from).ok_or_else(|| nowhere(from))? })
    }

    /// The start of an edge of the source, and the way to its end. An edge of a whole turn is
    /// taken as it is, as a map that is cut at the seam spans the world with those.
    fn run(&self, a: &Twice, b: &Twice) -> [[f64; 2]; 2] {
        let [a, b] = if b.from < a.from { [b.from, a.from] } else { [a.from, b.from] };
        [a, difference(a, b, self.wraps[0] && b[0] - a[0] != 360.0)]
    }

    /// The middle of an edge, in the source's system.
    pub fn middle(&self, a: &Twice, b: &Twice) -> [f64; 2] {
        let [start, run] = self.run(a, b);
        [start[0] + run[0] / 2.0, start[1] + run[1] / 2.0]
    }

    /// About how long an edge is, in metres.
    pub fn length(&self, a: &Twice, b: &Twice) -> f64 {
        let [_, [x, y]] = self.run(a, b);
        x.hypot(y) * metres(self.transform.units()[0])
    }

    /// About how large a face is, in square metres.
    pub fn area(&self, corners: &[Twice]) -> f64 {
        let spoke = |corner: &Twice| difference(corners[0].from, corner.from, self.wraps[0]);
        let fan = corners.windows(2).map(|ends| [spoke(&ends[0]), spoke(&ends[1])]);
        let twice: f64 = fan.map(|[a, b]| a[0] * b[1] - a[1] * b[0]).sum();
        twice.abs() / 2.0 * metres(self.transform.units()[0]).powi(2)
    }

    /// How many steps the middle of an edge lands from halfway between its ends. Longitude counts
    /// for its length on the ground.
    fn offset(&self, a: &Twice, b: &Twice) -> Result<(f64, Twice), Fault> {
        let from = self.middle(a, b);
        let landed = match self.transform.is_patchy() {
            true => self.transform.along([from, a.from, b.from]),
            false => self.transform.along([from]).map(|[middle]| [middle, a.to, b.to]),
        };
        let [to, a, b] = landed.ok_or_else(|| nowhere(from))?;
        let [u, v] = [a, b].map(|end| difference(to, end, self.wraps[1]));
        let degrees = matches!(self.transform.units()[1], Units::Degrees);
        let narrowing = if degrees { to[1].to_radians().cos() } else { 1.0 };
        let steps = ((u[0] + v[0]) * narrowing).hypot(u[1] + v[1]) / 2.0 / self.step;
        let is_wide = self.wraps[1] && u[0].abs() + v[0].abs() > WIDEST;
        Ok((if is_wide { steps.max(2.0) } else { steps }, Twice { from, to }))
    }

    /// The offsets of the two halves of an edge.
    fn halves(&self, a: &Twice, middle: &Twice, b: &Twice) -> Result<[f64; 2], Fault> {
        Ok([self.offset(a, middle)?.0, self.offset(middle, b)?.0])
    }

    /// Whether an edge is too short in both systems to bend, which spares most edges a projection.
    fn is_slight(&self, a: &Twice, b: &Twice) -> bool {
        let units = self.transform.units();
        let most = 2.0 * TIGHTEST * self.step * metres(units[1]);
        [[a.from, b.from], [a.to, b.to]].into_iter().zip(units).all(|([a, b], units)| {
            let is_polar = matches!(units, Units::Degrees) && a[1].abs().max(b[1].abs()) > POLAR;
            let squared = (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2);
            !is_polar && squared * metres(units).powi(2) < most.min(LONG * LONG)
        })
    }

    /// Whether an edge has to be split.
    pub fn is_bent(&self, a: &Twice, b: &Twice) -> Result<bool, Fault> {
        if self.is_slight(a, b) {
            return Ok(false);
        }
        let (length, step) = (self.length(a, b), self.step * metres(self.transform.units()[1]));
        let (offset, middle) = self.offset(a, b)?;
        if length >= SHORT * step {
            let snakes = || self.halves(a, &middle, b).map(|[a, b]| a.max(b) > 1.0);
            return Ok(offset > 1.0 || (length > LONG && snakes()?));
        } else if offset * step > 1e6 && length < 1e3 {
            let [x, y] = middle.from;
            let cause = format!("the edge through ({x}, {y}) crosses a cut in the new CRS");
            return Err((cause, "choose a CRS that has the input in one piece, or clip the input"));
        }
        Ok(false)
    }

    /// About how many pieces an edge will have. A cut or a pole in one half does not count.
    pub fn pieces(&self, a: &Twice, b: &Twice) -> Result<f64, Fault> {
        let [first, second] = self.halves(a, &self.offset(a, b)?.1, b)?;
        Ok((3.0 * first.min(second).sqrt()).max(1.0))
    }
}
