//! A large click log through the real command, on all cores, against what a user would pick instead.

mod clickhouse;
mod days;
mod funnels;
mod log;
mod packing;
mod spark;

use anyhow::Result;

use self::log::Clicks;
use crate::report::Row;
use crate::settings::Settings;

type Target = fn(&Settings, &Clicks) -> Result<Option<Row>>;

const TARGETS: [(&str, Target); 8] = [
    ("funnel-large", funnels::funnel_large),
    ("funnel-chains", funnels::funnel_chains),
    ("funnel-daily", days::funnel_daily),
    ("funnel-plain", funnels::funnel_plain),
    ("funnel-spark", spark::funnel_spark),
    ("pack-log", packing::pack_log),
    ("log-memory", packing::log_memory),
    ("clicks-size", packing::clicks_size),
];

pub(super) fn measure(settings: &Settings) -> Result<Vec<Row>> {
    let mut wanted = TARGETS.iter().filter(|(id, _)| settings.wants(id)).peekable();
    if wanted.peek().is_none() {
        return Ok(Vec::new());
    }
    let clicks = Clicks::new(settings)?;
    wanted.filter_map(|(_, target)| target(settings, &clicks).transpose()).collect()
}
