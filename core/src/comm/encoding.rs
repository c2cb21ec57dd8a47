//! The encoding of messages. All ranks run the same program, so a message needs no version and no validation.

use alloc::vec::Vec;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// A value that can be appended to a message. Floating-point numbers keep their bits.
pub trait Encode: Serialize {
    /// Appends this value to `bytes`.
    #[inline]
    fn encode(&self, bytes: &mut Vec<u8>) {
        postcard::to_extend(self, bytes).expect("a Vec accepts any length");
    }
}

/// A value that can be read from a message.
pub trait Decode: DeserializeOwned {
    /// Reads one value from the front of `bytes`, and advances the slice past it.
    #[inline]
    fn decode(bytes: &mut &[u8]) -> Self {
        let (value, rest) = postcard::take_from_bytes(bytes).expect("all ranks are in the same collective operation");
        *bytes = rest;
        value
    }
}

/// A value that can be sent to another rank. Derive serde's `Serialize` and `Deserialize` to implement it.
pub trait Message: Encode + Decode {}

impl<T: Serialize + ?Sized> Encode for T {}
impl<T: DeserializeOwned> Decode for T {}
impl<T: Encode + Decode> Message for T {}
