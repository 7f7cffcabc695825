//! Masks, which say which cells have data. One need not be cut into the tiles that the heights are.

use std::collections::VecDeque;
use std::rc::Rc;

use super::band::Block;
use super::tiff::{Image, Plane, Tiff};
use crate::input::read::bytes::input::Input;
use crate::{Place, Result};

/// A band in which one value hides a cell. Only the rows that are in use are kept.
pub struct Mask {
    plane: Plane,
    hiding: f64,
    /// A bit for each cell that shows, in the rows from `top` on.
    shown: VecDeque<Vec<u64>>,
    top: u64,
    values: Vec<f64>,
}

impl Mask {
    /// `rows` is how many the heights are read at a time.
    pub fn new(image: &Rc<Image>, band: u16, hiding: f64, rows: u64) -> Result<Self> {
        let input = &image.tiff.file.input;
        if (rows + image.rows_at_once()).saturating_mul(image.size[0] / 8) > input.memory / 8 {
            let remedy = "raise --memory, or save it in tiles (gdal_translate -co TILED=YES)";
            return Err(input.error(
                Place::Whole,
                "a row of the mask's tiles is too large",
                remedy,
            ));
        }
        let plane = Plane::new(image, band, (hiding != 0.0).then_some(0.0))?;
        Ok(Self { plane, hiding, shown: VecDeque::new(), top: 0, values: Vec::new() })
    }

    /// Makes the rows from `top` up to `end` ready.
    fn cover(&mut self, top: u64, end: u64) -> Result<()> {
        self.shown.drain(..self.shown.len().min((top - self.top) as usize));
        self.top = top;
        while self.plane.top() < end
            && let Some(block) = self.plane.next(&mut self.values)?
        {
            let [left, first] = block.first;
            for (row, values) in (first..).zip(self.values.chunks(block.width)) {
                let Some(row) = row.checked_sub(top).map(|row| row as usize) else { continue };
                self.shown.resize(self.shown.len().max(row + 1), Vec::new());
                let bits = &mut self.shown[row];
                bits.resize(bits.len().max((left as usize + block.width).div_ceil(64)), 0);
                for (column, &value) in (left as usize..).zip(values) {
                    bits[column / 64] |= u64::from(value != self.hiding) << (column % 64);
                }
            }
        }
        Ok(())
    }

    fn shows(&self, column: u64, row: u64) -> bool {
        let bits = self.shown.get((row - self.top) as usize);
        let word = bits.and_then(|bits| bits.get(column as usize / 64));
        word.is_some_and(|word| word >> (column % 64) & 1 == 1)
    }
}

/// A cell has no data if there are masks, and all of them hide it.
#[derive(Default)]
pub struct Masks(pub Vec<Mask>);

impl Masks {
    /// The mask of a band in the `.msk` file beside a raster of this size.
    pub fn beside(input: &Input, size: [u64; 2], band: u16) -> Result<Self> {
        let Some(side) = input.beside("msk")? else { return Ok(Self::default()) };
        let tiff = Tiff::open(side)?;
        let image = Image::new(&tiff, &tiff.first()?)?;
        if image.size != size {
            let cause = "this mask is not of its raster's size";
            return Err(tiff.file.input.error(Place::Whole, cause, "remove it, or make it again"));
        }
        let band = if band < image.bands { band } else { 0 };
        Ok(Self(vec![Mask::new(&image, band, 0.0, image.rows_at_once())?]))
    }

    pub fn hide(&mut self, block: Block, values: &mut [f64]) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        let [left, first] = block.first;
        for mask in &mut self.0 {
            mask.cover(block.top, first + (values.len() / block.width) as u64)?;
        }
        for (row, values) in (first..).zip(values.chunks_mut(block.width)) {
            for (column, value) in (left..).zip(values) {
                if !self.0.iter().any(|mask| mask.shows(column, row)) {
                    *value = f64::NAN;
                }
            }
        }
        Ok(())
    }
}
