//! The speed and memory targets, one module to a subject.

use anyhow::Result;

use crate::report::Row;
use crate::settings::Settings;

/// Measures those of a subject's targets that the settings ask for.
pub type Group = fn(&Settings) -> Result<Vec<Row>>;

/// Every subject, in the order of the report.
pub const GROUPS: &[Group] = &[
    // One line for each module.
];
