//! The values of one band, block by block in the order of the chunks.

use std::io::{self, BufReader, ErrorKind, Read};
use std::rc::Rc;

use super::Image;
use super::codec::{Codec, Lerc, Stream};
use super::image::Predictor;
use crate::input::read::bytes::binary::{Number, bits};
use crate::input::read::bytes::guard::guarded;
use crate::input::read::bytes::input::{CUT_SHORT, is_system_error};
use crate::input::read::bytes::widen::widen;
use crate::input::read::samples::raster::band::Block;
use crate::{Place, Result};

/// The most cells for each byte of the file. Sparse tiles of 512 by 512 cells come to half of it.
const MAX_CELLS_A_BYTE: u64 = 1 << 16;

pub struct Plane {
    image: Rc<Image>,
    /// The band's first chunk, and its place among the bands of a chunk.
    first: u64,
    sample: u64,
    /// The value in a chunk that the file leaves out. With none, such a chunk is passed over.
    sparse: Option<f64>,
    /// The current chunk, counted within the band, and its next row.
    chunk: u64,
    row: u64,
    stream: Stream,
    bytes: Vec<u8>,
    words: Vec<u64>,
}

impl Plane {
    pub fn new(image: &Rc<Image>, band: u16, sparse: Option<f64>) -> Result<Self> {
        let (band, [across, down]) = (u64::from(band), image.grid());
        let (first, file) = (band / image.interleaved * across * down, &image.tiff.file);
        let chunks = image.chunks[first as usize..][..(across * down) as usize].iter();
        let count = chunks.filter(|chunk| chunk[1] > 0 || sparse.is_some()).count() as u64;
        let each = image.chunk_size[0] * image.chunk_size[1].min(image.size[1]);
        let cells = count.saturating_mul(each).saturating_mul(image.interleaved);
        if cells > file.length.saturating_mul(MAX_CELLS_A_BYTE) {
            let cause = format!("{cells} values are announced in {} bytes", file.length);
            let remedy = "if it is the right file, save it in tiles (gdal_translate -co TILED=YES)";
            return Err(file.input.error(Place::Whole, cause, remedy));
        }
        let (sample, stream) = (band % image.interleaved, Box::new(io::empty()));
        let (image, bytes, words) = (Rc::clone(image), Vec::new(), Vec::new());
        Ok(Self { image, first, sample, sparse, chunk: 0, row: 0, stream, bytes, words })
    }

    /// No block to come has a cell above this row.
    pub fn top(&self) -> u64 {
        let across = self.image.grid()[0];
        self.chunk / across * self.image.chunk_size[1] + if across == 1 { self.row } else { 0 }
    }

    /// Replaces `values` with those of the next block, if there is one.
    pub fn next(&mut self, values: &mut Vec<f64>) -> Result<Option<Block>> {
        let image = Rc::clone(&self.image);
        let ([across, down], [width, height]) = (image.grid(), image.chunk_size);
        values.clear();
        while self.chunk < across * down {
            let [at, length] = image.chunks[(self.first + self.chunk) as usize];
            let fill = self.sparse.filter(|_| length == 0);
            if length == 0 && fill.is_none() {
                self.chunk += 1;
                continue;
            }
            let (left, top) = (self.chunk % across * width, self.chunk / across * height);
            let (columns, rows) =
                (width.min(image.size[0] - left), height.min(image.size[1] - top));
            let block =
                Block { first: [left, top + self.row], width: columns as usize, top: self.top() };
            let end = rows.min(self.row + image.batch());
            match fill {
                Some(fill) => values.resize((columns * (end - self.row)) as usize, fill),
                None => self.decode([at, length], [end, rows], block.width, values).map_err(
                    |error| {
                        let input = &image.tiff.file.input;
                        match error.kind() {
                            _ if is_system_error(&error) => input.read_error(error),
                            ErrorKind::UnexpectedEof => input.error(
                                Place::Byte(at),
                                "a strip or a tile ends early",
                                CUT_SHORT,
                            ),
                            _ => image.tiff.damaged(at, error),
                        }
                    },
                )?,
            }
            (self.chunk, self.row) =
                if end == rows { (self.chunk + 1, 0) } else { (self.chunk, end) };
            return Ok(Some(block));
        }
        Ok(None)
    }

    /// Adds the first `columns` of each row up to `end`, in a chunk that has so many `rows`.
    fn decode(
        &mut self,
        [at, length]: [u64; 2],
        [end, rows]: [u64; 2],
        columns: usize,
        values: &mut Vec<f64>,
    ) -> io::Result<()> {
        let image = Rc::clone(&self.image);
        let [width, height] = image.chunk_size;
        let is_lerc = matches!(image.codec, Codec::Lerc(_));
        if self.row == 0 {
            let packed = image.tiff.file.tail(at).take(length);
            let packed = BufReader::with_capacity(length.min(64 << 10) as usize, packed);
            let size = image.row_bytes().saturating_mul(height);
            let lerc = Lerc { width, rows: height, bands: image.interleaved, number: image.number };
            self.stream = unpanicking(|| match image.codec.decoder(packed, size)? {
                stream if is_lerc => lerc.decode(stream, self.sample),
                stream => Ok(stream),
            })?;
        }
        let (stride, sample) = if is_lerc { (1, 0) } else { (image.interleaved, self.sample) };
        self.bytes.resize((width * stride * image.bits).div_ceil(8) as usize, 0);
        for _ in self.row..end {
            unpanicking(|| self.stream.read_exact(&mut self.bytes))?;
            self.unpack(stride as usize, sample as usize, columns);
            let words = self.words.iter();
            match image.number {
                Number::Float(4) => {
                    values.extend(words.map(|&it| widen(f32::from_bits(it as u32))))
                }
                number => values.extend(words.map(|&word| number.value(word))),
            }
        }
        // Deflate's checksum follows the rows, of which a tile may have more than the image.
        if end == rows && image.codec == Codec::Deflate {
            let rest = (height - rows).min(1 << 12) * self.bytes.len() as u64 + 1;
            match io::copy(&mut (&mut self.stream).take(rest), &mut io::sink()) {
                Err(error) if error.kind() != ErrorKind::UnexpectedEof => return Err(error),
                _ => {}
            }
        }
        Ok(())
    }

    /// Takes the bits of `columns` values from a row's bytes: one in every `stride`, from `sample`.
    fn unpack(&mut self, stride: usize, sample: usize, columns: usize) {
        let Self { image, bytes, words, .. } = self;
        let places = (0..columns).map(|column| column * stride + sample);
        let (size, width, big_endian) =
            (image.number.size(), image.bits as usize, image.tiff.big_endian);
        fn whole<const N: usize>(bytes: &[u8], at: usize, big_endian: bool) -> u64 {
            bits(&bytes.as_chunks::<N>().0[at], big_endian)
        }
        words.clear();
        match width {
            _ if image.predictor == Predictor::Float => {
                for at in stride..bytes.len() {
                    bytes[at] = bytes[at].wrapping_add(bytes[at - stride]);
                }
                words.resize(columns, 0);
                for part in bytes.chunks(bytes.len() / size) {
                    for (word, at) in words.iter_mut().zip(places.clone()) {
                        *word = *word << 8 | u64::from(part[at]);
                    }
                }
            }
            8 => words.extend(places.map(|at| u64::from(bytes[at]))),
            16 => words.extend(places.map(|at| whole::<2>(bytes, at, big_endian))),
            32 => words.extend(places.map(|at| whole::<4>(bytes, at, big_endian))),
            64 => words.extend(places.map(|at| whole::<8>(bytes, at, big_endian))),
            _ => words.extend(places.map(|at| {
                let (start, end) = (at * width, (at + 1) * width);
                let around = bits(&bytes[start / 8..end.div_ceil(8)], true);
                around >> (end.next_multiple_of(8) - end) & ((1 << width) - 1)
            })),
        }
        if image.predictor == Predictor::Horizontal {
            let mut sum = 0u64;
            for word in words {
                sum = sum.wrapping_add(*word);
                *word = sum & u64::MAX >> (64 - width);
            }
        }
    }
}

fn unpanicking<T>(decode: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    guarded(decode).unwrap_or_else(|| Err(io::Error::other("its decoder gave up")))
}
