//! The report in a real browser: the README's picture, and how fast a page opens and pans.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde::Deserialize;

use crate::common::{output_of, repository, wardrop_binary};

#[derive(clap::Subcommand)]
pub enum Task {
    /// Run the district, and photograph its report for the README (needs Chromium and npm)
    Picture,
    /// Print a report's size, and how fast it opens, pans and redraws (needs Chromium and npm)
    MeasurePage { page: PathBuf },
}

impl Task {
    pub fn execute(self) -> Result<()> {
        match self {
            Task::Picture => picture(),
            Task::MeasurePage { page } => {
                let PageFigures { bytes, open_s, frame_ms_median, frame_ms_p95, redraw_ms } =
                    measure(&page)?;
                println!("{:.1} MB, open in {open_s:.2} s", bytes as f64 / 1e6);
                println!(
                    "a frame of panning: {frame_ms_median:.1} ms, 95% within {frame_ms_p95:.1} ms"
                );
                println!("a step of the slider: {redraw_ms:.0} ms");
                Ok(())
            }
        }
    }
}

fn picture() -> Result<()> {
    let (wardrop, folder) = (wardrop_binary()?, tempfile::tempdir()?);
    let (results, page) = (folder.path().join("district"), folder.path().join("district.html"));
    output_of(Command::new(&wardrop).args(["run", "--quiet", "-o"]).arg(&results))?;
    output_of(Command::new(&wardrop).arg("report").arg(&results).arg("-o").arg(&page))?;
    let picture = repository().join("docs/district.png");
    run_tool("picture.js", &[&page, &picture])?;
    println!("wrote {}", picture.display());
    Ok(())
}

#[derive(Deserialize)]
pub struct PageFigures {
    #[serde(skip)]
    pub bytes: u64,
    /// Until the map and every chart are drawn.
    pub open_s: f64,
    /// Between frames, while the map is dragged.
    pub frame_ms_median: f64,
    pub frame_ms_p95: f64,
    /// From a step of the slider to the frame after the map's new picture.
    pub redraw_ms: f64,
}

pub fn measure(page: &Path) -> Result<PageFigures> {
    let page = page.canonicalize().with_context(|| format!("reading {}", page.display()))?;
    let figures = serde_json::from_str(&run_tool("measure.js", &[&page])?)?;
    Ok(PageFigures { bytes: page.metadata()?.len(), ..figures })
}

fn run_tool(script: &str, files: &[&Path]) -> Result<String> {
    // This installs the packages that the scripts import.
    crate::tools::npm()?;
    let script = repository().join("crates/report/web/tools").join(script);
    output_of(Command::new("node").arg(script).args(files))
}
