//! A progress bar on standard error, for work that turns out to be long.

use std::io::{self, IsTerminal};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::context::lock;

/// Work that ends sooner than this never shows a bar.
const DELAY: Duration = Duration::from_millis(400);

/// The bar on the screen, which messages must step around.
static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Runs `write` with the bar off the screen.
pub(crate) fn suspend<T>(write: impl FnOnce() -> T) -> T {
    let bar = lock(&SHOWN).clone();
    match bar {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

static PAUSES: AtomicUsize = AtomicUsize::new(0);

/// Keeps the bar off the screen while it lives, so that other files' work does not draw over a prompt.
pub(crate) struct Pause(());

impl Pause {
    pub(crate) fn new() -> Self {
        PAUSES.fetch_add(1, Ordering::SeqCst);
        // Changing the target would leave the last drawing behind. An empty style wipes it.
        if let Some(bar) = lock(&SHOWN).take() {
            let style = bar.style();
            bar.set_style(ProgressStyle::with_template("").expect("the template is valid"));
            bar.force_draw();
            bar.set_draw_target(ProgressDrawTarget::hidden());
            bar.set_style(style);
        }
        Self(())
    }
}

impl Drop for Pause {
    fn drop(&mut self) {
        PAUSES.fetch_sub(1, Ordering::SeqCst);
    }
}

/// One bar at a time. It does nothing unless standard error is a terminal, and clears itself
/// when dropped.
pub struct Progress {
    bar: Option<ProgressBar>,
    /// The files that are done, and all of them.
    files: (AtomicU64, u64),
}

impl Progress {
    /// A bar that counts bytes, out of `total` if that is known.
    pub(crate) fn bytes(label: &str, total: Option<u64>) -> Self {
        let template = match total {
            Some(_) => "{msg} [{wide_bar}] {percent:>3}% {decimal_bytes_per_sec:>12} {eta:>3} left",
            None => "{msg} {decimal_bytes} at {decimal_bytes_per_sec}",
        };
        Self::new(label, total, template)
    }

    /// A bar that counts files and bytes. `count` gives the total of each, if the bar can show.
    pub fn files(label: &str, count: impl FnOnce() -> (u64, u64)) -> Self {
        let template = "{msg} {prefix} files [{wide_bar}] {decimal_bytes}/{decimal_total_bytes}";
        let mut progress = Self::new(label, None, template);
        if let Some(bar) = &progress.bar {
            let (files, bytes) = count();
            bar.set_length(bytes);
            bar.set_prefix(format!("0/{files}"));
            progress.files.1 = files;
        }
        progress
    }

    /// Counts one more file, and its `unread` bytes.
    pub(crate) fn end_file(&self, unread: impl FnOnce() -> u64) {
        let Some(bar) = &self.bar else { return };
        let (done, all) = &self.files;
        bar.set_prefix(format!("{}/{all}", done.fetch_add(1, Ordering::Relaxed) + 1));
        self.advance(unread());
    }

    /// A bar that counts `total` steps.
    pub fn steps(label: &str, total: u64) -> Self {
        Self::new(label, Some(total), "{msg} [{wide_bar}] {pos}/{len}")
    }

    fn new(label: &str, total: Option<u64>, template: &str) -> Self {
        let bar = io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template(template).expect("the templates are valid");
            ProgressBar::with_draw_target(total, ProgressDrawTarget::hidden())
                .with_style(style.progress_chars("=> "))
                .with_message(label.to_owned())
        });
        Self { bar, files: Default::default() }
    }

    pub fn advance(&self, amount: u64) {
        let Some(bar) = &self.bar else { return };
        bar.inc(amount);
        if bar.is_hidden() && bar.elapsed() >= DELAY {
            let mut shown = lock(&SHOWN);
            if PAUSES.load(Ordering::SeqCst) == 0 {
                bar.set_draw_target(ProgressDrawTarget::stderr_with_hz(10));
                shown.insert(bar.clone()).tick();
            }
        }
    }

    pub fn set_label(&self, label: &str) {
        if let Some(bar) = &self.bar {
            bar.set_message(label.to_owned());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
            *lock(&SHOWN) = None;
        }
    }
}
