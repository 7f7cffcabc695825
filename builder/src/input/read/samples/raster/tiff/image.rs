//! How the cells of one image are laid out in chunks, which are strips or tiles.

use std::rc::Rc;

use super::codec::Codec;
use super::{Directory, Tiff};
use crate::input::read::bytes::binary::Number;
use crate::input::read::bytes::input::CUT_SHORT;
use crate::input::read::samples::raster::band::BLOCK_CELLS;
use crate::input::read::unread::filled_in;
use crate::{Place, Result};

const WIDTH: u16 = 256;
const HEIGHT: u16 = 257;
const BITS: u16 = 258;
const COMPRESSION: u16 = 259;
const PHOTOMETRIC: u16 = 262;
const FILL_ORDER: u16 = 266;
const STRIP_OFFSETS: u16 = 273;
const SAMPLES: u16 = 277;
const STRIP_ROWS: u16 = 278;
const STRIP_LENGTHS: u16 = 279;
const PLANAR: u16 = 284;
const PREDICTOR: u16 = 317;
const TILE_WIDTH: u16 = 322;
const TILE_HEIGHT: u16 = 323;
const TILE_OFFSETS: u16 = 324;
const TILE_LENGTHS: u16 = 325;
const SAMPLE_FORMAT: u16 = 339;
const LERC_PARAMETERS: u16 = 50674;
const YCBCR: u64 = 6;

/// What was subtracted from each value before it was compressed.
#[derive(Clone, Copy, PartialEq)]
pub enum Predictor {
    None,
    /// The value to its left, as an integer.
    Horizontal,
    /// The byte to the left of each, once a row's bytes are sorted by their significance.
    Float,
}

pub struct Image {
    pub tiff: Rc<Tiff>,
    pub size: [u64; 2],
    pub bands: u16,
    /// The type of a value. One that does not fill its bytes has fewer `bits`.
    pub number: Number,
    pub(super) bits: u64,
    /// How many bands each chunk holds: all, or one.
    pub(super) interleaved: u64,
    pub(super) chunk_size: [u64; 2],
    /// The offset and the length of each chunk, band by band and row by row.
    pub(super) chunks: Vec<[u64; 2]>,
    pub(super) codec: Codec,
    pub(super) predictor: Predictor,
}

impl Image {
    pub fn new(tiff: &Rc<Tiff>, tags: &Directory) -> Result<Rc<Self>> {
        let input = &tiff.file.input;
        let tag = |tag: u16, default: u64| tags.whole(tag).map(|value| value.unwrap_or(default));
        let unread = |what: String| {
            let remedy =
                "convert it with gdal_translate -ot Float32 -co COMPRESS=DEFLATE FILE out.tif";
            let cause = format!("this kind of TIFF is not read ({what})");
            input.error(Place::Byte(tags.at), cause, &filled_in(remedy, input.name()))
        };
        let size = [tag(WIDTH, 0)?, tag(HEIGHT, 0)?];
        let (chunk_size, offsets, lengths) = match tags.whole(TILE_WIDTH)? {
            Some(width) => ([width, tag(TILE_HEIGHT, 0)?], TILE_OFFSETS, TILE_LENGTHS),
            None => {
                ([size[0], tag(STRIP_ROWS, size[1])?.min(size[1])], STRIP_OFFSETS, STRIP_LENGTHS)
            }
        };
        let bands = u16::try_from(tag(SAMPLES, 1)?).unwrap_or(0);
        if bands == 0 || !size.iter().chain(&chunk_size).all(|count| (1..1 << 32).contains(count)) {
            return Err(tiff.damaged(tags.at, "a size is missing or out of range"));
        }
        let bits = tag(BITS, 1)?;
        let number = match (tag(SAMPLE_FORMAT, 1)?, bits) {
            (1 | 4, 1..=23 | 25..=32 | 64) => Number::Unsigned(bits.div_ceil(8) as usize),
            (2, 8 | 16 | 32 | 64) => Number::Signed(bits as usize / 8),
            (3, 16 | 32 | 64) => Number::Float(bits as usize / 8),
            (format, _) => {
                return Err(unread(format!("values of format {format} and {bits} bits")));
            }
        };
        let wrapper = tags.numbers(LERC_PARAMETERS)?.get(1).map_or(0, |&code| code as u64);
        let codec = Codec::of(tag(COMPRESSION, 1)?, wrapper).map_err(unread)?;
        let predictor = match (tag(PREDICTOR, 1)?, bits) {
            _ if !codec.takes_predictor() => Predictor::None,
            (1, _) => Predictor::None,
            (2, 8 | 16 | 32 | 64) => Predictor::Horizontal,
            (3, 16 | 32 | 64) => Predictor::Float,
            (other, _) => return Err(unread(format!("predictor {other} on {bits} bits"))),
        };
        let is_uneven = tags.numbers(BITS)?.iter().any(|&other| other != bits as f64);
        if is_uneven || tag(FILL_ORDER, 1)? != 1 || tag(PHOTOMETRIC, 1)? == YCBCR {
            return Err(unread("its bits are reversed, uneven or subsampled".to_owned()));
        }
        let interleaved = if tag(PLANAR, 1)? == 2 { 1 } else { bands.into() };
        let chunks = tags.numbers(offsets)?.into_iter().zip(tags.numbers(lengths)?);
        let chunks = chunks.map(|(at, length)| [at as u64, length as u64]).collect();
        let tiff = Rc::clone(tiff);
        let image = Self {
            tiff,
            size,
            bands,
            number,
            bits,
            interleaved,
            chunk_size,
            chunks,
            codec,
            predictor,
        };
        image.check(tags.at).map(|()| Rc::new(image))
    }

    fn check(&self, at: u64) -> Result<()> {
        let (file, [across, down]) = (&self.tiff.file, self.grid());
        let wanted = (across * down).saturating_mul(u64::from(self.bands) / self.interleaved);
        if (self.chunks.len() as u64) < wanted {
            let how = format!("{} strips or tiles of {wanted}", self.chunks.len());
            return Err(self.tiff.damaged(at, how));
        }
        let is_outside = |[at, length]: &&[u64; 2]| at.saturating_add(*length) > file.length;
        if let Some(&[at, _]) = self.chunks.iter().find(is_outside) {
            let cause = "a strip or a tile is past the end";
            return Err(file.input.error(Place::Byte(at), cause, CUT_SHORT));
        }
        let rows = if matches!(self.codec, Codec::Lerc(_)) { self.chunk_size[1] } else { 1 };
        let held = self.row_bytes().saturating_mul(rows).max(8 * self.chunk_size[0]);
        if held > file.input.memory / 8 {
            let remedy = "raise --memory, or save it in tiles (gdal_translate -co TILED=YES)";
            return Err(file.input.error(
                Place::Byte(at),
                "a strip or a tile is too large",
                remedy,
            ));
        }
        Ok(())
    }

    /// How many chunks there are across and down.
    pub(super) fn grid(&self) -> [u64; 2] {
        [0, 1].map(|axis| self.size[axis].div_ceil(self.chunk_size[axis]))
    }

    /// The bytes in one row of a chunk.
    pub(super) fn row_bytes(&self) -> u64 {
        (self.chunk_size[0] * self.interleaved * self.bits).div_ceil(8)
    }

    /// How many rows of a chunk make a block.
    pub(super) fn batch(&self) -> u64 {
        BLOCK_CELLS.div_ceil(self.chunk_size[0]).min(self.chunk_size[1])
    }

    /// The most rows that are begun and not finished, as the chunks are read in order.
    pub fn rows_at_once(&self) -> u64 {
        if self.grid()[0] == 1 { self.batch() } else { self.chunk_size[1] }
    }
}
