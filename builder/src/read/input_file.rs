//! A file as a [`Source`]: opens it, settles its format and hands it to that reader.

use std::fmt;
use std::path::PathBuf;
use std::time::UNIX_EPOCH;

use super::Format;
use super::input::{self, Input};
use crate::{Place, Result, Sink, Source};

/// A mesh or a map in a file or on standard input, gzipped or not, in any [`Format`].
///
/// Nothing is opened until the mesh is streamed, and memory does not grow with the file.
pub struct InputFile {
    path: PathBuf,
    format: Option<Format>,
    /// It has been looked at but not yet streamed, and a pipe cannot be opened again.
    opened: Option<(Input, Format)>,
}

impl fmt::Debug for InputFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("InputFile").field("path", &self.path).finish_non_exhaustive()
    }
}

impl InputFile {
    /// The mesh at `path`, or on standard input if that is `-`. Its content and name tell its
    /// format.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), format: None, opened: None }
    }

    /// Reads the file as `format`, whatever its content and name suggest.
    #[must_use]
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    fn open(&mut self) -> Result<(Input, Format)> {
        if let Some(opened) = self.opened.take() {
            return Ok(opened);
        }
        let mut input = Input::open(&self.path)?;
        if input.peek(1)?.is_empty() {
            return Err(input.error(Place::Whole, "it is empty", "copy or export it again"));
        }
        let format = match self.format {
            Some(format) => format,
            None => Format::detect(&self.path, &mut input)?,
        };
        Ok((input, format))
    }
}

impl Source for InputFile {
    fn name(&self) -> String {
        input::name_of(&self.path)
    }

    fn is_map(&mut self) -> Result<bool> {
        let opened = self.open()?;
        Ok(self.opened.insert(opened).1.is_map())
    }

    fn stream(&mut self, sink: &mut dyn Sink) -> Result<()> {
        let (input, format) = self.open()?;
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
