//! Which store a command goes to, and what it repeats of what the user typed.

use crate::support::{Signal, Site, assert_says};

#[test]
fn a_store_flag_beats_an_access_file_in_the_environment() {
    let site = Site::new();
    let _server = site.server();
    site.ask("submit quick.toml --name theirs --detach");
    site.ask("submit quick.toml --name mine --store mine.db");
    assert_eq!(site.ask("status last --store mine.db")[0]["name"], "mine");
    site.client("submit quick.toml --detach --store mine.db")
        .ends_with(2);
    site.client("delete last --force --store mine.db")
        .ends_with(0);
    assert!(site.ask("batches --store mine.db").is_empty());
    assert_eq!(site.status()["name"], "theirs");
}

#[test]
fn an_access_flag_beats_a_store_in_the_environment() {
    let site = Site::new();
    let _server = site.server();
    site.ask("submit quick.toml --detach");
    let mut command = site.command("client", "cancel 1 --access-file access.json");
    command
        .env_remove("MPSCL_ACCESS")
        .env("MPSCL_STORE", "other.db");
    site.spawn(&mut command).ends_with(0);
    assert_eq!(site.status()["state"], "cancelled");
}

#[test]
fn the_command_to_resume_repeats_a_flag_that_beat_the_environment() {
    let site = Site::on_store("other.db");
    let mut run =
        site.client("submit endless.toml --algorithm greedy,ip --workers 1 --store mpscl.db");
    run.await_lines(1);
    run.signal(Signal::INT);
    run.ends_with(1);
    assert_says(&run.stderr(), "mpscl-client resume 1 --store mpscl.db");
}

#[test]
fn a_password_is_not_printed_wherever_it_is_typed() {
    let site = Site::new();
    site.ask("submit quick.toml");
    for arguments in [
        "status --store postgres:/ann:s3cret@localhost/mpscl",
        "status last password=s3cret",
        "status --access-file postgres://ann:s3cret@localhost/mpscl",
        "status postgres://ann:s3cret@localhost/mpscl",
        "submit postgres://ann:s3cret@localhost/mpscl",
        "postgres://ann:s3cret@localhost/mpscl",
    ] {
        let mut client = site.client(arguments);
        let said = client.ends_with(2) + &client.stderr();
        assert!(said.contains("error") && !said.contains("s3cret"), "{said}");
    }
    // No server has its socket in this folder.
    let store = format!("host={} password=s3cret", site.path("empty").display());
    let mut client = site.spawn(site.command("client", "status --store").arg(store));
    client.ends_with(1);
    assert!(!client.stderr().contains("s3cret"), "{}", client.stderr());
}

#[test]
fn no_escape_character_of_a_users_reaches_the_terminal() {
    let site = Site::new();
    site.write("bad.toml", "repeats = \u{1b}[2J");
    site.write(
        "family.toml",
        "[grid]\npoints = 5\nsensors = 1\nv_min = 1\nv_max = 2\nweights = \"\\u001b[2J\"",
    );
    site.write(
        "road.json",
        r#"{"name": "ESC", "period": 1, "positions": [1], "velocities": [1]}"#
            .replace("ESC", "\\u001b[2J")
            .as_str(),
    );
    for (arguments, status) in [
        ("submit road.json --name ESC", 0),
        ("batches", 0),
        ("status ESC", 0),
        ("watch ESC", 0),
        ("cancel ESC", 0),
        ("status ESCx", 2),
        ("status --store ESC", 2),
        ("status --access-file ESC", 2),
        ("status --format ESC", 2),
        ("show last ESCx", 2),
        ("submit ESC", 2),
        ("submit bad.toml", 2),
        ("submit family.toml", 2),
        ("submit quick.toml --algorithm ESC", 2),
        ("delete ESC", 0),
    ] {
        let mut command = site.command("client", &arguments.replace("ESC", "\u{1b}[2J"));
        // Without a terminal, clap would strip escapes itself.
        let mut client = site.spawn(command.env("CLICOLOR_FORCE", "1"));
        let said = client.ends_with(status) + &client.stderr();
        assert!(
            !said.is_empty() && !said.contains("\u{1b}[2J"),
            "{arguments}: {said:?}"
        );
    }
}
