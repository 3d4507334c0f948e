//! From TOML values to typed settings. Unlike `toml`'s own decoder, this one names every bad key
//! and not just the first, and takes `4` for the id `"4"`, `30.0` for 30 and `"07:15"` for a time.

use std::collections::BTreeSet;
use std::fmt::Display;

use serde::de::value::SeqDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, IntoDeserializer, Visitor};
use toml::Value;
use wardrop_tables::fault::{Fault, Faults, nearest, quoted};
use wardrop_tables::input::{parse_time, simplified};

use super::stack::{Stack, dotted};

const MOST_FAULTS: usize = 50;

/// Decodes again without each key that is refused, until the rest is sound.
pub(super) fn decode<T: DeserializeOwned>(stack: &mut Stack, faults: &mut Faults) -> Option<T> {
    let root = Value::Table(stack.table.clone());
    for _ in 0..MOST_FAULTS {
        let decoder = Decoder { value: &root, key: String::new(), refused: &stack.refused };
        let Refusal { key, problem } = match T::deserialize(decoder) {
            Ok(value) => return Some(value),
            Err(refusal) => refusal,
        };
        let mut key = key.unwrap_or_default();
        let fault = match problem {
            Problem::Unknown(name, known) => {
                let remedy = match elsewhere(&root, &name, &key) {
                    Some(meant) => format!("did you mean {meant}?"),
                    None => match nearest(&name, known.iter().copied()) {
                        Some(meant) => format!("did you mean {}?", dotted(&key, meant)),
                        None => "take it out".into(),
                    },
                };
                key = dotted(&key, &name);
                let cause = format!("there is no setting {}", quoted(&key));
                Some(Fault::error("unknown-setting", cause, remedy))
            }
            Problem::Missing(name) if stack.refused.contains(&dotted(&key, name)) => None,
            Problem::Missing(name) => {
                Some(Fault::error("bad-setting", format!("{name} is missing"), "add it"))
            }
            Problem::Bad { cause, remedy } => Some(Fault::error("bad-setting", cause, remedy)),
        };
        faults.extend(fault.map(|fault| stack.place(&key, fault)));
        if key.is_empty() || !stack.refused.insert(key) {
            break;
        }
    }
    None
}

/// A key of this very name in another section.
fn elsewhere(root: &Value, name: &str, section: &str) -> Option<String> {
    let root = root.as_table()?;
    let sections = root.iter().filter_map(|(key, value)| Some((key.as_str(), value.as_table()?)));
    let mut others = sections.chain([("", root)]).filter(|other| other.0 != section);
    others.find(|other| other.1.contains_key(name)).map(|other| dotted(other.0, name))
}

#[derive(Debug, thiserror::Error)]
#[error("{problem:?}")]
struct Refusal {
    /// Of the innermost value that was being decoded.
    key: Option<String>,
    problem: Problem,
}

#[derive(Debug)]
enum Problem {
    Unknown(String, &'static [&'static str]),
    Missing(&'static str),
    Bad { cause: String, remedy: String },
}

impl Refusal {
    fn bad(cause: String, remedy: String) -> Refusal {
        Refusal { key: None, problem: Problem::Bad { cause, remedy } }
    }
}

impl de::Error for Refusal {
    fn custom<T: Display>(message: T) -> Self {
        Refusal::bad("the value is not allowed".into(), format!("expected {message}"))
    }

    fn invalid_type(found: de::Unexpected<'_>, expected: &dyn de::Expected) -> Self {
        let remedy = match expected.to_string().as_str() {
            "f32" | "f64" => "give a number".into(),
            "u8" | "u16" | "u32" | "u64" | "usize" => "give a whole number of 0 or more".into(),
            "a boolean" => "write true or false".into(),
            "a sequence" => "give a list, or head each item with [[double brackets]]".into(),
            section if section.starts_with("struct") => "give a [section] of keys".into(),
            other => format!("give {other}"),
        };
        Refusal::bad(format!("{found} does not fit here"), remedy)
    }

    fn invalid_value(found: de::Unexpected<'_>, expected: &dyn de::Expected) -> Self {
        Self::invalid_type(found, expected)
    }

    fn unknown_variant(word: &str, known: &'static [&'static str]) -> Self {
        let meant = nearest(word, known.iter().copied()).unwrap_or_default();
        let remedy = format!("did you mean \"{meant}\"? The choices are {}", known.join(", "));
        Refusal::bad(format!("{} is not one of the choices", quoted(word)), remedy)
    }

    fn unknown_field(name: &str, known: &'static [&'static str]) -> Self {
        Refusal { key: None, problem: Problem::Unknown(name.into(), known) }
    }

    fn missing_field(name: &'static str) -> Self {
        Refusal { key: None, problem: Problem::Missing(name) }
    }
}

#[derive(Clone)]
struct Decoder<'a> {
    value: &'a Value,
    key: String,
    refused: &'a BTreeSet<String>,
}

impl<'a> Decoder<'a> {
    /// `None` if it has been refused.
    fn inner(&self, name: impl Display, value: &'a Value) -> Option<Decoder<'a>> {
        let key = dotted(&self.key, name);
        (!self.refused.contains(&key)).then_some(Decoder { value, key, refused: self.refused })
    }

    fn placed<T>(&self, result: Result<T, Refusal>) -> Result<T, Refusal> {
        result.map_err(|refusal| Refusal { key: refusal.key.or(Some(self.key.clone())), ..refusal })
    }

    fn number(&self) -> Option<f64> {
        match self.value {
            Value::Float(number) => Some(*number),
            Value::String(text) => parse_time(text),
            Value::Datetime(time) => parse_time(&time.to_string()),
            _ => None,
        }
    }
}

impl<'de> IntoDeserializer<'de, Refusal> for Decoder<'_> {
    type Deserializer = Self;
    fn into_deserializer(self) -> Self {
        self
    }
}

/// Names a value's key in its refusal, even if the value was read whole before it was judged.
struct Section<'a, I> {
    entries: I,
    value: Option<Decoder<'a>>,
}

impl<'de, 'a, I: Iterator<Item = (&'a str, Decoder<'a>)>> de::MapAccess<'de> for Section<'a, I> {
    type Error = Refusal;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Refusal> {
        let Some((key, value)) = self.entries.next() else { return Ok(None) };
        self.value = Some(value);
        seed.deserialize(key.into_deserializer()).map(Some)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Refusal> {
        let value = self.value.take().expect("serde asks for a key before its value");
        value.placed(seed.deserialize(value.clone()))
    }
}

macro_rules! decode_as {
    ($target:ident: $($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refusal> {
            self.$target(visitor)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Decoder<'_> {
    type Error = Refusal;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refusal> {
        self.placed(match self.value {
            Value::String(text) => visitor.visit_str(text),
            Value::Integer(number) => visitor.visit_i64(*number),
            Value::Float(number) => visitor.visit_f64(*number),
            Value::Boolean(flag) => visitor.visit_bool(*flag),
            Value::Datetime(time) => visitor.visit_string(time.to_string()),
            Value::Array(items) => visitor.visit_seq(SeqDeserializer::new(
                items.iter().enumerate().filter_map(|(at, item)| self.inner(at, item)),
            )),
            Value::Table(table) => visitor.visit_map(Section {
                entries: (table.iter())
                    .filter_map(|(key, value)| Some((&key[..], self.inner(key, value)?))),
                value: None,
            }),
        })
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refusal> {
        match self.number() {
            Some(number) => self.placed(visitor.visit_f64(number)),
            None => self.deserialize_any(visitor),
        }
    }

    fn deserialize_i64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refusal> {
        match self.number().filter(|number| number.fract() == 0.0 && number.abs() < 1e15) {
            Some(number) => self.placed(visitor.visit_i64(number as i64)),
            None => self.deserialize_any(visitor),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refusal> {
        match self.value {
            Value::Integer(id) => self.placed(visitor.visit_string(id.to_string())),
            Value::Float(id) => self.placed(visitor.visit_string(id.to_string())),
            _ => self.deserialize_any(visitor),
        }
    }

    /// One item may stand for a list of one.
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refusal> {
        if self.value.is_array() {
            return self.deserialize_any(visitor);
        }
        visitor.visit_seq(SeqDeserializer::new(std::iter::once(self)))
    }

    /// Keeps serde from filling a section's keys, in order, from a list.
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Refusal> {
        if self.value.is_array() {
            return self.placed(Err(de::Error::invalid_type(de::Unexpected::Seq, &visitor)));
        }
        self.deserialize_any(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refusal> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Refusal> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        choices: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Refusal> {
        let written = self.value.as_str().map_or_else(|| self.value.to_string(), String::from);
        let meant = choices.iter().find(|choice| simplified(choice) == simplified(&written));
        self.placed(visitor.visit_enum(meant.map_or(&written[..], |c| c).into_deserializer()))
    }

    decode_as!(deserialize_f64: deserialize_f32);
    decode_as!(deserialize_i64: deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64);
    decode_as!(deserialize_i64: deserialize_i8 deserialize_i16 deserialize_i32);
    decode_as!(deserialize_string: deserialize_str);
    serde::forward_to_deserialize_any! {
        bool char bytes byte_buf unit unit_struct tuple tuple_struct map identifier ignored_any
    }
}
