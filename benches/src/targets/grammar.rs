//! Targets.

use anyhow::Result;

use crate::report::Row;
use crate::settings::Settings;

pub(super) fn measure(_: &Settings) -> Result<Vec<Row>> {
    Ok(Vec::new())
}
