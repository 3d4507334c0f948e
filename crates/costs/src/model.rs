//! The one recurrence that prices a path. A vehicle that left at `d`, and has been under way for
//! `t`, enters its next link at `d + t`. The turn off that link adds the table's time at that
//! moment, what the class loses to its top speed, and what the class is charged at that moment.
//! A ban on the turn then adds the wait for its end.

use wardrop_network::settings::Class;
use wardrop_network::{ClassId, Daily, Graph, LinkId, Model, Time, TurnId, Vehicle};

use crate::barred::wait_and_charge;
use crate::{ClassCosts, Delays, Fall, NoDelays, Place, Ruler, TurnTimes};

/// What each class pays on the roads of one scenario, on any table.
pub struct CostModel<'a> {
    pub graph: &'a Graph,
    classes: Vec<ClassCosts>,
    figures: Vec<Class>,
}

impl<'a> CostModel<'a> {
    pub fn new(model: &Model, graph: &'a Graph) -> Self {
        let classes = ClassId::all(model.settings.classes.len());
        let classes = classes.map(|class| ClassCosts::new(model, graph, class)).collect();
        CostModel { graph, classes, figures: model.settings.classes.clone() }
    }

    pub fn of(&self, class: ClassId) -> &ClassCosts {
        &self.classes[class]
    }

    /// A turn's cost on an empty road at its cheapest hour, which no loading undercuts.
    pub fn least_cost(&self, class: ClassId, turn: TurnId) -> f32 {
        let costs = self.of(class);
        self.graph.turns[turn].free_time as f32 + costs.slower_by[turn] + costs.least_charge(turn)
    }

    /// For this driver's own trip.
    #[inline]
    pub fn pricer_of<'p>(&'p self, table: &'p TurnTimes, vehicle: &Vehicle) -> Pricer<'p> {
        let usual = self.pricer(table, vehicle.class, vehicle.departure);
        let class = &self.figures[vehicle.class];
        if class.value_of_time_sd == 0.0 {
            return usual;
        }
        let values = class.value_of_time.zip(class.value_of_time_of(vehicle.key()));
        Pricer { weight: values.map_or(1.0, |(usual, own)| (usual / own) as f32), ..usual }
    }

    /// For a usual driver of the class.
    #[inline]
    pub fn pricer<'p>(
        &'p self,
        table: &'p TurnTimes,
        class: ClassId,
        departure: Time,
    ) -> Pricer<'p> {
        let (ruler, clock) = (table.ruler(), table.clock(departure));
        let (graph, class) = (self.graph, self.of(class));
        Pricer { graph, class, table, ruler, departure, clock, weight: 1.0 }
    }
}

/// Of a trip so far, in seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cost {
    /// Since the departure, the wait to enter included.
    pub elapsed: f32,
    /// Tolls and the price of distance, at the driver's value of time.
    pub charges: f32,
}

impl Cost {
    #[inline]
    pub fn total(self) -> f32 {
        self.elapsed + self.charges
    }
}

/// A part of a trip that has a row in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leg {
    /// The wait to enter the first link.
    Origin(LinkId),
    Turn(TurnId),
}

/// Prices the trips of one class that leave at one time.
#[derive(Clone, Copy)]
pub struct Pricer<'a> {
    graph: &'a Graph,
    class: &'a ClassCosts,
    table: &'a TurnTimes,
    ruler: Ruler,
    departure: Time,
    /// The departure, as `TurnTimes::clock` gives it.
    clock: f32,
    /// What money weighs with this driver, against a usual one.
    weight: f32,
}

impl Pricer<'_> {
    /// On entering the trip's first link.
    #[inline]
    pub fn start(&self, link: LinkId) -> Cost {
        self.start_delayed(link, &mut NoDelays)
    }

    /// On leaving a link by `turn`, for a trip that entered the link at `cost`.
    #[inline(always)]
    pub fn after(&self, cost: Cost, turn: TurnId) -> Cost {
        self.after_delayed(cost, turn, &mut NoDelays)
    }

    #[inline]
    pub fn path(&self, path: &[TurnId]) -> Cost {
        path.iter().fold(self.start(self.first_link(path)), |cost, &turn| self.after(cost, turn))
    }

    #[inline(always)]
    pub(crate) fn first_link(&self, path: &[TurnId]) -> LinkId {
        self.graph.turns[path[0]].from
    }

    /// Asks for what `after` will read, and tells where.
    #[inline(always)]
    pub fn prefetch(&self, cost: Cost, turn: TurnId) -> Place {
        let place = self.ruler.place(self.clock + cost.elapsed);
        self.table.row(turn).prefetch(place.bin);
        place
    }

    #[inline(always)]
    pub(crate) fn start_delayed(&self, link: LinkId, delays: &mut impl Delays) -> Cost {
        let mut cost = Cost::default();
        if let Some(waits) = self.table.origin_row(link) {
            let place = self.ruler.place(self.clock);
            cost.elapsed = waits.at(place) + delays.on(Leg::Origin(link), place);
        }
        match self.class.barred.as_ref().and_then(|barred| barred.on_link(link)) {
            None => cost,
            Some(bans) => self.past(bans, cost),
        }
    }

    #[inline(always)]
    pub(crate) fn after_delayed(&self, cost: Cost, turn: TurnId, delays: &mut impl Delays) -> Cost {
        let place = self.ruler.place(self.clock + cost.elapsed);
        let (time, delay) = (self.table.row(turn).at(place), delays.on(Leg::Turn(turn), place));
        if self.class.is_plain {
            return Cost { elapsed: cost.elapsed + (time + delay), ..cost };
        }
        let entry = self.departure + Time::from_seconds(cost.elapsed.into());
        let at_end = Cost {
            elapsed: cost.elapsed + (time + (self.class.slower_by[turn] + delay)),
            charges: cost.charges + self.weight * self.class.charge(turn, entry),
        };
        self.turning(at_end, turn)
    }

    /// On making a turn, for a trip that has reached the end of its link at `cost`.
    #[inline(always)]
    pub fn turning(&self, cost: Cost, turn: TurnId) -> Cost {
        match self.class.barred.as_ref().and_then(|barred| barred.on_turn(turn)) {
            None => cost,
            Some(bans) => self.past(bans, cost),
        }
    }

    #[inline(never)]
    fn past(&self, bans: &Daily<bool>, cost: Cost) -> Cost {
        let time = self.departure + Time::from_seconds(cost.elapsed.into());
        let (wait, charge) = wait_and_charge(bans, time);
        Cost { elapsed: cost.elapsed + wait, charges: cost.charges + charge }
    }

    /// Those that are still to come, each with its seconds after the departure.
    #[inline]
    pub fn falls(&self) -> impl Iterator<Item = (f32, Fall)> {
        let falls = self.class.falls_after(self.departure).iter();
        falls.map(|&fall| ((fall.time - self.departure).seconds() as f32, fall))
    }
}
