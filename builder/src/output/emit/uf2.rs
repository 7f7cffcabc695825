//! UF2, the format of drag-and-drop bootloaders: one 512-byte block for each page of flash.
//!
//! ```text
//! magic:8  flags  address  page size  block number  blocks  family  data:476  magic:4
//! ```

use std::io::{self, Write};
use std::ops::{Range, RangeInclusive};

/// The bytes of flash in a block. Some bootloaders accept no other size.
pub const PAGE: usize = 256;
const START: [u32; 2] = [0x0a32_4655, 0x9e5d_5157];
const END: u32 = 0x0ab1_6f30;
const HAS_FAMILY: u32 = 0x2000;
/// What erased flash reads as, and so what fills the last page.
const ERASED: u8 = 0xff;

/// The family ids of the RP2040 and the RP2350, and the addresses of their flash.
const RASPBERRY_PI: RangeInclusive<u32> = 0xe48b_ff56..=0xe48b_ff5b;
const RASPBERRY_PI_FLASH: Range<u32> = 0x1000_0000..0x1200_0000;
/// What their boot ROMs erase at a time.
const SECTOR: u32 = 4096;

/// Refuses a start from which the family's bootloader would lose data.
///
/// The RP2040 erases a sector at every sixteenth block of the file (erratum E14), so from a start
/// within a sector it erases pages that it has just written. Padding back to the sector's start
/// would avoid that, but would silently erase whatever lies before the blob, as the RP2350 does.
pub fn check_start(address: u32, family: Option<u32>) -> Result<(), String> {
    let in_sectors = family.is_some_and(|family| RASPBERRY_PI.contains(&family))
        && RASPBERRY_PI_FLASH.contains(&address);
    if in_sectors && !address.is_multiple_of(SECTOR) {
        Err(format!(
            "this chip's boot ROM erases whole sectors, and {address:#x} starts none, so data \
             would be lost; give a multiple of {SECTOR}, such as {:#x}",
            address.next_multiple_of(SECTOR)
        ))
    } else if !address.is_multiple_of(PAGE as u32) {
        Err(format!(
            "UF2 bootloaders write whole pages, and {address:#x} starts none; give a multiple of \
             {PAGE}"
        ))
    } else {
        Ok(())
    }
}

/// Writes `bytes`, which must start on a page and end by 4 GiB.
pub fn write(
    out: &mut impl Write,
    bytes: &[u8],
    address: u32,
    family: Option<u32>,
) -> io::Result<()> {
    let (flags, family) = family.map_or((0, 0), |family| (HAS_FAMILY, family));
    let size = PAGE as u32;
    let blocks = bytes.len().div_ceil(PAGE) as u32;
    for (page, number) in bytes.chunks(PAGE).zip(0..) {
        let at = address + number * size;
        let header = [START[0], START[1], flags, at, size, number, blocks, family];
        let mut block = [0; 512];
        block[..32].copy_from_slice(header.map(u32::to_le_bytes).as_flattened());
        block[32..][..PAGE].fill(ERASED);
        block[32..][..page.len()].copy_from_slice(page);
        block[508..].copy_from_slice(&END.to_le_bytes());
        out.write_all(&block)?;
    }
    Ok(())
}
