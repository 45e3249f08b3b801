//! Pieces of English that messages share.

use std::fmt::Display;

/// The most items that a message lists or points at. More would bury what it says.
pub(crate) const LONGEST_LIST: usize = 8;

/// "1 field", "2 fields", "no fields".
pub(crate) fn count(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}

/// "1st", "2nd", "11th".
pub(crate) fn ordinal(number: usize) -> String {
    let suffix = match (number % 100, number % 10) {
        (11..=13, _) => "th",
        (_, 1) => "st",
        (_, 2) => "nd",
        (_, 3) => "rd",
        _ => "th",
    };
    format!("{number}{suffix}")
}

/// "`a`", "`a` and `b`", "`a`, `b` and `c`". A long list ends in "and 5 more".
pub(crate) fn quoted_list(items: &[impl Display]) -> String {
    let mut shown: Vec<_> =
        items.iter().take(LONGEST_LIST).map(|item| format!("`{item}`")).collect();
    if items.len() > LONGEST_LIST {
        shown.push(format!("{} more", items.len() - LONGEST_LIST));
    }
    match shown.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, earlier)) => format!("{} and {last}", earlier.join(", ")),
        None => String::new(),
    }
}

/// "a -> b -> a": the names on a cycle, and the first again. A long one is cut short.
pub(crate) fn cycle(names: &[impl Display]) -> String {
    let mut shown: Vec<_> = names.iter().take(LONGEST_LIST).map(ToString::to_string).collect();
    if names.len() > LONGEST_LIST {
        shown.push("…".to_owned());
    }
    shown.extend(names.first().map(ToString::to_string));
    shown.join(" -> ")
}
