//! The memory limit of this process's control groups (cgroups), which containers and batch systems set on Linux.

use std::fs;
use std::path::Path;

/// The minimum of the limits of this process's cgroup and its ancestors, in bytes.
pub fn read_memory_limit() -> Option<u64> {
    read_limit_under(Path::new("/"))
}

fn read_limit_under(root: &Path) -> Option<u64> {
    let read_proc_file = |name: &str| fs::read_to_string(root.join("proc/self").join(name)).ok();
    let (groups, mounts) = (read_proc_file("cgroup")?, read_proc_file("mountinfo")?);
    mounts.lines().filter_map(|mount| read_mount_limit(root, mount, &groups)).min()
}

/// `mount` is a line of `mountinfo`, and `groups` has a line `NUMBER:CONTROLLERS:GROUP` for each hierarchy. See
/// proc(5).
fn read_mount_limit(root: &Path, mount: &str, groups: &str) -> Option<u64> {
    let has_controller = |list: &str, controller: &str| list.split(',').any(|listed| listed == controller);
    let (mount_fields, file_system) = mount.split_once(" - ")?;
    let (controller, file) = match file_system.split(' ').collect::<Vec<_>>()[..] {
        ["cgroup2", ..] => ("", "memory.max"),
        ["cgroup", _, options] if has_controller(options, "memory") => ("memory", "memory.limit_in_bytes"),
        _ => return None,
    };
    let [_, _, _, mounted_group, mount_point, ..] = mount_fields.split(' ').collect::<Vec<_>>()[..] else {
        return None;
    };
    let group = groups.lines().find_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        has_controller(controllers, controller).then_some(group)
    })?;
    // A container may see only its own part of the hierarchy.
    let relative_group = Path::new(group).strip_prefix(mounted_group).unwrap_or(Path::new(""));
    let mount_point = root.join(mount_point.trim_start_matches('/'));
    let read_group_limit =
        |group: &Path| fs::read_to_string(mount_point.join(group).join(file)).ok()?.trim().parse().ok();
    relative_group.ancestors().filter_map(read_group_limit).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_limit_from_files(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, content) in files {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, content).unwrap();
        }
        read_limit_under(root.path())
    }

    #[test]
    fn a_job_of_version_2_has_its_limit_above_its_task() {
        let mut files = vec![
            ("proc/self/cgroup", "0::/slurm/job_7/step_0/task_0\n"),
            ("proc/self/mountinfo", "30 24 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"),
            ("sys/fs/cgroup/slurm/job_7/step_0/task_0/memory.max", "max\n"),
            ("sys/fs/cgroup/slurm/job_8/memory.max", "1000\n"),
        ];
        assert_eq!(read_limit_from_files(&files), None);
        files.extend([("sys/fs/cgroup/slurm/job_7/memory.max", "4000\n"), ("sys/fs/cgroup/slurm/memory.max", "9000")]);
        assert_eq!(read_limit_from_files(&files), Some(4000));
    }

    #[test]
    fn version_1_is_found_on_the_host_and_in_a_container() {
        let groups = ("proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/slurm/job_7\n0::/\n");
        let on_host = [
            groups,
            ("proc/self/mountinfo", "40 36 0:36 / /cgroup/memory rw - cgroup cgroup rw,memory\n"),
            ("cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("cgroup/memory/other/memory.limit_in_bytes", "1000\n"),
            ("cgroup/memory/slurm/job_7/memory.limit_in_bytes", "4000\n"),
        ];
        let in_container = [
            groups,
            ("proc/self/mountinfo", "40 36 0:36 /slurm/job_7 /cgroup/memory ro - cgroup cgroup rw,memory\n"),
            ("cgroup/memory/memory.limit_in_bytes", "4000\n"),
        ];
        assert_eq!([read_limit_from_files(&on_host), read_limit_from_files(&in_container)], [Some(4000); 2]);
    }
}
