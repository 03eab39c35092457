//! The hash of a step. Stored runs are checked against it, so its encoding must never change.

use std::cell::RefCell;

use postcard::ser_flavors::Flavor;
use serde::Serialize;
use xxhash_rust::xxh3::xxh3_128;

/// Room for the bytes of one step, which every step of a thread uses in turn.
pub(crate) struct Transcript(Vec<u8>);

impl Transcript {
    #[inline]
    pub fn hash(write: impl FnOnce(&mut Self)) -> u128 {
        thread_local!(static ROOM: RefCell<Transcript> = const { RefCell::new(Transcript(Vec::new())) });
        ROOM.with_borrow_mut(|transcript| {
            transcript.0.clear();
            write(transcript);
            xxh3_128(&transcript.0)
        })
    }

    #[inline]
    pub fn put(&mut self, value: &impl Serialize) {
        postcard::serialize_with_flavor(value, self).expect("a step is plain data");
    }

    #[inline]
    pub fn put_bytes(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }
}

impl Flavor for &mut Transcript {
    type Output = ();

    #[inline(always)]
    fn try_push(&mut self, byte: u8) -> postcard::Result<()> {
        self.0.push(byte);
        Ok(())
    }

    /// Most numbers take one byte, for which a call to copy memory would be dear.
    #[inline(always)]
    fn try_extend(&mut self, bytes: &[u8]) -> postcard::Result<()> {
        match *bytes {
            [] => {}
            [byte] => self.0.push(byte),
            _ => self.put_bytes(bytes),
        }
        Ok(())
    }

    fn finalize(self) -> postcard::Result<()> {
        Ok(())
    }
}
