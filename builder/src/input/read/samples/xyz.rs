//! A table of x, y and z, written in any of the ways that query points may be. Rows are numbered
//! from 0. A table of only x and y makes a mesh with no heights.

use super::cloud::loose_schema;
use crate::input::read::PointFile;
use crate::input::read::bytes::input::Input;
use crate::input::read::input_file::Settings;
use crate::model::survey::Tile;
use crate::{Error, Result, Sink};

/// Sends the points as vertices.
pub fn read(input: Input, settings: &Settings, sink: &mut dyn Sink) -> Result<Tile> {
    let (mut schema, name) =
        (loose_schema(input.text_beside("prj")?, settings), input.name().to_owned());
    let names = settings.axes.as_ref();
    let mut table = PointFile::new(input, names.map(|[x, y, _]| [x.as_str(), y]))?;
    let column = table.height_column(names.map(|[.., z]| z.as_str()))?;
    if column.is_none() {
        schema.vertex_columns.clear();
        if settings.max_error.is_some() {
            let problem = format!("{name} has no heights to thin by; leave --max-error out");
            return Err(Error::Options(problem));
        }
    }
    sink.begin(&schema)?;
    let mut points = 0;
    while let Some(position) = table.next_point()? {
        let z = column.map(|column| table.height(column)).transpose()?;
        sink.vertex(points, position, z.as_slice())?;
        points += 1;
    }
    Ok(Tile { points, ..Tile::default() })
}
