//! Where a PostgreSQL server is and how to log in: a URL or a keyword string, over libpq's environment variables.
//!
//! No error quotes the text, because any part of a mistyped one may be the password.

use crate::error::{Error, Result, refuse};
use percent_encoding::percent_decode_str;
use std::{collections::HashMap, fmt, net::IpAddr, path::Path};

/// Each keyword that is understood, and the variable that stands in for it.
const KEYWORDS: [(&str, &str); 13] = [
    ("sslmode", "PGSSLMODE"),
    ("sslrootcert", "PGSSLROOTCERT"),
    ("sslcert", "PGSSLCERT"),
    ("sslkey", "PGSSLKEY"),
    ("host", "PGHOST"),
    ("hostaddr", "PGHOSTADDR"),
    ("port", "PGPORT"),
    ("dbname", "PGDATABASE"),
    ("user", "PGUSER"),
    ("password", "PGPASSWORD"),
    ("passfile", "PGPASSFILE"),
    ("application_name", "PGAPPNAME"),
    ("options", "PGOPTIONS"),
];

const DEFAULT_PORT: u16 = 5432;

/// Where Debian, Homebrew and a build from source put the server's socket.
const SOCKET_FOLDERS: [&str; 3] = ["/var/run/postgresql", "/private/tmp", "/tmp"];

type Pairs = Vec<(String, String)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum SslMode {
    Disable,
    Prefer,
    Require,
    VerifyCa,
    VerifyFull,
}

/// Displays without the password.
pub(crate) struct Settings {
    /// A name, an address, or the folder of a Unix socket.
    pub(super) host: String,
    pub(super) address: Option<IpAddr>,
    pub(super) port: u16,
    pub(super) user: String,
    pub(super) ssl_mode: SslMode,
    given: HashMap<String, String>,
}

impl Settings {
    /// Reads what follows `postgres://`.
    pub(crate) fn from_url(rest: &str) -> Result<Self> {
        Self::new(url_pairs(rest).ok_or_else(|| {
            let form = "postgres://USER:PASSWORD@HOST:PORT/DATABASE?sslmode=verify-full";
            Error::Invalid(format!(
                "the store's URL is not of the form {form}; percent-encode any @ / ? or # in the password"
            ))
        })?)
    }

    /// Reads `host=db user=ann password='a b'`.
    pub(crate) fn from_keywords(text: &str) -> Result<Self> {
        Self::new(keyword_pairs(text).ok_or_else(|| {
            Error::Invalid(
                "the store's connection string is not of the form host=HOST dbname=DATABASE user=USER; \
                 put a value that holds a space in single quotes"
                    .into(),
            )
        })?)
    }

    pub(crate) fn is_keyword(word: &str) -> bool {
        KEYWORDS.iter().any(|(keyword, _)| *keyword == word)
    }

    fn new(pairs: Pairs) -> Result<Self> {
        let from_environment = KEYWORDS
            .iter()
            .filter_map(|&(key, variable)| Some((key.to_owned(), std::env::var(variable).ok()?)));
        let mut given: HashMap<String, String> = HashMap::new();
        for (key, value) in from_environment.chain(pairs) {
            if !Self::is_keyword(&key) {
                refuse!(
                    "the store's URL or connection string has a parameter other than {}",
                    KEYWORDS.map(|(keyword, _)| keyword).join(", ")
                );
            }
            match given.get_mut(&key) {
                Some(earlier) if key == "options" => *earlier = format!("{earlier} {value}"),
                _ if value.is_empty() => {}
                _ => drop(given.insert(key, value)),
            }
        }
        let wrong =
            |what: &str| Error::Invalid(format!("in the store's URL or PG variables, {what}"));
        let port = given
            .get("port")
            .map_or(Ok(DEFAULT_PORT), |port| port.parse());
        let port = port.map_err(|_| wrong("the port is not a number from 0 to 65535"))?;
        let address = given
            .get("hostaddr")
            .map(|address| address.parse())
            .transpose();
        let address = address.map_err(|_| wrong("`hostaddr` is not an IP address"))?;
        let ssl_mode = match given
            .get("sslmode")
            .map(|mode| mode.to_lowercase())
            .as_deref()
        {
            Some("disable" | "allow") => SslMode::Disable,
            Some("prefer") | None => SslMode::Prefer,
            Some("require") => SslMode::Require,
            Some("verify-ca") => SslMode::VerifyCa,
            Some("verify-full") => SslMode::VerifyFull,
            Some(_) => {
                return Err(wrong(
                    "`sslmode` is none of disable, allow, prefer, require, verify-ca and verify-full",
                ));
            }
        };
        let host = given.get("host").or(given.get("hostaddr")).cloned();
        let user = given
            .get("user")
            .cloned()
            .or_else(|| whoami::username().ok());
        Ok(Self {
            host: host.unwrap_or_else(|| default_host(port)),
            address,
            port,
            user: user.ok_or_else(|| wrong("no user is named"))?,
            ssl_mode,
            given,
        })
    }

    pub(super) fn get(&self, keyword: &str) -> Option<&str> {
        self.given.get(keyword).map(String::as_str)
    }

    pub(super) fn database(&self) -> &str {
        self.get("dbname").unwrap_or(&self.user)
    }
}

impl fmt::Display for Settings {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self {
            user, host, port, ..
        } = self;
        write!(
            formatter,
            "postgres://{user}@{host}:{port}/{}",
            self.database()
        )
    }
}

pub(super) fn socket_in(folder: &str, port: u16) -> std::path::PathBuf {
    Path::new(folder).join(format!(".s.PGSQL.{port}"))
}

fn default_host(port: u16) -> String {
    let folder = SOCKET_FOLDERS
        .into_iter()
        .find(|folder| socket_in(folder, port).exists());
    folder.unwrap_or("localhost").to_owned()
}

fn url_pairs(text: &str) -> Option<Pairs> {
    let (text, query) = text
        .trim_end()
        .split_once('?')
        .unwrap_or((text.trim_end(), ""));
    let (authority, database) = text.split_once('/').unwrap_or((text, ""));
    // Either means that a password with a bare `/` or `#` has spilled into a part that is shown.
    if database.contains('@') || text.contains('#') || query.contains('#') {
        return None;
    }
    let (login, server) = authority.rsplit_once('@').unwrap_or(("", authority));
    let (user, password) = login.split_once(':').unwrap_or((login, ""));
    let (host, port) = match server.strip_prefix('[') {
        Some(bracketed) => bracketed
            .split_once(']')
            .map(|(host, port)| (host, port.trim_start_matches(':')))?,
        None => server.split_once(':').unwrap_or((server, "")),
    };
    if !port.bytes().all(|byte| byte.is_ascii_digit()) || host.contains([' ', '=', '&', ';']) {
        return None;
    }
    let decode = |text: &str| Some(percent_decode_str(text).decode_utf8().ok()?.into_owned());
    let parts = [
        ("user", user),
        ("password", password),
        ("host", host),
        ("port", port),
        ("dbname", database),
    ];
    let parts = parts
        .into_iter()
        .map(|(key, value)| Some((key.to_owned(), decode(value)?)));
    let parameters = query
        .split('&')
        .filter(|pair| !pair.is_empty())
        .map(|pair| {
            let (key, value) = pair.split_once('=')?;
            Some((decode(key)?, decode(&value.replace('+', " "))?))
        });
    let pairs: Pairs = parts.chain(parameters).collect::<Option<_>>()?;
    // `DATABASE&password=…`, with the `?` mistyped.
    (!database.contains("password=")).then_some(pairs)
}

fn keyword_pairs(text: &str) -> Option<Pairs> {
    let (mut pairs, mut rest) = (Vec::new(), text.trim());
    while !rest.is_empty() {
        let (key, after) = rest.split_once('=')?;
        let after = after.trim_start();
        let is_quoted = after.starts_with('\'');
        let (mut letters, mut value) = (after[usize::from(is_quoted)..].chars(), String::new());
        loop {
            match letters.next() {
                None if is_quoted => return None,
                None => break,
                Some('\'') if is_quoted => break,
                Some(letter) if letter.is_whitespace() && !is_quoted => break,
                Some('\\') => value.push(letters.next()?),
                Some(letter) => value.push(letter),
            }
        }
        // `user= password=…` and `host=db;password=…` would put the password where it is shown.
        if key.trim() != "password" && value.to_lowercase().contains("password=") {
            return None;
        }
        pairs.push((key.trim().to_owned(), value));
        rest = letters.as_str().trim_start();
    }
    Some(pairs)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_and_a_keyword_string_say_the_same() {
        let url = "ann:it%27s%20me@[::1]:6432/runs?sslmode=verify-ca&application_name=a+b";
        let keywords = r"host=::1 port = 6432 user=ann password='it\'s me' dbname=runs sslmode=verify-ca application_name=a\ b";
        for settings in [Settings::from_url(url), Settings::from_keywords(keywords)] {
            let settings = settings.unwrap();
            assert_eq!(settings.to_string(), "postgres://ann@::1:6432/runs");
            assert_eq!(settings.get("password"), Some("it's me"));
            assert_eq!(settings.get("application_name"), Some("a b"));
            assert_eq!(settings.ssl_mode, SslMode::VerifyCa);
        }
    }
}
