//! Projecting a map's features.

use super::bends::{Bends, Twice};
use crate::Feature;
use crate::input::read::Fault;

type Path = Vec<[f64; 2]>;

/// Projects paths, with as many points as are `left`.
pub struct Paths<'a> {
    pub bends: &'a mut Bends,
    pub left: &'a mut u64,
}

impl Paths<'_> {
    /// Appends the points of an edge after its first.
    fn edge(&mut self, a: &Twice, b: &Twice, path: &mut Path) -> Result<(), Fault> {
        if self.bends.is_bent(a, b)? {
            let middle = self.bends.project(self.bends.middle(a, b))?;
            self.edge(a, &middle, path)?;
            return self.edge(&middle, b, path);
        }
        *self.left = self.left.checked_sub(1).ok_or_else(|| {
            let cause = "its edges bend so much in the new CRS that their points do not fit";
            (cause.to_owned(), "give a coarser --precision, or raise --memory")
        })?;
        path.push(b.to);
        Ok(())
    }

    fn path(&mut self, points: &Path, is_ring: bool) -> Result<Path, Fault> {
        let Some(&first) = points.first() else { return Ok(Path::new()) };
        let is_open = is_ring && points.last() != Some(&first);
        let mut last = self.bends.project(first)?;
        let mut path = vec![last.to];
        for &point in points[1..].iter().chain(is_open.then_some(&first)) {
            let next = self.bends.project(point)?;
            self.edge(&last, &next, &mut path)?;
            last = next;
        }
        path.truncate(path.len() - usize::from(is_open));
        Ok(path)
    }

    pub fn feature(&mut self, feature: &mut Feature) -> Result<(), Fault> {
        for ring in feature.polygons.iter_mut().flatten() {
            *ring = self.path(ring, true)?;
        }
        feature.lines.iter_mut().try_for_each(|line| self.path(line, false).map(|new| *line = new))
    }
}

/// Whether an edge of a feature in degrees seems to jump at the antimeridian.
pub fn leaps(feature: &Feature) -> bool {
    let mut edges =
        feature.polygons.iter().flatten().chain(&feature.lines).flat_map(|it| it.windows(2));
    edges.any(|ends| {
        (300.0..359.0).contains(&(ends[0][0] - ends[1][0]).abs()) && ends[0][1].abs() < 89.0
    })
}

/// About how much memory a feature takes.
pub fn bytes(feature: &Feature) -> u64 {
    let paths = feature.polygons.iter().flatten().chain(&feature.lines);
    let texts = feature.properties.iter().map(|(name, text)| 64 + name.len() + text.len());
    (size_of::<Feature>() + paths.map(|path| 32 + 16 * path.len()).chain(texts).sum::<usize>())
        as u64
}
