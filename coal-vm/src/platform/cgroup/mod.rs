//! The memory limit of the process's control group, which containers and systemd's `MemoryMax` set.
//!
//! Groups form a tree, and the limit of every ancestor holds too. Two files tell where it is:
//!
//! ```text
//! /proc/self/cgroup       0::/system.slice/app.service
//! /proc/self/mountinfo    35 24 0:30 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw
//! ```
//!
//! The first names the process's group. The second says that the group `/` is shown at
//! `/sys/fs/cgroup`. So the limit is the least `memory.max` in that folder, in its `system.slice`,
//! and in `system.slice/app.service`. In a container, the group that is shown is often a lower one.

#[cfg(test)]
mod tests;

use std::fs;
use std::path::{Component, Path, PathBuf};
use std::sync::OnceLock;

/// Where the groups are taken to be if the system does not say.
const USUAL_MOUNTS: &str = "\
0 0 0:0 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw
0 0 0:0 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory";

/// Linux has two versions of control groups, and a machine may use both at once.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Version {
    /// A tree for each resource. Only that for memory matters here.
    One,
    /// One tree for all resources.
    Two,
}

/// A place in the file system that shows a group and those below it.
struct Mount {
    version: Version,
    group: PathBuf,
    folder: PathBuf,
}

/// The least limit of the process's group and its ancestors. The first call reads several files.
pub(crate) fn container_memory() -> Option<u64> {
    static BYTES: OnceLock<Option<u64>> = OnceLock::new();
    *BYTES.get_or_init(|| least_limit(Path::new("/")))
}

/// As [`container_memory`], on the system whose files are below `root`.
fn least_limit(root: &Path) -> Option<u64> {
    let groups = read(&root.join("proc/self/cgroup")).unwrap_or_default();
    let mounts = read(&root.join("proc/self/mountinfo")).unwrap_or_else(|| USUAL_MOUNTS.to_owned());
    let limits = mounts.lines().filter_map(Mount::parse).filter_map(|mount| {
        let own = mount.way_to(own_group(&groups, mount.version).unwrap_or(&mount.group))?;
        let top = root.join(mount.folder.strip_prefix("/").ok()?);
        let visible = own.ancestors().filter_map(|way| limit_of(&top.join(way), mount.version));
        let is_inner = mount.version == Version::One && mount.group != Path::new("/");
        visible.chain(is_inner.then(|| inherited_limit(&top)).flatten()).min()
    });
    limits.min()
}

/// Finds the process's group among lines such as `4:memory:/user.slice` and `0::/user.slice`.
fn own_group(groups: &str, version: Version) -> Option<&Path> {
    groups.lines().find_map(|line| {
        let (resources, group) = line.split_once(':')?.1.split_once(':')?;
        let is_wanted = match version {
            Version::One => lists_memory(resources),
            Version::Two => resources.is_empty(),
        };
        is_wanted.then(|| Path::new(group))
    })
}

/// A group without a limit has no such file, or has `max` in it.
fn limit_of(folder: &Path, version: Version) -> Option<u64> {
    let file = match version {
        Version::One => "memory.limit_in_bytes",
        Version::Two => "memory.max",
    };
    read(&folder.join(file))?.trim().parse().ok()
}

/// Version 1 also tells the least limit of the ancestors that a container cannot see.
fn inherited_limit(folder: &Path) -> Option<u64> {
    let figures = read(&folder.join("memory.stat"))?;
    figures.lines().find_map(|line| line.strip_prefix("hierarchical_memory_limit ")?.parse().ok())
}

impl Mount {
    /// Reads a line of `mountinfo`, if it is about groups that can limit memory.
    fn parse(line: &str) -> Option<Self> {
        let (place, file_system) = line.split_once(" - ")?;
        let version = match file_system.split_once(' ')? {
            ("cgroup2", _) => Version::Two,
            ("cgroup", rest) if lists_memory(rest.rsplit(' ').next()?) => Version::One,
            _ => return None,
        };
        let mut paths = place.split(' ').skip(3).map(unescaped);
        Some(Self { version, group: paths.next()?, folder: paths.next()? })
    }

    /// The path from the mount's folder down to a group, or as much of it as is known. There is
    /// none if the mount shows some other part of the tree.
    ///
    /// In a namespace, names start from the namespace's own group. So a mount from outside shows a
    /// group such as `/../..`, which is an ancestor, but the names in between are hidden.
    fn way_to<'a>(&self, group: &'a Path) -> Option<&'a Path> {
        let is_up = |part| part == Component::ParentDir;
        match group.strip_prefix(&self.group) {
            Ok(way) => (!way.components().any(is_up)).then_some(way),
            Err(_) => self.group.components().skip(1).all(is_up).then_some(Path::new("")),
        }
    }
}

fn lists_memory(list: &str) -> bool {
    list.split(',').any(|item| item == "memory")
}

/// `mountinfo` writes four characters in octal. The backslash is last, so that it starts no other.
fn unescaped(path: &str) -> PathBuf {
    let escapes = [("\\040", " "), ("\\011", "\t"), ("\\012", "\n"), ("\\134", "\\")];
    escapes.iter().fold(path.to_owned(), |path, (code, plain)| path.replace(code, plain)).into()
}

/// The name of some other mount may be no UTF-8, which must not hide the rest.
fn read(path: &Path) -> Option<String> {
    Some(String::from_utf8_lossy(&fs::read(path).ok()?).into_owned())
}
