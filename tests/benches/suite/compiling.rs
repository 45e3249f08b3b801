//! How fast the compiler is, on generated projects in which `main` reaches every function.

use std::fs;
use std::process::Command;

use crate::measure::{Cost, best, once};
use crate::table::Table;
use crate::{Result, Suite};

const UNITS_PER_MODULE: usize = 25;

/// The number of modules in a project of about 10,000 lines.
pub(crate) const USUAL_MODULES: usize = 30;

/// In these, `#` stands for the unit's number and `NEXT` for the function of the unit before.
const COAL_UNIT: &str = "
  type Shape# = Dot# | Bar#(int32) | Both#(Shape#, Shape#)
  fun area#(shape) : int32 =
    fold(shape) {
      | Dot# => #
      | Bar#(n) when (n > 9) => n % 7
      | Bar#(n) => n * 3
      | Both#(@a, @b) => a + b
    }
  fun step#(seed : int32) : int32 =
    let shapes = map(fn(n) => Both#(Bar#(n + seed), Dot#), [1, 2, 3]) in
    let (sum, count) = reduce(fn(s, (t, c)) => (t + area#(s), c + 1), (0, 0), shapes) in
    NEXT((sum * 31 + count) % 9973)
";
const OCAML_UNIT: &str = "
type shape# = Dot# | Bar# of int | Both# of shape# * shape#
let rec area# = function
  | Dot# -> #
  | Bar# n when n > 9 -> n mod 7
  | Bar# n -> n * 3
  | Both# (a, b) -> area# a + area# b
let step# seed =
  let shapes = List.map (fun n -> Both# (Bar# (n + seed), Dot#)) [1; 2; 3] in
  let sum, count = List.fold_left (fun (t, c) s -> (t + area# s, c + 1)) (0, 0) shapes in
  NEXT ((sum * 31 + count) mod 9973)
";

/// The same program in both languages, in the scratch folder. The Coal one starts at `Main.coal`.
pub(crate) struct Project {
    pub(crate) lines: usize,
    /// OCaml's files, in the order of linking.
    peer_files: Vec<String>,
}

impl Project {
    pub(crate) fn write(suite: &Suite, modules: usize) -> Result<Self> {
        let mut project = Self { lines: 0, peer_files: Vec::new() };
        let (mut next, mut import, mut open) = (String::new(), String::new(), String::new());
        for module in 0..modules {
            let (mut coal, mut ocaml) = (format!("  import List(map, reduce)\n{import}"), open);
            for unit in module * UNITS_PER_MODULE..(module + 1) * UNITS_PER_MODULE {
                let fill = |template: &str| {
                    template.replace('#', &unit.to_string()).replace("NEXT", &next)
                };
                coal += &fill(COAL_UNIT);
                ocaml += &fill(OCAML_UNIT);
                next = format!("step{unit}");
            }
            project.add(suite, &format!("Part{module}"), &coal, &ocaml)?;
            (import, open) =
                (format!("  import Part{module}({next})\n"), format!("open Part{module}\n"));
        }
        let coal = format!(
            "  import IO(println_int32)\n{import}  fun main() = println_int32({next}(1))\n"
        );
        project.add(
            suite,
            "Main",
            &coal,
            &format!("{open}let () = Printf.printf \"%d\\n\" ({next} (1))\n"),
        )?;
        Ok(project)
    }

    fn add(&mut self, suite: &Suite, name: &str, coal: &str, ocaml: &str) -> Result {
        let (module, peer_file) =
            (format!("module {name} {{\n{coal}}}\n"), name.to_lowercase() + ".ml");
        self.lines += module.lines().count();
        fs::write(suite.path(&format!("{name}.coal")), module)?;
        fs::write(suite.path(&peer_file), ocaml)?;
        self.peer_files.push(peer_file);
        Ok(())
    }

    /// The cost of compiling it with `coalc`, and with `ocamlc` if `with_peer`.
    pub(crate) fn compile(&self, suite: &Suite, with_peer: bool) -> Result<(Cost, Option<Cost>)> {
        let (mut coalc, mut ocamlc) = (suite.command("coalc"), suite.command("ocamlc"));
        coalc.args(["Main.coal", "-o", "program.coalb"]);
        ocamlc.args(["-w", "-a", "-o", "peer"]).args(&self.peer_files);
        let runs = (200_000 / self.lines).clamp(1, 5);
        best(runs, &mut coalc, with_peer.then_some(&mut ocamlc), "")
    }
}

pub(crate) fn sizes(suite: &Suite) -> Result<Table> {
    let mut table = Table::against("An optimising compile against ocamlc", "lines", "ocamlc");
    for modules in [0, USUAL_MODULES, 10 * USUAL_MODULES] {
        let project = Project::write(suite, modules)?;
        let (ours, peer) = project.compile(suite, suite.has_ocaml)?;
        let printed = once(suite.command("coalvm").arg("program.coalb"), "")?.output;
        if suite.has_ocaml && printed != once(&mut Command::new(suite.path("peer")), "")?.output {
            return Err(
                format!("the two programs of {modules} modules print different results").into()
            );
        }
        table.compare(&project.lines.to_string(), &ours, peer.as_ref());
    }
    Ok(table)
}

pub(crate) fn usual_and_tenfold(suite: &Suite) -> Result<[Cost; 2]> {
    let cost =
        |modules| Project::write(suite, modules)?.compile(suite, false).map(|(cost, _)| cost);
    Ok([cost(USUAL_MODULES)?, cost(10 * USUAL_MODULES)?])
}
