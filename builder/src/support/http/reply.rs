//! Checking that a response holds the range that was asked for, of the file that was opened.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::time::Duration;

use ureq::Body;
use ureq::http::{HeaderMap, Response, StatusCode};

/// The longest file that is taken whole from a server that ignores `Range`.
const MOST_UNRANGED: u64 = 64 << 20;

/// What tells one version of a file from another.
pub struct Version {
    pub len: u64,
    tag: Option<String>,
    modified: Option<String>,
    /// No other content can have the same tag or time: a strong validator, as RFC 9110 has it.
    pub is_strong: bool,
}

pub struct Reply {
    pub version: Version,
    pub bytes: Vec<u8>,
}

/// Why one try failed.
pub struct Failure {
    pub error: io::Error,
    /// Another try may succeed.
    pub is_passing: bool,
    /// The pause that the server asked for.
    pub wait: Option<Duration>,
}

impl Failure {
    fn lasting(kind: ErrorKind, problem: impl Into<String>) -> Self {
        Self { error: io::Error::new(kind, problem.into()), is_passing: false, wait: None }
    }

    fn passing(kind: ErrorKind, problem: impl Into<String>) -> Self {
        Self { is_passing: true, ..Self::lasting(kind, problem) }
    }

    fn stalled() -> Self {
        Self::passing(ErrorKind::TimedOut, "the server stopped answering")
    }

    fn of_status(status: StatusCode, headers: &HeaderMap) -> Self {
        let problem = format!("the server answered {status}");
        match status.as_u16() {
            401 | 403 => Self::lasting(ErrorKind::PermissionDenied, problem),
            404 | 410 => Self::lasting(ErrorKind::NotFound, problem),
            408 | 429 | 500 | 502..=504 => {
                let seconds = text(headers, "retry-after").and_then(|it| it.parse().ok());
                let wait = seconds.map(Duration::from_secs);
                Self { wait, ..Self::passing(ErrorKind::ResourceBusy, problem) }
            }
            _ => Self::lasting(ErrorKind::InvalidData, problem),
        }
    }
}

/// The client's own messages may quote the URL, so only those of the system are passed on.
impl From<ureq::Error> for Failure {
    fn from(error: ureq::Error) -> Self {
        use ureq::Error::*;
        let lasting = |problem| Self::lasting(ErrorKind::InvalidData, problem);
        match error {
            Timeout(_) => Self::stalled(),
            Io(error) if error.kind() == ErrorKind::TimedOut => Self::stalled(),
            // This is how a bad certificate arrives.
            Io(error) if error.kind() == ErrorKind::InvalidData => lasting(error.to_string()),
            Io(error) => Self::passing(ErrorKind::ConnectionAborted, error.to_string()),
            Rustls(error) => lasting(error.to_string()),
            HostNotFound => Self::lasting(ErrorKind::NotFound, "the host is unknown"),
            BadUri(_) | Http(_) => Self { error: malformed_url(), is_passing: false, wait: None },
            TooManyRedirects => lasting("the server redirects without end".to_owned()),
            RequireHttpsOnly(_) => lasting("the server redirects from https to http".to_owned()),
            _ => Self::passing(ErrorKind::ConnectionAborted, "the exchange with the server failed"),
        }
    }
}

pub fn malformed_url() -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, "the URL is malformed")
}

fn text<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name)?.to_str().ok().map(str::trim)
}

/// The range and the file's length in a `Content-Range`.
fn content_range(headers: &HeaderMap) -> Option<(Range<u64>, u64)> {
    let (range, len) = text(headers, "content-range")?.strip_prefix("bytes ")?.split_once('/')?;
    let (first, last) = range.split_once('-')?;
    Some((first.parse().ok()?..last.parse::<u64>().ok()?.checked_add(1)?, len.parse().ok()?))
}

impl Version {
    fn new(len: u64, headers: &HeaderMap) -> Self {
        let tag = text(headers, "etag");
        let modified = text(headers, "last-modified");
        // Times are in whole seconds, so a file from this very second may yet change unseen.
        let is_old = modified.zip(text(headers, "date")).is_some_and(|(then, now)| then != now);
        Self {
            len,
            is_strong: is_old || tag.is_some_and(|tag| !tag.starts_with("W/")),
            tag: tag.map(str::to_owned),
            modified: modified.map(str::to_owned),
        }
    }

    fn matches(&self, other: &Self) -> bool {
        (self.len, &self.tag, &self.modified) == (other.len, &other.tag, &other.modified)
    }
}

fn replaced() -> Failure {
    let problem = "the file was replaced while it was open";
    Failure::lasting(ErrorKind::StaleNetworkFileHandle, problem)
}

/// Reads the body, up to `most` bytes.
fn read_body(body: Body, most: u64) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    match body.into_reader().take(most).read_to_end(&mut bytes) {
        Ok(_) => Ok(bytes),
        Err(error) => Err(ureq::Error::from(error).into()),
    }
}

impl Reply {
    /// Takes the response to a request for `range`. The first request knows no version yet, and may
    /// reach past the end of the file.
    pub fn check(
        response: Response<Body>,
        range: &Range<u64>,
        known: Option<&Version>,
    ) -> Result<Self, Failure> {
        let (head, body) = response.into_parts();
        let headers = &head.headers;
        let is_encoded = text(headers, "content-encoding").is_some_and(|it| it != "identity");
        match head.status {
            StatusCode::OK | StatusCode::PARTIAL_CONTENT if is_encoded => {
                let problem = "the server compresses the file as it sends it";
                Err(Failure::lasting(ErrorKind::NotSeekable, problem))
            }
            StatusCode::PARTIAL_CONTENT => Self::of_part(headers, body, range, known),
            StatusCode::OK if known.is_none() => Self::of_whole(headers, body),
            StatusCode::OK => {
                Err(Failure::passing(ErrorKind::NotSeekable, "the server ignored a range"))
            }
            StatusCode::RANGE_NOT_SATISFIABLE if known.is_some() => Err(replaced()),
            // Only an empty file lacks its first byte.
            StatusCode::RANGE_NOT_SATISFIABLE => {
                Ok(Self { version: Version::new(0, headers), bytes: Vec::new() })
            }
            status => Err(Failure::of_status(status, headers)),
        }
    }

    fn of_part(
        headers: &HeaderMap,
        body: Body,
        range: &Range<u64>,
        known: Option<&Version>,
    ) -> Result<Self, Failure> {
        let other = || Failure::passing(ErrorKind::InvalidData, "the server sent another range");
        let (sent, len) = content_range(headers).ok_or_else(other)?;
        let version = Version::new(len, headers);
        if known.is_some_and(|known| !known.matches(&version)) {
            return Err(replaced());
        }
        if sent != (range.start..range.end.min(len)) {
            return Err(other());
        }
        // Asking for a byte more finds the end of the body, which frees the connection for reuse.
        let expected = sent.end - sent.start;
        let bytes = read_body(body, expected + 1)?;
        if bytes.len() as u64 != expected {
            let problem = format!("the server sent {} bytes for {expected}", bytes.len());
            return Err(Failure::passing(ErrorKind::ConnectionAborted, problem));
        }
        Ok(Self { version, bytes })
    }

    fn of_whole(headers: &HeaderMap, body: Body) -> Result<Self, Failure> {
        let too_long = || {
            let problem = format!(
                "the server ignores ranges, and the file is over {} MiB",
                MOST_UNRANGED >> 20
            );
            Failure::lasting(ErrorKind::NotSeekable, problem)
        };
        if body.content_length().is_some_and(|len| len > MOST_UNRANGED) {
            return Err(too_long());
        }
        let bytes = read_body(body, MOST_UNRANGED + 1)?;
        match bytes.len() as u64 {
            len @ ..=MOST_UNRANGED => Ok(Self { version: Version::new(len, headers), bytes }),
            _ => Err(too_long()),
        }
    }
}
