//! Ramp metering and speed limits by differential evolution.
