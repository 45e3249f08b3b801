//! Reading JSON, CSV and the lines of a file, against Python.
//!
//! The data goes straight to a file. A child's peak memory is never less than this process's was
//! when it started the child, so this one must stay small.

mod data;

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use self::data::Dice;
use crate::measure::best;
use crate::running::RUNS;
use crate::table::Table;
use crate::{Result, Suite, is_installed};

const MEGABYTE: usize = 1_000_000;

type Element = fn(&mut Dice) -> String;

/// The program, the kind of data, its size in megabytes, and what makes it.
const ROWS: &[(&str, &str, usize, Element)] = &[
    ("json", "records", 20, data::json_record),
    ("json", "records", 200, data::json_record),
    ("json", "short strings", 20, data::json_strings),
    ("json", "numbers", 20, data::json_numbers),
    ("json", "accents", 20, data::json_accents),
    ("json", "escapes", 20, data::json_escapes),
    ("csv", "records", 20, data::csv_record),
    ("csv", "records", 200, data::csv_record),
    ("csv", "numbers", 20, data::csv_numbers),
    ("csv", "quotes and accents", 20, data::csv_quotes),
    ("lines", "records", 1000, data::csv_record),
];

pub(crate) fn reading(suite: &Suite) -> Result<Table> {
    let mut table = Table::against("Reading files against Python", "data", "python3");
    for &(program, kind, megabytes, element) in ROWS {
        let punctuation = if program == "json" { ["[", ",\n", "]"] } else { ["", "\r\n", "\r\n"] };
        write_data(&suite.path("data"), megabytes * MEGABYTE, punctuation, element)?;
        let folder =
            Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/suite/formats").join(program);
        let mut python = suite.command("python3");
        python.arg(folder.join("peer.py"));
        let peer = is_installed("python3").then_some(&mut python);
        let (ours, peer) = best(RUNS, &mut suite.coal(&folder, "auto")?, peer, "")?;
        table.compare(&format!("{program}: {kind}, {megabytes} MB"), &ours, peer.as_ref());
    }
    fs::remove_file(suite.path("data"))?;
    Ok(table)
}

fn write_data(
    path: &Path,
    size: usize,
    [open, between, close]: [&str; 3],
    next: Element,
) -> Result {
    let (mut file, mut dice, mut written) = (BufWriter::new(File::create(path)?), Dice::new(), 0);
    while written < size {
        let (lead, element) = (if written == 0 { open } else { between }, next(&mut dice));
        write!(file, "{lead}{element}")?;
        written += lead.len() + element.len();
    }
    file.write_all(close.as_bytes())?;
    Ok(file.flush()?)
}
