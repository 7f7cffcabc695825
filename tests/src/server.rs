//! A web server on loopback that serves one file by range, and fails as a test tells it to.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::ops::Range;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

/// What the server does with a request.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Act {
    /// Sends the range.
    Serve,
    /// Sends the range after a pause.
    Delay(Duration),
    /// Answers with this status and no body.
    Status(u16),
    /// Redirects to another path, where it serves.
    Redirect,
    /// Sends the whole file, as if no range had been asked for.
    IgnoreRange,
    /// Announces the range, sends half of it and hangs up.
    Drop,
    /// Sends a whole response whose body is only half of the range that it names.
    Short,
    /// Sends the range that starts one byte earlier or later.
    OtherRange,
    /// Sends half of the range, and then nothing until the client gives up.
    Stall,
}

type Script = Box<dyn FnMut(usize) -> Act + Send>;

struct Shared {
    /// The content, and how often it has been replaced.
    file: Mutex<(Arc<[u8]>, u32)>,
    script: Mutex<(Script, usize)>,
    asked: Mutex<Vec<Range<u64>>>,
    has_tags: AtomicBool,
    in_flight: AtomicUsize,
    most_in_flight: AtomicUsize,
    is_stopped: AtomicBool,
}

/// The server. It stops when it is dropped.
pub struct Server {
    address: SocketAddr,
    shared: Arc<Shared>,
}

impl Server {
    /// Serves `content` at every path.
    pub fn new(content: impl Into<Arc<[u8]>>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let shared = Arc::new(Shared {
            file: Mutex::new((content.into(), 0)),
            script: Mutex::new((Box::new(|_| Act::Serve), 0)),
            asked: Mutex::default(),
            has_tags: true.into(),
            in_flight: 0.into(),
            most_in_flight: 0.into(),
            is_stopped: false.into(),
        });
        let server = Self { address: listener.local_addr().unwrap(), shared: shared.clone() };
        thread::spawn(move || {
            let streams = listener.incoming().flatten();
            for stream in streams.take_while(|_| !shared.is_stopped.load(SeqCst)) {
                let shared = shared.clone();
                thread::spawn(move || shared.converse(stream));
            }
        });
        server
    }

    /// The file's URL.
    pub fn url(&self) -> String {
        format!("http://{}/blob.tin", self.address)
    }

    /// Lets `script` pick what happens to each request from now on, by its number from 0.
    pub fn act(&self, script: impl FnMut(usize) -> Act + Send + 'static) {
        *self.shared.script.lock().unwrap() = (Box::new(script), 0);
    }

    /// Says whether responses have an `ETag`, as they do at first.
    pub fn send_tags(&self, on: bool) {
        self.shared.has_tags.store(on, SeqCst);
    }

    /// Puts another file in this one's place.
    pub fn replace(&self, content: impl Into<Arc<[u8]>>) {
        let mut file = self.shared.file.lock().unwrap();
        *file = (content.into(), file.1 + 1);
    }

    /// The ranges that were asked for since the last call.
    pub fn take_requests(&self) -> Vec<Range<u64>> {
        std::mem::take(&mut self.shared.asked.lock().unwrap())
    }

    /// The most requests that it has had in hand at once.
    pub fn most_in_flight(&self) -> usize {
        self.shared.most_in_flight.load(SeqCst)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.shared.is_stopped.store(true, SeqCst);
        let _ = TcpStream::connect(self.address);
    }
}

/// The bytes in some ranges.
pub fn bytes_in(ranges: &[Range<u64>]) -> u64 {
    ranges.iter().map(|range| range.end - range.start).sum()
}

/// Reads a request, and returns its path and its range.
fn read_request(lines: &mut impl BufRead) -> io::Result<(String, Range<u64>)> {
    let head = lines.lines().map_while(Result::ok).take_while(|line| !line.is_empty());
    let head: Vec<String> = head.map(|line| line.to_lowercase()).collect();
    let parse = || {
        let range = head.iter().find_map(|line| line.strip_prefix("range: bytes="))?;
        let (first, last) = range.split_once('-')?;
        let path = head[0].split(' ').nth(1)?.to_owned();
        Some((path, first.parse().ok()?..last.parse::<u64>().ok()? + 1))
    };
    parse().ok_or(io::ErrorKind::UnexpectedEof.into())
}

impl Shared {
    fn converse(&self, mut stream: TcpStream) -> io::Result<()> {
        stream.set_nodelay(true)?;
        let mut lines = BufReader::new(stream.try_clone()?);
        loop {
            let (path, range) = read_request(&mut lines)?;
            let act = {
                let (script, count) = &mut *self.script.lock().unwrap();
                *count += 1;
                match script(*count - 1) {
                    Act::Redirect if path.starts_with("/moved") => Act::Serve,
                    act => act,
                }
            };
            self.most_in_flight.fetch_max(self.in_flight.fetch_add(1, SeqCst) + 1, SeqCst);
            if let Act::Delay(pause) = act {
                thread::sleep(pause);
            }
            let response = self.response(act, &path, range);
            self.in_flight.fetch_sub(1, SeqCst);
            stream.write_all(&response)?;
            match act {
                Act::Drop => return Ok(()),
                Act::Stall => return io::copy(&mut lines, &mut io::sink()).map(drop),
                _ => {}
            }
        }
    }

    fn response(&self, act: Act, path: &str, range: Range<u64>) -> Vec<u8> {
        let (content, version) = self.file.lock().unwrap().clone();
        let len = content.len() as u64;
        let range = range.start.min(len)..range.end.min(len);
        self.asked.lock().unwrap().push(range.clone());
        let part = |Range { start, end }: Range<u64>| {
            let header = format!("Content-Range: bytes {start}-{}/{len}\r\n", end - 1);
            (206, header, &content[start as usize..end as usize])
        };
        let (status, mut headers, body) = match act {
            Act::Status(status) => (status, String::new(), &[][..]),
            Act::Redirect => (302, format!("Location: /moved{path}\r\n"), &[][..]),
            Act::IgnoreRange => (200, String::new(), &content[..]),
            _ if range.is_empty() => (416, String::new(), &[][..]),
            Act::OtherRange => part(range.start ^ 1..range.end),
            _ => part(range),
        };
        if self.has_tags.load(SeqCst) {
            headers += &format!("ETag: \"{version}\"\r\n");
        }
        let half = body.len() / 2;
        let (announced, sent) = match act {
            Act::Drop | Act::Stall => (body.len(), half),
            Act::Short => (half, half),
            _ => (body.len(), body.len()),
        };
        let head = format!("HTTP/1.1 {status} -\r\n{headers}Content-Length: {announced}\r\n\r\n");
        [head.as_bytes(), &body[..sent]].concat()
    }
}
