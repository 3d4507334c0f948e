//! The scenarios that are embedded in the program.
//!
//! Each folder of the repository's `scenarios/` is one. The first line of prose in its
//! `README.md` is its description.

/// A scenario folder, held in memory.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Example {
    pub name: &'static str,
    /// One line.
    pub description: &'static str,
    /// Each file's name and bytes, by name.
    pub files: &'static [(&'static str, &'static [u8])],
}

/// The example that runs when no scenario is named.
pub const DEFAULT: &str = "district";

static ALL: &[Example] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

/// By name.
pub fn all() -> &'static [Example] {
    ALL
}

pub fn named(name: &str) -> Result<&'static Example, UnknownExample> {
    ALL.iter().find(|example| example.name == name).ok_or_else(|| UnknownExample(name.into()))
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("no example is named \"{0}\": choose from {names}", names = names())]
pub struct UnknownExample(String);

fn names() -> String {
    ALL.iter().map(|example| example.name).collect::<Vec<_>>().join(", ")
}
