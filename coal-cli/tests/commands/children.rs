//! The module `Command` in a process of its own: shared streams, and what the limits do to a child.

use crate::files::with_task;

#[test]
fn an_attached_command_shares_the_streams_in_order() {
    let folder = with_task(
        r#"Task.lift(IO.print("a"));
           quiet <- Command.run("cat", []);
           status <- Command.run_attached("sh", ["-c", "cat; printf c >&2; exit 3"]);
           Task.succeed((quiet.output, status))"#,
    );
    folder.run_script("printf b | coalvm Main.coalb 2>&1").prints("abc(\"\", 3)\n");
}

/// The child notes its number, floods its output, and would then stay for a long time.
const FLOOD: &str = r#"
    let script = "echo $$ >pid; trap '' PIPE; head -c 9000000 /dev/zero >&" +++ path +++ "; exec sleep 600";
    outcome <- Task.lift(Command.run("sh", ["-c", script]));
    probe <- Command.run("sh", ["-c", "kill -0 $(cat pid)"]);
    Task.lift(IO.println(probe.status));
    Task.from_result(outcome)"#;

#[test]
fn a_child_that_reaches_a_limit_is_killed_and_waited_for() {
    let folder = with_task(FLOOD);
    let refusal = "sh: it reaches the limit of 1048576 bytes for what is read at once";
    for stream in [1, 2] {
        // A child that has ended but was not waited for could still be signalled.
        let outcome = folder.run(&format!("coalvm --max-memory 2M Main.coalb {stream}"));
        outcome.prints(&format!("1\n{refusal}\n"));
    }
    folder.run("coalvm --fuel 20000 Main.coalb 1").ends(70, &["out of fuel"]);
    folder.run_script("kill -0 $(cat pid)").ends(1, &[]);
}

#[test]
fn arguments_count_toward_the_memory_limit() {
    let folder = with_task(
        r#"let long = Bytes.to_latin1(Bytes.replicate(100000, 97));
           Command.run("true", List.replicate(1000, long))"#,
    );
    folder.run("coalvm --max-memory 4M Main.coalb").ends(70, &["out of memory"]);
    folder.run("coalvm Main.coalb").prints("true: Argument list too long\n");
    folder.run("coalvm --sandbox Main.coalb").ends(70, &["denies running a command: \"true\""]);
}
