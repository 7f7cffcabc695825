//! A blob on a server, read by range through a bounded cache.
//!
//! A single query blocks on each page that it lacks. A batch is first *rehearsed*: each query runs
//! until it lacks a page, all those pages are fetched together, and so on until none is lacking.
//! Rehearsal only warms the cache, so no answer depends on it.

mod pages;
mod plan;
mod view;

use std::collections::BTreeSet;
use std::io::{self, ErrorKind, Write};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Mutex, MutexGuard, PoisonError};

use self::pages::{PAGE, Page, PageCache};
use self::plan::Anatomy;
pub use self::view::AnyStorage;
use crate::support::http::RemoteFile;

/// The most bytes of pages that are kept.
const CACHE_BYTES: u64 = 64 << 20;
/// The most pages that one rehearsal brings in, which leaves room for what it had already.
const REHEARSED_PAGES: usize = (CACHE_BYTES / PAGE / 2) as usize;
/// The first request, which usually has the header, the metadata and the catalog.
const HEAD_BYTES: u64 = 16 << 10;
/// The bytes that tell one blob from another: they include a checksum of all the checksums.
const IDENTITY_BYTES: usize = 64;
/// The most requests in flight.
const CONNECTIONS: usize = 8;
/// A query is rehearsed at most this often. One that reads widely is then left to block.
const REHEARSALS: usize = 12;
/// The bytes of each request when a blob is copied whole.
const COPIED_BYTES: u64 = 4 << 20;

/// What a URL led to.
pub enum Fetched {
    /// A small blob, or one from a server that ignores ranges.
    Whole(Vec<u8>),
    /// A blob of which only the start has been read.
    Start(Box<Remote>),
}

pub struct Remote {
    /// No other `Remote` in this process has this number.
    number: u64,
    file: RemoteFile,
    /// The start of the blob, as it was when it was opened.
    head: Vec<u8>,
    anatomy: Anatomy,
    cache: Mutex<PageCache>,
    /// Held while pages are fetched, so that two threads never ask for the same ones.
    fetching: Mutex<()>,
    /// No query has come to its answer yet.
    is_first: AtomicBool,
    /// Pages have come since the file was last seen to be the one that was opened.
    is_unconfirmed: AtomicBool,
    is_replaced: AtomicBool,
    /// Why the latest read failed.
    failure: Mutex<Option<(ErrorKind, String)>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Remote {
    /// Opens the blob at `url`, with one request.
    pub fn open(url: &str) -> io::Result<Fetched> {
        static OPENED: AtomicU64 = AtomicU64::new(0);
        let (file, head) = RemoteFile::open(url, HEAD_BYTES)?;
        if head.len() as u64 == file.len() {
            return Ok(Fetched::Whole(head));
        }
        let mut cache = PageCache::new(CACHE_BYTES);
        cache.insert(0, &head);
        Ok(Fetched::Start(Box::new(Self {
            number: OPENED.fetch_add(1, SeqCst),
            anatomy: Anatomy::new(&head, file.len()),
            file,
            head,
            cache: Mutex::new(cache),
            fetching: Mutex::default(),
            is_first: AtomicBool::new(true),
            is_unconfirmed: AtomicBool::new(false),
            is_replaced: AtomicBool::new(false),
            failure: Mutex::default(),
        })))
    }

    pub fn len(&self) -> u64 {
        self.file.len()
    }

    /// The first pages.
    pub fn head(&self) -> &[u8] {
        &self.head
    }

    /// Why the latest read failed.
    pub fn failure(&self) -> io::Error {
        let failure = lock(&self.failure).clone();
        let (kind, problem) = failure.unwrap_or((ErrorKind::Other, "a read failed".to_owned()));
        io::Error::new(kind, problem)
    }

    /// Keeps the reason for a failure, as a query can only say that a read failed.
    fn noted<T>(&self, result: io::Result<T>) -> Option<T> {
        result.map_err(|error| *lock(&self.failure) = Some((error.kind(), error.to_string()))).ok()
    }

    fn cached(&self, page: u64) -> Option<Page> {
        lock(&self.cache).get(page)
    }

    /// The page that holds `offset`, fetched with its surroundings.
    fn fetch_page(&self, offset: u64) -> io::Result<Page> {
        let _fetching = lock(&self.fetching);
        let page = offset / PAGE;
        let mut missing = BTreeSet::new();
        if !lock(&self.cache).has(page) {
            self.add_missing(offset, &mut missing);
            self.fetch(&missing)?;
            if self.anatomy.zones.contains(&offset) || self.anatomy.zones.is_empty() {
                self.is_first.store(false, SeqCst);
            }
        }
        self.cached(page).ok_or_else(|| io::Error::other("the cache is too small"))
    }

    /// Adds the pages that are worth fetching because the byte at `offset` is missing.
    fn add_missing(&self, offset: u64, missing: &mut BTreeSet<u64>) {
        let cache = lock(&self.cache);
        let pages = self.anatomy.pages_for(offset, &cache, self.is_first.load(SeqCst));
        missing.extend(pages.filter(|&page| !cache.has(page)));
    }

    /// Fetches pages into the cache, several requests at a time. The caller holds `fetching`.
    fn fetch(&self, missing: &BTreeSet<u64>) -> io::Result<()> {
        let requests = plan::requests(missing, &lock(&self.cache));
        let next = AtomicUsize::new(0);
        let work = || {
            while let Some(pages) = requests.get(next.fetch_add(1, SeqCst)) {
                let read = self.file.read(pages.start * PAGE..(pages.end * PAGE).min(self.len()));
                let bytes = read.inspect_err(|_| next.store(requests.len(), SeqCst))?;
                self.is_unconfirmed.fetch_or(!self.file.notices_changes(), SeqCst);
                lock(&self.cache).insert(pages.start, &bytes);
            }
            Ok(())
        };
        std::thread::scope(|scope| {
            let start = |_| std::thread::Builder::new().spawn_scoped(scope, work).ok();
            let others: Vec<_> = (1..CONNECTIONS.min(requests.len())).filter_map(start).collect();
            let stopped = |_| Err(io::Error::other("a request's thread stopped"));
            work().and(others.into_iter().try_for_each(|it| it.join().unwrap_or_else(stopped)))
        })
    }

    /// Checks that every page so far is from the file that was opened. Where the server's headers
    /// cannot tell, that takes reading the blob's header again.
    fn confirm(&self) -> io::Result<()> {
        if !self.is_unconfirmed.load(SeqCst) {
            return Ok(());
        }
        let _fetching = lock(&self.fetching);
        if self.is_unconfirmed.load(SeqCst) {
            self.check_identity()?;
            self.is_unconfirmed.store(false, SeqCst);
        }
        Ok(())
    }

    fn check_identity(&self) -> io::Result<()> {
        // Once pages may be mixed, they stay in doubt even if the first file comes back.
        if self.is_replaced.load(SeqCst)
            || self.file.read(0..IDENTITY_BYTES as u64)? != self.head[..IDENTITY_BYTES]
        {
            self.is_replaced.store(true, SeqCst);
            let problem = "the file was replaced while it was open";
            return Err(io::Error::new(ErrorKind::StaleNetworkFileHandle, problem));
        }
        Ok(())
    }

    /// Fetches what `query` reads for the first of `count` items, and returns for how many: all, or
    /// as many as the cache has room for. Its answers, and its errors, mean nothing.
    pub fn rehearse(&self, count: usize, mut query: impl FnMut(usize)) -> io::Result<usize> {
        let mut pending: Vec<usize> = (0..count).collect();
        let mut covered = count;
        let mut room = REHEARSED_PAGES;
        self.is_first.store(false, SeqCst);
        for _ in 0..REHEARSALS {
            let mut missing = BTreeSet::new();
            let mut offsets = BTreeSet::new();
            pending.retain(|&item| {
                if missing.len() >= room {
                    covered = covered.min(item.max(1));
                    return false;
                }
                let lacked = view::first_lacked(|| query(item));
                // Two zones may share a page, so it is the offset that must be new.
                if let Some(offset) = lacked.filter(|&offset| offsets.insert(offset)) {
                    self.add_missing(offset, &mut missing);
                }
                lacked.is_some()
            });
            if missing.is_empty() {
                break;
            }
            // The queries that are left may each need a little more, as for a second zone.
            room = room.saturating_sub(missing.len()).max(REHEARSED_PAGES / 8);
            let _fetching = lock(&self.fetching);
            missing.retain(|&page| !lock(&self.cache).has(page));
            self.fetch(&missing)?;
        }
        Ok(covered)
    }

    /// Copies the whole blob to `out`.
    pub fn copy_to(&self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(&self.head)?;
        for start in (self.head.len() as u64..self.len()).step_by(COPIED_BYTES as usize) {
            out.write_all(&self.file.read(start..self.len().min(start + COPIED_BYTES))?)?;
        }
        if self.file.notices_changes() { Ok(()) } else { self.check_identity() }
    }
}
