//! From a live type to its stored twin and back.

use std::borrow::Cow;

use wardrop_network::{ClassId, LaneSet, LinkId, MovementId, NodeId, Time, Uses, ZoneId};

pub trait Frozen<Live> {
    fn freeze(live: &Live) -> Self;
    fn thaw(self) -> Live;
}

/// Declares a stored type that still has the fields or the variants of the live one of its name.
macro_rules! frozen {
    (struct $name:ident { $($(#[$own:meta])* $field:ident: $kind:ty),* $(,)? }) => {
        frozen!(@struct $name { $($(#[$own])* $field: $kind),* } |stored| {
            wardrop_network::$name { $($field: stored.$field.thaw()),* }
        });
    };
    // The live type may gain fields, which old files leave at their defaults.
    (open struct $name:ident { $($field:ident: $kind:ty),* $(,)? }) => {
        frozen!(@struct $name { $($field: $kind),* } |stored| {
            let mut live = wardrop_network::$name::default();
            $(live.$field = stored.$field.thaw();)*
            live
        });
    };
    (@struct $name:ident { $($(#[$own:meta])* $field:ident: $kind:ty),* }
        |$stored:ident| $thaw:block
    ) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        pub struct $name { $($(#[$own])* $field: $kind),* }

        impl Frozen<wardrop_network::$name> for $name {
            fn freeze(live: &wardrop_network::$name) -> Self {
                $name { $($field: Frozen::freeze(&live.$field)),* }
            }

            fn thaw(self) -> wardrop_network::$name {
                let $stored = self;
                $thaw
            }
        }
    };
    ($(#[$attribute:meta])* enum $name:ident { $($variant:ident),* $(,)? }) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        $(#[$attribute])*
        pub enum $name { $($variant),* }

        impl Frozen<wardrop_network::$name> for $name {
            fn freeze(live: &wardrop_network::$name) -> Self {
                match live { $(wardrop_network::$name::$variant => $name::$variant),* }
            }

            fn thaw(self) -> wardrop_network::$name {
                match self { $($name::$variant => wardrop_network::$name::$variant),* }
            }
        }
    };
}
pub(super) use frozen;

macro_rules! conversions {
    ($($live:ty: $stored:ty = |$a:ident| $freeze:expr, |$b:ident| $thaw:expr;)*) => {$(
        impl Frozen<$live> for $stored {
            fn freeze($a: &$live) -> Self {
                $freeze
            }

            fn thaw(self) -> $live {
                let $b = self;
                $thaw
            }
        }
    )*};
}

conversions! {
    bool: bool = |live| *live, |stored| stored;
    i32: i32 = |live| *live, |stored| stored;
    u32: u32 = |live| *live, |stored| stored;
    u64: u64 = |live| *live, |stored| stored;
    f64: f64 = |live| *live, |stored| stored;
    usize: u64 = |live| *live as u64, |stored| stored as usize;
    String: String = |live| live.clone(), |stored| stored;
    Cow<'static, str>: String = |live| live.to_string(), |stored| stored.into();
    Uses: Vec<String> = |live| live.0.clone(), |stored| Uses(stored);
    Time: u32 = |live| live.0, |stored| Time(stored);
    LaneSet: u32 = |live| live.0, |stored| LaneSet(stored);
    NodeId: u32 = |live| live.0, |stored| NodeId(stored);
    LinkId: u32 = |live| live.0, |stored| LinkId(stored);
    ZoneId: u32 = |live| live.0, |stored| ZoneId(stored);
    ClassId: u32 = |live| live.0, |stored| ClassId(stored);
    MovementId: u32 = |live| live.0, |stored| MovementId(stored);
}

impl<Live, Stored: Frozen<Live>> Frozen<Option<Live>> for Option<Stored> {
    fn freeze(live: &Option<Live>) -> Self {
        live.as_ref().map(Stored::freeze)
    }

    fn thaw(self) -> Option<Live> {
        self.map(Stored::thaw)
    }
}

impl<Live, Stored: Frozen<Live>> Frozen<Vec<Live>> for Vec<Stored> {
    fn freeze(live: &Vec<Live>) -> Self {
        live.iter().map(Stored::freeze).collect()
    }

    fn thaw(self) -> Vec<Live> {
        self.into_iter().map(Stored::thaw).collect()
    }
}

impl<A, B, StoredA: Frozen<A>, StoredB: Frozen<B>> Frozen<(A, B)> for (StoredA, StoredB) {
    fn freeze((a, b): &(A, B)) -> Self {
        (StoredA::freeze(a), StoredB::freeze(b))
    }

    fn thaw(self) -> (A, B) {
        (self.0.thaw(), self.1.thaw())
    }
}
