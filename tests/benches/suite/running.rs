//! How fast programs run.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::measure::{best, once};
use crate::table::{Table, mebibytes, milliseconds};
use crate::{Result, Suite, compiling};

const RUNS: usize = 3;
const STARTUP_RUNS: usize = 200;

const OCAMLC: &[&str] = &["ocamlc"];
const OCAMLOPT: &[&str] = &["ocamlopt", "-inline", "200"];

/// Programs whose work grows in step with their input.
const SCALING: &[&str] = &["avl", "lists", "maps", "strings", "trees"];

/// The folders of the programs, by name.
fn programs() -> Result<Vec<(String, PathBuf)>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("benchmarks");
    let mut programs = Vec::new();
    for entry in root.read_dir()?.chain(root.join("unpaired").read_dir()?) {
        let entry = entry?;
        if entry.path().join("Main.coal").exists() {
            programs.push((entry.file_name().to_string_lossy().into_owned(), entry.path()));
        }
    }
    programs.sort();
    Ok(programs)
}

pub(crate) fn program_names() -> Result<Vec<String>> {
    Ok(programs()?.into_iter().map(|(name, _)| name).collect())
}

impl Suite {
    fn chosen_programs(&self) -> Result<impl Iterator<Item = (String, PathBuf)>> {
        let is_chosen = |name: &String| self.programs.is_empty() || self.programs.contains(name);
        Ok(programs()?.into_iter().filter(move |(name, _)| is_chosen(name)))
    }

    /// Compiles the program in a folder, and gives the command that runs it.
    fn coal(&self, folder: &Path, engine: &str) -> Result<Command> {
        once(
            self.command("coalc").arg(folder.join("Main.coal")).args(["-o", "program.coalb"]),
            "",
        )?;
        let mut command = self.command("coalvm");
        command.args(["--engine", engine, "program.coalb"]);
        Ok(command)
    }

    /// The same for its peer, if it has one and OCaml is there.
    fn peer(&self, folder: &Path, compiler: &[&str]) -> Result<Option<Command>> {
        if !self.has_ocaml || !folder.join("peer.ml").exists() {
            return Ok(None);
        }
        fs::copy(folder.join("peer.ml"), self.path("peer.ml"))?;
        once(
            self.command(compiler[0])
                .args(&compiler[1..])
                .args(["-w", "-a", "peer.ml", "-o", "peer"]),
            "",
        )?;
        Ok(Some(Command::new(self.path("peer"))))
    }

    fn race(&self, title: &str, engine: &str, compiler: &[&str]) -> Result<Table> {
        let mut table = Table::against(title, "program", compiler[0]);
        for (name, folder) in self.chosen_programs()? {
            let (mut ours, mut peer) = (self.coal(&folder, engine)?, self.peer(&folder, compiler)?);
            let (ours, peer) =
                best(RUNS, &mut ours, peer.as_mut(), &fs::read_to_string(folder.join("input"))?)?;
            if ours.output != fs::read_to_string(folder.join("expected.out"))? {
                return Err(format!("{name} printed {:?}", ours.output).into());
            }
            table.compare(&name, &ours, peer.as_ref());
        }
        Ok(table)
    }
}

pub(crate) fn interpreter(suite: &Suite) -> Result<Table> {
    suite.race("The interpreter against OCaml's bytecode", "interp", OCAMLC)
}

pub(crate) fn native(suite: &Suite) -> Result<Table> {
    suite.race("The default engine against native OCaml", "auto", OCAMLOPT)
}

pub(crate) fn startup(suite: &Suite) -> Result<Table> {
    let folder = suite.path("hello");
    fs::create_dir_all(&folder)?;
    fs::write(
        folder.join("Main.coal"),
        "module Main { import IO(println_string) fun main() = println_string(\"Hello\") }",
    )?;
    fs::write(folder.join("peer.ml"), "let () = print_endline \"Hello\"")?;
    let mut table = Table::against("Starting and ending hello world", "engine", "ocamlrun");
    let mut peer = suite.peer(&folder, OCAMLC)?;
    for engine in ["interp", "auto"] {
        let (ours, peer) =
            best(STARTUP_RUNS, &mut suite.coal(&folder, engine)?, peer.as_mut(), "")?;
        table.compare(engine, &ours, peer.as_ref());
    }
    Ok(table)
}

pub(crate) fn tenfold(suite: &Suite) -> Result<Table> {
    let headings = ["work", "usual ms", "tenfold ms", "growth", "usual MiB", "tenfold MiB"];
    let mut table = Table::new("Ten times the usual input", &headings);
    let mut pairs = vec![("compiling".to_string(), compiling::usual_and_tenfold(suite)?)];
    for (name, folder) in
        suite.chosen_programs()?.filter(|(name, _)| SCALING.contains(&name.as_str()))
    {
        let size: u64 = fs::read_to_string(folder.join("input"))?.trim().parse()?;
        let mut command = suite.coal(&folder, "auto")?;
        let mut at =
            |size: u64| best(RUNS, &mut command, None, &format!("{size}\n")).map(|(cost, _)| cost);
        pairs.push((format!("running {name}"), [at(size)?, at(size * 10)?]));
    }
    for (work, [usual, large]) in pairs {
        let growth = format!("{:.1}", large.seconds / usual.seconds);
        table.row([
            work,
            milliseconds(&usual),
            milliseconds(&large),
            growth,
            mebibytes(&usual),
            mebibytes(&large),
        ]);
    }
    Ok(table)
}
