//! The coarsest grid that has the middle of every cell on it, which is the one a blob stores.

use super::globe::divides_a_turn;
use super::mosaic::Mosaic;

/// The most parts into which the finest cell is divided.
const MAX_PARTS: u32 = 1000;

/// That grid as [`Schema::cells`](crate::Schema::cells) has it, if there is one along x and y.
pub fn common(mosaics: &[Mosaic], lonlat: bool) -> Option<[[f64; 3]; 2]> {
    let first = |mosaic: &Mosaic| mosaic.frame.placer()([0.0; 2]);
    let origin = first(&mosaics[0]);
    let axis = |axis: usize| {
        let [column, row, _] = mosaics[0].frame.axes[axis];
        let size = (column + row).abs();
        (column * row == 0.0).then_some(())?;
        let mut lengths = Vec::new();
        for mosaic in mosaics {
            let ([column, row, _], start) = (mosaic.frame.axes[axis], first(mosaic)[axis]);
            lengths.extend([column + row, start - origin[axis]]);
            let caps = mosaic.belt.iter().flat_map(|belt| belt.caps).flatten();
            lengths.extend(caps.filter(|_| axis == 1).map(|cap| cap.latitude - origin[axis]));
        }
        let divides =
            |&step: &f64| lengths.iter().all(|it| (it / step - (it / step).round()).abs() < 1e-7);
        let step = (1..=MAX_PARTS).map(|parts| size / f64::from(parts)).find(divides)?;
        Some(if row == 0.0 { [step, 0.0, origin[axis]] } else { [0.0, step, origin[axis]] })
    };
    let cells @ [x, _] = [axis(0)?, axis(1)?];
    (!lonlat || divides_a_turn(x[0] + x[1])).then_some(cells)
}
