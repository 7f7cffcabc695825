//! From sources to an [`Arrangement`]: gather, snap to a grid, node, and label the sides.

use tinpack_core::raw::{Scale, Xy, minus};

use super::gather::{self, Gathered};
use super::longitude::{self, Turned};
use super::node::{Noded, Segment, Segments, node};
use super::shells::Ring;
use super::{columns, sides};
use crate::model::arrangement::Arrangement;
use crate::model::source::MAP_TOO_LARGE;
use crate::support::geometry::bounds_of;
use crate::support::scale::{Quantiser, Spread, Step};
use crate::{Builder, Dirt, Error, Finding, Kind, Place, Result, Rounding, Source};

/// On a grid with fewer steps across than this, snap rounding would move segments visibly, so a
/// finer grid is used.
const COARSE: i64 = 100_000;

/// A map that is ready to pack, and what was done to it.
pub struct Arranged {
    pub map: Arrangement,
    /// The displacement covers both the vertices and the segments between them.
    pub rounding: Rounding,
    pub columns: Vec<(String, Rounding)>,
    pub findings: Vec<Finding>,
    pub notes: Vec<String>,
    pub suggests_lonlat: bool,
}

/// The paths, rounded to a grid and noded.
struct Snapped {
    noded: Noded,
    grid: [Scale; 2],
    turn: u64,
    rounding: Rounding,
}

/// The range and the digits of x and of y, from which the grid is chosen.
fn spreads_of(paths: &[(Vec<Turned>, u32)], lonlat: bool) -> [Spread; 2] {
    let mut spreads = [Spread::default(); 2];
    for &([x, y], turns) in paths.iter().flat_map(|(points, _)| points) {
        spreads[0].add(x);
        spreads[1].add(y);
        if turns != 0 {
            let turned = x + 360.0 * f64::from(turns);
            [turned.floor(), turned.ceil()].into_iter().for_each(|bound| spreads[0].add(bound));
        }
    }
    if lonlat {
        spreads[0].add(360.0);
    }
    spreads
}

/// The steps in 360 degrees.
fn turn_of(step: Step) -> Result<u64> {
    let steps = 360.0 / step.value();
    if steps >= 1.0 && (steps - steps.round()).abs() <= steps * 4.0 * f64::EPSILON {
        return Ok(steps.round() as u64);
    }
    let problem = "with --lonlat the precision must divide 360; use one such as 0.00001";
    Err(Error::Options(problem.to_owned()))
}

/// Whether every segment is kept whole, even where it crosses or repeats another. The records of
/// the implicit layout are the input's own.
fn as_drawn(builder: &Builder, map: &Gathered) -> bool {
    builder.recipe.layout == crate::Layout::Implicit && map.kind == Kind::Lines
}

fn snap(
    builder: &Builder,
    map: &Gathered,
    paths: &[(Vec<Turned>, u32)],
    spreads: &[Spread; 2],
    step: Step,
) -> Result<Snapped> {
    let quantisers = Quantiser::for_each(spreads, step);
    let turn = if builder.recipe.lonlat { turn_of(step)? } else { 0 };
    let mut segments = Vec::new();
    let mut moved = 0f64;
    for (points, part) in paths {
        let mut snap = |&(point, turns): &Turned| -> Xy {
            let steps = [0, 1].map(|axis| quantisers[axis].snap(point[axis]));
            let [dx, dy] = [0, 1].map(|at| quantisers[at].coarse.value(steps[at]) - point[at]);
            moved = moved.max(dx.hypot(dy));
            [steps[0] as i64 + i64::from(turns) * turn as i64, steps[1] as i64]
        };
        let mut corners: Vec<Xy> = points.iter().map(&mut snap).collect();
        if map.kind == Kind::Polygons {
            corners.push(corners[0]);
        }
        segments
            .extend(corners.windows(2).filter_map(|ends| Segment::new(ends[0], ends[1], *part)));
    }
    builder.report("noding", 0, None)?;
    let most = gather::capacity(builder);
    let segments = Segments::new(segments);
    let noded = if as_drawn(builder, map) {
        Some(Noded { segments, below: Vec::new(), crossings: Vec::new(), displacement: 0.0 })
    } else {
        node(segments, most)
    };
    let noded = noded.ok_or_else(|| {
        let cause = format!("its crossings cut the map into over {most} segments");
        Error::input(&map.inputs[0], Place::Whole, cause, MAP_TOO_LARGE)
    })?;
    let exact = Step::exact(spreads) == Some(step);
    let largest_displacement = if exact { 0.0 } else { moved } + noded.displacement * step.value();
    let rounding = Rounding { step: step.value(), largest_displacement };
    Ok(Snapped { noded, grid: quantisers.map(|grid| grid.fine), turn, rounding })
}

/// Makes each ring a part of its own, so that the sweep tells the rings of a polygon apart.
fn part_rings(map: &mut Gathered, paths: &mut [(Vec<Turned>, u32)]) -> Vec<Ring> {
    let mut rings = Vec::new();
    for (number, (points, part)) in (0..).zip(paths) {
        let polygon = std::mem::replace(part, number);
        let plane = points.iter().map(|&([x, y], turns)| [x + 360.0 * f64::from(turns), y]);
        rings.push(Ring::new(polygon, map.rules[polygon as usize], plane));
    }
    map.owners = rings.iter().map(|ring| map.owners[ring.polygon as usize]).collect();
    rings
}

/// Reads `sources` as one map. It fails on any finding if the build is strict.
pub fn arrange(builder: &Builder, sources: &mut [&mut dyn Source]) -> Result<Arranged> {
    let recipe = &builder.recipe;
    let mut map = gather::gather(builder, sources)?;
    let suggests_lonlat = !recipe.lonlat && longitude::suspected(&map);
    let mut paths = if recipe.lonlat {
        longitude::note_long_edges(&mut map);
        longitude::lay_out(&map)?
    } else {
        let plain = |points: Vec<[f64; 2]>| points.into_iter().map(|point| (point, 0)).collect();
        map.paths.drain(..).map(|path| (plain(path.points), path.part)).collect()
    };
    map.paths = Vec::new();
    let rings =
        if map.kind == Kind::Polygons { part_rings(&mut map, &mut paths) } else { Vec::new() };
    let spreads = spreads_of(&paths, recipe.lonlat);
    let step = Step::choose("x and y", &spreads, recipe.precision)?;
    let mut snapped = snap(builder, &map, &paths, &spreads, step)?;
    if recipe.precision.is_none() && snapped.noded.displacement > 0.0 {
        let [min, max] = bounds_of(snapped.noded.segments.distinct.iter().flatten().copied());
        if minus(max, min).iter().all(|&across| across < COARSE) {
            snapped = snap(builder, &map, &paths, &spreads, Step::inexact(&spreads)[0])?;
        }
    }
    drop(paths);
    let Snapped { noded, mut grid, turn, rounding } = snapped;
    builder.report("labelling", 0, None)?;
    for &part in &noded.crossings {
        map.tally.of(Dirt::Crossing).add(map.keys[map.owners[part as usize] as usize].0);
    }
    let (mut edges, overlaps) = match map.kind {
        _ if as_drawn(builder, &map) => {
            let edge = |it: &Segment| crate::model::arrangement::Edge {
                ends: it.ends,
                sides: [map.owners[it.part as usize] + 1; 2],
            };
            (noded.segments.groups().flatten().map(edge).collect(), Vec::new())
        }
        Kind::Lines => (sides::of_lines(&mut map, &noded), Vec::new()),
        _ => sides::of_polygons(&mut map, &noded, &rings, gather::capacity(builder))?,
    };
    let (mut kept, mut columns) = (Vec::new(), Vec::new());
    for column in std::mem::take(&mut map.columns) {
        let about = (map.inputs.len(), &mut map.tally.remarks);
        let (column, rounding) = columns::quantise(recipe, column, about)?;
        columns.push((column.name.clone(), rounding));
        kept.push(column);
    }
    map.tally.of(Dirt::OtherCrs).merge(&map.crs.others);
    let findings = map.tally.accepted(&map.inputs, builder.strict)?;
    let notes = map.tally.remarks.notes(&map.inputs);
    let least =
        if edges.is_empty() { [0; 2] } else { bounds_of(edges.iter().flat_map(|it| it.ends))[0] };
    edges.iter_mut().for_each(|edge| edge.ends = edge.ends.map(|end| minus(end, least)));
    edges.sort_unstable();
    grid.iter_mut().zip(least).for_each(|(scale, steps)| scale.origin += steps);
    let map = Arrangement {
        kind: map.kind,
        grid,
        turn,
        crs: map.crs.name,
        edges,
        features: map.keys.len() as u32,
        overlaps,
        labels: map.labels,
        columns: kept,
        source_ids: recipe.keep_ids.then(|| map.keys.iter().map(|key| key.id()).collect()),
    };
    Ok(Arranged { map, rounding, columns, findings, notes, suggests_lonlat })
}
