"""The paper's process on trees: published, first order and exact. Private."""
