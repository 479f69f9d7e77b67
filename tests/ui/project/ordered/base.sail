let base = 1
