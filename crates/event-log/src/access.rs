//! Web servers' access logs, in the common and combined formats.

pub(crate) fn looks_like_log(start: &str) -> bool {
    let lines = || start.lines().filter(|line| !line.trim().is_empty()).take(32);
    let requests: usize = lines().filter(|l| l.contains(" [") && l.contains("] \"")).count();
    requests > 0 && 2 * requests >= lines().count()
}
