//! ClickHouse's codecs on typed slices.

use bytemuck::{cast_slice, cast_slice_mut};
use lanepack::clickhouse::{Element, delta, double_delta, gorilla, t64};
use lanepack::{Integer, Isa};

use crate::Peers;
use crate::data::{self, Random};
use crate::job::Job;
use crate::race::{Buffer, race, speedup};
use crate::report::{Ratios, Report, table};

/// Input and output together stay in the second-level cache.
const BYTES: usize = 128 << 10;

fn job(data: &[u8]) -> Job<'_> {
    Job { data, widths: &[0], ..Job::default() }
}

fn integers<T: Element + Integer>(delta_ratios: &mut Ratios, t64_ratios: &mut Ratios) {
    let name = std::any::type_name::<T>();
    let mut out = Buffer::new(BYTES, 16);
    let values = Random(1).values::<T>(BYTES / size_of::<T>(), 5 * size_of::<T>() as u32 + 1);
    let job = job(cast_slice(&values));
    let bytes = delta::encode(&values).unwrap();
    let runs = [
        job.repeated(|out| _ = delta::decode_into::<T>(&bytes, cast_slice_mut(out)).unwrap()),
        job.repeated(|out| out.copy_from_slice(job.data)),
    ];
    let laps = race(runs, out.bytes_mut(), 100, |_, out| out == job.data);
    delta_ratios.push(name, speedup(laps[0], &laps[1..], job.data.len()));

    for variant in [t64::Variant::Byte, t64::Variant::Bit] {
        let bytes = &t64::Codec::new().with_variant(variant).encode(&values).unwrap();
        let runs = [Isa::detect(), Isa::SCALAR].map(|isa| {
            job.repeated(move |out| {
                _ = t64::Codec::new()
                    .with_isa(isa)
                    .decode_into::<T>(bytes, cast_slice_mut(out))
                    .unwrap()
            })
        });
        let laps = race(runs, out.bytes_mut(), 50, |_, out| out == job.data);
        t64_ratios
            .push(format!("{name}, {variant:?}"), speedup(laps[0], &laps[1..], job.data.len()));
    }
}

/// Billions of values a second, for timestamps of which one in `late` is a little late.
fn double_delta_speed(late: usize) -> f64 {
    let mut random = Random(2);
    let times: Vec<u64> = (0..1 << 17)
        .map(|tick| {
            1_700_000_000_000
                + 1000 * tick
                + if random.below(late) == 0 { random.bits(4) } else { 0 }
        })
        .collect();
    let bytes = double_delta::encode(&times).unwrap();
    let job = job(cast_slice(&times));
    let run = job
        .repeated(|out| _ = double_delta::decode_into::<u64>(&bytes, cast_slice_mut(out)).unwrap());
    times.len() as f64
        / race([run], Buffer::new(job.data.len(), 16).bytes_mut(), 100, |_, out| out == job.data)[0]
            .seconds
        / 1e9
}

pub fn decode(peers: &Peers, report: &mut Report) {
    report.section("ClickHouse decoding");
    let [mut deltas, mut transposes, mut gorillas] = std::array::from_fn(|_| Ratios::default());
    [integers::<u8>, integers::<u16>, integers::<u32>, integers::<u64>]
        .iter()
        .for_each(|add| add(&mut deltas, &mut transposes));
    report.row("Delta, in L2", "memcpy", &deltas);
    report.row("T64", "lanepack's scalar code", &transposes);

    for (name, data) in data::columns().iter().filter(|column| column.0.ends_with(".f64")) {
        let data = Buffer::holding(data);
        let job = job(data.bytes());
        let bytes = gorilla::encode::<f64>(cast_slice(data.bytes())).unwrap();
        let ours = job
            .repeated(|out| _ = gorilla::decode_into::<f64>(&bytes, cast_slice_mut(out)).unwrap());
        let runs = [
            ours,
            (peers.native)("gibbon", job),
            (peers.native)("gorilla", job),
            (peers.native)("tsz", job),
        ];
        // A peer that loses a bit still counts.
        let laps = race(runs, Buffer::new(job.data.len(), 16).bytes_mut(), 100, |index, out| {
            index > 0 || out == job.data
        });
        gorillas.push(name, speedup(laps[0], &laps[1..], job.data.len()));
    }
    report.row("Gorilla", "the fastest of gibbon, gorilla and tsz, native", &gorillas);
    report.draw(
        "Decode floats in ClickHouse's Gorilla codec",
        "the fastest of three Gorilla crates",
        &gorillas,
    );
    table("ClickHouse's DoubleDelta", &["Timestamps", "Billions decoded a second"]);
    for (name, late) in [("Regular", 1 << 30), ("One in 100 late", 100), ("All late", 1)] {
        println!("| {name} | {:.2} |", double_delta_speed(late));
    }
}
