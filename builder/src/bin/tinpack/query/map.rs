//! What a map has at a batch of points: the features there, or what a ray from there hits.

use rayon::prelude::*;
use tinpack::{Blob, Direction, Error, FeatureId, Hit, Kind, Map, Place, QueryError, Result};

use super::{Answers, Csv, Search};

/// Points are handed to a thread in parts of at least this many.
const PART_POINTS: usize = 4096;

/// A map, and the columns that describe one of its features.
struct Described<'a> {
    blob: &'a Blob,
    map: Map<&'a [u8]>,
    source_ids: bool,
    labels: bool,
}

/// A feature's id, source id and label.
type Description<'a> = (FeatureId, u64, &'a str);

impl<'a> Described<'a> {
    fn new(blob: &'a Blob) -> Result<Self> {
        let about = blob.summary()?;
        Ok(Self {
            blob,
            map: blob.map()?,
            source_ids: about.source_ids,
            labels: about.label.is_some(),
        })
    }

    fn describe(&self, feature: FeatureId) -> Result<Description<'a>, QueryError> {
        let (source, label) = (self.map.source_id(feature)?, self.map.label(feature)?);
        Ok((feature, source.unwrap_or(0), label.unwrap_or_default()))
    }
}

fn names<const N: usize>(all: [(&str, bool); N]) -> Vec<String> {
    all.into_iter().filter(|(_, present)| *present).map(|(name, _)| name.to_owned()).collect()
}

struct Located<'a> {
    map: Described<'a>,
    search: Search,
    names: Vec<String>,
    /// For each row, its features and the distance to a border.
    rows: Vec<(Vec<Description<'a>>, Option<f64>)>,
}

pub fn locating<'a>(blob: &'a Blob, name: &str, search: Search) -> Result<Box<dyn Answers + 'a>> {
    let map = Described::new(blob)?;
    if map.map.kind() == Kind::Lines && search.nearest.is_none() {
        let remedy = "give --nearest to find the closest one, or use `tinpack shoot`";
        return Err(Error::input(name, Place::Whole, "it has lines, which hold no points", remedy));
    }
    let names = names([
        ("face", true),
        ("source_face", map.source_ids),
        ("label", map.labels),
        ("border_distance", search.margin.is_some()),
    ]);
    Ok(Box::new(Located { map, search, names, rows: Vec::new() }))
}

impl<'a> Located<'a> {
    fn row(&self, [x, y]: [f64; 2]) -> Result<(Vec<Description<'a>>, Option<f64>), QueryError> {
        let (map, Search { nearest, all, margin, .. }) = (&self.map.map, self.search);
        let point = map.point(x, y);
        let mut features = match map.kind() {
            Kind::Lines => Vec::new(),
            _ if all => map.locate_all(point).collect::<Result<_, _>>()?,
            _ => Vec::from_iter(map.locate(point)?),
        };
        if let Some(distance) = nearest.filter(|_| features.is_empty()) {
            features.extend(map.nearest_border(point, distance)?.map(|border| border.feature));
        }
        let border = margin.map(|distance| map.nearest_border(point, distance)).transpose()?;
        let described = features.into_iter().map(|feature| self.map.describe(feature));
        Ok((
            described.collect::<Result<_, _>>()?,
            border.flatten().map(|it| it.distance_squared.sqrt()),
        ))
    }
}

impl Answers for Located<'_> {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn find(&mut self, points: &[[f64; 2]]) -> Result<()> {
        let many = points.len() > PART_POINTS;
        let pool =
            many.then(|| rayon::ThreadPoolBuilder::new().num_threads(self.search.threads).build());
        self.map.blob.read_ahead(many);
        let row = |&point: &[f64; 2]| self.row(point);
        self.rows = self.map.blob.check(match pool {
            Some(Ok(pool)) => {
                pool.install(|| points.par_iter().with_min_len(PART_POINTS).map(row).collect())
            }
            _ => points.iter().map(row).collect(),
        })?;
        Ok(())
    }

    fn hit(&self, row: usize) -> bool {
        !self.rows[row].0.is_empty()
    }

    fn write(&self, row: usize, csv: &mut Csv<'_>) {
        let (features, distance) = &self.rows[row];
        let mut join = |part: fn(&Description<'_>) -> String| {
            csv.text(one_field(features.iter().map(part), self.search.all).as_bytes());
        };
        join(|(FeatureId(id), ..)| id.to_string());
        if self.map.source_ids {
            join(|(_, source, _)| source.to_string());
        }
        if self.map.labels {
            join(|&(.., label)| label.to_owned());
        }
        match distance {
            Some(distance) => {
                csv.number(super::mesh::denoised(*distance, distance + self.map.map.step()))
            }
            None if self.search.margin.is_some() => csv.empty(),
            None => {}
        }
    }
}

/// The texts of the features at a point. If there may be `several`, `|` parts them.
pub fn one_field(texts: impl Iterator<Item = impl AsRef<str>>, several: bool) -> String {
    let escaped = |text: &str| match several {
        true => text.replace('\\', "\\\\").replace('|', "\\|"),
        false => text.to_owned(),
    };
    label_text(&texts.map(|text| escaped(text.as_ref())).collect::<Vec<_>>().join("|"))
}

/// A label as it is, but for what would steer a terminal. CSV can hold line breaks and tabs.
fn label_text(label: &str) -> String {
    let parts = label.split_inclusive(['\n', '\t']).map(|part| {
        let kept = part.trim_end_matches(['\n', '\t']).trim_end_matches('\r');
        crate::text::printable(kept) + &part[kept.len()..]
    });
    parts.collect()
}

struct Shot<'a> {
    map: Described<'a>,
    direction: Direction,
    names: Vec<String>,
    rows: Vec<Option<(Hit, Description<'a>)>>,
}

pub fn shooting(blob: &Blob, down: bool) -> Result<Box<dyn Answers + '_>> {
    let (map, direction) =
        (Described::new(blob)?, if down { Direction::Down } else { Direction::Up });
    let names = names([
        ("segment", true),
        ("source_face", map.source_ids),
        ("hit_y", true),
        ("label", map.labels),
    ]);
    Ok(Box::new(Shot { map, direction, names, rows: Vec::new() }))
}

impl Answers for Shot<'_> {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn find(&mut self, points: &[[f64; 2]]) -> Result<()> {
        let Described { blob, map, .. } = &self.map;
        blob.read_ahead(points.len() > PART_POINTS);
        let row = |&[x, y]: &[f64; 2]| {
            let hit = map.shoot(map.point(x, y), self.direction)?;
            hit.map(|hit| Ok((hit, self.map.describe(hit.feature)?))).transpose()
        };
        self.rows = blob.check(points.iter().map(row).collect())?;
        Ok(())
    }

    fn hit(&self, row: usize) -> bool {
        self.rows[row].is_some()
    }

    fn write(&self, row: usize, csv: &mut Csv<'_>) {
        let Some((hit, (_, source, label))) = self.rows[row] else {
            return self.names.iter().for_each(|_| csv.empty());
        };
        csv.id(hit.segment.0);
        if self.map.source_ids {
            csv.id(source);
        }
        csv.number(hit.y());
        if self.map.labels {
            csv.text(label_text(label).as_bytes());
        }
    }
}
