//! The program `mpscl-server`, run once and left to end.
//!
//! Cargo builds a package's program for `cargo test` only if the package has a test such as this,
//! so the end-to-end tests depend on this file too.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::{Value, json};
use tempfile::TempDir;

fn write_access_only(folder: &Path, address: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_mpscl-server"))
        .current_dir(folder)
        .env_clear()
        .args(["--write-access-only", "--access-file", "access.json"])
        .args(["--advertise", address])
        .output()
        .unwrap()
}

#[test]
fn the_access_file_and_its_key_are_written_for_their_owner_alone_and_no_store_is_made() {
    let folder = TempDir::new().unwrap();
    let output = write_access_only(folder.path(), "coordinator:7441");
    assert!(output.status.success(), "{output:?}");

    let access = fs::read(folder.path().join("access.json")).unwrap();
    let access: Value = serde_json::from_slice(&access).unwrap();
    assert_eq!(access["addresses"], json!(["coordinator:7441"]));
    for name in ["access.json", "access.json.key"] {
        let permissions = folder.path().join(name).metadata().unwrap().permissions();
        assert_eq!(permissions.mode() & 0o777, 0o600, "{name}");
    }
    assert!(!folder.path().join("mpscl.db").exists());
}

#[test]
fn an_address_with_no_port_is_bad_usage_and_writes_nothing() {
    let folder = TempDir::new().unwrap();
    let output = write_access_only(folder.path(), "coordinator");
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("expected a host and a port"));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}
