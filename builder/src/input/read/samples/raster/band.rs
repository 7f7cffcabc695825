//! From a band's stored values to heights: no data, masks, the scale and the offset.

use super::mask::Masks;
use super::metadata::{Meaning, Metadata};
use crate::input::read::bytes::input::Input;
use crate::input::read::samples::schema;
use crate::input::terrain::{Cells, Frame, Ruler, Sheet};
use crate::{Place, Result};

/// Values this large are the ends of a float's range, which stand for no data even undeclared.
const NO_HEIGHT: f64 = 1e38;
/// About how many cells are handed over at once.
pub const BLOCK_CELLS: u64 = 1 << 18;

/// Where some rows of values lie.
#[derive(Clone, Copy)]
pub struct Block {
    /// The column and the row of the first value.
    pub first: [u64; 2],
    pub width: usize,
    /// Neither this block nor a later one has a cell above this row.
    pub top: u64,
}

/// The whole rows of a raster of this size, a few at a time, each with its number of cells.
pub fn rows([columns, rows]: [u64; 2]) -> impl Iterator<Item = (Block, u64)> {
    let batch = BLOCK_CELLS.div_ceil(columns);
    (0..rows).step_by(batch as usize).map(move |top| {
        (Block { first: [0, top], width: columns as usize, top }, columns * batch.min(rows - top))
    })
}

/// The band that `--band` names, from 0. If it names none, there must be just one of `heights`.
pub fn choose(
    input: &Input,
    wanted: Option<u16>,
    [bands, heights]: [u16; 2],
    metadata: &Metadata,
) -> Result<u16> {
    let cause = match wanted {
        None if heights == 1 => return Ok(0),
        Some(number) if (1..=bands).contains(&number) => return Ok(number - 1),
        None => format!("this is a picture, or has several bands ({bands})"),
        Some(number) => format!("there is no band {number}"),
    };
    let entry = |band: u16| match metadata.band(band).description {
        Some(text) => format!("{} {text:?}", band + 1),
        None => (band + 1).to_string(),
    };
    let list = Vec::from_iter((0..bands.min(50)).map(entry)).join(", ");
    Err(input.error(Place::Whole, cause, &format!("pick the band of heights with --band: {list}")))
}

/// A band on its way to the [`Cells`].
pub struct Band<'a> {
    cells: &'a mut dyn Cells,
    size: [u64; 2],
    nodata: f64,
    /// How far a value may be from `nodata`, and still be taken for it.
    slack: f64,
    ruler: Option<Ruler>,
    masks: Masks,
}

/// What is known of a band before its values.
pub struct Description {
    pub size: [u64; 2],
    pub frame: Frame,
    pub crs: Option<String>,
    pub meaning: Meaning,
    pub is_float: bool,
    pub masks: Masks,
}

impl Description {
    /// The only band of a format that has one, after what its side files say.
    pub fn with_side_files(self, input: &Input, wanted: Option<u16>) -> Result<Self> {
        let side = Metadata::beside(input)?;
        choose(input, wanted, [1, 1], &side)?;
        Ok(Self {
            frame: side.frame.unwrap_or(self.frame),
            meaning: side.band(0).or(self.meaning),
            crs: side.crs.or(self.crs),
            masks: Masks::beside(input, self.size, 0)?,
            ..self
        })
    }
}

impl<'a> Band<'a> {
    pub fn begin(input: &Input, band: Description, cells: &'a mut dyn Cells) -> Result<Self> {
        let Description { size, frame, crs, meaning, is_float, masks } = band;
        let (scale, offset) = (meaning.scale.unwrap_or(1.0), meaning.offset.unwrap_or(0.0));
        let refuse = |cause: &str, remedy: &str| Err(input.error(Place::Whole, cause, remedy));
        let mut numbers = frame.axes.as_flattened().iter().chain(&frame.first);
        if !frame.determinant().is_normal() || !numbers.all(|number| number.is_finite()) {
            let remedy = "give it its place with gdal_translate -a_ullr";
            return refuse("its cells have no area, or no finite position", remedy);
        } else if !(scale.abs() < NO_HEIGHT && offset.abs() < NO_HEIGHT) {
            let remedy = "set them with gdal_translate -a_scale and -a_offset";
            return refuse("its scale or its offset is out of range", remedy);
        }
        let nodata = meaning.nodata.unwrap_or(f64::NAN);
        cells.begin(Sheet { frame, size, schema: schema(crs) })?;
        Ok(Self {
            cells,
            size,
            nodata,
            // GDAL allows as much, as the value is often written with too few digits.
            slack: match is_float && nodata.is_finite() {
                true => 4.0 * f64::from(f32::EPSILON) * nodata.abs(),
                false => 0.0,
            },
            ruler: ((scale, offset) != (1.0, 0.0)).then(|| Ruler::new(scale, offset)),
            masks,
        })
    }

    /// Sends a block of stored values. Blocks come in the order of their `top`.
    pub fn send(&mut self, block: Block, values: &mut [f64]) -> Result<()> {
        let [columns, rows] = self.size;
        self.cells.sink().progress("reading", block.top * columns, Some(rows * columns))?;
        for value in &mut *values {
            if (*value - self.nodata).abs() <= self.slack || value.abs() >= NO_HEIGHT {
                *value = f64::NAN;
            }
        }
        self.masks.hide(block, values)?;
        if let Some(ruler) = self.ruler {
            values.iter_mut().for_each(|value| *value = ruler.at(*value));
        }
        self.cells.block(block.first, block.width, values)
    }
}
