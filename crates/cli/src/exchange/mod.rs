//! The commands that take other tools' maps, plans and matrices, and give back tables and skims.

mod export;
mod import;
mod subarea;

pub use export::Export;
pub use import::Import;
pub use subarea::Subarea;
