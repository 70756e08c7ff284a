//! Finds a password in `~/.pgpass`, whose lines read `HOST:PORT:DATABASE:USER:PASSWORD`.

use super::settings::Settings;
use std::{env, fs, os::unix::fs::PermissionsExt, path::PathBuf};

pub(super) fn password(settings: &Settings) -> Option<String> {
    let host = if settings.host.starts_with('/') {
        "localhost"
    } else {
        &settings.host
    };
    let wanted = [
        host,
        &settings.port.to_string(),
        settings.database(),
        &settings.user,
    ];
    let named = settings.get("passfile").map(PathBuf::from);
    let mut files = named
        .into_iter()
        .chain(env::home_dir().map(|home| home.join(".pgpass")));
    files.find_map(|path| {
        if path.metadata().ok()?.permissions().mode() & 0o077 != 0 {
            tracing::warn!(file = %path.display(), "others can read the password file, so it is ignored: give it mode 0600");
            return None;
        }
        find(&String::from_utf8_lossy(&fs::read(&path).ok()?), wanted)
    })
}

fn find(text: &str, wanted: [&str; 4]) -> Option<String> {
    let lines = text.lines().zip(1..);
    let mut entries = lines.filter(|(line, _)| !line.trim().is_empty() && !line.starts_with('#'));
    entries.find_map(|(line, number): (_, u32)| {
        let Ok([keys @ .., password]) = <[String; 5]>::try_from(fields(line)) else {
            // Only its number: the line may be nothing but a password.
            tracing::warn!(
                line = number,
                "a line of the password file has fewer than five fields"
            );
            return None;
        };
        let matches = keys
            .iter()
            .zip(wanted)
            .all(|(key, wanted)| key == "*" || key == wanted);
        matches.then_some(password)
    })
}

fn fields(line: &str) -> Vec<String> {
    let (mut fields, mut field, mut letters) = (Vec::new(), String::new(), line.chars());
    while let Some(letter) = letters.next() {
        match letter {
            '\\' => field.extend(letters.next()),
            ':' if fields.len() < 4 => fields.push(std::mem::take(&mut field)),
            _ => field.push(letter),
        }
    }
    fields.push(field);
    fields
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_first_matching_line_counts_and_malformed_ones_are_passed_over() {
        let text = "# db:*:*:*:no\ndb:5432:oops\ndb:*:*:bob:his\n*:5432:runs:ann:a\\:b\\\\\r\n*:*:*:*:any\n";
        let find = |user| super::find(text, ["db", "5432", "runs", user]);
        assert_eq!(find("ann").as_deref(), Some(r"a:b\"));
        assert_eq!(find("eve").as_deref(), Some("any"));
    }
}
