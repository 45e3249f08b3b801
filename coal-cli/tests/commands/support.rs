//! A scratch folder to run commands in, and checks on how they ended.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::rc::Rc;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::programs::HELLO;

/// A folder in a scratch tree, which is removed when its last folder is dropped.
pub struct Folder {
    pub path: PathBuf,
    tree: Rc<TempDir>,
}

impl Folder {
    pub fn new() -> Folder {
        let tree = tempfile::Builder::new().prefix("coal").tempdir().unwrap();
        Folder { path: tree.path().canonicalize().unwrap(), tree: Rc::new(tree) }
    }

    pub fn folder(&self, name: &str) -> Folder {
        let path = self.path.join(name);
        fs::create_dir_all(&path).unwrap();
        Folder { path, tree: Rc::clone(&self.tree) }
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Folder {
        let path = self.path.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path.join(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn has(&self, name: &str) -> bool {
        self.path.join(name).exists()
    }

    /// Everything below the folder, with each file's content.
    pub fn snapshot(&self) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
        let mut entries = BTreeMap::new();
        let mut pending = vec![self.path.clone()];
        while let Some(path) = pending.pop() {
            pending.extend(fs::read_dir(&path).into_iter().flatten().map(|it| it.unwrap().path()));
            entries.insert(path.clone(), fs::read(path).ok());
        }
        entries
    }

    /// A subfolder with a project of this name.
    pub fn project(&self, name: &str, dependencies: Value) -> Folder {
        let project = self.folder(name);
        let manifest = json!({"name": name, "modules": ["Main"], "dependencies": dependencies});
        project.write("coal.json", manifest.to_string()).write("src/Main.coal", HELLO);
        project
    }

    /// Commits and tags the folder as it is, and gives the commit.
    pub fn release(&self, tag: &str) -> String {
        self.run("git init --quiet").succeeds();
        self.run("git add --all").succeeds();
        self.run(&format!("git commit --quiet --allow-empty --message {tag}")).succeeds();
        self.run(&format!("git tag --force --annotate --message {tag} {tag}")).succeeds();
        self.run("git rev-parse HEAD").succeeds().output.trim().to_owned()
    }

    pub fn url(&self) -> String {
        format!("file://{}", self.path.display())
    }

    /// A command in this folder, whose words are separated by spaces. It does not see the user's
    /// git configuration, and git can reach local repositories only.
    pub fn command(&self, line: &str) -> Command {
        let mut words = line.split_whitespace();
        let mut command = Command::new(self.program(words.next().unwrap()));
        command.args(words).current_dir(&self.path).env_remove("NO_COLOR");
        command
            .env("HOME", self.tree.path())
            .env_remove("XDG_CONFIG_HOME")
            .env_remove("XDG_STATE_HOME");
        command.env("GIT_CONFIG_NOSYSTEM", "1").env("GIT_ALLOW_PROTOCOL", "file");
        for role in ["AUTHOR", "COMMITTER"] {
            command.env(format!("GIT_{role}_NAME"), "test");
            command.env(format!("GIT_{role}_EMAIL"), "test@example.com");
        }
        command
    }

    fn program(&self, name: &str) -> PathBuf {
        match name {
            "coal" | "coalc" | "coalvm" => {
                let path = Path::new(env!("CARGO_BIN_EXE_coal")).with_file_name(name);
                assert!(path.exists(), "{name} is not built: run `cargo test` on the workspace");
                path
            }
            _ if name.contains('/') => self.path.join(name),
            _ => PathBuf::from(name),
        }
    }

    pub fn run(&self, line: &str) -> Outcome {
        Outcome::of(&mut self.command(line))
    }

    /// Runs a script of the shell, which finds the three commands by name.
    pub fn run_script(&self, script: &str) -> Outcome {
        let commands = self.program("coal").with_file_name("");
        let script = format!("PATH=\"$0:$PATH\"\n{script}");
        Outcome::of(self.command("sh -c").arg(script).arg(commands))
    }

    /// Runs a command that changes nothing, at the root of this repository.
    pub fn run_in_repository(line: &str) -> Outcome {
        let root = concat!(env!("CARGO_MANIFEST_DIR"), "/..");
        Outcome::of(Folder::new().command(line).current_dir(root))
    }

    pub fn run_with_input(&self, line: &str, input: impl AsRef<[u8]>) -> Outcome {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(input.as_ref()).unwrap();
        file.rewind().unwrap();
        Outcome::of(self.command(line).stdin(file))
    }

    /// Runs a command whose standard output nobody reads any more.
    pub fn run_into_closed_pipe(&self, line: &str) -> Outcome {
        let (_, writer) = io::pipe().unwrap();
        Outcome::of(self.command(line).stdout(writer))
    }

    #[cfg(target_os = "linux")]
    pub fn run_into_full_disk(&self, line: &str) -> Outcome {
        Outcome::of(
            self.command(line).stdout(File::options().write(true).open("/dev/full").unwrap()),
        )
    }

    /// Runs a command that may not make any file longer.
    pub fn run_without_file_quota(&self, line: &str) -> Outcome {
        let inner = self.command(line);
        let mut shell = self.command("sh -c");
        shell.args(["ulimit -f 0 && exec \"$@\"", "sh"]);
        Outcome::of(shell.arg(inner.get_program()).args(inner.get_args()))
    }

    pub fn run_with_variable(&self, line: &str, name: &str, value: impl AsRef<OsStr>) -> Outcome {
        Outcome::of(self.command(line).env(name, value))
    }
}

/// How a command ended.
#[derive(Debug)]
pub struct Outcome {
    /// `None` after a signal.
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Outcome {
        let ended = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome {
            status: ended.status.code(),
            output: text(ended.stdout),
            errors: text(ended.stderr),
        }
    }

    /// Checks the status, and that standard error holds each fragment.
    #[track_caller]
    pub fn ends(self, status: i32, fragments: &[&str]) -> Outcome {
        assert_eq!(self.status, Some(status), "\n{}{}", self.output, self.errors);
        assert_holds(&self.errors, fragments);
        self
    }

    #[track_caller]
    pub fn succeeds(self) -> Outcome {
        self.ends(0, &[])
    }

    /// As `ends`, where standard error must be a single line.
    #[track_caller]
    pub fn ends_with_line(self, status: i32, fragments: &[&str]) -> Outcome {
        assert_eq!(self.errors.lines().count(), 1, "\n{}", self.errors);
        self.ends(status, fragments)
    }

    #[track_caller]
    pub fn succeeds_quietly(self) -> Outcome {
        assert_eq!(self.errors, "");
        self.succeeds()
    }

    #[track_caller]
    pub fn prints(self, expected: &str) -> Outcome {
        assert_eq!(self.output, expected, "\n{}", self.errors);
        self
    }
}

#[track_caller]
pub fn assert_holds(text: &str, fragments: &[&str]) {
    for fragment in fragments {
        assert!(text.contains(fragment), "no {fragment:?} in:\n{text}");
    }
}
