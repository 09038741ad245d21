//! Times one row on each ISA, and prints it.

use std::hint::black_box;
use std::time::{Duration, Instant};

use lanepack::Isa;

/// A turn lasts several passes, because a CPU takes some time to start up its wide units.
const TURNS: u32 = 300;

/// A row is marked if the ISA that is in use has less than this share of the best one's speed.
const CLOSE: f64 = 0.95;

const NAME_WIDTH: usize = 34;
const CELL_WIDTH: usize = 16;

pub struct Table {
    /// Only rows whose name holds this are run.
    filter: String,
    time_per_row: Duration,
    has_head: bool,
}

impl Table {
    pub fn new(filter: String, time_per_row: Duration) -> Self {
        Self { filter, time_per_row, has_head: false }
    }

    /// Times `work`, which handles `bytes` of plain data, on each ISA.
    pub fn row<R>(
        &mut self,
        name: &str,
        bytes: usize,
        mut work: impl FnMut(Isa) -> lanepack::Result<R>,
    ) {
        if !name.contains(&self.filter) {
            return;
        }
        if !std::mem::replace(&mut self.has_head, true) {
            let names: String =
                Isa::supported().map(|isa| format!("{:>CELL_WIDTH$}", isa.name())).collect();
            println!("\n{:NAME_WIDTH$}{names}", "GB/s of plain data (gain)");
        }
        let mut best: Vec<_> = Isa::supported().map(|isa| (isa, f64::MAX)).collect();
        let start = Instant::now();
        loop {
            for (isa, seconds) in &mut best {
                let turn = Instant::now();
                loop {
                    let pass = Instant::now();
                    black_box(work(*isa).expect("the input is valid"));
                    *seconds = seconds.min(pass.elapsed().as_secs_f64());
                    if turn.elapsed() >= self.time_per_row / TURNS {
                        break;
                    }
                }
            }
            if start.elapsed() >= self.time_per_row {
                break;
            }
        }
        let scalar_seconds = best[0].1;
        let least = best.iter().map(|(_, seconds)| *seconds).fold(f64::MAX, f64::min);
        let is_chosen_slower =
            best.iter().any(|&(isa, seconds)| isa == Isa::detect() && least < CLOSE * seconds);
        print!("{name:NAME_WIDTH$}");
        for (isa, seconds) in best {
            let speed = bytes as f64 / seconds / 1e9;
            let gain = if isa == Isa::SCALAR {
                String::new()
            } else {
                format!(" ({:.1}×)", scalar_seconds / seconds)
            };
            print!("{:>CELL_WIDTH$}", format!("{speed:.1}{gain}"));
        }
        println!(
            "{}",
            if is_chosen_slower { "  (another ISA is faster than the chosen one)" } else { "" }
        );
    }
}
