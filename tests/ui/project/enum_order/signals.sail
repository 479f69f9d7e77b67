struct signal = { shown : colour } //~ warning[not-in-scope]
