//! A way to end a query or a packing from another thread.

use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::Error;

/// A flag that all its clones share. Work that sees it raised fails with [`Error::Interrupted`].
///
/// It is looked at between batches, parts and windows, and not within a pass over a grammar or a
/// sort. It is no part of a query's value: all compare equal.
///
/// ```
/// use subseq_archive::{Error, Input, Options, Query};
///
/// let query = Query::new(["ab"]);
/// query.interrupt.clone().raise();
/// let endless = Input::reader("text", std::io::repeat(b'a'));
/// assert!(matches!(query.count(endless, &Options::default()), Err(Error::Interrupted)));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Raises it for good.
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Fails if it has been raised.
    ///
    /// # Errors
    /// Then, with [`Error::Interrupted`].
    #[inline]
    pub fn check(&self) -> Result<(), Error> {
        if self.0.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }
}

impl PartialEq for Interrupt {
    fn eq(&self, _: &Interrupt) -> bool {
        true
    }
}

impl Eq for Interrupt {}

impl Hash for Interrupt {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
