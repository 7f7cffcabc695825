//! The core's storage trait over a blob that may be local or remote.
//!
//! A query runs on one thread from its first load to its check, so a failed load is remembered by
//! that thread alone.

use std::cell::{Cell, RefCell};

use tinpack_core::raw::Window;
use tinpack_core::{Error, Result};
use zerocopy::{FromBytes, IntoBytes};

use super::Remote;
use super::pages::{PAGE, Page};

/// The pages that a thread keeps at hand, so that few loads take the cache's lock.
const AT_HAND: usize = 32;

#[derive(Clone, Copy)]
enum Mode {
    Fetching,
    /// Nothing is fetched, and the first offset that is lacking is noted.
    Rehearsing(Option<u64>),
}

/// A page, with the numbers of its blob and of itself.
type Held = Option<([u64; 2], Page)>;

thread_local! {
    static MODE: Cell<Mode> = const { Cell::new(Mode::Fetching) };
    static HAS_FAILED: Cell<bool> = const { Cell::new(false) };
    static HELD: RefCell<[Held; AT_HAND]> = const { RefCell::new([const { None }; AT_HAND]) };
}

/// Runs `query` on what is cached, and returns the first offset that it lacks.
pub(super) fn first_lacked(query: impl FnOnce()) -> Option<u64> {
    MODE.set(Mode::Rehearsing(None));
    query();
    HAS_FAILED.set(false);
    match MODE.replace(Mode::Fetching) {
        Mode::Rehearsing(lacked) => lacked,
        Mode::Fetching => None,
    }
}

/// The bytes of a blob from some offset on, wherever they are.
#[derive(Clone, Copy)]
pub enum AnyStorage<'a> {
    Local(&'a [u8]),
    Remote { blob: &'a Remote, start: u64 },
}

impl Remote {
    fn page_at(&self, offset: u64) -> Option<Page> {
        self.cached(offset / PAGE).or_else(|| match MODE.get() {
            Mode::Fetching => self.noted(self.fetch_page(offset)),
            Mode::Rehearsing(lacked) => {
                MODE.set(Mode::Rehearsing(lacked.or(Some(offset))));
                None
            }
        })
    }

    /// Fills `out` from `offset`, unless it reaches past the end or a read fails.
    #[inline(never)]
    fn copy(&self, mut offset: u64, mut out: &mut [u8]) -> Option<()> {
        if offset.checked_add(out.len() as u64)? > self.len() || HAS_FAILED.get() {
            return None;
        }
        HELD.with_borrow_mut(|held| {
            while !out.is_empty() {
                let key = [self.number, offset / PAGE];
                let slot = &mut held[key[1] as usize % AT_HAND];
                if slot.as_ref().is_none_or(|(known, _)| *known != key) {
                    *slot = self.page_at(offset).map(|page| (key, page));
                    HAS_FAILED.set(slot.is_none());
                }
                let bytes = &slot.as_ref()?.1[(offset % PAGE) as usize..];
                let part = out.split_off_mut(..bytes.len().min(out.len()))?;
                part.copy_from_slice(&bytes[..part.len()]);
                offset += part.len() as u64;
            }
            Some(())
        })
    }
}

impl Window for AnyStorage<'_> {
    #[inline]
    fn size(self) -> u64 {
        match self {
            Self::Local(bytes) => bytes.size(),
            Self::Remote { blob, start } => blob.len().saturating_sub(start),
        }
    }

    #[inline]
    fn tail(self, offset: u64) -> Self {
        match self {
            Self::Local(bytes) => Self::Local(bytes.tail(offset)),
            Self::Remote { blob, start } => {
                Self::Remote { blob, start: start.saturating_add(offset) }
            }
        }
    }

    #[inline]
    fn try_load<T: FromBytes + IntoBytes>(self, offset: u32) -> Option<T> {
        match self {
            Self::Local(bytes) => bytes.try_load(offset),
            Self::Remote { blob, start } => {
                let mut value = T::new_zeroed();
                blob.copy(start.saturating_add(offset.into()), value.as_mut_bytes())?;
                Some(value)
            }
        }
    }

    #[inline]
    fn mapped(&self) -> Option<&[u8]> {
        match self {
            Self::Local(bytes) => Some(bytes),
            Self::Remote { .. } => None,
        }
    }

    #[inline]
    fn check_reads<T>(self, result: Result<T>) -> Result<T> {
        let Self::Remote { blob, .. } = self else { return result };
        let is_sound = !HAS_FAILED.take()
            && (matches!(MODE.get(), Mode::Rehearsing(_)) || blob.noted(blob.confirm()).is_some());
        if is_sound { result } else { Err(Error::Read) }
    }
}
