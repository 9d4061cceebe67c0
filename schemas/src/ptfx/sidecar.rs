//! `<name>.ptfx.json`: the names and ranges of the scalar fields.

use std::collections::{BTreeMap, HashSet};

use codec_runtime::format::Input;
use codec_runtime::{Error, Result, text};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

#[derive(Serialize, Deserialize)]
pub(super) struct Sidecar {
    #[serde(rename = "scalarFields", alias = "ScalarFields", alias = "scalarfields", alias = "SCALARFIELDS")]
    pub fields: Vec<ScalarField>,
    #[serde(flatten)]
    pub unknown: Map<String, Value>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct ScalarField {
    #[serde(alias = "Name", alias = "NAME")]
    pub name: String,
    // Any value is taken, since a writer observes the ranges anew.
    #[serde(default, alias = "Min", alias = "MIN")]
    pub min: Value,
    #[serde(default, alias = "Max", alias = "MAX")]
    pub max: Value,
    #[serde(flatten)]
    pub unknown: Map<String, Value>,
}

/// The keys that the format does not document, which are a frame's metadata.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct UnknownKeys {
    pub sidecar: Map<String, Value>,
    pub fields: BTreeMap<String, Map<String, Value>>,
}

impl Sidecar {
    pub(super) fn read(input: &Input) -> Result<Self> {
        Self::parse(input).map_err(|error| error.in_file(input.path()))
    }

    fn parse(input: &Input) -> Result<Self> {
        let source = input.source()?;
        input.limits().check_header_bytes(source.len())?;
        let bytes = source.read_vec(0, source.len())?;
        let sidecar: Self = serde_json::from_str(&text::to_utf8(&bytes, input)?).map_err(|error| {
            let cause = format!("the sidecar cannot be read: {error}");
            Error::invalid(cause).with_hint("without it the fields are read with default names")
        })?;
        input.limits().check_columns(sidecar.fields.len() as u64)?;
        Ok(sidecar.with_distinct_names(input))
    }

    fn with_distinct_names(mut self, input: &Input) -> Self {
        let mut taken = HashSet::from(["id".to_owned(), "position".to_owned()]);
        for (index, field) in self.fields.iter_mut().enumerate() {
            while !taken.insert(field.name.clone()) {
                input.warn(format_args!("the name `{0}` is taken; reading that field as `{0}_{index}`", field.name));
                field.name = format!("{}_{index}", field.name);
            }
        }
        self
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.fields.iter().map(|field| field.name.clone()).collect()
    }

    pub(super) fn unknown_keys(self) -> UnknownKeys {
        let fields = self.fields.into_iter().filter(|field| !field.unknown.is_empty());
        UnknownKeys { sidecar: self.unknown, fields: fields.map(|field| (field.name, field.unknown)).collect() }
    }
}
