//! The table of ratios, and the chart of its headline rows.

use std::fmt::Write;

/// The ratios of one comparison, each named for its file, width or type.
#[derive(Default)]
pub struct Ratios(Vec<(String, f64)>);

impl Ratios {
    pub fn push(&mut self, name: impl ToString, ratio: f64) {
        self.0.push((name.to_string(), ratio));
    }

    pub fn mean(&self) -> f64 {
        (self.0.iter().map(|(_, ratio)| ratio.ln()).sum::<f64>() / self.0.len() as f64).exp()
    }
}

#[derive(Default)]
pub struct Report {
    pub verbose: bool,
    headlines: Vec<(String, String, f64)>,
}

impl Report {
    pub fn section(&self, title: &str) {
        println!("\n### {title}\n\n| Work | Against | Ratio | Range |\n|---|---|---|---|");
    }

    /// Prints the geometric mean and the extremes.
    pub fn row(&self, work: &str, against: &str, ratios: &Ratios) {
        let mut sorted: Vec<_> = ratios.0.iter().collect();
        sorted.sort_by(|a, b| a.1.total_cmp(&b.1));
        let named = |(name, ratio): &(String, f64)| format!("{ratio:.2} ({name})");
        let range = match sorted[..] {
            _ if self.verbose => ratios.0.iter().map(named).collect::<Vec<_>>().join(", "),
            [least, .., most] => format!("{} to {}", named(least), named(most)),
            _ => String::new(),
        };
        println!("| {work} | {against} | {:.2} | {range} |", ratios.mean());
    }

    /// A row that is also drawn.
    pub fn headline(&mut self, work: &str, against: &str, ratios: &Ratios) {
        self.row(work, against, ratios);
        self.headlines.push((work.into(), against.into(), ratios.mean()));
    }

    /// Bars on a logarithmic axis that start from the peer's speed.
    pub fn chart(&self, cpu: &str) -> String {
        const ROW: usize = 38;
        let octaves = self.headlines.iter().map(|row| row.2.log2().ceil()).fold(1.0, f64::max);
        let x = |ratio: f64| 380.0 + 380.0 / octaves * ratio.log2();
        let bottom = 64 + ROW * self.headlines.len();
        let height = bottom + 34;
        let mut svg = format!(
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 820 {height}' width='820' font-family='sans-serif' font-size='13' fill='#1f2328'>\n\
             <rect width='820' height='{height}' fill='#fff'/>\n\
             <text x='16' y='26' font-size='16' font-weight='bold'>Speed of a default lanepack build, relative to each peer's best build</text>\n\
             <text x='16' y='46' fill='#59636e'>{cpu}. Geometric means; higher is faster.</text>\n"
        );
        for ratio in (0..=octaves as i32).map(|octave| 2f64.powi(octave)) {
            let x = x(ratio);
            let colour = if ratio == 1.0 { "#1f2328" } else { "#d1d9e0" };
            let _ = writeln!(
                svg,
                "<path d='M{x:.1} 60V{bottom}' stroke='{colour}'/><text x='{x:.1}' y='{}' text-anchor='middle' fill='#59636e'>{ratio}×</text>",
                bottom + 18
            );
        }
        for (index, (work, against, ratio)) in self.headlines.iter().enumerate() {
            let y = 64 + ROW * index;
            let left = x(ratio.min(1.0));
            let right = x(ratio.max(1.0));
            let colour = if *ratio >= 1.0 { "#0969da" } else { "#bc4c00" };
            let _ = writeln!(
                svg,
                "<text x='16' y='{}'>{work}</text><text x='16' y='{}' font-size='11' fill='#59636e'>against {against}</text>\
                 <rect x='{left:.1}' y='{}' width='{:.1}' height='20' fill='{colour}'/><text x='{:.1}' y='{}'>{ratio:.2}×</text>",
                y + 14,
                y + 28,
                y + 7,
                right - left,
                right + 6.0,
                y + 22
            );
        }
        svg + "</svg>\n"
    }
}
