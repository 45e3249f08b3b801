//! Where a git URL leads, whichever way it is spelt. Nothing here runs git.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Component, Path, PathBuf};

use crate::project::GitUrl;

/// The schemes that git serves without another program, each with its default port.
const SCHEMES: [(&str, u16); 8] = [
    ("ssh", 22),
    ("git+ssh", 22),
    ("ssh+git", 22),
    ("git", 9418),
    ("http", 80),
    ("https", 443),
    ("ftp", 21),
    ("ftps", 990),
];

/// How many symbolic links one path may pass, as on Linux. More are taken for a circle.
const MOST_LINKS: u32 = 40;

#[derive(Debug, PartialEq)]
pub(super) enum Address {
    /// An absolute path without links.
    Local(PathBuf),
    /// Scheme and user are left out: one repository is commonly served by both HTTPS and SSH.
    Remote { host: String, port: Option<u16>, path: Vec<Vec<u8>> },
}

impl Address {
    /// Reads a URL as git does when it runs in `root`.
    pub(super) fn of(url: &GitUrl, root: &Path) -> Address {
        match Spelling::of(url) {
            Spelling::Path(path) => Address::Local(locate(&root.join(path))),
            Spelling::Remote { scheme, authority, path } => remote(scheme, authority, path),
        }
    }

    pub(super) fn is_on_disk(&self) -> bool {
        matches!(self, Address::Local(path) if is_repository(path))
    }

    /// Whether these are two folders whose names differ by a final `.git`.
    pub(super) fn is_twin_of(&self, other: &Address) -> bool {
        let (Address::Local(one), Address::Local(other)) = (self, other) else { return false };
        one.with_added_extension("git") == *other || other.with_added_extension("git") == *one
    }
}

/// Whether two URLs lead to one repository. The folders `json` and `json.git` do, unless the disk
/// shows them to be two.
pub(super) fn same_repository(first: &GitUrl, second: &GitUrl, root: &Path) -> bool {
    let (first, second) = (Address::of(first, root), Address::of(second, root));
    first == second || (first.is_twin_of(&second) && !(first.is_on_disk() && second.is_on_disk()))
}

/// The remote helper that a URL's scheme names, if git does not know that scheme itself.
pub(super) fn helper(url: &GitUrl) -> Option<&str> {
    let Spelling::Remote { scheme, .. } = Spelling::of(url) else { return None };
    scheme.filter(|scheme| SCHEMES.iter().all(|(known, _)| known != scheme))
}

/// The parts of a URL, as they are written.
pub(super) enum Spelling<'a> {
    /// A plain path, or that of a `file://` URL.
    Path(PathBuf),
    /// `scheme://authority/path`, or `authority:path` as for scp. The path is the end of the URL.
    Remote { scheme: Option<&'a str>, authority: &'a str, path: &'a str },
}

impl Spelling<'_> {
    pub(super) fn of(url: &GitUrl) -> Spelling<'_> {
        let is_scheme = |text: &str| {
            text.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '+' | '-' | '.'))
        };
        if let Some((scheme, rest)) = url.split_once("://").filter(|(it, _)| is_scheme(it)) {
            let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
            return match scheme {
                "file" => Spelling::Path(OsString::from_vec(percent_decoded(path)).into()),
                _ => Spelling::Remote { scheme: Some(scheme), authority, path },
            };
        }
        // The scp form has a colon before any slash. Those in `[::1]` belong to the host.
        let head = url.split('/').next().unwrap_or_default();
        match head.find("]:").map(|bracket| bracket + 1).or_else(|| head.find(':')) {
            Some(colon) => {
                Spelling::Remote { scheme: None, authority: &url[..colon], path: &url[colon + 1..] }
            }
            None => Spelling::Path(PathBuf::from(&**url)),
        }
    }
}

fn remote(scheme: Option<&str>, authority: &str, path: &str) -> Address {
    let (host, after_colon) = split_host(authority);
    let port = after_colon.parse().ok();
    // People also write `ssh://host:ada/json`, where what follows the colon is no port.
    let path = if port.is_some() { path.to_owned() } else { format!("{after_colon}/{path}") };
    let path = if scheme.is_some() { percent_decoded(&path) } else { path.into_bytes() };
    let usual = SCHEMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(scheme.unwrap_or("ssh")));

    let mut names: Vec<&[u8]> = Vec::new();
    for name in path.split(|&byte| byte == b'/') {
        match name {
            b"" | b"." | b".git" => {}
            // `host:json` already starts in the user's home.
            b"~" if names.is_empty() => {}
            b".." if names.last().is_some_and(|last| *last != b"..") => drop(names.pop()),
            name => names.push(name),
        }
    }
    if let Some(last) = names.last_mut() {
        *last = last.strip_suffix(b".git").unwrap_or(last);
    }
    Address::Remote {
        host: host.trim_end_matches('.').to_lowercase(),
        port: port.filter(|port| usual.is_none_or(|(_, usual)| port != usual)),
        path: names.into_iter().map(<[u8]>::to_vec).collect(),
    }
}

/// The host in `user@host:port`, and what follows its colon. Brackets go around an IPv6 address,
/// and in the scp form around a host with a port.
fn split_host(authority: &str) -> (&str, &str) {
    let host = authority.rsplit('@').next().unwrap_or(authority).trim_start_matches('[');
    match host.split_once(']') {
        Some((ipv6, rest)) if ipv6.matches(':').count() > 1 => (ipv6, rest.trim_start_matches(':')),
        _ => {
            let (host, rest) = host.split_once(':').unwrap_or((host, ""));
            (host.trim_end_matches(']'), rest.trim_end_matches(']'))
        }
    }
}

fn percent_decoded(text: &str) -> Vec<u8> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16).map(|digit| digit as u8);
    let (mut decoded, mut rest) = (Vec::new(), text.as_bytes());
    while let [first, tail @ ..] = rest {
        if let [b'%', high, low, tail @ ..] = rest
            && let (Some(high), Some(low)) = (digit(high), digit(low))
        {
            decoded.push(high * 16 + low);
            rest = tail;
        } else {
            decoded.push(*first);
            rest = tail;
        }
    }
    decoded
}

/// The repository that git finds at a path, trying the same endings. Its `.git` is left off.
fn locate(path: &Path) -> PathBuf {
    let mut tried = ["", "git", "bundle"].into_iter().map(|it| path.with_added_extension(it));
    let mut found = without_links(&tried.find(|it| is_repository(it)).unwrap_or(path.to_owned()));
    if found.ends_with(".git") {
        found.pop();
    }
    found
}

/// Whether this is a repository with a working tree, a bare one, or a file, as a bundle is.
fn is_repository(path: &Path) -> bool {
    path.join(".git").exists()
        || (path.join("HEAD").exists() && path.join("objects").is_dir())
        || path.is_file()
}

/// Like `canonicalize`, for an absolute path that need not exist. An installed package serves even
/// when its repository is gone, and the spellings of that must then still agree.
pub(super) fn without_links(path: &Path) -> PathBuf {
    fn walk(reached: &mut PathBuf, path: &Path, links: &mut u32) {
        for component in path.components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir => drop(reached.pop()),
                _ => reached.push(component),
            }
            if *links < MOST_LINKS
                && let Ok(target) = reached.read_link()
            {
                *links += 1;
                reached.pop();
                walk(reached, &target, links);
            }
        }
    }
    let mut reached = PathBuf::new();
    walk(&mut reached, path, &mut 0);
    reached
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_agree_only_where_they_lead_to_one_repository() {
        let repositories: [&[&str]; 9] = [
            &[
                "https://example.com/ada/json",
                "https://ada:p%40ss@Example.COM:443/ada/json.git/",
                "http://example.com.:80/ada//%6Ason/.git",
                "git://example.com:9418/ada/text/../json",
                "git@example.com:ada/json.git",
                "EXAMPLE.com:/ada/json",
                "git@example.com:~/ada/json",
                "[git@example.com:22]:ada/json",
                "ssh://git@example.com:22/ada/json.git",
                "ssh://git@example.com:ada/json.git",
                "git+ssh://example.com:/~/ada/json",
            ],
            &["ssh://example.com:2222/ada/json", "git@[example.com:2222]:ada/json"],
            &["example.com:2222/ada/json", "https://example.com/2222/ada/json"],
            &["https://example.com:22/ada/json"],
            &["https://example.com/Ada/json"],
            &["https://example.org/x@example.com/ada/json"],
            &["ssh://git@[2001:db8::A]:22/json", "git@[2001:db8::a]:json"],
            &["example.com/ada/json", "/absent/app/example.com/ada/json.git"],
            &[
                "../a b",
                "./../x/../a b/.git/",
                "file:///absent/a%20b.git",
                "file://localhost/absent/a b",
            ],
        ];
        let numbered = repositories.iter().enumerate();
        let urls = numbered.flat_map(|(number, urls)| urls.iter().map(move |url| (number, url)));
        let urls: Vec<(_, GitUrl)> = urls.map(|(it, url)| (it, url.parse().unwrap())).collect();
        for (number, url) in &urls {
            for (other_number, other) in &urls {
                let same = same_repository(url, other, Path::new("/absent/app"));
                assert_eq!(same, number == other_number, "{url} and {other}");
            }
        }
    }
}
