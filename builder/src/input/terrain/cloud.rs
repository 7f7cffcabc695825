//! Scattered points, and their Delaunay triangulation.
//!
//! Decimal coordinates are triangulated as whole steps of the grid that the blob will have, so
//! points that are in line as written never make a triangle.

use std::collections::BTreeSet;

use spade::Triangulation;

use super::thin::{self, Heights};
use super::{Budget, Site, Tin, VERTEX_BYTES, send_faces, triangles, turn};
use crate::support::scale::{Quantiser, Spread, Step};
use crate::{Result, Sink};

/// A sample, its place on the grid, and its link in a triangle's list.
const SAMPLE_BYTES: u64 = 52;

#[derive(Clone, Copy)]
pub struct Sample {
    pub position: [f64; 2],
    pub z: f64,
    /// Its place in the input, from 0.
    pub id: u64,
}

/// The points of one or more files. Between files they are in order of x and y, and distinct.
#[derive(Default)]
pub struct Cloud {
    samples: Vec<Sample>,
    /// How many points the files before this one had, kept or not.
    earlier: u64,
    max_error: Option<f64>,
    /// The classes of the points that a filter has left out.
    other_classes: BTreeSet<u8>,
}

impl Cloud {
    pub fn new(max_error: Option<f64>) -> Self {
        Self { max_error, ..Self::default() }
    }

    /// Checks that `more` points would fit.
    pub fn expect(&self, more: u64, budget: &Budget) -> Result<()> {
        let (each, remedy) = match self.max_error {
            Some(_) => (SAMPLE_BYTES, "split the area"),
            None => (SAMPLE_BYTES + VERTEX_BYTES, "thin it (--max-error), or split the area"),
        };
        budget.claim(0, more.saturating_add(self.samples.len() as u64), each, "points", remedy)
    }

    /// Adds a point under its id in its own file.
    pub fn push(&mut self, sample: Sample, budget: &Budget) -> Result<()> {
        self.expect(1, budget)?;
        // Adding zero makes one value of -0 and 0.
        let position = sample.position.map(|value| value + 0.0);
        self.samples.push(Sample { position, id: self.earlier + sample.id, ..sample });
        Ok(())
    }

    pub fn pass_over(&mut self, class: u8) {
        self.other_classes.insert(class);
    }

    /// Ends a file of `count` points. Those at the x and y of an earlier one are reported and go.
    pub fn end_file(&mut self, count: u64, sink: &mut dyn Sink) -> Result<()> {
        self.samples.sort_by(|a, b| {
            let along = |axis: usize| a.position[axis].total_cmp(&b.position[axis]);
            along(0).then_with(|| along(1))
        });
        for pair in self.samples.windows(2).filter(|pair| pair[0].position == pair[1].position) {
            sink.repeated(pair[1].id - self.earlier)?;
        }
        self.samples.dedup_by_key(|sample| sample.position);
        self.earlier += count;
        Ok(())
    }

    /// Sends the mesh, with each vertex's height if `with_z` is set.
    pub fn send(self, with_z: bool, budget: &Budget, sink: &mut dyn Sink) -> Result<()> {
        let (samples, plan) = (&self.samples, self.plan());
        let site = |sample: u32| Site { at: plan[sample as usize], sample };
        let count = samples.len() as u32;
        sink.progress("triangulating", 0, None)?;
        let tin = match self.max_error {
            None => Tin::bulk_load((0..count).map(site).collect())
                .map_err(|error| budget.unusable(error))?,
            Some(max_error) => {
                let at = |sample: u32| (plan[sample as usize], samples[sample as usize].z);
                let heights = Heights { count, at, bytes: u64::from(count) * SAMPLE_BYTES };
                thin::run(&heights, hull(&plan), max_error, budget, sink)?
            }
        };
        if tin.num_inner_faces() == 0 {
            let cause = format!("the {count} distinct points make no triangle");
            let remedy = match &self.other_classes {
                others if others.is_empty() => "give three that are not in one line".to_owned(),
                others => format!("add some of the other classes, which are {others:?}"),
            };
            return Err(budget.error(cause, remedy));
        }
        drop(plan);
        let of = |site: &Site| &samples[site.sample as usize];
        for vertex in tin.vertices() {
            let sample = of(vertex.data());
            sink.vertex(sample.id, sample.position, &[sample.z][..usize::from(with_z)])?;
        }
        send_faces(sink, triangles(&tin).map(|sites| sites.map(|site| of(&site).id))).map(drop)
    }

    /// The positions in steps of the grid that holds them exactly, or as they are if none does.
    fn plan(&self) -> Vec<[f64; 2]> {
        let positions = self.samples.iter().map(|sample| sample.position);
        let mut spreads = [Spread::default(); 2];
        for [x, y] in positions.clone() {
            spreads[0].add(x);
            spreads[1].add(y);
        }
        match Step::exact(&spreads).map(|step| Quantiser::for_each(&spreads, step)) {
            Some([across, up]) => {
                positions.map(|[x, y]| [across.snap(x) as f64, up.snap(y) as f64]).collect()
            }
            None => positions.collect(),
        }
    }
}

/// The corners of the convex hull of sorted points, by Andrew's monotone chain.
fn hull(points: &[[f64; 2]]) -> Vec<u32> {
    let chain = |side: f64| {
        let mut chain: Vec<u32> = Vec::new();
        for (index, &point) in (0..).zip(points) {
            while let [.., a, b] = chain[..]
                && side * turn(points[a as usize], points[b as usize], point) <= 0.0
            {
                chain.pop();
            }
            chain.push(index);
        }
        chain
    };
    let mut corners = [chain(1.0), chain(-1.0)].concat();
    corners.sort_unstable();
    corners.dedup();
    corners
}
