//! How a message points to the setting that would mend the matter.

use std::fmt;

/// Spells a setting for messages, from its keyword and perhaps a value for it.
///
/// A command line makes `--group-by road` of `("group_by", Some("road"))`. The default makes `` `group_by=road` ``.
#[derive(Clone, Copy, Debug)]
pub struct Naming(fn(&str, Option<&str>) -> String);

impl Naming {
    /// Spells settings with this function.
    pub fn new(spell: fn(&str, Option<&str>) -> String) -> Self {
        Self(spell)
    }

    pub(crate) fn of(self, keyword: &'static str) -> Setting {
        Setting {
            naming: self,
            keyword,
            value: None,
        }
    }
}

impl Default for Naming {
    fn default() -> Self {
        Self(|keyword, value| match value {
            Some(value) => format!("`{keyword}={value}`"),
            None => format!("`{keyword}`"),
        })
    }
}

/// A setting, which displays as the user would write it.
#[derive(Clone, Copy)]
pub(crate) struct Setting {
    naming: Naming,
    keyword: &'static str,
    value: Option<&'static str>,
}

impl Setting {
    pub fn set_to(self, value: &'static str) -> Self {
        Self {
            value: Some(value),
            ..self
        }
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&(self.naming.0)(self.keyword, self.value))
    }
}
