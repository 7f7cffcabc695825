//! A raster as a tiled GeoTIFF, compressed with Deflate and the floating-point predictor.
//!
//! ```text
//! header | tiles, row after row | directory | the tags' values
//! ```
//!
//! The directory comes last, so the file streams, and is a BigTIFF only if it turns out to need that.

use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::ZlibEncoder;

use crate::Result;
use crate::model::blob::RawBlob;
use crate::model::raster::{Frame, TILE, Tile};
use crate::output::create_output;
use crate::support::atomic_file::Output;
use crate::support::crs::{GeoKeys, geo_keys};

/// Room for the header of either form.
const HEADER_BYTES: u64 = 16;

/// The values of a TIFF tag.
pub enum Values {
    Text(String),
    Shorts(Vec<u16>),
    Longs(Vec<u32>),
    Doubles(Vec<f64>),
    /// As wide as the form's offsets.
    Offsets(Vec<u64>),
}

/// A TIFF tag's number and its values.
pub type Tag = (u16, Values);

/// How wide each cell is.
#[derive(Clone, Copy)]
pub enum Precision {
    /// 32 bits, as long as that moves no value by more than this.
    Single(f64),
    Double,
}

/// A tile that is ready for the file.
pub enum Packed {
    Bytes(Vec<u8>),
    /// No cell has a value. All such tiles share their bytes.
    Blank,
    /// A value needs [`Precision::Double`].
    TooCoarse,
}

/// Whether `path` names a GeoTIFF.
pub fn is_named(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["tif", "tiff"].iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// The tags that give a coordinate reference system, if it is known.
pub fn crs_tags(crs: Option<&str>, lonlat: bool) -> Vec<Tag> {
    let Some(GeoKeys { directory, doubles, text }) = geo_keys(crs, lonlat) else {
        return Vec::new();
    };
    let mut tags = vec![(34735, Values::Shorts(directory))];
    tags.extend((!doubles.is_empty()).then_some((34736, Values::Doubles(doubles))));
    let text = String::from_utf8_lossy(&text).trim_end_matches('\0').to_owned();
    tags.extend((!text.is_empty()).then_some((34737, Values::Text(text))));
    tags
}

/// Compresses a tile, given `width` of its cells a row. The rest have no value.
fn compress<const N: usize>(
    values: &[f64],
    width: usize,
    bytes: impl Fn(f64) -> [u8; N],
) -> Vec<u8> {
    let mut predicted = vec![0u8; TILE * TILE * N];
    let mut planes = vec![0u8; TILE * N];
    let mut rows = values.chunks(width);
    for out in predicted.chunks_exact_mut(TILE * N) {
        // The predictor parts a row into its bytes, most significant first, and takes differences.
        let row = rows.next().unwrap_or_default();
        for column in 0..TILE {
            let cell = bytes(row.get(column).copied().unwrap_or(f64::NAN));
            (0..N).for_each(|plane| planes[plane * TILE + column] = cell[plane]);
        }
        out[0] = planes[0];
        for (out, pair) in out[1..].iter_mut().zip(planes.windows(2)) {
            *out = pair[1].wrapping_sub(pair[0]);
        }
    }
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(&predicted).and_then(|()| encoder.finish()).expect("a vector takes any bytes")
}

impl Precision {
    fn compress(self, values: &[f64], width: usize) -> Vec<u8> {
        match self {
            Self::Single(_) => compress(values, width, |value| (value as f32).to_be_bytes()),
            Self::Double => compress(values, width, f64::to_be_bytes),
        }
    }

    /// Packs the `values` of a tile, which come row after row.
    pub fn pack(self, [columns, _]: &Tile, values: &[f64]) -> Packed {
        let moves = |by: f64| values.iter().any(|&it| (f64::from(it as f32) - it).abs() > by);
        match self {
            _ if values.iter().all(|value| value.is_nan()) => Packed::Blank,
            Self::Single(most) if moves(most) => Packed::TooCoarse,
            _ => Packed::Bytes(self.compress(values, columns.len())),
        }
    }
}

/// The file, while its tiles come.
pub struct GeoTiff {
    output: Output,
    precision: Precision,
    end: u64,
    offsets: Vec<u64>,
    lengths: Vec<u32>,
    /// The offset and the length of the blank tile, once there is one.
    blank: Option<(u64, u32)>,
}

impl GeoTiff {
    pub fn create(blob: &RawBlob, path: &Path, precision: Precision) -> Result<Self> {
        let output = create_output(blob, path)?;
        let (offsets, lengths) = Default::default();
        let mut file = Self { output, precision, end: 0, offsets, lengths, blank: None };
        file.append(&[0; HEADER_BYTES as usize]).map(|_| file)
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(u64, u32)> {
        self.output.file.write_all(bytes).map_err(|error| self.output.failed(error))?;
        let start = self.end;
        self.end += bytes.len() as u64;
        Ok((start, bytes.len() as u32))
    }

    /// Adds the next tile, unless it is too coarse, and tells whether it did.
    pub fn add(&mut self, tile: Packed) -> Result<bool> {
        let (offset, length) = match (tile, self.blank) {
            (Packed::TooCoarse, _) => return Ok(false),
            (Packed::Bytes(bytes), _) => self.append(&bytes)?,
            (Packed::Blank, Some(place)) => place,
            (Packed::Blank, None) => {
                let place = self.append(&self.precision.compress(&[], TILE))?;
                *self.blank.insert(place)
            }
        };
        self.offsets.push(offset);
        self.lengths.push(length);
        Ok(true)
    }

    /// Ends the file. `crs` has the tags that give its coordinate reference system.
    pub fn finish(mut self, frame: &Frame, crs: Vec<Tag>) -> Result<()> {
        use Values::*;
        let short = |value: u16| Shorts(vec![value]);
        let [x, y] = frame.corner;
        let bits = if matches!(self.precision, Precision::Double) { 64 } else { 32 };
        let mut tags = vec![
            (256, Longs(vec![frame.size[0] as u32])),
            (257, Longs(vec![frame.size[1] as u32])),
            (258, short(bits)),
            (259, short(8)), // Deflate
            (262, short(1)), // Black is zero
            (277, short(1)), // One band
            (284, short(1)),
            (317, short(3)), // The floating-point predictor
            (322, short(TILE as u16)),
            (323, short(TILE as u16)),
            (324, Offsets(self.offsets)),
            (325, Longs(self.lengths)),
            (339, short(3)), // Floating point
            (33550, Doubles(vec![frame.cell, frame.cell, 0.0])),
            (33922, Doubles(vec![0.0, 0.0, 0.0, x, y, 0.0])),
            (42113, Text("nan".to_owned())), // GDAL's no-data value
        ];
        tags.extend(crs);
        tags.sort_by_key(|&(number, _)| number);
        write_directory(&mut self.output.file, self.end, &tags)
            .map_err(|error| self.output.failed(error))?;
        self.output.commit()
    }
}

impl Values {
    /// The TIFF type, the count and the bytes, where an offset takes `word` bytes.
    fn encode(&self, word: usize) -> (u16, usize, Vec<u8>) {
        match self {
            Self::Text(text) => (2, text.len() + 1, [text.as_bytes(), &[0]].concat()),
            Self::Shorts(all) => {
                (3, all.len(), all.iter().flat_map(|it| it.to_le_bytes()).collect())
            }
            Self::Longs(all) => {
                (4, all.len(), all.iter().flat_map(|it| it.to_le_bytes()).collect())
            }
            Self::Doubles(all) => {
                (12, all.len(), all.iter().flat_map(|it| it.to_le_bytes()).collect())
            }
            Self::Offsets(all) => {
                let bytes = all.iter().flat_map(|it| it.to_le_bytes().into_iter().take(word));
                (if word == 4 { 4 } else { 16 }, all.len(), bytes.collect())
            }
        }
    }
}

/// The directory that lies at `start`, and its values, where an offset takes `word` bytes.
fn directory(start: u64, tags: &[Tag], word: usize) -> Vec<u8> {
    let put = |out: &mut Vec<u8>, value: u64, len: usize| out.extend(&value.to_le_bytes()[..len]);
    let count_bytes = if word == 4 { 2 } else { 8 };
    let values_start = start + (count_bytes + tags.len() * (4 + 2 * word) + word) as u64;
    let (mut entries, mut values) = (Vec::new(), Vec::new());
    put(&mut entries, tags.len() as u64, count_bytes);
    for (number, tag) in tags {
        let (kind, count, mut bytes) = tag.encode(word);
        entries.extend([number.to_le_bytes(), kind.to_le_bytes()].as_flattened());
        put(&mut entries, count as u64, word);
        bytes.resize(bytes.len().next_multiple_of(2).max(word), 0);
        if bytes.len() == word {
            entries.extend(bytes);
        } else {
            put(&mut entries, values_start + values.len() as u64, word);
            values.extend(bytes);
        }
    }
    put(&mut entries, 0, word);
    entries.extend(values);
    entries
}

/// Writes the directory after the tiles, which `end` there, and then the header.
fn write_directory(file: &mut (impl Write + Seek), end: u64, tags: &[Tag]) -> io::Result<()> {
    let start = end.next_multiple_of(2);
    let mut bytes = directory(start, tags, 4);
    let mut header = [&b"II*\0"[..], &(start as u32).to_le_bytes()].concat();
    if start + bytes.len() as u64 > u32::MAX.into() {
        bytes = directory(start, tags, 8);
        header = [&b"II+\0\x08\0\0\0"[..], &start.to_le_bytes()].concat();
    }
    for (offset, bytes) in [(start, bytes), (0, header)] {
        file.seek(SeekFrom::Start(offset))?;
        file.write_all(&bytes)?;
    }
    Ok(())
}

#[cfg(all(test, unix, feature = "terrain"))]
mod tests {
    use tiff::decoder::{Decoder, DecodingResult};

    use super::*;
    use crate::{Arrays, Builder};

    /// The file is sparse, so its 4 GiB take no room.
    #[test]
    fn a_file_past_4_gib_is_a_bigtiff() {
        let triangle = Arrays::new(&[[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]], &[[0u32, 1, 2]]);
        let (bytes, _) = Builder::new().build_to_vec([triangle]).unwrap();
        let blob = RawBlob::from_bytes(bytes, |_| Ok(&crate::layouts::pieces::CODEC)).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("big.tif");
        let frame = Frame { corner: [0.0; 2], cell: 1.0, size: [TILE + 1, 1] };
        for (second_tile, version) in [(1 << 31, b'*'), (1 << 32, b'+')] {
            let mut file = GeoTiff::create(&blob, &path, Precision::Double).unwrap();
            file.add(Precision::Double.pack(&frame.tile(0), &[1.5; TILE])).unwrap();
            file.end = file.output.file.seek(SeekFrom::Start(second_tile)).unwrap();
            file.add(Precision::Double.pack(&frame.tile(1), &[-7.25])).unwrap();
            file.finish(&frame, Vec::new()).unwrap();

            let mut file = std::fs::File::open(&path).unwrap();
            assert_eq!(
                io::Read::bytes(io::BufReader::new(&file)).nth(2).unwrap().unwrap(),
                version
            );
            file.rewind().unwrap();
            let DecodingResult::F64(cells) = Decoder::new(file).unwrap().read_image().unwrap()
            else {
                panic!("the cells are not doubles")
            };
            assert_eq!(cells[TILE - 1..], [1.5, -7.25]);
        }
    }
}
