//! The progress bar of a build. It is drawn on standard error, and only if that is a terminal.

use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressState, ProgressStyle};
use tinpack::Progress;

const WITH_TOTAL: &str = "{msg:20} [{wide_bar}] {percent:>3}%  {rate}  {eta} left";
const WITHOUT_TOTAL: &str = "{msg:20} {human_pos}  {rate}";

/// One bar that shows each stage in turn, and is wiped when it is dropped.
pub struct Bar {
    bar: ProgressBar,
    /// The stage on show, and its total.
    shown: Mutex<(&'static str, Option<u64>)>,
}

impl Bar {
    pub fn new() -> Self {
        Self { bar: ProgressBar::no_length(), shown: Mutex::default() }
    }

    pub fn show(&self, Progress { stage, done, total, .. }: Progress) {
        if self.bar.is_hidden() {
            return;
        }
        let mut shown = self.shown.lock().unwrap_or_else(PoisonError::into_inner);
        if *shown != (stage, total) {
            *shown = (stage, total);
            self.bar.set_style(style(if total.is_some() { WITH_TOTAL } else { WITHOUT_TOTAL }));
            self.bar.update(|state| {
                state.set_len(total.unwrap_or(u64::MAX));
                state.set_pos(done);
            });
            self.bar.reset_eta();
            self.bar.set_message(stage);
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
    let rate = |state: &ProgressState, out: &mut dyn std::fmt::Write| {
        let _ = write!(out, "{}/s", crate::text::grouped(state.per_sec() as u64));
    };
    let style = ProgressStyle::with_template(template).expect("the template is well formed");
    style.with_key("rate", rate).progress_chars("=> ")
}
