//! Runs a study's tasks on this machine.

use std::io;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;

use wardrop_tables::output::OutputError;

use super::task::{Task, perform};

/// Performs and saves the tasks, at most `jobs` at a time, on as many threads as the current pool
/// has. `ended` hears of each, with the cause if it failed. Setting `stop` drops the rest.
pub fn perform_all(
    tasks: &[Task],
    out: &Path,
    jobs: Option<NonZeroUsize>,
    stop: &AtomicBool,
    ended: impl Fn(&Task, Option<&str>) + Sync,
) -> Result<(), OutputError> {
    let threads = rayon::current_num_threads();
    let jobs = jobs.map_or(threads, usize::from).min(threads).min(tasks.len());
    let next = AtomicUsize::new(0);
    // A pool of its own for each job: in a shared one, a run that waits for a stage would pick up
    // another whole run, and its clock and the memory in use would grow by that run's.
    let work = |job: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads((threads + job) / jobs).build();
        let pool = pool.map_err(io::Error::other).map_err(OutputError::at(out))?;
        while let Some(task) = tasks.get(next.fetch_add(1, Ordering::Relaxed))
            && !stop.load(Ordering::Relaxed)
            && let Some(reply) = pool.install(|| perform(task.scenario(), task.order(), stop))
        {
            // What cannot be saved for one run cannot be for the rest.
            let saved = task.save(out, reply);
            ended(
                task,
                saved.inspect_err(|_| next.store(tasks.len(), Ordering::Relaxed))?.as_deref(),
            );
        }
        Ok(())
    };
    thread::scope(|scope| {
        let jobs: Vec<_> = (0..jobs).map(|job| scope.spawn(move || work(job))).collect();
        jobs.into_iter().try_for_each(|job| job.join().expect("`perform` catches a run's panic"))
    })
}
