//! Stage 5: decide what all chunks must agree on: whether the mesh is a height field or a surface,
//! the grids, and the catalog.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use tinpack_core::Kind;
use tinpack_core::raw::{MAX_PHRASE_BITS, Scale, Xy, area, width};

use super::Job;
use super::ingest::{Ingested, InputStats};
use super::join::Joined;
use super::lay_out::lay_out;
use super::lonlat::Circle;
use super::rounds::Staged;
use crate::layouts::pieces::chunk::Loaded;
use crate::layouts::pieces::encode::catalog::{Catalog, Shape};
use crate::model::provenance::Provenance;
use crate::support::geometry::MAX_LONGITUDE;
use crate::support::geometry::{bounds_of, boxes_meet, counter_clockwise, edges, scramble};
use crate::support::lattice::{Lattice, plain_step};
use crate::support::scale::{Quantiser, Spread, Step};
use crate::{Error, Profile, Result, Rounding};

/// The chunks that the kind and the catalog are judged by.
const SAMPLED_CHUNKS: u64 = 3;
/// The triangles of a chunk that are checked for lying over or under another.
const SAMPLED_FACES: u64 = 64;
/// Up to this piece size every shape goes in the catalog.
const TINY_PIECE: usize = 13;
/// The most distinct shapes that are counted.
const COUNTED_SHAPES: usize = 1 << 17;

/// A grid, and the values that it is for.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Grid<T> {
    /// The values.
    pub spreads: T,
    step: Step,
    /// The cells of a raster, which then take the place of the step.
    cells: Option<Lattice>,
    /// The values are degrees, and the step divides 360.
    degrees: bool,
    /// Every value lies on it.
    pub exact: bool,
}

impl Grid<[Spread; 2]> {
    /// The quantisers of x and y.
    pub fn quantisers(&self) -> [Quantiser; 2] {
        match self.cells {
            Some(cells) => cells.quantisers(),
            None => Quantiser::reaching(&self.spreads, self.step, reach(self.degrees)),
        }
    }

    /// The spacing along x.
    pub fn spacing(&self) -> f64 {
        self.cells.map_or(self.step.value(), |cells| cells.quantisers()[0].fine.step())
    }

    /// The steps in 360 degrees, if x is a longitude.
    fn turn(&self) -> Option<i64> {
        self.cells.map_or(self.step.in_a_turn(), |cells| cells.in_a_turn()).filter(|_| self.degrees)
    }

    /// The source's greatest x and y, in steps.
    fn extent(&self) -> [u64; 2] {
        let grid = self.quantisers();
        [0, 1].map(|axis| {
            if self.spreads[axis].max.is_finite() {
                grid[axis].snap(self.spreads[axis].max)
            } else {
                0
            }
        })
    }

    /// The powers of ten above the step that leave the mesh at least ten steps across.
    pub fn coarser_steps(&self) -> impl Iterator<Item = f64> {
        let step = self.spacing();
        let across = self.extent()[0].max(self.extent()[1]) as f64 * step;
        Step::powers_of_ten()
            .map(Step::value)
            .filter(move |&coarser| coarser > step && 10.0 * coarser <= across)
    }
}

/// A column of the blob.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Column {
    /// Its name.
    pub name: String,
    /// Whether it is on faces.
    pub on_faces: bool,
    /// Its place among the values of a row.
    pub slot: usize,
    /// Its grid.
    pub grid: Grid<[Spread; 1]>,
}

impl Column {
    /// Its quantiser.
    pub fn quantiser(&self) -> Quantiser {
        Quantiser::for_each(&self.grid.spreads, self.grid.step)[0]
    }
}

/// The stage's manifest.
#[derive(Debug, Serialize, Deserialize)]
pub struct Plan {
    /// Whether the mesh is a surface. Its first column is then `z`.
    pub surface: bool,
    /// The grid of x and y.
    pub grid: Grid<[Spread; 2]>,
    /// How the blob has x, if that is a longitude.
    pub circle: Option<Circle>,
    /// The vertex columns, then the face columns.
    pub columns: Vec<Column>,
    /// The catalog.
    pub catalog: Catalog,
    /// The coordinate reference system.
    pub crs: Option<String>,
    /// How the positions and heights came about.
    pub provenance: Provenance,
}

impl Plan {
    /// The blob's kind.
    pub fn kind(&self) -> Kind {
        if self.surface { Kind::Surface } else { Kind::HeightField }
    }

    /// The blob's scales of x and y.
    pub fn scales(&self) -> [Scale; 2] {
        let [mut x, y] = self.grid.quantisers().map(|grid| grid.fine);
        x.origin += self.circle.map_or(0, |circle| circle.start);
        [x, y]
    }

    /// The blob's greatest x and y, in steps.
    pub fn extent(&self) -> [u64; 2] {
        let [x, y] = self.grid.extent();
        [self.circle.map_or(x, |circle| circle.extent as u64), y]
    }

    /// The width of a coordinate.
    pub fn coordinate_bits(&self) -> u32 {
        width(self.extent()[0] | self.extent()[1])
    }

    /// The ratio of a step of z to a step of x and y.
    pub fn rise(&self) -> f64 {
        self.columns.first().map_or(1.0, |z| z.grid.step.value() / self.grid.spacing())
    }

    /// The rounding of x and y and of each column, given their displacements in that order.
    pub fn rounding(&self, displacements: &[f64]) -> (Rounding, Vec<(String, Rounding)>) {
        let rounding =
            |step: f64, at: usize| Rounding { step, largest_displacement: displacements[at] };
        let columns = self
            .columns
            .iter()
            .zip(1..)
            .map(|(column, at)| (column.name.clone(), rounding(column.grid.step.value(), at)));
        (rounding(self.grid.spacing(), 0), columns.collect())
    }
}

/// The grid that was asked for, or else the exact one, or else the coarsest that is fine enough.
fn grid<const N: usize>(
    what: &str,
    spreads: [Spread; N],
    asked: Option<f64>,
) -> Result<Grid<[Spread; N]>> {
    let exact = Step::exact(&spreads);
    let step = Step::choose(what, &spreads, asked)?;
    Ok(Grid { spreads, step, cells: None, degrees: false, exact: Some(step) == exact })
}

/// How far from zero a query may have to be resolved, beyond the mesh itself.
fn reach(degrees: bool) -> f64 {
    if degrees { MAX_LONGITUDE } else { 0.0 }
}

/// The grid that has a step for each cell of a raster, if the vertices are the middles of those.
fn grid_of_cells(about: &InputStats, degrees: bool) -> Option<Grid<[Spread; 2]>> {
    let (spreads, Provenance { cells, misses, .. }) = (about.positions, about.provenance);
    let plain = plain_step(cells?).filter(|step| misses == [0.0; 2] && step.fits(&spreads));
    let lattice =
        Lattice::new(cells?, &spreads, misses, reach(degrees)).filter(|_| plain.is_none());
    let step = plain.or(lattice.and(Step::new(1.0)))?;
    let grid = Grid { spreads, step, cells: lattice, degrees, exact: true };
    (!degrees || grid.turn().is_some()).then_some(grid)
}

/// The grid of x and y. That of degrees has a whole number of steps in a turn.
fn grid_of_positions(job: &Job<'_>, about: &InputStats) -> Result<Grid<[Spread; 2]>> {
    if let (None, Some(grid)) = (job.recipe.precision, grid_of_cells(about, job.recipe.lonlat)) {
        return Ok(grid);
    }
    let found = grid("x and y", about.positions, job.recipe.precision)?;
    if !job.recipe.lonlat {
        return Ok(found);
    }
    let step = if job.recipe.precision.is_some() { found.step } else { found.step.for_degrees() };
    if step.in_a_turn().is_none() {
        return Err(Error::Options(format!(
            "a precision of {} does not divide 360 degrees or has digits below 1e-12; with --lonlat \
             use one such as 1e-6",
            step.value()
        )));
    }
    let exact = found.exact && step.value() <= found.step.value();
    Ok(Grid { step, degrees: true, exact, ..found })
}

fn columns(job: &Job<'_>, about: &InputStats, surface: bool) -> Result<Vec<Column>> {
    let on_vertices =
        about.vertex_columns.iter().enumerate().map(|(slot, column)| (column, slot, false));
    let all = on_vertices
        .chain(about.face_columns.iter().enumerate().map(|(slot, column)| (column, slot, true)));
    let planned =
        all.filter(|(column, ..)| column.wanted || surface).map(|(column, slot, on_faces)| {
            let asked = job
                .recipe
                .column_precision
                .iter()
                .rfind(|(name, _)| *name == column.name)
                .map(|(_, step)| *step);
            let rounded = about.provenance.height_step.filter(|_| column.name == "z");
            let asked = asked.or(rounded);
            let grid = grid(&format!("the column {:?}", column.name), [column.spread], asked)?;
            Ok(Column { name: column.name.clone(), on_faces, slot, grid })
        });
    planned.collect()
}

/// The height of `face` over a point given in thirds of a step, if the face covers the point.
fn height_at(loaded: &Loaded, points: &[Xy], face: [u32; 3], thirds: Xy) -> Option<f64> {
    let corners = face.map(|vertex| points[vertex as usize].map(|steps| 3 * steps));
    let covers =
        edges(counter_clockwise(corners)?).iter().all(|&[from, to]| area(from, to, thirds) >= 0);
    let shares = edges(corners).map(|[from, to]| area(from, to, thirds) as f64);
    let weighted = (0..3).map(|edge| shares[edge] * loaded.value(face[(edge + 2) % 3], 0));
    covers.then(|| weighted.sum::<f64>() / shares.iter().sum::<f64>())
}

/// Samples the triangles of a chunk. Returns how many have another part of the mesh above or below
/// them, and how many were tested. Vertical triangles are skipped.
fn layered(loaded: &Loaded, points: &[Xy], tolerance: f64) -> [u64; 2] {
    let corners = |face: [u32; 3]| face.map(|vertex| points[vertex as usize]);
    let boxes: Vec<_> = loaded.triangles.iter().map(|&face| bounds_of(corners(face))).collect();
    let blocks: Vec<_> =
        boxes.chunks(64).map(|block| bounds_of(block.as_flattened().iter().copied())).collect();
    let count = boxes.len() as u64;
    let mut found = [0; 2];
    for draw in 0..count.min(SAMPLED_FACES) {
        let face = loaded.triangles
            [if count <= SAMPLED_FACES { draw } else { scramble(draw) % count } as usize];
        let [a, b, c] = corners(face);
        let thirds = [0, 1].map(|axis| a[axis] + b[axis] + c[axis]);
        let Some(own) = height_at(loaded, points, face, thirds) else { continue };
        let spot = [thirds.map(|at| at / 3); 2];
        let near = blocks.iter().enumerate().filter(|(_, block)| boxes_meet(block, &spot));
        let mut others =
            near.flat_map(|(block, _)| loaded.triangles.iter().skip(64 * block).take(64));
        let apart = |other: &[u32; 3]| {
            height_at(loaded, points, *other, thirds).is_some_and(|z| (z - own).abs() > tolerance)
        };
        found = [found[0] + u64::from(others.any(apart)), found[1] + 1];
    }
    found
}

/// A mesh is a surface if most of it lies over or under some other part of it, or is vertical.
fn is_surface(
    job: &Job<'_>,
    about: &InputStats,
    joined: &Joined,
    grid: &Grid<[Spread; 2]>,
) -> Staged<bool> {
    let Some(z) = about
        .vertex_columns
        .first()
        .map(|z| z.spread)
        .filter(|z| about.in_space() && z.min < z.max)
    else {
        return Ok(false);
    };
    let tolerance = 1e-9 * z.max.max(-z.min);
    let mut covered = 0;
    let mut seen = 0;
    job.for_each_chunk(
        ("sampling", "sample"),
        joined.sampled_chunks(SAMPLED_CHUNKS),
        |number| {
            let loaded =
                Loaded::new(job.store, &joined.chunk(job.store, number)?, &joined.vertices)?;
            Ok(layered(&loaded, &loaded.snapped(&grid.quantisers()), tolerance))
        },
        |found| (covered, seen) = (covered + found[0], seen + found[1]),
    )?;
    Ok(2 * covered > seen || (seen == 0 && joined.faces > 1))
}

/// Of the grids that are fine enough, the coarsest that flips or collapses the fewest triangles.
fn refine(job: &Job<'_>, joined: &Joined, grid: Grid<[Spread; 2]>) -> Staged<Grid<[Spread; 2]>> {
    let with_step =
        |step: Step| Grid { step: if grid.degrees { step.for_degrees() } else { step }, ..grid };
    let grids = Step::inexact(&grid.spreads).into_iter().map(with_step);
    let mut best = (u64::MAX, grid);
    for (nth, grid) in grids.enumerate() {
        let name = format!("grid-{nth}");
        let damage = |number| {
            let loaded =
                Loaded::new(job.store, &joined.chunk(job.store, number)?, &joined.vertices)?;
            Ok(loaded.damaged_at(&loaded.snapped(&grid.quantisers())).count() as u64)
        };
        let damaged = job.stage_within(&name, || {
            let stage = ("choosing the grid", &name[..]);
            let mut damaged = 0;
            job.for_each_chunk(stage, joined.all_chunks(), damage, |count| damaged += count)?;
            Ok(damaged)
        })?;
        best = if damaged < best.0 { (damaged, grid) } else { best };
        if damaged == 0 {
            break;
        }
    }
    Ok(best.1)
}

fn catalog(job: &Job<'_>, joined: &Joined, plan: &Plan) -> Staged<Catalog> {
    let sizing = job.recipe.sizing(joined.faces);
    let every_shape = sizing.most <= TINY_PIECE;
    let chunks = joined.sampled_chunks(if every_shape {
        u64::MAX
    } else {
        (joined.chunks / 8).clamp(1, SAMPLED_CHUNKS)
    });
    let scale = joined.chunks as f64 / chunks.0 as f64;
    let mut counts = HashMap::<Shape, u64>::new();
    let keep = !every_shape && job.can_keep(chunks.0);
    let shapes = |number: u64| {
        let ((shapes, zones), chunk) = lay_out(job, plan, joined, number, |_, zones| {
            let mut shapes = Vec::new();
            let mut kept = Vec::new();
            while let Some(zone) = zones.next().transpose()? {
                shapes.extend(zone.pieces.iter().map(|piece| piece.shape.clone()));
                kept.extend(keep.then_some(zone));
            }
            Ok((shapes, kept))
        })?;
        if keep {
            job.kept.put(number, chunk, zones);
        }
        Ok(shapes)
    };
    job.for_each_chunk(("fitting the catalog", "catalog"), chunks, shapes, |shapes| {
        for shape in shapes {
            if counts.len() < COUNTED_SHAPES || counts.contains_key(&shape) {
                *counts.entry(shape).or_default() += 1;
            }
        }
    })?;
    // The table of phrases is read on every query, so it stays small unless size matters most. A
    // microcontroller spends less on a few long phrases than on many short ones.
    let narrowest = if job.recipe.profile == Profile::Chip { 8 } else { 0 };
    let widest = if sizing.most > 256 { MAX_PHRASE_BITS } else { 10 };
    Ok(Catalog::fit(counts, scale, every_shape, narrowest..=widest))
}

/// Runs the stage.
pub fn run(job: &Job<'_>, input: &Ingested, joined: &Joined) -> Staged<Plan> {
    let about = &input.about;
    let mut grid = grid_of_positions(job, about)?;
    let surface = !grid.degrees && is_surface(job, about, joined, &grid)?;
    if surface {
        job.recipe.refuse_index("a surface, in which no point can be located")?;
    }
    if !(grid.exact || surface || job.recipe.precision.is_some()) {
        grid = refine(job, joined, grid)?;
    }
    let turn = grid.turn();
    let circle = |turn| Circle::new(job, joined, grid.quantisers(), turn, grid.extent()[1]);
    let circle = turn.map(circle).transpose()?;
    let empty = Catalog::fit(HashMap::new(), 1.0, false, 0..=0);
    let mut plan = Plan {
        surface,
        grid,
        circle,
        columns: columns(job, about, surface)?,
        catalog: empty,
        crs: about.crs.name.clone(),
        provenance: about.provenance,
    };
    plan.catalog = catalog(job, joined, &plan)?;
    Ok(plan)
}
