//! The data that a reader passes over, for one note that names it.

use crate::Sink;

/// The most kinds that are named.
const MOST: usize = 24;

#[derive(Default)]
pub struct PassedOver(Vec<String>);

impl PassedOver {
    /// Records a kind of data, such as "normals".
    pub fn add(&mut self, what: &str) {
        if self.0.len() <= MOST && !self.0.iter().any(|known| known == what) {
            self.0.push(if self.0.len() < MOST { what } else { "and more" }.to_owned());
        }
    }

    pub fn tell(&self, sink: &mut dyn Sink) {
        if !self.0.is_empty() {
            sink.note(&format!("passed over: {}", self.0.join(", ")));
        }
    }
}
