//! Answers the cases on its standard input, which `tests/tests/arm64.rs` sends.
//!
//! ```text
//! case     neon:64 | cache words:64 | blob bytes:64 | points:64 | blob | x y * points
//! output   Answer * points
//! ```

#![no_std]
#![no_main]

mod answer;
mod linux;

use core::ptr::addr_of_mut;

use tinpack_core::raw::Vectors;
use zerocopy::IntoBytes;

const MAX_POINTS: usize = 1 << 14;

static mut BLOB: [u8; 1 << 24] = [0; _];
static mut POINTS: [[f64; 2]; MAX_POINTS] = [[0.0; 2]; _];
static mut ANSWERS: [answer::Answer; MAX_POINTS] = [[0; 5]; _];
static mut WORKSPACE: [u32; 1 << 20] = [0; _];

#[unsafe(no_mangle)]
extern "C" fn main() -> ! {
    assert_eq!(Vectors::widest(), Vectors::Neon);
    let buffers =
        (addr_of_mut!(BLOB), addr_of_mut!(POINTS), addr_of_mut!(ANSWERS), addr_of_mut!(WORKSPACE));
    // SAFETY: this runs once, and nothing else names the buffers.
    let (blob, points, answers, workspace) =
        unsafe { (&mut *buffers.0, &mut *buffers.1, &mut *buffers.2, &mut *buffers.3) };
    let mut head = [0usize; 4];
    while linux::read(head.as_mut_bytes()) {
        let [neon, cache, bytes, count] = head;
        let (blob, points) = (&mut blob[..bytes], &mut points[..count]);
        assert!(linux::read(blob) && linux::read(points.as_mut_bytes()));
        let widest = if neon == 0 { Vectors::None } else { Vectors::Neon };
        let _ = answer::answer((blob, points), (widest, cache), workspace, answers);
        linux::write(1, answers[..count].as_bytes());
    }
    linux::exit(0)
}
