//! City streets against theory, and the exchange with SUMO.

mod lanes;
mod passing;
mod priority;
mod properties;
mod roundabouts;
mod signals;
mod street;
mod sumo;
mod ties;
mod turn_queues;
mod waves;
mod weaving;
mod webster;
