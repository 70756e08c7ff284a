//! SQLite, through rusqlite: rows are read in place, where an async driver copies each across a thread.

use super::{
    Database, Dialect, Field, Fields, Row, Value,
    sqlite_file::{Revision, SqliteFile},
};
use crate::error::{Error, Result, refuse};
use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::{
    CachedStatement, Connection, ErrorCode, OpenFlags, Statement, config::DbConfig, ffi,
    types::ValueRef,
};
use std::{
    fmt::Write,
    os::unix::ffi::OsStrExt,
    sync::Arc,
    thread,
    time::{Duration, SystemTime},
};

/// How many times to wait a millisecond for another process's write to end.
const BUSY_TRIES: i32 = 30_000;

pub(crate) struct Sqlite {
    connection: Connection,
    file: Arc<SqliteFile>,
    is_read_only: bool,
    /// Set if the file is read without locks, which holds only while nobody writes to it.
    unlocked_at: Option<Revision>,
}

impl Sqlite {
    /// Opens the file, or makes it the first time, and changes nothing in it.
    pub(crate) fn open(file: &Arc<SqliteFile>) -> Result<Self> {
        let is_read_only = file.is_read_only();
        let mut flags = OpenFlags::SQLITE_OPEN_NO_MUTEX;
        flags.set(OpenFlags::SQLITE_OPEN_READ_ONLY, is_read_only);
        flags.set(OpenFlags::SQLITE_OPEN_READ_WRITE, !is_read_only);
        flags.set(
            OpenFlags::SQLITE_OPEN_CREATE,
            !is_read_only && !file.has_been_opened(),
        );
        if let Some(side) = file.protected_side_file().filter(|_| !is_read_only) {
            refuse!(
                "its side file {} is read-only: give it the store's own mode and owner",
                side.display()
            );
        }
        // Even a reader makes side files, with the store's mode, unless it is told that the file cannot change.
        let unlocked_at = (is_read_only && !file.has_journal())
            .then(|| file.check())
            .transpose()?;
        let opened = if unlocked_at.is_some() {
            let path = percent_encode(file.path.as_os_str().as_bytes(), NON_ALPHANUMERIC);
            Connection::open_with_flags(
                format!("file:{path}?immutable=1"),
                flags | OpenFlags::SQLITE_OPEN_URI,
            )
        } else {
            Connection::open_with_flags(&file.path, flags)
        };
        let mut connection = match opened {
            // If the file is still there, the likely cause is the limit on open files.
            Err(error) if file.has_been_opened() => {
                file.check()?;
                return Err(Error::Unavailable(error.to_string()));
            }
            opened => opened?,
        };
        file.check()?;
        // SQLite's own handler backs off to 100 ms, and would seldom find the gaps that a busy coordinator leaves.
        connection.busy_handler(Some(|tries| {
            thread::sleep(Duration::from_millis(1));
            tries < BUSY_TRIES
        }))?;
        connection.set_prepared_statement_cache_capacity(64);
        // Otherwise SQLite plans a cached statement again whenever its parameters change.
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        connection
            .execute_batch("PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 16777216; PRAGMA temp_store = MEMORY")?;
        Ok(Self {
            connection,
            file: file.clone(),
            is_read_only,
            unlocked_at,
        })
    }

    fn bound(&self, sql: &str, parameters: &[Value]) -> Result<CachedStatement<'_>> {
        let mut statement = match parameters.last() {
            Some(Value::List(items)) => {
                let number = parameters.len();
                let item = if matches!(items.first(), Some(Value::Blob(_))) {
                    "unhex(value)"
                } else {
                    "value"
                };
                let list = format!("IN (SELECT {item} FROM json_each(?{number}))");
                self.connection
                    .prepare_cached(&sql.replace(&format!("= ANY(?{number})"), &list))?
            }
            _ => self.connection.prepare_cached(sql)?,
        };
        for (index, value) in parameters.iter().enumerate() {
            bind(&mut statement, index + 1, value)?;
        }
        Ok(statement)
    }
}

/// SQLite has no arrays, so a list of keys travels as JSON.
fn json_array(keys: &[Value]) -> String {
    let mut json = String::from("[");
    for key in keys {
        if json.len() > 1 {
            json.push(',');
        }
        match key {
            Value::Integer(Some(number)) => {
                write!(json, "{number}").expect("a string takes any text")
            }
            Value::Blob(Some(bytes)) => {
                let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
                json.push('"');
                json.extend(
                    digits.map(|digit| char::from(b"0123456789abcdef"[usize::from(digit)])),
                );
                json.push('"');
            }
            _ => unreachable!("keys are integers or fingerprints"),
        }
    }
    json + "]"
}

fn bind(statement: &mut Statement, index: usize, value: &Value) -> rusqlite::Result<()> {
    match value {
        Value::Integer(number) => statement.raw_bind_parameter(index, number),
        Value::Real(number) => statement.raw_bind_parameter(index, number),
        Value::Text(text) => statement.raw_bind_parameter(index, text.as_deref()),
        Value::Blob(bytes) => statement.raw_bind_parameter(index, bytes),
        Value::List(keys) => statement.raw_bind_parameter(index, json_array(keys)),
    }
}

impl Database for Sqlite {
    fn dialect(&self) -> Dialect {
        Dialect::Sqlite
    }

    fn now(&mut self) -> Result<f64> {
        Ok(SystemTime::UNIX_EPOCH
            .elapsed()
            .unwrap_or_default()
            .as_secs_f64())
    }

    fn is_read_only(&mut self) -> Result<bool> {
        Ok(self.is_read_only)
    }

    fn check(&self) -> Result<()> {
        let revision = self.file.check()?;
        if self
            .unlocked_at
            .is_some_and(|then| then != revision || self.file.has_journal())
        {
            return Err(Error::Unavailable(
                "the store was written to while it was read".into(),
            ));
        }
        Ok(())
    }

    fn script(&mut self, sql: &str) -> Result<()> {
        Ok(self.connection.execute_batch(sql)?)
    }

    fn execute(&mut self, sql: &str, parameters: &[Value]) -> Result<u64> {
        if Value::match_nothing(parameters) {
            return Ok(0);
        }
        Ok(self.bound(sql, parameters)?.raw_execute()? as u64)
    }

    fn visit(
        &mut self,
        sql: &str,
        parameters: &[Value],
        visit: &mut dyn FnMut(&mut Fields) -> Result<()>,
    ) -> Result<()> {
        if Value::match_nothing(parameters) {
            return Ok(());
        }
        let mut statement = self.bound(sql, parameters)?;
        let mut rows = statement.raw_query();
        while let Some(row) = rows.next()? {
            visit(&mut Fields::new(row))?;
        }
        Ok(())
    }

    fn insert_values(
        &mut self,
        into: &str,
        width: usize,
        values: &[Value],
        on_conflict: &str,
    ) -> Result<()> {
        let marks = vec!["?"; width].join(",");
        let mut statement = self.connection.prepare_cached(&format!(
            "INSERT INTO {into} VALUES ({marks}) {on_conflict}"
        ))?;
        for row in values.chunks(width) {
            for (index, value) in row.iter().enumerate() {
                bind(&mut statement, index + 1, value)?;
            }
            statement.raw_execute()?;
        }
        Ok(())
    }
}

impl Row for rusqlite::Row<'_> {
    fn field(&self, index: usize) -> Result<Field<'_>> {
        Ok(match self.get_ref(index)? {
            ValueRef::Null => Field::Null,
            ValueRef::Integer(number) => Field::Integer(number),
            ValueRef::Real(number) => Field::Real(number),
            ValueRef::Text(bytes) => Field::Text(str::from_utf8(bytes).map_err(Error::damaged)?),
            ValueRef::Blob(bytes) => Field::Blob(bytes),
        })
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        const NO_LOCKS: [i32; 5] = [
            ffi::SQLITE_IOERR_LOCK,
            ffi::SQLITE_IOERR_RDLOCK,
            ffi::SQLITE_IOERR_UNLOCK,
            ffi::SQLITE_IOERR_CHECKRESERVEDLOCK,
            ffi::SQLITE_IOERR_SHMLOCK,
        ];
        match error.sqlite_error_code() {
            _ if error.sqlite_error().is_some_and(|error| NO_LOCKS.contains(&error.extended_code)) => Self::Invalid(
                "the store's file system does not lock files, which SQLite needs: keep the store on a local disk, or in PostgreSQL".into(),
            ),
            Some(ErrorCode::ReadOnly) => Self::Invalid("the store is read-only: its file and its folder must be writable for this".into()),
            Some(ErrorCode::DiskFull) => Self::Full("the disk is full".into()),
            // A quota, a limit on file size and no room for the WAL's index all come as this.
            Some(ErrorCode::SystemIoFailure) => {
                Self::Full(format!("the disk is full, over quota or failing ({error})"))
            }
            Some(
                ErrorCode::DatabaseBusy
                | ErrorCode::DatabaseLocked
                | ErrorCode::FileLockingProtocolFailed,
            ) => Self::Unavailable("another process holds the store's lock".into()),
            Some(
                ErrorCode::CannotOpen
                | ErrorCode::NotADatabase
                | ErrorCode::PermissionDenied,
            ) => Self::Invalid(error.to_string()),
            _ => Self::damaged(error),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_or_a_sum_holds_over_a_whole_list() {
        let folder = tempfile::tempdir().unwrap();
        let file = Arc::new(SqliteFile::new(folder.path().join("store.db")));
        let db: &mut dyn Database = &mut Sqlite::open(&file).unwrap();
        db.script("CREATE TABLE numbers (n); INSERT INTO numbers VALUES (1), (2), (4), (8)")
            .unwrap();
        let list = [Value::list([4u64, 1, 2, 2])];
        let mut ask = |sql| db.column::<u64>(sql, &list).unwrap();
        assert_eq!(ask("SELECT SUM(n) FROM numbers WHERE n = ANY(?1)"), [7]);
        assert_eq!(
            ask("SELECT n FROM numbers WHERE n = ANY(?1) ORDER BY n LIMIT 2"),
            [1, 2]
        );
    }

    #[test]
    fn a_file_system_without_locks_is_not_called_full() {
        let error = Error::from(rusqlite::Error::SqliteFailure(
            ffi::Error::new(ffi::SQLITE_IOERR_LOCK),
            None,
        ));
        assert!(
            matches!(error, Error::Invalid(message) if message.contains("does not lock files"))
        );
    }
}
