//! The rasters of one terrain, from their files to its mesh.

use std::sync::{Arc, PoisonError};

use super::{raster, schema};
use crate::input::read::bytes::input::Input;
use crate::input::read::input_file::Settings;
use crate::input::read::{Format, InputFile};
use crate::input::terrain::{Spool, Terrain};
use crate::model::crew::{Crew, Solo};
use crate::{Result, Schema, Sink, Source};

/// What the files of the stages in [`prepare`] are called.
const STAGED: &str = "raster";

/// The rasters that have been streamed, of those that are read together.
#[derive(Default)]
pub struct Rasters {
    crew: Option<Solo>,
    spools: Vec<Spool>,
    /// The mesh, if [`prepare`] has made it, and how many of its files have been streamed.
    prepared: Option<(Arc<Terrain>, usize)>,
}

fn spool(
    crew: &impl Crew,
    file: String,
    opened: (Input, Format),
    settings: &Settings,
) -> Result<Spool> {
    let (names, thinned) = ((opened.0.name().to_owned(), file), settings.max_error.is_some());
    Spool::new((crew.builder(), crew.store()), names, thinned, |cells| {
        raster::read(opened, settings, cells)
    })
}

impl Rasters {
    pub fn is_empty(&self) -> bool {
        self.spools.is_empty()
    }

    /// Reads a file. If it is the `last`, sends the mesh of all of them.
    pub fn read(
        &mut self,
        opened: (Input, Format),
        settings: &Settings,
        last: bool,
        sink: &mut dyn Sink,
    ) -> Result<()> {
        let Self { crew, mut spools, prepared } = std::mem::take(self);
        let crew = crew.map_or_else(|| Solo::of(sink, settings.memory), Ok)?;
        let deferred = Schema { deferred: true, ..schema(None) };
        let send = |terrain: &Terrain, sink: &mut dyn Sink| {
            terrain.spools[terrain.spools.len() - 1]
                .declare(terrain.describe(schema(None)), sink)?;
            terrain.send(crew.store(), sink)
        };
        if let Some((terrain, streamed)) = prepared {
            self.prepared = (!last).then(|| (Arc::clone(&terrain), streamed + 1));
            return if last {
                send(&terrain, sink)
            } else {
                terrain.spools[streamed].declare(deferred, sink)
            };
        }
        spools.push(spool(&crew, crew.store().scratch_name(), opened, settings)?);
        if last {
            let terrain =
                Terrain::new(&crew, &crew.store().scratch_name(), spools, settings.max_error)?;
            return send(&terrain, sink).map(|()| terrain.clear(crew.store()));
        }
        spools[spools.len() - 1].declare(deferred, sink)?;
        *self = Self { crew: Some(crew), spools, prepared: None };
        Ok(())
    }
}

/// If the sources are the raster files of one terrain, makes their mesh in stages of the build,
/// which resume and run on a cluster. Streaming them then only sends it.
///
/// Returns what deletes the mesh's files once it has been sent.
pub fn prepare<'c, C: Crew>(
    crew: &'c C,
    sources: &mut [&mut dyn Source],
) -> Result<Option<impl FnOnce() + use<'c, C>>, C::Halt> {
    let files = sources.iter_mut().map(|source| source.as_any()?.downcast_mut::<InputFile>());
    let mut files = files.collect::<Option<Vec<_>>>().unwrap_or_default();
    let Some(last) = files.last().filter(|last| last.survey.1) else { return Ok(None) };
    let (survey, max_error) = (Arc::clone(&last.survey.0), last.settings.max_error);
    // Each is opened again, which a pipe cannot be.
    let is_tile =
        |file: &&mut InputFile| Arc::ptr_eq(&file.survey.0, &survey) && file.path.is_file();
    if !files.iter().all(is_tile) || !raster::is_raster(files[0].peek_format()?) {
        return Ok(None);
    }
    let spools = crew.stage(&format!("{STAGED}.cells"), &[], || {
        let shares = crew.shares(files.len() as u64);
        let read = crew.round(&format!("{STAGED}.cells"), shares.len(), |task| {
            let mut spools = Vec::new();
            for number in shares[task].clone() {
                let file = &mut files[number as usize];
                let opened = file.open()?;
                if !raster::is_raster(opened.1) {
                    return Ok(None);
                }
                spools.push(spool(
                    crew,
                    format!("{STAGED}.cells.{number}"),
                    opened,
                    &file.settings,
                )?);
            }
            Ok(Some(spools))
        })?;
        Ok(read.into_iter().collect::<Option<Vec<_>>>())
    })?;
    // Files of mixed kinds are refused as they are streamed.
    let Some(spools) = spools else { return Ok(None) };
    let terrain =
        Arc::new(Terrain::new(crew, STAGED, spools.into_iter().flatten().collect(), max_error)?);
    let mut survey = survey.lock().unwrap_or_else(PoisonError::into_inner);
    survey.rasters.prepared = Some((Arc::clone(&terrain), 0));
    Ok(Some(move || terrain.clear(crew.store())))
}
