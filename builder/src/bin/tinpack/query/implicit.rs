//! The answers of the implicit layout: triangles and their values, regions, and rays' hits.

use rayon::prelude::*;
use tinpack::{Blob, Error, Kind, QueryError, Result};
use tinpack_core::Direction;
use tinpack_core::implicit::{Column, Implicit, Workspace};

use super::map::one_field;
use super::mesh::denoised;
use super::{Answers, Csv, Search};
use crate::text;

/// A thread takes this many points at a time.
const SHARE: usize = 256;
/// About this many points are answered before a large blob's pages are let go.
const ROUND: usize = 2048;
/// A blob of up to this size is left mapped in.
const RESIDENT_BYTES: usize = 32 << 20;

/// What is found for one point: an id, then perhaps more ids, and then numbers.
struct Found {
    ids: Vec<u64>,
    numbers: Vec<f64>,
}

enum Question {
    Triangle(Vec<Column>),
    Region,
    Ray(Direction),
}

struct ImplicitAnswers<'a> {
    blob: &'a Blob,
    array: Implicit<&'a [u8]>,
    question: Question,
    threads: usize,
    names: Vec<String>,
    /// For each id, its text in the table's columns that come before the numbers, and after them.
    texts: Vec<[Vec<String>; 2]>,
    found: Vec<Option<Found>>,
}

pub fn locating(blob: &Blob, search: Search) -> Result<Box<dyn Answers + '_>> {
    let array = blob.implicit()?;
    let refuse = |problem: &str| Err(Error::Options(problem.to_owned()));
    if search.nearest.is_some() || search.margin.is_some() {
        return refuse(
            "the implicit layout has no --nearest or --margin; build the default layout",
        );
    }
    match array.kind() {
        Kind::Lines => refuse("lines hold no points; use `tinpack shoot`"),
        Kind::Polygons => of_map(blob, Question::Region, search.all, search.threads),
        _ if search.all => refuse("--all is for maps, and this is a mesh; leave it out"),
        _ => {
            let columns =
                (0..array.fields().columns).filter_map(|at| array.column_at(at).transpose());
            let question = Question::Triangle(blob.check(columns.collect())?);
            let mut names = vec!["face".to_owned()];
            names.extend(blob.summary()?.columns.iter().map(|it| text::printable(&it.name)));
            names.extend((0..3).map(|corner| format!("vertex_{corner}")));
            let (threads, texts, found) = (search.threads, Vec::new(), Vec::new());
            Ok(Box::new(ImplicitAnswers { blob, array, question, threads, names, texts, found }))
        }
    }
}

pub fn shooting(blob: &Blob, down: bool) -> Result<Box<dyn Answers + '_>> {
    if blob.implicit()?.kind() != Kind::Lines {
        return blob.check(Err(QueryError::WrongKind));
    }
    of_map(blob, Question::Ray(if down { Direction::Down } else { Direction::Up }), false, 0)
}

fn of_map(
    blob: &Blob,
    question: Question,
    all: bool,
    threads: usize,
) -> Result<Box<dyn Answers + '_>> {
    let table = blob.id_table()?;
    let (columns, ids) = table.map_or_else(Default::default, |table| (table.names, table.ids));
    let before = columns.iter().take_while(|name| *name == "source_face").count();
    let text = |features: Vec<(u32, Vec<String>)>| {
        let shown = &features[..if all { features.len() } else { 1 }];
        let joined = |at: usize| one_field(shown.iter().map(|(_, it)| &it[at]), all);
        [0..before, before..columns.len()].map(|part| part.map(joined).collect())
    };
    let texts = ids.into_iter().map(text).collect();
    let mut names: Vec<String> = columns.iter().map(|name| text::printable(name)).collect();
    let ray = matches!(question, Question::Ray(_));
    names.splice(before..before, ray.then(|| "hit_y".to_owned()));
    names.insert(0, if ray { "segment" } else { "face" }.to_owned());
    let (array, found) = (blob.implicit()?, Vec::new());
    Ok(Box::new(ImplicitAnswers { blob, array, question, threads, names, texts, found }))
}

impl ImplicitAnswers<'_> {
    fn answer(&self, [x, y]: [f64; 2], work: &mut Workspace) -> Result<Option<Found>, QueryError> {
        let (array, point) = (&self.array, self.array.point(x, y));
        let columns = match &self.question {
            Question::Triangle(columns) => columns,
            Question::Region => {
                let region = array.region(point, work)?;
                return Ok(region.map(|id| Found { ids: vec![id.0], numbers: Vec::new() }));
            }
            Question::Ray(direction) => {
                let hit = array.shoot(point, *direction, work)?;
                return Ok(hit.map(|it| Found { ids: vec![it.segment.0], numbers: vec![it.y()] }));
            }
        };
        let Some(triangle) = array.locate(point, work)? else { return Ok(None) };
        let at_a_vertex = triangle.weights_fixed().iter().filter(|&&part| part > 0).count() == 1;
        let value = |column: &Column| {
            let [a, b, c] = triangle.vertices().map(|vertex| array.vertex_value(vertex, column));
            let (exact, range) =
                (array.interpolate(&triangle, column)?, a?.max(b?).max(c?) - a?.min(b?).min(c?));
            Ok(if at_a_vertex || range == 0.0 { exact } else { denoised(exact, range) })
        };
        let mut ids = vec![array.face_id(&triangle, work)?.0];
        ids.extend(triangle.vertices().map(|vertex| vertex.0));
        Ok(Some(Found {
            ids,
            numbers: columns.iter().map(value).collect::<Result<_, QueryError>>()?,
        }))
    }

    fn answer_all(&self, points: &[[f64; 2]]) -> Result<Vec<Option<Found>>, QueryError> {
        let work = &mut Workspace::new();
        points.iter().map(|&point| self.answer(point, work)).collect()
    }
}

impl Answers for ImplicitAnswers<'_> {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn find(&mut self, points: &[[f64; 2]]) -> Result<()> {
        // A few points, or threads that will not start, leave it all to this one.
        let start = || rayon::ThreadPoolBuilder::new().num_threads(self.threads).build().ok();
        let pool = (points.len() > SHARE).then(start).flatten();
        self.found.clear();
        for round in points.chunks(ROUND) {
            let shares = match &pool {
                Some(pool) => {
                    pool.install(|| round.par_chunks(SHARE).map(|it| self.answer_all(it)).collect())
                }
                None => vec![self.answer_all(round)],
            };
            for share in shares {
                self.found.extend(self.blob.check(share)?);
            }
            if self.blob.bytes().len() > RESIDENT_BYTES {
                self.blob.release_pages();
            }
        }
        let known = |found: &Found| self.texts.is_empty() || found.ids[0] < self.texts.len() as u64;
        let sound = self.found.iter().flatten().all(known);
        self.blob.check(if sound {
            Ok(())
        } else {
            Err(QueryError::Corrupt(tinpack_core::Part::Geometry))
        })
    }

    fn hit(&self, row: usize) -> bool {
        self.found[row].is_some()
    }

    fn write(&self, row: usize, csv: &mut Csv<'_>) {
        let Some(Found { ids, numbers }) = &self.found[row] else {
            return self.names.iter().for_each(|_| csv.empty());
        };
        let texts =
            |part: usize| self.texts.get(ids[0] as usize).into_iter().flat_map(move |it| &it[part]);
        csv.id(ids[0]);
        texts(0).for_each(|text| csv.text(text.as_bytes()));
        numbers.iter().for_each(|&number| csv.number(number));
        texts(1).for_each(|text| csv.text(text.as_bytes()));
        ids[1..].iter().for_each(|&id| csv.id(id));
    }
}
