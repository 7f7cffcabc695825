//! Checks that this chip gives the host's answers from maps and from the other layouts.
#![no_std]
#![no_main]

use tinpack_checks::layouts::BLOBS;
use tinpack_checks::{generated, println, start};

fn run() -> i32 {
    let mut passed = true;
    for ((name, blob, digest), host) in
        BLOBS.iter().zip(generated!("layouts.digests").as_chunks().0)
    {
        // The control: other questions must give another digest.
        let (host, found, control) =
            (Ok(u64::from_le_bytes(*host)), digest(blob, 0), digest(blob, 1));
        let agrees = found == host && control.is_ok() && control != host;
        println!("{name}: {}", if agrees { "as on the host" } else { "WRONG" });
        passed &= agrees;
    }
    println!("conformance {}", if passed { "passed" } else { "FAILED" });
    i32::from(!passed)
}

start!(run);
