//! How long a worker polls before it sleeps.
//!
//! Waking a thread takes about as long as a fast batch does, and in a virtual machine, whose host
//! gives an idle core away, milliseconds. But polling behind a slow pipe only wastes power. So a
//! worker may poll for half as long as it has worked, which outlasts a rare stall and no steady one.

use std::thread;
use std::time::{Duration, Instant};

/// Every wait may poll this long.
const LEAST: Duration = Duration::from_micros(200);
/// A few time slices of a scheduler.
const MOST_SAVED: Duration = Duration::from_millis(20);

#[derive(Default)]
pub(crate) struct PollBudget {
    saved: Duration,
}

impl PollBudget {
    pub(crate) fn earn(&mut self, worked: Duration) {
        self.saved = MOST_SAVED.min(self.saved + worked / 2);
    }

    /// Tries `attempt` while the budget lasts, giving way to any thread that wants this core.
    pub(crate) fn poll<T>(&mut self, mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
        let start = Instant::now();
        loop {
            let (result, spent) = (attempt(), start.elapsed().saturating_sub(LEAST));
            if result.is_some() || spent > self.saved {
                self.saved = self.saved.saturating_sub(spent);
                return result;
            }
            thread::yield_now();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_saved_is_bounded_and_spent_once() {
        let mut budget = PollBudget::default();
        budget.earn(Duration::from_secs(3600));
        assert_eq!(budget.saved, MOST_SAVED);
        assert_eq!(budget.poll(|| None::<()>), None);
        assert_eq!(budget.saved, Duration::ZERO);
        assert_eq!(budget.poll(|| Some(7)), Some(7));
    }
}
