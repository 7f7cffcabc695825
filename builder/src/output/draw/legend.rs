//! The key under a picture: a bar of its colours between the least and the greatest value.
//!
//! Digits are drawn as lines, so no font is needed and PNG and SVG look alike.

use super::palette::{INK, PAPER};
use super::scene::{Fill, Mark, Scene, Stroke};
use super::view::Pixel;

const HEIGHT: u32 = 32;
/// From one character to the next, in pixels.
const PITCH: f64 = 9.0;

/// A character's line, as pairs of digits: x from 0 to 6, and y from 0 down to 9.
fn glyph(letter: char) -> &'static str {
    match letter {
        '0' => "20 40 51 63 66 58 49 29 18 06 03 11 20",
        '1' => "12 40 49",
        '2' => "02 11 20 40 51 62 63 54 09 69",
        '3' => "01 20 40 61 63 44 24 44 65 68 49 29 08",
        '4' => "59 50 06 66",
        '5' => "60 10 04 44 65 68 49 29 08",
        '6' => "50 30 11 04 07 18 29 49 68 65 44 24 05",
        '7' => "00 60 29",
        '8' => "24 03 01 20 40 61 63 44 24 06 08 29 49 68 66 44",
        '9' => "64 45 25 04 01 20 40 51 62 65 58 39 19",
        '.' => "38 39",
        'e' => "06 66 54 33 14 06 18 39 59",
        _ => "15 55",
    }
}

fn text(text: &str, [left, top]: Pixel) -> Mark {
    let line = |(at, letter): (usize, char)| {
        let offset = |digit: u8| f64::from(digit - b'0');
        let pairs = glyph(letter).as_bytes().chunks(3);
        pairs
            .map(|pair| [left + at as f64 * PITCH + offset(pair[0]), top + offset(pair[1])])
            .collect()
    };
    let stroke = Some(Stroke { colour: INK, width: 1.2, opacity: 1.0 });
    let lines = text.chars().enumerate().map(line).collect();
    Mark::Path { lines, fill: None, stroke, title: Some(text.to_owned()) }
}

fn rectangle([left, top]: Pixel, [right, bottom]: Pixel, fill: Fill) -> Mark {
    let lines = vec![vec![[left, top], [right, top], [right, bottom], [left, bottom]]];
    Mark::Path { lines, fill: Some(fill), stroke: None, title: None }
}

/// The ends of a range, to three digits of its length.
fn ends([low, high]: [f64; 2]) -> [String; 2] {
    let decimals = (2.0 - (high - low).log10().floor()).clamp(0.0, 20.0) as usize;
    [low, high].map(|value| match format!("{value:.decimals$}").parse::<f64>() {
        Ok(rounded) if rounded.to_string().len() <= 12 => (rounded + 0.0).to_string(),
        _ => format!("{value:.3e}"),
    })
}

impl Scene {
    /// Makes the scene taller by its key, if it has one and is wide enough for it.
    pub fn add_key(&mut self) {
        let Some(palette) = self.key.take() else { return };
        let [width, top] = self.size.map(f64::from);
        let words = ends(palette.range);
        let [before, after] = words.each_ref().map(|word| (word.len() + 1) as f64 * PITCH);
        let length = (width - before - after - 2.0 * PITCH).min(280.0).floor();
        if length < 32.0 {
            return;
        }
        self.size[1] += HEIGHT;
        let left = ((width - length + before - after) / 2.0).round();
        let corners = [[left, top + 9.0], [left + length, top + 22.0]];
        let [low, high] = palette.range;
        let colours =
            (0..=64).map(|step| palette.tint(low + (high - low) * f64::from(step) / 64.0));
        let bar = Fill::Gradient(corners.map(|[x, _]| [x, top]), colours.collect());
        self.marks.extend([
            rectangle([0.0, top], self.size.map(f64::from), Fill::Plain(PAPER)),
            rectangle(corners[0], corners[1], bar),
            text(&words[0], [left - before + 2.5, top + 10.5]),
            text(&words[1], [left + length + PITCH + 0.5, top + 10.5]),
        ]);
    }
}
