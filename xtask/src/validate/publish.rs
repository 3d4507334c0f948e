//! Writes tables and charts into the manual.

use anyhow::Result;

use crate::common::{markdown, repository};

const PAGE: &str = "docs/validation.md";

pub fn publish_table(name: &str, header: &str, rows: Vec<Vec<String>>) -> Result<()> {
    let table = markdown::table(header, rows);
    println!("{table}");
    markdown::replace_block(PAGE, name, &table)
}

pub fn publish_chart(name: &str, svg: String) -> Result<()> {
    let folder = repository().join("docs/validation");
    std::fs::create_dir_all(&folder)?;
    Ok(std::fs::write(folder.join(format!("{name}.svg")), svg)?)
}

pub fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

/// By how much `value` is above `reference`, with its sign.
pub fn excess(value: f64, reference: f64) -> String {
    format!("{:+.1}%", 100.0 * (value / reference - 1.0))
}
