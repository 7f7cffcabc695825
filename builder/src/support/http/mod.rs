//! Reading a file by range over HTTP.
//!
//! A read gives exactly the bytes that were asked for, from the version of the file that was
//! opened, or else an error. No error holds any part of the URL.

mod reply;

use std::io::{self, ErrorKind};
use std::net::IpAddr;
use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use ureq::http::Uri;
use ureq::tls::TlsConfig;
use ureq::{Agent, ResponseExt};

use self::reply::{Failure, Reply, Version};

/// The most tries at one range. A stall counts as two.
const TRIES: u32 = 4;
/// The pause before the second try. Each later one is three times as long.
const FIRST_PAUSE: Duration = Duration::from_millis(100);
/// The longest `Retry-After` that is waited for.
const LONGEST_PAUSE: Duration = Duration::from_secs(10);
/// The seconds of silence that are a stall, unless `TINPACK_HTTP_TIMEOUT` gives others.
const STALL_SECONDS: f64 = 15.0;
/// A body may take this many stalls' time in all, so that a trickle ends too.
const STALLS_A_BODY: u32 = 20;
const IDLE_CONNECTIONS: usize = 16;

/// An opened file on a server.
pub struct RemoteFile {
    client: Client,
    version: Version,
}

struct Client {
    /// A `Blob` is unwind safe, and a panic leaves nothing half done in an agent.
    agent: AssertUnwindSafe<Agent>,
    url: Uri,
    /// Where the URL last led, which spares later reads the redirects.
    resolved: Mutex<Uri>,
}

impl RemoteFile {
    /// Opens the file, and returns at least its first `head` bytes with it. A server that ignores
    /// `Range` sends all of a small file.
    pub fn open(url: &str, head: u64) -> io::Result<(Self, Vec<u8>)> {
        let client = Client::new(url)?;
        let Reply { version, bytes } = client.fetch(0..head, None)?;
        Ok((Self { client, version }, bytes))
    }

    /// The file's length.
    pub fn len(&self) -> u64 {
        self.version.len
    }

    /// Whether the server's headers are sure to show that the file has been replaced.
    pub fn notices_changes(&self) -> bool {
        self.version.is_strong
    }

    /// The bytes of `range`, which lies within the file.
    pub fn read(&self, range: Range<u64>) -> io::Result<Vec<u8>> {
        Ok(self.client.fetch(range, Some(&self.version))?.bytes)
    }
}

impl Client {
    fn new(url: &str) -> io::Result<Self> {
        let url = url.split('#').next().unwrap_or_default().replace(' ', "%20");
        let url: Uri = url.parse().map_err(|_| reply::malformed_url())?;
        let stall = stall_time()?;
        // It is deprecated for lacking post-quantum key exchange, but the other takes minutes to build.
        #[allow(deprecated)]
        let crypto = Arc::new(rustls::crypto::ring::default_provider());
        let mut config = Agent::config_builder()
            .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(crypto).build())
            .https_only(url.scheme_str().is_some_and(|it| it.eq_ignore_ascii_case("https")))
            .http_status_as_error(false)
            .user_agent(concat!("tinpack/", env!("CARGO_PKG_VERSION")))
            .accept_encoding("identity")
            .max_idle_connections(IDLE_CONNECTIONS)
            .max_idle_connections_per_host(IDLE_CONNECTIONS)
            .timeout_connect(Some(stall))
            .timeout_per_read(Some(stall))
            .timeout_per_write(Some(stall))
            .timeout_per_call(Some(stall * STALLS_A_BODY));
        if is_loopback(&url) {
            config = config.proxy(None);
        }
        let agent = AssertUnwindSafe(config.build().new_agent());
        Ok(Self { agent, resolved: Mutex::new(url.clone()), url })
    }

    /// Fetches `range` of the `known` version, and tries again where that may help.
    fn fetch(&self, range: Range<u64>, known: Option<&Version>) -> io::Result<Reply> {
        let resolved = || self.resolved.lock().unwrap_or_else(PoisonError::into_inner);
        let mut url = resolved().clone();
        let mut pause = FIRST_PAUSE;
        let mut tries = 0;
        loop {
            let Failure { error, is_passing, wait } = match self.request(&url, &range, known) {
                Ok((reply, reached)) => {
                    *resolved() = reached;
                    return Ok(reply);
                }
                Err(failure) => failure,
            };
            tries += if error.kind() == ErrorKind::TimedOut { 2 } else { 1 };
            let wait = wait.unwrap_or(pause);
            if url != self.url && tries < TRIES {
                // The address that a redirect gave may have expired.
                url = self.url.clone();
                if !is_passing {
                    continue;
                }
            }
            if !is_passing || tries >= TRIES || wait > LONGEST_PAUSE {
                return Err(error);
            }
            std::thread::sleep(wait);
            pause *= 3;
        }
    }

    /// One try. It also returns the address that answered.
    fn request(
        &self,
        url: &Uri,
        range: &Range<u64>,
        known: Option<&Version>,
    ) -> Result<(Reply, Uri), Failure> {
        let wanted = format!("bytes={}-{}", range.start, range.end - 1);
        let response = self.agent.get(url).header("Range", wanted).call()?;
        let reached = response.get_uri().clone();
        Ok((Reply::check(response, range, known)?, reached))
    }
}

fn is_loopback(url: &Uri) -> bool {
    let host = url.host().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse().is_ok_and(|address: IpAddr| address.is_loopback())
}

fn stall_time() -> io::Result<Duration> {
    let Some(text) = std::env::var_os("TINPACK_HTTP_TIMEOUT") else {
        return Ok(Duration::from_secs_f64(STALL_SECONDS));
    };
    let seconds = text.to_str().and_then(|text| text.trim().parse::<f64>().ok());
    let problem = "TINPACK_HTTP_TIMEOUT must be a number of seconds from 0.01 to 3600";
    seconds
        .filter(|seconds| (0.01..=3600.0).contains(seconds))
        .map(Duration::from_secs_f64)
        .ok_or_else(|| io::Error::new(ErrorKind::InvalidInput, problem))
}
