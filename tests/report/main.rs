//! `wardrop report`: its analyses, its page in a real browser, and the tutorial.

mod bottlenecks;
mod browser;
mod command;
mod comparison;
mod page;
mod towns;
mod tutorial;
