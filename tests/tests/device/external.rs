//! Storage behind a bus gives the answers that a slice gives.

use embedded_storage::nor_flash::{ErrorType, NorFlashErrorKind, ReadNorFlash, check_read};
use tinpack::Blob;
use tinpack_core::{Error, External, MIN_READ_BUFFER, Mesh, NorFlash, ReadAt};

use crate::support::{BLOBS, QUERIES, TERRAIN, cursor, points};

fn assert_same_answers(blob: &Blob, device: impl ReadAt, buffer_bytes: usize) {
    let mut buffer = vec![0xaa; buffer_bytes];
    let external = External::new(device, &mut buffer).unwrap();
    let (mut read, mut mapped) = (cursor(external.storage(), 2), cursor(blob.bytes(), 2));
    assert_eq!(read.mesh().verify_checksums(), Ok(()));
    for point in points(&TERRAIN, 40) {
        for query in QUERIES {
            let (found, wanted) =
                (query.answer(&mut read, point), query.answer(&mut mapped, point));
            assert_eq!(found, wanted, "{query:?} at {point:?} through {buffer_bytes} bytes");
        }
    }
}

/// A device that holds its reader to the promise of whole, aligned blocks.
struct Blocks<'a> {
    bytes: &'a [u8],
    block: usize,
}

impl ReadAt for Blocks<'_> {
    type Error = ();

    fn size(&self) -> u64 {
        self.bytes.len() as u64
    }

    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> Result<(), ()> {
        assert_eq!(offset as usize % self.block, 0);
        buffer.copy_from_slice(
            self.bytes.chunks(self.block).nth(offset as usize / self.block).unwrap(),
        );
        Ok(())
    }
}

#[test]
fn any_buffer_gives_the_answers_of_a_slice() {
    for blob in &*BLOBS {
        for (buffer, block) in [(128, 16), (255, 16), (512, 64), (4096, 512), (1 << 20, 1 << 17)] {
            assert_same_answers(blob, Blocks { bytes: blob.bytes(), block }, buffer);
        }
    }
}

#[test]
fn a_buffer_that_is_too_small_is_refused() {
    let mut buffer = [0; MIN_READ_BUFFER - 1];
    let refused = External::new(Blocks { bytes: &[], block: 16 }, &mut buffer);
    assert_eq!(refused.err(), Some(Error::Workspace));
}

/// NOR flash that reads only whole, aligned words.
struct WordFlash(Vec<u8>);

impl WordFlash {
    fn holding(blob: &Blob, address: u32) -> NorFlash<Self> {
        let mut cells = [&vec![0xff; address as usize], blob.bytes()].concat();
        cells.resize(cells.len().next_multiple_of(Self::READ_SIZE), 0xff);
        NorFlash::new(Self(cells), address)
    }
}

impl ErrorType for WordFlash {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for WordFlash {
    const READ_SIZE: usize = 4;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), NorFlashErrorKind> {
        check_read(self, offset, bytes.len())?;
        bytes.copy_from_slice(&self.0[offset as usize..][..bytes.len()]);
        Ok(())
    }

    fn capacity(&self) -> usize {
        self.0.len()
    }
}

#[test]
fn nor_flash_is_read_in_whole_words() {
    for (blob, address) in BLOBS.iter().zip([0, 4, 0x1_0000]) {
        assert_same_answers(blob, WordFlash::holding(blob, address), MIN_READ_BUFFER);
    }
}

#[test]
fn a_blob_between_words_gives_the_error_of_the_flash() {
    let mut buffer = [0; 512];
    let external = External::new(WordFlash::holding(&BLOBS[0], 6), &mut buffer).unwrap();
    assert_eq!(Mesh::open(external.storage()).err(), Some(Error::Read));
    assert_eq!(external.take_error(), Some(NorFlashErrorKind::NotAligned));
}
