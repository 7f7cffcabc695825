//! Searching all the points of a cloud, which are in files, in bounded memory.
//!
//! The points are in the order of a Hilbert curve. A run of them is a *cell*, which one task works
//! on, and a shorter run is a *page*, which a search loads. A tree over the cells is in memory, and
//! those over pages and within a page are made when they are needed.

mod probes;
mod tree;

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use serde::{Deserialize, Serialize};
use tinpack_core::raw::Xy;

use self::tree::Probe;
pub use self::tree::{Extent, Tree};
use super::{Ground, height, position};
use crate::Result;
use crate::support::spill::{FlatReader, RowTable};

const PAGE: usize = 512;
/// The points in a leaf of a page's tree.
const LEAF: usize = 8;
/// The most pages that a search holds on to, and the most trees over pages.
const CACHED: [usize; 2] = [192, 32];

/// A point of the cloud.
#[derive(Clone, Copy)]
pub struct Site {
    /// On a plane that closes round the globe, this may be whole turns from where it is stored.
    pub at: Xy,
    pub z: f64,
    /// Its place among the points of all the cells.
    pub rank: u64,
}

/// A run of points that fits in memory.
#[derive(Clone, Serialize, Deserialize)]
pub struct Cell {
    /// A flat table of vertex rows, and which of them are this cell's.
    pub table: RowTable,
    pub rows: Range<u64>,
    /// The file of its pages' extents.
    pub pages: String,
    extent: Extent,
}

impl Cell {
    /// Indexes some rows of `table`, in the file `pages`.
    pub fn new(
        ground: &Ground<'_>,
        table: RowTable,
        rows: Range<u64>,
        pages: String,
    ) -> Result<Self> {
        let mut reader = FlatReader::new(ground.store, &table)?;
        let mut extents = Vec::new();
        for first in rows.clone().step_by(PAGE) {
            let sites = load(ground, &mut reader, first..rows.end.min(first + PAGE as u64), 0)?;
            extents.push(extent_of(&sites));
        }
        ground.store.write_record(&pages, &extents)?;
        Ok(Self { table, rows, pages, extent: Extent::of_parts(&extents) })
    }

    pub fn len(&self) -> u64 {
        self.rows.end - self.rows.start
    }

    /// Its points, with ranks from `first`.
    pub fn sites(&self, ground: &Ground<'_>, first: u64) -> Result<Vec<Site>> {
        load(ground, &mut FlatReader::new(ground.store, &self.table)?, self.rows.clone(), first)
    }
}

fn extent_of(sites: &[Site]) -> Extent {
    Extent::of_points(sites.iter().map(|site| site.at))
}

fn load(
    ground: &Ground<'_>,
    reader: &mut FlatReader,
    rows: Range<u64>,
    first: u64,
) -> Result<Vec<Site>> {
    let mut sites = Vec::with_capacity((rows.end - rows.start) as usize);
    for (row, rank) in rows.zip(first..) {
        let row = reader.get(row)?;
        sites.push(Site { at: ground.plane.place(position(row)), z: height(row), rank });
    }
    Ok(sites)
}

/// All the cells of a cloud.
pub struct Index<'a> {
    pub ground: &'a Ground<'a>,
    pub cells: &'a [Cell],
    /// The first rank of each.
    firsts: Vec<u64>,
    tree: Tree,
}

impl<'a> Index<'a> {
    pub fn new(ground: &'a Ground<'a>, cells: &'a [Cell]) -> Self {
        let first = |next: &mut u64, cell: &Cell| Some(std::mem::replace(next, *next + cell.len()));
        let tree = Tree::new(cells.iter().map(|cell| cell.extent).collect());
        Self { ground, cells, firsts: cells.iter().scan(0, first).collect(), tree }
    }

    pub fn first_rank(&self, cell: usize) -> u64 {
        self.firsts[cell]
    }

    pub fn sites(&self, cell: usize) -> Result<Vec<Site>> {
        self.cells[cell].sites(self.ground, self.firsts[cell])
    }
}

/// A [`Probe`] for points.
trait Finder: Probe {
    fn offer(&mut self, site: Site);
}

/// One thread's searches of an [`Index`].
pub struct Search<'a> {
    pub index: &'a Index<'a>,
    trees: HashMap<usize, Rc<Tree>>,
    pages: HashMap<[usize; 2], (Vec<Site>, Tree)>,
}

impl<'a> Search<'a> {
    pub fn new(index: &'a Index<'a>) -> Self {
        Self { index, trees: HashMap::new(), pages: HashMap::new() }
    }

    fn tree(&mut self, cell: usize) -> Result<Rc<Tree>> {
        if !self.trees.contains_key(&cell) {
            if self.trees.len() == CACHED[1] {
                self.trees.clear();
            }
            let extents = self.index.ground.store.read_record(&self.index.cells[cell].pages)?;
            self.trees.insert(cell, Rc::new(Tree::new(extents)));
        }
        Ok(Rc::clone(&self.trees[&cell]))
    }

    fn page(&mut self, key @ [number, page]: [usize; 2]) -> Result<&(Vec<Site>, Tree)> {
        if !self.pages.contains_key(&key) {
            if self.pages.len() == CACHED[0] {
                self.pages.clear();
            }
            let Index { ground, cells, firsts, .. } = self.index;
            let (cell, before) = (&cells[number], (page * PAGE) as u64);
            let start = cell.rows.start + before;
            let rows = start..cell.rows.end.min(start + PAGE as u64);
            let mut reader = FlatReader::new(ground.store, &cell.table)?;
            let sites = load(ground, &mut reader, rows, firsts[number] + before)?;
            let tree = Tree::new(sites.chunks(LEAF).map(extent_of).collect());
            self.pages.insert(key, (sites, tree));
        }
        Ok(&self.pages[&key])
    }

    /// Offers `finder` the points that it may want, except those of the cell `own`.
    fn run<F: Finder>(&mut self, finder: &mut F, own: Option<usize>) -> Result<()> {
        let index = self.index;
        for shift in index.ground.plane.shifts(finder.focus()) {
            index.tree.search(finder, shift, &mut |finder, cell| {
                if shift == 0 && own == Some(cell) {
                    return Ok(());
                }
                self.tree(cell)?.search(finder, shift, &mut |finder, page| {
                    let (sites, leaves) = self.page([cell, page])?;
                    leaves.search(finder, shift, &mut |finder, leaf| {
                        for site in sites[leaf * LEAF..].iter().take(LEAF) {
                            finder.offer(Site { at: [site.at[0] + shift, site.at[1]], ..*site });
                        }
                        Ok(())
                    })
                })
            })?;
        }
        Ok(())
    }
}
