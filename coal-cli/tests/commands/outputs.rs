//! What an output may replace, and what an interrupted command leaves.

use std::os::unix::fs::symlink;

use serde_json::json;

use crate::programs::HELLO;
use crate::support::Folder;

fn name_executable(project: &Folder, name: &str) {
    let manifest = json!({"name": "app", "modules": ["Main"], "executable_name": name});
    project.write("coal.json", manifest.to_string());
}

#[test]
fn no_output_takes_the_place_of_a_manifest_a_lock_or_a_source() {
    let project = Folder::new().project("app", json!({}));
    project.write("coal.lock.json", r#"{"packages": {}}"#);
    project.write("script", format!("#!/usr/bin/env -S coal run\n{HELLO}"));
    let mut outputs = vec!["script".to_owned(), "src/../coal.json".to_owned()];
    for (index, file) in ["coal.json", "coal.lock.json", "src/Main.coal"].into_iter().enumerate() {
        let [soft, chain, hard] = ["soft", "chain", "hard"].map(|kind| format!("{kind}{index}"));
        symlink(file, project.path.join(&soft)).unwrap();
        symlink(&soft, project.path.join(&chain)).unwrap();
        project.run(&format!("ln {file} {hard}")).succeeds();
        outputs.extend([file.to_owned(), soft, chain, hard]);
    }
    let before = project.snapshot();
    for output in &outputs {
        for command in ["coalc", "coal compile"] {
            project.run(&format!("{command} src/Main.coal -o {output}")).ends(1, &["will not"]);
        }
        project.run(&format!("coal doc -o {output}")).ends(1, &[]);
        assert!(project.snapshot() == before, "{output}");
    }
}

#[test]
fn a_build_replaces_no_file_that_it_did_not_make() {
    let project = Folder::new().project("app", json!({}));
    project.run("coal build").succeeds();
    project.write("README.md", "words").write("empty", "").write(".build/notes", "words");
    project
        .run_script("cat README.md app > archive; cp /bin/sh other; ln -s other link")
        .succeeds();
    for name in ["README.md", "empty", ".build/notes", "archive", "other", "link", "src"] {
        name_executable(&project, name);
        let before = project.snapshot();
        project.run("coal build").ends(1, &[name, "not made by `coal build`"]);
        assert!(project.snapshot() == before, "{name}");
    }
    name_executable(&project, "app");
    project.run("ln -sf ../README.md .build/app.coalb").succeeds();
    project.run("coal build").ends(1, &["app.coalb", "link"]);
    assert_eq!(project.read("README.md"), "words");
}

#[test]
fn a_build_keeps_out_of_the_places_of_git_and_of_other_commands() {
    let project = Folder::new().project("app", json!({}));
    project.write(".git/hooks/notes", "words");
    project.run_script("ln -s .git/hooks hooks; ln -s .git/hooks/pre-push link").succeeds();
    let in_git = [".git/hooks/pre-commit", "sub/.git/index.lock", "hooks/pre-commit", "link"];
    for name in in_git.into_iter().chain([".build", ".coal", ".coal/packages/app"]) {
        name_executable(&project, name);
        let before = project.snapshot();
        project.run("coal build").ends(1, &[name, "is kept for"]);
        assert!(project.snapshot() == before, "{name}");
    }
    name_executable(&project, ".github/app");
    project.run("coal build").succeeds();
}

#[test]
fn a_build_replaces_its_own_files_even_if_they_are_damaged() {
    let project = Folder::new().project("app", json!({}));
    project.run("coal build").succeeds();
    for damage in ["true", "echo more >> app; echo less > .build/app.coalb"] {
        project.run_script(damage).succeeds();
        project.run("coal build").succeeds();
        project.run("./app").prints("hello\n");
        project.run("coalvm .build/app.coalb").prints("hello\n");
    }
}

#[test]
fn clean_keeps_what_no_build_made() {
    let project = Folder::new().project("app", json!({}));
    project.write("notes", "words").write(".build/notes", "words");
    project.write(".build/more/Extra.coal", "module Extra {}");
    name_executable(&project, ".build/notes");
    let before = project.snapshot();
    project.write(".build/doc/README.md", "old").run("ln -s ../src .build/link").succeeds();
    project.run("coal clean").ends(0, &["kept .build/notes", "kept .build/more/Extra.coal"]);
    assert_eq!(project.snapshot(), before);

    name_executable(&project, ".build/app");
    project.run_script("rm -r .build/more && coal build && coal clean").succeeds();
    assert!(!project.has(".build"));
    name_executable(&project, "notes");
    project.run("coal clean").succeeds();
    assert_eq!(project.read("notes"), "words");
}

/// The program does nothing but replace a file, so that is what the signal interrupts.
#[test]
fn a_signal_leaves_a_whole_file_and_no_other() {
    let source = r#"module Main {
      import IO(repeat_while, return, write_file)
      fun main() = repeat_while((), fn(_) => do { write_file("note", "whole"); return(Some(())); })
    }"#;
    let folder = Folder::new();
    folder.write("Main.coal", source).run("coalc Main.coal").succeeds();
    let before = folder.write("note", "whole").snapshot();
    for signal in ["INT", "TERM", "HUP"].repeat(5) {
        let mut child = folder.write("note", "").command("coalvm Main.coalb").spawn().unwrap();
        while folder.read("note").is_empty() {
            assert!(child.try_wait().unwrap().is_none(), "the program ended by itself");
        }
        // Whoever runs the tests may have the signal ignored, and the program inherits that.
        let script = format!("kill -{signal} {0}; sleep 0.02; kill -TERM {0}", child.id());
        folder.run_script(&script);
        assert_eq!(child.wait().unwrap().code(), None);
        assert_eq!(folder.snapshot(), before, "{signal}");
    }
}
