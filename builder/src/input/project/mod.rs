//! Taking sources to another coordinate reference system as they stream.
//!
//! A source runs in its own system, so a terrain is triangulated and thinned there. What it sends
//! is projected, and each edge that would bend is split.

mod bends;
mod map;
mod mesh;
mod sink;
mod split;

use std::any::Any;
use std::sync::{Arc, OnceLock};

use self::sink::Projecting;
use crate::support::crs::{self, Transform, Units};
use crate::{Builder, Error, Layout, Result, Sink, Source};

/// What the sources of one build share.
struct Plan {
    /// The options as the user gave them.
    asked: Builder,
    /// The blob's step, in the units of its system.
    step: f64,
    /// The blob takes x modulo 360.
    wraps: bool,
    /// The system of the first tile of a terrain, whose other tiles are meshed with it.
    terrain: OnceLock<String>,
}

struct Projected<S> {
    source: S,
    plan: Arc<Plan>,
}

impl<S: Source> Source for Projected<S> {
    fn name(&self) -> String {
        self.source.name()
    }

    fn is_map(&mut self) -> Result<bool> {
        self.source.is_map()
    }

    fn want_columns(&mut self, names: &[String]) {
        self.source.want_columns(names)
    }

    fn stands_alone(&mut self) -> Result<bool> {
        self.source.stands_alone()
    }

    fn thin_afresh(&mut self, error: f64) -> Result<bool> {
        self.source.thin_afresh(error)
    }

    fn file_length(&mut self) -> Option<u64> {
        self.source.file_length()
    }

    /// A layout's own way to read a source would not project it.
    fn as_any(&mut self) -> Option<&mut dyn Any> {
        self.source.as_any().filter(|_| self.plan.asked.recipe.to_crs.is_none())
    }

    fn fingerprint(&self) -> Option<Vec<u8>> {
        Some([self.source.fingerprint()?, vec![self.plan.asked.recipe.lonlat.into()]].concat())
    }

    fn stream(&mut self, sink: &mut dyn Sink) -> Result<()> {
        Projecting::run(&self.plan, &mut self.source, sink)
    }
}

impl Builder {
    /// The options and the sources that a build is to run with, once any projection is allowed for.
    pub(crate) fn projected<'s, S: Source + 's>(
        &self,
        sources: impl IntoIterator<Item = S>,
    ) -> Result<(Self, Vec<Box<dyn Source + 's>>)> {
        let mut sources = Vec::from_iter(sources);
        let plan = self.plan(sources.first_mut().map(|first| first as _))?;
        let mut builder = self.clone();
        if let Some(plan) = plan.as_ref().filter(|_| self.recipe.to_crs.is_some()) {
            (builder.recipe.precision, builder.recipe.lonlat) = (Some(plan.step), plan.wraps);
        }
        let wrapped = |source: S| -> Box<dyn Source + 's> {
            match plan.clone() {
                Some(plan) => Box::new(Projected { source, plan }),
                None => Box::new(source),
            }
        };
        Ok((builder, sources.into_iter().map(wrapped).collect()))
    }

    fn plan(&self, first: Option<&mut dyn Source>) -> Result<Option<Arc<Plan>>> {
        let recipe = &self.recipe;
        let mut plan =
            Plan { asked: self.clone(), step: 0.0, wraps: false, terrain: OnceLock::new() };
        let Some(to) = &recipe.to_crs else {
            if let Some(from) = recipe.from_crs.as_deref().filter(|from| !crs::is_understood(from))
            {
                let shown = crs::shown(from);
                return Err(Error::Options(format!("{shown} is no EPSG code, WKT or PROJ string")));
            }
            return Ok(recipe.from_crs.is_some().then(|| Arc::new(plan)));
        };
        let transform = Transform::new(recipe.from_crs.as_deref().unwrap_or(to), to);
        let units =
            transform.map_err(|why| Error::Options(format!("{why}; {}", sink::ELSEWHERE)))?;
        if crs::has_heights(to) {
            return Err(Error::Options(format!(
                "{} is also a system of heights, and heights are not converted; give --to-crs only \
                 its horizontal part",
                crs::shown(to)
            )));
        }
        let (step, degrees) = match units.units()[1] {
            Units::Degrees => (1e-7, true),
            Units::Metres(unit) => (if unit > 2.0 { 1e-5 } else { 0.01 }, false),
        };
        let is_map = first.map_or(Ok(false), Source::is_map)?;
        plan.step = recipe.precision.unwrap_or(step);
        plan.wraps = degrees && (is_map || recipe.layout == Layout::Pieces);
        Ok(Some(Arc::new(plan)))
    }
}
