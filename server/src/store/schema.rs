//! Brings a store's tables up to this release, or refuses the store before anything is written.

use super::{
    location::{Location, network_file_system},
    sql::{Db, Dialect, values},
};
use crate::error::{Error, Result, refuse};
use std::{path::Path, thread, time::Duration};

/// Schema version n is the first n of these. Add to the end; never edit.
const MIGRATIONS: [&str; 1] = [include_str!("../../migrations/1.sql")];

/// The advisory lock that lets one coordinator at a time migrate: "mpscl" in ASCII.
const MIGRATION_LOCK: u64 = 0x6D_70_73_63_6C;

pub(super) fn prepare(db: &mut Db, location: &Location) -> Result<()> {
    let is_current = version(db)? == MIGRATIONS.len();
    if let Location::Sqlite(path) = location {
        if !is_current {
            // This takes effect only before the first table is made. It lets a deleted batch's pages leave the file.
            db.script("PRAGMA auto_vacuum = INCREMENTAL")?;
        }
        choose_journal(db, path)?;
    }
    if is_current {
        return Ok(());
    }
    match db.dialect() {
        Dialect::Sqlite => db.script("BEGIN IMMEDIATE")?,
        Dialect::Postgres => db.script(&format!(
            "BEGIN; SELECT pg_advisory_xact_lock({MIGRATION_LOCK})"
        ))?,
    }
    // Read again under the lock: another coordinator may have come first.
    for (index, migration) in MIGRATIONS.iter().enumerate().skip(version(db)?) {
        db.script("CREATE TABLE IF NOT EXISTS mpscl_schema (version BIGINT NOT NULL PRIMARY KEY, release TEXT NOT NULL)")?;
        db.script(&db.dialect().schema(migration))?;
        db.execute(
            "INSERT INTO mpscl_schema VALUES (?1, ?2)",
            &values![index as u64 + 1, crate::VERSION],
        )?;
    }
    db.script("COMMIT")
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

fn choose_journal(db: &mut Db, path: &Path) -> Result<()> {
    let network = network_file_system(path);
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
