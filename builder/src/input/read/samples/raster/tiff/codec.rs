//! The compressions of a TIFF's chunks, each as a stream of decoded bytes.

use std::io::{self, BufRead, Cursor, Read};

use flate2::bufread::ZlibDecoder;
use lerc_core::{BlobInfo, PixelData};
use ruzstd::decoding::StreamingDecoder;
use weezl::{BitOrder, LzwStatus};

use crate::input::read::bytes::binary::Number;
use crate::input::read::bytes::xz;

pub type Stream = Box<dyn Read>;

#[derive(Clone, Copy, PartialEq)]
pub enum Codec {
    None,
    PackBits,
    Lzw,
    Deflate,
    Zstd,
    Lzma,
    /// It is decoded whole, from within another compression.
    Lerc(&'static Codec),
}

fn invalid(error: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, error.to_string())
}

impl Codec {
    /// The codec with this number, or else its name. `wrapper` is LERC's number for a second one.
    pub fn of(code: u64, wrapper: u64) -> Result<Self, String> {
        Ok(match (code, wrapper) {
            (1, _) => Self::None,
            (5, _) => Self::Lzw,
            (8 | 32946, _) => Self::Deflate,
            (32773, _) => Self::PackBits,
            (34887, 0) => Self::Lerc(&Self::None),
            (34887, 1) => Self::Lerc(&Self::Deflate),
            (34887, 2) => Self::Lerc(&Self::Zstd),
            (34925, _) => Self::Lzma,
            (50000, _) => Self::Zstd,
            (2..=4, _) => return Err("CCITT compression".to_owned()),
            (6 | 7, _) => return Err("JPEG compression".to_owned()),
            (50001, _) => return Err("WebP compression".to_owned()),
            (50002 | 52546, _) => return Err("JPEG XL compression".to_owned()),
            _ => return Err(format!("compression {code}")),
        })
    }

    pub fn takes_predictor(self) -> bool {
        matches!(self, Self::Lzw | Self::Deflate | Self::Zstd | Self::Lzma)
    }

    /// Decodes a chunk of `size` bytes. For LERC, this undoes only the second compression.
    pub fn decoder(self, packed: impl BufRead + 'static, size: u64) -> io::Result<Stream> {
        Ok(match self {
            Self::None => Box::new(packed),
            Self::PackBits => Box::new(PackBits { packed, left: 0, repeated: None }),
            Self::Lzw => {
                let decoder = weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8);
                Box::new(Lzw { packed, decoder })
            }
            Self::Deflate => Box::new(ZlibDecoder::new(packed)),
            Self::Zstd => Box::new(StreamingDecoder::new(packed).map_err(invalid)?),
            Self::Lzma => xz::decoder(packed, size)?,
            Self::Lerc(wrapper) => wrapper.decoder(packed, size)?,
        })
    }
}

/// Runs of one repeated byte, and of bytes as they are.
struct PackBits<R> {
    packed: R,
    /// What is left of the current run.
    left: usize,
    repeated: Option<u8>,
}

impl<R: Read> Read for PackBits<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut byte = || {
            let mut byte = [0];
            self.packed.read_exact(&mut byte).map(|()| byte[0])
        };
        while self.left == 0 {
            (self.left, self.repeated) = match usize::from(byte()?) {
                128 => (0, None),
                header @ ..128 => (header + 1, None),
                header => (257 - header, Some(byte()?)),
            };
        }
        let count = self.left.min(out.len());
        match self.repeated {
            Some(byte) => out[..count].fill(byte),
            None => self.packed.read_exact(&mut out[..count])?,
        }
        self.left -= count;
        Ok(count)
    }
}

struct Lzw<R> {
    packed: R,
    decoder: weezl::decode::Decoder,
}

impl<R: BufRead> Read for Lzw<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        // The decoder may move a word to its own buffer and report no progress, so one call that
        // gives nothing is not yet the end.
        let mut idle = 0;
        while idle < 2 {
            let step = self.decoder.decode_bytes(self.packed.fill_buf()?, out);
            self.packed.consume(step.consumed_in);
            if step.consumed_out > 0 || matches!(step.status.map_err(invalid)?, LzwStatus::Done) {
                return Ok(step.consumed_out);
            }
            idle = if step.consumed_in == 0 { idle + 1 } else { 0 };
        }
        Ok(0)
    }
}

/// What a chunk of LERC should hold.
pub struct Lerc {
    pub width: u64,
    /// The most rows.
    pub rows: u64,
    pub bands: u64,
    pub number: Number,
}

impl Lerc {
    /// One band of a chunk, as little-endian values. A cell that LERC marks as void is NaN, or 0
    /// if it is an integer.
    ///
    /// The bands are side by side in one blob, or each in a blob of its own. An alpha band may be
    /// left out, and is then the blob's mask.
    pub fn decode(&self, stream: Stream, band: u64) -> io::Result<Stream> {
        let size = self.number.size();
        let mut bytes = Vec::new();
        let most = (self.width * self.rows * (size as u64 + 1) + 1024) * self.bands;
        stream.take(2 * most).read_to_end(&mut bytes)?;
        let (mut blobs, mut band, mut mask) = (&bytes[..], band as usize, None::<Vec<u8>>);
        loop {
            let BlobInfo { width, height, depth, blob_size, .. } = match &mask {
                Some(mask) => lerc_reader::inspect_first_with_mask(blobs, mask),
                None => lerc_reader::inspect_first(blobs),
            }
            .map_err(invalid)?;
            let depth = depth as usize;
            let fits = u64::from(width) == self.width && u64::from(height) <= self.rows;
            if !fits || !(1..=self.bands as usize).contains(&depth) {
                return Err(invalid("LERC data is not of its tile's size"));
            }
            let decoded = match &mask {
                Some(mask) => lerc_reader::decode_first_with_mask(blobs, mask),
                None => lerc_reader::decode_first(blobs),
            }
            .map_err(invalid)?;
            (blobs, mask) = (&blobs[blob_size..], decoded.mask);
            if band >= depth && !blobs.is_empty() {
                band -= depth;
                continue;
            }
            let values = little_endian(&decoded.pixels);
            if values.len() != width as usize * height as usize * depth * size {
                return Err(invalid("LERC data is not of its tile's type"));
            }
            let mut plane = Vec::with_capacity(values.len() / depth);
            for (at, cell) in values.chunks(depth * size).enumerate() {
                match (mask.as_ref().is_none_or(|mask| mask[at] != 0), self.number) {
                    (true, _) if band < depth => plane.extend(&cell[band * size..][..size]),
                    (true, _) | (false, Number::Float(_)) => plane.extend(&[0xff; 8][..size]),
                    (false, _) => plane.extend(&[0; 8][..size]),
                }
            }
            return Ok(Box::new(Cursor::new(plane)));
        }
    }
}

fn little_endian(pixels: &PixelData) -> Vec<u8> {
    macro_rules! bytes {
        ($($kind:ident)*) => {
            match pixels {
                $(PixelData::$kind(all) => all.iter().flat_map(|it| it.to_le_bytes()).collect(),)*
            }
        };
    }
    bytes!(I8 U8 I16 U16 I32 U32 F32 F64)
}
