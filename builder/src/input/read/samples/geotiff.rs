//! GeoTIFF elevation: one band of any number type, in strips or tiles, with GDAL's nodata value,
//! scale and offset.

use std::fs::File;
use std::io::BufReader;
use std::ops::Range;

use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{TiffError, TiffResult};

use super::geokeys::GeoKeys;
use super::schema;
use crate::input::read::bytes::guard::guarded;
use crate::input::read::bytes::input::{CUT_SHORT, Input, is_system_error};
use crate::input::read::bytes::widen::widen;
use crate::input::terrain::{Cells, Frame, Ruler, Sheet};
use crate::{Error, Place, Result};

const GDAL_METADATA: Tag = Tag::Unknown(42112);
/// Heights this large are the ends of a float's range, which stand for no data even undeclared.
const NO_HEIGHT: f64 = 1e38;
/// About how many cells are handed over at once.
const BLOCK_CELLS: usize = 1 << 16;

type Tiff = Decoder<BufReader<File>>;

/// What the tags say.
struct Band {
    size: [u64; 2],
    /// Whether the image is one band of numbers, rather than a picture.
    is_plain: bool,
    frame: Option<Frame>,
    crs: Option<String>,
    nodata: f64,
    ruler: Ruler,
    /// The offset and the length of each strip or tile.
    chunks: Vec<(u64, u64)>,
}

impl Band {
    fn read(tiff: &mut Tiff) -> TiffResult<Self> {
        let mut text = |tag| tiff.find_tag(tag)?.map_or(Ok(String::new()), |v| v.into_string());
        let nodata = text(Tag::GdalNodata)?;
        let metadata = text(GDAL_METADATA)?;
        // A description in a legacy code page is no reason to refuse the heights.
        let text = text(Tag::GeoAsciiParamsTag).unwrap_or_default().into_bytes();
        let directory = tiff.find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag)?.unwrap_or_default();
        let keys = GeoKeys { directory, text };
        let item = |role: &str| {
            let (_, rest) = metadata.split_once(&format!("role=\"{role}\""))?;
            rest.split(['>', '<']).nth(1)?.trim().parse::<f64>().ok()
        };
        let [offsets, lengths] = match tiff.get_chunk_type() {
            ChunkType::Strip => [Tag::StripOffsets, Tag::StripByteCounts],
            ChunkType::Tile => [Tag::TileOffsets, Tag::TileByteCounts],
        }
        .map(|tag| tiff.get_tag_u64_vec(tag));
        let mut code = |tag| tiff.find_tag_unsigned::<u16>(tag).map(|code| code.unwrap_or(1));
        Ok(Self {
            is_plain: code(Tag::SamplesPerPixel)? == 1
                && code(Tag::PhotometricInterpretation)? == 1
                && code(Tag::BitsPerSample)? % 8 == 0,
            size: <[u32; 2]>::from(tiff.dimensions()?).map(u64::from),
            frame: frame(tiff, if keys.cells_are_points() { 0.0 } else { 0.5 })?,
            crs: keys.crs(),
            nodata: nodata.trim().parse().unwrap_or(f64::NAN),
            ruler: Ruler::new(item("scale").unwrap_or(1.0), item("offset").unwrap_or(0.0)),
            chunks: offsets?.into_iter().zip(lengths?).collect(),
        })
    }

    /// Replaces `heights` with those that a `range` of a chunk's values stand for.
    fn convert(&self, chunk: &DecodingResult, range: Range<usize>, heights: &mut Vec<f64>) {
        heights.clear();
        heights.resize(range.len(), f64::NAN);
        macro_rules! copy {
            ($values:expr, $nodata:expr, $widen:expr) => {{
                let nodata: f64 = $nodata;
                for (&value, height) in $values.iter().skip(range.start).zip(heights) {
                    let value: f64 = $widen(value);
                    if value != nodata && value.abs() < NO_HEIGHT {
                        *height = self.ruler.at(value);
                    }
                }
            }};
        }
        use DecodingResult::*;
        match chunk {
            U8(values) => copy!(values, self.nodata, f64::from),
            I8(values) => copy!(values, self.nodata, f64::from),
            U16(values) => copy!(values, self.nodata, f64::from),
            I16(values) => copy!(values, self.nodata, f64::from),
            U32(values) => copy!(values, self.nodata, f64::from),
            I32(values) => copy!(values, self.nodata, f64::from),
            U64(values) => copy!(values, self.nodata, |value| value as f64),
            I64(values) => copy!(values, self.nodata, |value| value as f64),
            F16(values) => copy!(values, self.nodata, f64::from),
            F32(values) => copy!(values, widen(self.nodata as f32), widen),
            F64(values) => copy!(values, self.nodata, f64::from),
        }
    }
}

/// Where the raster lies, if the tags say. `middle` is the first cell's middle, in cells.
fn frame(tiff: &mut Tiff, middle: f64) -> TiffResult<Option<Frame>> {
    let mut numbers = |tag| tiff.find_tag(tag)?.map_or(Ok(Vec::new()), |v| v.into_f64_vec());
    let scale = numbers(Tag::ModelPixelScaleTag)?;
    let tie = numbers(Tag::ModelTiepointTag)?;
    let frame = match (&scale[..], &tie[..], &numbers(Tag::ModelTransformationTag)?[..]) {
        (&[across, down, ..], &[column, row, _, x, y, ..], _) => Frame {
            axes: [[across, 0.0, x], [0.0, -down, y]],
            first: [middle - column, middle - row],
        },
        (.., &[a, b, _, x, c, d, _, y, ..]) => {
            Frame { axes: [[a, b, x], [c, d, y]], first: [middle; 2] }
        }
        _ => return Ok(None),
    };
    Ok(frame.determinant().is_normal().then_some(frame))
}

fn fault(input: &Input, place: Place, error: TiffError) -> Error {
    match error {
        TiffError::IoError(error) if is_system_error(&error) => input.read_error(error),
        TiffError::IoError(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
            input.error(place, "the data ends early", CUT_SHORT)
        }
        TiffError::UnsupportedError(error) => {
            let remedy = "save it with Deflate or LZW (gdal_translate -co COMPRESS=DEFLATE)";
            input.error(place, format!("this kind of TIFF is not read ({error})"), remedy)
        }
        TiffError::LimitsExceeded => {
            let remedy = "raise --memory, or save it in tiles (gdal_translate -co TILED=YES)";
            input.error(place, "a tag or a strip is too large", remedy)
        }
        other => input.error(place, format!("the TIFF is damaged ({other})"), "copy it again"),
    }
}

pub fn read(mut input: Input, memory: u64, cells: &mut dyn Cells) -> Result<()> {
    let file = input.seekable()?;
    let length = file.metadata().map_err(|error| input.read_error(error))?.len();
    let mut limits = Limits::default();
    limits.decoding_buffer_size = usize::try_from(memory / 4).unwrap_or(usize::MAX);
    limits.intermediate_buffer_size = limits.decoding_buffer_size;
    let in_tags = |error| fault(&input, Place::Whole, error);
    let mut tiff = Decoder::new(BufReader::new(file)).map_err(in_tags)?.with_limits(limits);
    let band = Band::read(&mut tiff).map_err(in_tags)?;
    let refuse = |cause: &str, remedy: &str| Err(input.error(Place::Whole, cause, remedy));
    if !band.is_plain {
        let remedy = "give one band of heights (gdal_translate -b 1)";
        return refuse("this is a picture, or has several bands", remedy);
    }
    let Some(frame) = band.frame else {
        let remedy = "save it as a GeoTIFF (gdal_translate, which also reads world files)";
        return refuse("no tag says where the raster lies", remedy);
    };
    if let Some(&(at, _)) = band.chunks.iter().find(|(at, size)| at.saturating_add(*size) > length)
    {
        return Err(input.error(Place::Byte(at), "a strip or a tile is past the end", CUT_SHORT));
    }
    cells.begin(Sheet { frame, size: band.size, schema: schema(band.crs.clone()) })?;
    let [width, height] = <[u32; 2]>::from(tiff.chunk_dimensions()).map(u64::from);
    let across = band.size[0].div_ceil(width.max(1));
    let mut heights = Vec::new();
    // A chunk with no bytes is a sparse file's way to write no data.
    for (index, &(at, _)) in (0..).zip(&band.chunks).filter(|(_, chunk)| chunk.1 > 0) {
        cells.sink().progress("reading", index, Some(band.chunks.len() as u64))?;
        let damaged = || input.error(Place::Byte(at), "the TIFF is damaged", "copy it again");
        let chunk = guarded(|| tiff.read_chunk(index as u32)).ok_or_else(damaged)?;
        let chunk = chunk.map_err(|error| fault(&input, Place::Byte(at), error))?;
        let (columns, rows) = tiff.chunk_data_dimensions(index as u32);
        let columns = columns.max(1) as usize;
        // One strip may be the whole raster, so it is widened a few rows at a time.
        let batch = BLOCK_CELLS.div_ceil(columns);
        for row in (0..rows as usize).step_by(batch) {
            let end = (row + batch).min(rows as usize);
            band.convert(&chunk, row * columns..end * columns, &mut heights);
            let first = [index % across * width, index / across * height + row as u64];
            cells.block(first, columns, &heights)?;
        }
    }
    Ok(())
}
