//! Output files that appear whole or not at all.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::{Error, Result};

/// The drafts that this process is writing, each with any work folder that serves it.
static DRAFTS: Mutex<Vec<(PathBuf, Option<PathBuf>)>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<(PathBuf, Option<PathBuf>)>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every unfinished output and calls `exit`. Until that returns, no output can be started,
/// finished or dropped. This is for the command, and no part of the public API.
#[doc(hidden)]
pub fn abandon_outputs(exit: impl FnOnce()) {
    let drafts = drafts();
    for (draft, folder) in drafts.iter() {
        let _ = fs::remove_file(draft);
        // Another thread may add a file to the folder while it is emptied.
        let _ = folder.iter().cycle().take(8).find(|folder| fs::remove_dir_all(folder).is_ok());
    }
    exit();
}

/// Opens or makes `path` and locks it. `None` means that another process holds it.
pub(crate) fn lock(path: &Path) -> io::Result<Option<File>> {
    if path.is_symlink() {
        fs::remove_file(path)?;
    }
    let file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Ok(None),
        // Some network file systems have no locks, and are still fit to write to.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(Some(file)),
    }
}

/// The hidden name beside `target` that ends in `suffix`.
pub(crate) fn hidden_beside(target: &Path, suffix: &str) -> PathBuf {
    let mut name = OsString::from(".");
    name.push(target.file_name().unwrap_or_default());
    name.push(suffix);
    target.with_file_name(name)
}

/// A file that is written beside its target and renamed over it by [`commit`](Self::commit).
///
/// Dropping it removes the draft. The draft has a fixed name, so one left by a killed process is
/// taken over by the next.
pub(crate) struct Output {
    target: PathBuf,
    draft: Option<PathBuf>,
    pub(crate) file: BufWriter<File>,
}

impl Output {
    /// Starts the file. A target that cannot be written fails here, before any work is done.
    pub(crate) fn create(target: &Path) -> Result<Self> {
        let failed = || Error::io(target, "write");
        // A link keeps pointing at the file, and a device or a pipe is never replaced.
        let resolved = fs::canonicalize(target).unwrap_or_else(|_| target.to_owned());
        if resolved.is_dir() || resolved.file_name().is_none() {
            return Err(failed()(io::ErrorKind::IsADirectory.into()));
        } else if resolved.exists() && !resolved.is_file() {
            return Err(Error::input(
                target.display().to_string(),
                crate::Place::Whole,
                "this is no regular file",
                "name a file to write",
            ));
        }
        let draft = hidden_beside(&resolved, ".partial");
        let mut drafts = drafts();
        let file = lock(&draft).map_err(failed())?.ok_or_else(|| Error::busy(target))?;
        file.set_len(0).map_err(failed())?;
        drafts.push((draft.clone(), None));
        Ok(Self {
            target: resolved,
            draft: Some(draft),
            file: BufWriter::with_capacity(1 << 16, file),
        })
    }

    /// Names a folder for temporary files, which goes if the output is abandoned.
    pub(crate) fn work_folder(&self) -> PathBuf {
        let folder = hidden_beside(&self.target, ".work");
        let mut drafts = drafts();
        let ours = drafts.iter_mut().filter(|(draft, _)| Some(draft) == self.draft.as_ref());
        ours.for_each(|(_, served_by)| *served_by = Some(folder.clone()));
        folder
    }

    /// Renames or removes the draft by calling `with`. It is then no longer this output's to
    /// remove.
    fn dispose_of_draft(
        &mut self,
        with: impl FnOnce(&Path, &Path) -> io::Result<()>,
    ) -> io::Result<()> {
        let Some(draft) = &self.draft else { return Ok(()) };
        let mut drafts = drafts();
        with(draft, &self.target)?;
        drafts.retain(|(other, _)| other != draft);
        self.draft = None;
        Ok(())
    }

    /// The error for a write that failed.
    pub(crate) fn failed(&self, error: io::Error) -> Error {
        Error::io(&self.target, "write")(error)
    }

    /// Gets everything written onto the disk.
    pub(crate) fn sync(&mut self) -> Result<()> {
        self.file
            .flush()
            .and_then(|()| self.file.get_ref().sync_all())
            .map_err(|error| self.failed(error))
    }

    /// Syncs the file and gives it its final name.
    pub(crate) fn commit(mut self) -> Result<()> {
        self.sync()?;
        self.dispose_of_draft(|draft, target| fs::rename(draft, target))
            .map_err(|error| self.failed(error))?;
        // Not every system can sync a folder; the file itself is safe either way.
        let folder = self.target.parent().filter(|parent| !parent.as_os_str().is_empty());
        let _ = File::open(folder.unwrap_or(Path::new("."))).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        let _ = self.dispose_of_draft(|draft, _| fs::remove_file(draft).or(Ok(())));
    }
}
