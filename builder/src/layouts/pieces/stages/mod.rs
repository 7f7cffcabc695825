//! The build, as a line of stages from files to files.
//!
//! ```text
//! ingest -> split -> order -> join -> plan -> encode, chunk by chunk -> link -> assemble
//! ```
//!
//! A point [`cloud`] has its own way from ingest to plan.
//!
//! Each stage reads tables from the [`Store`], writes new ones, and returns a manifest that names
//! them. What a stage writes depends only on its input and the recipe, never on the memory or the
//! threads, so a stage that has finished once need not run again. All but the last do their work in
//! [`rounds`] of tasks, which other processes may run.

mod assemble;
mod cells;
#[cfg_attr(not(feature = "terrain"), path = "cloud/absent.rs")]
mod cloud;
mod cluster;
mod crew;
mod encode;
mod fit;
mod ids;
mod ingest;
mod join;
mod lay_out;
mod link;
mod lonlat;
mod order;
mod plan;
mod read_back;
mod rounds;
mod split;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use assemble::Parts;
use cloud::Cloud;
use ingest::Ingested;
use join::Joined;
use rounds::{Halt, RUNS, Role, Staged};

use crate::input::read::prepare_rasters;
use crate::model::crew::{Manifest, Solo};
use crate::model::options::Recipe;
use crate::model::report::Tally;
use crate::model::target::Target;
use crate::support::atomic_file::{Output, hidden_beside};
use crate::support::spill::{RowTable, Sorter, Store, WorkDir};
use crate::{Builder, Dirt, Error, Place, Profile, Report, Result, Sizes, Source};

/// What the stages of one build share.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    builder: &'a Builder,
    recipe: &'a Recipe,
    store: &'a Store,
    /// What it lends to sources.
    solo: &'a Solo,
    /// The names of the sources.
    inputs: &'a [String],
    /// The bytes that one large buffer may take. At most three are alive at once, beside the
    /// store's.
    share: usize,
    resumed: &'a AtomicU64,
    kept: &'a lay_out::ChunkCache,
    /// This is one of several attempts to fit a size, so its stages leave no manifest and delete no
    /// input.
    trial: bool,
    role: Role<'a>,
    /// How many tasks a round should have.
    tasks: u64,
}

/// This process's role in a build, and how many tasks a round should have.
struct Participant<'a> {
    role: Role<'a>,
    tasks: u64,
}

impl<'a> Job<'a> {
    /// Runs a stage unless it has finished before, and then deletes the files that it used up.
    fn stage<T: Manifest, E: From<Error>>(
        &self,
        name: &str,
        used_up: &[&str],
        run: impl FnOnce() -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        if self.trial {
            return run();
        }
        let finished = self.store.manifest(name);
        let fresh = finished.is_none();
        let working = matches!(self.role, Role::Worker(_));
        self.resumed.fetch_add((!fresh).into(), Relaxed);
        let manifest = finished.map_or_else(|| self.finish(name, run), Ok)?;
        if fresh || !working {
            used_up.iter().for_each(|file| self.store.remove(file));
        }
        if fresh && !working {
            self.store.remove_all(RUNS);
        }
        Ok(manifest)
    }

    fn finish<T: Manifest, E: From<Error>>(
        &self,
        name: &str,
        run: impl FnOnce() -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        let manifest = run()?;
        self.store.checkpoint(name, &manifest)?;
        Ok(manifest)
    }

    /// Runs part of a stage whose result workers should not have to work out again.
    fn stage_within<T: Manifest>(&self, name: &str, run: impl FnOnce() -> Staged<T>) -> Staged<T> {
        match self.role {
            Role::Alone => run(),
            _ => self.store.manifest(name).map_or_else(|| self.finish(name, run), Ok),
        }
    }

    /// Deletes files that a finished stage has used up, unless this process is only a worker.
    #[cfg(feature = "terrain")]
    fn clear(&self, used_up: &[String]) {
        if !matches!(self.role, Role::Worker(_)) {
            used_up.iter().for_each(|file| self.store.remove(file));
        }
    }

    fn sorter(&self, width: usize) -> Sorter<'a> {
        Sorter::new(self.store, width, self.share)
    }

    /// Tells the watcher how far a stage has come, and stops if it says so.
    fn report(&self, stage: &'static str, done: u64, total: Option<u64>) -> Result<()> {
        self.builder.report(stage, done, total)
    }

    /// A counter of rows that reports now and then.
    fn meter(&self, stage: &'static str, total: Option<u64>) -> Meter<'_> {
        Meter { job: self, stage, done: 0, total }
    }

    /// An error about a vertex or a face of the input.
    fn fault(
        &self,
        key: u64,
        place: fn(u64) -> Place,
        cause: impl Into<String>,
        remedy: &str,
    ) -> Error {
        let key = crate::model::source::SourceKey(key);
        Error::input(&self.inputs[key.input()], place(key.id()), cause, remedy)
    }
}

struct Meter<'a> {
    job: &'a Job<'a>,
    stage: &'static str,
    done: u64,
    total: Option<u64>,
}

impl Meter<'_> {
    #[inline]
    fn tick(&mut self) -> Result<()> {
        self.done += 1;
        if self.done % (1 << 15) == 1 {
            self.job.report(self.stage, self.done, self.total)
        } else {
            Ok(())
        }
    }
}

/// The work folder has a name that the same command finds again.
fn work_dir_of(builder: &Builder, output: &Path) -> PathBuf {
    match &builder.temp_dir {
        None => hidden_beside(output, ".work"),
        Some(folder) => {
            let whole = std::path::absolute(output).unwrap_or_else(|_| output.to_owned());
            let hash = crc32fast::hash(whole.as_os_str().as_encoded_bytes());
            folder.join(
                hidden_beside(output, &format!(".{hash:08x}.work")).file_name().unwrap_or_default(),
            )
        }
    }
}

/// The work folder, and the fingerprint of the build that may resume from it.
pub fn work_dir(builder: &Builder, sources: &[&mut dyn Source], output: Option<&Path>) -> WorkDir {
    let Some(output) = output else { return builder.unnamed_work_dir() };
    let path = work_dir_of(builder, output);
    let inputs: Option<Vec<Vec<u8>>> = sources.iter().map(|source| source.fingerprint()).collect();
    let job = inputs.map(|inputs| {
        (env!("CARGO_PKG_VERSION"), &builder.recipe, builder.ids_out.is_some(), inputs)
    });
    WorkDir { path, fingerprint: job.and_then(|job| postcard::to_vec(&job).ok()) }
}

/// Builds `sources` into `output`, or into the returned bytes if there is none.
pub fn run(
    builder: &Builder,
    sources: &mut [&mut dyn Source],
    output: Option<&Path>,
) -> Result<(Vec<u8>, Report)> {
    let folder = work_dir(builder, sources, output);
    let participant = Participant { role: Role::Alone, tasks: 1 };
    run_in(builder, sources, output, || Store::open(folder, builder.share()), participant)
        .map_err(Halt::into_error)
}

fn run_in(
    builder: &Builder,
    sources: &mut [&mut dyn Source],
    output: Option<&Path>,
    open: impl FnOnce() -> Result<Store>,
    Participant { role, tasks }: Participant<'_>,
) -> Staged<(Vec<u8>, Report)> {
    let target = Target::new(output)?;
    let ids_out = builder.ids_out.as_deref().filter(|_| !matches!(role, Role::Worker(_)));
    let ids_out = ids_out.map(Output::create).transpose()?;
    let (store, pool) = (Arc::new(open()?), Arc::new(builder.pool()?));
    let solo = Solo { builder: builder.clone(), store, pool };
    let Solo { store, pool, .. } = &solo;
    let inputs = &sources.iter().map(|source| source.name()).collect::<Vec<_>>();
    let job = Job {
        builder,
        recipe: &builder.recipe,
        store,
        solo: &solo,
        inputs,
        share: builder.share(),
        resumed: &AtomicU64::new(0),
        kept: &Default::default(),
        trial: false,
        role,
        tasks,
    };
    let cloud = Cloud::of(sources)?;
    let mut clear_rasters = None;
    let built = job
        .stage("ingest", &[], || {
            clear_rasters = prepare_rasters(&job, sources)?;
            ingest::run(&job, sources)
        })
        .inspect(|_| clear_rasters.into_iter().for_each(|clear| clear()))
        .and_then(|ingested| pool.install(|| stages(&job, (ingested, cloud), target, ids_out)));
    built.map_err(|halt| match halt {
        Halt::Failed(Error::Interrupted { .. }) => Halt::Failed(Error::Interrupted {
            work_dir: store.keep_for_resuming().then(|| store.folder().to_owned()),
        }),
        other => other,
    })
}

/// A blob that is written but does not have its final name, and what went into it.
struct Packed {
    profile: Profile,
    plan: plan::Plan,
    encoded: encode::Encoded,
    linked: link::Linked,
    sizes: Sizes,
    tally: Tally,
}

impl Packed {
    /// Runs the stages that depend on the profile and the precision.
    fn new(job: &Job<'_>, input: &Ingested, joined: &Joined, target: &mut Target) -> Staged<Self> {
        let plan = job.stage("plan", &[], || plan::run(job, input, joined))?;
        let encoded = job.stage_within("encoded", || encode::run(job, &plan, joined))?;
        let linked = job.stage("link", &[], || link::run(job, &plan, joined, &encoded))?;
        if let Role::Worker(_) = job.role {
            return Err(Halt::TaskDone);
        }
        let mut tally = linked.tally.clone();
        tally.merge(&encoded.tally);
        let sizes = assemble::run(
            job,
            &Parts { plan: &plan, encoded: &encoded, linked: &linked },
            target,
            &mut tally,
        )?;
        Ok(Self { profile: job.recipe.profile, plan, encoded, linked, sizes, tally })
    }
}

/// Runs the stages that give faces the ranks of their vertices.
fn connect(job: &Job<'_>, input: &Ingested) -> Staged<(split::Split, order::Ordered, Joined)> {
    fn names<'t>(tables: impl IntoIterator<Item = &'t RowTable>) -> Vec<&'t str> {
        tables.into_iter().map(|table| table.name.as_str()).collect()
    }
    let parts = || input.parts.iter();
    let used_up = names(parts().flat_map(|part| [&part.polygons, &part.corners]));
    let split = job.stage("split", &used_up, || split::run(job, input))?;
    let order =
        job.stage("order", &names(parts().map(|part| &part.vertices)), || order::run(job, input))?;
    let used_up =
        names(parts().map(|part| &part.triangles).chain(&split.triangles).chain(&order.ranks));
    let joined = job.stage("join", &used_up, || join::run(job, input, &split, &order))?;
    Ok((split, order, joined))
}

fn stages(
    job: &Job<'_>,
    (mut input, cloud): (Ingested, Option<Cloud>),
    mut target: Target,
    ids_out: Option<Output>,
) -> Staged<(Vec<u8>, Report)> {
    if job.recipe.lonlat {
        lonlat::check(&input.about.positions)?;
    }
    let (split, order, joined) = match cloud {
        Some(cloud) => (Default::default(), Default::default(), cloud.run(job, &mut input)?),
        None => connect(job, &input)?,
    };
    let input = &input;
    let Packed { profile, plan, encoded, linked, sizes, mut tally } = match job.recipe.max_size {
        None => Packed::new(job, input, &joined, &mut target)?,
        Some(limit) => fit::run(job, limit, |job| Packed::new(job, input, &joined, &mut target))?,
    };
    if !input.about.sampled {
        tally.of(Dirt::IdGap).merge(&order.gaps);
    }
    tally.of(Dirt::OtherCrs).merge(&input.about.crs.others);
    tally.of(Dirt::DuplicatePoint).merge(&input.about.repeated);
    tally.of(Dirt::DuplicateVertex).merge(order.duplicates.get(plan.surface));
    tally.of(Dirt::CrossedFace).merge(split.crossed.get(plan.surface));
    tally.remarks.merge(&input.about.remarks);
    tally.of(Dirt::ConflictingVertex).merge(order.conflicts.get(plan.surface));
    for (column, (name, rounding)) in
        plan.columns.iter().zip(plan.rounding(&encoded.displacements).1)
    {
        let column = (&*name, &column.grid.spreads[0], rounding.step);
        crate::input::values::review(job.recipe, column, job.inputs.len(), &mut tally.remarks);
    }
    let findings = tally.accepted(job.inputs, job.builder.strict)?;
    let parts = Parts { plan: &plan, encoded: &encoded, linked: &linked };
    let ids_out = ids_out.map(|file| ids::write(job, &parts, file)).transpose()?;
    job.report("finishing", 0, None)?;
    let bytes = target.commit()?;
    ids_out.map(Output::commit).transpose()?;
    let (grid, columns) = plan.rounding(&encoded.displacements);
    let report = Report {
        kind: plan.kind(),
        profile,
        least_error: None,
        faces: linked.faces,
        vertices: linked.vertices,
        welded: order.welded,
        sizes,
        grid,
        columns,
        findings,
        notes: tally.remarks.notes(job.inputs),
        resumed: job.resumed.load(Relaxed),
        suggests_lonlat: !job.recipe.lonlat && lonlat::suspected(&plan, encoded.leaps),
    };
    Ok((bytes, report))
}
