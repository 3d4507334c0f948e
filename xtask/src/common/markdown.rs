//! Writes measured figures into the manual, and leaves the prose around them alone.

use anyhow::{Context, Result};

use super::repository;

/// `header` is the names of the columns, with ` | ` between them.
pub fn table(header: &str, rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rule = "---|".repeat(header.split('|').count());
    let rows: String = rows.into_iter().map(|row| format!("| {} |\n", row.join(" | "))).collect();
    format!("| {header} |\n|{rule}\n{rows}")
}

/// Replaces what stands between `<!-- name -->` and `<!-- end -->` in a file of the repository.
pub fn replace_block(file: &str, name: &str, content: &str) -> Result<()> {
    let path = repository().join(file);
    let page = std::fs::read_to_string(&path).with_context(|| format!("reading {file}"))?;
    let page = with_block(&page, name, content)
        .with_context(|| format!("{file} lacks <!-- {name} --> and an <!-- end --> after it"))?;
    Ok(std::fs::write(path, page)?)
}

fn with_block(page: &str, name: &str, content: &str) -> Option<String> {
    let opening = format!("<!-- {name} -->");
    let (before, rest) = page.split_once(&opening)?;
    let after = &rest[rest.find("<!-- end -->")?..];
    Some(format!("{before}{opening}\n{}\n{after}", content.trim_end()))
}

/// With commas between the thousands.
pub fn whole(number: f64) -> String {
    let digits = format!("{:.0}", number.abs());
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{}{}", if number <= -0.5 { "-" } else { "" }, groups.join(","))
}

/// To three significant digits.
pub fn figure(number: f64) -> String {
    match number.abs() {
        100.0.. => whole(number),
        10.0.. => format!("{number:.1}"),
        1.0.. => format!("{number:.2}"),
        _ => format!("{number:.3}"),
    }
}

pub fn percent(share: f64) -> String {
    format!("{:.2}%", 100.0 * share)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_named_block_changes() {
        let page = "a\n<!-- one -->\nold\n<!-- end -->\nb\n<!-- two -->\nkept\n<!-- end -->\n";
        assert_eq!(with_block(page, "one", "new\n").unwrap(), page.replace("old", "new"));
        assert_eq!(with_block(page, "three", "new"), None);
    }

    #[test]
    fn figures_keep_three_digits() {
        let written = [1_260_907.4, -999.6, 17.46, 3.8, 0.1254].map(figure);
        assert_eq!(written, ["1,260,907", "-1,000", "17.5", "3.80", "0.125"]);
    }
}
