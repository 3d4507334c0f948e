//! Prints the nanoseconds of one push and pop on the agenda, for `cargo xtask bench`.

use std::hint::black_box;
use std::time::Instant;

use wardrop_benches::Churn;

const EVENTS: usize = 2_000_000;

fn main() {
    let mut churn = Churn::new(Churn::CITY);
    let timed = |_| {
        let started = Instant::now();
        let taken = churn.run(black_box(EVENTS));
        started.elapsed().as_secs_f64() / taken as f64
    };
    println!("{}", 1e9 * (0..10).map(timed).fold(f64::MAX, f64::min));
}
