//! Whole-program tests.

#[path = "../support/mod.rs"]
mod support;
