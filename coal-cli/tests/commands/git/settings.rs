//! The user's git settings and variables open private repositories, and change nothing else.

use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use super::{app, app_with, check_installs, copy_path, git, library, remove, write_script};
use crate::support::{Folder, Outcome};

#[test]
fn no_hook_filter_or_other_command_runs() {
    let tree = Folder::new();
    let library = library(&tree, 1);
    let trap = format!("touch {}/ran", tree.path.display());
    for hook in ["post-index-change", "post-checkout", "reference-transaction", "pre-auto-gc"] {
        write_script(&library, &format!("hooks/{hook}"), &trap);
    }
    write_script(&library, "tool", &trap);
    library.write(".gitattributes", "*.coal filter=one\n*.json filter=lfs\n").release("v1.0.0");
    let (app, place) = (app(&tree), library.path.display());
    for settings in [
        "[core]\nhooksPath = hooks".to_owned(),
        format!("[core]\nhooksPath = {place}/hooks"),
        format!("[init]\ntemplateDir = {place}"),
        "[core]\nfsmonitor = ./tool".to_owned(),
        "[filter \"one\"]\nsmudge = ./tool\nrequired".to_owned(),
        format!("[filter \"lfs\"]\nprocess = {place}/tool\nrequired"),
        "[uploadpack]\npackObjectsHook = ../tool".to_owned(),
    ] {
        tree.write(".gitconfig", &settings);
        check_installs(&app, 1);
        assert!(!tree.has("ran"), "{settings}");
        remove(&app, ".coal");
    }

    let rewriting = format!("\n[url \"{place}\"]\ninsteadOf = short:lib");
    tree.write(".gitconfig", tree.read(".gitconfig") + &rewriting);
    check_installs(&app_with(&tree, json!({"lib": {"git": "short:lib"}})), 1);
    assert!(!tree.has("ran"));
}

#[test]
fn files_are_installed_as_they_were_committed() {
    let tree = Folder::new();
    let library = library(&tree, 1);
    let files = [("id", "$Id$\n"), ("wide", "é\n"), ("a \"b\"\n\té", "\0\r\n"), ("empty", "")];
    for (name, content) in files {
        library.write(name, content);
    }
    write_script(&library, "tool", "");
    library.release("v0.1.0");
    let attributes = "* text eol=crlf ident export-ignore\nwide working-tree-encoding=UTF-16LE\n";
    let submodule = "[submodule \"sub\"]\npath = sub\nurl = ../absent\n";
    library.write(".gitattributes", attributes).write(".gitmodules", submodule);
    git(&library, "add .gitattributes .gitmodules");
    git(&library, &format!("update-index --add --cacheinfo 160000,{},sub", "1".repeat(40)));
    let commit = git(&library, &format!("commit-tree -m two {}", git(&library, "write-tree")));
    git(&library, &format!("tag v1.0.0 {commit}"));
    let settings = "[core]\nautocrlf\nsparseCheckout\n[submodule]\nrecurse\nactive = .\n";
    let app = app(tree.write(".gitconfig", settings));
    check_installs(&app, 1);

    let copy = app.folder(&copy_path(&app));
    for (name, content) in files {
        assert_eq!(copy.read(name), content);
    }
    let runs = |name| copy.path.join(name).metadata().unwrap().permissions().mode() & 0o100 != 0;
    assert!(runs("tool") && !runs("id") && copy.path.join("sub").is_dir());
}

#[test]
fn settings_for_the_users_own_clones_do_not_matter() {
    let tree = Folder::new();
    library(&tree.folder("deep"), 0).release("v0.1.0");
    let deep = library(&tree.folder("deep"), 1);
    deep.release("v1.0.0");
    git(&tree, &format!("clone --bare --depth 1 {} lib", deep.url()));
    let app = app(&tree);
    for settings in [
        "[safe]\nbareRepository = explicit",
        "[clone]\ndefaultRemoteName = upstream\nrejectShallow",
        "[remote \"origin\"]\nurl = ../absent\ntagOpt = --no-tags",
        "[color]\nui = always\n[tag]\nsort = -version:refname",
        "[protocol]\nversion = 0",
    ] {
        tree.write(".gitconfig", settings);
        check_installs(&app, 1);
        remove(&app, ".coal");
        remove(&app, "coal.lock.json");
    }
}

#[test]
fn variables_about_another_repository_do_not_matter() {
    let tree = Folder::new();
    library(&tree, 1).release("v1.0.0");
    let app = app(&tree);
    let listed = git(&tree, "rev-parse --local-env-vars");
    let listed = listed.lines().filter(|name| !name.starts_with("GIT_CONFIG_"));
    let elsewhere = tree.path.join("elsewhere");
    for name in listed.chain(["GIT_NAMESPACE", "GIT_QUARANTINE_PATH", "GIT_ATTR_SOURCE"]) {
        app.run_with_variable("coal install", name, &elsewhere).ends(0, &["Installed lib 1.0.0"]);
        assert!(!elsewhere.exists(), "{name}");
        remove(&app, ".coal");
        remove(&app, "coal.lock.json");
    }
    app.run_with_variable("coal install", "GIT_DEFAULT_HASH", "sha256").succeeds();
}

#[test]
fn a_private_repository_is_reached_by_the_users_settings() {
    let tree = Folder::new();
    library(&tree, 1).release("v1.0.0");
    let app = app_with(&tree, json!({"lib": {"git": "git@example.invalid:lib"}}));
    let key = format!("url.{}/.insteadOf", tree.url());
    let parameters = format!("'{key}=git@example.invalid:'");
    // The script stands for ssh, whose second argument is the command for the server.
    write_script(&app, "ssh", "cd .. && eval \"git ${2#git-}\"");
    tree.write(".gitconfig", "[core]\nsshCommand = ./ssh\n[ssh]\nvariant = simple\n");
    let counted = [
        ("GIT_CONFIG_COUNT", "1"),
        ("GIT_CONFIG_KEY_0", &*key),
        ("GIT_CONFIG_VALUE_0", "git@example.invalid:"),
    ];
    for variables in
        [&counted[..], &[("GIT_CONFIG_PARAMETERS", &*parameters)], &[("GIT_ALLOW_PROTOCOL", "ssh")]]
    {
        // Whatever goes wrong, the real ssh does not run.
        let mut install = app.command("coal install");
        install.env_remove("GIT_SSH_COMMAND").env("GIT_SSH", "false");
        Outcome::of(install.envs(variables.iter().copied())).succeeds();
        app.run("coal run").prints("1\n");
        remove(&app, ".coal");
    }
}

#[test]
fn a_package_cannot_choose_a_remote_helper() {
    let tree = Folder::new();
    let tools = tree.folder("tools");
    write_script(&tools, "git-remote-tool", &format!("touch {}/ran", tree.path.display()));
    let path = format!("{}:{}", tools.path.display(), std::env::var("PATH").unwrap());
    let settings = "[protocol]\nallow = always\n[url \"ext::\"]\ninsteadOf = run:\n";
    let app = app_with(tree.write(".gitconfig", settings), json!({"web": {"git": "../web"}}));
    let install = |allowed: Option<&str>| {
        let mut command = app.command("coal install");
        command.env("PATH", &path).env_remove("GIT_ALLOW_PROTOCOL");
        Outcome::of(command.envs(allowed.map(|it| ("GIT_ALLOW_PROTOCOL", it))))
    };
    for (url, cause) in [
        ("tool://lib", "'tool' not allowed"),
        ("run:git-remote-tool", "'ext' not allowed"),
        ("ext::git-remote-tool", "remote helpers are not supported"),
    ] {
        tree.project("web", json!({"lib": {"git": url}})).release("v1.0.0");
        install(None).ends(1, &[cause]);
        install(Some("file:tool:ext")).ends(1, &[cause]);
        assert!(!tree.has("ran"), "{url}");
    }

    // The user may.
    app_with(&tree, json!({"lib": {"git": "tool://lib"}}));
    install(None).ends(1, &["could not fetch"]);
    assert!(tree.has("ran"));
}
