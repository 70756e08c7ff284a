//! One blocking interface to both databases, so that every query is written once.
//!
//! Queries number their parameters `?1`, `?2`. A list may be the last parameter, used as `column = ANY(?n)`.
//! With an empty list a query is not run at all.

pub(super) mod postgres;
pub(super) mod sqlite;
pub(super) mod sqlite_file;
mod value;

use crate::error::{Error, Result};
use std::borrow::Cow;
pub(super) use value::{Column, Field, Fields, Row, Value, values};

/// Where the two databases differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    Sqlite,
    Postgres,
}

impl Dialect {
    /// Ends a `SELECT` that must lock its rows. A SQLite writer already has the whole file.
    pub(super) fn for_update(self) -> &'static str {
        match self {
            Self::Sqlite => "",
            Self::Postgres => "FOR UPDATE",
        }
    }

    /// The condition for the rows of `table` that meet `filter` and whose `key` is among the [`keys`](Self::keys) in `?list`.
    ///
    /// With stale statistics PostgreSQL would walk all of a batch's rows for a few of them. A range and its order
    /// leave it only the index on `key`, once for each run of keys.
    pub(super) fn among(self, table: &str, filter: &str, key: &str, list: usize) -> String {
        match self {
            Self::Sqlite => format!("{filter} AND {key} = ANY(?{list})"),
            Self::Postgres => format!(
                "ctid = ANY(ARRAY(SELECT place FROM generate_series(1, cardinality(?{list}), 2) AS run, LATERAL (
                    SELECT ctid AS place FROM {table} WHERE {filter} AND {key} BETWEEN (?{list})[run] AND (?{list})[run + 1]
                    ORDER BY {key} OFFSET 0) AS found))"
            ),
        }
    }

    /// The parameter for [`among`](Self::among). PostgreSQL gets the first and the last of each run of keys.
    pub(super) fn keys(self, keys: impl IntoIterator<Item = u64>) -> Value<'static> {
        if self == Self::Sqlite {
            return Value::list(keys);
        }
        let mut keys = Vec::from_iter(keys);
        keys.sort_unstable();
        let runs = keys.chunk_by(|a, b| b - a <= 1);
        Value::list(runs.flat_map(|run| [run[0], run[run.len() - 1]]))
    }

    /// Puts a migration into this dialect.
    pub(super) fn schema(self, sql: &str) -> String {
        match self {
            Self::Sqlite => sql.to_owned(),
            Self::Postgres => sql
                .replace(
                    "INTEGER PRIMARY KEY AUTOINCREMENT",
                    "BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY",
                )
                .replace(" WITHOUT ROWID", "")
                .replace(" BLOB", " BYTEA"),
        }
    }
}

/// A connection.
pub(crate) trait Database: Send {
    fn dialect(&self) -> Dialect;

    /// Seconds since 1970, by the one clock that all of a store's coordinators share.
    fn now(&mut self) -> Result<f64>;

    /// Runs statements that take no parameters.
    fn script(&mut self, sql: &str) -> Result<()>;

    /// As [`script`](Self::script), for statements that take as long as the tables are large.
    fn maintain(&mut self, sql: &str) -> Result<()> {
        self.script(sql)
    }

    fn is_read_only(&mut self) -> Result<bool>;

    /// False for a database in an encoding such as LATIN1.
    fn holds_unicode(&self) -> bool {
        true
    }

    /// Fails if this connection no longer leads to the store as it is now.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// Runs a statement, and counts the rows that it changed.
    fn execute(&mut self, sql: &str, parameters: &[Value]) -> Result<u64>;

    /// Runs a query, and shows each row to `visit`.
    fn visit(
        &mut self,
        sql: &str,
        parameters: &[Value],
        visit: &mut dyn FnMut(&mut Fields) -> Result<()>,
    ) -> Result<()>;

    /// Inserts rows of `width` values each into `table (columns)`. `on_conflict` is such a clause, or empty.
    fn insert_values(
        &mut self,
        into: &str,
        width: usize,
        values: &[Value],
        on_conflict: &str,
    ) -> Result<()>;
}

/// A connection, as the queries take it.
pub(crate) type Db = dyn Database;

impl Db {
    pub(super) fn all<T>(
        &mut self,
        sql: &str,
        parameters: &[Value],
        mut read: impl FnMut(&mut Fields) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut rows = Vec::new();
        self.visit(sql, parameters, &mut |fields| {
            read(fields).map(|row| rows.push(row))
        })?;
        Ok(rows)
    }

    /// Text that no user can be asked to change, such as a worker's message, in a form that the database takes.
    pub(super) fn storable<'a>(&self, text: &'a str) -> Cow<'a, str> {
        if self.holds_unicode() {
            return text.into();
        }
        let escaped = text.chars().map(|letter| match letter.is_ascii() {
            true => letter.to_string(),
            false => letter.escape_unicode().to_string(),
        });
        escaped.collect()
    }

    /// The first field of every row.
    pub(super) fn column<T: Column>(&mut self, sql: &str, parameters: &[Value]) -> Result<Vec<T>> {
        self.all(sql, parameters, |fields| fields.take())
    }

    /// The one field of a query that always has one row.
    pub(crate) fn one<T: Column>(&mut self, sql: &str, parameters: &[Value]) -> Result<T> {
        self.column(sql, parameters)?
            .pop()
            .ok_or_else(|| Error::damaged(format!("no row for {sql}")))
    }

    pub(super) fn insert<'a, const WIDTH: usize>(
        &mut self,
        into: &str,
        rows: impl IntoIterator<Item = [Value<'a>; WIDTH]>,
        on_conflict: &str,
    ) -> Result<()> {
        let rows: Vec<_> = rows.into_iter().collect();
        if rows.is_empty() {
            return Ok(());
        }
        self.insert_values(into, WIDTH, rows.as_flattened(), on_conflict)
    }
}

/// PostgreSQL's plan for each use of [`Dialect::among`], with the key that it must search by.
#[cfg(test)]
pub(crate) fn explain_lookups(db: &mut Db) -> Result<Vec<(&'static str, String)>> {
    let lookups = [
        ("tasks", "batch = 2", "task"),
        ("results", "batch = 2", "sequence"),
        (
            "results",
            "batch = 2 AND algorithm_index = 0",
            "instance_index",
        ),
    ];
    let plans = lookups.into_iter().map(|(table, filter, key)| {
        let sql = format!(
            "EXPLAIN SELECT * FROM {table} WHERE {}",
            db.dialect().among(table, filter, key, 1)
        );
        Ok((
            key,
            db.column::<String>(&sql, &[db.dialect().keys([1, 2, 5])])?
                .join("\n"),
        ))
    });
    plans.collect()
}
