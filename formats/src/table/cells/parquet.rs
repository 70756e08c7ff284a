//! Reads a Parquet file into rows, under a row of its columns' names.

use std::fs::File;

use anyhow::{Context, Result, ensure};
use parquet::basic::Compression;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;

use super::dates;
use super::limits::{MOST_BYTES, Rows, check_bytes, check_rows};
use super::row::{Origin, Row, RowBuilder};
use crate::file::InputFile;

const UNREADABLE: &str = "not a readable Parquet file";

pub fn read(file: &InputFile) -> Result<Vec<Row>> {
    let reader = SerializedFileReader::new(File::open(&file.path)?).context(UNREADABLE)?;
    let (metadata, mut unpacked) = (reader.metadata(), 0u64);
    check_rows(
        metadata
            .file_metadata()
            .num_rows()
            .try_into()
            .context(UNREADABLE)?,
    )?;
    for column in metadata
        .row_groups()
        .iter()
        .flat_map(|group| group.columns())
    {
        unpacked = unpacked.saturating_add(column.uncompressed_size().unsigned_abs());
        ensure!(
            is_readable(column.compression()),
            "it is compressed with {}, which is not read; write it again with compression=\"snappy\", or as CSV",
            column
                .compression()
                .to_string()
                .split('(')
                .next()
                .unwrap_or_default()
        );
    }
    check_bytes("the file unpacks to", unpacked, MOST_BYTES)?;
    let (mut rows, mut builder) = (Rows::of(file)?, RowBuilder::default());
    for (column, field) in metadata
        .file_metadata()
        .schema()
        .get_fields()
        .iter()
        .enumerate()
    {
        builder.push(column, field.name(), Origin::Text)?;
    }
    rows.push(builder.finish(0))?;
    for (record, number) in reader.get_row_iter(None).context(UNREADABLE)?.zip(1..) {
        check_rows(number as usize)?;
        for (column, (_, field)) in record.context(UNREADABLE)?.get_column_iter().enumerate() {
            push(&mut builder, column, field)?;
        }
        rows.push(builder.finish(number))?;
    }
    Ok(rows.finish())
}

/// The codecs that the `parquet` crate is built with. Each further one would lengthen the first build.
fn is_readable(codec: Compression) -> bool {
    matches!(
        codec,
        Compression::UNCOMPRESSED
            | Compression::SNAPPY
            | Compression::GZIP(_)
            | Compression::ZSTD(_)
    )
}

fn push(builder: &mut RowBuilder, column: usize, field: &Field) -> Result<()> {
    let text = match field {
        Field::Null => "",
        Field::Str(text) => text,
        // Geometry is binary, and text from old writers is not marked as such.
        Field::Bytes(bytes) => bytes
            .as_utf8()
            .ok()
            .filter(|text| !text.contains('\0'))
            .unwrap_or_default(),
        // By its own shortest decimal: widened first, 0.1 would become 0.10000000149.
        Field::Float(number) => return builder.push_number(column, number),
        Field::Double(number) => return builder.push_number(column, number),
        Field::Byte(_)
        | Field::Short(_)
        | Field::Int(_)
        | Field::Long(_)
        | Field::UByte(_)
        | Field::UShort(_)
        | Field::UInt(_)
        | Field::ULong(_)
        | Field::Float16(_) => return builder.push_number(column, field),
        Field::Decimal(_) => {
            return builder.push_number(column, &field.to_string().trim_end_matches('.'));
        }
        Field::Date(days) => &dates::of_unix(f64::from(*days) * 86_400.0),
        Field::TimestampMillis(count) => &dates::of_unix(*count as f64 / 1e3),
        Field::TimestampMicros(count) => &dates::of_unix(*count as f64 / 1e6),
        Field::TimeMillis(count) => &dates::clock(f64::from(*count) / 1e3),
        Field::TimeMicros(count) => &dates::clock(*count as f64 / 1e6),
        other => &other.to_string(),
    };
    builder.push(column, text, Origin::Text)
}
