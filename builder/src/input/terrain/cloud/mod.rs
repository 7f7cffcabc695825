//! Scattered points, and their Delaunay triangulation, in bounded memory.
//!
//! ```text
//! gathered points -> plane -> rank -> index -> thin, round by round -> faces, cell by cell
//! ```
//!
//! Each step is a stage of a [`Crew`]. The cells have a fixed number of points, so nothing that is
//! written depends on the memory, the threads or the tasks. Points pass from step to step as vertex
//! rows: x, y, the source key and any height.

mod breaklines;
mod delaunay;
mod index;
mod plane;
mod predicates;
mod rank;
mod stream;
mod thin;

use serde::{Deserialize, Serialize};
use tinpack_core::raw::Xy;

use self::breaklines::Breaklines;
pub use self::breaklines::Drawn;
use self::index::{Cell, Index};
use self::plane::{Lap, Plane, Sectors};
use self::predicates::{offset, squared};
pub use self::stream::Cloud;
use crate::model::crew::Crew;
use crate::model::survey::{Duplicates, Tile};
use crate::support::geometry::edges;
use crate::support::scale::Spread;
use crate::support::spill::{RowTable, Store};
use crate::{Error, Place, Result};

/// How points become a mesh.
pub struct Rules {
    pub max_error: Option<f64>,
    pub max_edge: Option<f64>,
    pub duplicates: Option<Duplicates>,
    pub breaklines: Drawn,
}

/// The points of all the inputs, as they came.
pub struct Gathered<'a> {
    /// The input that messages blame.
    pub name: &'a str,
    /// Packed tables of vertex rows, whose source keys count the `tiles`.
    pub tables: Vec<&'a RowTable>,
    /// The words in a row: four, or three if there are no heights.
    pub width: usize,
    pub tiles: &'a [Tile],
    pub positions: [Spread; 2],
    /// The source key for the id 0 in the mesh.
    pub first_key: u64,
}

impl Gathered<'_> {
    /// Counts a point of a pass over all of them, and reports now and then.
    #[inline]
    fn tick(&self, crew: &impl Crew, stage: &'static str, done: &mut u64) -> Result<()> {
        *done += 1;
        if *done % (1 << 15) != 1 {
            return Ok(());
        }
        crew.builder().report(stage, *done, Some(self.tables.iter().map(|it| it.rows).sum()))
    }

    fn no_triangle(&self, points: u64, rules: &Rules) -> Error {
        let others = self.tiles.iter().flat_map(|tile| &tile.other_classes);
        let remedy = match (std::collections::BTreeSet::from_iter(others), rules.max_edge) {
            (_, Some(length)) if points >= 3 => format!("allow edges over {length} (--max-edge)"),
            (others, _) if others.is_empty() => "give three that are not in one line".to_owned(),
            (others, _) => format!("add some of the other classes, which are {others:?}"),
        };
        let cause = format!("the {points} distinct points make no triangle");
        Error::input(self.name, Place::Whole, cause, remedy)
    }
}

/// The mesh of a cloud, in files.
#[derive(Serialize, Deserialize)]
pub struct Triangulated {
    /// A flat table of vertex rows, by rank.
    pub vertices: RowTable,
    /// Packed tables of three ranks, counter-clockwise from the highest, in the order of that.
    pub faces: Vec<RowTable>,
    pub positions: [Spread; 2],
    pub found: rank::Findings,
    /// The files that are no longer needed.
    pub used_up: Vec<String>,
}

impl Triangulated {
    /// What the user should know of the points that gave way to breaklines.
    pub fn note(&self) -> Option<String> {
        match self.found.on_lines {
            0 => None,
            1 => Some("1 point is on a breakline, which gives the height there".to_owned()),
            count => {
                Some(format!("{count} points are on breaklines, which give the heights there"))
            }
        }
    }
}

/// What every step after the first shares.
struct Ground<'a> {
    store: &'a Store,
    plane: Plane,
    lines: Breaklines,
    /// The square of the longest edge, in steps.
    longest: Option<f64>,
}

impl Ground<'_> {
    #[inline]
    fn is_too_long(&self, corners: [Xy; 3]) -> bool {
        self.longest
            .is_some_and(|most| edges(corners).iter().any(|&[a, b]| squared(offset(a, b)) > most))
    }
}

#[inline]
fn position(row: &[u64]) -> [f64; 2] {
    [f64::from_bits(row[0]), f64::from_bits(row[1])]
}

#[inline]
fn height(row: &[u64]) -> f64 {
    row.get(3).map_or(0.0, |&bits| f64::from_bits(bits))
}

/// Finds how longitudes lie on the globe.
fn lap<C: Crew>(
    crew: &C,
    (plane, turn): (&Plane, i64),
    gathered: &Gathered<'_>,
    lines: &Drawn,
) -> Result<Lap, C::Halt> {
    let parts = crew.round("cloud-lap", gathered.tables.len(), |part| {
        let (mut sectors, mut done) = (Sectors::new(), 0);
        gathered.tables[part].for_each(crew.store(), |row| {
            sectors.add(plane.place(position(row))[0], turn);
            gathered.tick(crew, "finding the seam", &mut done)
        })?;
        Ok(sectors)
    })?;
    let mut all = Sectors::new();
    parts.iter().for_each(|part| all.merge(part, turn));
    lines.lines.iter().flatten().for_each(|&[x, y, _]| all.add(plane.place([x, y])[0], turn));
    Ok(all.lap(turn))
}

/// Cuts the ranked points into cells of up to `most`.
fn cut<C: Crew>(
    crew: &C,
    ground: &Ground<'_>,
    points: &RowTable,
    most: u64,
) -> Result<Vec<Cell>, C::Halt> {
    let count = points.rows.div_ceil(most);
    let start = |cell: u64| (u128::from(cell) * u128::from(points.rows) / u128::from(count)) as u64;
    crew.each(("indexing points", "cloud-index"), count, |cell| {
        Cell::new(
            ground,
            points.clone(),
            start(cell)..start(cell + 1),
            format!("cloud.pages.{cell}"),
        )
    })
}

fn add_position(spreads: &mut [Spread; 2], [x, y, _]: [f64; 3]) {
    spreads[0].add(x);
    spreads[1].add(y);
}

/// Makes the mesh, and deletes the gathered tables.
pub fn triangulate<C: Crew>(
    crew: &C,
    gathered: &Gathered<'_>,
    rules: &Rules,
) -> Result<Triangulated, C::Halt> {
    let (builder, drawn, mut positions) = (crew.builder(), &rules.breaklines, gathered.positions);
    drawn.lines.iter().flatten().for_each(|&vertex| add_position(&mut positions, vertex));
    let mut plane = Plane::new(&positions, builder.recipe.lonlat, !drawn.lines.is_empty());
    if let Some(turn) = plane.turn {
        plane.lap =
            Some(crew.stage("cloud-lap", &[], || lap(crew, (&plane, turn), gathered, drawn))?);
    }
    let lines = Breaklines::new(drawn, &plane, builder.memory)?;
    lines.vertices().for_each(|&(_, vertex)| add_position(&mut positions, vertex));
    // An edge of exactly the limit stays.
    let longest = rules.max_edge.map(|length| (length / plane.step).powi(2) * (1.0 + 1e-12));
    let ground = &Ground { store: crew.store(), plane, lines, longest };

    let as_read = Vec::from_iter(gathered.tables.iter().map(|table| table.name.as_str()));
    let (mut vertices, mut found) =
        crew.stage("cloud-rank", &as_read, || rank::run(crew, ground, gathered, rules.duplicates))?;
    let points = vertices.rows;
    let most = (builder.recipe.chunk_faces as u64) << u32::from(rules.max_error.is_some());
    let cells = crew.stage("cloud-index", &[], || cut(crew, ground, &vertices, most))?;
    let all = Index::new(ground, &cells);
    let mut used_up = Vec::from_iter(cells.iter().map(|cell| cell.pages.clone()));

    let thinned =
        rules.max_error.map(|error| thin::run(crew, &all, error, found.heights)).transpose()?;
    let kept = thinned.as_ref().map(|thinned| Index::new(ground, &thinned.cells));
    let (index, samples) = kept.as_ref().map_or((&all, None), |kept| (kept, Some(&all)));
    let faces = crew.each(("triangulating", "cloud-faces"), cells.len() as u64, |cell| {
        delaunay::faces(index, cell as usize, samples)
    })?;
    if faces.iter().all(|table| table.rows == 0) {
        return Err(gathered.no_triangle(points, rules).into());
    }
    if let Some(thinned) = &thinned {
        used_up.push(std::mem::replace(&mut vertices, thinned.vertices.clone()).name);
        used_up.extend(thinned.cells.iter().flat_map(thin::files));
        found.heights = thinned.heights;
    }
    Ok(Triangulated { vertices, faces, positions, found, used_up })
}
