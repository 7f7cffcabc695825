//! GeoJSON: a collection, a feature, a bare geometry, or any of those one after another.
//!
//! Members may come in any order. A collection's features are handed on one at a time.

mod coordinates;

use std::cell::Cell;
use std::fmt;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use self::coordinates::Coordinates;
use super::passed::Passed;
use crate::input::read::bytes::input::Input;
use crate::input::read::text::json;
use crate::input::read::text::lines::{Lines, quote};
use crate::input::read::text::utf8::Utf8;
use crate::model::source::RingRule;
use crate::support::crs::WGS84;
use crate::{Error, Feature, Result, Schema, Sink};

pub fn recognise(head: &[u8]) -> Result<bool> {
    let mut text = Vec::new();
    let mut input = Lines::new(Input::from_bytes(head))?.into_input()?;
    let _ = std::io::Read::read_to_end(&mut Utf8::new(&mut input), &mut text);
    text.make_ascii_lowercase();
    let has = |word: &&str| memchr::memmem::find(&text, word.as_bytes()).is_some();
    let words = ["\"featurecollection\"", "\"feature\"", "\"features\"", "\"coordinates\""];
    Ok(text.trim_ascii_start().starts_with(b"{") && words.iter().any(has))
}

pub fn read(input: Input, sink: &mut dyn Sink) -> Result<()> {
    let memory = input.memory;
    let room = &Cell::new(input.memory);
    let schema = Schema { usual_crs: Some(WGS84), ..Schema::default() };
    let mut outlet =
        Outlet { sink, schema, passed: Passed::default(), refusal: None, memory, room };
    let remedy = "correct it, or export the file as GeoJSON again";
    let parsed = json::parse(input, Some(room), remedy, |json| {
        loop {
            Entry(&mut outlet).deserialize(&mut *json)?;
            // Checking for the end consumes only white space, so another object can still be read.
            match json.end() {
                Err(error) if error.is_syntax() => {}
                ended => return ended,
            }
        }
    });
    ((), outlet.schema.guessed_encoding) = outlet.refusal.map_or(parsed, Err)?;
    outlet.passed.tell(outlet.sink);
    outlet.sink.begin(&outlet.schema)
}

/// The sink for features, and the error if it refused one.
struct Outlet<'a> {
    sink: &'a mut dyn Sink,
    schema: Schema,
    passed: Passed,
    refusal: Option<Error>,
    /// The memory for one feature, and how much of it is left.
    memory: u64,
    room: &'a Cell<u64>,
}

/// A top-level object or a member of `features`. Unless it is a collection, it is one feature.
struct Entry<'a, 'b>(&'a mut Outlet<'b>);

impl<'de> DeserializeSeed<'de> for Entry<'_, '_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        let Some(Geometry(mut feature, points)) =
            json.deserialize_map(Object(Some(&mut *self.0)))?
        else {
            return Ok(());
        };
        let mut heights = feature.ring_heights.iter().chain(&feature.line_heights);
        self.0.passed.heights |= heights.any(|&height| height != 0.0);
        self.0.passed.points |= points;
        if !self.0.sink.wants_heights() {
            (feature.ring_heights, feature.line_heights) = Default::default();
        }
        self.0.room.set(self.0.memory);
        self.0.sink.feature(&feature).map_err(|error| {
            self.0.refusal = Some(error);
            de::Error::custom("the feature was refused")
        })
    }
}

/// The `features` of a collection.
struct Features<'a, 'b>(&'a mut Outlet<'b>);

impl<'de> DeserializeSeed<'de> for Features<'_, '_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for Features<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of features")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        while list.next_element_seed(Entry(self.0))?.is_some() {}
        Ok(())
    }
}

/// A feature's `geometry`, or one of the `geometries` of a collection of them, and whether it has
/// points.
#[derive(Default)]
struct Geometry(Feature, bool);

impl<'de> Deserialize<'de> for Geometry {
    fn deserialize<D: de::Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        Ok(json.deserialize_map(Object(None))?.unwrap_or_default())
    }
}

/// Any GeoJSON object. It gives nothing if it is a collection, which needs an outlet.
struct Object<'a, 'b>(Option<&'a mut Outlet<'b>>);

impl<'de> Visitor<'de> for Object<'_, '_> {
    type Value = Option<Geometry>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a GeoJSON object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<Self::Value, A::Error> {
        let mut feature = Feature { rings: RingRule::ShellFirst, ..Feature::default() };
        let mut kind = None;
        let mut coordinates = None;
        let mut parts = Vec::new();
        let mut id = None;
        let mut collection = false;
        while let Some(name) = members.next_key::<String>()? {
            match (name.to_ascii_lowercase().as_str(), self.0.as_deref_mut()) {
                ("type", _) => kind = Some(members.next_value::<String>()?),
                ("coordinates", _) => coordinates = members.next_value::<Option<Coordinates>>()?,
                ("geometry", _) => parts.extend(members.next_value::<Option<Geometry>>()?),
                ("geometries", _) => parts.extend(members.next_value::<Vec<Geometry>>()?),
                ("id", _) => id = Some(text(members.next_value()?)),
                ("properties", _) => {
                    // Some writers give an empty list for no properties.
                    let all = match members.next_value()? {
                        Value::Object(all) => all,
                        _ => Map::new(),
                    };
                    feature.properties.extend(all.into_iter().map(|(name, it)| (name, text(it))));
                }
                ("crs", Some(outlet)) => {
                    let name = members.next_value::<Value>()?["properties"]["name"].clone();
                    outlet.schema.crs = name.as_str().map(str::to_owned);
                }
                ("features", Some(outlet)) => {
                    members.next_value_seed(Features(outlet))?;
                    collection = true;
                }
                _ => drop(members.next_value::<IgnoredAny>()?),
            }
        }
        let has_id = feature.properties.iter().any(|(name, _)| name == "id");
        feature.properties.extend(id.filter(|_| !has_id).map(|id| ("id".to_owned(), id)));
        let kind = match kind {
            _ if collection => return Ok(None),
            None if parts.is_empty() => return Err(de::Error::custom("an object has no type")),
            kind => kind.unwrap_or_else(|| "Feature".to_owned()),
        };
        let mut points = kind.to_ascii_lowercase().ends_with("point");
        for Geometry(part, within) in parts {
            points |= within;
            feature.polygons.extend(part.polygons);
            feature.lines.extend(part.lines);
            feature.ring_heights.extend(part.ring_heights);
            feature.line_heights.extend(part.line_heights);
        }
        add_geometry(&mut feature, &kind, coordinates).map_err(de::Error::custom)?;
        Ok(Some(Geometry(feature, points)))
    }
}

fn add_geometry(
    feature: &mut Feature,
    kind: &str,
    mut given: Option<Coordinates>,
) -> Result<(), String> {
    let lower = kind.to_ascii_lowercase();
    match &mut given {
        Some(given) if lower.ends_with("polygon") => given.take_heights(&mut feature.ring_heights),
        Some(given) if lower.ends_with("string") => given.take_heights(&mut feature.line_heights),
        _ => {}
    }
    let shaped = match lower.as_str() {
        "feature" | "geometrycollection" | "point" | "multipoint" => Some(()),
        "linestring" => given.and_then(Coordinates::path).map(|line| feature.lines.push(line)),
        "multilinestring" => given.and_then(Coordinates::paths).map(|all| feature.lines = all),
        "polygon" => given.and_then(Coordinates::paths).map(|rings| feature.polygons.push(rings)),
        "multipolygon" => given.and_then(Coordinates::polygons).map(|all| feature.polygons = all),
        "featurecollection" => return Err("a FeatureCollection has no features".to_owned()),
        _ => return Err(format!("{} is no GeoJSON type", quote(kind.as_bytes()))),
    };
    shaped.ok_or_else(|| format!("a {kind} has no coordinates, or they are nested wrongly"))
}

fn text(value: Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text,
        other => other.to_string(),
    }
}
