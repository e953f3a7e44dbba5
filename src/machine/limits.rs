//! The limits that the system sets on this process's memory.
//!
//! They are read so that the library starts no more threads, and keeps no larger a cache, than there is room for.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// What the control group allows. It refuses no allocation, but kills a process that touches more. It is read once.
pub(crate) fn of_container() -> Option<u64> {
    static LIMIT: OnceLock<Option<u64>> = OnceLock::new();
    // The rest is for the program, and for the pages of the files on their way.
    *LIMIT.get_or_init(|| memory_limit_under(Path::new("/")).map(|limit| limit - limit / 8))
}

/// What `ulimit -v` and `ulimit -d` leave to be mapped at this moment.
#[cfg(target_os = "linux")]
pub(crate) fn address_space_left() -> Option<u64> {
    let left = |(resource, heading): (_, &str)| {
        let mut limit = libc::rlimit64 { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the call only fills in `limit`.
        if unsafe { libc::getrlimit64(resource, &mut limit) } != 0 || limit.rlim_cur == u64::MAX {
            return None;
        }
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let kib = status.split_once(heading).and_then(|(_, rest)| rest.split_whitespace().next()?.parse().ok());
        Some(limit.rlim_cur.saturating_sub(1024 * kib.unwrap_or(0u64)))
    };
    [(libc::RLIMIT_AS, "VmSize:"), (libc::RLIMIT_DATA, "VmData:")].into_iter().filter_map(left).min()
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn address_space_left() -> Option<u64> {
    None
}

/// The lowest limit on this process's group and those above it.
fn memory_limit_under(root: &Path) -> Option<u64> {
    let read = |path: &str| fs::read(root.join(path)).map(|bytes| String::from_utf8_lossy(&bytes).into_owned()).ok();
    let (groups, mounts) = (read("proc/self/cgroup")?, read("proc/self/mountinfo")?);
    let folders = mounts.lines().flat_map(|mount| folders(root, mount, &groups).unwrap_or_default());
    let files =
        folders.flat_map(|folder| ["memory.max", "memory.high", "memory.limit_in_bytes"].map(|f| folder.join(f)));
    files.filter_map(|file| fs::read_to_string(file).ok()?.trim().parse().ok()).min()
}

/// The folders of this process's group and those above it, if `mount` shows groups that limit memory.
fn folders(root: &Path, mount: &str, groups: &str) -> Option<Vec<PathBuf>> {
    let has = |list: &str, name: &str| list.split(',').any(|item| item == name);
    let (places, file_system) = mount.split_once(" - ")?;
    let controller = match file_system.split(' ').collect::<Vec<_>>()[..] {
        ["cgroup2", ..] => "",
        ["cgroup", _, options] if has(options, "memory") => "memory",
        _ => return None,
    };
    let mut groups = groups.lines().filter_map(|line| line.split_once(':')?.1.split_once(':'));
    let (_, group) = groups.find(|(controllers, _)| has(controllers, controller))?;
    let [_, _, _, top_group, mount_point, ..] = places.split(' ').collect::<Vec<_>>()[..] else { return None };
    // A container may see only its own group, at the top.
    let below_top = Path::new(group).strip_prefix(top_group).unwrap_or(Path::new(""));
    let top = root.join(mount_point.trim_start_matches('/'));
    Some(below_top.ancestors().map(|folder| top.join(folder)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNIFIED: &str = "1 0 8:1 / / rw - ext4 /dev/sda rw\n9 1 0:3 / /groups rw shared:4 - cgroup2 cgroup2 rw\n";

    fn limit(groups: &str, mounts: &str, files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, contents) in [("proc/self/cgroup", groups), ("proc/self/mountinfo", mounts)].iter().chain(files) {
            fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
            fs::write(root.path().join(name), contents).unwrap();
        }
        memory_limit_under(root.path())
    }

    #[test]
    fn the_lowest_limit_on_the_way_up_counts() {
        let files =
            [("groups/a/b/memory.max", "max\n"), ("groups/a/memory.max", "500\n"), ("groups/c/memory.max", "7")];
        assert_eq!(limit("0::/a/b\n", UNIFIED, &files), Some(500));
        assert_eq!(limit("0::/a/b\n", UNIFIED, &[files[1], ("groups/a/b/memory.high", "300\n")]), Some(300));
        assert_eq!(limit("0::/\n", UNIFIED, &[("groups/memory.max", "200\n")]), Some(200));
    }

    #[test]
    fn version_1_is_read_inside_a_container_and_outside() {
        let groups = "5:cpu:/other\n4:blkio,memory:/docker/1f\n0::/\n";
        let mount = |top| format!("7 1 0:3 {top} /groups/memory rw - cgroup cgroup rw,blkio,memory\n");
        assert_eq!(limit(groups, &mount("/docker/1f"), &[("groups/memory/memory.limit_in_bytes", "400\n")]), Some(400));
        assert_eq!(limit(groups, &mount("/"), &[("groups/memory/docker/1f/memory.limit_in_bytes", "90\n")]), Some(90));
    }

    #[test]
    fn what_is_missing_or_makes_no_sense_is_no_limit() {
        assert_eq!(limit("0::/a\n", UNIFIED, &[("groups/a/memory.max", "max\n")]), None);
        assert_eq!(limit("nonsense", UNIFIED, &[("groups/memory.max", "1\n")]), None);
        assert_eq!(limit("0::/a\n", " - cgroup2", &[]), None);
    }
}
