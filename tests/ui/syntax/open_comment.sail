let x = 1
/*~ error[syntax] */ /* this /* one */ never ends
let y = 2
