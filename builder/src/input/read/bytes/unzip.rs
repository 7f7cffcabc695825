//! Gzip decompression. It counts the compressed bytes, so that a decompression bomb can be refused.

use std::io::{self, BufReader, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use flate2::bufread::MultiGzDecoder;

use super::input::Stream;
use super::limits::Fault;

pub const MAGIC: &[u8] = &[0x1f, 0x8b, 8];
/// The highest compression ratio that is accepted. Meshes have 3 to 20, and one repeated byte has
/// 1,000.
pub const MAX_GROWTH: u64 = 400;

/// How many zipped bytes have been read.
#[derive(Clone, Default)]
pub struct Zipped(Arc<AtomicU64>);

struct CountingReader(Stream, Zipped);

impl Read for CountingReader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).inspect(|&count| _ = self.1.0.fetch_add(count as u64, Relaxed))
    }
}

impl Zipped {
    pub fn decoder(&self, stream: Stream) -> Stream {
        Box::new(MultiGzDecoder::new(BufReader::new(CountingReader(stream, self.clone()))))
    }

    /// Checks the ratio of `unzipped` bytes to those read. The first 4 MiB always pass.
    pub fn check(&self, unzipped: u64) -> Result<(), Fault> {
        if unzipped <= (4 << 20).max(self.0.load(Relaxed).saturating_mul(MAX_GROWTH)) {
            return Ok(());
        }
        let cause = format!("the gzip data grows to more than {MAX_GROWTH} times its size");
        Err((cause, "if it is the right file, unzip it first"))
    }
}
