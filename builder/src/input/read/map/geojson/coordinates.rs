//! A geometry's `coordinates`, read before its type may be known.

use std::fmt;

use serde::Deserialize;
use serde::de::{self, SeqAccess, Visitor};

use crate::model::source::MAX_MAP_POINTS;

type Path = Vec<[f64; 2]>;

/// Lists within lists. A list of positions is kept flat.
pub enum Coordinates {
    Number(f64),
    Position([f64; 2]),
    /// Also any empty list.
    Path(Path),
    List(Vec<Coordinates>),
}

impl Coordinates {
    pub fn path(self) -> Option<Path> {
        if let Self::Path(path) = self { Some(path) } else { None }
    }

    pub fn paths(self) -> Option<Vec<Path>> {
        self.each(Self::path)
    }

    pub fn polygons(self) -> Option<Vec<Vec<Path>>> {
        self.each(Self::paths)
    }

    fn each<T>(self, convert: fn(Self) -> Option<T>) -> Option<Vec<T>> {
        match self {
            Self::List(list) => list.into_iter().map(convert).collect(),
            Self::Path(path) if path.is_empty() => Some(Vec::new()),
            _ => None,
        }
    }
}

impl<'de> Deserialize<'de> for Coordinates {
    fn deserialize<D: de::Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_any(Nesting)
    }
}

struct Nesting;

impl<'de> Visitor<'de> for Nesting {
    type Value = Coordinates;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a coordinate or a list")
    }

    fn visit_f64<E>(self, value: f64) -> Result<Coordinates, E> {
        Ok(Coordinates::Number(value))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Coordinates, E> {
        Ok(Coordinates::Number(value as f64))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Coordinates, E> {
        Ok(Coordinates::Number(value as f64))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Coordinates, A::Error> {
        use Coordinates::*;
        let mut so_far = match list.next_element()? {
            None => return Ok(Path(Vec::new())),
            Some(Number(x)) => {
                let short = || de::Error::custom("a position has only one number");
                let y = list.next_element()?.ok_or_else(short)?;
                while list.next_element::<Option<f64>>()?.is_some() {}
                return Ok(Position([x, y]));
            }
            Some(Position(first)) => Path(vec![first]),
            Some(first) => List(vec![first]),
        };
        while let Some(next) = list.next_element()? {
            match (&mut so_far, next) {
                (Path(path), Position(next)) if path.len() < MAX_MAP_POINTS => path.push(next),
                (List(all), next @ (Path(_) | List(_))) if all.len() < MAX_MAP_POINTS => {
                    all.push(next)
                }
                _ => return Err(de::Error::custom("coordinates are nested unevenly, or too many")),
            }
        }
        Ok(so_far)
    }
}
