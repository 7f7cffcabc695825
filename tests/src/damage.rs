//! Damaging blobs, and storage that fails.

use std::cell::Cell;
use std::mem::offset_of;

use tinpack_core::raw::{Container, Header, LAYOUT_IMPLICIT, SectionEntry};
use tinpack_core::{ReadAt, implicit};
use zerocopy::IntoBytes;

/// Makes every checksum right again, as far as the section table still makes sense. The bytes are
/// at least as long as a header.
pub fn repair_checksums(bytes: &mut [u8]) {
    if bytes[offset_of!(Header, layout)] == LAYOUT_IMPLICIT {
        let at = offset_of!(implicit::raw::Header, checksum);
        let checksum = crc32fast::hash(&[&bytes[..at], &bytes[at + 4..]].concat());
        return bytes[at..][..4].copy_from_slice(&checksum.to_le_bytes());
    }
    let entries: Vec<SectionEntry> = Container { bytes: &*bytes }.entries().collect();
    let table = size_of::<Header>()..size_of::<Header>() + size_of_val(&entries[..]);
    for (mut entry, at) in entries.into_iter().zip(table.clone().step_by(size_of::<SectionEntry>()))
    {
        let rest = bytes.get(entry.offset.get() as usize..).unwrap_or_default();
        let content = rest.get(..entry.bytes.get() as usize).unwrap_or_default();
        entry.checksum = crc32fast::hash(content).into();
        let _ = entry.write_to_prefix(bytes.get_mut(at..).unwrap_or_default());
    }
    let at = offset_of!(Header, checksum);
    let checksum = crc32fast::hash(&[&bytes[..at], bytes.get(table).unwrap_or_default()].concat());
    bytes[at..][..4].copy_from_slice(&checksum.to_le_bytes());
}

/// A device that fails once, when its fuse has burnt down, and scribbles on the buffer as it does.
pub struct Flaky<'a> {
    /// What it holds.
    pub bytes: &'a [u8],
    /// The reads that succeed before one fails.
    pub fuse: &'a Cell<Option<u32>>,
}

impl ReadAt for Flaky<'_> {
    type Error = &'static str;

    fn size(&self) -> u64 {
        self.bytes.len() as u64
    }

    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> Result<(), &'static str> {
        if self.fuse.replace(self.fuse.get().and_then(|left| left.checked_sub(1))) == Some(0) {
            buffer.fill(0x5a);
            return Err("bus fault");
        }
        buffer.copy_from_slice(&self.bytes[offset as usize..][..buffer.len()]);
        Ok(())
    }
}
