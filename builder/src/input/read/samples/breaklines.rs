//! Breaklines: the lines and rings of a map file whose vertices have heights.

use std::path::Path;

use crate::input::checks::Current;
use crate::input::read::InputFile;
use crate::input::terrain::cloud::Drawn;
use crate::{Error, Feature, Place, Result, Schema, Sink, Source};

struct Collector {
    drawn: Drawn,
    memory: u64,
    features: u64,
    vertices: usize,
}

impl Collector {
    fn fault(&self, cause: impl Into<String>, remedy: &str) -> Error {
        Error::input(&self.drawn.name, Place::Whole, cause, remedy)
    }

    fn not_a_map(&self) -> Error {
        self.fault("this has no lines or rings", "give breaklines as a map, such as a Shapefile")
    }

    /// Adds paths, whose `heights` are in one list.
    fn add(&mut self, paths: &[&Vec<[f64; 2]>], heights: &[f64], closed: bool) -> Result<()> {
        if paths.iter().map(|path| path.len()).sum::<usize>() != heights.len() {
            let cause = format!("feature {} has a vertex with no height", self.features);
            return Err(self.fault(cause, "export the breaklines in 3D, with a z at each vertex"));
        }
        self.vertices += heights.len();
        self.drawn.check_size(self.vertices, self.memory)?;
        let (file, mut heights) =
            (Current { inputs: std::slice::from_ref(&self.drawn.name), input: 0 }, heights.iter());
        let number = |value: f64| file.number(value, Place::Whole);
        for path in paths {
            let vertex =
                |(&[x, y], &z): (&[f64; 2], &f64)| Ok([number(x)?, number(y)?, number(z)?]);
            let mut line = path.iter().zip(&mut heights).map(vertex).collect::<Result<Vec<_>>>()?;
            line.extend(line.first().copied().filter(|_| closed));
            self.drawn.lines.push(line);
        }
        Ok(())
    }
}

impl Sink for Collector {
    fn begin(&mut self, _: &Schema) -> Result<()> {
        Ok(())
    }

    fn vertex(&mut self, _: u64, _: [f64; 2], _: &[f64]) -> Result<()> {
        Err(self.not_a_map())
    }

    fn face(&mut self, _: u64, _: &[u64], _: &[f64]) -> Result<()> {
        Err(self.not_a_map())
    }

    fn wants_heights(&self) -> bool {
        true
    }

    fn feature(&mut self, feature: &Feature) -> Result<()> {
        self.add(&Vec::from_iter(feature.polygons.iter().flatten()), &feature.ring_heights, true)?;
        self.add(&Vec::from_iter(&feature.lines), &feature.line_heights, false)?;
        self.features += 1;
        Ok(())
    }
}

pub fn read(path: &Path, memory: u64) -> Result<Drawn> {
    let mut file = InputFile::new(path).memory(memory);
    let drawn = Drawn { name: file.name(), lines: Vec::new() };
    let mut collector = Collector { drawn, memory, features: 0, vertices: 0 };
    if file.is_map()? {
        file.stream(&mut collector)?;
    }
    if collector.vertices == 0 { Err(collector.not_a_map()) } else { Ok(collector.drawn) }
}
