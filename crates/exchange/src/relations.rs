//! SUMO's matrices in XML: the `tazRelation`s of an `interval`, and Amitran's `odPair`s.

use wardrop_scenario::Period;
use wardrop_tables::fault::Fault;
use wardrop_tables::limits;

use crate::account::Vocabulary;
use crate::findings::names;
use crate::items::Item;
use crate::sumo_time::seconds;

pub const VOCABULARY: Vocabulary = Vocabulary {
    names: &[
        names(
            "file data meandata demand",
            "<data> <meandata> <demand> <interval> <actorConfig>",
            "",
        ),
        names("interval", "id begin end <tazRelation>", "<edge> <edgeRelation>"),
        names("tazRelation", "from to count", ""),
        names("actorConfig", "id <timeSlice>", ""),
        names("timeSlice", "startTime duration <odPair>", ""),
        names("odPair", "origin destination amount", "<routeCost>"),
    ],
    unheld: &[],
};

/// A cell above zero.
pub struct Relation<'a> {
    pub item: &'a Item,
    /// The attributes that name its origin and its destination.
    pub ends: [&'static str; 2],
    pub period: Period,
    pub volume: f64,
}

/// Those of an `interval` or an `actorConfig`, whose id names the type of vehicle.
pub fn of(matrix: &Item) -> Result<Vec<Relation<'_>>, Fault> {
    let mut relations = Vec::new();
    let mut add = |item, owner: &Item, (start, end), [from, to, count]: [&'static str; 3]| {
        let period =
            Period::new(start, end).filter(|_| end <= limits::HORIZON).ok_or_else(|| {
                let cause = format!("the period is from {start} s to {end} s");
                owner.place(Fault::error(
                    "bad-period",
                    cause,
                    "give an end after the start, within 72 h",
                ))
            })?;
        let volume = Item::required_within(item, count, 0.0..=limits::VEHICLES as f64)?;
        relations.extend((volume > 0.0).then_some(Relation {
            item,
            ends: [from, to],
            period,
            volume,
        }));
        Ok::<(), Fault>(())
    };
    for item in matrix.children("tazRelation") {
        let time = |name| seconds(matrix.required(name)?, matrix, name);
        let times = (time("begin")?, time("end")?);
        add(item, matrix, times, ["from", "to", "count"])?;
    }
    for slice in matrix.children("timeSlice") {
        // Amitran counts milliseconds.
        let start = slice.required_number("startTime")? / 1e3;
        let times = (start, start + slice.required_number("duration")? / 1e3);
        for item in slice.children("odPair") {
            add(item, slice, times, ["origin", "destination", "amount"])?;
        }
    }
    Ok(relations)
}
