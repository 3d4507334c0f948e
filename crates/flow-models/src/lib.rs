//! The other papers' loaders, a module each.
