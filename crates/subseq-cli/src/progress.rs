//! A progress bar, on a terminal only.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle, WeakProgressBar};
use subseq_archive::Input;

use crate::terminal;

/// Work that ends sooner shows no bar, unless it asks for one.
const QUIET_TIME: Duration = Duration::from_millis(200);

/// Counts bytes on standard error. The bar is cleared when this is dropped.
#[derive(Debug)]
pub(crate) struct Progress(Option<Arc<Bar>>);

#[derive(Debug)]
struct Bar {
    verb: &'static str,
    total: Option<u64>,
    began: Instant,
    /// Made when it is first shown. A hidden one stands for a bar that is over.
    shown: OnceLock<ProgressBar>,
}

impl Bar {
    fn show(&self) -> &ProgressBar {
        self.shown.get_or_init(|| {
            let template: &str = match self.total {
                Some(_) => "{spinner} {msg} {wide_bar} {bytes}/{total_bytes} {elapsed}",
                None => "{spinner} {msg} {bytes} {bytes_per_sec} {elapsed}",
            };
            let bar = ProgressBar::new(self.total.unwrap_or(u64::MAX))
                .with_style(ProgressStyle::with_template(template).expect("a valid template"))
                .with_message(self.verb);
            keep_ticking(&bar);
            bar
        })
    }
}

/// Runs the clock on after the last byte, when a compressor may have most of its work left.
///
/// The bar's own ticker panics if its thread cannot start. Without this one, only bytes move it.
fn keep_ticking(bar: &ProgressBar) {
    let bar: WeakProgressBar = bar.downgrade();
    let _ = thread::Builder::new().spawn(move || {
        while bar.upgrade().filter(|bar| !bar.is_finished()).map(|bar| bar.tick()).is_some() {
            thread::sleep(Duration::from_millis(100));
        }
    });
}

impl Progress {
    /// A bar for work on `total` bytes, if that is known. It is only asked on a terminal.
    pub(crate) fn new(verb: &'static str, total: impl FnOnce() -> Option<u64>) -> Progress {
        let bar = || {
            Arc::new(Bar { verb, total: total(), began: Instant::now(), shown: OnceLock::new() })
        };
        Progress(io::stderr().is_terminal().then(bar))
    }

    /// A bar for reading these files.
    pub(crate) fn reading(verb: &'static str, paths: &[impl AsRef<Path>]) -> Progress {
        let len = |path: &Path| -> Option<u64> {
            let metadata = path.metadata().ok().filter(|_| !terminal::is_standard(path))?;
            metadata.is_file().then_some(metadata.len())
        };
        Progress::new(verb, || paths.iter().map(|path| len(path.as_ref())).sum())
    }

    /// Shows the bar now, for work that may be long however few bytes it reads.
    pub(crate) fn show(&self) {
        self.0.as_deref().map(Bar::show);
    }

    /// The input at `path`, whose bytes move the bar.
    pub(crate) fn input(&self, path: &Path) -> Input {
        terminal::input(path).watch(self.counter())
    }

    /// `output`, whose bytes move the bar.
    pub(crate) fn output<W: Write>(&self, output: W) -> impl Write + use<W> {
        Counted { output, count: self.counter() }
    }

    /// Clears the bar for good.
    pub(crate) fn end(&self) {
        if let Some(bar) = &self.0 {
            bar.shown.get_or_init(ProgressBar::hidden).finish_and_clear();
        }
    }

    fn counter(&self) -> impl FnMut(u64) + Send + use<> {
        let bar: Option<Arc<Bar>> = self.0.clone();
        let mut unseen: u64 = 0;
        move |len: u64| {
            let Some(bar) = &bar else { return };
            unseen += len;
            let is_due: bool = bar.began.elapsed() >= QUIET_TIME || bar.shown.get().is_some();
            if is_due && !bar.show().is_finished() {
                bar.show().inc(std::mem::take(&mut unseen));
            }
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.end();
    }
}

struct Counted<W, F> {
    output: W,
    count: F,
}

impl<W: Write, F: FnMut(u64)> Write for Counted<W, F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output.write(bytes).inspect(|&len| (self.count)(len as u64))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
