//! What one line costs in the REPL, beside compiling and running hello world.

use std::fs;

use crate::measure::{Cost, best};
use crate::table::{Table, milliseconds};
use crate::{Result, Suite};

const RUNS: usize = 10;
const LINES: usize = 200;

/// Each sort of line, in which `#` stands for the line's number.
const SORTS: &[(&str, &str)] = &[
    ("arithmetic", "# + 2"),
    ("library calls", "List.sum(List.map(fn(n) => n * #, [1, 2, 3]))"),
    ("a definition", "fun f#(n : int32) : int32 = n + #"),
    ("an action", "IO.println(#)"),
    ("a named result", "x# <- IO.random()"),
];

pub(crate) fn lines(suite: &Suite) -> Result<Table> {
    let hello = "module Hello { import IO(println_string) fun main() = println_string(\"Hello\") }";
    fs::write(suite.path("Hello.coal"), hello)?;
    let (hello, _) = best(RUNS, suite.command("coal").args(["run", "Hello.coal"]), None, "")?;
    let session = |input: &str| -> Result<Cost> {
        Ok(best(RUNS, suite.command("coal").arg("repl"), None, input)?.0)
    };

    let headings = ["line", "alone, ms", "× hello", "in a session, ms", "× hello"];
    let title =
        format!("A REPL line against `coal run` of hello world, {} ms", milliseconds(&hello));
    let mut table = Table::new(&title, &headings);
    for (sort, line) in SORTS {
        let numbered = |number: usize| line.replace('#', &number.to_string()) + "\n";
        let alone = session(&numbered(1))?;
        let mut each = session(&(1..=LINES).map(numbered).collect::<String>())?;
        if each.output.lines().count() != LINES {
            return Err(format!("the REPL did not answer each `{line}`").into());
        }
        each.seconds /= LINES as f64;
        let cells =
            |cost: Cost| [milliseconds(&cost), format!("{:.2}", cost.seconds / hello.seconds)];
        table.row([(*sort).to_owned()].into_iter().chain(cells(alone)).chain(cells(each)));
    }
    Ok(table)
}
