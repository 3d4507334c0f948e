//! From route flows to OD estimates: the assignment matrix that any estimator needs, select-link
//! analysis, and an estimator of our own.

mod algebra;
mod alternation;
mod assignment_matrix;
mod bounds;
mod error;
mod estimate;
mod evidence;
mod factors;
mod least_squares;
mod options;
mod prior;
mod queues;
mod response;
mod runs;
mod screening;
mod select_link;
mod spsa;
mod summary;
pub mod twin;

pub use assignment_matrix::{AssignmentMatrix, Column, Row};
pub use error::Error;
pub use estimate::{Estimate, estimate};
pub use options::{Method, Options};
pub use select_link::{Selected, Selection};
pub use summary::{Round, State, Summary};
