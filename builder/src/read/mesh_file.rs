//! A mesh file as a [`Source`]: opens it, settles its format and hands it to that reader.

use std::path::PathBuf;
use std::time::UNIX_EPOCH;

use super::Format;
use super::input::{self, Input};
use crate::{Place, Result, Sink, Source};

/// A mesh in a file or on standard input, gzipped or not, in any [`Format`].
///
/// Nothing is opened until the mesh is streamed, and memory does not grow with the file.
#[derive(Clone, Debug)]
pub struct MeshFile {
    path: PathBuf,
    format: Option<Format>,
}

impl MeshFile {
    /// The mesh at `path`, or on standard input if that is `-`. Its content and name tell its
    /// format.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), format: None }
    }

    /// Reads the file as `format`, whatever its content and name suggest.
    #[must_use]
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }
}

impl Source for MeshFile {
    fn name(&self) -> String {
        input::name_of(&self.path)
    }

    fn stream(&mut self, sink: &mut dyn Sink) -> Result<()> {
        let mut input = Input::open(&self.path)?;
        if input.peek(1)?.is_empty() {
            return Err(input.error(Place::Whole, "it is empty", "copy or export the mesh again"));
        }
        let format = match self.format {
            Some(format) => format,
            None => Format::detect(&self.path, &mut input)?,
        };
        format.read(input, sink)
    }

    fn fingerprint(&self) -> Option<Vec<u8>> {
        if input::is_stdin(&self.path) {
            return None;
        }
        let path = self.path.canonicalize().ok()?;
        let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
        let modified = metadata.modified().ok()?.duration_since(UNIX_EPOCH).ok()?.as_nanos();
        let format = self.format.map_or("detected".into(), |format| format.to_string());
        let stamp = format!("\0{} {modified} {format}", metadata.len());
        Some([path.as_os_str().as_encoded_bytes(), stamp.as_bytes()].concat())
    }
}
