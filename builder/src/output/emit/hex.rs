//! Intel HEX with 32-bit addresses.
//!
//! ```text
//! :  length  low address:2  type  data  checksum
//! ```

use std::io::{self, Write};

/// Records end on multiples of this, so none crosses into the next 64 KiB.
const LINE: usize = 16;
const DATA: u8 = 0;
const END: u8 = 1;
const HIGH_ADDRESS: u8 = 4;

/// Writes `bytes`, which must end by 4 GiB.
pub fn write(out: &mut impl Write, bytes: &[u8], mut address: u32) -> io::Result<()> {
    let (first, rest) = bytes.split_at(bytes.len().min(LINE - address as usize % LINE));
    let mut high = None;
    for line in [first].into_iter().chain(rest.chunks(LINE)) {
        let wanted = (address >> 16) as u16;
        if high.replace(wanted) != Some(wanted) {
            record(out, HIGH_ADDRESS, 0, &wanted.to_be_bytes())?;
        }
        record(out, DATA, address as u16, line)?;
        address = address.wrapping_add(line.len() as u32);
    }
    record(out, END, 0, &[])
}

fn record(out: &mut impl Write, kind: u8, address: u16, data: &[u8]) -> io::Result<()> {
    let [high, low] = address.to_be_bytes();
    let mut checksum = 0u8;
    write!(out, ":")?;
    for &byte in [data.len() as u8, high, low, kind].iter().chain(data) {
        checksum = checksum.wrapping_sub(byte);
        write!(out, "{byte:02X}")?;
    }
    writeln!(out, "{checksum:02X}")
}
