default Order dec
default Order inc //~ error[duplicate]
