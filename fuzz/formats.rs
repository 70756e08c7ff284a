//! The fuzz targets for tables, numbers, positions and units. `MPSCL_FUZZ_TARGET` chooses one.

#![no_main]

mod entry;

use mpscl_formats::{Inputs, Length, Period, ReadOptions, Speed, TableOptions, Unit};

/// The first byte chooses settings, and the rest is the text.
fn fuzz(data: &[u8]) {
    let (choice, rest) = (data[0], &data[1..]);
    let text = String::from_utf8_lossy(rest);
    match std::env::var("MPSCL_FUZZ_TARGET").as_deref() {
        Ok("tables") => table(choice, rest),
        Ok("numbers") => numbers(&text),
        Ok("positions") => positions(choice, &text),
        Ok("units") => units(&text),
        other => panic!("no target is called {other:?}"),
    }
}

fn table(choice: u8, bytes: &[u8]) {
    let header: &[u8] = if choice & 1 == 0 {
        b"position,weight,road\n"
    } else {
        b""
    };
    read(&[header, bytes].concat(), |table| match choice >> 1 {
        0..16 => table.lines = vec!["road".into()],
        16..32 => table.group_by = vec!["road".into()],
        32..48 => table.conditions = vec!["road=a".into()],
        48..64 => table.conditions = vec!["road>=1".into(), "weight!=2".into()],
        64..72 => table.required = Some("road".into()),
        72..76 => table.position_end = Some("road".into()),
        76..80 => (table.position_end, table.ring) = (Some("road".into()), Some(50.0.into())),
        _ => table.keep_rows = true,
    });
}

/// A whole number or a float as Rust spells it must be read as that.
fn numbers(text: &str) {
    let cell = text.replace('"', "\"\"");
    let read = read(
        format!("position,weight\n1,\"{cell}\"\n").as_bytes(),
        |_| {},
    );
    if let Some(number) = text
        .parse::<f64>()
        .ok()
        .filter(|number| number.is_finite() && *number >= 0.0)
    {
        let item = read.unwrap().items().next().unwrap().unwrap();
        assert_eq!(item.problem().instance().weights(), [number]);
    }
}

fn positions(choice: u8, text: &str) {
    let cells = text.replace('"', "").replace('\n', "\"\n\"");
    let units = [
        None,
        Some(Unit::Metre),
        Some(Unit::Kilometre),
        Some(Unit::Foot),
        Some(Unit::Mile),
    ];
    read(format!("position\n\"{cells}\"\n").as_bytes(), |table| {
        table.unit = units[usize::from(choice) % units.len()]
    });
}

/// Lines for a speed, a period and a ring's length, which are then converted.
fn units(text: &str) {
    let mut lines = text.lines().chain([""; 3]);
    let mut next = || lines.next().unwrap();
    let (speeds, period, ring) = (
        Speed::parse_counted(next()),
        next().parse::<Period>(),
        next().parse::<Length>(),
    );
    if let Ok(speeds) = speeds {
        read(b"position\n0 m\n", |table| {
            (table.velocities, table.period, table.ring) =
                (speeds, period.ok().or(table.period), ring.ok());
        });
    }
}

/// Whatever happens, nothing that is said holds a control character.
fn read(table: &[u8], set: impl FnOnce(&mut TableOptions)) -> Option<Inputs> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), table).unwrap();
    let mut options = ReadOptions::default();
    (options.table.velocities, options.table.period) = (vec![8.0.into()], Some(1.0.into()));
    set(&mut options.table);
    let read = Inputs::open(&[file.path()], &options);
    let said: String = match &read {
        Ok(inputs) => inputs.notes().iter().map(ToString::to_string).collect(),
        Err(error) => error.to_string(),
    };
    assert!(
        !said.is_empty() && !said.contains(char::is_control),
        "{said:?}"
    );
    read.ok()
}
