//! The Rust example of `docs/running.md` in 0.1.0.

use wardrop::run::{Event, Next, Overrides, Run};

#[test]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let short = Overrides::default().set("assignment.max_iterations=3");
    let base = Run::example("district", &short)?.value.execute(|event| {
        if let Event::Iterated(progress) = event {
            println!("gap {:.3}", progress.iteration.gaps.vehicle);
        }
        Next::Go
    })?;

    let mut quieter = base.results.scenario.clone();
    quieter.settings.demand.scale = 0.8;
    let scheme = Run::new(quieter).warm_start(&base.results).execute(|_| Next::Go)?;
    assert!(scheme.summary.mean_travel_time < base.summary.mean_travel_time);
    Ok(())
}
