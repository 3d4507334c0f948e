//! The event-scheduled loader.
