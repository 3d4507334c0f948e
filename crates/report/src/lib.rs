//! Pages that open with no server and no network: the report on a results folder, and the parts
//! from which studies, estimates and control plans make theirs.
//!
//! Whatever text comes in stays text: every part escapes it.

pub mod chart;
mod markup;
mod page;

pub use page::{Cell, Figure, Page, Picture, Table};
