//! SQLite, through rusqlite: rows are read in place, where an async driver copies each across a thread.

use super::{Database, Dialect, Field, Fields, Row, Value};
use crate::error::{Error, Result};
use rusqlite::{
    Connection, ErrorCode, OpenFlags, Statement,
    config::DbConfig,
    types::{Null, ValueRef},
};
use std::{
    path::Path,
    thread,
    time::{Duration, SystemTime},
};

/// How many times to wait a millisecond for another process's write to end.
const BUSY_TRIES: i32 = 30_000;

pub(crate) struct Sqlite(Connection);

impl Sqlite {
    /// Opens or makes the file, and changes nothing in it.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE
            | OpenFlags::SQLITE_OPEN_CREATE
            | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let mut connection = Connection::open_with_flags(path, flags)?;
        // SQLite's own handler backs off to 100 ms, and would seldom find the gaps that a busy coordinator leaves.
        connection.busy_handler(Some(|tries| {
            thread::sleep(Duration::from_millis(1));
            tries < BUSY_TRIES
        }))?;
        connection.set_prepared_statement_cache_capacity(64);
        // Otherwise SQLite plans a cached statement again whenever its parameters change.
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        connection
            .execute_batch("PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 16777216")?;
        Ok(Self(connection))
    }

    /// Binds the parameters and calls `run`: once, or once for each item of a list.
    fn each_binding(
        &self,
        sql: &str,
        parameters: &[Value],
        mut run: impl FnMut(&mut Statement) -> Result<()>,
    ) -> Result<()> {
        let mut statement = self.0.prepare_cached(&sql.replace("ANY(", "("))?;
        for (index, value) in parameters.iter().enumerate() {
            bind(&mut statement, index + 1, value)?;
        }
        let Some(Value::List(items)) = parameters.last() else {
            return run(&mut statement);
        };
        items.iter().try_for_each(|item| {
            bind(&mut statement, parameters.len(), item)?;
            run(&mut statement)
        })
    }
}

fn bind(statement: &mut Statement, index: usize, value: &Value) -> rusqlite::Result<()> {
    match value {
        Value::Integer(number) => statement.raw_bind_parameter(index, number),
        Value::Real(number) => statement.raw_bind_parameter(index, number),
        Value::Text(text) => statement.raw_bind_parameter(index, text.as_deref()),
        Value::Blob(bytes) => statement.raw_bind_parameter(index, bytes),
        Value::List(_) => statement.raw_bind_parameter(index, Null),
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

    fn script(&mut self, sql: &str) -> Result<()> {
        Ok(self.0.execute_batch(sql)?)
    }

    fn execute(&mut self, sql: &str, parameters: &[Value]) -> Result<u64> {
        let mut changed = 0;
        self.each_binding(sql, parameters, |statement| {
            changed += statement.raw_execute()? as u64;
            Ok(())
        })?;
        Ok(changed)
    }

    fn visit(
        &mut self,
        sql: &str,
        parameters: &[Value],
        visit: &mut dyn FnMut(&mut Fields) -> Result<()>,
    ) -> Result<()> {
        self.each_binding(sql, parameters, |statement| {
            let mut rows = statement.raw_query();
            while let Some(row) = rows.next()? {
                visit(&mut Fields::new(row))?;
            }
            Ok(())
        })
    }

    fn insert_values(
        &mut self,
        into: &str,
        width: usize,
        values: &[Value],
        on_conflict: &str,
    ) -> Result<()> {
        let marks = vec!["?"; width].join(",");
        let mut statement = self.0.prepare_cached(&format!(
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
        match error.sqlite_error_code() {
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
                | ErrorCode::ReadOnly
                | ErrorCode::PermissionDenied,
            ) => Self::Invalid(error.to_string()),
            _ => Self::damaged(error),
        }
    }
}
