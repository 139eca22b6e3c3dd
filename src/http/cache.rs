//! Built codes, bounded in bytes. Concurrent requests for one code build it once.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use prometheus_client::metrics::counter::Counter;
use quick_cache::sync::{Cache, DefaultLifecycle};
use quick_cache::{DefaultHashBuilder, OptionsBuilder, Weighter};

use crate::code::{Code, CodeId, stored_table_bytes};
use crate::error::Error;
use crate::packet::PacketCodec;
use crate::work::Shared;

pub(super) struct CodeCache {
    /// For the entries and the tables of stored codes together. Those cannot be evicted.
    limit: usize,
    entries: Cache<CodeId, (Arc<Slot>, usize), ByBytes>,
    pub(super) hits: Counter,
    pub(super) misses: Counter,
}

/// What has been built for one id. It grows as requests need more of it.
pub(super) struct Slot {
    pub(super) id: CodeId,
    code: Shared<Arc<Code>>,
    codec: Shared<Result<Arc<PacketCodec>, Error>>,
    /// The weight that the cache was last told.
    weighed: AtomicUsize,
}

#[derive(Clone)]
struct ByBytes;

impl Weighter<CodeId, (Arc<Slot>, usize)> for ByBytes {
    fn weight(&self, _: &CodeId, (_, bytes): &(Arc<Slot>, usize)) -> u64 {
        *bytes as u64
    }
}

impl Slot {
    fn footprint(&self) -> usize {
        /// The key, the cache's own entry, and the allocator's overhead.
        const OVERHEAD: usize = 1024;
        let codec = self.codec.get().and_then(|codec| codec.as_ref().ok());
        // The id is held as the key, here and in the code.
        let built =
            self.code.get().map_or(0, |code| code.footprint()) + codec.map_or(0, |codec| codec.footprint());
        OVERHEAD + 3 * self.id.footprint() + built
    }
}

impl CodeCache {
    pub(super) fn new(bytes: usize) -> Self {
        // One shard, since each would get only its share of the bytes.
        let options = OptionsBuilder::new()
            .shards(1)
            .estimated_items_capacity(1024)
            .weight_capacity(bytes as u64)
            .build();
        let options = options.expect("the capacities are given");
        let entries =
            Cache::with_options(options, ByBytes, DefaultHashBuilder::default(), DefaultLifecycle::default());
        Self { limit: bytes, entries, hits: Counter::default(), misses: Counter::default() }
    }

    pub(super) fn bytes(&self) -> usize {
        self.entries.weight() as usize + stored_table_bytes()
    }

    /// The slot of a code that needs no building.
    pub(super) fn built(&self, id: &CodeId) -> Option<Arc<Slot>> {
        self.entries.get(id).map(|(slot, _)| slot).filter(|slot| slot.code.get().is_some())
    }

    pub(super) fn slot(&self, id: &CodeId) -> Arc<Slot> {
        let Ok((slot, _)) = self.entries.get_or_insert_with(id, || {
            let slot =
                Slot { id: id.clone(), code: Shared::default(), codec: Shared::default(), weighed: 0.into() };
            let bytes = slot.footprint();
            Ok::<_, Infallible>((Arc::new(slot), bytes))
        });
        slot
    }

    pub(super) fn code(&self, slot: &Slot) -> Arc<Code> {
        let mut counter = &self.hits;
        let code = slot.code.get_or_build(|| {
            counter = &self.misses;
            Arc::new(Code::new(slot.id.clone()))
        });
        counter.inc();
        Arc::clone(code)
    }

    pub(super) fn codec(&self, slot: &Slot) -> Result<Arc<PacketCodec>, Error> {
        let code = self.code(slot);
        slot.codec.get_or_build(|| PacketCodec::new(code).map(Arc::new)).clone()
    }

    /// Tells the cache what a slot weighs after a request has used it.
    pub(super) fn reweigh(&self, slot: &Arc<Slot>) {
        let capacity = self.limit.saturating_sub(stored_table_bytes()) as u64;
        if capacity != self.entries.capacity() {
            self.entries.set_capacity(capacity);
        }
        let bytes = slot.footprint();
        if slot.weighed.load(Ordering::Relaxed) != bytes {
            slot.weighed.store(bytes, Ordering::Relaxed);
            self.entries.insert(slot.id.clone(), (Arc::clone(slot), bytes));
        }
    }
}
