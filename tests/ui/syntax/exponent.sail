type large : Int = 2 ^ 65536
type too_large : Int = 2 ^ (2 ^ 64) //~ error[limit-exceeded]
