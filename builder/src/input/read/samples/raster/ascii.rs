//! ESRI ASCII grids: pairs of a keyword and a number, and then the cells from the north-west,
//! however they are split into lines.

use super::band::{self, Band, Description};
use super::metadata::{Meaning, decimal};
use crate::Result;
use crate::input::read::bytes::input::Input;
use crate::input::read::bytes::limits::{self, LEFT_OVER};
use crate::input::read::format::GRID_KEYWORDS;
use crate::input::read::text::lines::{Lines, to_text};
use crate::input::read::text::words::Words;
use crate::input::terrain::{Cells, Frame};

/// The memory that a cell of a row takes, here and in whatever receives it.
const CELL_BYTES: u64 = 64;

/// The value of a cell, which is NaN for the words that programs write for none.
#[inline]
fn value(word: &[u8]) -> Option<f64> {
    let nones = ["null", "na", "*", "-nan(ind)", "1.#qnan", "-1.#ind"];
    let is_none = || nones.iter().any(|none| word.eq_ignore_ascii_case(none.as_bytes()));
    decimal(word).or_else(|| is_none().then_some(f64::NAN))
}

fn header(words: &mut Words) -> Result<Description> {
    let mut values = [None; GRID_KEYWORDS.len()];
    loop {
        let keyword = to_text(words.next()?).to_lowercase();
        let Some(at) = GRID_KEYWORDS.iter().position(|&known| known == keyword) else { break };
        let number = value(words.next()?);
        values[at] =
            Some(number.ok_or_else(|| words.expected(&format!("a number for {keyword}")))?);
    }
    words.repeat();
    let get = |name: &str| values[GRID_KEYWORDS.iter().position(|&known| known == name)?];
    let need = |names: &[&str]| {
        let found = names.iter().find_map(|name| get(name));
        found.ok_or_else(|| words.expected(&format!("{} in the header", names.join(" or "))))
    };
    let size = [need(&["ncols"])?, need(&["nrows"])?];
    if !size.iter().all(|count| *count >= 1.0 && count.fract() == 0.0) {
        return Err(words.error("ncols or nrows is not a count of cells", "correct the header"));
    }
    let [across, down] = [need(&["cellsize", "dx"])?, need(&["cellsize", "dy"])?];
    let [x, y] = [need(&["xllcorner", "xllcenter"])?, need(&["yllcorner", "yllcenter"])?];
    let middle = |corner: &str| if get(corner).is_some() { 0.5 } else { 0.0 };
    let first = [middle("xllcorner"), 1.0 - size[1] - middle("yllcorner")];
    Ok(Description {
        size: size.map(|count| count as u64),
        frame: Frame { axes: [[across, 0.0, x], [0.0, -down, y]], first },
        crs: words.input.text_beside("prj")?,
        meaning: Meaning { nodata: get("nodata_value").or(get("nodata")), ..Meaning::default() },
        is_float: true,
        masks: Default::default(),
    })
}

pub fn read(input: Input, wanted: Option<u16>, cells: &mut dyn Cells) -> Result<()> {
    let mut words = Words::new(Lines::new(input)?.into_input()?, Some(1));
    let description = header(&mut words)?.with_side_files(&words.input, wanted)?;
    let size @ [columns, rows] = description.size;
    limits::count("cells", columns.saturating_mul(rows), 1, words.input.length())
        .map_err(|(cause, remedy)| words.error(cause, remedy))?;
    if columns * CELL_BYTES > words.input.memory {
        return Err(words.error(format!("a row has {columns} cells"), "raise --memory, or crop it"));
    }
    let (mut band, mut values) = (Band::begin(&words.input, description, cells)?, Vec::new());
    for (block, count) in band::rows(size) {
        values.clear();
        for at in 0..count {
            let Some(value) = value(words.next()?) else {
                let row = block.top + at / columns + 1;
                return Err(words.expected(&format!("a height in row {row} of {rows}")));
            };
            values.push(value);
        }
        band.send(block, &mut values)?;
    }
    if value(words.next()?).is_some() {
        return Err(words.error(format!("more than {columns} by {rows} cells"), LEFT_OVER));
    }
    words.input.finish()
}
