//! Rasters whose x is a longitude: across 180 degrees, round the globe, and up to the poles.

use serde::{Deserialize, Serialize};

use super::Spool;
use super::frame::{Frame, Rect};
use super::mosaic::Mosaic;
use crate::Result;
use crate::support::spill::Store;

pub const TURN: f64 = 360.0;
/// The part of a cell by which two rasters may differ, and still be on one grid.
const SLACK: f64 = 0.01;

/// The least and the greatest x of a raster's middles, if it is in degrees with rows along x.
fn longitudes(frame: &Frame, [columns, rows]: [i64; 2]) -> Option<[f64; 2]> {
    let [a, b] = [[0.0; 2], [columns - 1, rows - 1].map(|last| last as f64)].map(frame.placer());
    let is_on_globe = |[x, y]: [f64; 2]| x.abs() <= 2.0 * TURN && y.abs() <= 90.001;
    frame.steps().filter(|_| is_on_globe(a) && is_on_globe(b))?;
    Some([a[0].min(b[0]), a[0].max(b[0])])
}

/// Moves rasters by whole turns, so that the widest gap between them is the one that is outside.
pub fn bring_together(frames: &mut [Frame], spools: &[Spool]) -> Option<()> {
    let spans = spools.iter().map(|spool| longitudes(&spool.frame, spool.size));
    let spans = spans.collect::<Option<Vec<_>>>()?;
    let turns = |west: f64, start: f64| TURN * ((west - start) / TURN + 1e-12).floor();
    let least = spans.iter().fold(f64::MAX, |least, span| least.min(span[0]));
    let mut round =
        Vec::from_iter(spans.iter().map(|span| span.map(|x| x - turns(span[0], least))));
    round.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let mut reach = round.iter().fold(f64::MIN, |reach, span| reach.max(span[1] - TURN));
    let cell = frames.iter().fold(0.0, |most, frame| frame.axes[0][0].abs().max(most));
    let (mut widest, mut start) = (f64::max(least - reach, cell), least);
    for [west, east] in round {
        if west - reach > widest + cell / 2.0 {
            (widest, start) = (west - reach, west);
        }
        reach = reach.max(east);
    }
    frames
        .iter_mut()
        .zip(spans)
        .for_each(|(frame, span)| frame.axes[0][2] -= turns(span[0], start));
    Some(())
}

/// The ground between a pole and a row whose cells reach it.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Cap {
    pub latitude: f64,
    /// The height at the pole, which is the mean of the row.
    pub z: f64,
}

/// What a mosaic that goes round the globe has besides.
#[derive(Serialize, Deserialize)]
pub struct Belt {
    /// The last column is a whole cell from the first.
    pub is_even: bool,
    /// Beyond the first row, and beyond the last.
    pub caps: [Option<Cap>; 2],
}

/// Whether a turn has a whole number of cells of this width, to the precision of a float's digits.
pub fn divides_a_turn(width: f64) -> bool {
    let columns = TURN / width.abs();
    (columns - columns.round()).abs() < 1e-7
}

impl Belt {
    /// Cuts a mosaic down to one turn, if it has the columns for one.
    pub fn close(frame: &mut Frame, size: &mut [i64; 2]) -> Option<Self> {
        longitudes(frame, *size)?;
        let width = &mut frame.axes[0][0];
        let turn = TURN / width.abs();
        if (size[0] as f64) < turn - 0.5 || turn < 2.5 {
            return None;
        }
        size[0] = size[0].min((turn - SLACK).ceil() as i64);
        let is_even = divides_a_turn(*width);
        if is_even {
            *width = (TURN / turn.round()).copysign(*width);
        }
        Some(Self { is_even, caps: [None; 2] })
    }
}

/// The caps of a belt. A row has one if its cells touch a pole and all have data.
pub fn caps(mosaic: &Mosaic, spools: &[Spool], store: &Store) -> Result<[Option<Cap>; 2]> {
    let (place, [columns, rows]) = (mosaic.frame.placer(), mosaic.size);
    let cap = |row: i64, outwards: f64| -> Result<Option<Cap>> {
        let step = outwards * mosaic.frame.axes[1][1];
        let latitude = f64::copysign(90.0, step);
        let cells_to_pole = (latitude - place([0.0, row as f64])[1]) / step;
        if !(SLACK..=0.5 + SLACK).contains(&cells_to_pole) {
            return Ok(None);
        }
        let heights = mosaic.read(spools, store, Rect::new([0, row], [columns, 1]))?;
        let z = heights.iter().sum::<f64>() / columns as f64;
        Ok((!z.is_nan()).then_some(Cap { latitude, z }))
    };
    Ok([cap(0, -1.0)?, cap(rows - 1, 1.0)?])
}
