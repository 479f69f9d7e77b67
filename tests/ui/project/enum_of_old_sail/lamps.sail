struct lamp = { glass : colour } //~ warning[not-in-scope]
