//! The settings of all generations as named lists of records: `settings.yml`, a `settings.csv` in
//! `[sections]`, or a table for each section.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use yaml_rust2::parser::{Event, Parser};

use wardrop_scenario::Source;
use wardrop_tables::fault::{Fault, Faults, quoted};
use wardrop_tables::input::{decode, parse_number, simplified};
use wardrop_tables::limits;

use crate::account::Account;
use crate::tabular::has_effect;

const YAML: [&str; 2] = ["settings.yml", "settings.yaml"];
const TABLES: [&str; 7] = [
    "settings.csv",
    "mode_type.csv",
    "agent_type.csv",
    "link_type.csv",
    "demand_period.csv",
    "demand_file_list.csv",
    "departure_time_profile.csv",
];
/// Our name for a section, and the [`simplified`] names that it has had.
const SECTIONS: [(&str, &str); 9] = [
    ("mode_types", "agents agenttype agenttypes modetype modetypes"),
    ("link_types", "linktype linktypes"),
    ("demand_periods", "demandperiod demandperiods"),
    ("demand_files", "demandfiles demandfilelist"),
    ("departure_time_profile", "departuretimeprofile departuretimeprofiles"),
    ("unit", "unit units metric"),
    ("special_event", "specialevent specialevents capacityscenario dynamictrafficmanagementdata"),
    ("affected_links", "affectedlinks"),
    ("output_file_configuration", "outputfileconfiguration"),
];

fn section_named(written: &str) -> String {
    let simple = simplified(written);
    let known = SECTIONS.iter().find(|section| section.1.split(' ').any(|name| name == simple));
    known.map_or(written.trim_matches(['[', ']', ' ']).to_lowercase(), |section| section.0.into())
}

#[derive(Debug, Default)]
pub(super) struct Sections {
    records: Vec<Record>,
    /// Those that were read.
    pub files: Vec<&'static str>,
}

#[derive(Debug)]
pub(super) struct Record {
    section: String,
    /// Each under its key as it was written.
    values: Vec<(String, String)>,
    file: PathBuf,
    line: u64,
}

impl Record {
    /// The keys that have a value.
    pub fn values(&self) -> impl Iterator<Item = (&str, &str)> {
        let values = self.values.iter().map(|(key, value)| (key.trim(), value.trim()));
        values.filter(|(key, value)| !key.is_empty() && !["", "null", "~"].contains(value))
    }

    /// The first of these keys, which are parted by `|`, that has a value.
    pub fn get(&self, keys: &str) -> Option<&str> {
        let find = |key: String| self.values().find(|value| simplified(value.0) == key);
        keys.split('|').map(simplified).find_map(find).map(|value| value.1)
    }

    fn is_active(&self) -> bool {
        let is_off = |word: &str| ["false", "0", "no"].contains(&&*word.to_lowercase());
        !self.get("activate|enable").is_some_and(is_off)
    }

    pub fn number(
        &self,
        keys: &str,
        range: RangeInclusive<f64>,
        faults: &mut Faults,
    ) -> Option<f64> {
        let text = self.get(keys)?;
        let number = parse_number(text).filter(|number| range.contains(number));
        if number.is_none() {
            let cause = format!(
                "{} is not a number from {} to {}",
                quoted(text),
                range.start(),
                range.end()
            );
            faults.add(self.place(Fault::error("out-of-range", cause, "correct it")));
        }
        number
    }

    pub fn unit<T: FromStr<Err = String>>(&self, key: &str, faults: &mut Faults) -> Option<T> {
        let text = self.get(key)?;
        let unknown = |remedy| {
            self.place(Fault::error(
                "unknown-unit",
                format!("{} is no known unit", quoted(text)),
                remedy,
            ))
        };
        faults.keep(text.parse().map_err(unknown))
    }

    pub fn place(&self, fault: Fault) -> Fault {
        fault.in_file(&self.file).at_line(self.line)
    }
}

impl Sections {
    /// `settings.yml` wins, as it does in Path4GMNS.
    pub fn read(source: &Source<'_>, faults: &mut Faults) -> Sections {
        let mut sections = Sections::default();
        let text = |name: &str, faults: &mut Faults| {
            let text = source.bytes(name)?.and_then(decode).and_then(|text| {
                limits::at_most(text.len() as f64, limits::SETTINGS_SIZE as f64, "bytes")
                    .map(|()| text)
            });
            Some((
                faults.keep(text.map_err(|fault| fault.in_file(source.path(name))))?,
                source.path(name),
            ))
        };
        for name in YAML {
            if let Some((text, file)) = text(name, faults) {
                faults.keep(sections.add_yaml(&text, &file).map_err(|fault| fault.in_file(file)));
                sections.files.push(name);
                return sections;
            }
        }
        for name in TABLES {
            if let Some((text, file)) = text(name, faults) {
                sections.add_csv(&text, &file, name.trim_end_matches(".csv"));
                sections.files.push(name);
            }
        }
        sections
    }

    /// Those that are not switched off.
    pub fn records<'a>(&'a self, section: &'a str) -> impl Iterator<Item = &'a Record> {
        self.records.iter().filter(move |record| record.section == section && record.is_active())
    }

    pub fn show_to(&self, account: &mut Account) {
        for record in self.records.iter().filter(|record| record.is_active()) {
            for (key, value) in record.values() {
                if has_effect(value, account.meaning_as_typed(&record.section, key)) {
                    let place = |fault| record.place(fault).in_column(key);
                    account.meet_as_typed(&record.section, key, place);
                }
            }
        }
    }

    /// A row with a `[name]` heads a section; so does the first row.
    fn add_csv(&mut self, text: &str, file: &Path, table: &str) {
        let count = |mark: &u8| text.bytes().filter(|byte| byte == mark).count();
        let delimiter = b"\t;,".iter().copied().max_by_key(count).unwrap_or(b',');
        let mut reader = csv::ReaderBuilder::new();
        let reader = reader.delimiter(delimiter).has_headers(false).flexible(true);
        let (mut section, mut header) = (section_named(table), Vec::new());
        for row in reader.from_reader(text.as_bytes()).into_records().flatten() {
            let is_title = |cell: &str| cell.trim().starts_with('[') && cell.trim().ends_with(']');
            let title = row.iter().position(is_title);
            if row.iter().all(|cell| cell.trim().is_empty()) {
                continue;
            } else if title.is_some() || header.is_empty() {
                header = row.iter().map(String::from).collect();
                if let Some(at) = title {
                    section = section_named(&std::mem::take(&mut header[at]));
                }
                continue;
            }
            let values = header.iter().cloned().zip(row.iter().map(String::from)).collect();
            let line = row.position().map_or(0, csv::Position::line);
            self.records.push(Record { section: section.clone(), values, file: file.into(), line });
        }
    }

    /// Each mapping is a record of the key that it stands under. Aliases are not followed.
    fn add_yaml(&mut self, text: &str, file: &Path) -> Result<(), Fault> {
        struct Open {
            record: Record,
            is_list: bool,
            key: Option<String>,
        }
        let (mut parser, mut open) = (Parser::new_from_str(text), Vec::<Open>::new());
        loop {
            let (event, mark) = parser.next_token().map_err(|error| {
                let fault = Fault::error(
                    "not-yaml",
                    format!("this is not YAML: {}", error.info()),
                    "correct it",
                );
                fault.at_line(error.marker().line() as u64)
            })?;
            match event {
                Event::StreamEnd => return Ok(()),
                Event::MappingStart(..) | Event::SequenceStart(..) => {
                    limits::at_most(open.len() as f64, limits::NESTING as f64, "levels")?;
                    let under = open.last_mut().map(|o| {
                        o.key.take().map_or(o.record.section.clone(), |key| section_named(&key))
                    });
                    let (section, line) = (under.unwrap_or("settings".into()), mark.line() as u64);
                    let record = Record { section, values: Vec::new(), file: file.into(), line };
                    open.push(Open {
                        record,
                        is_list: matches!(event, Event::SequenceStart(..)),
                        key: None,
                    });
                }
                Event::MappingEnd | Event::SequenceEnd => {
                    let record = open.pop().map(|open| open.record);
                    self.records.extend(record.filter(|record| !record.values.is_empty()));
                }
                Event::Scalar(..) | Event::Alias(_) => {
                    let text =
                        if let Event::Scalar(text, ..) = event { text } else { String::new() };
                    let Some(Open { record, is_list, key }) = open.last_mut() else { continue };
                    match key.take().or_else(|| is_list.then(|| record.section.clone())) {
                        Some(key) => record.values.push((key, text)),
                        None => *key = Some(text),
                    }
                }
                _ => {}
            }
        }
    }
}
