//! Measured targets, as a table and as JSON.

use std::fmt;

use serde::Serialize;

/// Like `println!`, but a closed pipe ends the program quietly.
#[macro_export]
macro_rules! say {
    ($($format:tt)*) => {
        if std::io::Write::write_all(&mut std::io::stdout(), (format!($($format)*) + "\n").as_bytes()).is_err() {
            std::process::exit(0);
        }
    };
}

/// A condition on a ratio.
#[derive(Clone, Copy, Debug)]
pub enum Goal {
    /// Every case is at least this.
    EachAtLeast(f64),
    /// Every case is at most this.
    EachAtMost(f64),
    /// The geometric mean of the cases is at least this.
    MeanAtLeast(f64),
}

impl Goal {
    /// The figure that this goal judges: the worst case, or the mean.
    fn figure(self, cases: &[Case]) -> f64 {
        let ratios = cases.iter().map(|case| case.ratio);
        match self {
            Goal::EachAtLeast(_) => ratios.fold(f64::NAN, f64::min),
            Goal::EachAtMost(_) => ratios.fold(f64::NAN, f64::max),
            Goal::MeanAtLeast(_) => (ratios.map(f64::ln).sum::<f64>() / cases.len() as f64).exp(),
        }
    }

    fn is_met(self, cases: &[Case]) -> bool {
        match self {
            Goal::EachAtLeast(bound) | Goal::MeanAtLeast(bound) => self.figure(cases) >= bound,
            Goal::EachAtMost(bound) => self.figure(cases) <= bound,
        }
    }
}

impl fmt::Display for Goal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Goal::EachAtLeast(bound) => write!(f, "each ≥ {bound}×"),
            Goal::EachAtMost(bound) => write!(f, "each ≤ {bound}×"),
            Goal::MeanAtLeast(bound) => write!(f, "mean ≥ {bound}×"),
        }
    }
}

/// One workload of a target.
#[derive(Clone, Debug, Serialize)]
pub struct Case {
    /// The workload.
    pub name: String,
    /// The ratio that the goals judge.
    pub ratio: f64,
    /// The figures behind the ratio.
    pub detail: String,
}

/// One target, measured.
#[derive(Clone, Debug, Serialize)]
pub struct Row {
    id: &'static str,
    against: &'static str,
    target: String,
    measured: f64,
    met: bool,
    cases: Vec<Case>,
}

impl Row {
    /// Judges `cases` by all of `goals`. The first goal gives the headline figure.
    pub fn new(id: &'static str, against: &'static str, goals: &[Goal], cases: Vec<Case>) -> Row {
        Row {
            id,
            against,
            target: goals.iter().map(Goal::to_string).collect::<Vec<String>>().join(", "),
            measured: goals.first().map_or(f64::NAN, |goal| goal.figure(&cases)),
            met: goals.iter().all(|goal| goal.is_met(&cases)),
            cases,
        }
    }

    /// Adds a condition that is not about the ratio.
    pub fn and(mut self, condition: &str, met: bool) -> Row {
        self.target = format!("{}, {condition}", self.target);
        self.met &= met;
        self
    }

    /// The first line of the closing table.
    pub fn heading() -> String {
        format!("{:<15}{:>11}  {:<8}{:<38}against", "id", "measured", "", "target")
    }

    /// The row's line in the closing table.
    pub fn summary(&self) -> String {
        let Row { id, against, target, measured, .. } = self;
        let verdict: &str = if self.met { "met" } else { "MISSED" };
        format!("{id:<15}{measured:>10.2}×  {verdict:<8}{target:<38}{against}")
    }
}

/// The row with each of its cases.
impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}, against {}", self.id, self.against)?;
        for Case { name, ratio, detail } in &self.cases {
            // Further lines of the detail stand under its first.
            let detail: String = detail.replace('\n', &format!("\n{:67}", ""));
            writeln!(f, "  {name:<52}{ratio:>10.2}×  {detail}")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(goals: &[Goal], ratios: &[f64]) -> Row {
        let case = |&ratio| Case { name: String::new(), ratio, detail: String::new() };
        Row::new("id", "rival", goals, ratios.iter().map(case).collect())
    }

    #[test]
    fn a_target_is_met_only_when_all_its_conditions_are() {
        let goals = [Goal::MeanAtLeast(100.0), Goal::EachAtLeast(10.0)];
        assert!(row(&goals, &[20.0, 1000.0]).met);
        assert!(!row(&goals, &[20.0, 1000.0]).and("small", false).met);
        assert!(!row(&goals, &[5.0, 10_000.0]).met);
        assert!(!row(&goals, &[20.0, 200.0]).met);
        assert!(!row(&[Goal::EachAtMost(1.5)], &[1.0, 1.6]).met);
        assert!(!row(&[Goal::EachAtMost(1.5)], &[]).met);
        assert!((row(&goals, &[4.0, 16.0]).measured - 8.0).abs() < 1e-9);
    }
}
