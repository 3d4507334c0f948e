//! A list in one cell. Its items have `;` between them, and are quoted as CSV quotes its cells.

use std::borrow::Cow;

/// An item that holds `;` or `"` goes in double quotes, with its own quotes doubled.
pub fn join_list(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut cell = String::new();
    for (position, item) in items.into_iter().enumerate() {
        let item = item.as_ref();
        if position > 0 {
            cell.push(';');
        }
        match item.contains([';', '"']) {
            true => cell.extend(["\"", &item.replace('"', "\"\""), "\""]),
            false => cell.push_str(item),
        }
    }
    cell
}

/// The items that are not empty, trimmed.
pub fn split_list(mut cell: &str) -> Vec<Cow<'_, str>> {
    let mut items = Vec::new();
    while !cell.is_empty() {
        let (item, rest) = quoted_item(cell).unwrap_or_else(|| {
            let (item, rest) = cell.split_once(';').unwrap_or((cell, ""));
            (item.trim().into(), rest)
        });
        items.extend(Some(item).filter(|item| !item.is_empty()));
        cell = rest;
    }
    items
}

/// The first item and what follows it, if quotes enclose the whole of that item.
fn quoted_item(cell: &str) -> Option<(Cow<'_, str>, &str)> {
    let (mut item, mut rest) = (String::new(), cell.trim_start().strip_prefix('"')?);
    loop {
        let (part, after) = rest.split_once('"')?;
        item += part;
        let Some(more) = after.strip_prefix('"') else {
            let (beyond, rest) = after.split_once(';').unwrap_or((after, ""));
            return beyond.trim().is_empty().then(|| (item.into(), rest));
        };
        item.push('"');
        rest = more;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_reads_back_as_it_was_written() {
        let items = ["a;b", "Main St", "\"", "5\" kerb", "\"x\";\"y\""];
        assert_eq!(join_list(&items[..2]), "\"a;b\";Main St");
        assert_eq!(split_list(&join_list(items)), items);
        assert_eq!(split_list(" a ;; 5\" kerb;\"Old\" road;"), ["a", "5\" kerb", "\"Old\" road"]);
    }
}
