//! Ctrl-C: once to stop in good order, twice to quit at once.

use std::sync::atomic::{AtomicBool, Ordering};

/// What a shell reports for a program that Ctrl-C killed.
const KILLED: i32 = 130;

static PRESSED: AtomicBool = AtomicBool::new(false);

/// A flag that Ctrl-C sets from now on, in place of ending the program.
pub fn watch() -> &'static AtomicBool {
    // Without a handler Ctrl-C kills the program, which harms nothing either.
    let _ = ctrlc::set_handler(|| {
        if PRESSED.swap(true, Ordering::Relaxed) {
            std::process::exit(KILLED);
        }
        let notice = "\nStopping after this iteration. Press Ctrl-C again to quit at once.\n";
        super::print(std::io::stderr(), notice);
    });
    &PRESSED
}
