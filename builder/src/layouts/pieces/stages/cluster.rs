//! Starting a build whose tasks run in other processes, and running one of those tasks. The Python
//! package calls these; they are no part of the public API.

use std::path::Path;

use super::rounds::{Halt, Role, SHARE_THE_FOLDER, Scheduler};
use super::{Participant, run_in, work_dir_of};
use crate::support::spill::{Store, WorkDir};
use crate::{Builder, Error, Layout, Place, Report, Result, Source};

impl Builder {
    /// What a driver and its workers must agree on.
    fn agreement(&self, inputs: usize, tasks: u64) -> Vec<u8> {
        let terms = (
            env!("CARGO_PKG_VERSION"),
            &self.recipe,
            self.ids_out.is_some(),
            self.memory,
            inputs,
            tasks,
        );
        postcard::to_vec(&terms).expect("plain data can be written to memory")
    }

    /// As [`build`](Self::build), in rounds of up to `tasks`, which `scheduler` gives to
    /// [`run_task`](Self::run_task).
    #[doc(hidden)]
    pub fn drive<S: Source>(
        &self,
        mut sources: Vec<S>,
        output: &Path,
        tasks: u64,
        scheduler: Scheduler<'_>,
    ) -> Result<Report> {
        let (builder, noted) = self.suited(&mut sources)?;
        let (builder, sources) = builder.projected(sources)?;
        let builder = &builder;
        builder.with_checked(sources, Some(output), |sources, map| {
            let mut folder = super::work_dir(builder, sources, Some(output));
            let problem = if map || builder.recipe.layout != Layout::Pieces {
                "only a mesh in the pieces layout is built on a cluster; build this on one machine"
            } else if builder.recipe.max_size.is_some() {
                "a cluster cannot fit a size; choose a profile instead"
            } else if let Some(inputs) = &mut folder.fingerprint {
                inputs.splice(0..0, builder.agreement(sources.len(), tasks));
                let participant = Participant { role: Role::Driver(scheduler), tasks };
                let built =
                    run_in(builder, sources, Some(output), || Store::lead(folder), participant);
                return Ok(noted(built.map_err(Halt::into_error)?.1));
            } else {
                sources.iter_mut().try_for_each(|source| source.is_map().map(drop))?;
                "a cluster reads only regular files; save the input as one"
            };
            Err(Error::Options(problem.to_owned()))
        })
    }

    /// Runs one task of a build, unless it has been run. The other arguments are the driver's.
    #[doc(hidden)]
    pub fn run_task<S: Source>(
        &self,
        mut sources: Vec<S>,
        output: &Path,
        tasks: u64,
        task: &str,
    ) -> Result<()> {
        let (builder, mut sources) = self.suited(&mut sources)?.0.projected(sources)?;
        let builder = &builder;
        let path = work_dir_of(builder, output);
        let unshared = |cause: &str| {
            Error::input(path.display().to_string(), Place::Whole, cause, SHARE_THE_FOLDER)
        };
        let folder = WorkDir {
            path: path.clone(),
            fingerprint: Some(builder.agreement(sources.len(), tasks)),
        };
        let store = Store::follow(folder)
            .ok_or_else(|| unshared("a worker does not find this build here"))?;
        if store.manifest::<()>(task).is_some() {
            return Ok(());
        }
        let mut sources = builder.briefed(&mut sources);
        match run_in(
            builder,
            &mut sources,
            None,
            || Ok(store),
            Participant { role: Role::Worker(task), tasks },
        ) {
            Ok(_) | Err(Halt::TaskDone) => Ok(()),
            Err(Halt::Failed(error)) => Err(error),
        }
    }
}
