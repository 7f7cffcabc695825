//! Building. The work runs on a thread of its own, while the caller's waits without the GIL, and
//! wakes only to look for Ctrl-C or to hand a round of tasks to the scheduler.

use std::ffi::OsString;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use tinpack::read::Listing;
use tinpack::{Arrays, Builder, Report};

use crate::{Error, Ids, Points, kind_name, options, pairs, raised};

const PATIENCE: Duration = Duration::from_millis(50);

/// A column's name and its values.
type Columns<'py> = Vec<(String, Points<'py>)>;
/// The points, the faces' corners with the number in a row, and the columns of vertices and faces.
type MeshArrays<'py> = (Points<'py>, Ids<'py>, usize, Columns<'py>, Columns<'py>);
type Scheduler<'a> = &'a (dyn Fn(Vec<String>) -> tinpack::Result<()> + Sync);

/// Runs `work`, and calls `scheduler` on this thread with each round of tasks that it has.
fn supervise<T: Send>(
    py: Python<'_>,
    builder: Builder,
    scheduler: Option<Py<PyAny>>,
    work: impl FnOnce(&Builder, Scheduler<'_>) -> tinpack::Result<T> + Send,
) -> PyResult<T> {
    let stop = Arc::new(AtomicBool::new(false));
    let stopped = Arc::clone(&stop);
    let builder = builder.progress(move |_| match stopped.load(Relaxed) {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    });
    let mut exception = None;
    let outcome = py.detach(|| {
        let (requests, rounds) =
            mpsc::channel::<(Vec<String>, mpsc::Sender<tinpack::Result<()>>)>();
        std::thread::scope(|scope| {
            let worker = scope.spawn(move || {
                work(&builder, &|tasks| {
                    let (reply, replies) = mpsc::channel();
                    let _ = requests.send((tasks, reply));
                    replies.recv().unwrap_or_else(|_| Err(tinpack::Error::interrupted()))
                })
            });
            loop {
                let round = match rounds.recv_timeout(PATIENCE) {
                    Err(RecvTimeoutError::Disconnected) => break,
                    received => received.ok().zip(scheduler.as_ref()),
                };
                Python::attach(|py| {
                    let (outcome, reply) = match round {
                        Some(((tasks, reply), run)) => {
                            (run.call1(py, (tasks,)).map(drop), Some(reply))
                        }
                        None => (py.check_signals(), None),
                    };
                    // Bad input ends the build. After any other failure it can be resumed.
                    let answer = match &outcome {
                        Ok(()) => Ok(()),
                        Err(error) if error.is_instance_of::<Error>(py) => {
                            Err(tinpack::Error::Options(String::new()))
                        }
                        Err(_) => Err(tinpack::Error::interrupted()),
                    };
                    stop.fetch_or(outcome.is_err(), Relaxed);
                    exception = exception.take().or(outcome.err());
                    reply.map(|reply| reply.send(answer));
                });
            }
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    });
    exception.map_or_else(|| outcome.map_err(raised), Err)
}

fn described<'py>(py: Python<'py>, report: &Report) -> PyResult<Bound<'py, PyDict>> {
    let (fields, warnings) = (PyDict::new(py), report.findings.iter().map(ToString::to_string));
    let hint = "x looks like a longitude that passes 180 degrees; if it is, set lonlat=True";
    let warnings = Vec::from_iter(warnings.chain(report.suggests_lonlat.then(|| hint.to_owned())));
    fields.set_item("kind", kind_name(report.kind))?;
    fields.set_item("faces", report.faces)?;
    fields.set_item("vertices", report.vertices)?;
    fields.set_item("bytes", report.sizes.bytes)?;
    fields.set_item("step", report.grid.step)?;
    fields.set_item("largest_displacement", report.grid.largest_displacement)?;
    fields.set_item("least_error", report.least_error)?;
    fields.set_item("welded", report.welded)?;
    fields.set_item("warnings", pyo3::types::PyTuple::new(py, warnings)?)?;
    fields.set_item("notes", pyo3::types::PyTuple::new(py, &report.notes)?)?;
    Ok(fields)
}

/// The paths with each folder replaced by its files, and notes on what was passed over.
#[pyfunction]
pub fn listed(paths: Vec<PathBuf>) -> PyResult<(Vec<OsString>, Vec<String>)> {
    let mut listing = Listing::default();
    paths.into_iter().try_for_each(|path| listing.add(path)).map_err(raised)?;
    Ok((listing.paths.into_iter().map(PathBuf::into_os_string).collect(), listing.notes))
}

/// Builds files or arrays, on a cluster if there is one. Returns the report, and the blob unless it
/// went to `output`.
#[pyfunction]
pub fn build<'py>(
    py: Python<'py>,
    paths: Vec<PathBuf>,
    arrays: Option<MeshArrays<'py>>,
    output: Option<PathBuf>,
    options: Bound<'py, PyDict>,
    cluster: Option<(Py<PyAny>, u64)>,
) -> PyResult<(Bound<'py, PyDict>, Bound<'py, PyBytes>)> {
    let (builder, files) = options::parse(paths, &options)?;
    if let Some((points, corners, width, on_vertices, on_faces)) = &arrays {
        // A row is filled up with negative numbers.
        let filled =
            |row: &[i64]| row.iter().rposition(|&corner| corner >= 0).map_or(0, |last| last + 1);
        let rows: Vec<&[i64]> =
            corners.as_slice()?.chunks((*width).max(1)).map(|row| &row[..filled(row)]).collect();
        let mut mesh = Arrays::new(pairs(points)?, &rows);
        for (name, values) in on_vertices {
            mesh = mesh.vertex_column(name, values.as_slice()?);
        }
        for (name, values) in on_faces {
            mesh = mesh.face_column(name, values.as_slice()?);
        }
        return finish(py, builder, vec![mesh], output, cluster);
    }
    finish(py, builder, files, output, cluster)
}

fn finish<'py>(
    py: Python<'py>,
    builder: Builder,
    sources: Vec<impl tinpack::Source + Send>,
    output: Option<PathBuf>,
    cluster: Option<(Py<PyAny>, u64)>,
) -> PyResult<(Bound<'py, PyDict>, Bound<'py, PyBytes>)> {
    let (scheduler, tasks) = cluster.unzip();
    let (bytes, report) =
        supervise(py, builder, scheduler, |builder, scheduler| match (output, tasks) {
            (None, _) => builder.build_to_vec(sources),
            (Some(path), None) => Ok((Vec::new(), builder.build(sources, path)?)),
            (Some(path), Some(tasks)) => {
                Ok((Vec::new(), builder.drive(sources, &path, tasks, scheduler)?))
            }
        })?;
    Ok((described(py, &report)?, PyBytes::new(py, &bytes)))
}

/// Runs one task of a build on a cluster.
#[pyfunction]
pub fn run_task(
    py: Python<'_>,
    paths: Vec<PathBuf>,
    output: PathBuf,
    options: Bound<'_, PyDict>,
    tasks: u64,
    task: &str,
) -> PyResult<()> {
    let (builder, files) = options::parse(paths, &options)?;
    py.detach(|| builder.run_task(files, &output, tasks, task)).map_err(raised)
}
