//! The settings of all generations as named lists of records: `settings.yml`, a `settings.csv` in
//! `[sections]`, or a table for each section.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use yaml_rust2::parser::{Event, Parser};

use wardrop_scenario::Source;
use wardrop_tables::fault::{Fault, Faults, quoted};
use wardrop_tables::input::{decode, parse_number, simplified};
use wardrop_tables::limits;

const TABLES: [&str; 5] =
    ["settings", "mode_type", "agent_type", "demand_period", "demand_file_list"];

/// Names of sections and keys are [`simplified`].
#[derive(Debug, Default)]
pub(super) struct Sections(Vec<Record>);

#[derive(Debug)]
pub(super) struct Record {
    section: String,
    values: HashMap<String, String>,
    file: PathBuf,
    line: u64,
}

impl Record {
    /// The first of these keys, which are parted by `|`, that has a value.
    pub fn get(&self, keys: &str) -> Option<&str> {
        let values = keys.split('|').filter_map(|key| self.values.get(key));
        values.map(|value| value.trim()).find(|value| !value.is_empty())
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
        if let Some((text, file)) =
            ["settings.yml", "settings.yaml"].iter().find_map(|name| text(name, faults))
        {
            faults.keep(sections.add_yaml(&text, &file).map_err(|fault| fault.in_file(file)));
            return sections;
        }
        for table in TABLES {
            if let Some((text, file)) = text(&format!("{table}.csv"), faults) {
                sections.add_csv(&text, &file, table);
            }
        }
        sections
    }

    /// Those of any of these sections, which are parted by `|`, that are not switched off.
    pub fn records<'a>(&'a self, sections: &'a str) -> impl Iterator<Item = &'a Record> {
        let is_in = move |record: &&Record| sections.split('|').any(|name| name == record.section);
        self.0.iter().filter(is_in).filter(|record| record.get("activate") != Some("0"))
    }

    /// A row that starts with `[name]` heads a section; so does the first row.
    fn add_csv(&mut self, text: &str, file: &Path, table: &str) {
        let count = |mark: &u8| text.bytes().filter(|byte| byte == mark).count();
        let delimiter = b"\t;,".iter().copied().max_by_key(count).unwrap_or(b',');
        let mut reader = csv::ReaderBuilder::new();
        let reader = reader.delimiter(delimiter).has_headers(false).flexible(true);
        let (mut section, mut header) = (simplified(table), Vec::new());
        for row in reader.from_reader(text.as_bytes()).into_records().flatten() {
            let starts_section = row.get(0).is_some_and(|cell| cell.trim().starts_with('['));
            if row.iter().all(|cell| cell.trim().is_empty()) {
                continue;
            } else if starts_section || header.is_empty() {
                header = row.iter().map(simplified).collect();
                if starts_section {
                    section = std::mem::take(&mut header[0]);
                }
                continue;
            }
            let values = header.iter().cloned().zip(row.iter().map(String::from)).collect();
            let line = row.position().map_or(0, csv::Position::line);
            self.0.push(Record { section: section.clone(), values, file: file.into(), line });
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
                    let under = open
                        .last_mut()
                        .map(|o| o.key.take().unwrap_or_else(|| o.record.section.clone()));
                    let (section, line) = (under.unwrap_or("settings".into()), mark.line() as u64);
                    let record =
                        Record { section, values: HashMap::new(), file: file.into(), line };
                    open.push(Open {
                        record,
                        is_list: matches!(event, Event::SequenceStart(..)),
                        key: None,
                    });
                }
                Event::MappingEnd => self.0.extend(open.pop().map(|open| open.record)),
                Event::SequenceEnd => drop(open.pop()),
                Event::Scalar(..) | Event::Alias(_) => {
                    let text =
                        if let Event::Scalar(text, ..) = event { text } else { String::new() };
                    let Some(mapping) = open.last_mut().filter(|open| !open.is_list) else {
                        continue;
                    };
                    match mapping.key.take() {
                        Some(key) => drop(mapping.record.values.insert(key, text)),
                        None => mapping.key = Some(simplified(&text)),
                    }
                }
                _ => {}
            }
        }
    }
}
