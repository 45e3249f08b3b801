//! Which repository a URL means.

use std::os::unix::fs::symlink;

use serde_json::{Value, json};

use super::{app_with, check_installs, copy_path, git, library, remove};
use crate::support::Folder;

/// A package without modules.
fn package(folder: &Folder, dependencies: Value) -> &Folder {
    let manifest = json!({"name": "web", "modules": [], "dependencies": dependencies});
    folder.write("coal.json", manifest.to_string())
}

fn needs_lib(url: &str) -> Value {
    json!({"lib": {"git": url}})
}

fn locked_source(app: &Folder) -> Value {
    app.json("coal.lock.json")["packages"]["lib"]["source"].clone()
}

/// Makes the folders of the tree stand for the repositories under each of these addresses.
fn serve(tree: &Folder, addresses: &[&str]) {
    let lines: String = addresses.iter().flat_map(|it| ["insteadOf = ", it, "\n"]).collect();
    tree.write(".gitconfig", format!("[url \"{}/\"]\n{lines}", tree.url()));
}

#[test]
fn spellings_of_one_folder_are_one_source_even_when_it_is_gone() {
    let tree = Folder::new();
    let library = library(&tree, 1);
    library.release("v1.0.0");
    symlink("lib", tree.path.join("link")).unwrap();
    let whole = library.path.display().to_string();
    let app = app_with(&tree, json!({"lib": {"git": "../lib"}, "web": {"path": "../web"}}));
    let spellings =
        [&*whole, &library.url(), "../link", "../lib/", "../lib/.git", "./../app/../lib"];
    for url in spellings {
        package(&tree.folder("web"), needs_lib(url));
        app.run("coal install --update").succeeds();
        assert_eq!(locked_source(&app), "../lib");
    }
    app.run("coal add ../link").succeeds();
    remove(&tree, "lib");
    for url in spellings {
        package(&tree.folder("web"), needs_lib(url));
        check_installs(&app, 1);
    }
}

#[test]
fn two_repositories_with_like_names_stay_two() {
    let tree = Folder::new();
    library(&tree, 1).release("v1.0.0");
    git(&tree, "clone --bare lib lib.git");
    package(&tree.folder("web"), needs_lib("../lib.git"));
    let app = app_with(&tree, json!({"lib": {"git": "../lib"}, "web": {"path": "../web"}}));
    app.run("coal install").ends(1, &["no one version of lib", "from ../lib.git"]);

    // Coal 0.1.0 took them for one, and the lock that it wrote holds.
    let commit = git(&tree.folder("lib"), "rev-parse HEAD");
    let entry = json!({"version": "1.0.0", "source": "../lib", "commit": commit});
    let lock = json!({"packages": {"lib": entry}}).to_string();
    check_installs(app.write("coal.lock.json", &lock), 1);
    assert_eq!(app.read("coal.lock.json"), lock);
}

#[test]
fn another_spelling_keeps_the_lock_and_is_the_one_that_is_fetched() {
    let tree = Folder::new();
    library(&tree, 1).release("v1.0.0");
    serve(&tree, &["https://example.invalid/"]);
    let app = app_with(&tree, needs_lib("https://example.invalid/lib"));
    check_installs(&app, 1);
    let lock = app.read("coal.lock.json");
    library(&tree, 2).release("v2.0.0");
    for server in ["git@Example.invalid:", "ssh://git@example.invalid:22/"] {
        serve(&tree, &[server]);
        remove(&app, ".coal");
        check_installs(&app_with(&tree, needs_lib(&format!("{server}lib"))), 1);
        assert_eq!(app.read("coal.lock.json"), lock);
    }
}

#[test]
fn a_relative_url_starts_at_its_manifest_or_else_at_the_root() {
    let tree = Folder::new();
    library(&tree, 1).release("v1.0.0");
    // A folder that is no repository does not count.
    library(&tree.folder("libs"), 2);
    package(&tree.folder("libs/web"), needs_lib("../lib"));
    let app = app_with(&tree, json!({"web": {"path": "../libs/web"}}));
    check_installs(&app, 1);

    tree.folder("libs/lib").release("v1.0.0");
    remove(&app, ".coal");
    check_installs(&app, 1);
    assert_eq!(locked_source(&app), "../lib");

    app.run("coal install --update").succeeds();
    assert_eq!(locked_source(&app), "../libs/lib");
    remove(&tree, "libs/lib");
    check_installs(&app, 2);

    remove(&tree, "lib");
    app.run("coal install --update").ends(1, &["could not fetch ../libs/lib"]);
}

#[test]
fn one_relative_url_in_two_manifests_may_be_two_sources() {
    let tree = Folder::new();
    library(&tree, 1).release("v1.0.0");
    library(&tree.folder("libs"), 2).release("v1.0.0");
    package(&tree.folder("libs/web"), needs_lib("../lib"));
    let app = app_with(&tree, json!({"lib": {"git": "../lib"}, "web": {"path": "../libs/web"}}));
    app.run("coal install").ends(1, &["app requires lib * from ../lib", "from ../libs/lib"]);
}

#[test]
fn a_relative_url_in_a_download_starts_at_its_repository() {
    let tree = Folder::new();
    library(&tree, 1).release("v1.0.0");
    library(&tree.folder("ada"), 2).release("v1.0.0");
    let web = tree.folder("ada/web");
    package(&web.folder("part"), needs_lib("../../lib"));
    package(&web, json!({"lib": {"git": "../lib"}, "part": {"path": "part"}})).release("v1.0.0");
    serve(&tree, &["https://example.invalid/", "git@example.invalid:"]);
    for (url, source) in [
        ("../ada/web/.git", "../ada/lib"),
        (&*web.url(), tree.path.join("ada/lib").to_str().unwrap()),
        ("https://example.invalid/ada/web/", "https://example.invalid/ada/lib"),
        ("git@example.invalid:ada/web", "git@example.invalid:ada/lib"),
    ] {
        let app = app_with(&tree, json!({"web": {"git": url}}));
        app.run("coal install --update").succeeds();
        app.run("coal run").prints("2\n");
        assert_eq!(locked_source(&app), source);
    }

    remove(&tree, "ada/lib");
    package(&web, needs_lib("../lib")).release("v1.0.1");
    let app = tree.folder("app");
    app.run("coal install --update").succeeds();
    app.run("coal run").prints("1\n");
}

#[test]
fn the_files_of_a_download_are_no_repository() {
    let tree = Folder::new();
    library(&tree, 1).release("v1.0.0");
    git(&tree, "clone --bare lib lib/inner");
    tree.folder("lib").release("v1.0.1");
    let app = app_with(&tree, needs_lib("../lib"));
    check_installs(&app, 1);
    let inner = json!({"inner": {"git": copy_path(&app) + "/inner"}});
    package(&tree.folder("web"), inner).release("v1.0.0");
    app.run("coal add ../web").ends(1, &["among the downloaded packages"]);
}
