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

/// Which ratio stands for all the cases of a row.
#[derive(Clone, Copy, Debug)]
pub enum Headline {
    /// The lowest, which is the worst where more is better.
    Lowest,
    /// The highest, which is the worst where less is better.
    Highest,
    /// The geometric mean.
    Mean,
}

impl Headline {
    fn of(self, cases: &[Case]) -> f64 {
        let ratios = cases.iter().map(|case| case.ratio);
        match self {
            Headline::Lowest => ratios.fold(f64::NAN, f64::min),
            Headline::Highest => ratios.fold(f64::NAN, f64::max),
            Headline::Mean => (ratios.map(f64::ln).sum::<f64>() / cases.len() as f64).exp(),
        }
    }
}

/// Whether the workload called `name` was generated in the place of a real file.
pub fn is_stand_in(name: &str) -> bool {
    name.contains("generated")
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
        match self {
            Goal::EachAtLeast(_) => Headline::Lowest.of(cases),
            Goal::EachAtMost(_) => Headline::Highest.of(cases),
            Goal::MeanAtLeast(_) => Headline::Mean.of(cases),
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
    /// Whether the cases are within the goals. It is a verdict only if the row is `judged`.
    met: bool,
    /// Whether there are goals, and the cases are on the data that they were set for.
    judged: bool,
    cases: Vec<Case>,
}

impl Row {
    /// Judges `cases` by all of `goals`. The first goal gives the headline figure.
    ///
    /// Goals are set for real files, so there is no verdict if any case [is a stand-in](is_stand_in).
    pub fn new(id: &'static str, against: &'static str, goals: &[Goal], cases: Vec<Case>) -> Row {
        Row {
            id,
            against,
            target: goals.iter().map(Goal::to_string).collect::<Vec<String>>().join(", "),
            measured: goals.first().map_or(f64::NAN, |goal| goal.figure(&cases)),
            met: goals.iter().all(|goal| goal.is_met(&cases)),
            judged: !cases.iter().any(|case| is_stand_in(&case.name)),
            cases,
        }
    }

    /// A figure that is only reported, because it compares us with ourselves or depends on the processor.
    pub fn figure(
        id: &'static str,
        against: &'static str,
        headline: Headline,
        cases: Vec<Case>,
    ) -> Row {
        let measured: f64 = headline.of(&cases);
        Row { id, against, target: "none".to_owned(), measured, met: true, judged: false, cases }
    }

    /// Says whether the data is that which the goals were set for, where the cases' names do not show it.
    pub fn judged(self, judged: bool) -> Row {
        Row { judged, ..self }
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
        let verdict: &str = match (self.judged, self.met) {
            (false, _) => "",
            (true, true) => "met",
            (true, false) => "MISSED",
        };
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

    #[test]
    fn only_a_goal_on_its_own_data_gets_a_verdict() {
        let case = |name: &str, ratio| Case { name: name.to_owned(), ratio, detail: String::new() };
        let row = |cases| Row::new("id", "rival", &[Goal::EachAtLeast(2.0)], cases);
        let verdict =
            |row: Row| ["met", "MISSED"].into_iter().find(|word| row.summary().contains(word));
        assert_eq!(verdict(row(vec![case("genomes", 3.0)])), Some("met"));
        assert_eq!(verdict(row(vec![case("genomes", 1.0)])), Some("MISSED"));
        assert_eq!(verdict(row(vec![case("genomes", 1.0), case("generated log", 3.0)])), None);
        assert_eq!(verdict(row(vec![case("genomes", 1.0)]).judged(false)), None);
        assert_eq!(
            verdict(Row::figure("id", "rival", Headline::Lowest, vec![case("genomes", 3.0)])),
            None
        );
    }
}
