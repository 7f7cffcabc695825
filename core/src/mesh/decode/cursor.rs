//! The cursor, and how it divides the caller's workspace.
//!
//! ```text
//! loop | [outside] | slot * 2^n
//! slot    Head | coarse points | [fine bits] | keys | [navigation tables]
//! ```
//!
//! The parts in brackets exist only for wide pieces or for navigation. The slots are a
//! direct-mapped cache: each piece has one slot that it can use, so finding it takes no search.

use zerocopy::{FromBytes, IntoBytes};

use super::location::LastTriangle;
use super::piece::{HEAD_WORDS, Head, Piece, halves, whole};
use super::triangles::LANES;
use crate::mesh::format::handle::Spot;
use crate::mesh::format::zone::Zone;
use crate::mesh::format::{INDEX_BITS, flag, key};
use crate::mesh::{Mesh, Tables};
use crate::wire::storage::{Storage, Window};
use crate::{Error, Part, Result, Work};

/// The most pieces that a cursor caches.
const MAX_SLOTS: usize = 1 << 16;

/// The sizes of the parts of a workspace, in words.
#[derive(Clone, Copy)]
pub(crate) struct WorkspaceLayout {
    queue: u16,
    /// Scratch for building corner tables. This and `navigation` are zero if the cursor cannot
    /// navigate.
    outside: u16,
    vertices: u16,
    fine: u16,
    navigation: u16,
    /// One less than the number of slots.
    slot_mask: u16,
}

impl WorkspaceLayout {
    fn new<S: Window>(tables: &Tables<S>, cached_pieces: usize) -> Self {
        let limits = tables.parameters.limits;
        let padding = LANES as u16 - 1;
        let vertices = limits.vertices.get().wrapping_add(padding) & !padding;
        let boundary = limits.boundary.get();
        let queue = limits.queue.get() / 2 + LANES as u16 / 2;
        let tables_words = (limits.faces.get().wrapping_add(vertices).wrapping_mul(3))
            .wrapping_add(boundary.wrapping_mul(4));
        let navigates = u16::from(cached_pieces > 0);
        Self {
            queue,
            outside: queue * navigates,
            vertices,
            fine: if tables.has(flag::WIDE) { vertices } else { 0 },
            navigation: tables_words * navigates,
            slot_mask: (cached_pieces.clamp(1, MAX_SLOTS).next_power_of_two() - 1) as u16,
        }
    }

    #[inline(always)]
    fn scratch(&self) -> usize {
        usize::from(self.queue) + usize::from(self.outside)
    }

    #[inline(always)]
    fn slot(&self) -> usize {
        let vertices = usize::from(self.vertices);
        HEAD_WORDS
            + 2 * vertices
            + vertices / 2
            + usize::from(self.fine)
            + usize::from(self.navigation)
    }

    pub(crate) fn words(&self) -> usize {
        self.slot().wrapping_mul(usize::from(self.slot_mask) + 1).wrapping_add(self.scratch())
    }

    /// The layout with the most slots that fits `workspace`, whose slots are then emptied.
    #[inline(never)]
    fn fitting<S: Window>(tables: &Tables<S>, workspace: &mut [u32]) -> Option<Self> {
        let mut cached_pieces = MAX_SLOTS;
        loop {
            let layout = Self::new(tables, cached_pieces);
            if layout.words() <= workspace.len() {
                layout.empty(workspace);
                return Some(layout);
            }
            cached_pieces = (cached_pieces > 0).then_some(cached_pieces / 2)?;
        }
    }

    #[inline(never)]
    fn empty(&self, workspace: &mut [u32]) {
        for slot in 0..usize::from(self.slot_mask) + 1 {
            let at = slot.wrapping_mul(self.slot()).wrapping_add(self.scratch());
            if let Some(tag) = workspace.get_mut(at..).and_then(<[u32]>::first_chunk_mut) {
                *tag = [0; 2];
            }
        }
    }

    /// The words of the slots before the one that the piece of `spot` would use.
    #[inline(always)]
    fn slots_before<S>(&self, tables: &Tables<S>, spot: Spot) -> usize {
        let per_zone = usize::from(tables.parameters.limits.pieces.get());
        let number =
            (spot.zone() as usize).wrapping_mul(per_zone).wrapping_add(spot.piece() as usize);
        (number & usize::from(self.slot_mask)).wrapping_mul(self.slot())
    }

    /// The slot of `workspace` that the piece of `spot` would use.
    #[inline(always)]
    pub(crate) fn slot_in<'a, S>(
        &self,
        mut workspace: &'a mut [u32],
        tables: &Tables<S>,
        spot: Spot,
    ) -> Result<Slot<'a>> {
        let mut take = |words: usize| workspace.split_off_mut(..words).ok_or(Error::Workspace);
        let queue = as_halfwords(take(self.queue.into())?);
        let outside = take(self.outside.into())?;
        take(self.slots_before(tables, spot))?;
        let head =
            Head::mut_from_bytes(take(HEAD_WORDS)?.as_mut_bytes()).map_err(|_| Error::Workspace)?;
        let coarse = take(2 * usize::from(self.vertices))?.as_chunks_mut().0;
        let fine = take(self.fine.into())?;
        let keys = as_halfwords(take(usize::from(self.vertices / 2))?);
        let navigation = take(self.navigation.into())?;
        Ok(Slot { piece: Piece { head, coarse, fine, keys }, queue, outside, navigation })
    }
}

impl<S: Storage> Mesh<S> {
    /// The length of the workspace for a [`Cursor`] that caches `cached_pieces` pieces, rounded up
    /// to a power of two. Zero asks for the least, which can answer everything about points and
    /// boxes but cannot navigate.
    pub fn workspace_words(&self, cached_pieces: usize) -> usize {
        WorkspaceLayout::new(&self.0, cached_pieces).words()
    }
}

/// A mesh with room to decode its pieces, for locating points and navigating.
///
/// The workspace `W` is an array, a slice or a `Vec` of `u32`. The cursor caches as many pieces as
/// fit in it and remembers the last triangle found, so nearby queries are cheap. Answers never
/// depend on what it holds.
///
/// ```
/// # use tinpack_core::{Cursor, Mesh};
/// # let blob = &include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/pyramid.tin"))[..];
/// let mesh = Mesh::open(blob)?;
/// let mut cursor = Cursor::new(mesh, vec![0; mesh.workspace_words(8)])?;
/// let location = cursor.locate(mesh.point(2.0, 0.5))?.expect("inside the pyramid");
///
/// let mut neighbours = 0;
/// for corner in 0..3 {
///     neighbours += cursor.across(location.face(), corner)?.iter().count();
/// }
/// assert_eq!(neighbours, 2);
/// # Ok::<(), tinpack_core::Error>(())
/// ```
pub struct Cursor<S, W> {
    mesh: Mesh<S>,
    state: State,
    workspace: W,
}

pub(crate) struct State {
    pub(crate) layout: WorkspaceLayout,
    pub(crate) last: LastTriangle,
    pub(crate) work: Work,
    /// Whether a cache of pieces follows the slots in the workspace.
    #[cfg(target_pointer_width = "64")]
    pub(crate) caches: bool,
}

impl<S: Storage, W: AsMut<[u32]>> Cursor<S, W> {
    /// Makes a cursor.
    ///
    /// # Errors
    /// [`Error::Workspace`] if `workspace` is shorter than `mesh.workspace_words(0)`.
    #[inline(always)]
    pub fn new(mesh: Mesh<S>, mut workspace: W) -> Result<Self> {
        let layout =
            WorkspaceLayout::fitting(&mesh.0, workspace.as_mut()).ok_or(Error::Workspace)?;
        Ok(Self {
            mesh,
            state: State {
                layout,
                last: LastTriangle::new(),
                work: Work::default(),
                #[cfg(target_pointer_width = "64")]
                caches: false,
            },
            workspace,
        })
    }

    /// Makes a cursor for many single points. On a 64-bit host, the part of `workspace` beyond
    /// `mesh.workspace_words(0)` keeps pieces in a form that is quick to search. About 4 words a
    /// triangle hold a whole mesh. It cannot navigate, and on other targets it gains nothing.
    ///
    /// ```
    /// # use tinpack_core::{Cursor, Mesh};
    /// # let blob = &include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/pyramid.tin"))[..];
    /// let mesh = Mesh::open(blob)?;
    /// let mut cursor = Cursor::with_cache(mesh, vec![0; mesh.workspace_words(0) + (1 << 16)])?;
    /// assert!(cursor.locate(mesh.point(2.0, 0.5))?.is_some());
    /// # Ok::<(), tinpack_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Workspace`] if `workspace` is shorter than `mesh.workspace_words(0)`.
    pub fn with_cache(mesh: Mesh<S>, mut workspace: W) -> Result<Self> {
        let layout = WorkspaceLayout::new(&mesh.0, 0);
        let (slots, _cache) =
            workspace.as_mut().split_at_mut_checked(layout.words()).ok_or(Error::Workspace)?;
        layout.empty(slots);
        let state = State {
            layout,
            last: LastTriangle::new(),
            work: Work::default(),
            // What was decoded during a failed read would stay in the cache, so only mapped bytes
            // get one.
            #[cfg(target_pointer_width = "64")]
            caches: mesh.0.container.bytes.mapped().is_some()
                && super::cache::Cache(_cache).start(&mesh.0).is_some(),
        };
        Ok(Self { mesh, state, workspace })
    }

    /// The mesh.
    pub fn mesh(&self) -> &Mesh<S> {
        &self.mesh
    }

    /// What the latest [`locate`](Self::locate) took. It never exceeds [`Mesh::worst_case`].
    pub fn last_work(&self) -> Work {
        self.state.work
    }

    /// Runs a public query.
    #[inline(always)]
    pub(crate) fn query<T>(
        &mut self,
        query: impl FnOnce(&mut Reader<'_, S>) -> Result<T>,
    ) -> Result<T> {
        let mut reader = reader(self);
        let result = query(&mut reader);
        reader.end_query(result)
    }
}

/// A cursor's parts, whatever kind of workspace it has.
pub struct Reader<'a, S> {
    /// The mesh.
    pub tables: &'a Tables<S>,
    pub(crate) state: &'a mut State,
    pub(crate) workspace: &'a mut [u32],
}

/// The parts of `cursor`.
#[inline(always)]
pub fn reader<S, W: AsMut<[u32]>>(cursor: &mut Cursor<S, W>) -> Reader<'_, S> {
    Reader {
        tables: &cursor.mesh.0,
        state: &mut cursor.state,
        workspace: cursor.workspace.as_mut(),
    }
}

/// A piece's slot, with the scratch beside it.
pub struct Slot<'a> {
    /// The geometry.
    pub piece: Piece<'a>,
    /// The queue of the peeling loop.
    pub queue: &'a mut [u16],
    pub(crate) outside: &'a mut [u32],
    pub(crate) navigation: &'a mut [u32],
}

/// A slot that holds its piece, only for reading. It is quicker to find than a [`Slot`], because
/// its parts are not cut to length.
#[derive(Clone, Copy)]
pub(crate) struct SlotView<'a> {
    pub(crate) head: &'a Head,
    words: &'a [u32],
    /// Where the keys and the navigation tables start.
    keys: usize,
    navigation: usize,
}

impl SlotView<'_> {
    #[inline(always)]
    fn get<const N: usize>(&self, at: usize) -> Option<[u32; N]> {
        self.words.get(at..at.wrapping_add(N))?.try_into().ok()
    }

    #[inline(always)]
    pub(crate) fn coarse(&self, vertex: u16) -> Option<[u32; 2]> {
        self.get(HEAD_WORDS + 2 * usize::from(vertex))
    }

    #[inline(always)]
    pub(crate) fn key(&self, vertex: u16) -> Option<u16> {
        let [both] = self.get(self.keys.wrapping_add(usize::from(vertex / 2)))?;
        let first = (vertex & 1 == 0) == cfg!(target_endian = "little");
        Some((both >> if first { 0 } else { 16 }) as u16)
    }

    /// Words of the navigation tables.
    #[inline(always)]
    pub(crate) fn table<const N: usize>(&self, at: u32) -> Option<[u32; N]> {
        self.get(self.navigation.wrapping_add(at as usize))
    }
}

#[inline(always)]
pub(crate) fn as_halfwords(words: &mut [u32]) -> &mut [u16] {
    <[u16]>::mut_from_bytes(words.as_mut_bytes()).unwrap_or_default()
}

#[inline(always)]
fn tag(spot: Spot) -> u64 {
    (spot.0 >> INDEX_BITS) + 1
}

impl Slot<'_> {
    /// Whether it holds the piece of `spot`.
    #[inline(always)]
    pub(crate) fn holds(&self, spot: Spot) -> bool {
        whole(self.piece.head.tag) == tag(spot)
    }

    /// Decodes piece `number` of `zone` into the slot, unless it is there already.
    #[inline(always)]
    pub(crate) fn filled<S: Window>(
        mut self,
        tables: &Tables<S>,
        zone: &Zone<S>,
        number: u32,
    ) -> Result<Self> {
        let spot = Spot::new(zone.number, key(number, 0));
        if !self.holds(spot) {
            if number >= zone.pieces() {
                return Err(Error::OutOfRange);
            }
            self.piece.head.tag = [0; 2];
            self.piece.load(tables, zone, number, self.queue).ok_or(Error::Corrupt(Part::Zone))?;
            self.piece.head.tag = halves(tag(spot));
        }
        Ok(self)
    }
}

impl<S: Window> Reader<'_, S> {
    /// Ends a public query. What was decoded before a failure may be wrong, so it is dropped.
    #[inline(always)]
    pub(crate) fn end_query<T>(&mut self, result: Result<T>) -> Result<T> {
        let result = self.tables.check_reads(result);
        if result.is_err() {
            self.state.last.forget();
            self.state.layout.empty(self.workspace);
        }
        result
    }

    /// The slot that the piece of `spot` would use, whatever it holds now.
    #[inline(always)]
    pub(crate) fn slot(&mut self, spot: Spot) -> Result<Slot<'_>> {
        self.state.layout.slot_in(self.workspace, self.tables, spot)
    }

    /// The slot of `spot`, if it holds that piece.
    #[inline(always)]
    pub(crate) fn peek(&self, spot: Spot) -> Option<SlotView<'_>> {
        let layout = &self.state.layout;
        let start = layout.slots_before(self.tables, spot).wrapping_add(layout.scratch());
        let words = self.workspace.get(start..)?;
        let head = Head::ref_from_bytes(words.first_chunk::<HEAD_WORDS>()?.as_bytes()).ok()?;
        let keys = HEAD_WORDS + 2 * usize::from(layout.vertices) + usize::from(layout.fine);
        let navigation = keys + usize::from(layout.vertices / 2);
        (whole(head.tag) == tag(spot)).then_some(SlotView { head, words, keys, navigation })
    }

    /// A piece of an opened zone, decoded unless its slot still holds it.
    #[inline(always)]
    pub fn piece(&mut self, zone: &Zone<S>, number: u32) -> Result<Slot<'_>> {
        let tables = self.tables;
        self.slot(Spot::new(zone.number, key(number, 0)))?.filled(tables, zone, number)
    }
}
