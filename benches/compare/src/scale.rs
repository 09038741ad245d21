//! Large columns: how time and memory grow, and the size of TPC-H's largest table.

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::sync::atomic::AtomicIsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use lanepack::column::{self, Column, Encoder, Goal, Value};
use tpchgen::generators::{LineItem, LineItemGenerator};

use crate::Peers;
use crate::data::Random;
use crate::report::{Report, table};

static LIVE: AtomicIsize = AtomicIsize::new(0);
static PEAK: AtomicIsize = AtomicIsize::new(0);

/// Counts the bytes that are allocated, touched or not.
struct Counting;

fn count(bytes: isize) {
    // There is one thread, and a locked instruction would show in the timings.
    let live = LIVE.load(Relaxed) + bytes;
    LIVE.store(live, Relaxed);
    PEAK.store(PEAK.load(Relaxed).max(live), Relaxed);
}

// SAFETY: the system allocator does the work, under the same contracts.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: see above.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: see above.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size as isize - layout.size() as isize);
        // SAFETY: see above.
        unsafe { System.realloc(pointer, layout, size) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: see above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The result of `work`, its time in nanoseconds, and the most bytes that it held.
pub fn measure<R>(work: impl FnOnce() -> R) -> (R, f64, usize) {
    let before = LIVE.load(Relaxed);
    let start = Instant::now();
    PEAK.store(before, Relaxed);
    (work(), start.elapsed().as_nanos() as f64, (PEAK.load(Relaxed) - before) as usize)
}

fn best_of_three<R>(mut work: impl FnMut() -> R) -> (R, f64, usize) {
    let best = measure(&mut work).1.min(measure(&mut work).1);
    let (result, nanos, peak) = measure(work);
    (result, nanos.min(best), peak)
}

pub fn scale(_: &Peers, _: &mut Report) {
    let columns = [
        "Rows",
        "Encode, ns a row",
        "Its memory beyond the result",
        "Decode, ns a row",
        "Its memory",
        "One row, ns",
        "One block, ns",
    ];
    table("Growth of a column of prices", &columns);
    for millions in [1, 10, 100] {
        let rows = millions * 1_000_000;
        let mut random = Random(1);
        let values: Vec<f64> = (0..rows).map(|_| random.bits(17) as f64 / 100.0).collect();
        let (bytes, encode, encode_peak) = best_of_three(|| column::encode(&values));
        let column = Column::open(&bytes).unwrap();
        let mut decoded = vec![1.0; rows];
        let (_, decode, decode_peak) = best_of_three(|| column.decode_into(&mut decoded).unwrap());
        assert!(decoded == values);
        // Few enough places to stay in the cache, so that only the work is compared.
        let places: Vec<usize> = (0..200).map(|_| random.below(rows / 1024) * 1024).collect();
        let (_, row, _) = best_of_three(|| {
            places.iter().for_each(|&row| _ = black_box(column.get::<f64>(row + 500)))
        });
        let (_, block, _) = best_of_three(|| {
            places.iter().for_each(|&row| {
                _ = black_box(column.decode_range_into(row..row + 1024, &mut decoded))
            })
        });
        println!(
            "| {millions} M | {:.2} | {:.1} MB | {:.2} | {decode_peak} B | {:.0} | {:.0} |",
            encode / rows as f64,
            (encode_peak - bytes.len()) as f64 / 1e6,
            decode / rows as f64,
            row / 200.0,
            block / 200.0
        );
    }
}

pub fn tpch(_: &Peers, report: &mut Report) {
    fn numbers<T: Value>(
        encoder: Encoder,
        items: &[LineItem<'_>],
        field: fn(&LineItem<'_>) -> T,
    ) -> usize {
        let values: Vec<T> = items.iter().map(field).collect();
        let bytes = encoder.encode(&values).unwrap();
        assert!(column::decode::<T>(&bytes).unwrap() == values);
        bytes.len()
    }
    fn strings<'a>(
        encoder: Encoder,
        items: &[LineItem<'a>],
        field: fn(&LineItem<'a>) -> &'a str,
    ) -> usize {
        let bytes = encoder.encode_strings(items.iter().map(field)).unwrap();
        assert!(
            column::decode_strings(&bytes)
                .unwrap()
                .iter()
                .eq(items.iter().map(|item| field(item).as_bytes()))
        );
        bytes.len()
    }
    let items: Vec<_> = LineItemGenerator::new(1.0, 1, 1).iter().collect();
    let sizes = |encoder| {
        [
            ("orderkey", numbers(encoder, &items, |item| item.l_orderkey)),
            ("partkey", numbers(encoder, &items, |item| item.l_partkey)),
            ("suppkey", numbers(encoder, &items, |item| item.l_suppkey)),
            ("linenumber", numbers(encoder, &items, |item| item.l_linenumber)),
            ("quantity", numbers(encoder, &items, |item| 100 * item.l_quantity)),
            ("extendedprice", numbers(encoder, &items, |item| item.l_extendedprice.0)),
            ("discount", numbers(encoder, &items, |item| item.l_discount.0)),
            ("tax", numbers(encoder, &items, |item| item.l_tax.0)),
            ("returnflag", strings(encoder, &items, |item| item.l_returnflag)),
            ("linestatus", strings(encoder, &items, |item| item.l_linestatus)),
            ("shipdate", numbers(encoder, &items, |item| item.l_shipdate.to_unix_epoch())),
            ("commitdate", numbers(encoder, &items, |item| item.l_commitdate.to_unix_epoch())),
            ("receiptdate", numbers(encoder, &items, |item| item.l_receiptdate.to_unix_epoch())),
            ("shipinstruct", strings(encoder, &items, |item| item.l_shipinstruct)),
            ("shipmode", strings(encoder, &items, |item| item.l_shipmode)),
            ("comment", strings(encoder, &items, |item| item.l_comment)),
        ]
    };
    table("Size of TPC-H's lineitem at scale 1", &["Goal", "MB"]);
    for goal in [Goal::Speed, Goal::Size] {
        let sizes = sizes(Encoder::new().with_goal(goal));
        println!(
            "| `{goal:?}` | {:.1} |",
            sizes.iter().map(|size| size.1).sum::<usize>() as f64 / 1e6
        );
        if report.verbose {
            println!("{sizes:?}");
        }
    }
}
