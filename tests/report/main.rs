//! `wardrop report`: its analyses, its page in a real browser, and the tutorial.

#[path = "../support/mod.rs"]
mod support;

mod bottlenecks;
mod browser;
mod command;
mod comparison;
mod desk;
mod towns;
mod tutorial;
