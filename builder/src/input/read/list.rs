//! The inputs of a build that has too many to name: those in a folder, or in a list.

use std::fs;
use std::path::{Path, PathBuf};

use super::Format;
use super::bytes::input::{Input, extension};
use super::format::Holds;
use super::text::lines::{Lines, to_text};
use crate::model::source::MAX_INPUTS;
use crate::{Error, Place, Result};

/// The paths of a build's inputs, gathered from names, folders and lists.
///
/// ```
/// use tinpack::read::{InputFile, Listing};
///
/// # let folder = tempfile::tempdir()?;
/// # let tiles = folder.path();
/// std::fs::write(tiles.join("west.xyz"), "0 0 1\n0 4 1\n3 2 2\n")?;
/// std::fs::write(tiles.join("east.xyz"), "9 0 1\n9 4 1\n6 2 2\n")?;
/// let mut listing = Listing::default();
/// listing.add(tiles)?;
/// let files = InputFile::together(listing.paths.iter().map(InputFile::new));
/// assert_eq!(tinpack::Builder::new().build_to_vec(files)?.1.vertices, 6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Listing {
    /// The files, in order.
    pub paths: Vec<PathBuf>,
    /// What was passed over in folders, though its format is known.
    pub notes: Vec<String>,
}

/// Files of different kinds cannot share a blob.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Map,
    Mesh,
    Raster,
    Table,
    Lidar,
    Zip,
}

impl Kind {
    fn of(path: &Path) -> Option<Self> {
        let extension = extension(path)?;
        let Ok(format) = extension.parse::<Format>() else {
            return (extension == "zip").then_some(Self::Zip);
        };
        Some(match (format, format.holds()) {
            (Format::Las, _) => Self::Lidar,
            (Format::Xyz, _) => Self::Table,
            (_, Holds::Samples) => Self::Raster,
            _ if format.is_map() => Self::Map,
            _ => Self::Mesh,
        })
    }
}

/// Adds the files of known formats under `folder`, each with its kind and its bytes.
fn walk(folder: &Path, depth: u32, found: &mut Vec<(PathBuf, Kind, u64)>) -> Result<()> {
    let failed = || Error::io(folder, "read this folder");
    if depth > 32 {
        let (name, cause) = (folder.display().to_string(), "the folders go on and on");
        return Err(Error::input(name, Place::Whole, cause, "remove the link that leads back"));
    }
    for entry in fs::read_dir(folder).map_err(failed())? {
        let entry = entry.map_err(failed())?;
        let path = entry.path();
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        } else if path.is_dir() {
            walk(&path, depth + 1, found)?;
        } else if let Some(kind) = Kind::of(&path) {
            let bytes = path.metadata().map_err(Error::io(&path, "read this file"))?.len();
            found.push((path, kind, bytes));
        }
    }
    Ok(())
}

impl Listing {
    /// Adds a file, or the files in a folder and under it in the order of their paths.
    ///
    /// A folder gives the files whose extensions are those of a [`Format`]. If it has several kinds,
    /// such as LiDAR tiles and a Shapefile of their outlines, it gives the kind with the most bytes.
    pub fn add(&mut self, path: impl Into<PathBuf>) -> Result<()> {
        let path = path.into();
        if !path.is_dir() {
            self.paths.push(path);
            return Ok(());
        }
        let mut found = Vec::new();
        walk(&path, 0, &mut found)?;
        found.sort_unstable();
        let mut bytes = std::collections::BTreeMap::<Kind, u64>::new();
        found.iter().for_each(|&(_, kind, more)| *bytes.entry(kind).or_default() += more);
        let Some((&chosen, _)) = bytes.iter().max_by_key(|&(_, bytes)| bytes) else {
            let cause = "this folder has no file with the extension of a known format";
            return Err(Error::input(
                path.display().to_string(),
                Place::Whole,
                cause,
                "name the files",
            ));
        };
        let (taken, left): (Vec<_>, Vec<_>) = found.into_iter().partition(|it| it.1 == chosen);
        if let [(first, ..), more @ ..] = &left[..] {
            let more =
                if more.is_empty() { String::new() } else { format!(" and {} more", more.len()) };
            let (first, taken) = (first.display(), taken[0].0.display());
            self.notes.push(format!("passed over {first}{more}, of another kind than {taken}"));
        }
        self.paths.extend(taken.into_iter().map(|(path, ..)| path));
        Ok(())
    }

    /// [Adds](Self::add) each path in the text file `list`, or on standard input if that is `-`.
    ///
    /// It has one path a line, which may be in quotes. Blank lines and those that start with `#` are
    /// passed over. A relative path starts from the current folder, or else from the list's.
    pub fn add_list(&mut self, list: impl AsRef<Path>) -> Result<()> {
        let (list, before) = (list.as_ref(), self.paths.len());
        let mut lines = Lines::new(Input::open(list)?)?;
        while lines.advance()? {
            let line = to_text(lines.line());
            let line = line.trim();
            if line.is_empty() || line.starts_with('#') {
                continue;
            }
            let name = line.strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or(line);
            let places = [PathBuf::from(name), list.with_file_name("").join(name)];
            // A path may go on into a zip.
            let is_there = |path: &PathBuf| path.exists() || path.ancestors().any(Path::is_file);
            let Some(path) = places.into_iter().find(is_there) else {
                let cause =
                    format!("there is no file {}", super::text::lines::quote(name.as_bytes()));
                return Err(lines.error(cause, "give the path of one input on each line"));
            };
            self.add(path)?;
            if self.paths.len() > MAX_INPUTS {
                return Err(
                    lines.error("there are too many inputs", &format!("list {MAX_INPUTS} at most"))
                );
            }
        }
        if self.paths.len() == before {
            return Err(lines.input().error(
                Place::Whole,
                "the list is empty",
                "give one path a line",
            ));
        }
        Ok(())
    }
}
