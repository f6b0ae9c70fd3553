//! A function of the user's among the settings, which are cloned, compared and printed.

use std::fmt;
use std::ops::Deref;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

/// It equals only its own clones.
pub(crate) struct Callback<F: ?Sized>(Arc<AssertUnwindSafe<Box<F>>>);

impl<F: ?Sized> Callback<F> {
    pub(crate) fn new(function: Box<F>) -> Self {
        Self(Arc::new(AssertUnwindSafe(function)))
    }
}

impl<F: ?Sized> Deref for Callback<F> {
    type Target = F;

    fn deref(&self) -> &F {
        &self.0
    }
}

impl<F: ?Sized> Clone for Callback<F> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<F: ?Sized> PartialEq for Callback<F> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<F: ?Sized> fmt::Debug for Callback<F> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("function")
    }
}
