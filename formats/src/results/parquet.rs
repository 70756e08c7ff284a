//! Records as Parquet, a bounded row group at a time.

use std::error::Error;
use std::io::{self, Write};
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DoubleType, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;

use super::columns::Columns;
use super::fields::{Kind, Value};
use super::record::Record;

/// A row group is written once its buffered values take about this much memory.
const ROW_GROUP_BYTES: usize = 16 << 20;

/// Writes records as the rows of one Parquet file.
pub struct ParquetWriter<W: Write + Send> {
    file: SerializedFileWriter<W>,
    columns: Columns,
    buffers: Vec<Buffer>,
    buffered_bytes: usize,
}

impl<W: Write + Send> ParquetWriter<W> {
    /// Starts a file for results on plain instances.
    pub fn new(out: W) -> io::Result<Self> {
        Self::with_columns(out, Columns::default())
    }

    /// Starts a file with these columns.
    pub fn with_columns(out: W, columns: Columns) -> io::Result<Self> {
        let fields = columns
            .header()
            .map(|(name, kind)| field(&name, kind))
            .collect::<Result<_, _>>()?;
        let schema = Type::group_type_builder("result")
            .with_fields(fields)
            .build()?;
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .build();
        Ok(Self {
            file: SerializedFileWriter::new(out, schema.into(), properties.into())?,
            buffers: columns
                .header()
                .map(|(_, kind)| Buffer::new(kind))
                .collect(),
            columns,
            buffered_bytes: 0,
        })
    }

    /// Adds a row.
    pub fn write(&mut self, record: &Record) -> io::Result<()> {
        for (value, buffer) in self.columns.row(record)?.zip(&mut self.buffers) {
            self.buffered_bytes += buffer.push(value)?;
        }
        if self.buffered_bytes >= ROW_GROUP_BYTES {
            self.write_row_group().map_err(with_io_cause)?;
        }
        Ok(())
    }

    /// Writes the last rows and the footer, without which the file cannot be read.
    pub fn finish(mut self) -> io::Result<()> {
        if self.buffered_bytes > 0 {
            self.write_row_group().map_err(with_io_cause)?;
        }
        self.file.close().map_err(with_io_cause)?;
        Ok(())
    }

    fn write_row_group(&mut self) -> Result<(), ParquetError> {
        let mut group = self.file.next_row_group()?;
        for ((_, kind), buffer) in self.columns.header().zip(&mut self.buffers) {
            let mut writer = group
                .next_column()?
                .expect("the schema has a field for each column");
            std::mem::replace(buffer, Buffer::new(kind)).write(&mut writer)?;
            writer.close()?;
        }
        group.close()?;
        self.buffered_bytes = 0;
        Ok(())
    }
}

fn field(name: &str, kind: Kind) -> Result<Arc<Type>, ParquetError> {
    let (physical, logical) = match kind {
        Kind::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
        Kind::Integer => (Physical::INT64, None),
        Kind::Real => (Physical::DOUBLE, None),
        Kind::Flag => (Physical::BOOLEAN, None),
    };
    Type::primitive_type_builder(name, physical)
        .with_logical_type(logical)
        .with_repetition(Repetition::OPTIONAL)
        .build()
        .map(Arc::new)
}

/// Brings an I/O error to the surface, where a closed pipe can be told from a full disk.
fn with_io_cause(error: ParquetError) -> io::Error {
    match error
        .source()
        .and_then(|cause| cause.downcast_ref::<io::Error>())
    {
        Some(cause) => io::Error::new(cause.kind(), cause.to_string()),
        None => error.into(),
    }
}

/// One column of the row group that is being filled.
struct Buffer {
    values: Values,
    /// Parquet's definition levels: 1 for a row with a value, 0 for a null.
    present: Vec<i16>,
}

enum Values {
    Text(Vec<ByteArray>),
    Integer(Vec<i64>),
    Real(Vec<f64>),
    Flag(Vec<bool>),
}

impl Buffer {
    fn new(kind: Kind) -> Self {
        let values = match kind {
            Kind::Text => Values::Text(Vec::new()),
            Kind::Integer => Values::Integer(Vec::new()),
            Kind::Real => Values::Real(Vec::new()),
            Kind::Flag => Values::Flag(Vec::new()),
        };
        Self {
            values,
            present: Vec::new(),
        }
    }

    /// Adds a row, and returns about how many bytes it holds.
    fn push(&mut self, value: Value) -> io::Result<usize> {
        self.present.push(i16::from(!matches!(value, Value::Null)));
        match (&mut self.values, value) {
            (_, Value::Null) => {}
            (Values::Integer(values), Value::Integer(value)) => values.push(value),
            (Values::Real(values), Value::Real(value)) => values.push(value),
            (Values::Flag(values), Value::Flag(value)) => values.push(value),
            (Values::Text(values), value) => {
                let bytes = match value {
                    Value::Text(text) => text.into_owned().into_bytes(),
                    other => serde_json::to_vec(&other)?,
                };
                let held = size_of::<ByteArray>() + bytes.capacity();
                values.push(bytes.into());
                return Ok(held);
            }
            (_, value) => {
                return Err(io::Error::other(format!(
                    "{value:?} does not fit its Parquet column"
                )));
            }
        }
        Ok(size_of::<f64>())
    }

    fn write(self, writer: &mut SerializedColumnWriter) -> Result<usize, ParquetError> {
        let present = Some(&self.present[..]);
        match &self.values {
            Values::Text(all) => writer
                .typed::<ByteArrayType>()
                .write_batch(all, present, None),
            Values::Integer(all) => writer.typed::<Int64Type>().write_batch(all, present, None),
            Values::Real(all) => writer.typed::<DoubleType>().write_batch(all, present, None),
            Values::Flag(all) => writer.typed::<BoolType>().write_batch(all, present, None),
        }
    }
}

#[cfg(test)]
mod tests {
    use parquet::file::reader::{FileReader, SerializedFileReader};
    use parquet::record::RowAccessor;

    use super::*;

    #[test]
    fn rows_read_back_in_order_across_row_groups() {
        let file = tempfile::tempfile().unwrap();
        let mut writer =
            ParquetWriter::with_columns(&file, Columns::default().with_rules()).unwrap();
        for row in 0..20 {
            let message = Some("x".repeat(ROW_GROUP_BYTES / 16));
            writer
                .write(&Record {
                    batch: Some(row),
                    message,
                    ..Record::example_with_rules()
                })
                .unwrap();
        }
        writer.finish().unwrap();

        let reader = SerializedFileReader::new(file).unwrap();
        assert_eq!(reader.num_row_groups(), 2);
        let rows: Vec<_> = reader
            .get_row_iter(None)
            .unwrap()
            .map(Result::unwrap)
            .collect();
        assert!(rows.iter().map(|row| row.get_long(0).unwrap()).eq(0..20));
        assert_eq!(rows[19].get_string(1).unwrap(), "=1+2");
        assert_eq!(rows[19].get_string(rows[19].len() - 1).unwrap(), "[1,2]");
    }
}
