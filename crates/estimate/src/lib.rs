//! OD matrices from counts.
