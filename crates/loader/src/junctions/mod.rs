//! What holds a vehicle at a junction although there is room beyond it: a red light, or streams
//! to which it must give way. Nothing here runs for a turn that has neither.

mod actuated;
mod control;
mod gaps;
mod lights;
mod lone;
mod lookout;

pub use control::{Controls, Junctions};
pub use lookout::Street;
