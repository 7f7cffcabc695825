//! The first block of an xz stream, which is all that a VTK block or a TIFF tile has.

use std::io::{self, Read};

use lzma_rust2::Lzma2Reader;

const MAGIC: &[u8] = b"\xfd7zXZ\0";
const DELTA: u8 = 3;
const LZMA2: u8 = 0x21;

/// Adds to each byte the one that came some way before it.
struct Delta<R> {
    stream: R,
    earlier: Vec<u8>,
    at: usize,
}

impl<R: Read> Read for Delta<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(out)?;
        for byte in &mut out[..count] {
            *byte = byte.wrapping_add(self.earlier[self.at]);
            self.earlier[self.at] = *byte;
            self.at = (self.at + 1) % self.earlier.len();
        }
        Ok(count)
    }
}

/// Decodes a stream that holds at most `size` bytes.
pub fn decoder<'a>(mut stream: impl Read + 'a, size: u64) -> io::Result<Box<dyn Read + 'a>> {
    let unknown = || io::Error::new(io::ErrorKind::InvalidData, "an unknown kind of LZMA");
    let mut start = [0; 13];
    stream.read_exact(&mut start)?;
    let mut header = vec![0; 4 * usize::from(start[12]) + 3];
    stream.read_exact(&mut header)?;
    // Two flags announce sizes, each of which ends in a byte below 128.
    let mut filters = &header[1..];
    for _ in 0..(header[0] >> 6).count_ones() {
        filters = &filters[filters.iter().position(|&byte| byte < 0x80).ok_or_else(unknown)? + 1..];
    }
    let (distance, dictionary) = match (start.starts_with(MAGIC), header[0] & 3, filters) {
        (true, 0, &[LZMA2, 1, dictionary @ ..40, ..]) => (None, dictionary),
        (true, 1, &[DELTA, 1, distance, LZMA2, 1, dictionary @ ..40, ..]) => {
            (Some(usize::from(distance) + 1), dictionary)
        }
        _ => return Err(unknown()),
    };
    let declared = (2 | u64::from(dictionary & 1)) << (dictionary / 2 + 11);
    let stream = Lzma2Reader::new(stream, declared.min(size).clamp(4096, 64 << 20) as u32, None);
    Ok(match distance {
        None => Box::new(stream),
        Some(distance) => Box::new(Delta { stream, earlier: vec![0; distance], at: 0 }),
    })
}
