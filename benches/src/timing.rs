//! Times several contenders side by side.

use std::fmt::Debug;
use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::settings::Settings;

const MIN_ROUNDS: usize = 3;
const MAX_ROUNDS: usize = 201;

/// One side of a race: it does the work once and returns its answer.
pub type Contender<'a, T> = &'a mut dyn FnMut() -> Result<T>;

/// The median time of each contender, in seconds.
///
/// The contenders take turns, so that a noisy moment hits them alike. A first,
/// untimed round warms each of them up.
///
/// # Errors
/// If a contender fails, or any run's answer differs from `expected`.
pub fn race<T: PartialEq + Debug, const N: usize>(
    settings: &Settings,
    expected: &T,
    mut contenders: [Contender<'_, T>; N],
) -> Result<[f64; N]> {
    let mut times: [Vec<Duration>; N] = std::array::from_fn(|_| Vec::new());
    let began = Instant::now();
    for round in 0..=MAX_ROUNDS {
        for (place, contender) in contenders.iter_mut().enumerate() {
            let start = Instant::now();
            let answer: T = black_box(contender()?);
            times[place].extend((round > 0).then(|| start.elapsed()));
            ensure!(answer == *expected, "contender {place} gave {answer:?}, not {expected:?}");
        }
        if round >= MIN_ROUNDS && began.elapsed() >= settings.time_per_race() {
            break;
        }
    }
    Ok(times.map(|mut runs| {
        runs.sort_unstable();
        runs[runs.len() / 2].as_secs_f64()
    }))
}

/// `seconds` in the unit that suits it, such as `4.20 ms`.
pub fn show_time(seconds: f64) -> String {
    match seconds {
        ..1e-6 => format!("{:.1} ns", seconds * 1e9),
        ..1e-3 => format!("{:.1} µs", seconds * 1e6),
        ..1.0 => format!("{:.2} ms", seconds * 1e3),
        _ => format!("{seconds:.2} s"),
    }
}
