let width = base
