//! The hardware, and the processor time that it gave to a command.

use std::time::Instant;

#[derive(Clone, Copy, Debug, serde::Deserialize)]
pub struct Spent {
    pub seconds: f64,
    /// Far below `seconds` times the threads, it shows that the machine was busy with more.
    pub cpu_seconds: f64,
}

/// Times work that starts other programs and waits for them.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, Spent) {
    let (started, cpu_before) = (Instant::now(), cpu_seconds_of_children());
    let result = work();
    let cpu_seconds = cpu_seconds_of_children() - cpu_before;
    (result, Spent { seconds: started.elapsed().as_secs_f64(), cpu_seconds })
}

#[cfg(unix)]
fn cpu_seconds_of_children() -> f64 {
    // SAFETY: all zeros is a valid `rusage`, and the call writes only to it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime].iter().map(|t| t.tv_sec as f64 + t.tv_usec as f64 / 1e6).sum()
}

#[cfg(not(unix))]
fn cpu_seconds_of_children() -> f64 {
    f64::NAN
}

pub fn description() -> String {
    let processors = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = processors.lines().find_map(|line| line.strip_prefix("model name"));
    let model =
        model.map_or(std::env::consts::ARCH, |name| name.trim_start_matches(['\t', ':', ' ']));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    format!("{cores} cores of {model}, under {}", std::env::consts::OS)
}
