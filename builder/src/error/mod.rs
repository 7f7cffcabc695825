//! The one error type. Each message names the file, the place, the cause and the remedy.

mod findings;

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use tinpack_core::Sizes;

pub(crate) use findings::EXAMPLES;
pub use findings::{Dirt, Finding};

/// The result of a fallible tinpack call.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Where in an input something is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// The input as a whole.
    Whole,
    /// A line of text, counted from 1.
    Line(u64),
    /// A byte offset, counted from 0.
    Byte(u64),
    /// A vertex, by its source id.
    Vertex(u64),
    /// A face, by its source id.
    Face(u64),
    /// A feature of a map, counted from 0.
    Feature(u64),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole => Ok(()),
            Self::Line(n) => write!(f, ", line {n}"),
            Self::Byte(n) => write!(f, ", byte {n}"),
            Self::Vertex(n) => write!(f, ", vertex {n}"),
            Self::Face(n) => write!(f, ", face {n}"),
            Self::Feature(n) => write!(f, ", feature {n}"),
        }
    }
}

/// Why a call failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input is malformed or past a limit.
    #[error("{name}{place}: {cause}; {remedy}")]
    #[non_exhaustive]
    Input {
        /// The file, or the name of the source.
        name: String,
        /// Where in it.
        place: Place,
        /// What is wrong.
        cause: String,
        /// What to do about it.
        remedy: String,
    },
    /// The operating system refused a read or a write.
    #[error("{name}: cannot {action}: {source}; {}", io_remedy(action, source))]
    #[non_exhaustive]
    Io {
        /// The file.
        name: String,
        /// What was being done to it.
        action: &'static str,
        /// The system's reason.
        source: io::Error,
    },
    /// The options make no sense, alone or for this input.
    #[error("{0}")]
    Options(String),
    /// A blob is damaged, or cannot answer what it was asked.
    #[error("{name}: {source}; {}", blob_remedy(source))]
    #[non_exhaustive]
    Blob {
        /// The file.
        name: String,
        /// The reader's reason.
        source: tinpack_core::Error,
    },
    /// The build was [strict](crate::Builder::strict), and the input is not clean.
    #[error("the input is not clean: {}; repair it, or build without strict", list(.0))]
    Dirty(Vec<Finding>),
    /// No profile fits the [size that was set](crate::Builder::max_size).
    #[error("the smallest profile takes {} bytes, {} over the limit of {limit}; {}", sizes.bytes, sizes.bytes - limit, size_remedy(sizes, *precision))]
    #[non_exhaustive]
    TooLarge {
        /// The size that was set.
        limit: u64,
        /// The blob of the small profile.
        sizes: Sizes,
        /// The finest power of ten at which x and y make it fit, if there is one.
        precision: Option<f64>,
    },
    /// The [progress watcher](crate::Builder::progress) stopped the build.
    #[error("interrupted; {}", resume_remedy(work_dir.as_deref()))]
    #[non_exhaustive]
    Interrupted {
        /// The folder that holds the finished stages, if there are any.
        work_dir: Option<PathBuf>,
    },
}

fn list(findings: &[Finding]) -> String {
    findings.iter().map(|finding| format!("\n  {finding}")).collect()
}

fn size_remedy(sizes: &Sizes, precision: Option<f64>) -> String {
    let grid = precision.map_or("no --precision would fit, so thin the mesh".to_owned(), |step| {
        format!("--precision {step:e} would fit")
    });
    match sizes.columns / 8 {
        0 => grid,
        bytes => format!(
            "{grid}, or round or drop columns, which take {bytes} bytes (--column-precision, --columns)"
        ),
    }
}

fn resume_remedy(work_dir: Option<&Path>) -> String {
    work_dir.map_or("nothing was written".to_owned(), |folder| {
        format!("run the same build again to resume, or delete {}", folder.display())
    })
}

fn blob_remedy(error: &tinpack_core::Error) -> &'static str {
    use tinpack_core::Error::*;
    match error {
        NotABlob => "make one with `tinpack build`",
        Unsupported => "upgrade tinpack, or build the blob again with this release",
        NotAHeightField => "navigate or export it instead",
        WrongKind => "see what it holds with `tinpack info`",
        Workspace | OutOfRange => "check the arguments, and the blob with `tinpack verify`",
        _ => "copy it again or rebuild it",
    }
}

impl Error {
    /// An error about malformed input, for readers and other [`Source`](crate::Source)s.
    pub fn input(
        name: impl Into<String>,
        place: Place,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        Self::Input { name: name.into(), place, cause: cause.into(), remedy: remedy.into() }
    }

    /// Stops a build as its watcher can.
    #[doc(hidden)]
    pub const fn interrupted() -> Self {
        Self::Interrupted { work_dir: None }
    }

    pub(crate) fn busy(path: &Path) -> Self {
        let (cause, remedy) =
            ("another tinpack is writing this", "wait for it, or choose another output");
        Self::input(path.display().to_string(), Place::Whole, cause, remedy)
    }

    /// A read from a server has failed.
    pub(crate) fn fetch(name: String, source: io::Error) -> Self {
        Self::Io { name, action: FETCH, source }
    }

    /// Makes the closure that `map_err` wants for a failed `action` on `path`.
    pub(crate) fn io(path: &Path, action: &'static str) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Io { name: path.display().to_string(), action, source }
    }
}

/// The action of reading from a server.
const FETCH: &str = "fetch";

fn fetch_remedy(error: &io::Error) -> &'static str {
    use io::ErrorKind as Kind;
    match error.kind() {
        Kind::NotFound | Kind::InvalidInput => "check the URL and the settings",
        Kind::PermissionDenied => "check the URL's signature, which may have expired",
        Kind::StaleNetworkFileHandle => "open it again",
        Kind::NotSeekable | Kind::Unsupported => "download the file, and open that",
        _ => "check the server and the network, then try again",
    }
}

fn io_remedy(action: &str, error: &io::Error) -> &'static str {
    use io::ErrorKind as Kind;
    if action == FETCH {
        return fetch_remedy(error);
    }
    match error.kind() {
        Kind::NotFound => "check the path",
        Kind::PermissionDenied | Kind::ReadOnlyFilesystem => "check the permissions",
        Kind::IsADirectory => "name a file, not a folder",
        Kind::StorageFull | Kind::QuotaExceeded | Kind::FileTooLarge => {
            "free some space or use another disk"
        }
        _ => "check the file and its device, then try again",
    }
}
