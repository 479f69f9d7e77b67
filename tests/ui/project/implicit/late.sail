let after_it = shared
