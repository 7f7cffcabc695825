//! Reading the sources of a map into memory.

use std::collections::BTreeSet;

use super::columns;
use crate::input::checks::{Crs, Current};
use crate::model::options::nodata::Fills;
use crate::model::report::Tally;
use crate::model::source::{
    BYTES_A_MAP_POINT, MAP_TOO_LARGE, MAX_INPUTS, MAX_MAP_POINTS, RingRule, SourceKey,
};
use crate::{Builder, Dirt, Error, Feature, Kind, Place, Result, Schema, Sink, Source};

/// The longest label, in bytes.
pub const MAX_LABEL: usize = 4096;
/// The most property names that a message lists.
const NAMES_SHOWN: usize = 200;

/// A ring, without its closing point, or a line.
pub struct PartPath {
    pub points: Vec<[f64; 2]>,
    /// Its *part*: the number of its polygon, or of the line itself. Parts are numbered in the
    /// order of their features.
    pub part: u32,
}

/// A map as its sources give it.
pub struct Gathered {
    pub kind: Kind,
    pub paths: Vec<PartPath>,
    /// Each part's feature.
    pub owners: Vec<u32>,
    /// Each polygon's rule.
    pub rules: Vec<RingRule>,
    /// Where each feature came from.
    pub keys: Vec<SourceKey>,
    /// Each feature's label, if labels were asked for.
    pub labels: Option<(String, Vec<String>)>,
    /// Each column's name, and each feature's number in it or NaN.
    pub columns: Vec<(String, Vec<f64>)>,
    pub crs: Crs,
    pub inputs: Vec<String>,
    pub tally: Tally,
}

impl Gathered {
    /// An error about the feature that has `part`.
    pub fn fault(&self, part: u32, cause: impl Into<String>, remedy: &str) -> Error {
        let key = self.keys[self.owners[part as usize] as usize];
        Error::input(&self.inputs[key.input()], Place::Feature(key.id()), cause, remedy)
    }
}

/// The most points that `builder` has the memory for.
pub fn capacity(builder: &Builder) -> usize {
    (builder.memory / BYTES_A_MAP_POINT).min(MAX_MAP_POINTS as u64) as usize
}

struct MapSink<'a> {
    builder: &'a Builder,
    map: Gathered,
    /// The lines, which count only if there are no polygons, with their features.
    lines: Vec<(Vec<[f64; 2]>, u32)>,
    /// The next feature.
    key: SourceKey,
    items: usize,
    /// This source's encoding was guessed.
    guessed: bool,
    /// What stands for a missing value in each column.
    fills: Vec<Fills>,
    /// The label and the columns that no feature has had yet.
    unseen: BTreeSet<String>,
    /// Property names for an error message to offer.
    names: BTreeSet<String>,
}

impl MapSink<'_> {
    fn fault(&self, cause: impl Into<String>, remedy: &str) -> Error {
        let name = &self.map.inputs[self.key.input()];
        Error::input(name, Place::Feature(self.key.id()), cause, remedy)
    }

    fn not_a_map(&self) -> Error {
        let name = &self.map.inputs[self.key.input()];
        Error::input(name, Place::Whole, "this is a mesh among maps", "build each by itself")
    }

    fn count(&mut self, items: usize) -> Result<()> {
        let most = capacity(self.builder);
        self.items += items;
        if self.items > most {
            return Err(self.fault(format!("the map has over {most} points"), MAP_TOO_LARGE));
        }
        Ok(())
    }

    /// Checks the points, and drops each that repeats the one before.
    fn clean(&mut self, points: &[[f64; 2]]) -> Result<Vec<[f64; 2]>> {
        self.count(points.len())?;
        let current = Current { inputs: &self.map.inputs, input: self.key.input() };
        for &value in points.as_flattened() {
            current.number(value, Place::Feature(self.key.id()))?;
        }
        let mut kept = points.to_vec();
        kept.dedup();
        (kept.len()..points.len())
            .for_each(|_| self.map.tally.of(Dirt::RepeatedPoint).add(self.key.0));
        Ok(kept)
    }

    /// The text of a property, whose name may be in any letter case. A feature that lacks it has none.
    fn property<'f>(&mut self, field: &str, feature: &'f Feature) -> &'f str {
        let all = &feature.properties;
        let exact = all.iter().find(|(name, _)| name == field);
        let found = exact.or_else(|| all.iter().find(|(name, _)| name.eq_ignore_ascii_case(field)));
        if found.is_some() {
            self.unseen.remove(field);
        } else if self.names.len() < NAMES_SHOWN && self.unseen.contains(field) {
            self.names.extend(all.iter().take(NAMES_SHOWN).map(|(name, _)| name.clone()));
        }
        found.map_or("", |(_, text)| text)
    }

    fn add_numbers(&mut self, feature: &Feature) -> Result<()> {
        self.count(self.fills.len() / 8)?;
        let mut columns = std::mem::take(&mut self.map.columns);
        for (number, (name, values)) in columns.iter_mut().enumerate() {
            let text = self.property(name, feature);
            let value = columns::parse(text).ok_or_else(|| {
                let shown = String::from_iter(text.chars().take(40));
                let cause = format!("its property {name:?} is {shown:?}, which is no number");
                self.fault(cause, "give it a number or a null, or keep the text with --label")
            })?;
            let value = if self.fills[number].hides(value) { f64::NAN } else { value };
            let current = Current { inputs: &self.map.inputs, input: self.key.input() };
            values.push(current.value(value, Place::Feature(self.key.id()))?);
        }
        self.map.columns = columns;
        Ok(())
    }

    fn label(&mut self, field: &str, feature: &Feature) -> Result<String> {
        let text = self.property(field, feature);
        if text.len() > MAX_LABEL {
            let cause = format!("its label has {} bytes, and the limit is {MAX_LABEL}", text.len());
            return Err(self.fault(cause, "shorten it, or choose another --label"));
        }
        self.count(text.len() / 64)?;
        Ok(text.to_owned())
    }
}

impl Sink for MapSink<'_> {
    fn begin(&mut self, schema: &Schema) -> Result<()> {
        self.map.crs.note(self.key.input(), schema.crs.as_deref());
        self.guessed = schema.guessed_encoding;
        Ok(())
    }

    fn note(&mut self, text: &str) {
        self.map.tally.remarks.note(self.key.input(), text);
    }

    fn warn(&mut self, text: &str) {
        self.map.tally.remarks.warn(self.key.input(), text);
    }

    fn vertex(&mut self, _: u64, _: [f64; 2], _: &[f64]) -> Result<()> {
        Err(self.not_a_map())
    }

    fn face(&mut self, _: u64, _: &[u64], _: &[f64]) -> Result<()> {
        Err(self.not_a_map())
    }

    fn feature(&mut self, feature: &Feature) -> Result<()> {
        let number = self.map.keys.len() as u32;
        self.count(1)?;
        if number.is_multiple_of(64) {
            self.builder.report("reading", self.items as u64, None)?;
        }
        for rings in &feature.polygons {
            let part = self.map.owners.len() as u32;
            for ring in rings.iter().filter(|ring| !ring.is_empty()) {
                let mut points = self.clean(ring)?;
                if ring.first() != ring.last() {
                    self.map.tally.of(Dirt::OpenRing).add(self.key.0);
                } else if points.len() > 1 {
                    points.pop();
                }
                self.map.paths.push(PartPath { points, part });
                self.map.owners.resize(part as usize + 1, number);
                self.map.rules.resize(part as usize + 1, feature.rings);
            }
        }
        for line in feature.lines.iter().filter(|line| !line.is_empty()) {
            let points = self.clean(line)?;
            self.lines.push((points, number));
        }
        if let Some(field) = &self.builder.recipe.label {
            let label = self.label(field, feature)?;
            self.map.labels.get_or_insert_with(|| (field.clone(), Vec::new())).1.push(label);
        }
        self.add_numbers(feature)?;
        self.map.keys.push(self.key);
        self.key.0 += 1;
        Ok(())
    }
}

pub fn gather(builder: &Builder, sources: &mut [&mut dyn Source]) -> Result<Gathered> {
    if sources.len() > MAX_INPUTS {
        return Err(Error::Options(format!("give at most {MAX_INPUTS} inputs")));
    }
    let asked = columns::asked(&builder.recipe)?;
    let map = Gathered {
        kind: Kind::Polygons,
        paths: Vec::new(),
        owners: Vec::new(),
        rules: Vec::new(),
        columns: asked.iter().map(|name| (name.clone(), Vec::new())).collect(),
        keys: Vec::new(),
        labels: None,
        crs: Crs::default(),
        inputs: sources.iter().map(|source| source.name()).collect(),
        tally: Tally::default(),
    };
    let mut sink = MapSink {
        builder,
        map,
        lines: Vec::new(),
        key: SourceKey(0),
        items: 0,
        guessed: false,
        fills: asked.iter().map(|name| builder.recipe.nodata.of(name)).collect(),
        unseen: asked.into_iter().chain(builder.recipe.label.clone()).collect(),
        names: BTreeSet::new(),
    };
    for (input, source) in sources.iter_mut().enumerate() {
        sink.key = SourceKey::new(input, 0);
        let first = sink.map.keys.len();
        source.stream(&mut sink)?;
        let Gathered { labels, keys, tally, .. } = &mut sink.map;
        let labels = labels.iter().filter(|_| sink.guessed).flat_map(|(_, texts)| &texts[first..]);
        let foreign = labels.zip(&keys[first..]).filter(|(text, _)| !text.is_ascii());
        foreign.for_each(|(_, key)| tally.of(Dirt::GuessedLabel).add(key.0));
    }
    let MapSink { mut map, lines, unseen, names, .. } = sink;
    if map.paths.is_empty() && !lines.is_empty() {
        map.kind = Kind::Lines;
        for (part, (points, feature)) in (0..).zip(lines) {
            map.paths.push(PartPath { points, part });
            map.owners.push(feature);
        }
    } else {
        lines
            .iter()
            .for_each(|&(_, at)| map.tally.of(Dirt::StrayLine).add(map.keys[at as usize].0));
    }
    let whole =
        |cause: String, remedy: String| Error::input(&map.inputs[0], Place::Whole, cause, remedy);
    if map.paths.is_empty() && !map.keys.is_empty() {
        let cause = "no feature has a polygon or a line".to_owned();
        return Err(whole(cause, "export a layer of polygons or of lines".to_owned()));
    }
    if let Some(field) = unseen.first().filter(|_| !map.keys.is_empty()) {
        let remedy = match Vec::from_iter(names).join(", ") {
            none if none.is_empty() => {
                "it has none; a Shapefile needs its .dbf beside it".to_owned()
            }
            names => format!("choose among {names}"),
        };
        return Err(whole(format!("no feature has the property {field:?}"), remedy));
    }
    Ok(map)
}
