//! What a map's reader passes over, for a note.

use std::collections::BTreeSet;

use crate::Sink;
use crate::input::read::mesh::passed::PassedOver;
use crate::input::read::text::lines::quote;

/// The first few of some names, for a note.
pub fn listed(names: &[String]) -> String {
    const SHOWN: usize = 8;
    let shown = Vec::from_iter(names.iter().take(SHOWN).map(|name| quote(name.as_bytes())));
    shown.join(", ") + if names.len() > SHOWN { ", ..." } else { "" }
}

#[derive(Default)]
pub struct Passed {
    pub points: bool,
    pub heights: bool,
    pub measures: bool,
    pub others: BTreeSet<&'static str>,
    /// Some curves were replaced by straight segments.
    pub arcs: bool,
}

impl Passed {
    pub fn tell(&self, sink: &mut dyn Sink) {
        let kinds = [
            (self.points, "point geometries"),
            (self.heights, "the heights of vertices"),
            (self.measures, "the measures of vertices"),
        ];
        let mut all = PassedOver::default();
        kinds.iter().filter(|kind| kind.0).for_each(|kind| all.add(kind.1));
        self.others.iter().for_each(|other| all.add(other));
        all.tell(sink);
        if self.arcs {
            sink.note("circular arcs became straight segments, of one degree of arc each");
        }
    }
}
