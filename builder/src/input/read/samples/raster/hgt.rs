//! SRTM .hgt: one degree square of big-endian 16-bit heights from the north-west, with no header.
//! The file's name gives its south-west corner, and its length gives its size.

use super::band::{self, Band, Description};
use super::metadata::Meaning;
use crate::input::read::bytes::input::{CUT_SHORT, Input};
use crate::input::read::bytes::random::RandomFile;
use crate::input::terrain::{Cells, Frame};
use crate::{Place, Result};

/// The columns and rows of the tiles that are not square, as in Alaska.
const NARROW: [u64; 2] = [1801, 3601];

/// The longitude and the latitude in a name that holds one such as `N44W072`.
fn corner(name: &[u8]) -> Option<[f64; 2]> {
    name.to_ascii_uppercase().windows(7).find_map(|code| {
        let degrees = |part: &[u8], signs: &[u8; 2]| {
            let size: u8 = str::from_utf8(&part[1..]).ok()?.parse().ok()?;
            let sign = signs.iter().position(|&sign| sign == part[0])?;
            Some([1, -1][sign] * i32::from(size))
        };
        let (latitude, longitude) = (degrees(&code[..3], b"NS")?, degrees(&code[3..], b"EW")?);
        let on_earth = (-90..90).contains(&latitude) && (-180..=180).contains(&longitude);
        on_earth.then_some([longitude, latitude].map(f64::from))
    })
}

fn size(length: u64) -> Option<[u64; 2]> {
    let side = (length / 2).isqrt();
    // Cells are a whole number of arc-seconds apart, or a half or a third of one.
    let is_usual = side > 1 && (21600u64).is_multiple_of(side - 1);
    let mut sizes = is_usual.then_some([side; 2]).into_iter().chain([NARROW]);
    sizes.find(|[columns, rows]| 2 * columns * rows == length)
}

pub fn read(input: Input, wanted: Option<u16>, cells: &mut dyn Cells) -> Result<()> {
    let name = input.path.file_name().unwrap_or_default();
    let Some([west, south]) = corner(name.as_encoded_bytes()) else {
        let remedy = "name it for its south-west corner, as in N44W072.hgt";
        return Err(input.error(Place::Whole, "its name does not say where it lies", remedy));
    };
    let file = RandomFile::new(input)?;
    let Some(size) = size(file.length) else {
        let cause = format!("{} bytes are no SRTM tile, such as 1201 by 1201 cells", file.length);
        return Err(file.input.error(Place::Byte(file.length), cause, "download it again"));
    };
    let [across, down] = size.map(|count| 1.0 / (count - 1) as f64);
    let description = Description {
        size,
        frame: Frame { axes: [[across, 0.0, west], [0.0, -down, south + 1.0]], first: [0.0; 2] },
        crs: Some("EPSG:4326".to_owned()),
        meaning: Meaning { nodata: Some(i16::MIN.into()), ..Meaning::default() },
        is_float: false,
        masks: Default::default(),
    };
    let mut band =
        Band::begin(&file.input, description.with_side_files(&file.input, wanted)?, cells)?;
    let (mut input, mut values) = (file.from(0), Vec::new());
    for (block, count) in band::rows(size) {
        let Some(bytes) = input.peek(2 * count as usize)?.get(..2 * count as usize) else {
            return Err(input.error(Place::Byte(input.offset()), "the file ends early", CUT_SHORT));
        };
        values.clear();
        values.extend(bytes.as_chunks().0.iter().map(|&pair| f64::from(i16::from_be_bytes(pair))));
        input.consume(2 * values.len());
        band.send(block, &mut values)?;
    }
    Ok(())
}
