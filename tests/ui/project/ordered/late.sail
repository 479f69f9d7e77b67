let late = (base, width)
