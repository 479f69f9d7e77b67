let before_it = shared //~ error[not-in-scope]
