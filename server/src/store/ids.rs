//! The keys of the store's rows, as types that cannot be mixed up.

use super::sql::{Column, Field, Value};

macro_rules! id {
    ($name:ident) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) struct $name(pub(crate) u64);

        impl From<$name> for Value<'_> {
            fn from(id: $name) -> Self {
                id.0.into()
            }
        }

        impl Column for $name {
            fn read(field: Field) -> Option<Self> {
                u64::read(field).map(Self)
            }
        }
    };
}

id!(BatchId);
id!(MachineId);
id!(WorkerId);
