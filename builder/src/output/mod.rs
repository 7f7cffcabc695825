//! Files that are made from a blob: its content as text, pictures, and images for flashing.

#[cfg(feature = "draw")]
pub mod draw;
pub mod emit;
pub mod export;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::model::blob::RawBlob;
use crate::support::atomic_file::Output;
use crate::{Error, Result};

/// Starts a file that is made from the blob, unless it would replace the blob.
fn create_output(blob: &RawBlob, path: &Path) -> Result<Output> {
    if is_at(blob, path) {
        let path = path.display();
        return Err(Error::Options(format!("{path} is the blob; choose another output")));
    }
    Output::create(path)
}

/// Whether the file at `path` is the blob, under whatever name. Comparing the start is enough, as
/// it has the checksums of the rest.
fn is_at(blob: &RawBlob, path: &Path) -> bool {
    let ours = &blob.head()[..blob.head().len().min(4096)];
    let mut theirs = vec![0; ours.len()];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut theirs)).is_ok()
        && theirs == ours
}
