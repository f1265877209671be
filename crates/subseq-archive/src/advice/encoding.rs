//! The warning for a packed text that does not seem to be UTF-8. A plain file gets it when it is opened.

use event_log::{Format, Options};
use slp::Slp;
use subseq_store::Coding;

use crate::Warning;

pub(crate) fn not_utf8(
    file: &str,
    format: Format,
    options: &Options,
    grammar: &Slp,
) -> Option<Warning> {
    let is_assumed: bool = format == Format::Text && options.encoding.is_none();
    (is_assumed && Coding::has_mostly_strays(grammar))
        .then(|| Warning::NotUtf8 { file: file.to_owned() })
}
