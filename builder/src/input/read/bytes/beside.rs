//! Side files: those that a format keeps beside its main file, in a folder or in a zip.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::archive;
use super::input::{Input, is_stdin};
use crate::Result;
use crate::input::read::text::lines::{Lines, MAX_LINE, to_text};

/// The extensions that take the place of the main file's: `a.prj` beside `a.shp`.
const REPLACING: [&str; 13] = [
    "prj", "cpg", "dbf", "shx", "tfw", "tifw", "tiffw", "wld", "hdr", "node", "ele", "poly",
    "gpkg-wal",
];
/// The extensions that follow the main file's whole name: `a.tif.msk` beside `a.tif`.
const FOLLOWING: [&str; 3] = ["aux.xml", "msk", "ovr"];

pub(super) fn is_side_file(path: &Path) -> bool {
    let name = lower(path.as_os_str());
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    REPLACING.iter().chain(&FOLLOWING).any(|extension| name.ends_with(&format!(".{extension}")))
}

fn lower(name: &OsStr) -> String {
    name.to_string_lossy().to_lowercase()
}

/// Paths with their lower case, in the order of that.
struct Listing(Vec<(String, PathBuf)>);

impl Listing {
    fn new(paths: impl Iterator<Item = PathBuf>) -> Self {
        let mut all: Vec<_> = paths.map(|path| (lower(path.as_os_str()), path)).collect();
        all.sort();
        Self(all)
    }

    /// The folder that holds `path`. The last one is kept, as it may hold thousands of tiles.
    fn round(path: &Path) -> Arc<Self> {
        static LAST: Mutex<Option<(PathBuf, SystemTime, Arc<Listing>)>> = Mutex::new(None);
        let folder = path.parent().unwrap_or(path);
        let here = Path::new(".").join(folder);
        let changed = here.metadata().and_then(|it| it.modified()).ok();
        let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, _, listing)) =
            last.as_ref().filter(|last| last.0 == folder && Some(last.1) == changed)
        {
            return Arc::clone(listing);
        }
        // A second change within one tick of the file system's clock would not show.
        let tick = Duration::from_secs(2);
        let settled = changed.filter(|time| time.elapsed().is_ok_and(|age| age > tick));
        let entries = here.read_dir().into_iter().flatten().flatten();
        let listing = Arc::new(Self::new(entries.map(|entry| folder.join(entry.file_name()))));
        *last = settled.map(|time| (folder.to_owned(), time, Arc::clone(&listing)));
        listing
    }

    fn spellings<'a>(&'a self, path: &Path) -> impl Iterator<Item = &'a PathBuf> + use<'a> {
        let wanted = lower(path.as_os_str());
        let first = self.0.partition_point(|(name, _)| *name < wanted);
        self.0[first..].iter().take_while(move |(name, _)| *name == wanted).map(|(_, path)| path)
    }

    /// The side file of `main` with this extension, in any letter case, gzipped or not.
    fn find(&self, main: &Path, extension: &str) -> Option<PathBuf> {
        debug_assert!(is_side_file(&Path::new("a").with_extension(extension)), "list {extension}");
        let zipped = main.extension().is_some_and(|last| last.eq_ignore_ascii_case("gz"));
        let plain = if zipped { main.with_extension("") } else { main.to_owned() };
        let stem = if FOLLOWING.contains(&extension) { plain } else { plain.with_extension("") };
        let stem = stem.file_name()?;
        // Where `a.shp` and `A.shp` both exist, `a.prj` belongs to the first alone.
        let alone = self.spellings(main).nth(1).is_none();
        let exact = |path: &&PathBuf| {
            let name = path.file_name().unwrap_or_default();
            name.as_encoded_bytes().starts_with(stem.as_encoded_bytes())
        };
        [format!(".{extension}"), format!(".{extension}.gz")].into_iter().find_map(|ending| {
            let mut name = stem.to_owned();
            name.push(ending);
            let wanted = main.with_file_name(name);
            let found = self.spellings(&wanted).find(exact);
            let found = found.or_else(|| self.spellings(&wanted).next().filter(|_| alone));
            // A folder may allow its files to be opened, and not to be listed.
            found.cloned().or_else(|| wanted.is_file().then_some(wanted))
        })
    }
}

impl Input {
    /// The side file with this lower-case extension, which must be in one of this module's lists.
    pub fn beside(&self, extension: &str) -> Result<Option<Self>> {
        let found = match &self.archive {
            Some(zip) => {
                let all = Listing::new(zip.members.iter().map(|it| zip.path.join(&it.name)));
                let path = all.find(&self.path, extension);
                let member = zip.members.iter().find(|it| Some(zip.path.join(&it.name)) == path);
                member.map(|member| Self::member(zip, member))
            }
            None if is_stdin(&self.path) => None,
            None => {
                let path = Listing::round(&self.path).find(&self.path, extension);
                path.filter(|path| path.is_file()).map(|path| Self::open(&path))
            }
        };
        let mut found = found.transpose()?;
        found.iter_mut().for_each(|side| side.memory = self.memory);
        Ok(found)
    }

    /// The file at `path`, if that is in the zip that holds this one.
    #[cfg(feature = "kml")]
    pub fn in_same_zip(&self, path: &Path) -> Result<Option<Self>> {
        let Some(zip) = &self.archive else { return Ok(None) };
        let inner = path.strip_prefix(&zip.path).ok();
        let member = zip.members.iter().find(|member| Some(&*member.name) == inner);
        let mut found = member.map(|member| Self::member(zip, member)).transpose()?;
        found.iter_mut().for_each(|other| other.memory = self.memory);
        Ok(found)
    }

    /// The text of such a file, if it has any, with its lines trimmed and joined.
    pub fn text_beside(&self, extension: &str) -> Result<Option<String>> {
        let Some(side) = self.beside(extension)? else { return Ok(None) };
        let mut lines = Lines::new(side)?;
        let mut text = Vec::new();
        while lines.advance()? {
            text.extend(lines.line().trim_ascii());
            if text.len() > MAX_LINE {
                return Err(lines.too_long());
            }
        }
        Ok(Some(to_text(&text)).filter(|text| !text.is_empty()))
    }
}

/// Bytes that change when the input at `path` does, or any side file of it. A pipe has none.
pub fn stamp(path: &Path) -> Option<Vec<u8>> {
    let of_file = |path: &Path| {
        let path = path.canonicalize().ok()?;
        let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
        let modified = metadata.modified().ok()?.duration_since(UNIX_EPOCH).ok()?.as_nanos();
        let state = format!("\0{} {modified}\0", metadata.len());
        Some([path.as_os_str().as_encoded_bytes(), state.as_bytes()].concat())
    };
    if is_stdin(path) {
        return None;
    }
    if let Some((zip, inner)) = archive::split(path) {
        return Some([&of_file(zip)?, inner.as_os_str().as_encoded_bytes()].concat());
    }
    let mut stamp = of_file(path)?;
    let folder = Listing::round(path);
    for extension in REPLACING.iter().chain(&FOLLOWING) {
        stamp.extend(folder.find(path, extension).and_then(|it| of_file(&it)).unwrap_or_default());
    }
    Some(stamp)
}
