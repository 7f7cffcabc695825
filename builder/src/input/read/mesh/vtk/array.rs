//! An array of numbers in a VTK file: as text, binary or base64, and perhaps in compressed blocks.

use std::io::Read;

use flate2::read::ZlibDecoder;

use crate::input::read::bytes::binary::{Number, bits};
use crate::input::read::bytes::guard::guarded;
use crate::input::read::bytes::input::CUT_SHORT;
use crate::input::read::bytes::limits::{Fault, MAX_GROWTH};
use crate::input::read::bytes::random::RandomFile;
use crate::input::read::bytes::xz;
use crate::input::read::text::words::Words;
use crate::{Error, Result};

const DAMAGED: &str = "copy or export the file again";
/// About how many bytes are decoded at once, unless they come in blocks.
const BATCH: usize = 4096;

#[derive(Clone, Copy)]
pub enum Codec {
    Zlib,
    Lz4,
    Lzma,
}

#[derive(Clone, Copy)]
pub struct Binary {
    pub big_endian: bool,
    pub base64: bool,
    /// The bytes in each size that comes before the data. A legacy file has none.
    pub size_bytes: usize,
    pub codec: Option<Codec>,
}

/// Where an array is, and how it is written.
#[derive(Clone, Copy)]
pub struct Array {
    pub at: u64,
    pub line: Option<u64>,
    pub number: Number,
    /// `None` for text.
    pub binary: Option<Binary>,
}

/// The numbers of an array, in order.
pub struct Numbers {
    words: Words,
    array: Array,
    /// Bytes that base64 has given and that are not yet used.
    spare: Vec<u8>,
    /// Bytes of numbers, of which the first `used` have been read.
    ready: Vec<u8>,
    used: usize,
    /// The bytes of numbers that are still to be decoded.
    left: u64,
    /// The size of a block, and each one's compressed size, from the last.
    block: u64,
    packed: Vec<u64>,
}

impl Numbers {
    pub fn new(file: &RandomFile, array: Array) -> Result<Self> {
        let words = Words::new(file.from(array.at), array.line.filter(|_| array.binary.is_none()));
        let (spare, ready, packed) = Default::default();
        let mut numbers =
            Self { words, array, spare, ready, used: 0, left: u64::MAX, block: 0, packed };
        match array.binary {
            Some(binary @ Binary { codec: Some(_), .. }) => numbers.read_blocks(binary, file)?,
            Some(binary) if binary.size_bytes > 0 => numbers.left = numbers.size(binary)?,
            _ => {}
        }
        Ok(numbers)
    }

    pub fn fault(&self, (cause, remedy): Fault) -> Error {
        self.words.error(cause, remedy)
    }

    fn ends(&self) -> Error {
        self.words.error("an array ends early", CUT_SHORT)
    }

    fn size(&mut self, binary: Binary) -> Result<u64> {
        let bytes = self.take(binary, binary.size_bytes)?;
        if bytes.len() < binary.size_bytes {
            return Err(self.ends());
        }
        Ok(bits(&bytes, binary.big_endian))
    }

    fn read_blocks(&mut self, binary: Binary, file: &RandomFile) -> Result<()> {
        let [count, block, last] = [self.size(binary)?, self.size(binary)?, self.size(binary)?];
        let last = if last == 0 { block } else { last };
        (self.block, self.left) = (block, count.saturating_sub(1).saturating_mul(block));
        self.left = self.left.saturating_add(if count == 0 { 0 } else { last });
        if block > file.input.memory / 16 || count > file.input.memory / 128 || last > block {
            let cause = format!("an array has {count} compressed blocks of {block} bytes");
            return Err(self.words.error(cause, "save the file uncompressed, or raise --memory"));
        } else if self.left > (4 << 20).max(file.length.saturating_mul(MAX_GROWTH)) {
            let cause = format!("an array grows to more than {MAX_GROWTH} times the file's size");
            return Err(self.words.error(cause, "if it is the right file, save it uncompressed"));
        }
        self.packed = (0..count).map(|_| self.size(binary)).collect::<Result<_>>()?;
        self.packed.reverse();
        Ok(())
    }

    /// The next `count` bytes as they are stored, or all that there are.
    fn take(&mut self, binary: Binary, count: usize) -> Result<Vec<u8>> {
        let input = &mut self.words.input;
        if !binary.base64 {
            let bytes = input.peek(count)?;
            let bytes = bytes[..count.min(bytes.len())].to_vec();
            input.consume(bytes.len());
            return Ok(bytes);
        }
        // The sizes and the data may be encoded apart, so padding can end any group of four.
        let (mut group, mut letters, mut padding) = (0u32, 0, 0);
        while self.spare.len() < count {
            let Some(&letter) = input.peek(1)?.first().filter(|&&it| it != b'<') else { break };
            input.consume(1);
            let digit = match letter {
                b'A'..=b'Z' => letter - b'A',
                b'a'..=b'z' => letter - b'a' + 26,
                b'0'..=b'9' => letter - b'0' + 52,
                b'+' => 62,
                b'/' => 63,
                b'=' if letters >= 2 => 0,
                ..=b' ' => continue,
                _ => return Err(self.words.error("the base64 data is damaged", DAMAGED)),
            };
            (group, letters) = (group << 6 | u32::from(digit), letters + 1);
            padding += usize::from(letter == b'=');
            if letters == 4 {
                self.spare.extend(&group.to_be_bytes()[1..4 - padding]);
                (group, letters, padding) = (0, 0, 0);
            }
        }
        Ok(self.spare.drain(..count.min(self.spare.len())).collect())
    }

    fn next_block(&mut self, binary: Binary, codec: Codec) -> Result<Vec<u8>> {
        let size = self.block.min(self.left);
        let packed = self.packed.pop().filter(|&packed| packed <= 2 * size + 1024);
        let packed = self.take(binary, packed.unwrap_or(0) as usize)?;
        let mut block = Vec::new();
        let decoded = guarded(|| match codec {
            Codec::Zlib => {
                ZlibDecoder::new(&packed[..]).take(size + 1).read_to_end(&mut block).ok()
            }
            Codec::Lzma => {
                xz::decoder(&packed[..], size).ok()?.take(size + 1).read_to_end(&mut block).ok()
            }
            Codec::Lz4 => {
                block.resize(size as usize, 0);
                lz4_flex::block::decompress_into(&packed, &mut block).ok()
            }
        });
        if decoded.flatten() != Some(size as usize) {
            return Err(self.words.error("a compressed block is damaged or cut short", DAMAGED));
        }
        Ok(block)
    }

    #[cold]
    fn refill(&mut self, binary: Binary) -> Result<()> {
        self.ready.drain(..std::mem::take(&mut self.used));
        while self.ready.len() < self.array.number.size() {
            let bytes = match binary.codec {
                Some(codec) if self.left > 0 => self.next_block(binary, codec)?,
                _ => self.take(binary, self.left.min(BATCH as u64) as usize)?,
            };
            if bytes.is_empty() {
                return Err(self.ends());
            }
            self.left -= bytes.len() as u64;
            self.ready.extend(bytes);
        }
        Ok(())
    }

    #[inline]
    pub fn next(&mut self) -> Result<f64> {
        let Some(binary) = self.array.binary else { return self.words.float("an array") };
        let size = self.array.number.size();
        if self.ready.len() < self.used + size {
            self.refill(binary)?;
        }
        self.used += size;
        Ok(self.array.number.decode(&self.ready[self.used - size..self.used], binary.big_endian))
    }

    /// Reads a count or an index.
    #[inline]
    pub fn whole(&mut self) -> Result<u64> {
        let value = self.next()?;
        if value as u64 as f64 != value {
            return Err(self.words.error(format!("{value} is no count or index"), DAMAGED));
        }
        Ok(value as u64)
    }
}
