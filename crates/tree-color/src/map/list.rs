//! How the map's lists grow.

/// `Vec::push`, but a full list grows by a quarter, since these lists are nearly all of a map's size.
#[inline]
pub(super) fn push<T>(items: &mut Vec<T>, item: T) {
    if items.len() == items.capacity() {
        items.reserve_exact(items.len() / 4 + 4);
    }
    items.push(item);
}
