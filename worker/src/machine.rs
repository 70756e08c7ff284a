//! Where this worker runs, for the provenance of its results.

use mpscl_proto::wire::Machine;

pub(crate) fn describe() -> Machine {
    let system = rustix::system::uname();
    let processors = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let architecture = system.machine().to_string_lossy();
    Machine {
        host: system.nodename().to_string_lossy().into_owned(),
        cpu_model: field(&processors, "model name")
            .unwrap_or(&architecture)
            .to_owned(),
        version: env!("CARGO_PKG_VERSION").to_owned(),
    }
}

/// The value on the first `name: value` line of a file in `/proc`.
pub(crate) fn field<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    text.lines()
        .filter_map(|line| line.split_once(':'))
        .find(|(key, _)| key.trim() == name)
        .map(|(_, value)| value.trim())
}
