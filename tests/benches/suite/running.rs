//! How fast programs run.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::measure::{best, once};
use crate::table::{Table, mebibytes, milliseconds};
use crate::{Result, Suite, compiling, formats, is_installed};

pub(crate) const RUNS: usize = 3;
const STARTUP_RUNS: usize = 200;

/// A compiler with its flags, and last the file that it is given.
type Peer = &'static [&'static str];

const OCAMLC: Peer = &["ocamlc", "-w", "-a", "peer.ml"];
const OCAMLOPT: Peer = &["ocamlopt", "-inline", "200", "-w", "-a", "peer.ml"];
const CC: Peer = &["cc", "-O2", "peer.c"];

/// The folders of programs whose peers are written in Coal's style.
const FUNCTIONAL: &[&str] = &["benchmarks", "benchmarks/unpaired"];
/// The folder of those whose peers are written as is usual in their own language.
const WORKLOADS: &[&str] = &["workloads"];

/// Programs whose work grows in step with their input.
const SCALING: &[&str] = &["avl", "lists", "maps", "strings", "trees"];

/// The folders of the programs that have a fixed input, by name.
fn programs(group: &[&str]) -> Result<Vec<(String, PathBuf)>> {
    let mut programs = Vec::new();
    for folder in group {
        for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).read_dir()? {
            let entry = entry?;
            if entry.path().join("input").exists() {
                programs.push((entry.file_name().to_string_lossy().into_owned(), entry.path()));
            }
        }
    }
    programs.sort();
    Ok(programs)
}

pub(crate) fn program_names() -> Result<Vec<String>> {
    Ok(programs(&[FUNCTIONAL, WORKLOADS].concat())?.into_iter().map(|(name, _)| name).collect())
}

impl Suite {
    fn chosen_programs(&self, group: &[&str]) -> Result<Vec<(String, PathBuf)>> {
        let mut programs = programs(group)?;
        programs.retain(|(name, _)| self.programs.is_empty() || self.programs.contains(name));
        Ok(programs)
    }

    /// Compiles the program in a folder, and gives the command that runs it.
    pub(crate) fn coal(&self, folder: &Path, engine: &str) -> Result<Command> {
        once(
            self.command("coalc").arg(folder.join("Main.coal")).args(["-o", "program.coalb"]),
            "",
        )?;
        let mut command = self.command("coalvm");
        command.args(["--engine", engine, "program.coalb"]);
        Ok(command)
    }

    /// The same for its peer, if it has one and the compiler is there.
    fn peer(&self, folder: &Path, compiler: Peer) -> Result<Option<Command>> {
        let source = compiler[compiler.len() - 1];
        if !is_installed(compiler[0]) || !folder.join(source).exists() {
            return Ok(None);
        }
        fs::copy(folder.join(source), self.path(source))?;
        once(self.command(compiler[0]).args(&compiler[1..]).args(["-o", "peer"]), "")?;
        Ok(Some(Command::new(self.path("peer"))))
    }

    fn race(
        &self,
        title: &str,
        programs: Vec<(String, PathBuf)>,
        engine: &str,
        compiler: Peer,
    ) -> Result<Table> {
        let mut table = Table::against(title, "program", compiler[0]);
        for (name, folder) in programs {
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

pub(crate) fn workloads(suite: &Suite) -> Result<Table> {
    let programs = suite.chosen_programs(WORKLOADS)?;
    suite.race("Ordinary jobs against imperative OCaml", programs, "auto", OCAMLOPT)
}

pub(crate) fn against_c(suite: &Suite) -> Result<Table> {
    let mut programs = suite.chosen_programs(WORKLOADS)?;
    programs.retain(|(_, folder)| folder.join("peer.c").exists());
    suite.race("Loops over arrays against C", programs, "auto", CC)
}

pub(crate) fn native(suite: &Suite) -> Result<Table> {
    let programs = suite.chosen_programs(FUNCTIONAL)?;
    suite.race("Functional programs against OCaml in the same style", programs, "auto", OCAMLOPT)
}

pub(crate) fn interpreter(suite: &Suite) -> Result<Table> {
    let programs = suite.chosen_programs(FUNCTIONAL)?;
    suite.race("The same in the interpreter, against OCaml's bytecode", programs, "interp", OCAMLC)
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
    for (name, folder) in suite
        .chosen_programs(FUNCTIONAL)?
        .into_iter()
        .filter(|(name, _)| SCALING.contains(&name.as_str()))
    {
        let size: u64 = fs::read_to_string(folder.join("input"))?.trim().parse()?;
        let mut command = suite.coal(&folder, "auto")?;
        let mut at =
            |size: u64| best(RUNS, &mut command, None, &format!("{size}\n")).map(|(cost, _)| cost);
        pairs.push((format!("running {name}"), [at(size)?, at(size * 10)?]));
    }
    pairs.extend(formats::usual_and_tenfold(suite)?);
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
