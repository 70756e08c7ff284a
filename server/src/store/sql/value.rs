//! Values on their way into a query, and fields on their way out.

use crate::error::{Error, Result};
use std::{any::type_name, borrow::Cow};

/// A parameter. A null keeps its type, which PostgreSQL needs.
#[derive(Clone, Debug)]
pub(crate) enum Value<'a> {
    Integer(Option<i64>),
    Real(Option<f64>),
    Text(Option<Cow<'a, str>>),
    Blob(Option<&'a [u8]>),
    /// Values of one type, for `= ANY(?n)`.
    List(Vec<Value<'a>>),
}

/// An array of [`Value`]s from anything that converts.
macro_rules! values {
    ($($value:expr),* $(,)?) => {
        [$($crate::store::sql::Value::from($value)),*]
    };
}
pub(crate) use values;

impl<'a> Value<'a> {
    pub(crate) fn list<T: Into<Self>>(items: impl IntoIterator<Item = T>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }

    /// An empty list matches nothing, and has no type to send.
    pub(super) fn match_nothing(parameters: &[Self]) -> bool {
        matches!(parameters.last(), Some(Value::List(items)) if items.is_empty())
    }
}

macro_rules! parameter {
    ($type:ty, $variant:ident, $convert:expr) => {
        impl<'a> From<Option<$type>> for Value<'a> {
            fn from(value: Option<$type>) -> Self {
                Self::$variant(value.map($convert))
            }
        }

        impl<'a> From<$type> for Value<'a> {
            fn from(value: $type) -> Self {
                Some(value).into()
            }
        }
    };
}

parameter!(u64, Integer, |number| number.try_into().unwrap_or(i64::MAX));
parameter!(u32, Integer, i64::from);
parameter!(bool, Integer, i64::from);
parameter!(f64, Real, |number| number);
parameter!(&'a str, Text, Cow::Borrowed);
parameter!(&'a String, Text, Cow::from);
parameter!(Cow<'a, str>, Text, |text| text);
parameter!(String, Text, Cow::Owned);
parameter!(&'a [u8], Blob, |bytes| bytes);
parameter!(&'a [u8; 32], Blob, |bytes| bytes.as_slice());

/// One field of a row.
#[derive(Clone, Copy)]
pub(crate) enum Field<'a> {
    Null,
    Integer(i64),
    Real(f64),
    Text(&'a str),
    Blob(&'a [u8]),
}

/// A row of either database.
pub(crate) trait Row {
    fn field(&self, index: usize) -> Result<Field<'_>>;
}

/// Reads a row from left to right.
pub(crate) struct Fields<'a> {
    row: &'a dyn Row,
    next: usize,
}

impl<'a> Fields<'a> {
    pub(super) fn new(row: &'a dyn Row) -> Self {
        Self { row, next: 0 }
    }

    pub(crate) fn take<T: Column>(&mut self) -> Result<T> {
        self.next += 1;
        T::read(self.row.field(self.next - 1)?).ok_or_else(|| {
            Error::damaged(format!(
                "column {} of a row is no {}",
                self.next,
                type_name::<T>()
            ))
        })
    }
}

/// A type that a field can be read as.
pub(crate) trait Column: Sized {
    fn read(field: Field) -> Option<Self>;
}

impl<T: Column> Column for Option<T> {
    fn read(field: Field) -> Option<Self> {
        match field {
            Field::Null => Some(None),
            field => T::read(field).map(Some),
        }
    }
}

macro_rules! column {
    ($type:ty, $variant:ident($field:ident) => $value:expr) => {
        impl Column for $type {
            fn read(field: Field) -> Option<Self> {
                let Field::$variant($field) = field else {
                    return None;
                };
                $value
            }
        }
    };
}

column!(u64, Integer(number) => number.try_into().ok());
column!(u32, Integer(number) => number.try_into().ok());
column!(bool, Integer(number) => Some(number != 0));
column!(f64, Real(number) => Some(number));
column!(String, Text(text) => Some(text.to_owned()));
column!(mpscl_model::Status, Text(text) => text.parse().ok());
column!(Vec<u8>, Blob(bytes) => Some(bytes.to_owned()));
column!([u8; 32], Blob(bytes) => bytes.try_into().ok());
