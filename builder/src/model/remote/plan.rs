//! Which bytes to ask for when some are missing. A request costs far more than a few pages do.

use std::collections::BTreeSet;
use std::mem::offset_of;
use std::ops::Range;

use tinpack_core::raw::{Header, Section, SectionEntry, ZoneEntry};
use zerocopy::FromBytes;

use super::pages::{PAGE, PageCache, pages_of};

/// What is fetched round a missing byte while the first query looks for its zone.
const FIRST_BLOCK: u64 = 16 << 10;
/// The same for later queries, which show that more are likely to come.
const LATER_BLOCK: u64 = 64 << 10;
/// What is fetched with the root of the split tree. Each walk that ends in it saves a request.
const TREE_TOP: u64 = 64 << 10;
/// A mesh's whole index is fetched by the second query that needs it, if it is no longer than this.
const WHOLE_INDEX: u64 = 4 << 20;
/// No more of a zone is fetched at once. Only one with hundreds of columns is longer.
const MOST_OF_A_ZONE: u64 = 1 << 20;
/// Runs of missing pages are joined across this many pages that nothing needs.
const JOINED_GAP: u64 = 8;
/// The most pages in a request, so that a long run is shared among the connections.
const MOST_PAGES: u64 = 1024;

/// Where the parts of a mesh lie. For any other blob they are empty.
#[derive(Default)]
pub struct Anatomy {
    pub zones: Range<u64>,
    directory: Range<u64>,
    tree: Range<u64>,
    len: u64,
}

impl Anatomy {
    /// Reads the table of sections at the start of a blob of `len` bytes.
    pub fn new(head: &[u8], len: u64) -> Self {
        let Ok((header, table)) = Header::read_from_prefix(head) else { return Self::default() };
        let section = |wanted: Section| {
            let entries =
                table.chunks(size_of::<SectionEntry>()).take(header.sections.get().into());
            let mut entries = entries.filter_map(|entry| SectionEntry::read_from_bytes(entry).ok());
            let entry = entries.find(|entry| entry.id == wanted as u32)?;
            let start = entry.offset.get();
            Some(start.min(len)..start.saturating_add(entry.bytes.get()).min(len))
        };
        match [Section::Zones, Section::Directory, Section::Tree].map(section) {
            [Some(zones), Some(directory), Some(tree)] => Self { zones, directory, tree, len },
            _ => Self { len, ..Self::default() },
        }
    }

    /// The pages to fetch because the byte at `offset` is missing. `is_first` says that no query
    /// has reached its zone yet.
    pub fn pages_for(&self, offset: u64, cache: &PageCache, is_first: bool) -> Range<u64> {
        let index = self.directory.start..self.tree.end;
        let block = if is_first { FIRST_BLOCK } else { LATER_BLOCK };
        let bytes = if self.zones.contains(&offset) {
            self.zone_round(offset, cache)
        } else if !is_first && index.contains(&offset) && index.end - index.start <= WHOLE_INDEX {
            index
        } else if self.tree.contains(&offset) {
            // A walk reads backwards, as a node's children are written before it. Below the root it
            // mostly stays on one page.
            let back = match is_first {
                true if self.tree.end - offset <= PAGE => TREE_TOP,
                true => PAGE,
                false => block,
            };
            (offset + PAGE).saturating_sub(back).max(index.start).min(offset)..offset + 64
        } else {
            offset.saturating_sub(block / 2)..offset + block / 2
        };
        pages_of(&(bytes.start..bytes.end.min(self.len)))
    }

    /// The zone that holds `offset`, as far as the cached parts of the directory tell. A query has
    /// always read its zone's entry, and nearly always the next is on the same page.
    fn zone_round(&self, offset: u64, cache: &PageCache) -> Range<u64> {
        const ENTRY: u64 = size_of::<ZoneEntry>() as u64;
        let first_field = self.directory.start + offset_of!(ZoneEntry, offset) as u64;
        let count = ((self.directory.end - self.directory.start) / ENTRY).max(1);
        let usual = ((self.zones.end - self.zones.start) / count).clamp(PAGE, MOST_OF_A_ZONE / 4);
        let mut start = offset.saturating_sub(2 * usual);
        let mut end = self.zones.end;
        for (number, page) in cache.within(pages_of(&self.directory)) {
            let first = (number * PAGE).saturating_sub(first_field).div_ceil(ENTRY);
            let start_of = |zone: u64| {
                let at = (first_field + zone * ENTRY - number * PAGE) as usize;
                let (stored, _) = u64::read_from_prefix(page.get(at..)?).ok()?;
                Some(self.zones.start.saturating_add(u64::from_le(stored)))
            };
            let last = count.min(first + PAGE / ENTRY).saturating_sub(1).max(first);
            if start_of(last).is_some_and(|zone_start| zone_start <= start) {
                continue;
            }
            match (first..count).map_while(start_of).try_fold(start, |start, zone_start| {
                if zone_start <= offset {
                    Ok(start.max(zone_start))
                } else {
                    Err((start, zone_start))
                }
            }) {
                Ok(latest) => start = latest,
                Err((latest, next)) => {
                    start = latest;
                    end = next.min(end);
                    break;
                }
            }
        }
        let end = if end - offset > 4 * usual { offset + 2 * usual } else { end };
        // A field is loaded as a whole word, which may reach into the next zone.
        start..end + 8
    }
}

/// The requests that fetch `missing` pages.
pub fn requests(missing: &BTreeSet<u64>, cache: &PageCache) -> Vec<Range<u64>> {
    let mut runs: Vec<Range<u64>> = Vec::new();
    for &page in missing {
        match runs.last_mut() {
            Some(run)
                if page - run.end <= JOINED_GAP
                    && page - run.start < MOST_PAGES
                    && (run.end..page).all(|between| !cache.has(between)) =>
            {
                run.end = page + 1;
            }
            _ => runs.push(page..page + 1),
        }
    }
    runs
}
