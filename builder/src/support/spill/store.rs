//! The files that the stages of a build pass to each other.
//!
//! They stay in memory while they fit an allowance, so a small build never touches the disk. Past
//! it they all move to a work folder, and from then on each finished stage leaves a manifest there
//! from which an interrupted build resumes. A store that several processes *share* is all in the
//! folder, and each file gets its name only when it is whole.

use std::collections::HashMap;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Reader;
use crate::{Error, Place, Result};

/// Holds the job's fingerprint, and is locked while a build uses the folder.
const JOB_FILE: &str = "job";
/// The prefix of files that no manifest mentions.
const SCRATCH: &str = "scratch.";
/// The suffix of a list of files that are read as one.
const PARTS: &str = ".parts";

fn to_postcard<T: Serialize>(value: &T) -> Vec<u8> {
    postcard::to_vec(value).expect("plain data can be written to memory")
}

/// Where a build spills to.
pub struct WorkDir {
    /// The folder, which need not exist.
    pub path: PathBuf,
    /// What identifies the inputs and options, if the build can resume.
    pub fingerprint: Option<Vec<u8>>,
}

/// The files of one build.
pub struct Store {
    dir: WorkDir,
    /// The system gives no boot id by which a later build could detect a crash, so files must be
    /// synced.
    must_sync: bool,
    /// If it is shared, what sets this process's scratch files apart.
    shared: Option<u64>,
    allowance: usize,
    held: AtomicUsize,
    spilled: AtomicBool,
    keep: AtomicBool,
    scratch_files: AtomicU64,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    in_memory: HashMap<String, Arc<Vec<u8>>>,
    /// Files on disk that no checkpoint has synced yet.
    unsynced: Vec<String>,
    /// Manifests that wait in memory with their files.
    manifests: Vec<(String, Vec<u8>)>,
    /// The locked job file, once the folder is ours.
    job: Option<File>,
}

impl Store {
    /// Opens the store, taking over the work folder if an interrupted build left one.
    pub fn open(mut dir: WorkDir, allowance: usize) -> Result<Self> {
        // Syncing every file would take a third of a build. Unsynced files are sound until the
        // system restarts, so the boot id joins the fingerprint where there is one.
        let boot = fs::read("/proc/sys/kernel/random/boot_id").ok();
        let must_sync = dir.fingerprint.is_some() && boot.is_none();
        dir.fingerprint.iter_mut().for_each(|job| job.extend(boot.iter().flatten()));
        let store = Self::new(dir, allowance, must_sync);
        if store.path(JOB_FILE).exists() {
            store.spill()?;
        }
        Ok(store)
    }

    fn new(dir: WorkDir, allowance: usize, must_sync: bool) -> Self {
        Self {
            dir,
            must_sync,
            shared: None,
            allowance,
            held: AtomicUsize::new(0),
            spilled: AtomicBool::new(false),
            keep: AtomicBool::new(false),
            scratch_files: AtomicU64::new(0),
            state: Mutex::default(),
        }
    }

    fn share(dir: WorkDir) -> Self {
        let mut store = Self::new(dir, 0, false);
        store.shared = Some(RandomState::new().hash_one(std::process::id()));
        store
    }

    /// Opens a store to share. This process owns the folder.
    pub fn lead(dir: WorkDir) -> Result<Self> {
        let store = Self::share(dir);
        store.spill().map(|()| store)
    }

    /// Opens a store that another process leads, if its fingerprint starts with this one.
    pub fn follow(dir: WorkDir) -> Option<Self> {
        let wanted = dir.fingerprint.clone()?;
        let store = Self::share(dir);
        let mut found = vec![0; wanted.len()];
        File::open(store.path(JOB_FILE)).ok()?.read_exact(&mut found).ok()?;
        store.keep.store(true, Relaxed);
        store.spilled.store(true, Relaxed);
        (found == wanted).then_some(store)
    }

    /// The work folder.
    pub fn folder(&self) -> &Path {
        &self.dir.path
    }

    /// Refuses the input `name` if `what` it has `needed` more bytes than there is room for, beside
    /// those that are `written`.
    pub fn check_space(&self, name: &str, what: &str, needed: u64, written: u64) -> Result<()> {
        let folder = self.folder().parent().filter(|it| it.is_dir()).unwrap_or(".".as_ref());
        match fs4::available_space(folder) {
            Ok(free) if needed > self.allowance as u64 && needed.saturating_sub(written) > free => {
                let [needed, free] = [needed, free + written].map(|bytes| bytes.div_ceil(1 << 20));
                let cause = format!(
                    "{what} need about {needed} MiB of temporary space, and {} has {free} MiB",
                    folder.display()
                );
                let remedy = "free some, or put temporary files elsewhere (--temp-dir)";
                Err(Error::input(name, Place::Whole, cause, remedy))
            }
            _ => Ok(()),
        }
    }

    /// Whether the files have outgrown memory.
    pub fn spilled(&self) -> bool {
        self.spilled.load(Relaxed)
    }

    /// Leaves the folder for a later build to resume from. Returns whether there is one.
    pub fn keep_for_resuming(&self) -> bool {
        let resumable = self.spilled() && self.dir.fingerprint.is_some();
        self.keep.fetch_or(resumable, Relaxed);
        resumable
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.dir.path.join(name)
    }

    /// Claims the work folder, and clears it of whatever this job cannot use.
    fn spill(&self) -> Result<()> {
        let mut state = self.state();
        if state.job.is_none() {
            let job = self.claim().map_err(Error::io(self.folder(), "use this work folder"))?;
            state.job = Some(job.ok_or_else(|| Error::busy(self.folder()))?);
            self.spilled.store(true, Relaxed);
        }
        Ok(())
    }

    fn claim(&self) -> io::Result<Option<File>> {
        match fs::create_dir(self.folder()) {
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => return Err(error),
            _ => {}
        }
        let Some(mut job) = crate::support::atomic_file::lock(&self.path(JOB_FILE))? else {
            return Ok(None);
        };
        let mut found = Vec::new();
        job.read_to_end(&mut found)?;
        let resumes = self.dir.fingerprint.as_ref() == Some(&found);
        for entry in fs::read_dir(self.folder())? {
            let entry = entry?;
            let name = entry.file_name();
            if name != JOB_FILE && (!resumes || name.to_string_lossy().starts_with(SCRATCH)) {
                fs::remove_file(entry.path())?;
            }
        }
        job.set_len(0)?;
        job.rewind()?;
        job.write_all(self.dir.fingerprint.as_deref().unwrap_or_default())?;
        Ok(Some(job))
    }

    /// A fresh name for a file that lives only within a stage.
    pub fn scratch_name(&self) -> String {
        let number = self.scratch_files.fetch_add(1, Relaxed);
        format!("{SCRATCH}{:x}.{number}", self.shared.unwrap_or(0))
    }

    /// Starts a file, replacing any of that name.
    pub fn create(&self, name: &str) -> Writer<'_> {
        let draft = self.shared.filter(|_| !name.starts_with(SCRATCH)).map(|_| self.scratch_name());
        if draft.is_none() {
            self.remove(name);
        }
        Writer { store: self, name: name.to_owned(), draft, memory: Vec::new(), file: None, len: 0 }
    }

    /// Returns a name under which some files, each with its length, are read as one.
    pub fn concatenate(&self, name: &str, mut parts: Vec<(String, u64)>) -> Result<String> {
        if parts.len() == 1 {
            return Ok(parts.remove(0).0);
        }
        let name = format!("{name}{PARTS}");
        self.write_record(&name, &parts).map(|()| name)
    }

    /// Writes a file that holds one postcard value.
    pub fn write_record<T: Serialize>(&self, name: &str, record: &T) -> Result<()> {
        let mut writer = self.create(name);
        let bytes = to_postcard(record);
        writer.write(&(bytes.len() as u64).to_le_bytes())?;
        writer.write(&bytes)?;
        writer.finish()
    }

    /// Reads what [`write_record`](Self::write_record) wrote.
    pub fn read_record<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        let mut reader = self.file(name);
        let mut len = [0; 8];
        reader.read_at(0, &mut len)?;
        let mut bytes = vec![0; u64::from_le_bytes(len) as usize];
        reader.read_at(8, &mut bytes)?;
        postcard::from_bytes(&bytes)
            .map_err(io::Error::other)
            .map_err(Error::io(&self.path(name), "read this temporary file"))
    }

    fn file(&self, name: &str) -> Reader {
        let held = self.state().in_memory.get(name).cloned();
        held.map_or_else(|| Reader::Disk(vec![(self.path(name), u64::MAX)], None), Reader::Memory)
    }

    /// Opens a finished file.
    pub fn read(&self, name: &str) -> Result<Reader> {
        if !name.ends_with(PARTS) {
            return Ok(self.file(name));
        }
        let mut end = 0;
        let place = |(part, length): (String, u64)| {
            end += length;
            (self.path(&part), end)
        };
        Ok(Reader::Disk(self.read_record::<Vec<_>>(name)?.into_iter().map(place).collect(), None))
    }

    /// Passes a finished file of `len` bytes to `each`, a part at a time.
    pub fn stream(
        &self,
        name: &str,
        len: u64,
        mut each: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        const PART: u64 = 1 << 18;
        let mut reader = self.read(name)?;
        let mut part = Vec::new();
        for start in (0..len).step_by(PART as usize) {
            part.resize((len - start).min(PART) as usize, 0);
            reader.read_at(start, &mut part)?;
            each(&part)?;
        }
        Ok(())
    }

    /// Deletes a file, if it exists.
    pub fn remove(&self, name: &str) {
        let removed = self.state().in_memory.remove(name);
        match removed {
            Some(bytes) => drop(self.held.fetch_sub(bytes.len(), Relaxed)),
            // A file that stays is removed with the folder.
            None if self.spilled() => drop(fs::remove_file(self.path(name))),
            None => {}
        }
    }

    /// Deletes the files of a shared store whose names start with `prefix`.
    pub fn remove_all(&self, prefix: &str) {
        let entries = self.shared.and_then(|_| fs::read_dir(self.folder()).ok());
        let names = entries.into_iter().flatten().flatten().map(|entry| entry.file_name());
        let names = names.filter_map(|name| name.into_string().ok());
        names.filter(|name| name.starts_with(prefix)).for_each(|name| self.remove(&name));
    }

    /// The manifest of a stage, if an earlier build finished the stage.
    pub fn manifest<T: DeserializeOwned>(&self, stage: &str) -> Option<T> {
        let bytes = self.spilled().then(|| fs::read(self.path(&format!("{stage}.done"))))?.ok()?;
        postcard::from_bytes(&bytes).ok()
    }

    /// Records that a stage has finished. A manifest is written only after its files have been.
    pub fn checkpoint<T: Serialize>(&self, stage: &str, manifest: &T) -> Result<()> {
        let mut state = self.state();
        state.manifests.push((format!("{stage}.done"), to_postcard(manifest)));
        if self.spilled() {
            self.flush(&mut state).map_err(Error::io(self.folder(), "write temporary files"))?;
        }
        Ok(())
    }

    fn flush(&self, state: &mut State) -> io::Result<()> {
        for (name, bytes) in state.in_memory.drain() {
            fs::write(self.path(&name), &*bytes)?;
            self.held.fetch_sub(bytes.len(), Relaxed);
            state.unsynced.push(name);
        }
        for name in state.unsynced.drain(..).filter(|_| self.must_sync) {
            match File::options().write(true).open(self.path(&name)) {
                Ok(file) => file.sync_data()?,
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => return Err(error),
            }
        }
        for (name, bytes) in state.manifests.drain(..) {
            let draft = self.path(&self.scratch_name());
            let mut file = File::create(&draft)?;
            file.write_all(&bytes)?;
            self.shared.map_or(Ok(()), |_| file.sync_data())?;
            fs::rename(draft, self.path(&name))?;
        }
        Ok(())
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        if self.spilled() && !self.keep.load(Relaxed) {
            // Nothing can be done about a folder that will not go; the next build clears it.
            let _ = fs::remove_dir_all(self.folder());
        }
    }
}

/// A file being written. It is unbuffered, so write blocks.
pub struct Writer<'s> {
    store: &'s Store,
    name: String,
    /// The name that it has until it is whole, if that is another.
    draft: Option<String>,
    memory: Vec<u8>,
    file: Option<File>,
    len: u64,
}

impl Writer<'_> {
    /// The bytes written so far.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Appends `bytes`.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let store = self.store;
        self.len += bytes.len() as u64;
        if !store.spilled() {
            if store.held.load(Relaxed) + bytes.len() <= store.allowance {
                store.held.fetch_add(bytes.len(), Relaxed);
                self.memory.extend_from_slice(bytes);
                return Ok(());
            }
            store.spill()?;
        }
        self.append(bytes)
            .map_err(|error| Error::io(&store.path(&self.name), "write this temporary file")(error))
    }

    fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            unopened => {
                let file = unopened.insert(File::create(
                    self.store.path(self.draft.as_ref().unwrap_or(&self.name)),
                )?);
                file.write_all(&self.memory)?;
                self.store.held.fetch_sub(std::mem::take(&mut self.memory).len(), Relaxed);
                file
            }
        };
        file.write_all(bytes)
    }

    /// Makes the file readable.
    pub fn finish(mut self) -> Result<()> {
        self.write(&[])?;
        if let (Some(draft), Some(file)) = (&self.draft, &self.file) {
            // The machine that writes it may go down while the others go on.
            let path = self.store.path(&self.name);
            let named = file.sync_data().and_then(|()| fs::rename(self.store.path(draft), &path));
            return named.map_err(Error::io(&path, "write this temporary file"));
        }
        let mut state = self.store.state();
        if self.file.is_none() {
            state.in_memory.insert(self.name, Arc::new(self.memory));
        } else if !self.name.starts_with(SCRATCH) {
            state.unsynced.push(self.name);
        }
        Ok(())
    }
}
