//! What commands print. A closed pipe must not cost them their work, so the standard macros, which
//! panic on one, give way to these.

use tracing_subscriber::fmt::format::FmtSpan;

macro_rules! eprint {
    ($($words:tt)*) => {
        $crate::messages::print(std::io::stderr(), &format!($($words)*))
    };
}

macro_rules! eprintln {
    ($($words:tt)*) => {
        eprint!("{}\n", format_args!($($words)*))
    };
}

pub fn print(mut stream: impl std::io::Write, text: &str) {
    let _ = stream.write_all(text.as_bytes());
}

/// The libraries' warnings and any trace; with each step of verbosity, more of their stages.
pub fn start_log(verbosity: u8) {
    let levels = [tracing::Level::INFO, tracing::Level::DEBUG, tracing::Level::TRACE];
    let log = tracing_subscriber::fmt()
        .with_max_level(levels[usize::from(verbosity).min(2)])
        .with_target(false)
        .log_internal_errors(false)
        .with_writer(std::io::stderr);
    // A program that embeds the command may have a log of its own.
    let _ = if verbosity == 0 {
        tracing::subscriber::set_global_default(log.without_time().with_level(false).finish())
    } else {
        let timed = log.with_timer(tracing_subscriber::fmt::time::uptime());
        tracing::subscriber::set_global_default(timed.with_span_events(FmtSpan::CLOSE).finish())
    };
}

/// Unlike `print!`, this lets a reader such as `head` stop early.
pub fn to_stdout(text: impl AsRef<[u8]>) -> std::io::Result<()> {
    match std::io::Write::write_all(&mut std::io::stdout(), text.as_ref()) {
        Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}
