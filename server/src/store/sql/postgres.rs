//! PostgreSQL, through sqlx. Lists and bulk inserts travel as arrays, so that each is one round trip.

use super::{Database, Dialect, Field, Fields, Row, Value};
use crate::error::{Error, Result};
use futures_util::TryStreamExt;
use sqlx::{
    AssertSqlSafe, Column, ConnectOptions, PgConnection, Postgres as Pg, Row as _, TypeInfo,
    postgres::{PgArguments, PgConnectOptions, PgRow},
};
use std::{borrow::Cow, time::Duration};
use tokio::{runtime::Handle, time::timeout};

type Query = sqlx::query::Query<'static, Pg, PgArguments>;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// Transactions are short, so a longer silence means that the server is cut off.
const QUERY_TIMEOUT: Duration = Duration::from_secs(60);
/// `VACUUM` and migrations take as long as the tables are large.
const MAINTENANCE_TIMEOUT: Duration = Duration::from_secs(3600);

/// The queue's tables swing between empty and huge faster than the planner's statistics follow, and every query
/// has an index. The timeout frees the locks of a coordinator that freezes in mid-transaction.
const SETTINGS: &str = "SET enable_seqscan = off; SET enable_bitmapscan = off; SET jit = off;
    SET idle_in_transaction_session_timeout = '15s'; SET client_min_messages = error";

pub(crate) struct Postgres {
    connection: PgConnection,
    runtime: Handle,
}

impl Postgres {
    /// Connects, from one of the runtime's blocking threads.
    pub(crate) fn open(options: &PgConnectOptions) -> Result<Self> {
        let runtime = Handle::current();
        let connection = wait(&runtime, CONNECT_TIMEOUT, async {
            Ok(options.connect().await?)
        })?;
        let mut postgres = Self {
            connection,
            runtime,
        };
        postgres.script(SETTINGS)?;
        Ok(postgres)
    }

    fn run(&mut self, query: Query) -> Result<u64> {
        wait(&self.runtime, QUERY_TIMEOUT, async {
            Ok(query.execute(&mut self.connection).await?.rows_affected())
        })
    }
}

fn wait<T>(runtime: &Handle, limit: Duration, work: impl Future<Output = Result<T>>) -> Result<T> {
    let outcome = runtime.block_on(async { timeout(limit, work).await });
    outcome.unwrap_or_else(|_| Err(Error::Unavailable("PostgreSQL does not answer".into())))
}

/// `sql` is always this crate's own text: what users wrote travels as parameters.
fn query(sql: &str) -> Query {
    sqlx::query(AssertSqlSafe(sql.replace('?', "$")))
}

/// PostgreSQL's text cannot hold a zero byte.
fn storable<'a>(text: &'a Option<Cow<str>>) -> Option<Cow<'a, str>> {
    text.as_deref().map(|text| {
        if text.contains('\0') {
            text.replace('\0', "\u{fffd}").into()
        } else {
            text.into()
        }
    })
}

fn bind(query: Query, value: &Value) -> Query {
    match value {
        Value::Integer(number) => query.bind(number),
        Value::Real(number) => query.bind(number),
        Value::Text(text) => query.bind(storable(text)),
        Value::Blob(bytes) => query.bind(bytes),
        Value::List(items) => bind_array(query, items.iter()),
    }
}

fn bind_array<'a>(query: Query, items: impl Iterator<Item = &'a Value<'a>>) -> Query {
    let (mut integers, mut reals, mut texts, mut blobs) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for item in items {
        match item {
            Value::Integer(number) => integers.push(*number),
            Value::Real(number) => reals.push(*number),
            Value::Text(text) => texts.push(storable(text)),
            Value::Blob(bytes) => blobs.push(*bytes),
            Value::List(_) => unreachable!("lists do not nest"),
        }
    }
    match () {
        () if !reals.is_empty() => query.bind(reals),
        () if !texts.is_empty() => query.bind(texts),
        () if !blobs.is_empty() => query.bind(blobs),
        () => query.bind(integers),
    }
}

/// An empty list matches nothing, and has no type to send.
fn matches_nothing(parameters: &[Value]) -> bool {
    matches!(parameters.last(), Some(Value::List(items)) if items.is_empty())
}

impl Database for Postgres {
    fn dialect(&self) -> Dialect {
        Dialect::Postgres
    }

    fn now(&mut self) -> Result<f64> {
        (self as &mut dyn Database).one(
            "SELECT CAST(extract(epoch FROM clock_timestamp()) AS DOUBLE PRECISION)",
            &[],
        )
    }

    fn script(&mut self, sql: &str) -> Result<()> {
        let is_maintenance = sql.contains("VACUUM") || sql.contains("CREATE");
        wait(
            &self.runtime,
            if is_maintenance {
                MAINTENANCE_TIMEOUT
            } else {
                QUERY_TIMEOUT
            },
            async {
                sqlx::raw_sql(AssertSqlSafe(sql))
                    .execute(&mut self.connection)
                    .await?;
                Ok(())
            },
        )
    }

    fn execute(&mut self, sql: &str, parameters: &[Value]) -> Result<u64> {
        if matches_nothing(parameters) {
            return Ok(0);
        }
        self.run(parameters.iter().fold(query(sql), bind))
    }

    fn visit(
        &mut self,
        sql: &str,
        parameters: &[Value],
        visit: &mut dyn FnMut(&mut Fields) -> Result<()>,
    ) -> Result<()> {
        if matches_nothing(parameters) {
            return Ok(());
        }
        wait(&self.runtime, QUERY_TIMEOUT, async {
            let mut rows = parameters
                .iter()
                .fold(query(sql), bind)
                .fetch(&mut self.connection);
            while let Some(row) = rows.try_next().await? {
                visit(&mut Fields::new(&row))?;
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
        let arrays: Vec<_> = (1..=width).map(|number| format!("?{number}")).collect();
        let insert = query(&format!(
            "INSERT INTO {into} SELECT * FROM unnest({}) {on_conflict}",
            arrays.join(",")
        ));
        let insert = (0..width).fold(insert, |insert, column| {
            bind_array(insert, values[column..].iter().step_by(width))
        });
        self.run(insert).map(drop)
    }
}

impl Row for PgRow {
    fn field(&self, index: usize) -> Result<Field<'_>> {
        let field = match self.try_column(index)?.type_info().name() {
            "INT8" => self
                .try_get_unchecked::<Option<_>, _>(index)?
                .map(Field::Integer),
            "FLOAT8" => self
                .try_get_unchecked::<Option<_>, _>(index)?
                .map(Field::Real),
            "BYTEA" => self
                .try_get_unchecked::<Option<_>, _>(index)?
                .map(Field::Blob),
            _ => self.try_get::<Option<_>, _>(index)?.map(Field::Text),
        };
        Ok(field.unwrap_or(Field::Null))
    }
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        let Some(refusal) = error.as_database_error() else {
            return match error {
                sqlx::Error::ColumnDecode { .. } => Self::damaged(error),
                _ => Self::Unavailable(format!("cannot reach PostgreSQL: {error}")),
            };
        };
        let message = format!("PostgreSQL says: {}", refusal.message());
        match refusal.code().as_deref().unwrap_or_default() {
            "53100" => Self::Full(message),
            // A wrong user or password, no such database, no such schema, no right, another program's table.
            "28000" | "28P01" | "3D000" | "3F000" | "42501" | "42P07" => Self::Invalid(message),
            code if code.starts_with("42") || code.starts_with("XX") => Self::Damaged(message),
            // A restart, a deadlock, or a race between coordinators that a constraint has settled.
            _ => Self::Unavailable(message),
        }
    }
}
