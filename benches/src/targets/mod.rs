//! The speed and memory targets, one module to a subject.

mod color;
mod color_named;
mod color_queries;
mod color_real;
mod command;
mod grammar;
mod large;
mod logs;
mod many;
mod map;
mod matching;
mod pack;

use anyhow::Result;

use crate::report::Row;
use crate::settings::Settings;

/// Measures those of a subject's targets that the settings ask for.
pub type Group = fn(&Settings) -> Result<Vec<Row>>;

/// Every subject, in the order of the report.
pub const GROUPS: &[Group] = &[
    matching::measure,
    command::measure,
    grammar::measure,
    color_queries::measure,
    color::measure,
    color_real::measure,
    color_named::measure,
    map::measure,
    pack::measure,
    logs::measure,
    large::measure,
];
