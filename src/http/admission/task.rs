//! What a handler's computation works with: its share of memory, and the codes that it uses.

use std::sync::Arc;

use axum::body::Bytes;

use super::budget::Reservation;
use super::service::Service;
use crate::code::{Code, CodeId};
use crate::http::cache::Slot;
use crate::http::problem::Problem;
use crate::http::settings::Settings;
use crate::packet::PacketCodec;

pub(crate) struct Task {
    pub(crate) service: Arc<Service>,
    reservation: Reservation,
    /// The cache entry that was found before the task began, and the others in use.
    ready: Option<Arc<Slot>>,
    slots: Vec<Arc<Slot>>,
}

impl Task {
    pub(super) fn new(service: Arc<Service>, reservation: Reservation, ready: Option<Arc<Slot>>) -> Self {
        Self { service, reservation, ready, slots: Vec::new() }
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.service.settings
    }

    /// Claims memory for work or for the answer, before it is taken.
    pub(crate) fn reserve(&mut self, bytes: usize) -> Result<(), Problem> {
        self.reservation.grow_by(bytes)
    }

    pub(crate) fn code(&mut self, id: &CodeId) -> Arc<Code> {
        let slot = self.slot(id);
        self.service.cache.code(&slot)
    }

    pub(crate) fn codec(&mut self, id: &CodeId) -> Result<Arc<PacketCodec>, Problem> {
        let slot = self.slot(id);
        Ok(self.service.cache.codec(&slot)?)
    }

    /// Ends the task. Its answer keeps a share of memory until it has been sent.
    pub(super) fn finish(mut self, answer: Bytes) -> Bytes {
        std::mem::replace(&mut self.reservation, self.service.budget.open()).hold(answer)
    }

    fn slot(&mut self, id: &CodeId) -> Arc<Slot> {
        self.ready.iter().chain(&self.slots).find(|slot| slot.id == *id).cloned().unwrap_or_else(|| {
            let slot = self.service.cache.slot(id);
            self.slots.push(Arc::clone(&slot));
            slot
        })
    }
}

impl Drop for Task {
    /// Also when the task was stopped: what it built stays, and must be counted.
    fn drop(&mut self) {
        self.ready.iter().chain(&self.slots).for_each(|slot| self.service.cache.reweigh(slot));
    }
}
