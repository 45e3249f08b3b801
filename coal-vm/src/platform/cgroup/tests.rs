//! Systems of several kinds, as trees of plain files.

use std::fs;

use super::least_limit;

const UNIFIED: &str = "35 24 0:30 / /sys/fs/cgroup rw shared:9 - cgroup2 cgroup2 rw,nsdelegate\n";

/// The limit on a system with these files. An empty one is left out.
fn limit(groups: &str, mounts: &str, files: &[(&str, &str)]) -> Option<u64> {
    let root = tempfile::tempdir().unwrap();
    let listings = [("proc/self/cgroup", groups), ("proc/self/mountinfo", mounts)];
    for (name, text) in listings.iter().chain(files).filter(|(_, text)| !text.is_empty()) {
        let path = root.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    least_limit(root.path())
}

#[test]
fn the_least_limit_of_all_ancestors_holds() {
    for ([top, slice, service], least) in [
        (["", "max\n", "300\n"], Some(300)),
        (["", "200\n", "300\n"], Some(200)),
        (["100\n", "", "max\n"], Some(100)),
        (["", "max\n", "nonsense"], None),
    ] {
        let files = [
            ("sys/fs/cgroup/memory.max", top),
            ("sys/fs/cgroup/a.slice/memory.max", slice),
            ("sys/fs/cgroup/a.slice/b:c.service/memory.max", service),
            ("sys/fs/cgroup/a.slice/b:c.service/child/memory.max", "1\n"),
            ("sys/fs/cgroup/a.slice/sibling/memory.max", "2\n"),
            ("sys/fs/memory.max", "3\n"),
        ];
        assert_eq!(limit("0::/a.slice/b:c.service\n", UNIFIED, &files), least);
    }
}

#[test]
fn version_one_has_a_tree_for_memory_wherever_that_is_mounted() {
    let groups = "5:cpu:/other\n4:blkio,memory:/a/b\n0::/other\n";
    let mounts = "37 36 0:33 / /cpu rw - cgroup cgroup rw,cpu\n\
        40 36 0:36 / /my\\040groups rw - cgroup cgroup rw,blkio,memory\n\
        46 36 0:42 / /unified rw - cgroup2 cgroup2 rw\n";
    let files = [
        ("my groups/a/b/memory.limit_in_bytes", "9223372036854771712\n"),
        ("my groups/a/memory.limit_in_bytes", "500\n"),
        ("my groups/other/memory.limit_in_bytes", "1\n"),
        ("cpu/a/b/memory.limit_in_bytes", "2\n"),
    ];
    assert_eq!(limit(groups, mounts, &files), Some(500));
}

#[test]
fn a_container_sees_only_its_part_of_the_tree() {
    let mounts = "40 36 0:36 /docker/1f /m ro - cgroup cgroup rw,memory\n";
    let files = [
        ("m/memory.limit_in_bytes", "700\n"),
        ("m/memory.stat", "cache 0\nhierarchical_memory_limit 600\n"),
        ("m/job/memory.limit_in_bytes", "400\n"),
    ];
    assert_eq!(limit("4:memory:/docker/1f\n", mounts, &files), Some(600));
    assert_eq!(limit("4:memory:/docker/1f/job\n", mounts, &files), Some(400));
    assert_eq!(limit("4:memory:/docker/1f0\n", mounts, &files), None);
}

#[test]
fn a_namespace_names_groups_from_its_own() {
    let files = [("sys/fs/cgroup/memory.max", "800\n"), ("sys/fs/cgroup/job/memory.max", "50\n")];
    assert_eq!(limit("0::/\n", UNIFIED, &files), Some(800));
    assert_eq!(limit("0::/../job\n", UNIFIED, &files), None);
    let from_outside = "35 24 0:30 /.. /sys/fs/cgroup rw - cgroup2 cgroup2 rw\n";
    assert_eq!(limit("0::/job\n", from_outside, &files), Some(800));
    assert_eq!(limit("0::/../job\n", from_outside, &files), Some(50));
}

#[test]
fn without_proc_the_usual_places_are_tried() {
    assert_eq!(limit("", "", &[("sys/fs/cgroup/memory.max", "7\n")]), Some(7));
    assert_eq!(limit("", "", &[("sys/fs/cgroup/memory/memory.limit_in_bytes", "8\n")]), Some(8));
    assert_eq!(limit("", "", &[]), None);
}
