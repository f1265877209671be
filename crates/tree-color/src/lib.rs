//! First and last coloured ancestor in trees with packed colours.
