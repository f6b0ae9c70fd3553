//! Lends C the host's data and services by name.

use std::cell::RefCell;
use std::ffi::CString;
use std::ptr::{self, null};

use polymads_sdk::{Arrays, Context};

use super::read;
use super::tables::{self, Reals, Text};

/// The host's side of a `polymads_context`. It keeps the last reply of a service, for C to read.
struct HostSide<'a, T> {
    context: &'a Context<'a, T>,
    output: RefCell<Vec<f64>>,
    message: RefCell<CString>,
}

/// Lends the context to `borrow`.
pub(super) fn lend<T, R>(
    context: &Context<T>,
    borrow: impl FnOnce(*const tables::Context) -> R,
) -> R {
    let side = HostSide { context, output: RefCell::default(), message: RefCell::default() };
    let (size, host) = (size_of::<tables::Context>(), ptr::from_ref(&side).cast());
    borrow(&tables::Context { size, get: get::<T>, call: call::<T>, host })
}

fn view(Arrays { reals, integers }: Arrays) -> tables::Arrays {
    tables::Arrays {
        reals: reals.as_ptr(),
        real_count: reals.len(),
        integers: integers.as_ptr(),
        integer_count: integers.len(),
    }
}

unsafe extern "C" fn get<T>(
    context: *const tables::Context,
    id: Text,
    arrays: *mut tables::Arrays,
) -> i32 {
    // SAFETY: the plugin hands back what `lend` lent it, with a text and a struct of its own.
    unsafe {
        let found = (*(*context).host.cast::<HostSide<T>>()).context.get(&read::text(id));
        if !arrays.is_null() {
            arrays.write(view(found.unwrap_or_default()));
        }
        found.is_some().into()
    }
}

unsafe extern "C" fn call<T>(
    context: *const tables::Context,
    id: Text,
    input: Reals,
    count: usize,
    output: *mut tables::Arrays,
) -> Text {
    // SAFETY: the plugin hands back what `lend` lent it, with a text and an array of its own.
    let (side, id, input) = unsafe {
        (&*(*context).host.cast::<HostSide<T>>(), read::text(id), read::list(input, count))
    };
    let (reals, message) = match side.context.call(&id, input) {
        Ok(Some(reals)) => (reals, None),
        Ok(None) => (Vec::new(), Some(format!("the host has no service `{id}`"))),
        Err(fault) => (Vec::new(), Some(fault.to_string())),
    };
    // Only now, since the input may have been the last output.
    side.output.replace(reals);
    if !output.is_null() {
        let reals = side.output.borrow();
        // SAFETY: the plugin passes a struct of its own.
        unsafe { output.write(view(Arrays { reals: (&*reals).into(), ..Arrays::default() })) }
    }
    message.map_or(null(), |message| {
        side.message.replace(CString::new(message).unwrap_or_default());
        side.message.borrow().as_ptr()
    })
}
