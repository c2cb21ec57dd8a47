//! The core's parameters, by key and as text.

use trifid_core::{Parameters, scenario};
use wasm_bindgen::prelude::*;

/// The parameters of a run.
#[wasm_bindgen]
pub struct Settings(pub(crate) Parameters);

#[wasm_bindgen]
impl Settings {
    /// The parameters of the named `scenario`.
    #[wasm_bindgen(constructor)]
    pub fn new(scenario: &str) -> Result<Self, JsError> {
        Ok(Self(scenario::find(scenario)?.parameters()))
    }

    /// Sets the parameter `key`. Throws for an invalid key or value, and then changes nothing.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), JsError> {
        Ok(self.0.set(key, value)?)
    }

    /// The value of `key`, in the parameter's own unit.
    pub fn get(&self, key: &str) -> Result<String, JsError> {
        Ok(self.0.get(key)?)
    }
}
