//! The bytes of a file or of standard input, unzipped if need be, behind a window that looks ahead.

use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read, Seek, Write};
use std::mem;
use std::path::{Path, PathBuf};

use super::unzip::{self, Zipped};
use crate::input::read::text::lines::{Lines, MAX_LINE, to_text};
use crate::{Error, Place, Result};

const WINDOW: usize = 128 << 10;

/// The remedy for a file that stops early or holds less than it announces.
pub const CUT_SHORT: &str =
    "copy or export the file again if it was cut short, or else correct its counts";

pub type Stream = Box<dyn Read + Send>;

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call the input at `path`.
pub fn name_of(path: &Path) -> String {
    if is_stdin(path) { "standard input".into() } else { path.display().to_string() }
}

/// Whether an error is the operating system's fault rather than the file's. A seek that the system
/// refuses because a damaged file gave the offset is the file's fault.
pub fn is_system_error(error: &io::Error) -> bool {
    error.raw_os_error().is_some() && error.kind() != ErrorKind::InvalidInput
}

fn copy_failed(error: io::Error) -> Error {
    Error::io(&std::env::temp_dir(), "write a temporary copy of the input")(error)
}

/// Writes what is read to a file, which it rewinds at the end.
struct Copying {
    stream: Stream,
    file: File,
}

impl Read for Copying {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(out)?;
        let copied =
            if count > 0 { self.file.write_all(&out[..count]) } else { self.file.rewind() };
        copied.map(|()| count).map_err(|error| io::Error::other(copy_failed(error)))
    }
}

/// A stream of bytes, of which `window[start..end]` are read but not yet consumed.
pub struct Input {
    name: String,
    /// Where it is, for a format that keeps other files beside it.
    pub path: PathBuf,
    /// The budget, for a format that has to hold more than a line.
    pub memory: u64,
    stream: Stream,
    window: Vec<u8>,
    start: usize,
    end: usize,
    /// The offset in the stream of the window's first byte.
    base: u64,
    length: Option<u64>,
    zipped: Option<Zipped>,
    /// The caller limits how much is read, so gzip's compression ratio need not be checked.
    bounded: bool,
    ended: bool,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let (stream, length): (Stream, _) = if is_stdin(path) {
            (Box::new(io::stdin()), None)
        } else {
            let file = File::open(path).map_err(Error::io(path, "open"))?;
            let metadata = file.metadata().map_err(Error::io(path, "open"))?;
            (Box::new(file), metadata.is_file().then_some(metadata.len()))
        };
        let mut input = Self {
            name: name_of(path),
            path: path.to_owned(),
            stream,
            length,
            ended: false,
            ..Self::from_bytes(&[])
        };
        if input.peek(unzip::MAGIC.len())?.starts_with(unzip::MAGIC) {
            let zipped = Zipped::default();
            input.filter(|stream| zipped.decoder(stream));
            input.zipped = Some(zipped);
            input.length = None;
        }
        Ok(input)
    }

    /// A nameless input over a copy of `bytes`, for trying a reader on the start of a file.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        Self {
            name: String::new(),
            path: PathBuf::new(),
            memory: u64::MAX,
            stream: Box::new(io::empty()),
            window: bytes.to_vec(),
            start: 0,
            end: bytes.len(),
            base: 0,
            length: Some(bytes.len() as u64),
            zipped: None,
            bounded: false,
            ended: true,
        }
    }

    /// Passes all that is not yet consumed through a decoder.
    pub fn filter(&mut self, decoder: impl FnOnce(Stream) -> Stream) {
        let seen = Cursor::new(self.window[self.start..self.end].to_vec());
        let mut rest = mem::replace(&mut self.stream, Box::new(io::empty()));
        if self.ended {
            // A terminal would wait for a second end of file.
            rest = Box::new(io::empty());
        }
        self.stream = decoder(Box::new(seen.chain(rest)));
        (self.end, self.ended) = (self.start, false);
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The whole input as a file, for a format that jumps about. A pipe or a zipped file is first
    /// copied to a temporary one, which may be as large as the budget. Nothing may have been
    /// consumed.
    #[cfg(feature = "terrain")]
    pub fn seekable(&mut self) -> Result<File> {
        if self.length.is_some() {
            return File::open(&self.path).map_err(Error::io(&self.path, "open"));
        }
        let mut copy = tempfile::tempfile().map_err(copy_failed)?;
        self.bounded = true;
        while let bytes @ [_, ..] = self.peek(1)? {
            copy.write_all(bytes).map_err(copy_failed)?;
            self.start = self.end;
            if self.offset() > self.memory {
                let cause = "it is piped or zipped, and larger than the memory budget";
                let remedy = "give it as a plain file, or raise --memory";
                return Err(self.error(Place::Byte(self.memory), cause, remedy));
            }
        }
        copy.rewind().map_err(copy_failed).map(|()| copy)
    }

    /// The input, and another for a second reading once the first has come to its end. A pipe or a
    /// zipped file is copied to a temporary one as it is read. Nothing may have been consumed.
    pub fn twice(mut self) -> Result<(Self, Self)> {
        let stream: Stream = if self.length.is_some() {
            Box::new(File::open(&self.path).map_err(Error::io(&self.path, "open"))?)
        } else {
            let copy = tempfile::tempfile().map_err(copy_failed)?;
            let file = copy.try_clone().map_err(copy_failed)?;
            self.filter(|stream| Box::new(Copying { stream, file }));
            Box::new(copy)
        };
        let name = self.name.clone();
        let length = self.length;
        Ok((self, Self { name, stream, length, ended: false, ..Self::from_bytes(&[]) }))
    }

    /// The file of the same name with another extension, in either letter case, gzipped or not.
    pub fn beside(&self, extension: &str) -> Option<PathBuf> {
        let zipped = self.path.extension().is_some_and(|last| last.eq_ignore_ascii_case("gz"));
        let plain = if zipped { self.path.with_extension("") } else { self.path.clone() };
        let spellings = [extension.to_owned(), extension.to_uppercase(), format!("{extension}.gz")];
        let mut all = spellings.into_iter().map(|spelling| plain.with_extension(spelling));
        all.find(|other| !is_stdin(&self.path) && other.is_file())
    }

    /// The text of such a file, if it has any: a `.prj` for a format with no place for a CRS.
    pub fn text_beside(&self, extension: &str) -> Result<Option<String>> {
        let Some(path) = self.beside(extension) else { return Ok(None) };
        let mut lines = Lines::new(Self::open(&path)?)?;
        let mut text = Vec::new();
        while lines.advance()? {
            text.extend(lines.line().trim_ascii());
            if text.len() > MAX_LINE {
                return Err(lines.too_long());
            }
        }
        Ok(Some(to_text(&text)).filter(|text| !text.is_empty()))
    }

    /// The size of the whole file, unless it is a pipe or zipped.
    pub fn length(&self) -> Option<u64> {
        self.length
    }

    /// How many bytes have been consumed.
    pub fn offset(&self) -> u64 {
        self.base + self.start as u64
    }

    /// The next bytes: at least `wanted` of them, unless the input ends first.
    #[inline]
    pub fn peek(&mut self, wanted: usize) -> Result<&[u8]> {
        if self.end - self.start < wanted {
            self.refill(wanted)?;
        }
        Ok(&self.window[self.start..self.end])
    }

    /// Moves past `count` bytes that [`peek`](Self::peek) has shown.
    #[inline]
    pub fn consume(&mut self, count: usize) {
        self.start += count;
    }

    /// Consumes the next `N` bytes, if there are so many.
    #[inline]
    pub fn take<const N: usize>(&mut self) -> Result<Option<[u8; N]>> {
        let bytes = self.peek(N)?.first_chunk().copied();
        if bytes.is_some() {
            self.consume(N);
        }
        Ok(bytes)
    }

    /// Passes over `count` bytes, and tells whether there were so many.
    pub fn skip(&mut self, mut count: u64) -> Result<bool> {
        while count > 0 {
            let step = count.min(self.peek(1)?.len() as u64);
            if step == 0 {
                return Ok(false);
            }
            self.consume(step as usize);
            count -= step;
        }
        Ok(true)
    }

    /// Reads a stream to its end, so that gzip's checksum is checked and a pipe's writer can
    /// finish.
    pub fn finish(&mut self) -> Result<()> {
        if self.length.is_none() {
            self.skip(u64::MAX)?;
        }
        Ok(())
    }

    pub fn error(&self, place: Place, cause: impl Into<String>, remedy: &str) -> Error {
        Error::input(&self.name, place, cause, remedy)
    }

    #[cold]
    fn refill(&mut self, wanted: usize) -> Result<()> {
        if self.ended {
            return Ok(());
        }
        self.window.copy_within(self.start..self.end, 0);
        self.base = self.offset();
        if let Some(zipped) = self.zipped.as_ref().filter(|_| !self.bounded) {
            let place = Place::Byte(self.base);
            zipped.check(self.base).map_err(|(cause, remedy)| self.error(place, cause, remedy))?;
        }
        (self.start, self.end) = (0, self.end - self.start);
        self.window.resize(self.window.len().max(wanted).max(WINDOW), 0);
        while self.end < wanted && !self.ended {
            match self.stream.read(&mut self.window[self.end..]) {
                Ok(0) => self.ended = true,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(self.read_error(error)),
            }
        }
        Ok(())
    }

    pub fn read_error(&self, error: io::Error) -> Error {
        let error = match error.downcast() {
            Ok(ours) => return ours,
            Err(error) => error,
        };
        if self.zipped.is_none() || is_system_error(&error) {
            return Error::Io { name: self.name.clone(), action: "read", source: error };
        }
        let cause = match error.kind() {
            ErrorKind::UnexpectedEof => "the gzip data is cut short".into(),
            _ => format!("the gzip data is damaged ({error})"),
        };
        let place = Place::Byte(self.base + self.end as u64);
        self.error(place, cause, "copy or download the file again")
    }
}
