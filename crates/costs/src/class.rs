//! What sets one class's costs apart from the table of turn times: its top speed, its bans, its
//! tolls and its price for distance. A rule about what a class pays belongs here and nowhere else.

use wardrop_network::{Bans, ClassId, Daily, Graph, LinkId, Model, Time, Tolls, TurnId};

use crate::barred::Barred;

/// What a class pays on each turn beyond the table's time.
#[derive(Clone, Debug, PartialEq)]
pub struct ClassCosts {
    /// Seconds lost to the class's top speed.
    pub slower_by: Vec<f32>,
    /// Money in seconds of a usual driver's time, at the cheapest hour; infinite on a turn that is
    /// closed to the class.
    charges: Vec<f32>,
    /// By turn: what is added to that at other hours. Empty if nothing is.
    timed: Vec<Option<Daily<f32>>>,
    /// What money weighs with the driver who minds it least, against a usual one.
    least_weight: f32,
    pub(crate) barred: Option<Box<Barred>>,
    /// In order of time, up to the horizon.
    falls: Vec<Fall>,
    /// It pays the table's time and nothing else, which spares each step two reads.
    pub(crate) is_plain: bool,
}

/// A toll that falls or a ban that ends: the only reason why a later arrival may be cheaper.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fall {
    pub time: Time,
    /// Who enters this link before that time may gain by coming later,
    pub link: LinkId,
    /// and then enters this one at that time or after it.
    pub onward: LinkId,
}

impl ClassCosts {
    pub fn new(model: &Model, graph: &Graph, class: ClassId) -> ClassCosts {
        let (figures, tolls) = (&model.settings.classes[class], Tolls::new(model, class));
        let seconds =
            |money: f64| figures.value_of_time.map_or(0.0, |value| money / value * 3_600.0) as f32;
        let least_toll = |link| {
            tolls.of(link).map_or(0.0, |own| own.values().copied().fold(f64::INFINITY, f64::min))
        };
        let (slower_by, charges): (Vec<f32>, Vec<f32>) = (graph.turns.iter())
            .map(|turn| {
                let link = &model.network.links[turn.from];
                let slower_by = (link.length / figures.top_speed() - link.free_time()).max(0.0);
                let money = least_toll(turn.from) + figures.cost_per_km * link.length / 1_000.0;
                let open = turn.classes.contains(class.index());
                (
                    if link.is_connector() { 0.0 } else { slower_by as f32 },
                    if open { seconds(money) } else { f32::INFINITY },
                )
            })
            .unzip();
        let beyond_least = |link| {
            let least = least_toll(link);
            Some(tolls.of(link)?.map(|toll| seconds(toll - least))).filter(Daily::varies)
        };
        let mut timed: Vec<_> = graph.turns.iter().map(|turn| beyond_least(turn.from)).collect();
        if timed.iter().all(Option::is_none) {
            timed = Vec::new();
        }
        let values = figures.value_of_time.zip(figures.highest_value_of_time());
        let least_weight = values.map_or(1.0, |(usual, highest)| (usual / highest) as f32);
        let barred = Barred::new(&Bans::new(model, graph), graph, class).map(Box::new);
        let falls = falls(graph, &timed, barred.as_deref());
        let is_plain = slower_by.iter().chain(&charges).all(|&seconds| seconds == 0.0)
            && timed.is_empty()
            && barred.is_none();
        ClassCosts { slower_by, charges, timed, least_weight, barred, falls, is_plain }
    }

    /// The seconds that a usual driver is charged for a turn whose link it enters at this time.
    #[inline]
    pub fn charge(&self, turn: TurnId, entry: Time) -> f32 {
        match self.timed.get(turn.index()) {
            Some(Some(timed)) => self.charges[turn] + timed.at(entry),
            _ => self.charges[turn],
        }
    }

    /// No driver is charged less, at any time. Potentials and first paths rest on it.
    #[inline]
    pub fn least_charge(&self, turn: TurnId) -> f32 {
        self.charges[turn] * self.least_weight
    }

    /// Those after this time.
    #[inline]
    pub fn falls_after(&self, time: Time) -> &[Fall] {
        &self.falls[self.falls.partition_point(|fall| fall.time <= time)..]
    }

    /// Whether the earliest path may not be the cheapest. If it always is, a faster search serves.
    pub fn has_tolls(&self) -> bool {
        !self.timed.is_empty()
            || self.barred.is_some()
            || self.charges.iter().any(|&charge| charge > 0.0 && charge.is_finite())
    }
}

fn falls(graph: &Graph, tolls: &[Option<Daily<f32>>], barred: Option<&Barred>) -> Vec<Fall> {
    fn times<T: PartialOrd>(steps: &Daily<T>) -> impl Iterator<Item = Time> {
        let pairs = steps.from(Time::ZERO).zip(steps.from(Time::ZERO).skip(1));
        pairs.filter(|(before, after)| after.2 < before.2).map(|(_, after)| after.0)
    }
    let mut falls = Vec::new();
    for (id, turn) in TurnId::all(graph.turns.len()).zip(&graph.turns) {
        let link = turn.from;
        if let Some(Some(tolls)) = tolls.get(id.index()) {
            falls.extend(times(tolls).map(|time| Fall { time, link, onward: link }));
        }
        if let Some((bans, onward)) = barred.and_then(|it| it.on_turn(id)).zip(turn.to) {
            falls.extend(times(bans).map(|time| Fall { time, link, onward }));
        }
    }
    falls.sort_unstable();
    falls.dedup();
    falls
}
