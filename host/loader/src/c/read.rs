//! Reads what a plugin's pointers lead to. Each allows for null.

use std::ffi::CStr;
use std::mem::MaybeUninit;

use polymads_sdk::Fault;

use super::tables::Text;

/// Copies a table as far as both sides know it. Fields beyond its `size` are zero.
///
/// # Safety
/// `pointer` leads to as many bytes as its first word says, and `T` is valid when zero.
pub(super) unsafe fn table<T>(pointer: *const T) -> Result<T, String> {
    const WORD: usize = size_of::<usize>();
    // SAFETY: the caller's promise.
    unsafe {
        let size = *pointer.cast::<usize>().as_ref().ok_or("is NULL")?;
        if size < 2 * WORD {
            return Err(format!("has the size {size}; set `size` with sizeof"));
        }
        let mut copy = MaybeUninit::<T>::zeroed();
        // Half of a pointer would be worse than none.
        let words = size.min(size_of::<T>()) / WORD;
        pointer.cast::<usize>().copy_to_nonoverlapping(copy.as_mut_ptr().cast(), words);
        Ok(copy.assume_init())
    }
}

/// # Safety
/// `pointer` leads to `count` items that outlive `'a`.
pub(super) unsafe fn list<'a, T>(pointer: *const T, count: usize) -> &'a [T] {
    // SAFETY: the caller's promise.
    if pointer.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(pointer, count) } }
}

/// # Safety
/// `pointer` leads to a text that ends with zero.
pub(super) unsafe fn text(pointer: Text) -> String {
    // SAFETY: the caller's promise.
    let text = if pointer.is_null() { c"" } else { unsafe { CStr::from_ptr(pointer) } };
    text.to_string_lossy().into_owned()
}

/// A text that may not be empty.
///
/// # Safety
/// As for [`text`].
pub(super) unsafe fn name(pointer: Text) -> Result<String, String> {
    // SAFETY: the caller's promise.
    Some(unsafe { text(pointer) }).filter(|name| !name.is_empty()).ok_or("has no name".into())
}

/// # Safety
/// `list` leads to texts of which the last is null.
pub(super) unsafe fn words(mut list: *const Text) -> Vec<String> {
    let mut words = Vec::new();
    // SAFETY: the caller's promise.
    unsafe {
        while let Some(&word) = list.as_ref().filter(|word| !word.is_null()) {
            words.push(text(word));
            list = list.add(1);
        }
    }
    words
}

/// What a plugin's function returned: null, or a message.
///
/// # Safety
/// As for [`text`].
pub(super) unsafe fn status(message: Text) -> Result<(), Fault> {
    // SAFETY: the caller's promise.
    if message.is_null() { Ok(()) } else { Err(unsafe { text(message) }.into()) }
}
