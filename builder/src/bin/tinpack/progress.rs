//! The progress bar of a build. It is drawn on standard error, and only if that is a terminal.

use std::fmt::Write;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use indicatif::{HumanDuration, ProgressBar, ProgressState, ProgressStyle};
use tinpack::Progress;

const WITH_TOTAL: &str = "{msg:20} [{wide_bar}] {percent:>3}% {pace:26}";
const WITHOUT_TOTAL: &str = "{msg:20} {human_pos}  {pace}";

/// One bar that shows each stage in turn, and is wiped when it is dropped.
pub struct Bar {
    bar: ProgressBar,
    /// The stage on show, and its total.
    shown: Mutex<(&'static str, Option<u64>)>,
}

impl Bar {
    pub fn new() -> Self {
        let bar = ProgressBar::no_length().with_style(style("{msg}"));
        if !bar.is_hidden() {
            // A stage that reports only as it starts is still shown.
            bar.enable_steady_tick(Duration::from_millis(100));
        }
        Self { bar, shown: Mutex::default() }
    }

    pub fn show(&self, Progress { stage, done, total, .. }: Progress) {
        if self.bar.is_hidden() {
            return;
        }
        let mut shown = self.shown.lock().unwrap_or_else(PoisonError::into_inner);
        if *shown != (stage, total) {
            *shown = (stage, total);
            self.bar.set_message(stage);
            self.bar.set_style(style(if total.is_some() { WITH_TOTAL } else { WITHOUT_TOTAL }));
            self.bar.update(|state| {
                state.set_len(total.unwrap_or(0));
                state.set_pos(done);
            });
            self.bar.reset_elapsed();
            self.bar.reset_eta();
        }
        self.bar.set_position(done);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

fn style(template: &str) -> ProgressStyle {
    let style = ProgressStyle::with_template(template).expect("the template is well formed");
    style.with_key("pace", pace).progress_chars("=> ")
}

/// Writes the rate and the time left, as far as they are known yet.
fn pace(state: &ProgressState, out: &mut dyn Write) {
    let rate = state.per_sec() as u64;
    if rate > 0 && state.elapsed() >= Duration::from_millis(300) {
        let _ = write!(out, "{}/s", crate::text::grouped(rate));
        if state.len() > Some(0) {
            let _ = write!(out, ", {:#} left", HumanDuration(state.eta()));
        }
    }
}
