let seen = hidden //~ error[not-in-scope]
