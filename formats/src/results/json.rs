//! Records as JSON Lines.

use std::io;

use serde::{Serialize, Serializer};

use super::record::Record;

impl Record {
    /// Writes one JSON object and a newline, without flushing.
    pub fn write_json_line(&self, out: &mut impl io::Write) -> io::Result<()> {
        serde_json::to_writer(&mut *out, self)?;
        out.write_all(b"\n")
    }
}

/// The core fields are always there, null if need be; the others only where they have a value.
impl Serialize for Record {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.fields())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rules_and_questions_add_their_fields_where_they_have_a_value() {
        let line = serde_json::to_string(&Record::example_with_rules()).unwrap();
        assert!(line.contains(r#"[{"sensor":0,"line":"I-5","start":-0.1,"end":0.3}]"#));
        let added =
            r#""minimised":"sensors","cover":0.9,"value":3.0,"value_bound":2.0,"convoy":[1,2]}"#;
        assert!(line.ends_with(added), "{line}");

        let mut limited = Record::example();
        limited.question = mpscl_model::Question::with_at_most(4);
        let line = serde_json::to_string(&limited).unwrap();
        assert!(
            line.ends_with(r#""reused":false,"sensor_limit":4}"#),
            "{line}"
        );
    }

    #[test]
    fn a_json_line_has_every_core_field_and_typed_parameters() {
        let mut line = Vec::new();
        Record::example().write_json_line(&mut line).unwrap();
        assert_eq!(
            String::from_utf8(line).unwrap(),
            concat!(
                r#"{"batch":3,"instance":"=1+2","algorithm":"greedy","status":"feasible","weight":6.0,"#,
                r#""bound":null,"seconds":0.25,"placements":[{"sensor":0,"start":-0.1,"end":0.3}],"#,
                r#""message":null,"points":3,"v_min":2.5,"imported":false,"reused":false}"#,
                "\n"
            )
        );
    }
}
