//! Zip archives: the list of their members, the choice of one, and its bytes.
//!
//! A member is held to the size that the archive declares for it, so one that would expand without
//! bound is refused before any of it is read.

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::bufread::DeflateDecoder;
use rawzip::{CompressionMethod, FileReader, RangeReader, ZipArchive, ZipArchiveEntryWayfinder};

use super::beside::is_side_file;
use super::input::{Stream, extension};
use super::unzip::MAX_GROWTH;
use crate::input::read::Format;
use crate::input::read::text::lines::{quote, to_text};
use crate::{Error, Place, Result};

const MAX_MEMBERS: usize = 1 << 16;
/// A member up to this size may have any compression ratio, as a tile of flat sea has.
const ALWAYS_ALLOWED: u64 = 64 << 20;
/// How many members a message names.
const SHOWN: usize = 8;
const AGAIN: &str = "copy or download the file again";
const UNZIP: &str = "if it is the right file, unzip it first";

pub fn recognise(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
}

/// The file and the name within it, if `path` goes through a file as if that were a folder.
pub fn split(path: &Path) -> Option<(&Path, &Path)> {
    let outer = path.ancestors().skip(1).find(|outer| outer.exists())?;
    outer.is_file().then_some((outer, path.strip_prefix(outer).ok()?))
}

pub struct Member {
    pub name: PathBuf,
    pub size: u64,
    pub zipped_size: u64,
    checksum: u32,
    method: CompressionMethod,
    encrypted: bool,
    place: ZipArchiveEntryWayfinder,
}

impl Member {
    /// How likely it is to be the input: a known format beats a table, which beats any other file.
    fn rank(&self) -> u8 {
        let extension = extension(&self.name).unwrap_or_default();
        match extension.parse() {
            _ if self.name.as_os_str().eq_ignore_ascii_case("doc.kml") => 6,
            _ if extension == "ele" => 5,
            _ if extension == "node" => 4,
            _ if is_side_file(&self.name) => 0,
            Ok(Format::Xyz) => 3,
            Ok(_) => 5,
            Err(_) if ["txt", "xml", "html", "pdf", "md", ""].contains(&&*extension) => 1,
            Err(_) => 2,
        }
    }

    pub fn has_layers(&self) -> bool {
        extension(&self.name).is_some_and(|it| ["gpkg", "kml"].contains(&&*it))
    }

    fn is_called(&self, layer: &str) -> bool {
        let names = [Some(self.name.as_os_str()), self.name.file_name(), self.name.file_stem()];
        names.into_iter().flatten().any(|name| name.eq_ignore_ascii_case(layer))
    }
}

pub struct Archive {
    pub path: PathBuf,
    /// What messages call it.
    pub name: String,
    pub members: Vec<Member>,
    zip: ZipArchive<Arc<FileReader>>,
}

impl Archive {
    pub fn new(file: File, path: &Path, name: &str) -> Result<Self> {
        let length = file.metadata().map_err(Error::io(path, "read"))?.len();
        let mut buffer = vec![0; rawzip::MAX_CENTRAL_DIRECTORY_RECORD_SIZE];
        let zip = rawzip::ZipLocator::new()
            .locate_in_reader(Arc::new(FileReader::from(file)), &mut buffer, length)
            .map_err(|(_, error)| damaged(name, error))?;
        let mut members = Vec::new();
        let mut entries = zip.entries(&mut buffer);
        while let Some(entry) = entries.next_entry().map_err(|error| damaged(name, error))? {
            let inner = to_text(entry.file_path().as_bytes()).replace('\\', "/");
            let steps = inner.split('/').filter(|step| !["", "."].contains(step));
            // macOS adds a hidden twin of every file.
            if entry.is_dir() || steps.clone().any(|it| it.starts_with('.') || it == "__MACOSX") {
                continue;
            }
            if members.len() == MAX_MEMBERS {
                let cause = format!("the zip holds more than {MAX_MEMBERS} files");
                return Err(Error::input(name, Place::Whole, cause, UNZIP));
            }
            members.push(Member {
                name: steps.map(|step| step.replace(char::is_control, "?")).collect(),
                size: entry.uncompressed_size_hint(),
                zipped_size: entry.compressed_size_hint().min(length),
                checksum: entry.crc32(),
                method: entry.compression_method(),
                encrypted: entry.flags().is_encrypted(),
                place: entry.wayfinder(),
            });
        }
        Ok(Self { path: path.to_owned(), name: name.to_owned(), members, zip })
    }

    /// The member at the path `inner`.
    pub fn named(&self, inner: &Path) -> Result<&Member> {
        self.members.iter().find(|member| member.name == inner).ok_or_else(|| {
            let all = Vec::from_iter(&self.members);
            let cause = format!("the zip has no file {}, only {}", shown(inner), list(&all));
            Error::input(&self.name, Place::Whole, cause, "name one of those")
        })
    }

    /// The members that might be the input.
    pub fn candidates(&self) -> Vec<&Member> {
        let best = self.members.iter().map(Member::rank).max().unwrap_or_default().max(1);
        self.members.iter().filter(|member| member.rank() == best).collect()
    }

    /// The member that is called `layer`, if there is just one.
    pub fn layer(&self, layer: &str) -> Option<&Member> {
        let mut called = self.members.iter().filter(|it| it.rank() > 0 && it.is_called(layer));
        let best = called.clone().map(Member::rank).max()?;
        let first = called.find(|member| member.rank() == best);
        first.filter(|_| !called.any(|member| member.rank() == best))
    }

    /// The one member that is an input, and no side file or description of another.
    pub fn main_member(&self) -> Result<&Member> {
        let (cause, remedy) = match &self.candidates()[..] {
            [only] => return Ok(only),
            [] => ("the zip holds no mesh, map or raster".to_owned(), "check the file".to_owned()),
            several => (
                format!("the zip holds {} inputs: {}", several.len(), list(several)),
                format!("name one, as in {}", self.path.join(&several[0].name).display()),
            ),
        };
        Err(Error::input(&self.name, Place::Whole, cause, remedy))
    }

    /// The bytes of `member`, which messages call `name`.
    pub fn stream(&self, member: &Member, name: &str) -> Result<Stream> {
        let refuse = |cause: &str| Err(Error::input(name, Place::Whole, cause, UNZIP));
        if member.encrypted {
            return refuse("it is zipped with a password");
        }
        if member.size > ALWAYS_ALLOWED.max(member.zipped_size.saturating_mul(MAX_GROWTH)) {
            let size = member.size;
            return refuse(&format!(
                "it unzips to {size} bytes, more than {MAX_GROWTH} times its size"
            ));
        }
        let entry = self.zip.get_entry(member.place).map_err(|error| damaged(name, error))?;
        let (start, end) = entry.compressed_data_range();
        let raw = RangeReader::new(Arc::clone(self.zip.get_ref()), start..end);
        let stream: Stream = match member.method {
            CompressionMethod::STORE => Box::new(raw),
            CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(BufReader::new(raw))),
            other => return refuse(&format!("it is zipped by {other}, and only Deflate is read")),
        };
        let (left, checksum) = (member.size, member.checksum);
        Ok(Box::new(Checked { stream, left, checksum, hasher: crc32fast::Hasher::new() }))
    }
}

fn shown(name: &Path) -> String {
    quote(name.as_os_str().as_encoded_bytes())
}

fn list(members: &[&Member]) -> String {
    let names: Vec<_> = members.iter().take(SHOWN).map(|member| shown(&member.name)).collect();
    names.join(", ") + if members.len() > SHOWN { ", ..." } else { "" }
}

fn damaged(name: &str, error: rawzip::Error) -> Error {
    Error::input(name, Place::Whole, format!("the zip is cut short or damaged ({error})"), AGAIN)
}

/// Holds a member to its declared size and checksum.
struct Checked {
    stream: Stream,
    left: u64,
    checksum: u32,
    hasher: crc32fast::Hasher,
}

impl Read for Checked {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(out)?;
        let wrong = |what: &str| Err(io::Error::new(ErrorKind::InvalidData, what));
        match self.left.checked_sub(count as u64) {
            None => return wrong("it is longer than the zip declares"),
            Some(1..) if count == 0 && !out.is_empty() => {
                return Err(ErrorKind::UnexpectedEof.into());
            }
            Some(left) => self.left = left,
        }
        self.hasher.update(&out[..count]);
        if self.left == 0 && self.hasher.clone().finalize() != self.checksum {
            return wrong("its checksum is wrong");
        }
        Ok(count)
    }
}
