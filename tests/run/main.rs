//! `wardrop run`: its files, its endings, checkpoints and warm starts.

#[path = "../support/mod.rs"]
mod support;

mod endings;
mod folders;
mod losses;
mod own_files;
mod place;
mod resume;
mod tables;
mod warm_start;
