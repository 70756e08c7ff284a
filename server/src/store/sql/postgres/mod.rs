//! PostgreSQL. Lists and bulk inserts travel as arrays, so that each is one round trip.

mod connect;
mod errors;
mod passfile;
mod settings;
mod tls;

use super::{Database, Dialect, Field, Fields, Row, Value};
use crate::error::{Error, Result};
use connect::Transport;
use futures_util::TryStreamExt;
pub(crate) use settings::Settings;
use std::{borrow::Cow, collections::HashMap, pin::pin, time::Duration};
use tokio::{runtime::Handle, time::timeout};
use tokio_postgres::{
    Client, Statement,
    types::{ToSql, Type},
};

type Parameter<'a> = (Box<dyn ToSql + Sync + 'a>, Type);

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// Transactions are short, so a longer silence means that the server is cut off.
const QUERY_TIMEOUT: Duration = Duration::from_secs(60);
/// `VACUUM` and migrations take as long as the tables are large.
const MAINTENANCE_TIMEOUT: Duration = Duration::from_secs(3600);

/// The tables swing between empty and huge faster than the planner's statistics follow. Every query has an index,
/// and without sorts its `ORDER BY` says which. The timeout frees the locks of a coordinator that freezes in
/// mid-transaction. A parallel `VACUUM` needs more shared memory than a container has by default.
const SESSION: &str =
    "SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_sort = off; SET jit = off;
    SET max_parallel_maintenance_workers = 0; SET max_parallel_workers_per_gather = 0;
    SET idle_in_transaction_session_timeout = '15s'; SET client_min_messages = error";

pub(crate) struct Postgres {
    client: Client,
    transport: Transport,
    statements: HashMap<String, Statement>,
    runtime: Handle,
}

impl Postgres {
    /// Connects, from one of the runtime's blocking threads.
    pub(crate) fn open(settings: &Settings) -> Result<Self> {
        let runtime = Handle::current();
        let (client, transport) = wait(&runtime, CONNECT_TIMEOUT, connect::open(settings))?;
        let mut postgres = Self {
            client,
            transport,
            statements: HashMap::new(),
            runtime,
        };
        postgres.script(SESSION)?;
        Ok(postgres)
    }

    /// The caller's thread moves the bytes too, which spares each query two hand-overs between threads.
    fn call<T>(
        &mut self,
        limit: Duration,
        work: impl AsyncFnOnce(&Client) -> Result<T>,
    ) -> Result<T> {
        wait(&self.runtime, limit, async {
            tokio::select! {
                biased;
                outcome = work(&self.client) => outcome,
                end = &mut self.transport => Err(end.map_or_else(Error::from, |()| silent())),
            }
        })
    }

    /// `sql` is always this crate's own text: what users wrote travels as parameters.
    fn prepare(&mut self, sql: &str, parameters: &[Parameter]) -> Result<Statement> {
        if let Some(statement) = self.statements.get(sql) {
            return Ok(statement.clone());
        }
        let types: Vec<_> = parameters.iter().map(|(_, kind)| kind.clone()).collect();
        let statement = self.call(QUERY_TIMEOUT, async |client| {
            Ok(client.prepare_typed(&sql.replace('?', "$"), &types).await?)
        })?;
        self.statements.insert(sql.to_owned(), statement.clone());
        Ok(statement)
    }

    fn run(&mut self, sql: &str, parameters: Vec<Parameter>) -> Result<u64> {
        let statement = self.prepare(sql, &parameters)?;
        let values = parameters.into_iter().map(|(value, _)| value);
        self.call(QUERY_TIMEOUT, async |client| {
            Ok(client.execute_raw(&statement, values).await?)
        })
    }
}

fn wait<T>(runtime: &Handle, limit: Duration, work: impl Future<Output = Result<T>>) -> Result<T> {
    let outcome = runtime.block_on(async { timeout(limit, work).await });
    outcome.unwrap_or_else(|_| Err(silent()))
}

fn silent() -> Error {
    Error::Unavailable("PostgreSQL does not answer".into())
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

fn parameter<'a>(value: &'a Value) -> Parameter<'a> {
    match value {
        Value::Integer(number) => (Box::new(number), Type::INT8),
        Value::Real(number) => (Box::new(number), Type::FLOAT8),
        Value::Text(text) => (Box::new(storable(text)), Type::TEXT),
        Value::Blob(bytes) => (Box::new(bytes), Type::BYTEA),
        Value::List(items) => array(items.iter()),
    }
}

fn array<'a>(items: impl Iterator<Item = &'a Value<'a>>) -> Parameter<'a> {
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
        () if !reals.is_empty() => (Box::new(reals), Type::FLOAT8_ARRAY),
        () if !texts.is_empty() => (Box::new(texts), Type::TEXT_ARRAY),
        () if !blobs.is_empty() => (Box::new(blobs), Type::BYTEA_ARRAY),
        () => (Box::new(integers), Type::INT8_ARRAY),
    }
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

    fn is_read_only(&mut self) -> Result<bool> {
        let sql = "SELECT COUNT(*) WHERE pg_is_in_recovery() OR current_setting('default_transaction_read_only') = 'on'";
        (self as &mut dyn Database).one(sql, &[])
    }

    fn holds_unicode(&self) -> bool {
        matches!(
            self.transport.parameter("server_encoding"),
            Some("UTF8" | "SQL_ASCII") | None
        )
    }

    fn script(&mut self, sql: &str) -> Result<()> {
        self.call(QUERY_TIMEOUT, async |client| {
            Ok(client.batch_execute(sql).await?)
        })
    }

    fn maintain(&mut self, sql: &str) -> Result<()> {
        self.call(MAINTENANCE_TIMEOUT, async |client| {
            Ok(client.batch_execute(sql).await?)
        })
    }

    fn execute(&mut self, sql: &str, parameters: &[Value]) -> Result<u64> {
        if Value::match_nothing(parameters) {
            return Ok(0);
        }
        self.run(sql, parameters.iter().map(parameter).collect())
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
        let parameters: Vec<_> = parameters.iter().map(parameter).collect();
        let statement = self.prepare(sql, &parameters)?;
        let values = parameters.into_iter().map(|(value, _)| value);
        self.call(QUERY_TIMEOUT, async |client| {
            let mut rows = pin!(client.query_raw(&statement, values).await?);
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
        let sql = format!(
            "INSERT INTO {into} SELECT * FROM unnest({}) {on_conflict}",
            arrays.join(",")
        );
        let columns = (0..width).map(|column| array(values[column..].iter().step_by(width)));
        self.run(&sql, columns.collect()).map(drop)
    }
}

impl Row for tokio_postgres::Row {
    fn field(&self, index: usize) -> Result<Field<'_>> {
        let field = match self.columns().get(index).map(|column| column.type_()) {
            Some(&Type::INT8) => self
                .try_get(index)
                .map(|value: Option<_>| value.map(Field::Integer)),
            Some(&Type::FLOAT8) => self
                .try_get(index)
                .map(|value: Option<_>| value.map(Field::Real)),
            Some(&Type::BYTEA) => self
                .try_get(index)
                .map(|value: Option<_>| value.map(Field::Blob)),
            _ => self
                .try_get(index)
                .map(|value: Option<_>| value.map(Field::Text)),
        };
        Ok(field.map_err(Error::damaged)?.unwrap_or(Field::Null))
    }
}
