//! Reading JSON, CSV and the lines of a file, against Python.
//!
//! The data goes straight to a file. A child's peak memory is never less than this process's was
//! when it started the child, so this one must stay small.

mod data;

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use self::data::Dice;
use crate::measure::{Cost, best};
use crate::running::RUNS;
use crate::table::Table;
use crate::{Result, Suite, is_installed};

const MEGABYTE: usize = 1_000_000;

type Element = fn(&mut Dice) -> String;

/// The program, the kind of data, its size in megabytes, and what makes it.
const ROWS: &[(&str, &str, usize, Element)] = &[
    ("json", "records", 20, data::json_record),
    ("json", "short strings", 20, data::json_strings),
    ("json", "numbers", 20, data::json_numbers),
    ("json", "accents", 20, data::json_accents),
    ("json", "escapes", 20, data::json_escapes),
    ("csv", "records", 20, data::csv_record),
    ("csv", "numbers", 20, data::csv_numbers),
    ("csv", "quotes and accents", 20, data::csv_quotes),
    ("lines", "records", 1000, data::csv_record),
];

pub(crate) fn reading(suite: &Suite) -> Result<Table> {
    let mut table = Table::against("Reading files against Python", "data", "python3");
    for &(program, kind, megabytes, element) in ROWS {
        write_data(suite, program, megabytes, element)?;
        let folder = folder_of(program);
        let mut python = suite.command("python3");
        python.arg(folder.join("peer.py"));
        let peer = is_installed("python3").then_some(&mut python);
        let (ours, peer) = best(RUNS, &mut suite.coal(&folder, "auto")?, peer, "")?;
        table.compare(&format!("{program}: {kind}, {megabytes} MB"), &ours, peer.as_ref());
    }
    fs::remove_file(suite.path("data"))?;
    Ok(table)
}

/// Parsing each format at the usual size and at ten times that.
///
/// The runs follow each other directly, and there are more than usual. A virtual machine may hand
/// its free memory back to the host, and the first run to need a gigabyte then pays for fetching it.
pub(crate) fn usual_and_tenfold(suite: &Suite) -> Result<Vec<(String, [Cost; 2])>> {
    let mut pairs = Vec::new();
    for &(program, kind, megabytes, element) in ROWS {
        if kind == "records" && program != "lines" {
            let mut command = suite.coal(&folder_of(program), "auto")?;
            let mut at = |megabytes: usize| -> Result<Cost> {
                write_data(suite, program, megabytes, element)?;
                Ok(best(2 * RUNS, &mut command, None, "")?.0)
            };
            pairs.push((format!("parsing {program}"), [at(megabytes)?, at(10 * megabytes)?]));
        }
    }
    fs::remove_file(suite.path("data"))?;
    Ok(pairs)
}

fn folder_of(program: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/suite/formats").join(program)
}

/// Writes the file `data`, which the program reads.
fn write_data(suite: &Suite, program: &str, megabytes: usize, next: Element) -> Result {
    let [open, between, close] =
        if program == "json" { ["[", ",\n", "]"] } else { ["", "\r\n", "\r\n"] };
    let mut file = BufWriter::new(File::create(suite.path("data"))?);
    let (mut dice, mut written) = (Dice::new(), 0);
    while written < megabytes * MEGABYTE {
        let (lead, element) = (if written == 0 { open } else { between }, next(&mut dice));
        write!(file, "{lead}{element}")?;
        written += lead.len() + element.len();
    }
    file.write_all(close.as_bytes())?;
    Ok(file.flush()?)
}
