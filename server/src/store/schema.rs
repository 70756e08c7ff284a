//! Brings a store's tables up to this release, or refuses the store before anything is written.

use super::{
    location::Location,
    sql::{Db, Dialect, sqlite_file::SqliteFile, values},
};
use crate::error::{Error, Result, refuse};
use std::{collections::BTreeMap, thread, time::Duration};

/// Schema version n is the first n of these. Add to the end; never edit.
/// [`adapt`] relies on later ones adding only indices, and columns that may be null, each on a line of its own.
const MIGRATIONS: [&str; 2] = [
    include_str!("../../migrations/1.sql"),
    include_str!("../../migrations/2.sql"),
];

/// The advisory lock that lets one coordinator at a time migrate: "mpscl" in ASCII.
const MIGRATION_LOCK: u64 = 0x6D_70_73_63_6C;

pub(super) fn prepare(db: &mut Db, location: &Location) -> Result<()> {
    let is_current = version(db)? == MIGRATIONS.len();
    if let Location::Sqlite(file) = location {
        if db.is_read_only()? {
            return Ok(());
        }
        if !is_current {
            // This takes effect only before the first table is made. It lets a deleted batch's pages leave the file.
            db.script("PRAGMA auto_vacuum = INCREMENTAL")?;
        }
        choose_journal(db, file)?;
    }
    if is_current {
        return Ok(());
    }
    match db.dialect() {
        Dialect::Sqlite => db.script("BEGIN IMMEDIATE")?,
        Dialect::Postgres => db.maintain(&format!(
            "BEGIN; SELECT pg_advisory_xact_lock({MIGRATION_LOCK})"
        ))?,
    }
    // Read again under the lock: another coordinator may have come first.
    for (index, migration) in MIGRATIONS.iter().enumerate().skip(version(db)?) {
        db.script("CREATE TABLE IF NOT EXISTS mpscl_schema (version BIGINT NOT NULL PRIMARY KEY, release TEXT NOT NULL)")?;
        db.maintain(&db.dialect().schema(migration))?;
        db.execute(
            "INSERT INTO mpscl_schema VALUES (?1, ?2)",
            &values![index as u64 + 1, crate::VERSION],
        )?;
    }
    db.script("COMMIT")
}

/// Lets a new connection read an older SQLite store that cannot be migrated. Views in its memory stand before
/// the tables, and add the later columns as a migration would fill them.
pub(super) fn adapt(db: &mut Db) -> Result<()> {
    if db.dialect() != Dialect::Sqlite || !db.is_read_only()? {
        return Ok(());
    }
    let version = version(db)?;
    if version == 0 {
        refuse!("it is empty and read-only");
    }
    let mut added: BTreeMap<&str, String> = BTreeMap::new();
    for line in MIGRATIONS[version..]
        .iter()
        .flat_map(|migration| migration.lines())
    {
        let words: Vec<_> = line.trim_end_matches(';').split(' ').collect();
        if let ["ALTER", "TABLE", table, "ADD", "COLUMN", column, ..] = words[..] {
            *added.entry(table).or_default() += &format!(", NULL AS {column}");
        }
    }
    for (table, columns) in added {
        db.script(&format!(
            "CREATE TEMP VIEW {table} AS SELECT *{columns} FROM main.{table}"
        ))?;
    }
    // Otherwise a write would be refused for meeting a view, which explains nothing.
    db.script("PRAGMA query_only = ON")
}

fn version(db: &mut Db) -> Result<usize> {
    let sql = match db.dialect() {
        Dialect::Sqlite => "SELECT name FROM sqlite_schema WHERE type = 'table'",
        Dialect::Postgres => {
            "SELECT CAST(tablename AS TEXT) FROM pg_tables WHERE schemaname = current_schema()"
        }
    };
    let tables: Vec<String> = db.column(sql, &[])?;
    if !tables.iter().any(|table| table == "mpscl_schema") {
        if db.dialect() == Dialect::Sqlite && !tables.is_empty() {
            refuse!("it is another program's database");
        }
        return Ok(0);
    }
    let version: u64 = db.one("SELECT MAX(version) FROM mpscl_schema", &[])?;
    if version > MIGRATIONS.len() as u64 {
        let release: String = db.one(
            "SELECT release FROM mpscl_schema WHERE version = ?1",
            &values![version],
        )?;
        refuse!(
            "a newer mpscl ({release}) wrote it, with schema version {version}, and this one ({}) reads up to version {}. \
             The store is unchanged; upgrade to open it",
            crate::VERSION,
            MIGRATIONS.len()
        );
    }
    Ok(version as usize)
}

fn choose_journal(db: &mut Db, file: &SqliteFile) -> Result<()> {
    let network = file.network_file_system();
    if let Some(kind) = network {
        tracing::warn!(
            "the store is on {kind}, where SQLite's write-ahead log is unsafe, so it uses a slower journal that relies on \
             file locks. Open it from one host only; a local disk or PostgreSQL is better"
        );
    }
    let sql = if network.is_some() {
        "PRAGMA journal_mode = DELETE"
    } else {
        "PRAGMA journal_mode = WAL"
    };
    // When two processes change the mode at once, SQLite fails one of them without waiting.
    for _ in 0..100 {
        match db.script(sql) {
            Err(Error::Unavailable(_)) => thread::sleep(Duration::from_millis(20)),
            outcome => return outcome,
        }
    }
    db.script(sql)
}
