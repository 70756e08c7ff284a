use assert_cmd::cargo::cargo_bin_cmd;

#[test]
fn every_shell_gets_a_script_that_knows_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        let run = cargo_bin_cmd!("mpscl-client")
            .args(["completions", shell])
            .assert()
            .success();
        let script = String::from_utf8_lossy(&run.get_output().stdout);
        assert!(script.contains("submit"), "{shell}: {script}");
    }
}
