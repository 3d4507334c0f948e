//! The cell transmission model (Daganzo, 1994), as Aljuaydi uses it.
//!
//! A cell is one step's drive long, and a link's last cell takes up the remainder. The state is
//! the cumulative flow over each boundary between cells. A link too short for one cell is a plain
//! store, which passes vehicles in its own free time and at its own capacity.

mod bands;
mod cells;
mod replications;

pub use bands::replicate;
pub use cells::{Cells, check_size};
pub use replications::{CellSpeed, Replications};
