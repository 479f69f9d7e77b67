let before : unit = 1 //~ error[type-mismatch]

funtion f() -> int = 1 //~ error[syntax]

let after = f()
