//! Initial paths and time-dependent shortest paths.
