//! The tables of ratios.

use crate::chart::Bar;

#[derive(Clone, Copy)]
pub struct Ratio {
    pub times: f64,
    /// lanepack's own speed, if this is a ratio of speeds.
    pub gigabytes_per_second: Option<f64>,
}

impl From<f64> for Ratio {
    fn from(times: f64) -> Self {
        Self { times, gigabytes_per_second: None }
    }
}

/// The ratios of one comparison, each named for its file, width or type.
#[derive(Default)]
pub struct Ratios(Vec<(String, Ratio)>);

impl Ratios {
    pub fn push(&mut self, name: impl ToString, ratio: impl Into<Ratio>) {
        self.0.push((name.to_string(), ratio.into()));
    }

    /// The geometric mean.
    pub fn mean(&self) -> Ratio {
        let ratios = || self.0.iter().map(|(_, ratio)| ratio);
        let mean = |sum_of_logs: f64| (sum_of_logs / self.0.len() as f64).exp();
        let speeds: Option<f64> =
            ratios().map(|ratio| ratio.gigabytes_per_second.map(f64::ln)).sum();
        Ratio {
            times: mean(ratios().map(|ratio| ratio.times.ln()).sum()),
            gigabytes_per_second: speeds.map(mean),
        }
    }
}

#[derive(Default)]
pub struct Report {
    pub verbose: bool,
    pub bars: Vec<Bar>,
}

/// Three significant digits.
fn rounded(value: f64) -> String {
    format!("{value:.*}", (2.0 - value.log10().floor()).max(0.0) as usize)
}

impl Report {
    /// Starts a table of speeds.
    pub fn section(&self, title: &str) {
        table(title, &["Work", "Against", "Our GB/s", "Its GB/s", "Ratio", "Range"]);
    }

    /// Starts a table of ratios that are not of speeds.
    pub fn plain_section(&self, title: &str) {
        table(title, &["Work", "Against", "Ratio", "Range"]);
    }

    /// Prints the mean and the extremes.
    pub fn row(&self, work: &str, against: &str, ratios: &Ratios) {
        let mut sorted: Vec<_> = ratios.0.iter().collect();
        sorted.sort_by(|a, b| a.1.times.total_cmp(&b.1.times));
        let named = |(name, ratio): &(String, Ratio)| format!("{:.2} ({name})", ratio.times);
        let range = match sorted[..] {
            _ if self.verbose => ratios.0.iter().map(named).collect::<Vec<_>>().join(", "),
            [least, .., most] => format!("{} to {}", named(least), named(most)),
            _ => String::new(),
        };
        let mean = ratios.mean();
        let speeds = mean.gigabytes_per_second.map_or(String::new(), |ours| {
            format!(" {} | {} |", rounded(ours), rounded(ours / mean.times))
        });
        println!("| {work} | {against} |{speeds} {:.2} | {range} |", mean.times);
    }

    /// Puts a bar in the chart, with words for a reader who has not seen the tables.
    pub fn draw(&mut self, work: &'static str, against: &'static str, ratios: &Ratios) {
        self.bars.push(Bar { work, against, times: ratios.mean().times });
    }
}

/// Prints a title and the head of a table.
pub fn table(title: &str, columns: &[&str]) {
    println!("\n## {title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}
