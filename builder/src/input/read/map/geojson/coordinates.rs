//! A geometry's `coordinates`, read before its type may be known.

use std::fmt;

use serde::Deserialize;
use serde::de::{self, SeqAccess, Visitor};

use crate::model::source::MAX_MAP_POINTS;

type Path = Vec<[f64; 2]>;

/// Lists within lists. A list of positions is kept flat.
pub enum Coordinates {
    Number(f64),
    Position([f64; 2], Option<f64>),
    /// Also any empty list. It has the heights of those positions that have one.
    Path(Path, Vec<f64>),
    List(Vec<Coordinates>),
}

impl Coordinates {
    /// Moves the heights of all its paths to the end of `heights`.
    pub fn take_heights(&mut self, heights: &mut Vec<f64>) {
        match self {
            Self::Path(_, own) => heights.append(own),
            Self::List(list) => list.iter_mut().for_each(|part| part.take_heights(heights)),
            _ => {}
        }
    }

    pub fn path(self) -> Option<Path> {
        if let Self::Path(path, _) = self { Some(path) } else { None }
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
            Self::Path(path, _) if path.is_empty() => Some(Vec::new()),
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
            None => return Ok(Path(Vec::new(), Vec::new())),
            Some(Number(x)) => {
                let short = || de::Error::custom("a position has only one number");
                let y = list.next_element()?.ok_or_else(short)?;
                let z = list.next_element::<Option<f64>>()?;
                while z.is_some() && list.next_element::<Option<f64>>()?.is_some() {}
                return Ok(Position([x, y], z.flatten()));
            }
            Some(Position(first, z)) => Path(vec![first], Vec::from_iter(z)),
            Some(first) => List(vec![first]),
        };
        while let Some(next) = list.next_element()? {
            match (&mut so_far, next) {
                (Path(path, heights), Position(next, z)) if path.len() < MAX_MAP_POINTS => {
                    path.push(next);
                    heights.extend(z);
                }
                (List(all), next @ (Path(..) | List(_))) if all.len() < MAX_MAP_POINTS => {
                    all.push(next)
                }
                _ => return Err(de::Error::custom("coordinates are nested unevenly, or too many")),
            }
        }
        Ok(so_far)
    }
}
