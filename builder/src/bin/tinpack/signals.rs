//! Signals that would otherwise end the program before it has cleaned up.
//!
//! A handler that cannot be installed is passed over: outputs survive a kill in any case.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;
use std::{process, thread};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// Makes a write past the file-size limit fail as any other write does.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}

/// A flag that Ctrl-C or a request to terminate sets. A second one ends the program at once.
pub fn stop_request() -> Arc<AtomicBool> {
    let stop = Arc::default();
    for signal in [SIGINT, SIGTERM] {
        // Handlers run in this order, so the first sees the flag as the last signal left it.
        let _ = flag::register_conditional_default(signal, Arc::clone(&stop))
            .and_then(|_| flag::register(signal, Arc::clone(&stop)));
    }
    stop
}

/// Ends the program at Ctrl-C or a request to terminate, and leaves no part of an output. This is
/// for work that reports no progress, and so cannot be asked to stop.
pub fn abandon_on_request() {
    let stop = stop_request();
    let _ = thread::Builder::new().spawn(move || {
        while !stop.load(Relaxed) {
            thread::sleep(Duration::from_millis(10));
        }
        tinpack::abandon_outputs(|| {
            crate::text::tell("error", &"interrupted; no unfinished file is left");
            process::exit(1)
        });
    });
}
