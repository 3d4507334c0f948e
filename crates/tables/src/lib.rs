//! Files as people save them: the tolerant readers of tables and XML, the faults that they find,
//! and output that appears whole or not at all. Nothing here knows of traffic.

pub mod fault;
pub mod input;
pub mod limits;
pub mod output;
