//! The bytes of a file, of a zip's member or of standard input, behind a window that looks ahead.

use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read, Seek, Write};
use std::mem;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::archive::{self, Archive, Member};
use super::unzip::{self, Zipped};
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

/// The extension in lower case, before any `.gz`.
pub fn extension(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
    Some(name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?.1.to_owned())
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
    /// Where it is. The path of a zip's member goes through the zip, as in `a.zip/b.shp`.
    pub path: PathBuf,
    /// The zip that holds it.
    pub(super) archive: Option<Arc<Archive>>,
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
    /// It passes through a decoder, so its bytes are not the file's.
    filtered: bool,
    ended: bool,
}

impl Input {
    /// Opens a file, or the input in a zip. `a.zip/b.shp` names one member of several.
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_layer(path, &mut None)
    }

    /// As [`open`](Self::open), but takes `layer` if it names a member of a zip.
    pub fn open_layer(path: &Path, layer: &mut Option<String>) -> Result<Self> {
        let within = if path.exists() { None } else { archive::split(path) };
        let outer = within.map_or(path, |(outer, _)| outer);
        let (stream, length): (Stream, _) = if is_stdin(outer) {
            (Box::new(io::stdin()), None)
        } else {
            let file = File::open(outer).map_err(Error::io(outer, "open"))?;
            let metadata = file.metadata().map_err(Error::io(outer, "open"))?;
            (Box::new(file), metadata.is_file().then_some(metadata.len()))
        };
        let mut input = Self::over(stream, length, outer, name_of(outer), None)?;
        if !archive::recognise(input.peek(4)?) {
            let missing = || Error::io(path, "open")(ErrorKind::NotFound.into());
            return if within.is_some() { Err(missing()) } else { Ok(input) };
        }
        let zip = Arc::new(Archive::new(input.copy_if_need_be()?, outer, &input.name)?);
        let member = match (within, layer.as_deref().and_then(|layer| zip.layer(layer))) {
            (Some((_, inner)), _) => zip.named(inner)?,
            (None, Some(member)) => {
                // A file's own layers are often named after it, so there the name is used again.
                layer.take_if(|_| !member.has_layers());
                member
            }
            _ => zip.main_member()?,
        };
        Self::member(&zip, member)
    }

    pub(super) fn member(zip: &Arc<Archive>, member: &Member) -> Result<Self> {
        let name = Path::new(&zip.name).join(&member.name).display().to_string();
        let (stream, path) = (zip.stream(member, &name)?, zip.path.join(&member.name));
        let mut input = Self::over(stream, Some(member.size), &path, name, Some(Arc::clone(zip)))?;
        // Real gzip data does not shrink again, and the two ratios would multiply.
        let twice = input.zipped.is_some() && member.size / 4 > member.zipped_size;
        if twice || archive::recognise(input.peek(4)?) {
            return Err(input.error(Place::Whole, "it is a zip within a zip", "unzip it first"));
        }
        Ok(input)
    }

    fn over(
        stream: Stream,
        length: Option<u64>,
        path: &Path,
        name: String,
        archive: Option<Arc<Archive>>,
    ) -> Result<Self> {
        let (path, empty) = (path.to_owned(), Self::from_bytes(&[]));
        let mut input = Self { name, path, archive, stream, length, ended: false, ..empty };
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
            archive: None,
            memory: u64::MAX,
            stream: Box::new(io::empty()),
            window: bytes.to_vec(),
            start: 0,
            end: bytes.len(),
            base: 0,
            length: Some(bytes.len() as u64),
            zipped: None,
            bounded: false,
            filtered: false,
            ended: true,
        }
    }

    /// Another input of this name, over a `stream` of its bytes from the offset `base`.
    pub fn continued(&self, stream: Stream, base: u64) -> Self {
        let (name, memory, empty) = (self.name.clone(), self.memory, Self::from_bytes(&[]));
        Self { name, memory, stream, base, length: None, ended: false, ..empty }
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
        (self.end, self.ended, self.filtered) = (self.start, false, true);
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it can be opened again by its path.
    fn is_plain_file(&self) -> bool {
        self.length.is_some() && self.archive.is_none() && !self.filtered
    }

    /// The whole input as a file, for a format that jumps about. Any other than a plain file is
    /// first copied to a temporary one, which for a pipe or gzip may be as large as the budget.
    /// Nothing may have been consumed.
    pub fn seekable(&mut self) -> Result<File> {
        self.bounded = true;
        self.copy_if_need_be()
    }

    fn copy_if_need_be(&mut self) -> Result<File> {
        if self.is_plain_file() {
            return File::open(&self.path).map_err(Error::io(&self.path, "open"));
        }
        let mut copy = tempfile::tempfile().map_err(copy_failed)?;
        while let bytes @ [_, ..] = self.peek(1)? {
            copy.write_all(bytes).map_err(copy_failed)?;
            self.start = self.end;
            if self.length.is_none() && self.offset() > self.memory {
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
        let stream: Stream = if self.is_plain_file() {
            Box::new(File::open(&self.path).map_err(Error::io(&self.path, "open"))?)
        } else {
            let copy = tempfile::tempfile().map_err(copy_failed)?;
            let file = copy.try_clone().map_err(copy_failed)?;
            self.filter(|stream| Box::new(Copying { stream, file }));
            Box::new(copy)
        };
        let (name, path, archive) = (self.name.clone(), self.path.clone(), self.archive.clone());
        let (length, memory, empty) = (self.length, self.memory, Self::from_bytes(&[]));
        Ok((self, Self { name, path, archive, memory, stream, length, ended: false, ..empty }))
    }

    /// The size of the whole file, unless it is a pipe or gzipped.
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

    /// Reads a stream to its end, so that its checksum is checked and a pipe's writer can
    /// finish.
    pub fn finish(&mut self) -> Result<()> {
        if !self.is_plain_file() {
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
        if (self.zipped.is_none() && self.archive.is_none()) || is_system_error(&error) {
            return Error::Io { name: self.name.clone(), action: "read", source: error };
        }
        let kind = if self.zipped.is_some() { "gzip" } else { "zipped" };
        let cause = match error.kind() {
            ErrorKind::UnexpectedEof => format!("the {kind} data is cut short"),
            _ => format!("the {kind} data is damaged ({error})"),
        };
        let place = Place::Byte(self.base + self.end as u64);
        self.error(place, cause, "copy or download the file again")
    }
}
