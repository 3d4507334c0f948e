//! Where the figures go, and the rows that hold them.

pub const FLOW_MODELS: &str = "docs/flow-models.md";

pub fn row(label: &str, cells: impl IntoIterator<Item = String>) -> Vec<String> {
    [label.to_owned()].into_iter().chain(cells).collect()
}
