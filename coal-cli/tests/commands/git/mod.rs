//! Installing under all that git allows: users' settings, odd repositories and spellings of URLs.
//!
//! Every repository is a local folder. An address on a server is led to one by `insteadOf`, or by
//! a script in the place of ssh.

mod copies;
mod history;
mod settings;
mod sources;

use std::fs;
use std::os::unix::fs::PermissionsExt;

use serde_json::{Value, json};

use crate::support::Folder;

const MAIN: &str =
    "module Main { import IO(println) import Lib(value) fun main() = println(value) }";

/// A package called `lib` whose value is this number. It has no release yet.
fn library(tree: &Folder, value: u32) -> Folder {
    let library = tree.folder("lib");
    library.write("coal.json", json!({"name": "lib", "modules": ["Lib"]}).to_string());
    library.write("src/Lib.coal", format!("module Lib {{ let value : int32 = {value} }}\n"));
    library
}

/// A project that prints the value of `lib`.
fn app_with(tree: &Folder, dependencies: Value) -> Folder {
    let app = tree.project("app", dependencies);
    app.write("src/Main.coal", MAIN);
    app
}

fn app(tree: &Folder) -> Folder {
    app_with(tree, json!({"lib": {"git": tree.folder("lib").url()}}))
}

#[track_caller]
fn check_installs(app: &Folder, value: u32) {
    app.run("coal install").succeeds();
    app.run("coal run").succeeds().prints(&format!("{value}\n"));
}

/// The folder of the locked version of `lib`, from the project's root.
fn copy_path(app: &Folder) -> String {
    let lock = app.json("coal.lock.json");
    format!(".coal/packages/lib/{}", lock["packages"]["lib"]["commit"].as_str().unwrap())
}

fn remove(folder: &Folder, name: &str) {
    let path = folder.path.join(name);
    fs::remove_dir_all(&path).or_else(|_| fs::remove_file(&path)).unwrap();
}

fn write_script(folder: &Folder, name: &str, body: &str) {
    folder.write(name, format!("#!/bin/sh\n{body}\n"));
    fs::set_permissions(folder.path.join(name), fs::Permissions::from_mode(0o755)).unwrap();
}

/// Runs git, and gives its output.
#[track_caller]
fn git(folder: &Folder, line: &str) -> String {
    folder.run(&format!("git {line}")).succeeds().output.trim().to_owned()
}
