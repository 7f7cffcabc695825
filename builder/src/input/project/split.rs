//! Splitting faces until none of their edges bends.
//!
//! A triangle is halved across its longest bent edge. Whether an edge is split depends on that edge
//! alone, so both of its faces split it, and they share the new vertex: the mesh stays conforming.

use std::collections::HashMap;

use super::bends::{Bends, Twice};
use crate::input::read::Fault;
use crate::support::polygon;
use crate::{Error, Place, Result, Sink};

const MAX_DEPTH: usize = 200;

#[derive(Clone)]
pub struct Corner {
    pub id: u64,
    pub at: Twice,
    pub values: Vec<f64>,
}

pub struct Splitter<'a> {
    bends: &'a mut Bends,
    sink: &'a mut dyn Sink,
    name: &'a str,
    /// The id of the middle of each edge that one of its two faces has split.
    middles: HashMap<[u64; 2], u64>,
    next_id: u64,
    /// The power of ten that each column's new values are rounded to.
    roundings: Vec<Option<i32>>,
    /// The faces so far, the triangles that they became, and the most that there may be.
    faces: u64,
    triangles: u64,
    most: u64,
}

fn rounded(value: f64, power: Option<i32>) -> f64 {
    match power.map(|power| (power < 0, 10f64.powi(power.abs()))) {
        Some((true, scale)) => (value * scale).round() / scale,
        Some((false, scale)) => (value / scale).round() * scale,
        None => value,
    }
}

impl<'a> Splitter<'a> {
    pub fn new(
        (bends, sink, name): (&'a mut Bends, &'a mut dyn Sink, &'a str),
        next_id: u64,
        roundings: Vec<Option<i32>>,
        most: u64,
    ) -> Self {
        let middles = HashMap::new();
        Self { bends, sink, name, middles, next_id, roundings, faces: 0, triangles: 0, most }
    }

    fn fault(&self, face: u64, (cause, remedy): Fault) -> Error {
        Error::input(self.name, Place::Face(face), cause, remedy)
    }

    /// Sends a face as triangles, each with its id and its values.
    pub fn face(&mut self, id: u64, corners: &[Corner], values: &[f64]) -> Result<()> {
        self.faces += 1;
        if let [a, b, c] = corners {
            return self.triangle([a, b, c], (id, values), 0);
        }
        let first = corners[0].at.from[0];
        let turns = |x: f64| if self.bends.wraps[0] { ((x - first) / 360.0).round() } else { 0.0 };
        let flat = |corner: &Corner| corner.at.from;
        let points = corners.iter().map(flat).map(|[x, y]| [x - 360.0 * turns(x), y, 0.0]);
        let ids = Vec::from_iter(corners.iter().map(|corner| corner.id));
        for triangle in polygon::split(&ids, &Vec::from_iter(points)).triangles {
            self.triangle(triangle.map(|at| &corners[at]), (id, values), 0)?;
        }
        Ok(())
    }

    fn triangle(&mut self, corners: [&Corner; 3], face: (u64, &[f64]), depth: usize) -> Result<()> {
        let turned = |by: usize| [0, 1, 2].map(|at| corners[(at + by) % 3]);
        let mut all = [0, 1, 2].map(turned).map(|it| (self.bends.length(&it[0].at, &it[1].at), it));
        all.sort_by(|a, b| b.0.total_cmp(&a.0));
        if depth == MAX_DEPTH || self.triangles == self.most {
            let cause = "it bends too much in the new CRS".to_owned();
            return Err(
                self.fault(face.0, (cause, "allow more of a bend with a coarser --precision"))
            );
        }
        for (_, [a, b, c]) in all {
            if self.bends.is_bent(&a.at, &b.at).map_err(|fault| self.fault(face.0, fault))? {
                let middle = self.middle(a, b, face.0)?;
                self.triangle([a, &middle, c], face, depth + 1)?;
                return self.triangle([&middle, b, c], face, depth + 1);
            }
        }
        self.triangles += 1;
        self.sink.face(face.0, &corners.map(|corner| corner.id), face.1)
    }

    fn middle(&mut self, a: &Corner, b: &Corner, face: u64) -> Result<Corner> {
        let at = self.bends.project(self.bends.middle(&a.at, &b.at));
        let at = at.map_err(|fault| self.fault(face, fault))?;
        let values = Vec::from_iter(a.values.iter().zip(&b.values).map(|(a, b)| (a + b) / 2.0));
        let edge = [a.id.min(b.id), a.id.max(b.id)];
        if let Some(id) = self.middles.remove(&edge) {
            return Ok(Corner { id, at, values });
        }
        let id = self.next_id;
        self.next_id += 1;
        self.middles.insert(edge, id);
        let stored =
            values.iter().zip(&self.roundings).map(|(&value, &power)| rounded(value, power));
        self.sink.vertex(id, at.to, &Vec::from_iter(stored))?;
        Ok(Corner { id, at, values })
    }

    pub fn finish(self) {
        let Self { faces, triangles, .. } = self;
        if faces > 0 {
            let (noun, step) = (if faces == 1 { "face" } else { "faces" }, self.bends.step);
            self.sink.note(&format!(
                "split {faces} {noun} into {triangles} triangles, so that no edge bends by more \
                 than {step:e}; a coarser --precision splits fewer"
            ));
        }
    }
}
