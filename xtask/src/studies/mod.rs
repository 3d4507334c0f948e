//! Runs the studies of `configs/` on an example and on a city each, for the tables of `docs/msa.md`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::common::markdown::{percent, replace_block, table};
use crate::common::{output_of, public_data, repository, wardrop_binary};

const STUDIES: [&str; 6] =
    ["linares-design", "logit-scale", "initial-paths", "demand-level", "methods", HARD];
/// The one that runs on Nguyen-Dupuis and Friedrichshain, not on the district and Anaheim.
const HARD: &str = "hard-networks";

/// A loading of Anaheim costs as much as twenty of the district.
const SHORTER: [&str; 2] = ["--set", "assignment.max_iterations=16"];

/// The loading of each table's first column of gaps.
const EARLY: usize = 6;

/// The path gap after loadings 6 and 16 on Södermalm: rows 5 and 15 of Linares (2014), Table 6.2,
/// in the order of `configs/linares-design.toml`.
const LINARES: [(&str, [f64; 2]); 12] = [
    ("Y1A", [0.0227, 0.0137]),
    ("Y1B", [0.0228, 0.0112]),
    ("Y1C", [0.0359, 0.0787]),
    ("Y2A", [0.0332, 0.0164]),
    ("Y2B", [0.0313, 0.0106]),
    ("Y2C", [0.0362, 0.0373]),
    ("N1A", [0.0280, 0.0105]),
    ("N1B", [0.0234, 0.0180]),
    ("N1C", [0.0164, 0.0724]),
    ("N2A", [0.0290, 0.0161]),
    ("N2B", [0.0196, 0.0175]),
    ("N2C", [0.0227, 0.0454]),
];

#[derive(clap::Subcommand)]
pub enum Task {
    /// Run the studies of configs/ and write their tables into docs/msa.md
    Studies {
        /// The studies to run [default: all]
        #[arg(value_parser = STUDIES)]
        names: Vec<String>,
        /// Keep the runs here, and skip those that it holds from the same build
        #[arg(long)]
        keep: Option<PathBuf>,
    },
}

impl Task {
    pub fn execute(self) -> Result<()> {
        let (Task::Studies { names, keep }, scratch) = (self, tempfile::tempdir()?);
        let (folder, wardrop) = (keep.as_deref().unwrap_or(scratch.path()), wardrop_binary()?);
        let import = |name: &str, stem: &str, [length, time]: [&str; 2]| -> Result<PathBuf> {
            let file = |kind| public_data(&format!("tntp/{stem}_{kind}.tntp"));
            let mut command = Command::new(&wardrop);
            command.args(["import", "tntp"]).arg(file("net")?).arg(file("trips")?);
            command.args(["--length-unit", length, "--time-unit", time, "-o"]);
            output_of(command.arg(folder.join(name))).map(|_| folder.join(name))
        };
        let anaheim = import("anaheim", "Anaheim/Anaheim", ["ft", "min"])?;
        let stem = "Berlin-Friedrichshain/friedrichshain-center";
        let friedrichshain = import("friedrichshain", stem, ["m", "2s"])?;
        for name in STUDIES.into_iter().filter(|&it| names.is_empty() || names.contains(&it.into()))
        {
            let file = repository().join("configs").join(name).with_extension("toml");
            let study = |out: &str, scenario: Option<&Path>| {
                let (out, mut command) = (folder.join(name).join(out), Command::new(&wardrop));
                command.arg("study").arg(&file).arg("-o").arg(&out);
                if let Some(scenario) = scenario {
                    command.args(["--seeds", "1", "--scenario"]).arg(scenario);
                    command.args(SHORTER.iter().filter(|_| name != HARD));
                }
                // Status 3 is a finding here: some rules leave vehicles under way.
                ensure!(matches!(command.status()?.code(), Some(0 | 3)), "{name} failed");
                Findings::read(&file, &out)
            };
            let city = if name == HARD { &friedrichshain } else { &anaheim };
            let findings = [study("on-example", None)?, study("on-city", Some(city))?];
            replace_block("docs/msa.md", name, &compare(name, &findings))?;
        }
        Ok(())
    }
}

type Row = HashMap<String, String>;

struct Findings {
    /// The varied keys.
    factors: Vec<String>,
    variants: Vec<Variant>,
}

struct Variant {
    levels: Vec<String>,
    /// The plotted gap by iteration, as the mean over seeds.
    gaps: Vec<f64>,
    /// Half the confidence interval of the last gap, if there are several seeds.
    margin: Option<f64>,
}

impl Findings {
    fn read(file: &Path, out: &Path) -> Result<Findings> {
        let study: toml::Table = std::fs::read_to_string(file)?.parse()?;
        let measure = study.get("plot").and_then(toml::Value::as_str).context("no plot key")?;
        let open = |name: &str| csv::Reader::from_path(out.join(name));
        let rows = |name| -> csv::Result<Vec<Row>> { open(name)?.deserialize().collect() };
        ensure!(rows("runs.csv")?.iter().all(|run| run["status"] == "done"), "runs are missing");
        let header = open("runs.csv")?.headers()?.clone();
        let factors = header.iter().skip(1).take_while(|&column| column != "seed");
        let factors: Vec<String> = factors.map(String::from).collect();
        let levels = |row: &Row| factors.iter().map(|key| row[key].clone()).collect::<Vec<_>>();
        let number = |row: &Row, column: &str| row[column].parse::<f64>().ok();

        let (iterations, means) = (rows("iterations.csv")?, rows("means.csv")?);
        let variant = |mean: &Row| {
            let (mut gaps, seeds) = (Vec::new(), number(mean, "runs")?);
            for row in iterations.iter().filter(|row| levels(row) == levels(mean)) {
                let iteration = number(row, "iteration")? as usize;
                gaps.resize(gaps.len().max(iteration), 0.0);
                gaps[iteration - 1] += number(row, measure)? / seeds;
            }
            let margin = number(mean, "ci_high").zip(number(mean, "mean"));
            Some(Variant { levels: levels(mean), gaps, margin: margin.map(|(high, at)| high - at) })
        };
        let variants = means.iter().filter(|row| row["measure"] == measure).map(variant);
        let variants = variants.collect::<Option<_>>().context("a gap is not a number")?;
        Ok(Findings { factors, variants })
    }
}

impl Variant {
    /// An early gap, and the last.
    fn cells(&self) -> [String; 2] {
        let margin =
            self.margin.map_or(String::new(), |margin| format!(" ± {:.2}", 100.0 * margin));
        [percent(self.gaps[EARLY - 1]), percent(self.gaps[self.gaps.len() - 1]) + &margin]
    }
}

fn compare(name: &str, [example, city]: &[Findings; 2]) -> String {
    let is_hers = name == "linares-design";
    let keys = example.factors.iter().map(|key| key.trim_start_matches("assignment."));
    let mut header: Vec<String> = keys.map(|key| format!("`{key}`")).collect();
    let hers = is_hers.then_some(("Södermalm", example));
    let names =
        if name == HARD { ["Nguyen-Dupuis", "Friedrichshain"] } else { ["District", "Anaheim"] };
    let places = hers.into_iter().chain(names.into_iter().zip([example, city]));
    header.extend(places.map(|(place, findings)| {
        format!("{place}, {EARLY} | {}", findings.variants[0].gaps.len())
    }));
    let rows =
        example.variants.iter().zip(&city.variants).enumerate().map(|(at, (ours, other))| {
            let (hers, mut row) = (LINARES.get(at).filter(|_| is_hers), Vec::new());
            row.extend(hers.map(|(name, _)| name.to_string()));
            row.extend(ours.levels.iter().cloned());
            row.extend(hers.into_iter().flat_map(|(_, gaps)| gaps.map(percent)));
            row.extend([ours, other].into_iter().flat_map(|variant| variant.cells()));
            row
        });
    table(&format!("{}{}", if is_hers { "Name | " } else { "" }, header.join(" | ")), rows)
}
