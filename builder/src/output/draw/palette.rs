//! The colour of a sample, and of the lines between samples, fitted to what a canvas holds.

use super::canvas::Canvas;
use crate::support::geometry::scramble;

/// Red, green and blue, from 0 to 255.
pub type Colour = [f64; 3];

pub const PAPER: Colour = [255.0; 3];
pub const INK: Colour = [34.0, 42.0, 54.0];

/// From green lowlands through sand and rock to snow.
const LAND: [u32; 7] = [0x4f8f6f, 0x84b277, 0xc5d08d, 0xe8d49a, 0xcfa273, 0xb08c78, 0xf6f2ee];
/// From the abyss to the shallows.
const WATER: [u32; 5] = [0x16306b, 0x21559b, 0x3f86c0, 0x7db9dc, 0xc9e8f2];
/// From dark blue through green to yellow, growing lighter all the way.
const VALUES: [u32; 6] = [0x3b3676, 0x37629a, 0x2c929b, 0x55b889, 0xacd56b, 0xf7e963];
const PLAIN: u32 = 0xdce8f2;
const CLAY: u32 = 0xdcc3a0;
/// A grey that no value has.
const NO_VALUE: u32 = 0xbdbdbd;
/// Roughly how many samples the quantiles and the slopes are estimated from.
const JUDGED: usize = 1 << 15;

pub fn rgb(code: u32) -> Colour {
    [16, 8, 0].map(|shift| f64::from((code >> shift) as u8))
}

#[inline]
pub fn mix(from: Colour, to: Colour, share: f64) -> Colour {
    [0, 1, 2].map(|part| from[part] + (to[part] - from[part]) * share)
}

#[inline]
fn along(stops: &[u32], share: f64) -> Colour {
    let at = share.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
    let below = (at as usize).min(stops.len() - 2);
    mix(rgb(stops[below]), rgb(stops[below + 1]), at - below as f64)
}

/// One of many soft colours. Numbers that are near each other get hues that are not.
pub fn hue(number: u32) -> Colour {
    const WHEEL: [u32; 7] = [0xe98b84, 0xeec170, 0xa5cf7f, 0x6cc5b8, 0x7ea6e0, 0xc193d8, 0xe98b84];
    along(&WHEEL, (f64::from(number) * 0.381_966 + 0.6).fract())
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Heights,
    /// Heights that are positive downwards.
    Depths,
    Values,
    Pieces,
    Edges,
    Surface,
}

impl Style {
    /// What a value is multiplied by to make it a height.
    fn up(self) -> f64 {
        if self == Self::Depths { -1.0 } else { 1.0 }
    }
}

/// Values that share a run of colours. Each goes half by its size and half by its rank, so that a
/// few extreme ones do not take all the colours.
struct Spread {
    range: [f64; 2],
    /// Values that split the samples into equal shares.
    quantiles: [f64; 17],
}

impl Spread {
    fn new(range: [f64; 2], sorted: &[f64]) -> Self {
        let quantile = |share: usize| match sorted.len().checked_sub(1) {
            Some(last) => sorted[last * share / 16],
            None => range[0] + (range[1] - range[0]) * share as f64 / 16.0,
        };
        Self { range, quantiles: std::array::from_fn(quantile) }
    }

    /// How far along the run a value is, from 0 to 1.
    #[inline]
    fn share(&self, value: f64) -> f64 {
        let share = |low: f64, high: f64| {
            if high > low { ((value - low) / (high - low)).clamp(0.0, 1.0) } else { 0.0 }
        };
        let steps = self.quantiles.len() - 1;
        let below = self.quantiles[1..steps].partition_point(|&quantile| quantile < value);
        let rank = below as f64 + share(self.quantiles[below], self.quantiles[below + 1]);
        (rank / steps as f64 + share(self.range[0], self.range[1])) / 2.0
    }
}

pub struct Palette {
    pub style: Style,
    /// The least and the greatest value.
    pub range: [f64; 2],
    /// The heights below zero.
    water: Spread,
    /// The other heights, or all the values of another column.
    rest: Spread,
    /// What slopes are multiplied by before they are lit.
    relief: f64,
    /// How strong the borders of pieces and of zones are. They fade as they crowd the picture.
    pub borders: [f64; 2],
}

impl Palette {
    /// `None` if the canvas is empty. Values that are all the same are not worth a colour.
    pub fn new(style: Style, canvas: &Canvas) -> Option<Self> {
        let filled = || canvas.samples.iter().enumerate().filter(|(_, sample)| !sample.is_empty);
        let (count, range) = filled()
            .fold((0, [f64::MAX, f64::MIN]), |(count, [low, high]), (_, it)| {
                (count + 1, [low.min(it.value), high.max(it.value)])
            });
        if count == 0 {
            return None;
        }
        let judged: Vec<usize> = filled().step_by((count / JUDGED) | 1).map(|(at, _)| at).collect();
        let sorted = |mut values: Vec<f64>| {
            values.retain(|value| !value.is_nan());
            values.sort_by(f64::total_cmp);
            values
        };
        let steepness = judged.iter().map(|&at| canvas.slope(at)).map(|[x, y]| x.hypot(y));
        let slopes = sorted(steepness.filter(|&slope| slope > 0.0).collect());
        let style = match style {
            Style::Heights | Style::Depths | Style::Values if range[0] >= range[1] => Style::Edges,
            other => other,
        };
        let values =
            sorted(judged.iter().map(|&at| canvas.samples[at].value * style.up()).collect());
        let [low, high] = if style == Style::Depths { [-range[1], -range[0]] } else { range };
        let shore = if style == Style::Values { low } else { 0f64.max(low).min(high) };
        let (wet, dry) = values.split_at(values.partition_point(|&value| value < shore));
        let border = |group: usize, strength: f64| {
            let parts = |&&at: &&usize| {
                canvas.neighbours(at)[0][1].groups[group] != canvas.samples[at].groups[group]
            };
            let crowding = judged.iter().filter(parts).count() as f64 / judged.len() as f64;
            let crowding = crowding * canvas.fineness as f64;
            if style == Style::Pieces {
                strength * (1.3 - 4.0 * crowding).clamp(0.0, 1.0)
            } else {
                0.0
            }
        };
        Some(Self {
            style,
            range,
            water: Spread::new([low, shore], wet),
            rest: Spread::new([shore, high], dry),
            relief: match style {
                Style::Heights | Style::Depths => {
                    slopes.get(slopes.len() * 9 / 10).map_or(0.0, |steep| style.up() * 0.6 / steep)
                }
                Style::Surface => 1.0,
                _ => 0.0,
            },
            borders: [border(1, 0.6), border(2, 1.0)],
        })
    }

    pub fn has_key(&self) -> bool {
        matches!(self.style, Style::Heights | Style::Depths | Style::Values)
    }

    /// The unlit colour of a value.
    #[inline]
    pub fn tint(&self, value: f64) -> Colour {
        match value * self.style.up() {
            value if self.style == Style::Values => along(&VALUES, self.rest.share(value)),
            height if height < 0.0 => along(&WATER, self.water.share(height)),
            // A strip of shore beside deep water is no mountain, so it gets only the low colours.
            height => {
                let reach = 4.0 * (self.rest.range[1] - self.rest.range[0])
                    / (self.range[1] - self.range[0]);
                along(&LAND, self.rest.share(height) * reach.min(1.0))
            }
        }
    }

    #[inline]
    pub fn colour(&self, value: f64, slope: [f64; 2], [_, piece, zone]: [u16; 3]) -> Colour {
        let base = match self.style {
            _ if value.is_nan() => return rgb(NO_VALUE),
            Style::Heights | Style::Depths | Style::Values => self.tint(value),
            Style::Edges => rgb(PLAIN),
            Style::Surface => rgb(CLAY),
            Style::Pieces => {
                let paleness = (scramble(piece.into()) % 64) as f64 / 64.0;
                mix(hue(zone.into()), PAPER, paleness * self.borders[0])
            }
        };
        // The light is up and to the left. Level ground has its own colour.
        let [x, y] = slope.map(|rise| rise * self.relief);
        match (1.0 + 0.65 * (x + y)) / (1.0 + x * x + y * y).sqrt() - 1.0 {
            lit if lit >= 0.0 => mix(base, PAPER, 0.9 * lit),
            lit if lit < 0.0 => mix(base, INK, (-0.62 * lit).min(0.8)),
            _ => base,
        }
    }

    /// How strong the edges of a triangle of `size` pixels are.
    #[inline]
    pub fn edge(&self, size: u8) -> f64 {
        let grown = f64::from(size) / 255.0;
        match self.style {
            Style::Edges => 0.62,
            _ => 0.3 * (1.25 * grown - 0.1).clamp(0.0, 1.0),
        }
    }
}
