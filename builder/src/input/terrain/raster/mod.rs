//! Makes one mesh of any number of rasters, a tile at a time.
//!
//! ```text
//! reader -> spool -> mosaics -> tiles and stitches, on every thread -> patches -> sink
//! ```
//!
//! Spools and patches are temporary files, so memory does not grow with the rasters.

mod cells;
mod frame;
mod globe;
mod heights;
mod lattice;
mod mosaic;
mod spool;
mod stitch;
mod thin;
mod tile;
mod tiling;

use serde::{Deserialize, Serialize};

pub use self::cells::{Cells, Sheet};
pub use self::frame::{Frame, Ruler};
use self::mosaic::Mosaic;
pub use self::spool::Spool;
use self::stitch::Stitches;
use self::thin::Allowance;
use self::tile::Tile;
use self::tiling::Tiling;
use crate::model::crew::Crew;
use crate::support::scale::{Spread, Step};
use crate::support::spill::Store;
use crate::{Layout, Result, Schema, Sink};

/// Up to this many cells are pruned four times. More are pruned once, which gains most of that.
const FEW_CELLS: u64 = 1 << 24;
/// Tiles with at most this many vertices spend too many on their sides, and are made larger.
const SPARSE: u64 = 800;

/// Part of the mesh, by source ids. Its triangles may use the vertices of other patches.
#[derive(Default, Serialize, Deserialize)]
struct Patch {
    vertices: Vec<(u64, f64)>,
    triangles: Vec<[u64; 3]>,
}

/// How the rasters lie, and what is asked of their mesh.
#[derive(Serialize, Deserialize)]
struct Plan {
    mosaics: Vec<Mosaic>,
    stitches: Stitches,
    cells: Option<[[f64; 3]; 2]>,
    limit: Allowance,
    /// The error of the blob, if it is thinned.
    max_error: Option<f64>,
}

impl Plan {
    fn new(crew: &impl Crew, spools: &[Spool], max_error: Option<f64>) -> Result<Self> {
        let (recipe, store) = (&crew.builder().recipe, crew.store());
        let mut mosaics = Mosaic::gather(spools, recipe.lonlat)?;
        let stitches = Stitches::new(&mut mosaics, spools, recipe.lonlat)?;
        mosaics.iter_mut().try_fold(0, |id, mosaic| mosaic.settle(spools, recipe.lonlat, id))?;
        stitches.pin(&mut mosaics);
        let mut heights = Spread::default();
        spools.iter().for_each(|spool| heights.merge(&spool.heights));
        for mosaic in mosaics.iter_mut().filter(|mosaic| mosaic.belt.is_some()) {
            let caps = globe::caps(mosaic, spools, store)?;
            mosaic.belt.iter_mut().for_each(|belt| belt.caps = caps);
        }
        let cells = lattice::common(&mosaics, recipe.lonlat);
        let exact =
            cells.is_some() && recipe.layout == Layout::Pieces && recipe.precision.is_none();
        let allowed = max_error.map(|error| heights::allow(error, heights, recipe, exact));
        let limit = allowed.map_or(Allowance { error: 0.0, step: 0.0 }, |allowed| allowed.0);
        // A mean has digits that the cells have not.
        let step = if limit.step > 0.0 {
            Some(limit.step)
        } else {
            Step::exact(&[heights]).map(Step::value)
        };
        for cap in
            mosaics.iter_mut().flat_map(|it| &mut it.belt).flat_map(|it| &mut it.caps).flatten()
        {
            cap.z = decimals(step.unwrap_or(0.0))(cap.z);
        }
        if max_error.is_none() {
            let count: u64 = spools.iter().map(|spool| spool.count).sum();
            let needed = count.saturating_mul(spool::UNTHINNED_BYTES);
            store.check_space(&spools[0].name, &format!("{count} cells"), needed, 0)?;
        }
        Ok(Self { mosaics, stitches, cells, limit, max_error: allowed.map(|allowed| allowed.1) })
    }
}

/// Makes the function that gives the decimal nearest to a height among the multiples of `step`.
fn decimals(step: f64) -> impl Fn(f64) -> f64 {
    let ruler = Ruler::new(step, 0.0);
    move |z| if step == 0.0 { z } else { ruler.at((z / step).round()) }
}

/// The patches of one way to cut the rasters.
#[derive(Serialize, Deserialize)]
struct Patches {
    /// What their files' names start with.
    name: String,
    count: u64,
    vertices: u64,
    triangles: u64,
    /// The most vertices in one.
    most: u64,
}

impl Patches {
    fn new<C: Crew>(
        crew: &C,
        name: String,
        (plan, spools): (&Plan, &[Spool]),
        side: i64,
    ) -> Result<Self, C::Halt> {
        let (store, lonlat) = (crew.store(), crew.builder().recipe.lonlat);
        let tiling = Tiling::new(&plan.mosaics, spools, side, lonlat);
        let rounds = if spools.iter().map(|it| it.count).sum::<u64>() <= FEW_CELLS { 4 } else { 1 };
        let patch = |nth: u64| match nth.checked_sub(tiling.len()) {
            Some(nth) => plan.stitches.patch(nth, &plan.mosaics, spools, store),
            None => {
                let (mosaic, cells) = tiling.get(nth);
                let tile = Tile::read(&plan.mosaics[mosaic], cells, spools, store)?;
                Ok(plan
                    .max_error
                    .map_or_else(|| tile.whole(plan.limit), |_| tile.thinned(plan.limit, rounds)))
            }
        };
        let count = tiling.len() + plan.stitches.len();
        let stage = if plan.max_error.is_some() { "thinning" } else { "triangulating" };
        let counts = crew.each((stage, &name), count, |nth| {
            let patch = patch(nth)?;
            store.write_record(&format!("{name}.{nth}"), &patch)?;
            Ok([patch.vertices.len() as u32, patch.triangles.len() as u32])
        })?;
        let all = |which: usize| counts.iter().map(move |counts| u64::from(counts[which]));
        let (vertices, triangles, most) = (all(0).sum(), all(1).sum(), all(0).max().unwrap_or(0));
        Ok(Self { name, count, vertices, triangles, most })
    }

    fn files(&self) -> impl Iterator<Item = String> {
        (0..self.count).map(|nth| format!("{}.{nth}", self.name))
    }
}

/// The mesh of some rasters, in temporary files.
pub struct Terrain {
    pub spools: Vec<Spool>,
    plan: Plan,
    /// The last of these is the mesh.
    attempts: Vec<Patches>,
}

impl Terrain {
    /// Meshes the `spools`, and deletes them. The names of its stages and files start with `name`.
    pub fn new<C: Crew>(
        crew: &C,
        name: &str,
        spools: Vec<Spool>,
        max_error: Option<f64>,
    ) -> Result<Self, C::Halt> {
        let no_mesh = || {
            let remedy = "check the raster's size and its nodata value";
            spools[spools.len() - 1].error("no three cells with data adjoin", remedy).into()
        };
        if spools.iter().all(|spool| spool.count == 0) {
            return Err(no_mesh());
        }
        let plan =
            crew.stage(&format!("{name}.plan"), &[], || Ok(Plan::new(crew, &spools, max_error)?))?;
        let files = Vec::from_iter(spools.iter().map(|spool| spool.file.as_str()));
        let attempts = crew.stage(&format!("{name}.patches"), &files, || {
            // A tile of 512 squares each way fits a chunk's memory even if every cell is a vertex,
            // and one of 1,800 does if few are.
            let side = (2 * crew.builder().recipe.chunk_faces).isqrt() as i64;
            let patches =
                |side: i64| Patches::new(crew, format!("{name}.{side}"), (&plan, &spools), side);
            let first = patches(side)?;
            let is_sparse = max_error.is_some() && first.count > 1 && first.most <= SPARSE;
            let second = is_sparse.then(|| patches(side * 225 / 64)).transpose()?;
            Ok(Vec::from_iter([first].into_iter().chain(second)))
        })?;
        match attempts.iter().all(|patches| patches.triangles > 0) {
            true => Ok(Self { spools, plan, attempts }),
            false => Err(no_mesh()),
        }
    }

    fn patches(&self) -> &Patches {
        &self.attempts[self.attempts.len() - 1]
    }

    /// Adds what it knows of the mesh to a schema.
    pub fn describe(&self, schema: Schema) -> Schema {
        let (&Plan { cells, limit, max_error, .. }, patches) = (&self.plan, self.patches());
        let announced = Some((patches.vertices, patches.triangles));
        let height_step = Some(limit.step).filter(|&step| step > 0.0);
        Schema { cells, max_error, height_step, announced, ..schema }
    }

    /// Sends the mesh to a sink that has begun.
    pub fn send(&self, store: &Store, sink: &mut dyn Sink) -> Result<()> {
        let (mosaics, height) = (&self.plan.mosaics, decimals(self.plan.limit.step));
        let mut faces = 0..;
        for file in self.patches().files() {
            let Patch { vertices, triangles } = store.read_record(&file)?;
            if let Some(&(first, _)) = vertices.first() {
                let place =
                    mosaics[mosaics.partition_point(|it| it.first_id <= first) - 1].placer();
                vertices
                    .into_iter()
                    .try_for_each(|(id, z)| sink.vertex(id, place(id), &[height(z)]))?;
            }
            triangles
                .iter()
                .zip(&mut faces)
                .try_for_each(|(corners, id)| sink.face(id, corners, &[]))?;
        }
        Ok(())
    }

    /// Deletes its files.
    pub fn clear(&self, store: &Store) {
        self.attempts.iter().flat_map(Patches::files).for_each(|file| store.remove(&file));
    }
}
