//! Checks that this chip gives the host's answers, bit for bit, from blobs at odd addresses.
#![no_std]
#![no_main]

use core::cell::Cell;

use tinpack_checks::answers::{Asker, point};
use tinpack_checks::flash::Flash;
use tinpack_checks::{generated, println, start};
use tinpack_core::{Error, External, Mesh, Result, Storage};

/// The micro:bit has 16 KiB of RAM in all.
const WORKSPACE_WORDS: usize = if cfg!(target_abi = "eabi") { 2560 } else { 16_384 };

/// A blob's file starts with a spare byte, so the blob in it is at an odd address.
#[repr(C, align(4))]
struct Aligned<T: ?Sized>(T);

struct Profile {
    name: &'static str,
    file: &'static Aligned<[u8]>,
    /// Each case is a point, then its fixed, floating and navigation digests.
    cases: &'static [u8],
}

macro_rules! profile {
    ($name:literal) => {
        Profile {
            name: $name,
            file: &Aligned(*generated!(concat!($name, ".odd"))),
            cases: generated!(concat!($name, ".cases")),
        }
    };
}

static PROFILES: [Profile; 3] = [profile!("balanced"), profile!("fast"), profile!("small")];

/// How many cases differ from the host's on each path, with the points moved east by `nudge`.
#[inline(never)]
fn differences<S: Storage>(
    storage: S,
    workspace: &mut [u32],
    cases: &[[[u8; 8]; 4]],
    navigates: bool,
    nudge: i32,
) -> Result<[u32; 3]> {
    let (mut asker, mut wrong) = (Asker::open(storage, workspace)?, [0; 3]);
    for &[at, fixed, floating, navigation] in cases {
        let [x, y] = point(at);
        let at = [x + nudge, y];
        wrong[0] += u32::from(asker.fixed(at)?.to_le_bytes() != fixed);
        wrong[1] += u32::from(asker.floating(at)?.to_le_bytes() != floating);
        wrong[2] += u32::from(navigates && asker.navigation(at)?.to_le_bytes() != navigation);
    }
    Ok(wrong)
}

fn conforms(profile: &Profile, workspace: &mut [u32]) -> Result<bool> {
    let (name, blob) = (profile.name, &profile.file.0[1..]);
    let cases = profile.cases.as_chunks().0.as_chunks().0;
    let mesh = Mesh::open(blob)?;
    mesh.verify_checksums()?;
    let navigates = mesh.workspace_words(1) <= workspace.len();
    let paths = if navigates { "fixed, f64, navigation" } else { "fixed, f64; no RAM to navigate" };
    println!("{name}: {} queries at {:p} ({paths})", cases.len(), blob.as_ptr());

    let mut buffer = [0; 512];
    let external = External::new(Flash { blob, bytes_read: &Cell::new(0) }, &mut buffer)
        .and_then(|flash| differences(flash.storage(), workspace, cases, navigates, 0))?;
    let mapped = differences(blob, workspace, cases, navigates, 0)?;
    // The control: the same comparison must notice points that are off by their last digit.
    let some = cases.get(..40).ok_or(Error::Truncated)?;
    let control = differences(blob, workspace, some, navigates, 1)?;
    println!("  wrong: mapped {mapped:?}, external {external:?}; control {control:?}");
    let noticed = control[0] > 0 && control[1] > 0 && (control[2] > 0 || !navigates);
    Ok(blob.as_ptr().addr() % 2 == 1 && mapped == [0; 3] && external == [0; 3] && noticed)
}

fn run() -> i32 {
    let (mut workspace, mut passed) = ([0; WORKSPACE_WORDS], true);
    for profile in &PROFILES {
        let outcome = conforms(profile, &mut workspace);
        passed &= outcome.inspect_err(|error| println!("error: {error}")) == Ok(true);
    }
    println!("conformance {}", if passed { "passed" } else { "FAILED" });
    i32::from(!passed)
}

start!(run);
