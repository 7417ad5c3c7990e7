//! How large an index this machine can hold.

use std::fs::read_to_string;

/// The limit where the system does not tell.
const ASSUMED: u64 = 16 << 30;

/// The bytes that are free to use. Linux grants more than it has and kills the process later, so a
/// successful allocation proves nothing.
pub fn available_memory() -> u64 {
    let machine = read_to_string("/proc/meminfo").ok().and_then(|text| mem_available(&text));
    let container = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"]
        .into_iter()
        .filter_map(|path| read_to_string(path).ok()?.trim().parse().ok());
    container.fold(machine.unwrap_or(ASSUMED), u64::min)
}

fn mem_available(meminfo: &str) -> Option<u64> {
    let line = meminfo.lines().find_map(|line| line.strip_prefix("MemAvailable:"))?;
    line.strip_suffix("kB")?.trim().parse::<u64>().ok()?.checked_mul(1024)
}

#[test]
fn meminfo_counts_kibibytes() {
    assert_eq!(mem_available("MemFree: 1 kB\nMemAvailable:    2048 kB\n"), Some(2 << 20));
    assert_eq!(mem_available("MemFree: 1 kB\n"), None);
}
