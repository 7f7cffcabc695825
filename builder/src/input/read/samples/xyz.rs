//! A table of x, y and z, written in any of the ways that query points may be. Rows are numbered
//! from 0. A table of only x and y makes a mesh with no heights.

use super::schema;
use crate::input::read::PointFile;
use crate::input::read::bytes::input::Input;
use crate::input::read::input_file::Settings;
use crate::input::terrain::{Budget, Cloud, Sample};
use crate::{Error, Result, Sink};

/// Reads the points, and tells whether they have heights.
pub fn read(
    input: Input,
    settings: &Settings,
    cloud: &mut Cloud,
    budget: &Budget,
    sink: &mut dyn Sink,
) -> Result<bool> {
    let mut schema = schema(input.text_beside("prj")?);
    let names = settings.axes.as_ref();
    let mut table = PointFile::new(input, names.map(|[x, y, _]| [x.as_str(), y]))?;
    let column = table.height_column(names.map(|[.., z]| z.as_str()))?;
    if column.is_none() {
        schema.vertex_columns.clear();
        if settings.max_error.is_some() {
            let name = &budget.name;
            let problem = format!("{name} has no heights to thin by; leave --max-error out");
            return Err(Error::Options(problem));
        }
    }
    sink.begin(&schema)?;
    let mut id = 0;
    while let Some(position) = table.next_point()? {
        if id % (1 << 15) == 0 {
            sink.progress("reading", id, None)?;
        }
        let z = column.map_or(Ok(0.0), |column| table.number(column))?;
        cloud.push(Sample { position, z, id }, budget)?;
        id += 1;
    }
    cloud.end_file(id, sink).map(|()| column.is_some())
}
