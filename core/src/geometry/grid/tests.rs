use super::*;

fn scale(origin: i64, per_step: u32, exponent: i32, power: f64) -> Scale {
    let origin = origin.into();
    let per_step = per_step.into();
    Scale { origin, per_step, exponent: exponent.into(), power: power.into() }
}

#[test]
fn decimals_convert_exactly() {
    let micro = scale(0, 1000, -9, 1e9);
    assert_eq!(micro.to_units(-73.932695691), -73_932_695_691);
    assert_eq!(micro.split(-1), (-1, 999));
    assert_eq!(micro.split(2001), (2, 1));
    assert_eq!(micro.value(300_000), 0.3);
}

#[test]
fn fixed_points_split_as_their_units_do() {
    for (per_step, exponent) in [(10_000_000, -13), (25_000, -6), (1, 0), (1_000_000_000, -9)] {
        let grid = scale(-977, per_step, exponent, 1.0);
        for value in [0, 1, -1, 249, -250, 7_654_321, i32::MIN.into(), i32::MAX.into(), 1 << 33] {
            for decimals in -2..15 {
                let units = shift_decimal(value, -exponent - i32::from(decimals))
                    .unwrap_or(i64::MAX ^ value >> 63);
                assert_eq!(
                    grid.split_fixed(value, decimals),
                    grid.split(units),
                    "{value}, {decimals}"
                );
            }
        }
    }
}

#[test]
fn seventeen_digits_round_trip() {
    let value = 6_000_000.123_456_789_f64;
    let fine = scale(60_000_000_000_000_000, 1, -10, 1e10);
    assert_eq!(fine.value(fine.split(fine.to_units(value)).0 as u64), value);
}

#[test]
fn decimal_shifts_round_and_overflow() {
    assert_eq!(shift_decimal(-1250, -2), Some(-13));
    assert_eq!(shift_decimal(1249, -2), Some(12));
    assert_eq!(shift_decimal(7, 3), Some(7000));
    assert_eq!(shift_decimal(7, 19), None);
    assert_eq!(shift_decimal(i64::MAX, -400), Some(0));
}

#[test]
fn fixed_points_among_cells_are_exact_ratios() {
    // Cells of 1/1200, of 30, and of a size whose power is no whole number.
    for (per_step, numerator, denominator) in
        [(1_000_000_000, 1_200_000_000_000i64, 1), (300_000_000, 10_000_000, 1), (1000, 12_345, 64)]
    {
        let grid = scale(-977, per_step, OF_CELLS + 123, numerator as f64 / denominator as f64);
        for value in [0, 1, -1, 25, -719_991_667, i32::MAX.into(), 1 << 50, i64::MIN, i64::MAX] {
            for decimals in 0..30 {
                let below = denominator * 10i128.pow(decimals);
                let size = (2 * i128::from(value).abs() * i128::from(numerator) / below + 1) / 2;
                let units = size.min(FAR.into()) as i64 * value.signum();
                let [found, right] =
                    [grid.split_fixed_cells(value, decimals as i8), grid.split(units)];
                assert!(
                    found == right || size > FAR.into() && found.0 == right.0,
                    "{value}, {decimals}"
                );
            }
        }
        assert_eq!(grid.split_fixed_cells(-7, -2), grid.split_fixed_cells(-700, 0));
    }
}

#[test]
fn a_point_next_to_the_middle_of_a_cell_is_on_it() {
    let grid = scale(-5, 1000, OF_CELLS + 500, 100.0);
    assert_eq!(grid.value(7), 25.0);
    let splits = [2497, 2498, 2502, 2503].map(|units| grid.split(units));
    assert_eq!(splits, [(6, 997), (7, 0), (7, 0), (7, 3)]);
}
