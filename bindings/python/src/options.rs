//! From the keyword arguments of `build` to a [`Builder`] and its files.

use std::collections::BTreeMap;
use std::path::PathBuf;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use tinpack::Builder;
use tinpack::read::InputFile;

use crate::{Error, Points, pairs, raised};

/// Applies one option to each file.
fn for_files(
    files: &mut Vec<InputFile>,
    name: &str,
    apply: impl Fn(InputFile) -> InputFile,
) -> PyResult<()> {
    if files.is_empty() && name != "memory" {
        return Err(Error::new_err(format!("{name} is an option for files; leave it out")));
    }
    *files = files.drain(..).map(apply).collect();
    Ok(())
}

fn apply(
    builder: Builder,
    files: &mut Vec<InputFile>,
    name: &str,
    value: &Bound<'_, PyAny>,
) -> PyResult<Builder> {
    let text = || value.extract::<String>();
    Ok(match name {
        "layout" => builder.layout(text()?.parse().map_err(raised)?),
        "profile" => builder.profile(text()?.parse().map_err(raised)?),
        "index" => builder.index(text()?.parse().map_err(raised)?),
        "query_sample" => {
            builder.query_sample(pairs(&value.extract::<Points<'_>>()?)?.iter().copied())
        }
        "max_size" => builder.max_size(value.extract()?),
        "piece_size" => builder.piece_size(value.extract()?),
        "precision" => builder.precision(value.extract()?),
        "columns" => builder.columns(value.extract::<Vec<String>>()?),
        "column_precision" => {
            let steps = value.extract::<BTreeMap<String, f64>>()?.into_iter();
            steps.fold(builder, |builder, (column, step)| builder.column_precision(column, step))
        }
        "nodata" => match value.extract::<BTreeMap<String, f64>>() {
            Ok(marks) => {
                marks.into_iter().fold(builder, |it, (name, mark)| it.column_nodata(name, mark))
            }
            Err(_) => builder.nodata(value.extract()?),
        },
        "label" => builder.label(text()?),
        "to_crs" => builder.to_crs(text()?),
        "from_crs" => builder.from_crs(text()?),
        "lonlat" => builder.lonlat(value.extract()?),
        "keep_ids" => builder.keep_ids(value.extract()?),
        "keep_vertex_ids" => builder.keep_vertex_ids(value.extract()?),
        "ids_out" => builder.ids_out(value.extract::<PathBuf>()?),
        "strict" => builder.strict(value.extract()?),
        "temp_dir" => builder.temp_dir(value.extract::<PathBuf>()?),
        "threads" => builder.threads(value.extract()?),
        "memory" => {
            let bytes = value.extract()?;
            for_files(files, name, |file| file.memory(bytes)).map(|()| builder.memory(bytes))?
        }
        "format" => {
            let format = text()?.parse().map_err(raised)?;
            for_files(files, name, |file| file.format(format)).map(|()| builder)?
        }
        "surface" => {
            let surface = text()?;
            for_files(files, name, |file| file.surface(&surface)).map(|()| builder)?
        }
        "layer" => {
            let layer = text()?;
            for_files(files, name, |file| file.layer(&layer)).map(|()| builder)?
        }
        "band" => {
            let number = value.extract()?;
            for_files(files, name, |file| file.band(number)).map(|()| builder)?
        }
        "time" => {
            let step = value.extract()?;
            for_files(files, name, |file| file.time(step)).map(|()| builder)?
        }
        "classes" => {
            let classes: Vec<u8> = value.extract()?;
            for_files(files, name, |file| file.classes(classes.clone())).map(|()| builder)?
        }
        "max_error" if text().is_ok_and(|text| text == "auto") => {
            for_files(files, name, |file| file).map(|()| builder.max_error_auto(true))?
        }
        "max_error" => {
            let height = value.extract()?;
            for_files(files, name, |file| file.max_error(height)).map(|()| builder)?
        }
        "max_edge" => {
            let length = value.extract()?;
            for_files(files, name, |file| file.max_edge(length)).map(|()| builder)?
        }
        "breaklines" => {
            let path: PathBuf = value.extract()?;
            for_files(files, name, |file| file.breaklines(&path)).map(|()| builder)?
        }
        "duplicates" => {
            let rule = text()?.parse().map_err(raised)?;
            for_files(files, name, |file| file.duplicates(rule)).map(|()| builder)?
        }
        "xyz" => {
            let columns: [String; 3] = value.extract()?;
            for_files(files, name, |file| file.axes(columns.clone())).map(|()| builder)?
        }
        _ => return Err(PyTypeError::new_err(format!("build has no option {name:?}"))),
    })
}

pub fn parse(
    paths: Vec<PathBuf>,
    options: &Bound<'_, PyDict>,
) -> PyResult<(Builder, Vec<InputFile>)> {
    let (mut builder, mut files) =
        (Builder::new(), paths.into_iter().map(InputFile::new).collect());
    for (name, value) in options.iter().filter(|(_, value)| !value.is_none()) {
        let name: String = name.extract()?;
        builder = apply(builder, &mut files, &name, &value).map_err(|error| {
            match error.is_instance_of::<Error>(value.py()) {
                true => error,
                false => PyTypeError::new_err(format!("{name}: {}", error.value(value.py()))),
            }
        })?;
    }
    Ok((builder, InputFile::together(files)))
}
