//! What a GeoTIFF means, as GDAL reads it: its place, its CRS, and a band's heights and gaps.
//!
//! An `.aux.xml` file overrides the tags, and the tags override a world file.

use std::rc::Rc;

use super::band::{self, Band, Description};
use super::mask::{Mask, Masks};
use super::metadata::{Meaning, Metadata, decimal, world_file};
use super::tiff::{Directory, Image, Plane, Tiff};
use crate::input::read::bytes::binary::Number;
use crate::input::read::bytes::input::Input;
use crate::input::read::text::words::Words;
use crate::input::read::unread::filled_in;
use crate::input::terrain::{Cells, Frame};
use crate::support::crs::GeoKeys;
use crate::{Place, Result, Sink};

const SUBFILE_TYPE: u16 = 254;
const PHOTOMETRIC: u16 = 262;
const EXTRA_SAMPLES: u16 = 338;
const PIXEL_SCALE: u16 = 33550;
const TIE_POINTS: u16 = 33922;
const MATRIX: u16 = 34264;
const KEYS: u16 = 34735;
const KEY_NUMBERS: u16 = 34736;
const KEY_TEXT: u16 = 34737;
const GDAL_METADATA: u16 = 42112;
const GDAL_NODATA: u16 = 42113;

/// The bits of a subfile's type.
const OVERVIEW: u64 = 1;
const MASK: u64 = 4;
const PALETTE: u64 = 3;
const VERTICAL_KEY: u16 = 4096;

/// The tags that tie cells to the ground.
struct Ties {
    scale: Vec<f64>,
    points: Vec<f64>,
    matrix: Vec<f64>,
}

impl Ties {
    /// `middle` is the first cell's middle, in cells.
    fn frame(&self, middle: f64, sink: &mut dyn Sink) -> Option<Frame> {
        match (&self.scale[..], &self.points[..], &self.matrix[..]) {
            (&[across, down, ..], &[column, row, _, x, y, ..], _) if across * down != 0.0 => {
                if down < 0.0 {
                    sink.warn(
                        "its cells have a negative height, and north is taken to be up, as GDAL \
                         takes it; if that is wrong, give it its place with gdal_translate -a_ullr",
                    );
                }
                let first = [middle - column, middle - row];
                Some(Frame { axes: [[across, 0.0, x], [0.0, -down.abs(), y]], first })
            }
            (.., &[a, b, _, x, c, d, _, y, ..]) => {
                Some(Frame { axes: [[a, b, x], [c, d, y]], first: [middle; 2] })
            }
            _ => None,
        }
    }

    /// The scale and the offset that they give to z. Many programs fill those numbers in without
    /// meaning them, so they count only for one band with a vertical system, from GeoTIFF 1.1.
    fn heights(&self, keys: &GeoKeys, bands: u16, sink: &mut dyn Sink) -> Meaning {
        let (&[_, _, scale, ..], &[_, _, from, _, _, to, ..]) = (&self.scale[..], &self.points[..])
        else {
            return Meaning::default();
        };
        let offset = to - from * scale;
        let entries = keys.directory.as_chunks::<4>().0;
        let is_vertical = entries.iter().skip(1).any(|entry| entry[0] == VERTICAL_KEY);
        if scale == 0.0 || (scale, offset) == (1.0, 0.0) {
            return Meaning::default();
        } else if !(is_vertical && entries[0][2] > 0 && bands == 1) {
            sink.note(&format!(
                "passed over, as GDAL does: a scale of {scale} and an offset of {offset} for z in \
                 the tags that place it"
            ));
            return Meaning::default();
        }
        Meaning { scale: Some(scale), offset: Some(offset), ..Meaning::default() }
    }

    fn lack(&self, input: &Input) -> crate::Error {
        let (cause, remedy) = match self.points.len() {
            12.. => {
                ("only control points say where it lies", "resample it with gdalwarp FILE out.tif")
            }
            _ => (
                "no tag or world file says where the raster lies",
                "put its .tfw beside it, or give it its place with gdal_translate -a_ullr",
            ),
        };
        input.error(Place::Whole, cause, &filled_in(remedy, input.name()))
    }
}

/// The file's own mask, if it has one. Further images are named in a note.
fn internal_mask(
    first: &Directory,
    image: &Image,
    sink: &mut dyn Sink,
) -> Result<Option<Rc<Image>>> {
    let (tiff, mut mask, mut others) = (&image.tiff, None, 0);
    for directory in tiff.following(first)? {
        match directory.whole(SUBFILE_TYPE)?.unwrap_or(0) & (OVERVIEW | MASK) {
            0 => others += 1,
            MASK if mask.is_none() && others == 0 => {
                mask = Some(Image::new(tiff, &directory)?).filter(|mask| mask.size == image.size);
            }
            _ => {}
        }
    }
    if others > 0 {
        let note = "gdal_translate GTIFF_DIR:2:FILE out.tif takes the second";
        let note = filled_in(note, tiff.file.input.name());
        sink.note(&format!("passed over: all but the first of {} images; {note}", others + 1));
    }
    Ok(mask)
}

/// The masks of a band, of the first kind that there is.
fn masks(
    (internal, image): (Option<Rc<Image>>, &Rc<Image>),
    band: u16,
    nodata_values: &[f64],
    alpha: Option<u16>,
) -> Result<Masks> {
    let rows = image.rows_at_once();
    if let Some(mask) = internal {
        return Ok(Masks(vec![Mask::new(
            &mask,
            if band < mask.bands { band } else { 0 },
            0.0,
            rows,
        )?]));
    }
    let side = Masks::beside(&image.tiff.file.input, image.size, band)?;
    if !side.0.is_empty() {
        return Ok(side);
    }
    let hiding = match nodata_values.len() == usize::from(image.bands) && image.bands <= 4 {
        true => Vec::from_iter((0..).zip(nodata_values.iter().copied())),
        false => Vec::from_iter(alpha.filter(|&alpha| alpha != band).map(|alpha| (alpha, 0.0))),
    };
    let all = hiding.into_iter().map(|(band, value)| Mask::new(image, band, value, rows));
    all.collect::<Result<_>>().map(Masks)
}

pub fn read(input: Input, wanted: Option<u16>, cells: &mut dyn Cells) -> Result<()> {
    let tiff = Tiff::open(input)?;
    let (input, tags) = (&tiff.file.input, tiff.first()?);
    let image = Image::new(&tiff, &tags)?;
    let side = Metadata::beside(input)?;
    let own = Metadata::read(Words::new(tags.text(GDAL_METADATA)?, None))?;

    let extra = tags.numbers(EXTRA_SAMPLES)?;
    let has_alpha = image.bands > 1 && matches!(extra.last(), Some(1.0 | 2.0));
    let alpha = has_alpha.then(|| image.bands - 1);
    let is_picture = tags.whole(PHOTOMETRIC)? == Some(PALETTE);
    let heights = if is_picture { 0 } else { image.bands - u16::from(has_alpha) };
    let described = if own.band(0).description.is_some() { &own } else { &side };
    let band = band::choose(input, wanted, [image.bands, heights], described)?;

    let keys = GeoKeys {
        directory: tags.numbers(KEYS)?.iter().map(|&word| word as u16).collect(),
        doubles: tags.numbers(KEY_NUMBERS)?,
        text: tags.bytes(KEY_TEXT)?,
    };
    let [scale, points, matrix] = [PIXEL_SCALE, TIE_POINTS, MATRIX].map(|tag| tags.numbers(tag));
    let ties = Ties { scale: scale?, points: points?, matrix: matrix? };
    let middle = if keys.cells_are_points() { 0.0 } else { 0.5 };
    let frame = match side.frame.or_else(|| ties.frame(middle, cells.sink())) {
        Some(frame) => frame,
        None => world_file(input)?.ok_or_else(|| ties.lack(input))?,
    };
    let nodata = tags.bytes(GDAL_NODATA)?;
    let nodata = decimal(nodata.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii());
    let tagged = Meaning { nodata, ..own.band(band) };
    let mut meaning = side.band(band).or(tagged);
    if meaning.scale.or(meaning.offset).is_none() {
        meaning = meaning.or(ties.heights(&keys, image.bands, cells.sink()));
    }
    let internal = internal_mask(&tags, &image, cells.sink())?;
    let nodata_values = if side.nodata_values.is_empty() { &own } else { &side };
    let masks = masks((internal, &image), band, &nodata_values.nodata_values, alpha)?;

    // A tile that a sparse file leaves out has no data if a value is declared for that, or else is 0.
    let mut plane = Plane::new(&image, band, meaning.nodata.is_none().then_some(0.0))?;
    let crs = match side.crs.or_else(|| keys.crs()) {
        None => input.text_beside("prj")?,
        crs => crs,
    };
    let is_float = matches!(image.number, Number::Float(_));
    if !is_float {
        meaning.nodata = meaning.nodata.map(f64::trunc);
    }
    let description = Description { size: image.size, frame, crs, meaning, is_float, masks };
    let (mut band, mut values) = (Band::begin(input, description, cells)?, Vec::new());
    while let Some(block) = plane.next(&mut values)? {
        band.send(block, &mut values)?;
    }
    Ok(())
}
