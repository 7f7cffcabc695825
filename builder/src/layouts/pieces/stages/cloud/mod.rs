//! The stages that take the place of split, order and join when all the inputs are one point cloud.
//!
//! Ingest reads only the points. The cloud's triangles then come with ranks for corners and in the
//! order of their highest, so they are cut into chunks as they are.

use super::Job;
use super::ingest::Ingested;
use super::join::{Cutting, Joined, list_seams, note_foreign};
use super::rounds::Staged;
use crate::input::read::InputFile;
use crate::input::terrain::cloud::{Gathered, Rules, Triangulated, triangulate};
use crate::layouts::pieces::chunk::Chunk;
use crate::layouts::pieces::rows::{FACE_FIXED, sorted_face};
use crate::model::crew::Crew;
use crate::model::report::Count;
use crate::model::source::SourceKey;
use crate::support::spill::{RowTable, TableReader, TableWriter};
use crate::{Result, Source};

pub struct Cloud(Rules);

/// The triangles of all the cells, as one list.
struct Faces<'a> {
    tables: &'a [RowTable],
    /// The triangles up to the end of each table.
    ends: Vec<u64>,
    /// The source key of the first.
    first_key: u64,
}

impl Faces<'_> {
    /// Writes a chunk, and returns a table of its seam rows.
    fn cut(&self, job: &Job<'_>, cutting: &Cutting, number: u64) -> Result<RowTable> {
        let wanted = cutting.start(number)..cutting.start(number + 1);
        let mut faces = TableWriter::new(job.store, &format!("faces.{number}"), FACE_FIXED);
        let (mut home, mut foreign) = (0..0, Vec::new());
        // The triangle before the chunk tells where its home starts.
        let first = self.ends.partition_point(|&end| end < wanted.start);
        let mut id = first.checked_sub(1).map_or(0, |before| self.ends[before]);
        for table in &self.tables[first..] {
            if id == wanted.end {
                break;
            }
            let mut reader = TableReader::new(job.store, table)?;
            while id < wanted.end
                && let Some(&[a, b, c]) = reader.next()?
            {
                home.end = a + 1;
                if id < wanted.start {
                    home.start = home.end;
                } else {
                    let [high, middle, low] = sorted_face([a, b, c]);
                    let row = [high, middle, low, self.first_key + id];
                    note_foreign(&row, home.start, &mut foreign);
                    faces.push(&row)?;
                }
                id += 1;
            }
        }
        cutting.record(job, number, Chunk { faces: faces.finish()?, home })?;
        foreign.sort_unstable();
        foreign.dedup();
        let mut seams = TableWriter::new(job.store, &format!("cloud.seams.{number}"), 2);
        foreign.iter().try_for_each(|row| seams.push(row))?;
        seams.finish()
    }
}

fn cut(job: &Job<'_>, mesh: &Triangulated, first_key: u64) -> Staged<(Joined, Count)> {
    let sum = |sum: &mut u64, table: &RowTable| {
        *sum += table.rows;
        Some(*sum)
    };
    let ends: Vec<u64> = mesh.faces.iter().scan(0, sum).collect();
    let count = ends[ends.len() - 1];
    let cutting = Cutting::new(job, count, &mesh.vertices, FACE_FIXED);
    let faces = Faces { tables: &mesh.faces, ends, first_key };
    let each = job.each(("cutting chunks", "cloud-cut"), cutting.chunks, |number| {
        faces.cut(job, &cutting, number)
    })?;
    let shares = job.shares(cutting.chunks);
    let (_, seams) = job.sorting_round("cloud-seams", (shares.len(), 2), |task, sorter| {
        let tables = &each[shares[task].start as usize..shares[task].end as usize];
        tables.iter().try_for_each(|table| table.for_each(job.store, |row| sorter.push(row)))
    })?;
    let seams = list_seams(job, seams)?;
    let mut repeated = Count::default();
    mesh.found.each_repeat(job.store, |key| {
        repeated.add(key.0);
        Ok(())
    })?;
    let vertices = mesh.vertices.clone();
    Ok((Joined { vertices, seams, chunks: cutting.chunks, faces: count }, repeated))
}

impl Cloud {
    /// If the sources are the files of one cloud, has them send their points alone.
    pub fn of(sources: &mut [&mut dyn Source]) -> Result<Option<Self>> {
        let files: Option<Vec<&mut InputFile>> =
            sources.iter_mut().map(|source| source.as_any()?.downcast_mut()).collect();
        Ok(files.map(InputFile::loosen).transpose()?.flatten().map(Self))
    }

    /// Triangulates the points, and brings what is known of the input up to date.
    pub fn run(&self, job: &Job<'_>, Ingested { parts, about }: &mut Ingested) -> Staged<Joined> {
        // The mesh is the last input's, as it is when a source sends it.
        let last = job.inputs.len() - 1;
        let gathered = Gathered {
            name: &job.inputs[last],
            tables: parts.iter().map(|part| &part.vertices).collect(),
            width: parts[0].vertices.width,
            tiles: &about.tiles,
            positions: about.positions,
            first_key: SourceKey::new(last, 0).0,
        };
        let mesh = job.stage("cloud", &[], || triangulate(job, &gathered, &self.0))?;
        job.clear(&mesh.used_up);
        let tables = mesh.faces.iter().chain(&mesh.found.repeats);
        let used_up = Vec::from_iter(tables.map(|table| table.name.as_str()));
        let (joined, repeated) =
            job.stage("join", &used_up, || cut(job, &mesh, gathered.first_key))?;
        mesh.note().inspect(|note| about.remarks.note(last, note));
        (about.positions, about.repeated) = (mesh.positions, repeated);
        about.vertex_columns.iter_mut().for_each(|z| z.spread = mesh.found.heights);
        Ok(joined)
    }
}
