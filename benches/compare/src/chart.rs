//! The README's chart: bars on a logarithmic axis that start from the peer's speed.

pub struct Bar {
    pub work: &'static str,
    pub against: &'static str,
    pub times: f64,
}

const TOP: usize = 64;
const ROW: usize = 38;
const AXIS_LEFT: f64 = 370.0;
const AXIS_RIGHT: f64 = 770.0;

const TEXT: &str = "#1f2328";
const FAINT_TEXT: &str = "#59636e";
const GRID: &str = "#d1d9e0";
const FASTER: &str = "#0969da";
const SLOWER: &str = "#bc4c00";

pub fn chart(bars: &[Bar], cpu: &str) -> String {
    let octaves = || bars.iter().map(|bar| bar.times.log2());
    let first = octaves().fold(-1.0, f64::min).floor();
    let last = octaves().fold(1.0, f64::max).ceil();
    let x =
        |times: f64| AXIS_LEFT + (AXIS_RIGHT - AXIS_LEFT) * (times.log2() - first) / (last - first);
    let bottom = TOP + ROW * bars.len();
    let height = bottom + 54;
    let mut lines = vec![
        format!(
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 820 {height}' width='820' \
             font-family='sans-serif' font-size='13' fill='{TEXT}'>"
        ),
        format!("<rect width='820' height='{height}' fill='#fff'/>"),
        "<text x='16' y='26' font-size='16' font-weight='bold'>A plain build of lanepack against \
         peers that are compiled for this CPU</text>"
            .into(),
        format!(
            "<text x='16' y='46' fill='{FAINT_TEXT}'>{cpu}. Blue is faster than the peer, and orange is slower.</text>"
        ),
        format!(
            "<text x='{}' y='{}' text-anchor='middle'>Speed as a multiple of the peer's (logarithmic)</text>",
            (AXIS_LEFT + AXIS_RIGHT) / 2.0,
            bottom + 40
        ),
    ];
    for times in (first as i32..=last as i32).map(|octave| 2f64.powi(octave)) {
        let x = x(times);
        let colour = if times == 1.0 { TEXT } else { GRID };
        lines.push(format!("<path d='M{x:.1} {}V{bottom}' stroke='{colour}'/>", TOP - 4));
        lines.push(format!(
            "<text x='{x:.1}' y='{}' text-anchor='middle' fill='{FAINT_TEXT}'>{times}×</text>",
            bottom + 18
        ));
    }
    for (index, &Bar { work, against, times }) in bars.iter().enumerate() {
        let y = TOP + ROW * index;
        let left = x(times.min(1.0));
        let right = x(times.max(1.0));
        let colour = if times >= 1.0 { FASTER } else { SLOWER };
        lines.extend([
            format!("<text x='16' y='{}'>{work}</text>", y + 14),
            format!(
                "<text x='16' y='{}' font-size='11' fill='{FAINT_TEXT}'>against {against}</text>",
                y + 28
            ),
            format!(
                "<rect x='{left:.1}' y='{}' width='{:.1}' height='20' fill='{colour}'/>",
                y + 7,
                right - left
            ),
            format!("<text x='{:.1}' y='{}'>{times:.2}×</text>", right + 6.0, y + 22),
        ]);
    }
    lines.join("\n") + "\n</svg>\n"
}
