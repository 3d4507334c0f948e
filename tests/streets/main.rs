//! City streets against theory, and the exchange with SUMO.

mod lanes;
mod priority;
mod properties;
mod roundabouts;
mod signals;
mod street;
mod sumo;
mod waves;
mod webster;
