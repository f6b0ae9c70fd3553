//! A text with gaps where labels and other texts will stand.

use crate::scope::Words;

/// Stands for a text in an [`Outline`].
pub(crate) const FIELD: char = '\0';

/// A template or an argument, before its texts are filled in.
#[derive(Clone, Default)]
pub(crate) struct Outline<'a> {
    pub text: String,
    /// One for each [`FIELD`] in the text.
    pub fields: Vec<&'a Words>,
}

impl<'a> Outline<'a> {
    pub fn push(&mut self, literal: &str) {
        self.text += &literal.replace(FIELD, " ");
    }

    pub fn push_field(&mut self, words: &'a Words) {
        self.text.push(FIELD);
        self.fields.push(words);
    }
}
