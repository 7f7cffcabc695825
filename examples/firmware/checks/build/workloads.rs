//! The measured blob, and four sets of queries on it.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};
use std::{env, fs};

use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Layout, Profile};
use tinpack_core::implicit::{Implicit, Workspace};

use crate::Result;
use crate::answers::{Asker, fold};
use crate::sample::{Sampler, Xy, stored};

const QUERIES: usize = 1000;
const FIXES_A_VOYAGE: usize = 100;
/// 100 m of latitude, in 1e-7 degrees.
const STEP: f64 = 8993.0;

type Generator = fn(&mut Sampler) -> Result<Vec<Xy>>;

const WORKLOADS: [(&str, Generator); 4] = [
    ("inside.queries", |sampler| (0..QUERIES).map(|_| sampler.inside()).collect()),
    ("uniform.queries", |sampler| (0..QUERIES).map(|_| sampler.in_box(0)).collect()),
    ("track.queries", voyages),
    ("harsh.queries", walk),
];

/// Each voyage starts in a random triangle and holds its course until it would run aground.
fn voyages(sampler: &mut Sampler) -> Result<Vec<Xy>> {
    let (mut fixes, mut course) = (Vec::<Xy>::new(), 0.0f64);
    while fixes.len() < QUERIES {
        let under_way = fixes.last().filter(|_| fixes.len() % FIXES_A_VOYAGE != 0);
        let next = match under_way {
            Some(&[x, y]) => {
                let east = STEP * course.sin() / (f64::from(y) / 1e7).to_radians().cos();
                [x + east as i32, y + (STEP * course.cos()) as i32]
            }
            None => sampler.inside()?,
        };
        let afloat = sampler.hits(next)?;
        if !afloat || under_way.is_none() {
            course = TAU * sampler.rng.f64();
        }
        fixes.extend(afloat.then_some(next));
    }
    Ok(fixes)
}

/// Each fix is in a neighbour of the last triangle, and turns back only at a dead end.
fn walk(sampler: &mut Sampler) -> Result<Vec<Xy>> {
    let (mut fixes, mut face, mut previous) = (Vec::new(), sampler.face()?, None);
    while fixes.len() < QUERIES {
        fixes.push(sampler.within(face)?);
        let mut onward = Vec::new();
        for corner in 0..3 {
            onward.extend(sampler.cursor.across(face, corner)?.filter(|&to| Some(to) != previous));
        }
        let next = sampler.rng.choice(onward).or(previous).unwrap_or(face);
        (previous, face) = (Some(face), next);
        if fixes.len() % FIXES_A_VOYAGE == 0 {
            (previous, face) = (None, sampler.face()?);
        }
    }
    Ok(fixes)
}

/// A file of the corpus. Without a corpus, it leaves the files `instead` empty.
pub fn corpus_file<'a>(
    name: &str,
    out: &Path,
    instead: impl IntoIterator<Item = &'a str>,
) -> Result<Option<PathBuf>> {
    println!("cargo::rerun-if-env-changed=TINPACK_CORPUS");
    let Some(corpus) = env::var_os("TINPACK_CORPUS").filter(|folder| !folder.is_empty()) else {
        instead.into_iter().try_for_each(|name| fs::write(out.join(name), []))?;
        return Ok(None);
    };
    let source = Path::new(&corpus).join(name);
    println!("cargo::rerun-if-changed={}", source.display());
    Ok(Some(source))
}

/// Writes some points after the digest of their answers.
pub fn write_queries(
    path: PathBuf,
    points: Vec<Xy>,
    mut ask: impl FnMut(Xy) -> tinpack_core::Result<Option<[u64; 2]>>,
) -> Result<()> {
    let mut digest = 0;
    for &point in &points {
        digest = ask(point)?.map_or(digest, |answer| fold(digest, &answer));
    }
    let bytes = digest.to_le_bytes().into_iter().chain(points.into_iter().flat_map(stored));
    Ok(fs::write(path, bytes.collect::<Vec<u8>>())?)
}

pub fn write(out: &Path) -> Result<()> {
    let names = WORKLOADS.iter().map(|(name, _)| *name).chain([
        "measured.tin",
        "implicit.tin",
        "implicit.queries",
    ]);
    let Some(source) = corpus_file("meshes/west_atlantic.fort.14", out, names)? else {
        return Ok(());
    };
    let builder = Builder::new().precision(1e-6).column_precision("z", 0.01);
    let chip = builder.clone().profile(Profile::Chip);
    let blob = Blob::from_bytes(chip.build_to_vec([InputFile::new(&source)])?.0)?;
    fs::write(out.join("measured.tin"), blob.bytes())?;

    let mut workspace = vec![0; blob.mesh()?.workspace_words(256)];
    let mut asker = Asker::open(blob.bytes(), &mut workspace)?;
    for (name, generate) in WORKLOADS {
        write_queries(out.join(name), generate(&mut Sampler::new(&blob))?, |at| asker.height(at))?;
    }

    let (points, _) = builder.layout(Layout::Implicit).build_to_vec([InputFile::new(source)])?;
    fs::write(out.join("implicit.tin"), &points)?;
    let (mesh, work, mut sampler) =
        (Implicit::open(&points[..])?, &mut Workspace::new(), Sampler::new(&blob));
    let inside = (0..QUERIES / 10).map(|_| sampler.inside()).collect::<Result<_>>()?;
    write_queries(out.join("implicit.queries"), inside, |at| {
        crate::layouts::height(&mesh, at, work)
    })
}
