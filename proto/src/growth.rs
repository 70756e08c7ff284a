//! Tests that the wire format only grows.

use prost::Message;
use prost_types::FileDescriptorSet;
use std::collections::BTreeSet;

const RELEASED: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/released/descriptors.bin"));

/// A line for each field, enum value and method, with all that a peer relies on.
fn promises(descriptors: &[u8]) -> BTreeSet<String> {
    let mut lines = BTreeSet::new();
    for file in FileDescriptorSet::decode(descriptors).unwrap().file {
        let package = file.package();
        for message in &file.message_type {
            lines.insert(format!("{package}.{}", message.name()));
            for field in &message.field {
                let oneof = field
                    .oneof_index
                    .map(|index| message.oneof_decl[index as usize].name());
                let (name, number, label, kind) =
                    (field.name(), field.number(), field.label(), field.r#type());
                lines.insert(format!(
                    "{package}.{}.{name} = {number}: {label:?} {kind:?} {} in {oneof:?}",
                    message.name(),
                    field.type_name()
                ));
            }
        }
        for kind in &file.enum_type {
            let values = kind.value.iter();
            lines.extend(values.map(|value| {
                format!(
                    "{package}.{}.{} = {}",
                    kind.name(),
                    value.name(),
                    value.number()
                )
            }));
        }
        for service in &file.service {
            lines.extend(
                service
                    .method
                    .iter()
                    .map(|method| format!("{package}.{} {method:?}", service.name())),
            );
        }
    }
    lines
}

#[test]
fn every_released_field_value_and_method_is_still_there() {
    let (released, current) = (promises(RELEASED), promises(crate::DESCRIPTORS));
    let broken: Vec<_> = released.difference(&current).collect();
    assert!(broken.is_empty(), "changed or gone: {broken:#?}");
}

#[test]
fn the_released_files_are_as_they_were_released() {
    let files = [
        include_str!("../released/mpscl/v1/batches.proto"),
        include_str!("../released/mpscl/v1/types.proto"),
        include_str!("../released/mpscl/v1/work.proto"),
    ];
    assert_eq!(
        blake3::hash(files.concat().as_bytes()).to_hex().as_str(),
        "c8f8dbdbf2884b194f9de506e07eeef7ff899bfa6e6deac5fd4df64a79df3dd9"
    );
}
