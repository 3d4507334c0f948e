//! The rules that share each group's flow among its paths.
