//! Signals that would otherwise end the program before it has cleaned up.
//!
//! A handler that cannot be installed is passed over: outputs survive a kill in any case.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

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
