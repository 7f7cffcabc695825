//! The sink that stands between a source and the build, and projects what passes.

use super::bends::Bends;
use super::mesh::Spool;
use super::{Plan, map};
use crate::input::read::Fault;
use crate::model::crew::Solo;
use crate::model::options::nodata::Fills;
use crate::model::source::{BYTES_A_MAP_POINT, MAP_TOO_LARGE};
use crate::model::survey::Tile;
use crate::support::crs::{self, Transform, Units};
use crate::{Error, Feature, Place, Result, Schema, Sink, Source};

pub const ELSEWHERE: &str = "use another CRS, or project the data first with GDAL or PROJ";

pub struct Projecting<'a> {
    plan: &'a Plan,
    sink: &'a mut dyn Sink,
    name: String,
    is_map: bool,
    is_tile: bool,
    /// The crew of the source, which works in the source's system.
    solo: &'a Solo,
    /// These two are there once a source that is to be projected has begun.
    bends: Option<Bends>,
    spool: Option<Spool<'a>>,
    /// What stands for a missing value in each column of the vertices.
    fills: Vec<Fills>,
    face_columns: usize,
    /// The features that came before their CRS, and their bytes.
    waiting: (Vec<Feature>, u64),
    features: u64,
    /// How many more points a map has room for.
    left: u64,
}

impl Projecting<'_> {
    pub fn run(plan: &Plan, source: &mut dyn Source, sink: &mut dyn Sink) -> Result<()> {
        let mut solo = Solo::of(sink, plan.asked.memory)?;
        if plan.asked.recipe.to_crs.is_some() {
            solo.builder.recipe.lonlat = plan.asked.recipe.lonlat;
            solo.builder.recipe.precision = None;
        }
        let mut this = Projecting {
            plan,
            sink,
            name: source.name(),
            is_map: source.is_map()?,
            is_tile: !source.stands_alone()?,
            solo: &solo,
            bends: None,
            spool: None,
            fills: Vec::new(),
            face_columns: 0,
            waiting: (Vec::new(), 0),
            features: 0,
            left: plan.asked.memory / BYTES_A_MAP_POINT,
        };
        source.stream(&mut this)?;
        if !this.waiting.0.is_empty() {
            this.begin(&Schema::default())?;
        }
        let Projecting { sink, name, bends: Some(mut bends), spool, .. } = this else {
            return Ok(());
        };
        spool.map_or(Ok(()), |spool| spool.send(&solo, &mut bends, &name, sink))?;
        for (warns, text) in bends.transform.remarks() {
            if warns { sink.warn(&text) } else { sink.note(&text) }
        }
        Ok(())
    }

    fn fault(&self, place: Place, (cause, remedy): Fault) -> Error {
        Error::input(&self.name, place, cause, remedy)
    }

    fn bends(&mut self, schema: &Schema, to: &str) -> Result<Bends> {
        let recipe = &self.plan.asked.recipe;
        let from = recipe.from_crs.as_deref().or(schema.crs.as_deref()).or(schema.usual_crs);
        let unnamed = || ("it names no CRS".to_owned(), "say which it is in with --from-crs");
        let from = from.ok_or_else(|| self.fault(Place::Whole, unnamed()))?;
        if self.is_tile && !crs::same(self.plan.terrain.get_or_init(|| from.to_owned()), from) {
            let cause = format!("its CRS is {}, unlike that of the first tile", crs::shown(from));
            let remedy = "a terrain is meshed before it is projected, so build each CRS by itself";
            return Err(self.fault(Place::Whole, (cause, remedy)));
        }
        let transform = Transform::new(from, to).map_err(|why| {
            let remedy =
                "give its EPSG code with --from-crs, or project it first with GDAL or PROJ";
            self.fault(Place::Whole, (why, remedy))
        })?;
        let [units, _] = transform.units();
        if recipe.lonlat && units != Units::Degrees && !self.plan.wraps {
            let cause =
                format!("neither {} nor {} is in degrees", crs::shown(from), crs::shown(to));
            return Err(self.fault(Place::Whole, (cause, "leave --lonlat out")));
        } else if units != Units::Degrees && units != Units::Metres(1.0) && !self.is_map {
            self.sink.note("its x and y are not in metres, and its heights keep their own unit");
        }
        // No face of a mesh goes more than half way round the globe.
        let wraps = units == Units::Degrees && (recipe.lonlat || !self.is_map);
        Ok(Bends { transform, step: self.plan.step, wraps: [wraps, self.plan.wraps] })
    }

    fn send(&mut self, mut feature: Feature) -> Result<()> {
        let place = Place::Feature(self.features);
        self.features += 1;
        if let Some(bends) = &mut self.bends {
            if !bends.wraps[0]
                && bends.transform.units()[0] == Units::Degrees
                && map::leaps(&feature)
            {
                self.sink.warn("an edge seems to cross 180 degrees; if it does, add --lonlat");
            }
            let projected = map::Paths { bends, left: &mut self.left }.feature(&mut feature);
            projected.map_err(|fault| self.fault(place, fault))?;
        }
        self.sink.feature(&feature)
    }
}

impl Sink for Projecting<'_> {
    fn begin(&mut self, schema: &Schema) -> Result<()> {
        let recipe = &self.plan.asked.recipe;
        let Some(to) = &recipe.to_crs else {
            return self.sink.begin(&Schema { crs: recipe.from_crs.clone(), ..schema.clone() });
        };
        self.bends = Some(self.bends(schema, to)?);
        let crs = Some(to.clone());
        self.sink.begin(&Schema { crs, cells: None, height_step: None, ..schema.clone() })?;
        self.fills = schema.vertex_columns.iter().map(|name| recipe.nodata.of(name)).collect();
        self.face_columns = schema.face_columns.len();
        let columns = [self.fills.len(), self.face_columns];
        self.spool = (!self.is_map).then(|| Spool::new(&self.solo.store, columns));
        std::mem::take(&mut self.waiting).0.into_iter().try_for_each(|feature| self.send(feature))
    }

    fn vertex(&mut self, id: u64, position: [f64; 2], values: &[f64]) -> Result<()> {
        let (Some(bends), Some(spool)) = (&mut self.bends, &mut self.spool) else {
            return self.sink.vertex(id, position, values);
        };
        let at = match bends.project(position) {
            Ok(at) => at,
            Err(fault) => return Err(self.fault(Place::Vertex(id), fault)),
        };
        self.sink.vertex(id, at.to, values)?;
        let usable =
            |(&value, fills): (&f64, &Fills)| match fills.hides(value) || value.is_infinite() {
                true => f64::NAN,
                false => value,
            };
        spool.vertex(id, at, values.iter().zip(&self.fills).map(usable))
    }

    fn face(&mut self, id: u64, corners: &[u64], values: &[f64]) -> Result<()> {
        match &mut self.spool {
            Some(spool) if values.len() == self.face_columns && corners.len() >= 3 => {
                spool.face(id, corners, values)
            }
            _ => self.sink.face(id, corners, values),
        }
    }

    fn feature(&mut self, feature: &Feature) -> Result<()> {
        if self.bends.is_some() || self.plan.asked.recipe.to_crs.is_none() {
            return self.send(feature.clone());
        }
        self.waiting.1 += map::bytes(feature);
        if self.waiting.1 > self.plan.asked.memory / 2 {
            let place = Place::Feature(self.waiting.0.len() as u64);
            return Err(self.fault(place, ("the features do not fit".to_owned(), MAP_TOO_LARGE)));
        }
        self.waiting.0.push(feature.clone());
        Ok(())
    }

    fn repeated(&mut self, id: u64) -> Result<()> {
        self.sink.repeated(id)
    }

    fn repeated_earlier(&mut self, sources: usize, id: u64) -> Result<()> {
        self.sink.repeated_earlier(sources, id)
    }

    fn tile(&mut self, tile: Tile) {
        self.sink.tile(tile)
    }

    fn note(&mut self, text: &str) {
        self.sink.note(text)
    }

    fn warn(&mut self, text: &str) {
        self.sink.warn(text)
    }

    fn crew(&self) -> Option<Result<Solo>> {
        Some(Ok(self.solo.clone()))
    }

    fn progress(&mut self, stage: &'static str, done: u64, total: Option<u64>) -> Result<()> {
        self.sink.progress(stage, done, total)
    }
}
