//! The files of one point cloud, from their points to its mesh.

use std::sync::Arc;

use super::{breaklines, las, schema, xyz};
use crate::input::read::bytes::input::Input;
use crate::input::read::input_file::Settings;
use crate::input::read::{Format, InputFile};
use crate::input::terrain::cloud::{Cloud, Rules};
use crate::model::crew::Solo;
use crate::model::survey::Tile;
use crate::{Result, Schema, Sink};

/// The schema of a file whose points are sent with no faces.
pub fn loose_schema(crs: Option<String>, settings: &Settings) -> Schema {
    Schema { loose: true, max_error: settings.max_error, ..schema(crs) }
}

fn rules(settings: &Settings) -> Result<Rules> {
    let &Settings { max_error, max_edge, duplicates, memory, .. } = settings;
    let drawn = settings.breaklines.as_deref().map(|path| breaklines::read(path, memory));
    Ok(Rules {
        max_error,
        max_edge,
        duplicates,
        breaklines: drawn.transpose()?.unwrap_or_default(),
    })
}

/// Sends a file's points as vertices.
fn send_points(
    (input, format): (Input, Format),
    settings: &Settings,
    sink: &mut dyn Sink,
) -> Result<Tile> {
    match format {
        Format::Las => las::read(input, settings, sink),
        _ => xyz::read(input, settings, sink),
    }
}

/// How far the files of a cloud have come.
#[derive(Default)]
pub enum Points {
    #[default]
    None,
    /// Some have been read, and the last will send the mesh.
    Gathering(Box<Cloud>),
    /// Each sends its points, which the sink triangulates.
    Loose,
}

impl Points {
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::None)
    }

    /// Reads a file, which may be the `last`.
    pub fn read(
        &mut self,
        opened: (Input, Format),
        settings: &Settings,
        last: bool,
        sink: &mut dyn Sink,
    ) -> Result<()> {
        let mut cloud = match std::mem::take(self) {
            Self::None => Box::new(Cloud::new(Solo::of(sink, settings.memory)?, rules(settings)?)),
            Self::Gathering(cloud) => cloud,
            Self::Loose => {
                *self = Self::Loose;
                return send_points(opened, settings, sink).map(|tile| sink.tile(tile));
            }
        };
        let name = opened.0.name().to_owned();
        cloud.add(&name, sink, |sink| send_points(opened, settings, sink))?;
        if last {
            return cloud.send(&name, sink);
        }
        *self = Self::Gathering(cloud);
        Ok(())
    }
}

impl InputFile {
    /// If `files` are all those of one cloud, has each send only its points from now on, and
    /// returns the rules for making their mesh.
    pub(crate) fn loosen(mut files: Vec<&mut Self>) -> Result<Option<Rules>> {
        let Some(last) = files.last().filter(|last| last.survey.1) else { return Ok(None) };
        let survey = Arc::clone(&last.survey.0);
        let together = files.iter().all(|file| Arc::ptr_eq(&file.survey.0, &survey));
        if !together || !files[0].peek_format()?.has_points() {
            return Ok(None);
        }
        files.iter_mut().for_each(|file| file.loose = true);
        survey.lock().unwrap_or_else(std::sync::PoisonError::into_inner).points = Points::Loose;
        rules(&files[0].settings).map(Some)
    }
}
