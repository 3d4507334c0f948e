//! OD matrices from other tools, as the cells of a scenario's demand.
//!
//! A file's format is known by its first bytes. It holds one matrix or several named ones: the
//! tables of an OMX file, the sheets of a workbook, the value columns of a long table.

mod cells;
mod context;
mod emme;
mod furness;
mod headless;
mod long;
mod omx;
mod options;
mod profile;
mod rows;
mod sheet;
mod store;
mod visum;
mod vocabulary;
mod xlsx;
mod xml;

pub use cells::read;
pub use context::{MAX_CELLS, MAX_ZONES};
pub use options::{Layout, Options, TripEnd};
pub use profile::Profile;
pub use store::{Stored, import};
