//! The HTML page, made from a results folder.
