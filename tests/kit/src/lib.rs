//! What the whole-program tests share. A [`Folder`] is a place to run the command in, a
//! [`Traffic`] answers questions about a loading, and [`assert_close!`] compares numbers.

mod close;
mod command;
mod data;
mod delays;
mod folder;
mod moments;
mod output;
mod results;
mod scenarios;
mod traffic;

pub use command::{Ended, program};
pub use data::{public_data, repository};
pub use folder::Folder;
pub use moments::{HOUR, Moments, mean};
pub use output::{Row, json, number, rows, total};
pub use results::Results;
pub use traffic::{Passage, Traffic};
