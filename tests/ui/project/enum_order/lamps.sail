struct lamp = { glass : colour } //~ error[not-in-scope]
