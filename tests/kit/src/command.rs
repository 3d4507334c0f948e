//! The `wardrop` command, and how a call of it ended.

use std::path::PathBuf;
use std::process::Command;

/// The command that Cargo built for this test program.
pub fn program() -> PathBuf {
    assert_cmd::cargo::cargo_bin("wardrop")
}

pub struct Ended {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ended {
    pub fn of(command: &mut Command) -> Ended {
        let output = command.output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|s| String::from_utf8(s).unwrap());
        Ended { status: output.status.code().unwrap(), stdout, stderr }
    }

    #[track_caller]
    pub fn with(self, status: i32) -> Ended {
        assert_eq!(self.status, status, "{}{}", self.stderr, self.stdout);
        self
    }

    /// On either stream.
    #[track_caller]
    pub fn says(self, text: &str) -> Ended {
        let all = format!("{}{}", self.stderr, self.stdout);
        assert!(all.contains(text), "{text:?} is not in:\n{all}");
        self
    }

    /// On standard error.
    #[track_caller]
    pub fn warns(self, text: &str) -> Ended {
        assert!(self.stderr.contains(text), "{text:?} is not in:\n{}", self.stderr);
        self
    }
}
